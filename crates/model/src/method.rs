//! The choice of how the blob mobility M is applied, and in which precision.
//!
//! It follows from the scenario alone, never from a timing or from the number of threads or ranks,
//! so a run can repeat it.

use multiblob_fcm::{Crowding, Grid};
use multiblob_formats::scenario::{self, GriddedBox, Summation};
use multiblob_formats::{InputError, Place};
use multiblob_integrators::SchemeKind;
use multiblob_mobility::Precision;
use multiblob_rpy::Tensor;
use multiblob_split::TOLERANCES;

use crate::domain::MobilityKind;
use crate::{Suspension, crowding};

/// The smallest tolerance of the solver at which `auto` chooses mixed precision. Rounding is then under a tenth of it.
const MIXED_FROM_SOLVER_TOLERANCE: f64 = 1e-4;
/// The smallest `domain.tolerance` at which `auto` chooses mixed precision. Rounding is then under a tenth of it.
const MIXED_FROM_DOMAIN_TOLERANCE: f64 = 1e-5;
/// The tolerance of the split, if the domain gives none and the solver's is loose.
pub const LOOSEST_DEFAULT_SPLIT_TOLERANCE: f64 = 1e-4;

/// What a solver is for, which decides its defaults.
#[derive(Clone, Copy, Debug)]
pub enum Task {
    /// Time steps, each with a solve or a few at new poses.
    Dynamics,
    /// One accurate solve.
    Velocities,
    /// One accurate solve, for forces on the blobs whose flow is then summed directly.
    Field,
    /// Six accurate solves for each body, all at one configuration.
    Mobility,
    /// Products and noise in double precision, with no factor of M.
    Products {
        /// The number of blobs, which need not be the scenario's.
        blobs: usize,
    },
}

impl Task {
    /// The tolerance of conjugate gradients and Lanczos.
    pub(crate) fn tolerance(self, settings: &scenario::Solver) -> f64 {
        settings.tolerance.unwrap_or(match self {
            Self::Dynamics => 1e-3,
            Self::Velocities | Self::Field | Self::Mobility | Self::Products { .. } => 1e-8,
        })
    }

    /// The number of blobs that M acts on.
    pub(crate) fn blobs(self, suspension: &Suspension) -> usize {
        match self {
            Self::Dynamics | Self::Velocities | Self::Field | Self::Mobility => {
                suspension.bodies.blob_count()
            }
            Self::Products { blobs } => blobs,
        }
    }

    /// How closely the blobs that M acts on are packed, if the domain is a box.
    pub(crate) fn crowding(
        self,
        file: &scenario::Scenario,
        suspension: &Suspension,
    ) -> Option<Crowding> {
        let size = suspension.boundaries().box_size()?;
        Some(match self {
            Self::Dynamics | Self::Velocities | Self::Field | Self::Mobility => {
                crowding::of_bodies(file, suspension, size)
            }
            Self::Products { blobs } => crowding::of_loose_blobs(blobs, size),
        })
    }

    /// Whether the summation `auto` may split this `tensor`.
    fn may_split(self, tensor: Tensor) -> bool {
        match self {
            Self::Dynamics | Self::Velocities | Self::Mobility => true,
            Self::Field => false,
            Self::Products { .. } => has_images(tensor),
        }
    }

    /// The most unknowns for which the dense method is the default, if an iteration would take the split product or
    /// would not. The dense method is exact, so it keeps systems up to a little past the measured break-even.
    fn dense_limit(self, tensor: Tensor, is_split: bool) -> usize {
        // A direct sum over periodic images is so costly that only the memory limits the dense method of one configuration.
        let [before_plain_sums, before_periodic_split, before_image_sums] = match self {
            Self::Dynamics => [110, 110, 3000],
            Self::Velocities | Self::Field => [300, 1200, 10_000],
            Self::Mobility => [3000, 10_000, 10_000],
            Self::Products { .. } => return 0,
        };
        match (has_images(tensor), is_split) {
            (false, _) => before_plain_sums,
            (true, true) => before_periodic_split,
            (true, false) => before_image_sums,
        }
    }

    fn wants_products_alone(self) -> bool {
        match self {
            Self::Dynamics | Self::Velocities | Self::Field | Self::Mobility => false,
            Self::Products { .. } => true,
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
    /// A product sums over near pairs, and takes the smooth rest of the tensor from a grid.
    Split {
        tensor: Tensor,
        /// The relative error of M.
        tolerance: f64,
    },
    /// A product solves the Stokes equations on a grid.
    Grid(Grid),
}

impl Method {
    /// The method that `file` asks for, or else the fastest for the `task`. `scheme` is that of the steps, if any will
    /// be taken, and `crowding` is the task's.
    pub fn choose(
        file: &scenario::Scenario,
        suspension: &Suspension,
        task: Task,
        scheme: Option<SchemeKind>,
        crowding: Option<&Crowding>,
    ) -> Result<Self, InputError> {
        match &suspension.domain.mobility {
            MobilityKind::Rpy(tensor) => Self::of_tensor(file, suspension, task, *tensor),
            MobilityKind::Fcm(settings) => {
                let grid = choose_grid(suspension, settings, scheme, crowding)?;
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
    ) -> Result<Self, InputError> {
        let settings = &file.solver;
        if let Some(given) = &settings.summation
            && given.value == Summation::Split
        {
            return Self::required_split(file, task, tensor, &given.place);
        }

        let blobs = task.blobs(suspension);
        let tolerance =
            file.domain.split_tolerance().unwrap_or_else(|| default_split_tolerance(file, task));
        let is_split = settings.summation() == Summation::Auto
            && settings.method != scenario::Method::Dense
            && task.may_split(tensor)
            && TOLERANCES.contains(&tolerance)
            && multiblob_split::is_faster(tensor, blobs, tolerance);
        let unknowns = 3 * blobs + suspension.bodies.mode_count();
        let is_dense = match settings.method {
            scenario::Method::Auto => unknowns <= task.dense_limit(tensor, is_split),
            scenario::Method::Dense => !task.wants_products_alone(),
            scenario::Method::Iterative => false,
        };
        let iterative =
            if is_split { Self::Split { tensor, tolerance } } else { Self::Pairwise(tensor) };
        Ok(if is_dense { Self::Dense(tensor) } else { iterative })
    }

    /// The split that `solver.summation` asks for at `place`, unless another key rules it out.
    fn required_split(
        file: &scenario::Scenario,
        task: Task,
        tensor: Tensor,
        place: &Place,
    ) -> Result<Self, InputError> {
        if file.solver.method == scenario::Method::Dense {
            return Err(place.error(
                "the split never forms the matrix that solver.method = \"dense\" factorises; set \
                 solver.method = \"iterative\", or solver.summation = \"direct\"",
            ));
        }
        let tightest = *TOLERANCES.start();
        let default_tolerance = || default_split_tolerance(file, task).max(tightest);
        let tolerance = file.domain.split_tolerance().unwrap_or_else(default_tolerance);
        if tolerance < tightest {
            return Err(place.error(format!(
                "the split cannot reach the domain.tolerance of {tolerance:e}; raise that to at \
                 least {tightest:e}, or set solver.summation = \"direct\""
            )));
        }
        Ok(Self::Split { tensor, tolerance })
    }

    /// The grid, if the domain is a box.
    pub fn grid(self) -> Option<Grid> {
        match self {
            Self::Dense(_) | Self::Pairwise(_) | Self::Split { .. } => None,
            Self::Grid(grid) => Some(grid),
        }
    }

    /// `Direct` or `Split`, for an RPY mobility.
    pub fn summation(self) -> Option<Summation> {
        match self {
            Self::Dense(_) | Self::Pairwise(_) => Some(Summation::Direct),
            Self::Split { .. } => Some(Summation::Split),
            Self::Grid(_) => None,
        }
    }

    /// The relative error of M, if it is split.
    pub fn split_tolerance(self) -> Option<f64> {
        match self {
            Self::Dense(_) | Self::Pairwise(_) | Self::Grid(_) => None,
            Self::Split { tolerance, .. } => Some(tolerance),
        }
    }

    /// The precision of this method's products within iterations.
    pub fn precision(self, file: &scenario::Scenario, task: Task) -> Precision {
        if task.wants_products_alone() {
            return Precision::Double;
        }
        let domain_tolerance = match self {
            Self::Dense(_) => return Precision::Double,
            // The direct sum over images has no form in single precision.
            Self::Pairwise(tensor) if has_images(tensor) => return Precision::Double,
            Self::Pairwise(_) => None,
            Self::Split { tolerance, .. } => Some(tolerance),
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

/// The grid that `settings` ask for, with the width of the cheapest step if they leave that open.
fn choose_grid(
    suspension: &Suspension,
    settings: &GriddedBox,
    scheme: Option<SchemeKind>,
    crowding: Option<&Crowding>,
) -> Result<Grid, InputError> {
    let is_open = settings.is_automatic() && !needs_plain_method(suspension, scheme);
    let cheapest = crowding.filter(|_| is_open).and_then(|crowding| {
        Grid::cheapest(*suspension.boundaries(), settings.tolerance, crowding)
    });
    cheapest.map_or_else(|| suspension.domain.grid(settings, crowding), Ok)
}

/// Whether the `scheme` is fast only with the plain method. `gdc-fd` displaces all bodies at once only if the whole noise is
/// a flow, and so has no near part.
pub fn needs_plain_method(suspension: &Suspension, scheme: Option<SchemeKind>) -> bool {
    suspension.is_thermal() && scheme == Some(SchemeKind::GdcFd)
}

/// The tolerance of the split in a domain that gives none: a tenth of the solver's, unless that is loose.
fn default_split_tolerance(file: &scenario::Scenario, task: Task) -> f64 {
    // A run stores this number, and a plain division would give a tenth of 1e-5 as 1.0000000000000002e-6.
    let tenth = task.tolerance(&file.solver) / 10.0;
    let tidy = format!("{tenth:.12e}").parse().unwrap_or(tenth);
    tidy.min(LOOSEST_DEFAULT_SPLIT_TOLERANCE)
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
    match file.solver.summation.as_ref().filter(|given| given.value != Summation::Auto) {
        None => Ok(()),
        Some(given) => Err(given.place.error(format!(
            "a \"{}\" domain is solved on its grid, and has no sum over pairs; remove the key, or \
             set it to \"auto\"",
            file.domain.name()
        ))),
    }
}
