//! Brownian dynamics of rigid particles of any shape in a viscous fluid.
//!
//! A [`Scenario`] describes a system. A [`Job`] writes its dynamics or its Monte Carlo samples to a folder,
//! as the command does. A [`Simulation`] or a [`Sampler`] hands over each step instead. [`analyze`] and
//! [`Trajectory`] read a folder. A [`Drive`] adds a program's own forces and slips.
//! All values are in the scenario's units, and refer to the bodies' tracking points. Work is
//! spread over the current `rayon` thread pool.
//!
//! ```
//! use multiblob::{Scenario, Simulation};
//!
//! let scenario = Scenario::example("boomerang", &["run.dt=0.2"])?;
//! let mut simulation = Simulation::new(&scenario, 0)?;
//! for _ in 0..100 {
//!     simulation.step()?;
//! }
//! let [_, _, height, ..] = simulation.poses()[0];
//! assert!(height > 1.0 && simulation.time() == 20.0);
//! # Ok::<(), multiblob::Error>(())
//! ```

#![warn(clippy::missing_errors_doc, clippy::missing_panics_doc)]

mod agreement;
mod analysis;
mod blob_mobility;
mod body_mobility;
mod drive;
mod error;
mod examples;
mod field;
mod job;
mod mixing;
mod overview;
mod placing;
mod preparation;
mod progress;
mod resistance;
mod sampler;
mod scenario;
mod simulation;
mod stored;
mod summary;
mod timing;
mod trajectory;
mod velocities;

pub use analysis::{Analysis, analyze};
pub use blob_mobility::{BlobMobility, BoundBlobs};
pub use body_mobility::{BodyMobility, SingleBody, mobility};
pub use drive::{Drive, DriveError};
pub use error::Error;
pub use examples::examples;
pub use field::{FlowField, field};
pub use job::{Existing, Job};
#[doc(inline)]
pub use multiblob_postprocess::{Measurement, Point, Table, Unit, Viscosity};
pub use overview::{Overview, check};
pub use progress::Progress;
pub use resistance::{Resistance, resistance};
pub use sampler::Sampler;
pub use scenario::Scenario;
pub use simulation::Simulation;
pub use summary::Summary;
pub use timing::{StepSplit, Timing, bench};
pub use trajectory::{ExportFormat, Trajectory};
pub use velocities::{Velocities, velocities};
