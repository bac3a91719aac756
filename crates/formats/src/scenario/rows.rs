//! Rows of numbers that a key gives in place, or by naming a file.

use std::path::Path;

use crate::document::{Node, Value};
use crate::table::foreign::Foreign;
use crate::table::layout::Layout;
use crate::table::{self, Row};
use crate::{InputError, Located, Place, text};

/// One or more rows, from a list or from the file that `node` names. `what` describes the valid
/// values in an error message.
pub fn read(
    node: &Node,
    folder: &Path,
    layout: &Layout,
    what: &str,
) -> Result<Vec<Row>, InputError> {
    if let Value::Text(_) = node.value {
        return read_file(node, folder, layout);
    }
    let Some(count @ 1..) = node.list_length() else { return Err(node.expected(what)) };
    layout.check_rows(count, &node.place)?;
    node.list(what, |row| {
        let width = row.list_length().ok_or_else(|| row.expected(what))?;
        layout.check_width(width, &row.place)?;
        Ok(row.locate(row.list(what, Node::number)?))
    })
}

/// The rows of the file whose path, from `folder`, is the text of `node`.
fn read_file(node: &Node, folder: &Path, layout: &Layout) -> Result<Vec<Row>, InputError> {
    let path = folder.join(node.text()?);
    let text = text::read(&path, layout.max_mebibytes).map_err(|error| {
        if let Some(foreign) = Foreign::of_unreadable(&path) {
            return Place::new(path.display()).error(foreign.message(layout));
        }
        let is_from_system = error.raw_os_error().is_some();
        let hint = if is_from_system { "; give its path from the scenario's folder" } else { "" };
        node.place.error(format!("cannot read {}: {error}{hint}", path.display()))
    })?;
    table::rows(&path, &text, layout)
}

/// The first N numbers of a row, whose layout must require at least N columns.
pub fn leading<const N: usize>(row: Row) -> Located<[f64; N]> {
    Located { value: std::array::from_fn(|column| row.value[column]), place: row.place }
}

/// The lowest and the highest corner of a box.
pub fn region(node: &Node) -> Result<[[f64; 3]; 2], InputError> {
    let [low, high] = node.array("two corners, [[x, y, z], [x, y, z]]", Node::vector)?;
    if low.iter().zip(high).any(|(&low, high)| low > high) {
        return Err(node.place.error(
            "a coordinate of the first corner exceeds the second's; put the lowest corner first",
        ));
    }
    Ok([low, high])
}
