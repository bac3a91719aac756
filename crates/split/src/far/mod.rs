//! The far part.

mod multipliers;
mod profiles;
mod splines;
