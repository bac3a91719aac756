//! Tests of the workspace's layout, which read its source. `docs/architecture.md` gives the rules.

mod comments;
mod crates;
mod cycles;
mod modules;
mod tree;
