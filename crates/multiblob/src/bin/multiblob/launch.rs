//! The part that this process takes in a command, if a launcher started it as one of several.

use multiblob_ranks::Ranks;

use crate::arguments::Command;
use crate::console;
use crate::launcher::{Count, INDEPENDENT, Task};
#[cfg(feature = "mpi")]
use crate::mpi_link::Connection;

const HAS_MPI: bool = cfg!(feature = "mpi");

/// What several processes do with one command.
#[derive(Clone, Copy)]
enum Sharing {
    /// They divide the work, for which they need MPI.
    Divided,
    /// The first writes the files, and the others have nothing to do.
    FirstWrites,
    /// The command only prints, so it does no harm if each carries it out.
    OnlyPrints,
}

impl Sharing {
    fn of(command: &Command) -> Self {
        match command {
            Command::Run(_)
            | Command::Sample(_)
            | Command::Mobility(_)
            | Command::Velocities(_)
            | Command::Resistance(_)
            | Command::Bench(_) => Self::Divided,
            Command::Field(_) | Command::Analyze(_) | Command::Export(_) => Self::FirstWrites,
            Command::Example { .. }
            | Command::Check(_)
            | Command::Import { .. }
            | Command::Completions { .. } => Self::OnlyPrints,
        }
    }
}

/// The part that this process takes in a command.
pub enum Part {
    /// It does the work, by itself or with other ranks.
    Work(Launch),
    /// It leaves the work to the first rank.
    Idle,
    /// It cannot reach the other ranks, for the reason in this message.
    Refused(String),
    /// It cannot reach the other ranks, and the first rank says so for all.
    RefusedByFirst,
}

impl Part {
    /// Chooses the part of a process that is this `task`, or no task at all. Only a command whose work is divided
    /// starts MPI, which waits for every rank and can start only once in a task.
    pub fn choose(task: Option<Task>, command: &Command) -> Self {
        let alone = || Self::Work(Launch::default());
        let Some(task) = task else { return alone() };
        match Sharing::of(command) {
            Sharing::Divided => Self::join(task),
            Sharing::FirstWrites | Sharing::OnlyPrints if is_spoken_for(task) => Self::Idle,
            Sharing::FirstWrites if task.rank > 0 => {
                console::warn(&[format!(
                    "rank {} leaves this command to rank 0. {}",
                    task.rank,
                    advice_for_separate_jobs()
                )]);
                Self::Idle
            }
            Sharing::FirstWrites | Sharing::OnlyPrints => alone(),
        }
    }

    fn join(task: Task) -> Self {
        let problem = match Launch::connect(task) {
            Ok(launch) => return Self::Work(launch),
            Err(problem) => problem,
        };
        let start = match task.count {
            Count::Exactly(_) if task.rank > 0 => return Self::RefusedByFirst,
            Count::Exactly(count) => format!("on {count} ranks"),
            Count::Several | Count::Unknown => {
                format!("on several ranks ({} is {})", task.variable, task.rank)
            }
        };
        let advice = advice_for_separate_jobs();
        Self::Refused(format!("multiblob was started {start}, but {problem}. {advice}"))
    }
}

/// Whether this `task` is a later rank of an MPI job, in which the first rank prints for all.
pub fn is_spoken_for(task: Task) -> bool {
    HAS_MPI && task.offers_mpi && task.rank > 0
}

fn advice_for_separate_jobs() -> String {
    format!("If each is meant to work by itself, set {INDEPENDENT}=1")
}

/// The place of this process among the ranks that share its work. They stay connected until this is dropped.
#[derive(Default)]
pub struct Launch {
    pub ranks: Ranks,
    /// The number of threads for this rank's share of the cores, if there are several ranks.
    pub threads: Option<usize>,
    #[cfg(feature = "mpi")]
    connection: Option<Connection>,
}

#[cfg(feature = "mpi")]
impl Launch {
    /// Connects this process with the other ranks, or says why it cannot.
    fn connect(task: Task) -> Result<Self, &'static str> {
        let connection = Connection::open(task)?;
        let ranks = connection.ranks();
        let threads = (ranks.count() > 1).then(|| crate::mpi_link::share_of_cores(&ranks));
        Ok(Self { ranks, threads, connection: Some(connection) })
    }

    /// Ends this rank's work, with its `error` if it failed. Of all ranks' errors, one is printed.
    pub fn finish(&self, error: Option<&str>) {
        match &self.connection {
            Some(connection) => connection.finish(error),
            None => error.into_iter().for_each(console::print_error),
        }
    }
}

#[cfg(not(feature = "mpi"))]
impl Launch {
    /// Fails if there are other ranks, since a build without MPI cannot connect them. A first rank that cannot tell
    /// goes on, and any others then fail.
    fn connect(task: Task) -> Result<Self, &'static str> {
        match task.count {
            Count::Unknown => Ok(Self::default()),
            Count::Exactly(_) | Count::Several => {
                Err("this build has no MPI; build it with `--features mpi`, or start one process")
            }
        }
    }

    /// Ends the work, and prints its `error` if it failed.
    pub fn finish(&self, error: Option<&str>) {
        if let Some(error) = error {
            console::print_error(error);
        }
    }
}
