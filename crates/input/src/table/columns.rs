//! Which cell of a row holds each of a layout's columns.

use super::cells::{self, Cells, Separator};
use super::layout::{BLOBS, Layout};
use super::names::{Label, Meaning, Name};
use super::numbers::{is_meant_as_number, is_number};
use super::spelling::Unit;
use crate::text::excerpt;
use crate::{InputError, Place};

/// The meaning of each cell of a table's rows.
#[derive(Clone)]
pub struct Columns {
    /// The number of cells before the first meaning, which must be empty.
    margin: usize,
    /// For each further cell, a column of the layout or a label.
    meanings: Vec<Meaning>,
    /// For each column of the layout that the table has, the index of its cell.
    order: Vec<usize>,
    /// Whether a header names every column of the layout, even the optional one.
    pub names_all: bool,
}

impl Columns {
    /// The layout's own order, after `margin` empty cells.
    pub fn in_order(layout: &Layout, margin: usize) -> Self {
        let count = layout.columns.len();
        let meanings = (0..count).map(Meaning::Column).collect();
        Self { margin, meanings, order: (margin..margin + count).collect(), names_all: false }
    }

    /// The columns that the header at `place` gives these `names`. Each must be understood.
    pub fn named(names: &[Name], layout: &Layout, place: &Place) -> Result<Self, InputError> {
        if let Some(problem) = problem_with(names, layout) {
            return Err(place.error(format!(
                "{problem}. The names that we know are {}, and labels such as id, type, name and \
                 notes. If this line is not a header, reword it",
                layout.columns.join(", ")
            )));
        }
        let of_vector = names.iter().filter(|name| name.meaning.column().is_some());
        check_units(of_vector.filter_map(|name| name.unit), place)?;

        let mut meanings: Vec<_> = names.iter().map(|name| name.meaning).collect();
        let names_all =
            meanings.iter().filter(|cell| !cell.is_label()).count() == layout.columns.len();
        if !names_all && !meanings.iter().any(|cell| cell.is_label()) {
            // A header `x y z` leaves room for radii after it, as no header does.
            meanings.push(Meaning::Column(layout.required));
        }
        let find = |column| meanings.iter().position(|meaning| meaning.column() == Some(column));
        let order = (0..layout.columns.len()).map_while(find).collect();
        Ok(Self { margin: 0, meanings, order, names_all })
    }

    /// Puts `count` columns of labels before the others.
    pub fn after_labels(mut self, count: usize) -> Self {
        self.meanings.splice(..0, std::iter::repeat_n(Meaning::Label(Label::Number), count));
        self.order.iter_mut().for_each(|index| *index += count);
        self
    }

    /// Whether both give the same numbers for any row that they can both read.
    pub fn agrees_with(&self, other: &Self) -> bool {
        self.order.iter().zip(&other.order).all(|(ours, theirs)| ours == theirs)
            && (self.has_diameter() == other.has_diameter())
    }

    /// Whether the cells that have the layout's columns are in the layout's order.
    pub fn keeps_order(&self) -> bool {
        self.order.is_sorted()
    }

    /// Whether the last of the layout's columns is given as twice its value.
    pub fn has_diameter(&self) -> bool {
        self.meanings.contains(&Meaning::Diameter)
    }

    /// The index and the kind of each cell that is a label.
    pub fn labels(&self) -> impl Iterator<Item = (usize, Label)> {
        (self.margin..).zip(&self.meanings).filter_map(|(index, meaning)| {
            if let Meaning::Label(label) = meaning { Some((index, *label)) } else { None }
        })
    }

    /// Whether the cell at `index` is a label that has numbers after it.
    pub fn is_leading_label(&self, index: usize) -> bool {
        self.labels().any(|(label, _)| label == index)
            && self.order.iter().any(|&cell| cell > index)
    }

    /// The cells of a row. One that has only numbers may have another separator than the file's,
    /// as after pasting, since it can be read in only one way.
    pub fn split<'a>(&self, line: &'a str, separator: Separator, layout: &Layout) -> Cells<'a> {
        let cells = cells::split_with_labels(line, separator, |index| self.is_leading_label(index));
        let is_whole = |text: &str| {
            let has_separator =
                text.contains([' ', '\t', ';', '|']) || text.matches(',').count() > 1;
            !text.is_empty() && !has_separator && !text.starts_with(',') && !text.ends_with(',')
        };
        if self.order[..layout.required].iter().all(|&index| is_whole(cells.text(index))) {
            return cells;
        }
        let own = cells::split(line, Separator::of_line(line));
        let is_fixed = self.names_all || self.labels().next().is_some();
        let least = if is_fixed { self.meanings.len() } else { layout.required };
        let has_only_numbers = own.filled.iter().all(|cell| is_number(cell.text));
        if has_only_numbers && own.filled.len() >= least { own } else { cells }
    }

    /// How many of the layout's columns hold something that is meant as a number.
    pub fn count_numbers(&self, cells: &Cells) -> usize {
        self.order.iter().filter(|&&index| is_meant_as_number(cells.text(index))).count()
    }

    /// The cells of the row at `place` that hold the layout's columns, in the layout's order.
    pub fn select<'a>(
        &self,
        cells: &Cells<'a>,
        layout: &Layout,
        place: &Place,
    ) -> Result<Vec<&'a str>, InputError> {
        if cells.margin() < self.margin {
            return Err(place.error(
                "the first row starts with an empty cell, and this one does not; fill that in",
            ));
        }
        if self.labels().next().is_some() {
            self.check_cell_count(cells, place)?;
        } else {
            let given = cells.filled.iter().skip(self.margin);
            // A word among the numbers is a more likely fault than their count.
            if given.clone().all(|cell| is_meant_as_number(cell.text)) {
                layout.check_width(given.count(), place)?;
            } else if given.clone().count() > self.order.len() {
                return Ok(given.map(|cell| cell.text).collect());
            }
        }
        let mut chosen: Vec<_> = self.order.iter().map(|&index| cells.text(index)).collect();
        if chosen.len() > layout.required && chosen.last() == Some(&"") {
            chosen.pop();
        }
        Ok(chosen)
    }

    /// Checks that a row has a cell for each name, since otherwise its numbers may have moved.
    fn check_cell_count(&self, cells: &Cells, place: &Place) -> Result<(), InputError> {
        let named = self.meanings.len();
        let found = cells.filled.len();
        let is_text = |meaning: &&Meaning| **meaning == Meaning::Label(Label::Text);
        let notes = self.meanings.iter().rev().take_while(is_text).count();
        let has_unnamed_radius =
            !self.names_all && self.meanings.last() == Some(&Meaning::Column(BLOBS.required));
        let may_be_absent = notes + usize::from(has_unnamed_radius);
        // White space also parts the words of a note at the end of a row.
        let ends_in_words = notes > 0 && !is_meant_as_number(cells.text(named - 1));
        if found.max(cells.padded_len) + may_be_absent >= named && (found <= named || ends_in_words)
        {
            return Ok(());
        }
        Err(place.error(format!(
            "this row has {found} cells, but the header names {named}; correct the row, and put a \
             label in quotes if it has a space or a separator"
        )))
    }
}

/// Why `names` cannot be the header of a table with this layout, with the remedy.
fn problem_with(names: &[Name], layout: &Layout) -> Option<String> {
    let unknown: Vec<_> = names.iter().filter(|name| !name.meaning.is_understood()).collect();
    if !unknown.is_empty() {
        let quoted: Vec<_> =
            unknown.iter().map(|name| format!("`{}`", excerpt(&name.text))).collect();
        let remedy = remedy_for(&unknown, layout);
        return Some(format!("the meaning of {} is unclear; {remedy}", quoted.join(", ")));
    }
    (0..layout.columns.len()).find_map(|column| {
        let mut given = names.iter().filter(|name| name.meaning.column() == Some(column));
        match (given.next(), given.next()) {
            (None, _) if column < layout.required => {
                Some(format!("this header has no column {}; add it", layout.columns[column]))
            }
            (Some(first), Some(second)) => Some(format!(
                "`{}` and `{}` name the same column; remove or rename one",
                excerpt(&first.text),
                excerpt(&second.text)
            )),
            (None | Some(_), None | Some(_)) => None,
        }
    })
}

fn remedy_for(unknown: &[&Name], layout: &Layout) -> &'static str {
    let has_angle = unknown.iter().any(|name| name.meaning == Meaning::Angle);
    if has_angle && layout.has_quaternion() {
        "angles have many conventions, so convert them to a quaternion"
    } else if has_angle {
        "angles have many conventions, so convert them to Cartesian components"
    } else if unknown.iter().any(|name| name.key == "xs") {
        "LAMMPS scales these by its box, so dump xu yu zu instead"
    } else if layout.has_quaternion() && unknown.iter().any(|name| name.key.ends_with('4')) {
        "the scalar part of a quaternion may come first or last, so call it qw"
    } else {
        "rename or remove each such column"
    }
}

/// Checks that the `units` of one table need no conversion between them.
pub fn check_units(units: impl Iterator<Item = Unit>, place: &Place) -> Result<(), InputError> {
    let mut length = None;
    for unit in units {
        match unit {
            Unit::Length(this) if *length.get_or_insert(this) != this => {
                return Err(place.error(format!(
                    "the columns are in {} and in {this}, and units are not converted; give all in \
                     the scenario's unit",
                    length.unwrap_or_default()
                )));
            }
            Unit::OtherAngle => {
                return Err(place.error("units are not converted; give angles in radians"));
            }
            Unit::Length(_) | Unit::Radians => {}
        }
    }
    Ok(())
}
