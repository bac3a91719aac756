//! Every documented public item of `multiblob`, `multiblob-lie` and `multiblob-krylov` in the last release.
//!
//! Nothing here is run. `cargo xtask compatibility` compiles it against the present crates, which shows
//! that they still have these items, and against those of the release, which shows that the list is true.
//! So an error here means that a user's program would break: mend the crate, and leave this list alone.
//!
//! A function is named by coercing it to a function pointer, which needs its exact signature. A generic
//! function is coerced inside a function with the released bounds, so a tighter bound fails too.
#![allow(dead_code, reason = "the program is compiled, but never run")]

#[macro_use]
mod assertions;
mod krylov;
mod lie;
mod results;
mod simulations;
