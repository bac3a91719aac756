//! What the labels of a table tell of rows that do not belong in it.

use super::cells::Cells;
use super::columns::Columns;
use super::names::Label;
use super::numbers::{is_number, value_of};
use super::spelling::words;
use crate::text::excerpt;
use crate::{InputError, Located, Place};

/// The labels of a row that a spreadsheet or pandas adds below the data.
#[rustfmt::skip]
const SUMMARIES: &[&str] = &[
    "total", "totals", "subtotal", "sum", "sums", "mean", "average", "avg", "median", "std", "stdev", "summe",
    "gesamt", "ergebnis", "mittelwert", "somme", "moyenne", "totale", "suma", "σ", "合计", "合計",
];

/// The relative error of a total whose digits a spreadsheet has rounded.
const TOTAL_TOLERANCE: f64 = 1e-3;

/// A check of the labels of all rows, one after another.
#[derive(Default)]
pub struct LabelCheck<'a> {
    /// The step or the time in the first row, for each column that gives one.
    frame: Vec<&'a str>,
    /// The kinds of the first label in the rows before the latest.
    earlier_kinds: Vec<Kind>,
    /// The kind of the first label in the latest row.
    latest_kind: Option<Kind>,
}

/// What a label is made of.
#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Empty,
    Number,
    Text,
}

impl<'a> LabelCheck<'a> {
    /// Refuses the row at `place` if it sums up the others, or is from another frame than they.
    pub fn check_row(
        &mut self,
        cells: &Cells<'a>,
        columns: &Columns,
        place: &Place,
    ) -> Result<(), InputError> {
        let mut frame_columns = 0;
        for (index, label) in columns.labels() {
            let text = cells.text(index);
            if is_summary(text, columns.is_leading_label(index)) {
                return Err(summary_error(&format!("`{}`", excerpt(text)), place));
            }
            if label == Label::Frame {
                self.check_frame(frame_columns, text, place)?;
                frame_columns += 1;
            }
        }
        if let Some((index, _)) =
            columns.labels().find(|&(index, _)| columns.is_leading_label(index))
        {
            let kind = match cells.text(index) {
                "" => Kind::Empty,
                text if is_number(text) => Kind::Number,
                _ => Kind::Text,
            };
            let earlier = self.latest_kind.replace(kind);
            self.earlier_kinds.extend(earlier.filter(|kind| !self.earlier_kinds.contains(kind)));
        }
        Ok(())
    }

    fn check_frame(
        &mut self,
        column: usize,
        text: &'a str,
        place: &Place,
    ) -> Result<(), InputError> {
        match self.frame.get(column) {
            None => self.frame.push(text),
            Some(&first)
                if first == text || (is_number(text) && value_of(first) == value_of(text)) => {}
            Some(first) => {
                return Err(place.error(format!(
                    "this row is from another frame than the first, with `{}` for `{}`; keep one \
                     frame, or remove the column of steps or times",
                    excerpt(text),
                    excerpt(first)
                )));
            }
        }
        Ok(())
    }

    /// Refuses a last row that holds the sums or the means of the others, if its label is unlike
    /// theirs. The sums alone prove nothing, since the last corner of a square has them too.
    pub fn check_last(&self, rows: &[Located<Vec<f64>>]) -> Result<(), InputError> {
        let Some((last, others)) = rows.split_last() else { return Ok(()) };
        if others.len() < 2
            || self.latest_kind.is_none_or(|kind| self.earlier_kinds.contains(&kind))
        {
            return Ok(());
        }
        let is_sum_over = |divisor: usize| {
            last.value.iter().enumerate().take(3).all(|(column, &value)| {
                let sum: f64 = others.iter().map(|row| row.value[column]).sum();
                (sum / divisor as f64 - value).abs() <= TOTAL_TOLERANCE * value.abs()
            })
        };
        let is_zero = last.value[..3] == [0.0; 3];
        if !is_zero && (is_sum_over(1) || is_sum_over(others.len())) {
            return Err(summary_error("the last row", &last.place));
        }
        Ok(())
    }
}

/// Whether a label marks a summary. In a note after the numbers, the word must stand alone.
fn is_summary(label: &str, is_leading: bool) -> bool {
    let is_summary_word = |word: &str| {
        !word.starts_with(|c: char| c.is_ascii_digit())
            && SUMMARIES.contains(&&word.to_lowercase()[..])
    };
    let mut words = words(label);
    if is_leading {
        words.any(is_summary_word)
    } else {
        words.next().is_some_and(is_summary_word) && words.next().is_none()
    }
}

fn summary_error(what: &str, place: &Place) -> InputError {
    place.error(format!(
        "{what} seems to sum up the other rows; remove the row, or if it is data, give it another label"
    ))
}
