//! A shape in the XYZ format: a count, a comment line, and a row `element x y z` for each blob. The
//! comment of extended XYZ names the columns.

use std::ops::RangeInclusive;

use super::columns::Columns;
use super::count;
use super::header::{Header, Search, Standing};
use super::layout::BLOBS;
use super::line::{Line, lines};
use super::names::{Label, Meaning, Name};
use super::numbers::is_meant_as_number;
use super::preamble::own_cells;
use super::row::{Row, RowReader};
use super::survey::{FirstColumn, Survey};
use crate::{InputError, Place};

/// The numbers that may stand in place of an element's symbol.
const ATOMIC_NUMBERS: RangeInclusive<u8> = 1..=118;

/// The most cells that `Properties` may name.
const MAX_CELLS: usize = 64;

/// The blobs in `text`, which is the content of `file`.
pub fn rows(text: &str, file: &Place) -> Result<Vec<Row>, InputError> {
    let mut lines = lines(text).skip_while(|line| !line.has_content());
    let first = lines.next().unwrap_or(Line { text: "", number: 1 });
    let count = count::read(first.text, file.at_line(first.number), &BLOBS)?;
    let comment = lines.next().unwrap_or(Line { text: "", number: first.number + 1 });
    let lines = lines.filter(Line::has_content);
    if let Some(extra) = lines.clone().nth(count.value) {
        return Err(file.at_line(extra.number).error(format!(
            "the count is {}, but more rows follow; correct the count, or keep only one frame",
            count.value
        )));
    }

    let survey = Survey::new(lines.clone(), &BLOBS);
    let place = file.at_line(comment.number);
    let mut reader = RowReader::new(file, &BLOBS, survey.separator, count.value)?;
    let named = match properties(comment.text, survey, &place)? {
        Some(columns) => Some(columns),
        None => named_in_comment(comment.text, survey, &place)?,
    };
    let has_atomic_numbers = lines.clone().any(|line| {
        let cells = own_cells(line.text);
        cells.filled.len() > BLOBS.required && is_meant_as_number(cells.text(0))
    });
    for line in lines {
        match &named {
            Some(columns) => reader.push(line, columns)?,
            None => reader.push(line, &columns_of(line, has_atomic_numbers, file)?)?,
        }
    }
    let rows = reader.finish()?;
    count::check(&count, rows.len(), " after the comment line")?;
    Ok(rows)
}

/// The columns of a row that no comment names. A row of only three numbers needs no element,
/// unless the file `has_atomic_numbers`, of which its first number may be one.
fn columns_of(line: Line, has_atomic_numbers: bool, file: &Place) -> Result<Columns, InputError> {
    let cells = own_cells(line.text);
    let first = cells.text(0);
    let is_atomic_number = first.parse().is_ok_and(|number| ATOMIC_NUMBERS.contains(&number));
    let place = file.at_line(line.number);
    if !is_meant_as_number(first) || (is_atomic_number && has_atomic_numbers) {
        let numbers = cells.filled.len().saturating_sub(1);
        BLOBS.check_width(numbers, &place)?;
        Ok(Columns::in_order(&BLOBS, 0).after_labels(1))
    } else if cells.filled.len() <= BLOBS.required {
        Ok(Columns::in_order(&BLOBS, 0))
    } else {
        Err(place.error(
            "this row starts with no element, so its columns are unclear; write it as `C x y z`, or \
             give the file the extension .vertex",
        ))
    }
}

/// The columns, if the comment is a header that gives others than the usual ones. It may name the
/// column of elements, or leave it out.
fn named_in_comment(
    comment: &str,
    survey: Survey,
    place: &Place,
) -> Result<Option<Columns>, InputError> {
    let find = |survey| {
        let search = Search { layout: &BLOBS, survey, place, standing: Standing::Comment };
        search.find(comment).map(|Header { columns, .. }| columns)
    };
    let has_symbols = survey.first_column == FirstColumn::Text;
    let of_all = find(Survey { first_column: FirstColumn::Numbers, ..survey });
    let is_whole =
        |columns: &Columns| columns.is_leading_label(0) || (!has_symbols && columns.names_all);
    let columns = match of_all {
        Some(Ok(columns)) if is_whole(&columns) => return Ok(Some(columns)),
        _ if survey.width <= BLOBS.required => of_all,
        _ => match find(survey.without_first_column()) {
            Some(columns) => Some(columns.map(|columns| columns.after_labels(1))),
            None => of_all.filter(Result::is_err),
        },
    };
    Ok(columns.transpose()?.filter(|columns| !columns.keeps_order() || columns.has_diameter()))
}

/// The columns, if the comment has an entry such as `Properties=species:S:1:pos:R:3`. Each property
/// there is a name, a type and a number of cells. The format lets a reader skip any property.
fn properties(comment: &str, survey: Survey, place: &Place) -> Result<Option<Columns>, InputError> {
    let comment = comment.to_lowercase();
    let Some((_, list)) = comment.split_once("properties=") else { return Ok(None) };
    let list = list.split_whitespace().next().unwrap_or_default().trim_matches('"');
    let parts: Vec<&str> = list.split(':').take(3 * MAX_CELLS).collect();
    let mut names = Vec::new();
    for [property, _, width] in parts.as_chunks().0 {
        let Ok(width) = width.parse::<u8>() else { break };
        match (*property, width) {
            ("pos", 3) => names.extend(["x", "y", "z"].map(|axis| Name::new(axis, &BLOBS))),
            ("radius" | "radii" | "diameter", 1) => names.push(Name::new(property, &BLOBS)),
            _ => {
                let skipped =
                    Name { meaning: Meaning::Label(Label::Number), ..Name::new("", &BLOBS) };
                names.extend(std::iter::repeat_n(skipped, width.into()));
            }
        }
    }
    if !names.iter().any(|name| name.meaning == Meaning::Column(0)) {
        return Err(place.error("`Properties` has no `pos:R:3`; add it, or remove `Properties`"));
    }
    // Rows may go on past the properties, or stop before those that are not needed.
    let needed = names.iter().rposition(|name| !name.meaning.is_label()).map_or(0, |last| last + 1);
    names.resize(survey.width.max(needed), Name::new("", &BLOBS));
    Columns::named(&names, &BLOBS, place).map(Some)
}
