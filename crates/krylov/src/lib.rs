#![doc = include_str!("../README.md")]
#![warn(clippy::missing_errors_doc, clippy::missing_panics_doc)]

mod basis;
mod blocks;
mod givens;
mod gmres;
mod lanczos;
mod least_squares;
mod operator;
mod outcome;
mod tridiagonal;
mod vector;

pub use gmres::Gmres;
pub use lanczos::Lanczos;
pub use operator::Operator;
pub use outcome::{Convergence, Error};
