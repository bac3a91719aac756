//! The scenario file. Fields are named after its keys, which `docs/scenario.md` describes.
#![allow(missing_docs, reason = "the scenario reference describes each key")]

mod bodies;
mod domain;
mod forces;
mod problems;
mod rows;
mod settings;
mod start;

pub use bodies::{BUILT_IN_SHAPES, BodyGroup, Placement, ShapeSource};
pub use domain::{Domain, Flow, GriddedBox};
pub use forces::{Force, Gaussian};
pub use problems::{Field, Resistance};
pub use settings::{Fluid, Method, Precision, Run, Sample, Solver};

use std::path::Path;

use serde::Serialize;

use crate::document::{self, Node};
use crate::{Difference, InputError, Located, Place, text};

/// A scenario whose values are each valid, with the files that it names read in.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Scenario {
    #[serde(skip)]
    pub place: Place,
    pub seed: Option<u64>,
    pub fluid: Fluid,
    pub domain: Domain,
    pub flow: Option<Located<Flow>>,
    pub bodies: Vec<BodyGroup>,
    pub forces: Vec<Located<Force>>,
    pub run: Option<Run>,
    pub sample: Option<Sample>,
    pub resistance: Option<Resistance>,
    pub field: Option<Field>,
    pub solver: Solver,
    /// That of the run from whose frame this scenario starts. The poses are then among the bodies.
    #[serde(skip)]
    pub earlier_seed: Option<Located<u64>>,
}

impl Scenario {
    /// Reads a file, and applies `overrides` such as `run.dt=0.2`.
    pub fn load(path: &Path, overrides: &[&str]) -> Result<Self, InputError> {
        let place = Place::new(path.display());
        let text = text::read(path, text::LARGE_FILE_MIB).map_err(|error| {
            place.error(format!("cannot read the scenario: {error}; check its path"))
        })?;
        Self::parse(&text, &place, path.parent().unwrap_or(Path::new("")), overrides)
    }

    /// Reads text from `place`. Paths in it are relative to `folder`.
    pub fn parse(
        text: &str,
        place: &Place,
        folder: &Path,
        overrides: &[&str],
    ) -> Result<Self, InputError> {
        let mut root = document::parse(text, place)?;
        overrides.iter().try_for_each(|assignment| root.set(assignment))?;
        Self::read(&root, folder)
    }

    /// Reads data that have the form of the file. Paths in them are relative to the working directory.
    pub fn from_data(
        data: &impl Serialize,
        place: &Place,
        overrides: &[&str],
    ) -> Result<Self, InputError> {
        let mut root = document::from_data(data, place)?;
        overrides.iter().try_for_each(|assignment| root.set(assignment))?;
        Self::read(&root, Path::new(""))
    }

    /// The scenario as TOML that needs no other file, and reads back to the same bits.
    pub fn to_toml(&self) -> String {
        document::to_toml(self)
    }

    /// The first key whose value is another in `other`.
    pub fn first_difference(&self, other: &Self) -> Option<Difference> {
        document::first_difference(self, other)
    }

    fn read(root: &Node, folder: &Path) -> Result<Self, InputError> {
        let root = root.table()?.allow(&[
            "seed",
            "fluid",
            "domain",
            "flow",
            "bodies",
            "forces",
            "start",
            "run",
            "sample",
            "resistance",
            "field",
            "solver",
        ])?;
        let fluid = Fluid::read(root.required("fluid")?)?;
        let forces =
            |node: &Node| node.list("a list of tables, each headed [[forces]]", Force::read);
        let mut scenario = Self {
            place: root.place.clone(),
            seed: root.optional("seed", |seed| seed.count(0, i64::MAX as u64))?,
            domain: Domain::read(root.required("domain")?)?,
            flow: root.optional("flow", Flow::read)?,
            bodies: bodies::read_all(root.required("bodies")?, folder, fluid.blob_radius)?,
            forces: root.optional("forces", forces)?.unwrap_or_default(),
            run: root.optional("run", Run::read)?,
            sample: root.optional("sample", Sample::read)?,
            resistance: root.optional("resistance", |node| Resistance::read(node, folder))?,
            field: root.optional("field", Field::read)?,
            earlier_seed: None,
            solver: root.optional("solver", Solver::read)?.unwrap_or_default(),
            fluid,
        };
        scenario.earlier_seed =
            root.optional("start", |node| start::apply(node, folder, &mut scenario.bodies))?;
        Ok(scenario)
    }
}
