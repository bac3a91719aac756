#![doc = include_str!("../README.md")]

mod basis;
mod gmres;
mod lanczos;
mod operator;
mod outcome;
mod tridiagonal;

pub use gmres::Gmres;
pub use lanczos::Lanczos;
pub use operator::Operator;
pub use outcome::{Convergence, Error};
