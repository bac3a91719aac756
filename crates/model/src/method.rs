//! The choice of how the blob mobility M is applied, and in which precision.
//!
//! It follows from the scenario alone, never from a timing or from the number of threads or ranks,
//! so a run can repeat it.

use multiblob_fcm::Grid;
use multiblob_formats::{InputError, scenario};
use multiblob_mobility::Precision;
use multiblob_rpy::Tensor;

use crate::Suspension;
use crate::domain::MobilityKind;

/// The smallest tolerance of the solver at which `auto` chooses mixed precision. Rounding is then under a tenth of it.
const MIXED_FROM_SOLVER_TOLERANCE: f64 = 1e-4;
/// The smallest `domain.tolerance` at which `auto` chooses mixed precision. Rounding is then under a tenth of it.
const MIXED_FROM_DOMAIN_TOLERANCE: f64 = 1e-5;
/// The most unknowns for which a factor of M takes less time than an iteration's direct sums over periodic images.
const DENSE_BEFORE_IMAGE_SUMS: usize = 3000;

/// What a solver is for, which decides its defaults.
#[derive(Clone, Copy, Debug)]
pub enum Task {
    /// Time steps, each with a solve or a few at new poses.
    Dynamics,
    /// One accurate solve.
    Velocities,
    /// Six accurate solves for each body, all at one configuration.
    Mobility,
}

impl Task {
    /// The tolerance of GMRES and Lanczos.
    pub(crate) fn tolerance(self, settings: &scenario::Solver) -> f64 {
        settings.tolerance.unwrap_or(match self {
            Self::Dynamics => 1e-3,
            Self::Velocities | Self::Mobility => 1e-8,
        })
    }

    /// The most unknowns for which the dense method is the default. It is exact, so it keeps systems up to a little
    /// past the measured break-even.
    fn dense_limit(self, tensor: Tensor) -> usize {
        if has_images(tensor) {
            return DENSE_BEFORE_IMAGE_SUMS;
        }
        match self {
            Self::Dynamics => 110,
            Self::Velocities => 300,
            Self::Mobility => 3000,
        }
    }
}

/// How M is applied.
#[derive(Clone, Copy)]
pub enum Method {
    /// M is written out and factorised, so solves and noise are direct.
    Dense(Tensor),
    /// A product sums over all pairs of blobs.
    Pairwise(Tensor),
    /// A product solves the Stokes equations on a grid.
    Grid(Grid),
}

impl Method {
    /// The method that `file` asks for, or else the fastest for the `task`.
    pub fn choose(
        file: &scenario::Scenario,
        suspension: &Suspension,
        task: Task,
    ) -> Result<Self, InputError> {
        match &suspension.domain.mobility {
            MobilityKind::Rpy(tensor) => Ok(Self::of_tensor(file, suspension, task, *tensor)),
            MobilityKind::Fcm(settings) => {
                let grid = suspension.domain.grid(settings)?;
                refuse_keys_of_rpy(file)?;
                Ok(Self::Grid(grid))
            }
        }
    }

    fn of_tensor(
        file: &scenario::Scenario,
        suspension: &Suspension,
        task: Task,
        tensor: Tensor,
    ) -> Self {
        let unknowns = 3 * suspension.bodies.blob_count() + suspension.bodies.mode_count();
        let is_dense = match file.solver.method {
            scenario::Method::Auto => unknowns <= task.dense_limit(tensor),
            scenario::Method::Dense => true,
            scenario::Method::Iterative => false,
        };
        if is_dense { Self::Dense(tensor) } else { Self::Pairwise(tensor) }
    }

    /// The precision of this method's products within iterations.
    pub fn precision(self, file: &scenario::Scenario, task: Task) -> Precision {
        let domain_tolerance = match self {
            Self::Dense(_) => return Precision::Double,
            // The direct sum over images has no form in single precision.
            Self::Pairwise(tensor) if has_images(tensor) => return Precision::Double,
            Self::Pairwise(_) => None,
            Self::Grid(_) => file.domain.gridded_box().map(|settings| settings.tolerance),
        };
        let is_loose = task.tolerance(&file.solver) >= MIXED_FROM_SOLVER_TOLERANCE
            && domain_tolerance.is_none_or(|tolerance| tolerance >= MIXED_FROM_DOMAIN_TOLERANCE);
        match file.solver.precision {
            scenario::Precision::Auto if is_loose => Precision::Mixed,
            scenario::Precision::Mixed => Precision::Mixed,
            scenario::Precision::Auto | scenario::Precision::Double => Precision::Double,
        }
    }
}

fn has_images(tensor: Tensor) -> bool {
    tensor.periods().iter().any(Option::is_some)
}

/// Refuses the settings of `[solver]` that a domain with a grid cannot follow.
fn refuse_keys_of_rpy(file: &scenario::Scenario) -> Result<(), InputError> {
    if file.solver.method == scenario::Method::Dense {
        return Err(file.place.error(
            "solver.method is \"dense\", but a domain with a grid is always solved iteratively; \
             remove the key",
        ));
    }
    Ok(())
}
