//! A whole scenario: its top-level keys, and how it is read and written.

use std::path::Path;

use serde::Serialize;

use super::bodies::{self, BodyGroup};
use super::domain::{Domain, Flow};
use super::file;
use super::forces::ForceTable;
use super::problems::{Field, Resistance};
use super::settings::{Fluid, Iteration, Method, Run, Sample, Solver, Summation};
use super::start::{self, StartFrame};
use crate::document::{self, Node};
use crate::{Ancestry, Difference, InputError, Located, Place};

/// A scenario whose values are each valid, with the files that it names read in.
#[derive(Clone, Debug, Serialize)]
pub struct Scenario {
    /// Where the scenario came from, for errors that concern no single key.
    #[serde(skip)]
    pub place: Place,
    /// The seed of all random numbers, from 0 to 2⁶³ − 1. Without it, one is drawn.
    pub seed: Option<u64>,
    /// The viscosity, the thermal energy and the blob radius.
    pub fluid: Fluid,
    /// The space that the fluid fills.
    pub domain: Domain,
    /// The background flow, if there is one.
    pub flow: Option<Located<Flow>>,
    /// One or more groups. Bodies are numbered from 0, through the groups in order.
    pub bodies: Vec<BodyGroup>,
    /// The potentials, whose forces add.
    pub forces: Vec<Located<ForceTable>>,
    /// The settings of Brownian dynamics, for `multiblob run`.
    pub run: Option<Run>,
    /// The settings of Monte Carlo, for `multiblob sample`.
    pub sample: Option<Sample>,
    /// The prescribed motions, for `multiblob resistance` and `multiblob field`.
    pub resistance: Option<Resistance>,
    /// The points at which `multiblob field` gives the flow.
    pub field: Option<Field>,
    /// The settings of the linear solver.
    pub solver: Solver,
    /// The noise of the earlier runs that led to the starting poses, if any did.
    pub ancestry: Option<Located<Ancestry>>,
    /// With `[start]`, the run that wrote the starting frame. The frame's poses are then the
    /// placements in `bodies`.
    #[serde(skip)]
    pub start: Option<StartFrame>,
}

impl Scenario {
    /// Reads a file, and applies `overrides` such as `run.dt=0.2`.
    pub fn load(path: &Path, overrides: &[&str]) -> Result<Self, InputError> {
        let place = Place::new(path.display());
        let text = file::read(path).map_err(|error| {
            let hint = if error.raw_os_error().is_some() { "; check its path" } else { "" };
            place.error(format!("cannot read the scenario: {error}{hint}"))
        })?;
        Self::parse(&text, &place, path.parent().unwrap_or(Path::new("")), overrides)
    }

    /// This scenario, taken as one that a run has stored. A run that recorded its method in an open
    /// domain and no summation is of a release that had only the direct sum, and it keeps to that. Likewise, an
    /// iterative run that recorded no iteration keeps to GMRES.
    #[must_use]
    pub fn into_stored(mut self) -> Self {
        let is_open = self.domain.size_place().is_none();
        if is_open && self.solver.method != Method::Auto {
            let direct = Located { value: Summation::Direct, place: self.place.clone() };
            self.solver.summation.get_or_insert(direct);
        }
        if self.solver.method == Method::Iterative {
            self.solver.iteration.get_or_insert(Iteration::Gmres);
        }
        self
    }

    /// Reads TOML text that came from `place`, and applies `overrides`. Paths in the text are
    /// relative to `folder`.
    pub fn parse(
        text: &str,
        place: &Place,
        folder: &Path,
        overrides: &[&str],
    ) -> Result<Self, InputError> {
        let scenario = Self::read(document::parse(text, place)?, folder, overrides)?;
        Ok(if file::is_stored(text) { scenario.into_stored() } else { scenario })
    }

    /// Reads data that have the form of the file. Paths in them are relative to the working
    /// directory.
    pub fn from_data(
        data: &impl Serialize,
        place: &Place,
        overrides: &[&str],
    ) -> Result<Self, InputError> {
        Self::read(document::from_data(data, place)?, Path::new(""), overrides)
    }

    /// The scenario as TOML that needs no other file, and reads back to the same bits.
    pub fn to_toml(&self) -> String {
        document::to_toml(self)
    }

    /// The first key at which `other` differs from this scenario.
    pub fn first_difference(&self, other: &Self) -> Option<Difference> {
        document::first_difference(self, other)
    }

    /// Applies the overrides to a document, and then reads and checks each of its tables.
    fn read(mut root: Node, folder: &Path, overrides: &[&str]) -> Result<Self, InputError> {
        for assignment in overrides {
            root.set(assignment)?;
        }
        let root = root.table()?.allow(&[
            "seed",
            "fluid",
            "domain",
            "flow",
            "bodies",
            "forces",
            "start",
            "ancestry",
            "run",
            "sample",
            "resistance",
            "field",
            "solver",
        ])?;
        let fluid = Fluid::read(root.required("fluid")?)?;
        let force = |node: &Node| ForceTable::read(node, folder);
        let forces = |node: &Node| node.list("a list of tables, each headed [[forces]]", force);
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
            ancestry: root.optional("ancestry", start::read_ancestry)?,
            start: None,
            solver: root.optional("solver", Solver::read)?.unwrap_or_default(),
            fluid,
        };
        if let Some(node) = root.get("start") {
            let start = start::apply(node, folder, &mut scenario.bodies)?;
            scenario.ancestry =
                Some(start.ancestry).filter(|found| found.value != Ancestry::default());
            scenario.start = Some(start.frame);
        }
        Ok(scenario)
    }
}
