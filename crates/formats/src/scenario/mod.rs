//! The scenario file, as plain data. Fields are named after its keys, which `docs/scenario.md`
//! describes, and are written in the order of their declaration.
//!
//! Every value is in the user's units, which may be any consistent ones, so a comment gives the
//! dimension in brackets. The symbol a is the blob radius.

mod bodies;
mod domain;
mod file;
mod forces;
mod matching;
mod problems;
mod root;
mod rows;
mod settings;
mod start;
mod twins;

pub use bodies::{BUILT_IN_SHAPES, BodyGroup, Loads, Placement, ShapeSource};
pub use domain::{DEFAULT_GRID_TOLERANCE, Domain, Flow, GriddedBox};
pub use forces::{Between, Force, ForceTable, Gaussian};
pub use problems::{Field, Resistance};
pub use root::Scenario;
pub use settings::{Fluid, Iteration, Method, Precision, Run, Sample, Solver, Summation};
pub use start::{EarlierSprings, StartFrame};
