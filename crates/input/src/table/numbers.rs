//! The numbers in cells, as programs and people write them.

use super::cells::Separator;
use crate::text::excerpt;
use crate::{InputError, Located, Place};

/// The greatest size of any number in the input. No physical value comes near it in any units, and
/// products of several such numbers stay finite.
pub const LARGEST: f64 = 1e30;

/// What programs and people write where they have no number.
const MISSING_VALUES: &[&str] = &["nan", "inf", "infinity", "na", "n/a", "null", "none", "?", ""];

/// The minus sign of typography, and the dash that word processors put in its place.
const MINUS_SIGNS: [char; 2] = ['−', '–'];

/// Whether a cell is a well-written number. A comma at either end is a separator, and no decimal
/// mark.
pub fn is_number(cell: &str) -> bool {
    !cell.starts_with(',') && !cell.ends_with(',') && value_of(cell).is_some()
}

/// Whether a cell is meant as a number, well written or not. A date or a time of day is not.
pub fn is_meant_as_number(cell: &str) -> bool {
    let unsigned = cell.trim_start_matches(|c| "+-.,*".contains(c) || MINUS_SIGNS.contains(&c));
    let is_missing = MISSING_VALUES.iter().any(|word| unsigned.eq_ignore_ascii_case(word))
        && !cell.starts_with("--");
    (unsigned.starts_with(|c: char| c.is_ascii_digit() || c == '#') && !is_date_or_time(cell))
        || (is_missing && !cell.is_empty())
}

/// Whether a cell starts as `2024-01-15`, `15/1/24` or `12:30` do.
fn is_date_or_time(cell: &str) -> bool {
    let is_digits = |part: &str| !part.is_empty() && part.bytes().all(|c| c.is_ascii_digit());
    let starts_with_fields = |mark: char, fields: usize| {
        let mut parts = cell.split(mark);
        parts.by_ref().take(fields - 1).all(is_digits)
            && parts.next().is_some_and(|last| last.starts_with(|c: char| c.is_ascii_digit()))
    };
    starts_with_fields('-', 3) || starts_with_fields('/', 3) || starts_with_fields(':', 2)
}

/// The value of a cell, which may be infinite or NaN.
pub fn value_of(cell: &str) -> Option<f64> {
    cell.parse().ok().or_else(|| in_plain_form(cell).parse().ok())
}

/// A finite number with either decimal mark, and with an exponent as C or Fortran write it.
pub fn number(cell: &str, place: &Place) -> Result<f64, InputError> {
    let problem = match value_of(cell) {
        Some(value) if value.abs() <= LARGEST => return Ok(value),
        Some(_) => "is not a finite number up to 1e30; correct it",
        None if cell.contains(char::REPLACEMENT_CHARACTER) => {
            "has a character in a legacy encoding; remove it, or save the file as UTF-8"
        }
        None if cell.is_empty() => {
            return Err(place.error("this row has an empty cell; fill it in"));
        }
        None => {
            "is not a number; write it without a unit or a thousands separator, part all columns \
             in one way, and start any other text with #"
        }
    };
    Err(place.error(format!("`{}` {problem}", excerpt(cell))))
}

/// Rewrites a decimal comma, a typographic minus and a Fortran exponent as Rust parses them.
fn in_plain_form(cell: &str) -> String {
    let mut plain = cell.replace(['d', 'D'], "e").replace(',', ".").replace(MINUS_SIGNS, "-");
    // Fortran drops the letter from an exponent of three digits.
    if let [.., b'0'..=b'9', b'+' | b'-', b'0'..=b'9', b'0'..=b'9', b'0'..=b'9'] = plain.as_bytes()
        && plain.contains('.')
    {
        plain.insert(plain.len() - 4, 'e');
    }
    plain
}

/// The points and commas seen in a file's numbers, which tell whether a comma is a decimal mark or
/// may be a thousands separator.
#[derive(Default)]
pub struct DecimalMarks {
    /// Whether any number has a point.
    has_point: bool,
    /// The first number with a comma.
    first_comma: Option<Located<String>>,
    /// Whether any comma is certainly a decimal mark: it cannot separate thousands, as in `0,125`,
    /// or its file has semicolons between the cells.
    comma_is_decimal: bool,
}

impl DecimalMarks {
    /// Reads the numbers in `cells`, which `separator` parted, and records their marks.
    pub fn read_numbers(
        &mut self,
        cells: &[&str],
        separator: Separator,
        place: &Place,
    ) -> Result<Vec<f64>, InputError> {
        let mut numbers = Vec::with_capacity(cells.len());
        for cell in cells {
            self.record(cell, separator, place);
            numbers.push(number(cell, place)?);
        }
        Ok(numbers)
    }

    fn record(&mut self, cell: &str, separator: Separator, place: &Place) {
        self.has_point |= cell.contains('.');
        if let Some((whole, rest)) = cell.split_once(',') {
            let whole = whole.trim_start_matches(['+', '-']).trim_start_matches(MINUS_SIGNS);
            let may_be_thousands =
                rest.len() == 3 && (1..=3).contains(&whole.len()) && !whole.starts_with('0');
            self.comma_is_decimal |= !may_be_thousands || separator == Separator::Semicolon;
            self.first_comma
                .get_or_insert_with(|| Located { value: excerpt(cell), place: place.clone() });
        }
    }

    /// Refuses a file in which a comma may be a thousands separator.
    pub fn check(self) -> Result<(), InputError> {
        let Some(Located { value: cell, place }) = self.first_comma else { return Ok(()) };
        if self.comma_is_decimal && !self.has_point {
            return Ok(());
        }
        let reason = if self.has_point { ", since other numbers have a point" } else { "" };
        Err(place.error(format!(
            "the comma in `{cell}` may be a decimal mark or a thousands separator{reason}; write \
             all decimals with a point, and no thousands separators"
        )))
    }
}
