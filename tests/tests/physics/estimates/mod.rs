//! Each result of `analyze` against an exact answer, mostly on frames that the tests make up.

mod distributions;
mod driving;
mod motion;
mod pairs;
mod pictures;
mod recording;
mod tallies;
mod times;
