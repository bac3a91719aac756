//! Picks the reader of a table by its file's extension.

use std::path::Path;

use super::layout::Layout;
use super::plain::{self, Start};
use super::row::{Row, filled_lines};
use super::{cells, xyz};
use crate::{InputError, Place};

/// The rows of `text`, the content of the file at `path`. There is at least one, and each has a
/// width that `layout` allows.
pub fn rows(path: &Path, text: &str, layout: &Layout) -> Result<Vec<Row>, InputError> {
    let file = Place::new(path.display());
    let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
    let rows = match &extension[..] {
        // Scanners also give this extension to plain lists of points, which have no count.
        "xyz" if layout.is_shape() && starts_with_count(text) => xyz::rows(text, &file)?,
        "vertex" | "clones" | "slip" => plain::rows(text, &file, layout, Start::WithCount)?,
        _ => plain::rows(text, &file, layout, Start::WithoutCount)?,
    };
    if rows.is_empty() {
        return Err(file.error(format!(
            "the file has no rows of numbers; give at least one: {}",
            layout.description
        )));
    }
    Ok(rows)
}

/// Whether the first line with content has too few cells to be a point.
fn starts_with_count(text: &str) -> bool {
    let first = filled_lines(text.lines().zip(1..)).next();
    first.is_some_and(|line| cells::split(line.content).len() < 3)
}
