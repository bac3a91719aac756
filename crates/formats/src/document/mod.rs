//! A TOML document in which every value knows its place, so that any error can point to it.

mod compare;
mod emit;
mod node;
mod outline;
mod overrides;
mod parse;
mod plain_list;
mod read;

pub use compare::{Difference, first_difference};
pub use emit::{serialize_rows, to_toml};
pub use node::{Node, Value};
pub use parse::{from_data, parse};
pub use read::Table;
