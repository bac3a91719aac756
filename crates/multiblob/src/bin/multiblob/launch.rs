//! Whether a launcher such as `mpirun` or `srun` started this process as one of several ranks.

use multiblob_ranks::Ranks;

#[cfg(feature = "mpi")]
use crate::mpi_link;

/// For each launcher, the environment variables in which it gives the number of ranks and the rank of this process.
const LAUNCHER_VARIABLES: [[&str; 2]; 4] = [
    ["OMPI_COMM_WORLD_SIZE", "OMPI_COMM_WORLD_RANK"],
    ["PMI_SIZE", "PMI_RANK"],
    ["MV2_COMM_WORLD_SIZE", "MV2_COMM_WORLD_RANK"],
    ["SLURM_STEP_NUM_TASKS", "SLURM_PROCID"],
];

/// The environment variable that makes each process of a launcher work by itself.
const INDEPENDENT: &str = "MULTIBLOB_INDEPENDENT";

/// The place of this process among the ranks. The ranks stay connected until this is dropped.
#[derive(Default)]
pub struct Launch {
    pub ranks: Ranks,
    /// The number of threads for this rank's share of the cores, if there are several ranks.
    pub threads: Option<usize>,
    /// The handle that finalises MPI when it is dropped.
    #[cfg(feature = "mpi")]
    _universe: Option<mpi::environment::Universe>,
}

/// The reason why a process cannot join the ranks that its launcher started.
pub struct LaunchError {
    /// The rank that the launcher gave this process.
    pub rank: usize,
    pub message: String,
}

impl Launch {
    /// Joins the other ranks if a launcher started several. Otherwise this process is the only rank.
    pub fn detect() -> Result<Self, LaunchError> {
        let number = |name| std::env::var(name).ok()?.parse::<usize>().ok();
        let count_and_rank = LAUNCHER_VARIABLES
            .into_iter()
            .find_map(|[count, rank]| number(count).zip(number(rank)));
        let Some((count, rank)) = count_and_rank else { return Ok(Self::default()) };
        if count <= 1 || std::env::var_os(INDEPENDENT).is_some() {
            return Ok(Self::default());
        }
        Self::join(count).map_err(|problem| LaunchError {
            rank,
            message: format!(
                "multiblob was started on {count} ranks, but {problem}. If each is meant to work \
                 by itself, set {INDEPENDENT}=1"
            ),
        })
    }

    /// Connects this process with the others of `count` ranks, or says why it cannot.
    #[cfg(feature = "mpi")]
    fn join(count: usize) -> Result<Self, &'static str> {
        let (ranks, universe) = mpi_link::connect(count)?;
        let threads = Some(mpi_link::share_of_cores(&ranks));
        Ok(Self { ranks, threads, _universe: Some(universe) })
    }

    /// Fails, since a build without MPI cannot connect ranks.
    #[cfg(not(feature = "mpi"))]
    fn join(_count: usize) -> Result<Self, &'static str> {
        Err("this build has no MPI; build it with `--features mpi`, or start one process")
    }
}
