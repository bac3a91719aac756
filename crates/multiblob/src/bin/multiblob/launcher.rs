//! What a launcher such as `mpirun` or `srun` tells a process through its environment.

use std::io::IsTerminal;

/// The environment variable that makes each process of a launcher work by itself.
pub const INDEPENDENT: &str = "MULTIBLOB_INDEPENDENT";
/// The values that turn [`INDEPENDENT`] on, in lower case.
const ON: [&str; 6] = ["1", "true", "t", "yes", "y", "on"];
/// The values that turn [`INDEPENDENT`] off, in lower case.
const OFF: [&str; 7] = ["", "0", "false", "f", "no", "n", "off"];

/// The environment variables of one kind of launcher.
struct Variables {
    /// The variable with the rank of this process.
    rank: &'static str,
    /// The variable with the number of ranks, if the launcher has one.
    count: Option<&'static str>,
}

/// The launchers that serve MPI's start. Some also set the variables of one further down.
const MPI_LAUNCHERS: [Variables; 10] = [
    // Open MPI
    Variables { rank: "OMPI_COMM_WORLD_RANK", count: Some("OMPI_COMM_WORLD_SIZE") },
    // MPICH, Intel MPI, Microsoft MPI and `srun --mpi=pmi2`
    Variables { rank: "PMI_RANK", count: Some("PMI_SIZE") },
    Variables { rank: "PMI_ID", count: None },
    // MVAPICH
    Variables { rank: "MV2_COMM_WORLD_RANK", count: Some("MV2_COMM_WORLD_SIZE") },
    Variables { rank: "MPIRUN_RANK", count: Some("MPIRUN_NPROCS") },
    // IBM's `jsrun` and `poe`
    Variables { rank: "JSM_NAMESPACE_RANK", count: Some("JSM_NAMESPACE_SIZE") },
    Variables { rank: "MP_CHILD", count: Some("MP_PROCS") },
    // Cray's `mpiexec` and `aprun`
    Variables { rank: "PALS_RANKID", count: None },
    Variables { rank: "ALPS_APP_PE", count: None },
    // `prun` and `srun --mpi=pmix`
    Variables { rank: "PMIX_RANK", count: None },
];

/// The queues, which number their tasks whether or not these use MPI. A batch script gets the rank 0 and no count.
const QUEUES: [Variables; 2] = [
    Variables { rank: "SLURM_PROCID", count: Some("SLURM_STEP_NUM_TASKS") },
    Variables { rank: "FLUX_TASK_RANK", count: Some("FLUX_JOB_SIZE") },
];

/// The variable in which Cray's `mpiexec` gives the number of ranks on this node.
const RANKS_ON_NODE: &str = "PALS_LOCAL_SIZE";

/// How many processes a launcher started.
#[derive(Clone, Copy, PartialEq)]
pub enum Count {
    /// This many.
    Exactly(usize),
    /// Two or more.
    Several,
    /// Perhaps only one. This is all that rank 0 learns from a launcher that gives no count.
    Unknown,
}

/// The place of this process among those that a launcher started.
#[derive(Clone, Copy)]
pub struct Task {
    pub rank: usize,
    pub count: Count,
    /// The environment variable that gave the rank.
    pub variable: &'static str,
    /// Whether the launcher serves MPI's start. A plain `srun` need not.
    pub offers_mpi: bool,
}

impl Task {
    /// The task that this process is, or `None` if it works by itself.
    ///
    /// An error is the message for a value of [`INDEPENDENT`] that is neither on nor off.
    pub fn detect() -> Result<Option<Self>, String> {
        if is_independent()? || is_typed_in_slurm_shell() {
            return Ok(None);
        }
        let is_one_of_several = |task: &Task| task.count != Count::Exactly(1);
        if let Some(task) = MPI_LAUNCHERS.iter().find_map(Variables::with_count) {
            return Ok(Some(task).filter(is_one_of_several));
        }
        let uncounted = MPI_LAUNCHERS.iter().find_map(Variables::without_count);
        Ok(match QUEUES.iter().find_map(Variables::with_count) {
            Some(task) if is_one_of_several(&task) => Some(task),
            // A launcher that gives no count may have been started from within the one task of a queue.
            Some(_) => uncounted.filter(|task| task.count == Count::Several),
            None => uncounted.or_else(|| {
                QUEUES.iter().find_map(Variables::without_count).filter(|task| task.rank > 0)
            }),
        })
    }
}

impl Variables {
    /// The task, if this launcher has given both a rank and a count.
    fn with_count(&self) -> Option<Task> {
        let count = number(self.count?)?;
        Some(self.task(number(self.rank)?, Count::Exactly(count.max(1))))
    }

    /// The task, if this launcher has given a rank.
    fn without_count(&self) -> Option<Task> {
        let rank = number(self.rank)?;
        let has_company = rank > 0 || number(RANKS_ON_NODE).is_some_and(|ranks| ranks > 1);
        Some(self.task(rank, if has_company { Count::Several } else { Count::Unknown }))
    }

    fn task(&self, rank: usize, count: Count) -> Task {
        let offers_mpi = MPI_LAUNCHERS.iter().any(|launcher| number(launcher.rank).is_some());
        Task { rank, count, variable: self.rank, offers_mpi }
    }
}

/// Whether [`INDEPENDENT`] is on. An error is the message for a value that is neither on nor off.
fn is_independent() -> Result<bool, String> {
    let given = std::env::var_os(INDEPENDENT).unwrap_or_default();
    let value = given.to_string_lossy().trim().to_lowercase();
    if ON.contains(&value.as_str()) {
        Ok(true)
    } else if OFF.contains(&value.as_str()) {
        Ok(false)
    } else {
        Err(format!(
            "{INDEPENDENT} is `{}`; set it to 1 if each process of a launcher is meant to work by \
             itself, and otherwise to 0",
            given.display()
        ))
    }
}

/// Whether this command comes from the shell of `srun --pty bash` or `salloc`. That shell is a task, perhaps one of
/// several, but no other task runs what is typed in it. A launcher that is started from it passes on no terminal.
fn is_typed_in_slurm_shell() -> bool {
    let is_the_task_itself = number("SLURM_TASK_PID") == Some(std::process::id() as usize);
    number("SLURM_PTY_PORT").is_some() && !is_the_task_itself && std::io::stdin().is_terminal()
}

/// The whole number in an environment variable.
fn number(variable: &str) -> Option<usize> {
    std::env::var(variable).ok()?.trim().parse().ok()
}
