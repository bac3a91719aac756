//! Files of numbers in rows: `.vertex`, `.clones` and `.slip`, which start with a count, `.xyz`,
//! and plain tables.

mod cells;
mod count;
mod file;
pub mod layout;
mod plain;
mod row;
mod xyz;

pub use cells::{LARGEST, number};
pub use file::rows;
pub use row::Row;
