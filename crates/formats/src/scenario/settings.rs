//! `[fluid]`, and the tables that say how to compute.

use serde::Serialize;

use crate::document::{Node, Table};
use crate::{InputError, Located};

/// The most steps or sweeps that any key may give.
const MAX_STEPS: u64 = 1_000_000_000_000;
const MAX_REPLICAS: u64 = 100_000;
/// The greatest value that `solver.max_iterations` may have.
const MAX_ITERATIONS: u64 = 100_000;
/// The fewest sweeps of burn-in, unless `sample.burn_in` is given.
const MIN_DEFAULT_BURN_IN: u64 = 1000;
const DEFAULT_CHECKPOINT_SECONDS: f64 = 60.0;

/// `[fluid]`: the physical constants that set the scales of the problem.
#[derive(Clone, Copy, Debug, Serialize)]
pub struct Fluid {
    /// The dynamic viscosity η (force · time/length²).
    pub viscosity: f64,
    /// The thermal energy kT (energy). Zero turns the noise off.
    #[serde(rename = "kT")]
    pub kt: f64,
    /// The hydrodynamic radius a of every blob (length).
    pub blob_radius: f64,
}

impl Fluid {
    pub(super) fn read(node: &Node) -> Result<Self, InputError> {
        let table = node.table()?.allow(&["viscosity", "kT", "blob_radius"])?;
        Ok(Self {
            viscosity: table.required("viscosity")?.positive()?,
            kt: table.required("kT")?.non_negative()?,
            blob_radius: table.required("blob_radius")?.positive()?,
        })
    }
}

/// `[run]`: the settings of Brownian dynamics.
#[derive(Clone, Debug, Serialize)]
pub struct Run {
    /// The name of a scheme. Which names exist, and the default, are left to the model.
    pub scheme: Option<Located<String>>,
    /// The time step Δt (time).
    pub dt: f64,
    /// The number of steps.
    pub steps: u64,
    /// The number of steps between frames.
    pub save_every: u64,
    /// The number of independent runs.
    pub replicas: u64,
    /// The furthest that a step may move a blob without being halved (length). By default it is 2a
    /// + 6√(2kT Δt/(6πηa)).
    pub max_move: Option<f64>,
    /// The most steps of L-BFGS that lower the energy of the bodies that are placed at random.
    pub minimise_steps: u64,
    /// The number of steps before the run under the forces alone: without noise, flow or
    /// hydrodynamics, and with the drag 6πηa on each blob.
    pub relax_steps: u64,
    /// The number of Monte Carlo sweeps between the relaxation and the run, so that each replica
    /// starts from a sample of its own.
    pub equilibrate_sweeps: u64,
    /// The wall-clock time between checkpoints, in seconds.
    pub checkpoint_seconds: f64,
}

impl Run {
    pub(super) fn read(node: &Node) -> Result<Self, InputError> {
        let table = node.table()?.allow(&[
            "scheme",
            "dt",
            "steps",
            "save_every",
            "replicas",
            "max_move",
            "minimise_steps",
            "relax_steps",
            "equilibrate_sweeps",
            "checkpoint_seconds",
        ])?;
        Ok(Self {
            scheme: table.optional("scheme", |name| Ok(name.locate(name.text()?.to_owned())))?,
            dt: table.required("dt")?.positive()?,
            steps: table.required("steps")?.count(0, MAX_STEPS)?,
            save_every: save_every(&table)?,
            replicas: replicas(&table)?,
            checkpoint_seconds: checkpoint_seconds(&table)?,
            max_move: table.optional("max_move", Node::positive)?,
            minimise_steps: table
                .optional("minimise_steps", |steps| steps.count(0, MAX_STEPS))?
                .unwrap_or(0),
            relax_steps: table
                .optional("relax_steps", |steps| steps.count(0, MAX_STEPS))?
                .unwrap_or(0),
            equilibrate_sweeps: table
                .optional("equilibrate_sweeps", |sweeps| sweeps.count(0, MAX_STEPS))?
                .unwrap_or(0),
        })
    }
}

fn save_every(table: &Table) -> Result<u64, InputError> {
    Ok(table.optional("save_every", |every| every.count(1, MAX_STEPS))?.unwrap_or(1))
}

fn checkpoint_seconds(table: &Table) -> Result<f64, InputError> {
    Ok(table
        .optional("checkpoint_seconds", Node::non_negative)?
        .unwrap_or(DEFAULT_CHECKPOINT_SECONDS))
}

fn replicas(table: &Table) -> Result<u64, InputError> {
    Ok(table.optional("replicas", |replicas| replicas.count(1, MAX_REPLICAS))?.unwrap_or(1))
}

/// `[sample]`: the settings of Monte Carlo.
#[derive(Clone, Debug, Serialize)]
pub struct Sample {
    /// The number of sweeps after burn-in. A sweep offers each body a translation and a rotation.
    pub sweeps: u64,
    /// The number of unrecorded sweeps at the start, if it is given. [`Self::burn_in()`] applies
    /// the default.
    pub burn_in: Option<u64>,
    /// The number of sweeps between frames.
    pub save_every: u64,
    /// The number of independent chains.
    pub replicas: u64,
    /// The wall-clock time between checkpoints, in seconds.
    pub checkpoint_seconds: f64,
}

impl Sample {
    /// The number of sweeps of burn-in: as given, or else a tenth of `sweeps` and at least 1000.
    pub fn burn_in(&self) -> u64 {
        self.burn_in.unwrap_or((self.sweeps / 10).max(MIN_DEFAULT_BURN_IN))
    }

    pub(super) fn read(node: &Node) -> Result<Self, InputError> {
        let table = node.table()?.allow(&[
            "sweeps",
            "burn_in",
            "save_every",
            "replicas",
            "checkpoint_seconds",
        ])?;
        let sweeps = table.required("sweeps")?.count(1, MAX_STEPS)?;
        Ok(Self {
            sweeps,
            burn_in: table.optional("burn_in", |sweeps| sweeps.count(0, MAX_STEPS))?,
            checkpoint_seconds: checkpoint_seconds(&table)?,
            save_every: save_every(&table)?,
            replicas: replicas(&table)?,
        })
    }
}

/// `[solver]`: the settings of the linear solves and of the noise.
#[derive(Clone, Debug, Default, Serialize)]
pub struct Solver {
    /// The relative accuracy of conjugate gradients and Lanczos. The default depends on the command.
    pub tolerance: Option<f64>,
    /// The number of iterations past which a solve is an error. By default it is 1000.
    pub max_iterations: Option<u64>,
    /// The floating-point precision of the mobility products.
    pub precision: Precision,
    /// How an RPY mobility is summed over the blobs, if that is given. By default it is `Auto`.
    pub summation: Option<Located<Summation>>,
    /// Whether the blob mobility is factorised or only applied.
    pub method: Method,
    /// The Krylov method of an iterative solve, if that is given. By default it is `ConjugateGradients`.
    pub iteration: Option<Iteration>,
    /// The name of the vector instructions for the kernels, such as `avx2`. By default they are the
    /// fastest that the processor has.
    pub simd: Option<Located<String>>,
}

/// The floating-point precision of the mobility products.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Precision {
    /// `Mixed` for an iterative method whose tolerances are loose enough, and `Double` otherwise.
    #[default]
    Auto,
    /// Everything in `f64`.
    Double,
    /// The products within iterations in `f32`, and the rest in `f64`.
    Mixed,
}

/// The way in which the mobility problem is solved.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Method {
    /// `Dense` for a small system without a grid, and `Iterative` otherwise.
    #[default]
    Auto,
    /// By factorising the blob mobility, which is exact.
    Dense,
    /// By conjugate gradients and Lanczos, which need no matrix.
    Iterative,
}

/// The Krylov method of an iterative solve.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Iteration {
    /// Projected conjugate gradients.
    ConjugateGradients,
    /// GMRES, as in release 7743500.
    Gmres,
}

/// The way in which a product with an RPY mobility is summed over the blobs.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Summation {
    /// Whichever of the other two a model of their costs finds faster.
    Auto,
    /// Over all pairs of blobs, which is exact and takes quadratic time.
    Direct,
    /// Over near pairs and on a grid, which takes linear time and meets the domain's tolerance.
    Split,
}

impl Solver {
    /// The summation that is given, or else the default.
    pub fn summation(&self) -> Summation {
        self.summation.as_ref().map_or(Summation::Auto, |given| given.value)
    }

    pub(super) fn read(node: &Node) -> Result<Self, InputError> {
        let table = node.table()?.allow(&[
            "tolerance",
            "max_iterations",
            "precision",
            "summation",
            "method",
            "iteration",
            "simd",
        ])?;
        let tolerance = |node: &Node| {
            let what = "a number below 1 and at least 1e-15, past which no solver can converge \
                        in double precision";
            node.number_where(what, |tolerance| (1e-15..1.0).contains(&tolerance))
        };
        let methods =
            [("auto", Method::Auto), ("dense", Method::Dense), ("iterative", Method::Iterative)];
        let iterations =
            [("conjugate-gradients", Iteration::ConjugateGradients), ("gmres", Iteration::Gmres)];
        let precisions =
            [("auto", Precision::Auto), ("double", Precision::Double), ("mixed", Precision::Mixed)];
        let summations =
            [("auto", Summation::Auto), ("direct", Summation::Direct), ("split", Summation::Split)];
        Ok(Self {
            tolerance: table.optional("tolerance", tolerance)?,
            max_iterations: table
                .optional("max_iterations", |most| most.count(1, MAX_ITERATIONS))?,
            precision: table
                .optional("precision", |name| name.choice("precision", &precisions))?
                .unwrap_or_default(),
            summation: table.optional("summation", |name| {
                Ok(name.locate(name.choice("summation", &summations)?))
            })?,
            method: table
                .optional("method", |name| name.choice("method", &methods))?
                .unwrap_or_default(),
            iteration: table.optional("iteration", |name| name.choice("iteration", &iterations))?,
            simd: table.optional("simd", |name| Ok(name.locate(name.text()?.to_owned())))?,
        })
    }
}
