//! Files of numbers in rows: `.vertex` and `.clones`, which start with a count, and plain tables.

use std::path::Path;

use crate::{InputError, Located, Place};

/// No physical value comes near this in any units, and products of several stay finite.
pub const LARGEST: f64 = 1e30;

/// The rows of `text`, the content of the file at `path`.
pub fn rows(path: &Path, text: &str) -> Result<Vec<Located<Vec<f64>>>, InputError> {
    let file = Place::new(path.display());
    let mut lines = text
        .lines()
        .zip(1..)
        .map(|(line, number)| (content(line), file.at_line(number)))
        .filter(|(line, _)| !line.is_empty());

    let counted = path
        .extension()
        .is_some_and(|given| ["vertex", "clones"].iter().any(|e| given.eq_ignore_ascii_case(e)));
    let count = if counted {
        lines.next().map(|(line, place)| count(line, place)).transpose()?
    } else {
        None
    };
    let rows = lines
        .map(|(line, place)| Ok(Located { value: numbers(line, &place)?, place }))
        .collect::<Result<Vec<_>, _>>()?;

    match count {
        Some(Located { value, place }) if value != rows.len() => Err(place.error(format!(
            "the count is {value}, but {} rows follow; correct the count or the rows",
            rows.len()
        ))),
        _ if rows.is_empty() => {
            Err(file.error("the file has no rows of numbers; give at least one"))
        }
        _ => Ok(rows),
    }
}

fn count(line: &str, place: Place) -> Result<Located<usize>, InputError> {
    let first =
        line.split(|c: char| c.is_whitespace() || c == ',' || c == ';').next().unwrap_or_default();
    match first.parse() {
        Ok(value) => Ok(Located { value, place }),
        Err(_) => Err(place.error(format!(
            "expected the number of rows, found `{}`; put the count first, or start a comment with #",
            excerpt(first)
        ))),
    }
}

fn numbers(line: &str, place: &Place) -> Result<Vec<f64>, InputError> {
    let number =
        |field: &str| {
            match field.trim().trim_matches('"').replace(['d', 'D'], "e").parse::<f64>() {
        Ok(value) if value.abs() <= LARGEST => Ok(value),
        Ok(_) => Err(place
            .error(format!("`{}` is not a finite number up to 1e30; correct it", excerpt(field)))),
        Err(_) => Err(place.error(format!(
            "`{}` is not a number; write decimals with a point, part the columns by spaces or by \
             commas, and start a header or a comment with #",
            excerpt(field)
        ))),
    }
        };
    // One separator only, so that decimal commas between spaces are an error and not more columns.
    if line.contains(';') {
        line.split(';').map(|field| number(&field.replace(',', "."))).collect()
    } else if line.contains(',') {
        line.split(',').map(number).collect()
    } else {
        line.split_whitespace().map(number).collect()
    }
}

/// A line without its comment, and without the empty cells that spreadsheets pad it with.
fn content(line: &str) -> &str {
    let (data, comment) = line.split_once('#').unwrap_or((line, ""));
    // Taking a failed formula for a comment would drop its row unseen.
    let failed = ["N/A", "DIV/0!", "VALUE!", "REF!", "NAME?", "NUM!", "NULL!"]
        .iter()
        .any(|error| comment.starts_with(error));
    if failed { line } else { data }
        .trim_start()
        .trim_end_matches(|c: char| c.is_whitespace() || c == ',' || c == ';')
}

fn excerpt(field: &str) -> String {
    field.trim().chars().take(40).map(|c| if c.is_control() { ' ' } else { c }).collect()
}
