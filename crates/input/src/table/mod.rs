//! Files of numbers in rows: `.vertex`, `.clones` and `.slip`, which start with a count, `.xyz`,
//! the dumps of LAMMPS, and plain tables.
//!
//! A text is parted into `line`s, and a `survey` of them finds the separator of their `cells`. The
//! `preamble` above the first row may have a `header`, whose `names` give the `columns` by which
//! each `row` is read.

mod cells;
mod columns;
mod count;
mod file;
pub mod foreign;
mod header;
mod labels;
mod lammps;
pub mod layout;
mod legend;
mod line;
mod names;
mod numbers;
mod plain;
mod preamble;
mod prose;
mod row;
mod spelling;
mod survey;
mod xyz;

pub use file::rows;
pub use numbers::{LARGEST, number};
pub use row::Row;
