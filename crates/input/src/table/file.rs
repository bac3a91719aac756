//! Picks the reader of a table by its file's extension and content.

use std::path::Path;

use super::foreign::Foreign;
use super::layout::Layout;
use super::line::{Line, lines};
use super::plain::{self, Start};
use super::preamble::own_cells;
use super::row::Row;
use super::{lammps, xyz};
use crate::{InputError, Place};

/// The rows of `text`, the content of the file at `path`. There is at least one, and each has a
/// width that `layout` allows.
pub fn rows(path: &Path, text: &str, layout: &Layout) -> Result<Vec<Row>, InputError> {
    let file = Place::new(path.display());
    if let Some(foreign) = Foreign::marked_in(text) {
        return Err(file.error(foreign.message(layout)));
    }
    rows_by_format(path, text, &file, layout).map_err(|error| {
        Foreign::guess(path, text).map_or(error, |foreign| file.error(foreign.message(layout)))
    })
}

fn rows_by_format(
    path: &Path,
    text: &str,
    file: &Place,
    layout: &Layout,
) -> Result<Vec<Row>, InputError> {
    let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
    let rows = match &extension[..] {
        _ if lammps::is_dump(text) => lammps::rows(text, file, layout)?,
        // Scanners also give this extension to plain lists of points, which have no count.
        "xyz" if layout.is_shape() && starts_with_count(text) => xyz::rows(text, file)?,
        "vertex" | "clones" | "slip" => plain::rows(text, file, layout, Start::WithCount)?,
        _ => plain::rows(text, file, layout, Start::WithoutCount)?,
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
    let first = lines(text).find(Line::has_content);
    first.is_some_and(|line| own_cells(line.text).filled.len() < 3)
}
