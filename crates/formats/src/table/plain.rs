//! A table with a row on each line, below any titles, count and header.

use std::iter::Peekable;

use super::cells::{self, DecimalMarks};
use super::count;
use super::layout::Layout;
use super::row::{Row, filled_lines};
use crate::{InputError, Located, Place};

/// Whether a format gives the number of rows before the rows.
#[derive(Clone, Copy, PartialEq)]
pub enum Start {
    WithCount,
    WithoutCount,
}

/// The rows of `text`, which is the content of `file`. There may be none.
pub fn rows(
    text: &str,
    file: &Place,
    layout: &Layout,
    start: Start,
) -> Result<Vec<Row>, InputError> {
    let mut lines = text.lines().zip(1..).peekable();
    let preamble = Preamble::read(&mut lines, file, layout, start)?;
    let lines = filled_lines(lines);

    // Counting first refuses an endless file before any row is stored.
    let found = lines.clone().count();
    if let Some(count) = &preamble.count {
        count::check(count, found, "")?;
    }
    layout.check_rows(found, file)?;

    let Some(first) = lines.clone().next() else { return Ok(Vec::new()) };
    let first_cells = cells::split(first.content);
    if start == Start::WithoutCount && !preamble.has_title && is_pandas_header(&first_cells, text) {
        return Err(file.at_line(first.number).error(
            "this row may be the column numbers that pandas writes as a header; remove it, or if \
             it is data, write 0.0 for its 0",
        ));
    }
    let columns = Columns::new(preamble.header, &first_cells);

    let mut rows = Vec::new();
    let mut marks = DecimalMarks::default();
    for line in lines {
        let place = file.at_line(line.number);
        let chosen = columns.select(cells::split(line.content), &place)?;
        let value = marks.read_numbers(&chosen, line.content, &place)?;
        layout.check_width(value.len(), &place)?;
        rows.push(Located { value, place });
    }
    marks.check()?;
    Ok(rows)
}

/// What the lines above the first row say.
#[derive(Default)]
struct Preamble {
    /// The number of rows, in a format that states it.
    count: Option<Located<usize>>,
    /// The last header that puts the columns in an order of its own.
    header: Option<Header>,
    /// Whether there is a line of text, a header included, that is not a comment.
    has_title: bool,
}

/// A line that names the columns, in another order than the layout's.
struct Header {
    /// For each column of the layout, the index of its cell in a row.
    order: Vec<usize>,
    /// For a header in a comment, the number of its cells. A comment may mention x, y and z without
    /// being a header, so it counts only if the first row has as many cells.
    comment_width: Option<usize>,
}

impl Preamble {
    /// Takes lines, each with its number, from `lines` until the first row is next.
    fn read<'a>(
        lines: &mut Peekable<impl Iterator<Item = (&'a str, usize)>>,
        file: &Place,
        layout: &Layout,
        start: Start,
    ) -> Result<Self, InputError> {
        let mut preamble = Self::default();
        while let Some(&(whole_line, number)) = lines.peek() {
            let line = cells::content(whole_line);
            let place = file.at_line(number);
            let line_cells = cells::split(line);
            let needs_count = start == Start::WithCount && preamble.count.is_none();
            if needs_count && starts_with_number(&line_cells) {
                preamble.count = Some(count::read(line, place, layout)?);
            } else if is_data(&line_cells, layout) {
                if needs_count {
                    // This reports the row that stands where the count should be.
                    count::read(line, place, layout)?;
                }
                break;
            } else if line.is_empty() {
                if let Some(header) = header_in_comment(whole_line, &place, layout) {
                    preamble.header = Some(header);
                }
            } else {
                if let Some(order) = layout.column_order(line, &place)? {
                    preamble.header = Some(Header { order, comment_width: None });
                }
                preamble.has_title = true;
            }
            lines.next();
        }
        Ok(preamble)
    }
}

/// The header in a comment line, which is where NumPy writes it. An unclear one is no error, since
/// the comment may be prose.
fn header_in_comment(line: &str, place: &Place, layout: &Layout) -> Option<Header> {
    let comment = cells::content(line.trim_start_matches(['#', ' ']));
    let order = layout.column_order(comment, place).ok().flatten()?;
    Some(Header { order, comment_width: Some(cells::split(comment).len()) })
}

/// Whether the first cell that is not empty is meant as a number.
fn starts_with_number(cells: &[&str]) -> bool {
    cells.iter().find(|cell| !cell.is_empty()).is_some_and(|cell| cells::is_meant_as_number(cell))
}

/// Whether a line is a row of data, and not a title. A row with a typing error must count as data,
/// or it would be skipped without a message.
fn is_data(cells: &[&str], layout: &Layout) -> bool {
    let filled = cells.iter().filter(|cell| !cell.is_empty()).count();
    let numbers = cells.iter().filter(|cell| cells::is_meant_as_number(cell)).count();
    2 * numbers > filled || (numbers >= 2 && filled <= layout.columns.len())
}

/// Whether the first row is `0 1 2 …` in a file whose `text` has decimal points. That is the header
/// which pandas writes for columns without names.
fn is_pandas_header(first_cells: &[&str], text: &str) -> bool {
    first_cells.len() > 2
        && first_cells.iter().enumerate().all(|(index, cell)| *cell == index.to_string())
        && text.contains('.')
}

/// The rule by which a row's cells become the layout's columns.
enum Columns {
    /// A header gives the `order`, and every row has `width` cells.
    Reordered { order: Vec<usize>, width: usize },
    /// The columns are in the layout's order, after `margin` empty cells.
    InOrder { margin: usize },
}

impl Columns {
    /// The rule that follows from the header, if any, and the cells of the first row.
    fn new(header: Option<Header>, first_cells: &[&str]) -> Self {
        let width = first_cells.len();
        match header.filter(|header| header.comment_width.is_none_or(|cells| cells == width)) {
            Some(header) => Self::Reordered { order: header.order, width },
            None => Self::InOrder {
                margin: first_cells.iter().take_while(|cell| cell.is_empty()).count(),
            },
        }
    }

    /// The cells of a row that hold the layout's columns, in the layout's order.
    fn select<'a>(&self, mut row: Vec<&'a str>, place: &Place) -> Result<Vec<&'a str>, InputError> {
        match *self {
            Self::Reordered { ref order, width } => {
                if row.len() != width {
                    return Err(place.error(format!(
                        "this row has {} cells, but the first has {width}; correct the row",
                        row.len()
                    )));
                }
                Ok(cells::pick(&row, order))
            }
            Self::InOrder { margin } => {
                if row.iter().take(margin).any(|cell| !cell.is_empty()) {
                    return Err(place.error(
                        "the first row starts with an empty cell, and this one does not; fill that \
                         in",
                    ));
                }
                row.drain(..margin.min(row.len()));
                Ok(row)
            }
        }
    }
}
