//! The far part.

mod columns;
mod multipliers;
mod planes;
mod profiles;
mod rows;
mod splines;
