//! A table's rows, as lines of text and as numbers.

use super::cells;
use crate::Located;

/// The numbers of one row, in the order of its layout's columns.
pub type Row = Located<Vec<f64>>;

/// A line of a file that has something on it besides a comment.
#[derive(Clone, Copy)]
pub struct Line<'a> {
    /// The text without its comment and padding.
    pub content: &'a str,
    /// The line's number in the file, counted from 1.
    pub number: usize,
}

/// Skips the empty lines and the comments among `lines`, each of which comes with its number.
pub fn filled_lines<'a>(
    lines: impl Iterator<Item = (&'a str, usize)> + Clone,
) -> impl Iterator<Item = Line<'a>> + Clone {
    lines
        .map(|(line, number)| Line { content: cells::content(line), number })
        .filter(|line| !line.content.is_empty())
}
