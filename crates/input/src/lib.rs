//! Text files and tables of numbers, as people and their programs save them.
//!
//! Every value that is read keeps its [`Place`], so that an error can point to it. Input that would
//! not fit in [`memory`] is refused. Other crates reach this one through `multiblob-formats`.

mod error;
pub mod memory;
pub mod table;
pub mod text;

pub use error::{InputError, Located, Place, unknown_name};
