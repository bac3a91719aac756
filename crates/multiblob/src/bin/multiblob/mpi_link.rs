//! Ranks that reach each other through the system's MPI.

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::time::{Duration, Instant};

use mpi::Threading;
use mpi::environment::Universe;
use mpi::request::{multiple_scope, scope};
use mpi::topology::SimpleCommunicator;
use mpi::traits::{Communicator, CommunicatorCollectives, Destination, Equivalence, Source};
use multiblob_ranks::{Link, Ranks};

use crate::console;
use crate::launcher::{Count, Task};

/// The most bytes in one message. MPI counts them in an `i32`, so longer data go as several messages.
const MAX_MESSAGE_BYTES: usize = 1 << 30;
/// The time for which a rank that has failed waits for the others to end too. Most errors befall all ranks at once.
const TIME_TO_FAIL_TOGETHER: Duration = Duration::from_secs(5);
/// The time between two checks of whether all ranks have ended.
const POLLING_INTERVAL: Duration = Duration::from_millis(1);
/// The exit status of a job that one rank has aborted.
const ABORTED: i32 = 1;

/// This process's connection with the other ranks. Dropping it finalises MPI, which waits for all of them.
pub struct Connection(Universe);

impl Connection {
    /// Starts MPI on this process, which a launcher started as `task`.
    ///
    /// An error completes the sentence "multiblob was started on N ranks, but …".
    pub fn open(task: Task) -> Result<Self, &'static str> {
        let (universe, threading) = mpi::initialize_with_threading(Threading::Serialized)
            .ok_or("MPI does not start; check its installation")?;
        let found = universe.world().size() as usize;
        let has_found_all = match task.count {
            Count::Exactly(count) => found == count,
            Count::Several => found > task.rank.max(1),
            Count::Unknown => true,
        };
        if !has_found_all {
            return Err(
                "its MPI does not find them; start it with the launcher of the MPI that it \
                        was built with",
            );
        }
        if found > 1 {
            if threading < Threading::Serialized {
                return Err("its MPI does not allow threads; build it with one that does");
            }
            abort_on_panic();
        }
        Ok(Self(universe))
    }

    /// The place of this process among the ranks.
    pub fn ranks(&self) -> Ranks {
        let world = self.0.world();
        Ranks::new(world.rank() as usize, world.size() as usize, World)
    }

    /// Waits for all ranks to end their work, and prints the `error` of the first that has one.
    ///
    /// If this rank has failed and the others do not end, they are waiting for it in an exchange. It then prints its
    /// error and aborts them all, which Slurm by default would not do.
    pub fn finish(&self, error: Option<&str>) {
        let world = self.0.world();
        let report = |error: &str| match world.rank() {
            0 => console::print_error(error),
            rank => console::print_error(&format!("on rank {rank}, {error}")),
        };
        let started = Instant::now();
        let own_failure = u8::from(error.is_some());
        let mut failures = vec![0_u8; world.size() as usize];
        // A collective operation cannot be mistaken for a message of an exchange.
        scope(|scope| {
            let mut request =
                world.immediate_all_gather_into(scope, &own_failure, &mut failures[..]);
            while let Err(pending) = request.test() {
                request = pending;
                if let Some(error) = error.filter(|_| started.elapsed() > TIME_TO_FAIL_TOGETHER) {
                    report(error);
                    world.abort(ABORTED);
                }
                std::thread::sleep(POLLING_INTERVAL);
            }
        });
        let first_failed = failures.iter().position(|&failure| failure != 0);
        if let Some(error) = error.filter(|_| first_failed == Some(world.rank() as usize)) {
            report(error);
        }
    }
}

/// Makes a panic abort all ranks. A thread that only unwound, or a process that only ended, would leave them waiting.
fn abort_on_panic() {
    let print_panic = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        print_panic(panic);
        SimpleCommunicator::world().abort(ABORTED);
    }));
}

/// The number of cores that this rank may use, divided among the ranks that may use the same ones. It is at least 1.
pub fn share_of_cores(ranks: &Ranks) -> usize {
    // Two ranks use the same cores if they have the same machine and the same mask of allowed cores.
    let machine = mpi::environment::processor_name().ok();
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let mask = status.lines().find(|line| line.starts_with("Cpus_allowed:"));
    let own_hash = BuildHasherDefault::<DefaultHasher>::default().hash_one((machine, mask));
    let sharing_ranks = ranks.each(own_hash).into_iter().filter(|&hash| hash == own_hash).count();
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    (cores / sharing_ranks).max(1)
}

/// The link among all processes of MPI's world communicator.
struct World;

impl Link for World {
    fn exchange(&self, outgoing: &[&[u8]], incoming: &mut [&mut [u8]]) {
        let world = SimpleCommunicator::world();
        let expected: usize = incoming.iter().map(|bytes| bytes.len()).sum();
        let mut received = 0;
        // All receives are posted before any send, and no call blocks until all sends are posted too.
        multiple_scope(2 * outgoing.len(), |scope, receives| {
            for (rank, bytes) in (0..).zip(incoming) {
                for part in bytes.chunks_mut(MAX_MESSAGE_BYTES) {
                    receives.add(world.process_at_rank(rank).immediate_receive_into(scope, part));
                }
            }
            multiple_scope(outgoing.len(), |scope, sends| {
                for (rank, bytes) in (0..).zip(outgoing) {
                    for part in bytes.chunks(MAX_MESSAGE_BYTES) {
                        sends.add(world.process_at_rank(rank).immediate_send(scope, part));
                    }
                }
                sends.wait_all(&mut Vec::new());
            });
            let mut arrived = Vec::new();
            receives.wait_all(&mut arrived);
            received = arrived
                .iter()
                .map(|(_, status, _)| status.count(u8::equivalent_datatype()) as usize)
                .sum();
        });
        assert_eq!(received, expected, "the ranks have fallen out of step");
    }
}
