//! The number of rows, with which some formats start.

use super::layout::Layout;
use super::numbers;
use crate::text::excerpt;
use crate::{InputError, Located, Place};

/// Reads the count from the first word of `line`, and ignores the rest.
pub fn read(line: &str, place: Place, layout: &Layout) -> Result<Located<usize>, InputError> {
    let first = line
        .split(|c: char| c.is_whitespace() || ",;|\"#".contains(c))
        .find(|word| !word.is_empty())
        .unwrap_or_default();
    let count = match numbers::number(first, &place) {
        Ok(value) if value >= 1.0 && value.fract() == 0.0 => value as usize,
        Ok(_) | Err(_) => {
            return Err(place.error(format!(
                "expected the number of rows, found `{}`; put the count first, or start a comment \
                 with #",
                excerpt(first)
            )));
        }
    };
    layout.check_rows(count, &place)?;
    Ok(Located { value: count, place })
}

/// Checks that the `found` rows are as many as `count` says. `after` continues the words "rows
/// follow" in the error message.
pub fn check(count: &Located<usize>, found: usize, after: &str) -> Result<(), InputError> {
    if count.value == found {
        return Ok(());
    }
    Err(count.place.error(format!(
        "the count is {}, but {found} rows follow{after}; correct the count or the rows",
        count.value
    )))
}
