//! From a run's folder to its tables and its report: distributions, diffusion coefficients and the viscosity.
//!
//! [`analyze`] reads the frames twice, one at a time: first to check their times and to find the ranges of the bins,
//! and then to fill the bins. Each kind of result has an observer of its own. [`Analysis::write`] then writes the
//! tables and the page.

mod analysis;
mod analyze;
mod centre_of_mobility;
mod csv;
mod density;
mod diffusion;
mod driven_motion;
mod drives;
mod error;
mod figures;
mod findings;
mod frames;
mod history;
mod kinds;
mod lags;
mod motion;
mod observer;
mod orientation;
mod output;
mod page;
mod picture;
mod plot;
mod position;
mod results;
mod source;
mod structure;
mod survey;
mod tallies;
mod timeline;
mod traps;
mod unit;
mod view;
mod viscosity;

pub use analysis::{Analysis, Context};
pub use analyze::analyze;
pub use centre_of_mobility::{CentreOfMobility, centre_of_mobility};
pub use error::Error;
pub use frames::{FrameFile, model_in};
pub use history::long_step_warnings;
pub use output::remove_results;
pub use results::{Measurement, Point, Table};
pub use unit::Unit;
pub use viscosity::{Viscosity, viscosity, viscosity_warning};
