//! Our speed beside that of other codes and of earlier commits, on the same threads.

mod accuracy;
mod against;
mod cases;
mod codes;
mod grid;
mod machine;
mod pairwise;
mod parallel;
mod parts;
mod peers;
mod prepared;
mod rounds;
mod scaling;
mod scenarios;
mod split;
mod step;
mod step_errors;
mod table;
mod timing;

pub use parts::{Part, run};
