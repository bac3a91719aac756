//! `[fluid]`, and the tables that say how to compute.

use serde::Serialize;

use crate::document::{Node, Table};
use crate::{InputError, Located};

const MAX_STEPS: u64 = 1_000_000_000_000;
const MAX_REPLICAS: u64 = 100_000;
const MIN_DEFAULT_BURN_IN: u64 = 1000;

#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct Fluid {
    pub viscosity: f64,
    #[serde(rename = "kT")]
    pub kt: f64,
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

#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Run {
    /// The name of a scheme. Which names exist, and the default, are left to the model.
    pub scheme: Option<Located<String>>,
    pub dt: f64,
    pub steps: u64,
    pub save_every: u64,
    pub replicas: u64,
    pub max_move: Option<f64>,
    pub relax_steps: u64,
    pub equilibrate_sweeps: u64,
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
    Ok(table.optional("checkpoint_seconds", Node::non_negative)?.unwrap_or(60.0))
}

fn replicas(table: &Table) -> Result<u64, InputError> {
    Ok(table.optional("replicas", |replicas| replicas.count(1, MAX_REPLICAS))?.unwrap_or(1))
}

#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Sample {
    pub sweeps: u64,
    /// The default depends on `sweeps`.
    pub burn_in: Option<u64>,
    pub save_every: u64,
    pub replicas: u64,
    pub checkpoint_seconds: f64,
}

impl Sample {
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

#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Solver {
    /// The default depends on the command.
    pub tolerance: Option<f64>,
    pub max_iterations: Option<u64>,
    pub precision: Precision,
    pub method: Method,
    pub simd: Option<Located<String>>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Precision {
    #[default]
    Auto,
    Double,
    Mixed,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Method {
    #[default]
    Auto,
    Dense,
    Iterative,
}

impl Solver {
    pub(super) fn read(node: &Node) -> Result<Self, InputError> {
        let table =
            node.table()?.allow(&["tolerance", "max_iterations", "precision", "method", "simd"])?;
        let tolerance = |node: &Node| {
            let what = "a number below 1 and at least 1e-15, past which no solver can converge in double precision";
            node.number_where(what, |tolerance| (1e-15..1.0).contains(&tolerance))
        };
        let methods =
            [("auto", Method::Auto), ("dense", Method::Dense), ("iterative", Method::Iterative)];
        let precisions =
            [("auto", Precision::Auto), ("double", Precision::Double), ("mixed", Precision::Mixed)];
        Ok(Self {
            tolerance: table.optional("tolerance", tolerance)?,
            max_iterations: table.optional("max_iterations", |most| most.count(1, 100_000))?,
            precision: table
                .optional("precision", |name| name.choice("precision", &precisions))?
                .unwrap_or_default(),
            method: table
                .optional("method", |name| name.choice("method", &methods))?
                .unwrap_or_default(),
            simd: table.optional("simd", |name| Ok(name.locate(name.text()?.to_owned())))?,
        })
    }
}
