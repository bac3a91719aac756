//! The link between long work and whoever waits for it: counts of progress one way, and a request to stop the other.
//!
//! The work looks at its [`Watch`] between short pieces, and gives up with [`Stopped`]. Another thread reads the
//! counts when it likes, so the work never waits for a display.

mod counts;
mod watch;

pub use counts::{Counts, Work};
pub use watch::{Stopped, Watch};
