//! Ranks that reach each other through the system's MPI.

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};

use mpi::Threading;
use mpi::environment::Universe;
use mpi::request::multiple_scope;
use mpi::topology::SimpleCommunicator;
use mpi::traits::{Communicator, Destination, Equivalence, Source};
use multiblob_ranks::{Link, Ranks};

/// The most bytes in one message. MPI counts them in an `i32`, so longer data go as several messages.
const MAX_MESSAGE_BYTES: usize = 1 << 30;

/// Starts MPI on this process, which a launcher started as one of `count`. The ranks stay connected until the
/// [`Universe`] is dropped.
///
/// An error completes the sentence "multiblob was started on N ranks, but …".
pub fn connect(count: usize) -> Result<(Ranks, Universe), &'static str> {
    let (universe, threading) = mpi::initialize_with_threading(Threading::Serialized)
        .ok_or("MPI does not start; check its installation")?;
    let world = universe.world();
    if world.size() as usize != count {
        return Err("its MPI does not find them; start it with the launcher of the MPI that it \
                    was built with");
    }
    if threading < Threading::Serialized {
        return Err("its MPI does not allow threads; build it with one that does");
    }
    abort_on_panic();
    Ok((Ranks::new(world.rank() as usize, count, World), universe))
}

/// Makes a panic end the whole process, upon which the launcher ends the other ranks. A thread that only unwound would
/// leave them waiting.
fn abort_on_panic() {
    let print_panic = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        print_panic(panic);
        std::process::abort();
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
