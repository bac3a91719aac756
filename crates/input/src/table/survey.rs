//! What a look over a file's rows tells, before any header is read: their separator and their width.

use std::collections::HashSet;

use super::cells::{self, Cells, Separator};
use super::layout::Layout;
use super::line::Line;
use super::numbers::{is_meant_as_number, is_number, value_of};

/// The most lines that are looked at.
const MAX_LINES: usize = 1000;

/// The form of a file's rows.
#[derive(Clone, Copy)]
pub struct Survey {
    /// The separator of the whole file.
    pub separator: Separator,
    /// The most common number of cells in a row, without the empty ones at its end.
    pub width: usize,
    /// The greatest number of cells in a row, with the empty ones at its end.
    pub padded_width: usize,
    /// The number of empty cells with which every row starts.
    pub margin: usize,
    pub first_column: FirstColumn,
}

/// The evidence on whether the first cell of each row is the row's name, which R and pandas may
/// leave out of a header.
#[derive(Clone, Copy, PartialEq)]
pub enum FirstColumn {
    /// The cells are in quotes, unlike the numbers.
    Quoted,
    /// The cells are no numbers.
    Text,
    /// The cells count up from 0 or 1, and the last column cannot be one of radii.
    Counting,
    /// The cells are no whole numbers that differ, and the last column has one value, as radii do.
    Coordinates,
    /// The cells may be data.
    Numbers,
}

impl Survey {
    /// Looks at the first of `lines`, which may include titles and comments.
    pub fn new<'a>(lines: impl Iterator<Item = Line<'a>> + Clone, layout: &Layout) -> Self {
        let texts = |keep: fn(&Line<'a>) -> bool| -> Vec<&'a str> {
            lines.clone().filter(keep).take(MAX_LINES).map(|line| line.text).collect()
        };
        let mut sample = Sample::best(&texts(Line::has_content), layout);
        if sample.rows.is_empty() {
            // Every row may start with a label such as `#1`.
            sample = Sample::best(&texts(|line| !line.is_blank()), layout);
        }
        let all_texts = || lines.clone().take(MAX_LINES).map(|line| line.text);
        if sample.separator == Separator::Tab && !sample.needs_single_tabs(all_texts()) {
            sample = Sample::new(&texts(Line::has_content), Separator::Spaces, layout);
        }
        let padded_widths = sample.rows.iter().map(|row| row.padded_len.max(row.filled.len()));
        Self {
            separator: sample.separator,
            width: sample.width(),
            padded_width: padded_widths.max().unwrap_or(0),
            margin: sample.rows.iter().map(Cells::margin).min().unwrap_or(0),
            first_column: sample.first_column(layout),
        }
    }

    /// The form of these rows without their first cell.
    pub fn without_first_column(self) -> Self {
        Self {
            width: self.width.saturating_sub(1),
            padded_width: self.padded_width.saturating_sub(1),
            first_column: FirstColumn::Numbers,
            ..self
        }
    }
}

/// The lines that one separator parts into the most numbers, up to as many as a row needs.
struct Sample<'a> {
    separator: Separator,
    rows: Vec<Cells<'a>>,
    /// The numbers that each of the rows has at least.
    numbers: usize,
}

impl<'a> Sample<'a> {
    fn new(lines: &[&'a str], separator: Separator, layout: &Layout) -> Self {
        let numbers_in = |cells: &Cells| {
            cells.texts().filter(|text| is_number(text)).take(layout.required).count()
        };
        let split = |&line: &&'a str| {
            // A `#` that leaves no number before it may be part of a label.
            let has_number = |separator| numbers_in(&cells::split(line, separator)) > 1;
            let has_comment = line.contains('#') && Separator::ALL.into_iter().any(has_number);
            cells::split_with_labels(line, separator, |_| !has_comment)
        };
        let mut rows: Vec<_> = lines.iter().map(split).collect();
        let numbers = rows.iter().map(numbers_in).max().unwrap_or(0);
        rows.retain(|row| numbers > 0 && numbers_in(row) == numbers);
        Self { separator, rows, numbers }
    }

    /// The sample of the first separator that suits most of the lines which any separator suits.
    fn best(lines: &[&'a str], layout: &Layout) -> Self {
        let mut samples =
            Vec::from(Separator::ALL.map(|separator| Self::new(lines, separator, layout)));
        let numbers = samples.iter().map(|sample| sample.numbers).max().unwrap_or(0);
        samples.retain(|sample| sample.numbers == numbers);
        let most_rows = samples.iter().map(|sample| sample.rows.len()).max().unwrap_or(0);
        let index = samples.iter().position(|sample| 2 * sample.rows.len() > most_rows);
        samples.swap_remove(index.unwrap_or(0))
    }

    /// The most common number of filled cells, or the least of several that are as common.
    fn width(&self) -> usize {
        let mut widths: Vec<_> = self.rows.iter().map(|row| row.filled.len()).collect();
        widths.sort_unstable();
        let commonest = widths.chunk_by(|a, b| a == b).rev().max_by_key(|equal| equal.len());
        commonest.map_or(0, |equal| equal[0])
    }

    /// Whether each tab ends a cell, as labels or a header among `lines` show. Otherwise tabs may
    /// be mixed with spaces, or repeated to align the numbers.
    fn needs_single_tabs(&self, mut lines: impl Iterator<Item = &'a str>) -> bool {
        let width = self.width();
        let is_label = |text: &str| !text.split_whitespace().all(is_meant_as_number);
        let is_header = |line: &str| {
            let names = cells::split_with_labels(line, Separator::Tab, |_| true);
            let count = names.margin() + names.texts().count();
            count == names.filled.len() && count >= width && !names.texts().any(is_number)
        };
        self.rows.iter().any(|row| row.texts().any(is_label)) || lines.any(is_header)
    }

    /// Whether the rows look like `x y z radius`, and not like `id x y z`.
    fn has_coordinates_and_radius(&self) -> bool {
        let radius_of = |row: &Cells| value_of(row.text(3)).filter(|&radius| radius > 0.0);
        let Some(radius) = self.rows.first().and_then(radius_of) else { return false };
        let mut ids = HashSet::new();
        let mut is_new_id = |id: f64| id >= 0.0 && id.fract() == 0.0 && ids.insert(id as u64);
        self.rows.iter().all(|row| radius_of(row) == Some(radius))
            && !self.rows.iter().all(|row| value_of(row.text(0)).is_none_or(&mut is_new_id))
    }

    fn first_column(&self, layout: &Layout) -> FirstColumn {
        let rows = || self.rows.iter();
        let has_bare_number =
            |row: &Cells| row.filled.iter().any(|cell| !cell.is_quoted && is_number(cell.text));
        let counts_from =
            |start: usize| rows().zip(start..).all(|(row, index)| row.text(0) == index.to_string());
        let may_end_in_radius =
            |row: &Cells| row.texts().last().and_then(value_of).is_some_and(|radius| radius > 0.0);
        if rows().all(|row| row.filled[0].is_quoted && has_bare_number(row)) {
            FirstColumn::Quoted
        } else if rows().all(|row| !row.text(0).is_empty() && !is_meant_as_number(row.text(0))) {
            FirstColumn::Text
        } else if (counts_from(0) || counts_from(1))
            && !(layout.is_shape() && rows().all(may_end_in_radius))
        {
            FirstColumn::Counting
        } else if layout.is_shape() && self.has_coordinates_and_radius() {
            FirstColumn::Coordinates
        } else {
            FirstColumn::Numbers
        }
    }
}
