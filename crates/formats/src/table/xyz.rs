//! A shape in the XYZ format: a count, a comment line, and a row `element x y z` for each blob. The
//! comment of extended XYZ names the columns.

use std::ops::RangeInclusive;

use super::cells::{self, DecimalMarks};
use super::count;
use super::layout::BLOBS;
use super::row::{Row, filled_lines};
use crate::{InputError, Located, Place};

/// The numbers that may stand in place of an element's symbol.
const ATOMIC_NUMBERS: RangeInclusive<u8> = 1..=118;

/// The blobs in `text`, which is the content of `file`.
pub fn rows(text: &str, file: &Place) -> Result<Vec<Row>, InputError> {
    let mut lines = text.lines().zip(1..).skip_while(|(line, _)| cells::content(line).is_empty());
    let (first, number) = lines.next().unwrap_or(("", 1));
    let count = count::read(cells::content(first), file.at_line(number), &BLOBS)?;
    let (comment, number) = lines.next().unwrap_or(("", 2));
    let named = named_columns(comment, &file.at_line(number))?;

    let mut rows = Vec::new();
    let mut marks = DecimalMarks::default();
    for line in filled_lines(lines) {
        let place = file.at_line(line.number);
        if rows.len() == count.value {
            return Err(place.error(format!(
                "the count is {}, but more rows follow; correct the count, or keep only one frame",
                count.value
            )));
        }
        let row = cells::split(line.content);
        let chosen = match &named {
            Some(order) => cells::pick(&row, order),
            None => without_element(&row, &place)?.to_vec(),
        };
        BLOBS.check_width(chosen.len(), &place)?;
        let value = marks.read_numbers(&chosen, line.content, &place)?;
        rows.push(Located { value, place });
    }
    marks.check()?;
    count::check(&count, rows.len(), " after the comment line")?;
    Ok(rows)
}

/// The cells of a row after its element. A row of only three numbers needs no element.
fn without_element<'a>(row: &'a [&'a str], place: &Place) -> Result<&'a [&'a str], InputError> {
    if !cells::is_meant_as_number(row[0]) {
        return Ok(&row[1..]);
    }
    if row.len() <= 3 {
        return Ok(row);
    }
    if row[0].parse().is_ok_and(|number| ATOMIC_NUMBERS.contains(&number)) {
        return Ok(&row[1..]);
    }
    Err(place.error(
        "this row starts with no element, so its columns are unclear; write it as `C x y z`, or \
         give the file the extension .vertex",
    ))
}

/// The indices of the cells of x, y, z and any radius, if the comment has an entry such as
/// `Properties=species:S:1:pos:R:3`. Each property there is a name, a type and a number of cells.
fn named_columns(comment: &str, place: &Place) -> Result<Option<Vec<usize>>, InputError> {
    let comment = comment.to_lowercase();
    let Some((_, list)) = comment.split_once("properties=") else { return Ok(None) };
    let parts: Vec<&str> =
        list.split_whitespace().next().unwrap_or_default().trim_matches('"').split(':').collect();
    let mut next = 0;
    let mut position = None;
    let mut radius = None;
    for [name, _, width] in parts.as_chunks().0 {
        let Ok(width) = width.parse::<u8>() else { break };
        match (*name, width) {
            ("pos", 3) => position = Some(next),
            ("radius", 1) => radius = Some(next),
            _ => {}
        }
        next += usize::from(width);
    }
    let first = position.ok_or_else(|| {
        place.error("`Properties` has no `pos:R:3`; add it, or remove `Properties`")
    })?;
    Ok(Some((first..first + 3).chain(radius).collect()))
}
