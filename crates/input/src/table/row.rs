//! A table's rows, from their lines to their numbers.

use super::cells::Separator;
use super::columns::Columns;
use super::labels::LabelCheck;
use super::layout::Layout;
use super::line::Line;
use super::numbers::DecimalMarks;
use crate::{InputError, Located, Place};

/// The numbers of one row, in the order of its layout's columns.
pub type Row = Located<Vec<f64>>;

/// A reader that gathers the rows of one file.
pub struct RowReader<'a> {
    file: &'a Place,
    layout: &'a Layout,
    separator: Separator,
    rows: Vec<Row>,
    marks: DecimalMarks,
    labels: LabelCheck<'a>,
}

impl<'a> RowReader<'a> {
    /// A reader for `count` rows, if the layout's limit and the memory allow so many.
    pub fn new(
        file: &'a Place,
        layout: &'a Layout,
        separator: Separator,
        count: usize,
    ) -> Result<Self, InputError> {
        layout.check_rows(count, file)?;
        Ok(Self {
            file,
            layout,
            separator,
            rows: Vec::with_capacity(count),
            marks: DecimalMarks::default(),
            labels: LabelCheck::default(),
        })
    }

    /// Reads the next row.
    pub fn push(&mut self, line: Line<'a>, columns: &Columns) -> Result<(), InputError> {
        let place = self.file.at_line(line.number);
        let cells = columns.split(line.text, self.separator, self.layout);
        self.labels.check_row(&cells, columns, &place)?;
        let chosen = columns.select(&cells, self.layout, &place)?;
        let mut value = self.marks.read_numbers(&chosen, self.separator, &place)?;
        self.layout.check_width(value.len(), &place)?;
        if let Some(radius) = value.get_mut(self.layout.required).filter(|_| columns.has_diameter())
        {
            *radius /= 2.0;
        }
        self.rows.push(Located { value, place });
        Ok(())
    }

    /// The rows, once the checks that need all of them have passed.
    pub fn finish(self) -> Result<Vec<Row>, InputError> {
        self.labels.check_last(&self.rows)?;
        self.check_short_rows()?;
        self.marks.check()?;
        Ok(self.rows)
    }

    /// Refuses a row that ends in the radius which longer rows have, since it lacks a coordinate.
    fn check_short_rows(&self) -> Result<(), InputError> {
        let required = self.layout.required;
        let Some(radius) = self.rows.iter().find_map(|row| row.value.get(required)) else {
            return Ok(());
        };
        match self
            .rows
            .iter()
            .find(|row| row.value.len() == required && row.value.last() == Some(radius))
        {
            None => Ok(()),
            Some(row) => Err(row.place.error(format!(
                "this row ends in the radius {radius}, but has one number fewer than others; give \
                 it x, y, z and the radius"
            ))),
        }
    }
}
