//! Our speed beside that of other codes and of earlier commits, on the same threads.

mod against;
mod grid;
mod machine;
mod pairwise;
mod parallel;
mod parts;
mod peers;
mod rounds;
mod scaling;
mod scenarios;
mod split;
mod table;
mod timing;

pub use parts::{Part, run};
