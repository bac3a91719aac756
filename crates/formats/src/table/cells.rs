//! The cells of a line, and the numbers in them.

use crate::text::excerpt;
use crate::{InputError, Located, Place};

/// The greatest size of any number in the input. No physical value comes near it in any units, and
/// products of several such numbers stay finite.
pub const LARGEST: f64 = 1e30;

/// The most cells that a line is split into, so that a line of any length takes little memory.
const MAX_CELLS: usize = 64;

/// What spreadsheets write for a formula that failed.
const FORMULA_ERRORS: &[&str] =
    &["#N/A", "#NV", "#DIV/0!", "#VALUE!", "#WERT!", "#REF!", "#NAME?", "#NUM!", "#NULL!"];
/// What programs and people write where they have no number.
const MISSING_VALUES: &[&str] = &["nan", "inf", "infinity", "na", "n/a", "null", "none", "?", ""];

/// A line without its comment, and without the empty cells that spreadsheets pad it with.
pub fn content(line: &str) -> &str {
    let (data, comment) = line.split_at(line.find('#').unwrap_or(line.len()));
    // Taking a failed formula for a comment would drop its row without a message.
    let failed = FORMULA_ERRORS.iter().any(|failure| comment.starts_with(failure));
    let mut rest = if failed { line } else { data }.trim();
    loop {
        rest = rest.trim_end_matches(|c: char| c.is_whitespace() || ",;|".contains(c));
        match rest.strip_suffix("\"\"") {
            Some(shorter) => rest = shorter,
            // A spreadsheet puts a comment that has a comma in quotes.
            None => return if rest == "\"" { "" } else { rest },
        }
    }
}

/// The cells of a line, without their quotes.
///
/// A line has only one kind of separator, so that a decimal comma never makes a column. It is the
/// first of these that the line has: a semicolon, a bar, a comma that is no decimal mark, white
/// space.
pub fn split(line: &str) -> Vec<&str> {
    let words = || line.split_whitespace().take(MAX_CELLS);
    let has_decimal_commas = || {
        words().count() >= 3
            && words().all(|word| {
                !word.ends_with(',') && !word.starts_with(',') && word.matches(',').count() < 2
            })
    };
    let separator = [';', '|']
        .into_iter()
        .find(|&c| line.contains(c))
        .or((line.contains(',') && !has_decimal_commas()).then_some(','));
    let Some(separator) = separator else { return words().map(unquoted).collect() };
    let mut quoted = false;
    let ends_cell = move |c: char| {
        quoted ^= c == '"';
        c == separator && !quoted
    };
    line.splitn(MAX_CELLS, ends_cell).map(unquoted).collect()
}

/// The cells of `row` at the indices in `order`. A cell past the row's end is empty.
pub fn pick<'a>(row: &[&'a str], order: &[usize]) -> Vec<&'a str> {
    order.iter().map(|&index| row.get(index).copied().unwrap_or_default()).collect()
}

fn unquoted(cell: &str) -> &str {
    cell.trim().trim_matches(['"', '\'']).trim()
}

/// Whether a cell is meant as a number, well written or not.
pub fn is_meant_as_number(cell: &str) -> bool {
    let unsigned = cell.trim_start_matches(['+', '-', '−', '.', ',', '*']);
    let is_missing = MISSING_VALUES.iter().any(|word| unsigned.eq_ignore_ascii_case(word))
        && !cell.starts_with("--");
    unsigned.starts_with(|c: char| c.is_ascii_digit() || c == '#')
        || (is_missing && !cell.is_empty())
}

/// A finite number with either decimal mark, and with an exponent as C or Fortran write it.
pub fn number(cell: &str, place: &Place) -> Result<f64, InputError> {
    let problem = match cell.parse().ok().or_else(|| in_plain_form(cell).parse::<f64>().ok()) {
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
    let mut plain = cell.replace(['d', 'D'], "e").replace(',', ".").replace('−', "-");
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
    /// or its line has semicolons between the cells.
    comma_is_decimal: bool,
}

impl DecimalMarks {
    /// Reads the numbers in `cells`, which are from `line`, and records their marks.
    pub fn read_numbers(
        &mut self,
        cells: &[&str],
        line: &str,
        place: &Place,
    ) -> Result<Vec<f64>, InputError> {
        for cell in cells {
            self.record(cell, line, place);
        }
        cells.iter().map(|cell| number(cell, place)).collect()
    }

    fn record(&mut self, cell: &str, line: &str, place: &Place) {
        self.has_point |= cell.contains('.');
        if let Some((whole, rest)) = cell.split_once(',') {
            let whole = whole.trim_start_matches(['+', '-', '−']);
            let may_be_thousands =
                rest.len() == 3 && (1..=3).contains(&whole.len()) && !whole.starts_with('0');
            self.comma_is_decimal |= !may_be_thousands || line.contains(';');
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
