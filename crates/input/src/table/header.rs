//! Tells a header from a title, in a line of its own or in a comment.
//!
//! A line that is half understood must be refused, or its columns would be read in our order. But a
//! title that merely holds a word such as `x` must be skipped. A header differs from a title in
//! that it has a name for each cell of the rows, and no words of prose.

use std::cmp::Reverse;

use super::cells::{self, Separator};
use super::columns::Columns;
use super::layout::Layout;
use super::names::{self, Label, Meaning, Name};
use super::numbers::is_meant_as_number;
use super::prose;
use super::spelling::{CLOSING_BRACKETS, OPENING_BRACKETS, Unit, words};
use super::survey::{FirstColumn, Survey};
use crate::{InputError, Place};

/// The most bytes of a header. A longer line is prose.
const MAX_BYTES: usize = 2000;

/// A line that names the columns.
pub struct Header {
    pub standing: Standing,
    /// The columns, unless some name is not understood.
    pub columns: Result<Columns, InputError>,
}

/// How surely a line is the header, from the least sure.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum Standing {
    /// The line has the separator and the width of the rows, but no name that we know.
    Lookalike,
    /// The names stand within a sentence.
    Mention,
    /// The names are a comment, which is where NumPy writes them.
    Comment,
    /// The names are a line of their own.
    Line,
}

/// The search for a header in the line at `place`, above rows of the surveyed form.
pub struct Search<'a> {
    pub layout: &'a Layout,
    pub survey: Survey,
    pub place: &'a Place,
    /// The standing of a list of names in this line: [`Standing::Comment`] or [`Standing::Line`].
    pub standing: Standing,
}

/// One way to part a line into names.
struct Reading {
    names: Vec<Name>,
    /// Whether the names are parted as a program parts them, which no sentence is.
    is_tabular: bool,
}

/// How a list of names covers the cells of the rows.
#[derive(Clone, Copy, PartialEq)]
enum Fit {
    /// Each name has its cell, after this many cells that have no name.
    After(usize),
    /// The rows are too wide or too narrow.
    None,
}

impl Search<'_> {
    /// The header in `text`, which is the line without the `#` of a comment.
    pub fn find(&self, text: &str) -> Option<Header> {
        // MATLAB, C and Fortran have their own marks for a comment.
        let text = text.trim_start_matches(['#', '%', '/', '!', ' ']);
        let is_row = text.starts_with(|c: char| c.is_ascii_digit() || c == '-')
            && !text.contains(|c: char| c.is_alphabetic() && c != 'e');
        let is_units = || units_in(text, Separator::of_line(text)).is_some();
        if is_row || self.survey.width == 0 || text.len() > MAX_BYTES || is_units() {
            return None;
        }
        let listed = match self.list(text) {
            Some(header) if header.columns.is_ok() => return Some(header),
            unclear => prose::after_lead_in(text).and_then(|rest| self.list(rest)).or(unclear),
        };
        listed.or_else(|| self.mention(text)).or_else(|| self.lookalike(text))
    }

    /// The header, if all of `text` is a list of names.
    fn list(&self, text: &str) -> Option<Header> {
        let Reading { mut names, is_tabular } = self.best_reading(text)?;
        let is_number =
            |name: &Name| !name.meaning.is_understood() && is_meant_as_number(&name.text);
        if names.iter().any(|name| is_number(name) || (!is_tabular && prose::is_prose(name))) {
            return None;
        }
        // Notes that no row has leave no trace in the rows.
        while names.len() > self.survey.padded_width
            && names.last().is_some_and(|name| name.meaning == Meaning::Label(Label::Text))
        {
            names.pop();
        }
        let columns = match self.fit(&names) {
            Fit::After(unnamed) if is_list_of_names(&names, is_tabular) => {
                Columns::named(&names, self.layout, self.place)
                    .map(|named| named.after_labels(unnamed))
            }
            Fit::None if self.misleads(&names) => Err(self.misfit(&names)),
            Fit::After(_) | Fit::None => return None,
        };
        Some(Header { standing: self.standing, columns })
    }

    /// The reading of `text` with the most names of quantities. A header may have another separator
    /// than the rows, as NumPy's has unless its author takes care.
    fn best_reading(&self, text: &str) -> Option<Reading> {
        let text = with_brackets_joined(without_wrapping(text));
        let mut readings = Vec::new();
        for separator in [self.survey.separator].into_iter().chain(Separator::ALL) {
            let cells = self.cells(&text, separator);
            if separator == Separator::Spaces && cells.iter().any(|word| word.ends_with([',', ';']))
            {
                continue;
            }
            let is_tabular = is_tabular(&text, separator);
            let mut add = |cells: &[String]| {
                let names = names::read(cells.iter().map(String::as_str), self.layout);
                readings.push(Reading { names, is_tabular });
            };
            add(&cells);
            if separator == Separator::Spaces {
                add(&self.with_pairs_joined(&cells));
            } else {
                add(&cells.into_iter().filter(|cell| !cell.is_empty()).collect::<Vec<_>>());
            }
        }
        readings.into_iter().min_by_key(|Reading { names, .. }| {
            let quantities = names.iter().filter(|name| name.meaning.is_quantity()).count();
            let unknown = names.iter().filter(|name| name.meaning == Meaning::Unknown).count();
            (Reverse(quantities), self.fit(names) == Fit::None, unknown)
        })
    }

    /// The cells of a header, each with any unit that white space parts from its name.
    fn cells(&self, text: &str, separator: Separator) -> Vec<String> {
        // A `#` within the line starts a comment, unless it stands for "number" in a label.
        let is_label = |index| separator != Separator::Spaces && index + 1 < self.survey.width;
        let mut joined: Vec<String> = Vec::new();
        for cell in cells::split_with_labels(text, separator, is_label).filled {
            let starts_unit = cell.text.starts_with(OPENING_BRACKETS) || cell.text.starts_with('/');
            match joined.last_mut().filter(|_| separator == Separator::Spaces) {
                Some(name) if starts_unit || name.ends_with('/') => name.push_str(cell.text),
                Some(_) | None => joined.push(cell.text.to_owned()),
            }
        }
        joined
    }

    /// The `words` of a header, with each two that make one name joined, as `Particle Type` do.
    fn with_pairs_joined(&self, words: &[String]) -> Vec<String> {
        let is_name = |text: &str| Name::new(text, self.layout).meaning.is_understood();
        let mut joined: Vec<String> = Vec::new();
        for word in words {
            match joined.last_mut() {
                Some(last) if is_name(&format!("{last} {word}")) => {
                    *last = format!("{last} {word}")
                }
                Some(_) | None => joined.push(word.clone()),
            }
        }
        joined
    }

    fn fit(&self, names: &[Name]) -> Fit {
        let Survey { width, padded_width, margin, first_column, separator } = self.survey;
        let count = names.len();
        let starts_with_label = names.first().is_some_and(|name| name.meaning.is_label());
        let ends_in_notes =
            names.last().is_some_and(|name| name.meaning == Meaning::Label(Label::Text));
        let has_row_names = match first_column {
            FirstColumn::Quoted => true,
            FirstColumn::Text => !starts_with_label,
            FirstColumn::Counting => !starts_with_label && self.standing == Standing::Line,
            FirstColumn::Coordinates | FirstColumn::Numbers => false,
        };
        let has_unnamed_radius = self.layout.is_shape()
            && count == self.layout.required
            && names.iter().all(|name| name.meaning.column().is_some());
        // In `blob x y z` above rows with a radius, the first word says what a row is.
        let has_subject = first_column == FirstColumn::Coordinates
            && count == self.layout.columns.len()
            && self.survey.width == count
            && names[0].is_subject();
        if has_subject {
            Fit::None
        } else if margin > 0 && !starts_with_label {
            if count + margin == width { Fit::After(margin) } else { Fit::None }
        } else if count + 1 == width && has_row_names {
            Fit::After(1)
        } else if (width..=padded_width).contains(&count)
            || (count + 1 == width && has_unnamed_radius)
            || (count < width && ends_in_notes && separator == Separator::Spaces)
        {
            Fit::After(0)
        } else {
            Fit::None
        }
    }

    /// Whether `names`, which do not fit the rows, say that our order of the columns is wrong.
    fn misleads(&self, names: &[Name]) -> bool {
        let columns: Vec<_> = names.iter().filter_map(|name| name.meaning.column()).collect();
        let is_in_place = |(index, name): (usize, &Name)| {
            name.meaning.column().is_none_or(|column| column == index)
        };
        if columns.len() < 3 {
            false
        } else if self.standing == Standing::Line {
            !names.iter().enumerate().all(is_in_place)
        } else {
            // A comment such as `blob x y z` may well start with what a row stands for.
            names.iter().all(|name| name.meaning.is_understood()) && !columns.is_sorted()
        }
    }

    fn misfit(&self, names: &[Name]) -> InputError {
        Columns::named(names, self.layout, self.place).err().unwrap_or_else(|| {
            self.place.error(format!(
                "this header names {} columns, but the rows have {}; name each column, and put a \
                 label in quotes if it has a space or a separator",
                names.len(),
                self.survey.width
            ))
        })
    }

    /// The header within a sentence, as in `z y x of each blob`.
    fn mention(&self, text: &str) -> Option<Header> {
        let announced = prose::after_lead_in(text);
        let width = self.survey.width - self.survey.margin;
        let run = prose::run_of_names(announced.unwrap_or(text), width, self.layout)?;
        let columns = match Columns::named(&run.names, self.layout, self.place) {
            // Three axes in another order may as well be those of a rotation or of a symmetry.
            Ok(columns) if !columns.keeps_order() && !run.is_first && width <= 3 => {
                Err(self.place.error(
                    "this line may give the order of the columns; keep only their names in it, or \
                     if it does not, reword it",
                ))
            }
            Ok(columns) => Ok(columns.after_labels(self.survey.margin)),
            Err(error) if run.names.iter().any(|name| name.meaning == Meaning::Angle) => Err(error),
            Err(_) => return None,
        };
        Some(Header { standing: Standing::Mention, columns })
    }

    /// The header that a program wrote in the form of the rows, with names that we do not know.
    fn lookalike(&self, text: &str) -> Option<Header> {
        let separator = self.survey.separator;
        let cells = cells::split(text, separator);
        let is_name = |text: &str| {
            text.starts_with(char::is_alphabetic)
                && !text.ends_with(':')
                && !is_meant_as_number(text)
        };
        let names = names::read(cells.filled.iter().map(|cell| cell.text), self.layout);
        let is_lookalike = is_tabular(text, separator)
            && cells.texts().count() >= self.layout.required
            && cells.texts().all(is_name)
            && self.fit(&names) != Fit::None;
        let error =
            Columns::named(&names, self.layout, self.place).err().filter(|_| is_lookalike)?;
        Some(Header { standing: Standing::Lookalike, columns: Err(error) })
    }
}

/// Whether `names`, which are as many as the columns, are too like a header to be a title.
fn is_list_of_names(names: &[Name], is_tabular: bool) -> bool {
    let count = |condition: fn(&Name) -> bool| names.iter().filter(|name| condition(name)).count();
    // A title is likely to speak of the radius, so that is no evidence.
    let quantities = count(|name| {
        name.meaning.is_quantity() && !["radius", "a", "diameter"].contains(&&name.key[..])
    });
    let unknown_words = count(|name| name.meaning == Meaning::Unknown && !is_symbol(name));
    let symbols = count(is_symbol);
    let has_column = count(|name| name.meaning.column().is_some()) > 0;
    match quantities {
        0 => symbols == names.len() && symbols >= 3,
        1 => unknown_words == 0 && 2 * symbols >= names.len(),
        2 => is_tabular || unknown_words == 0 || (has_column && 2 * unknown_words < names.len()),
        _ => true,
    }
}

/// Whether a name is a symbol such as `u`, `qa`, `p1` or `u_r`, and no word.
fn is_symbol(name: &Name) -> bool {
    let is_code = name.text.contains(|c: char| c.is_ascii_digit() || c == '_');
    name.key.starts_with(char::is_alphabetic)
        && (name.key.len() <= 2 || (is_code && !name.text.contains(' ')))
}

/// Whether `separator` parts `text` as in the output of a program: with quotes, or with no space
/// after it.
fn is_tabular(text: &str, separator: Separator) -> bool {
    let cells = cells::split(text, separator).filled;
    let is_tight = match separator {
        Separator::Semicolon => !text.contains("; "),
        Separator::Comma => !text.contains(", "),
        Separator::Bar | Separator::Tab => true,
        Separator::Spaces => false,
    };
    cells.len() > 1 && (is_tight || cells.iter().all(|cell| cell.is_quoted))
}

/// The units in a line that has nothing else, as one below a header may.
pub fn units_in(text: &str, separator: Separator) -> Option<Vec<Unit>> {
    let cells = cells::split(text, separator);
    let is_bare = |text: &&str| words(text).count() <= 2;
    let units: Vec<_> = cells.texts().filter(is_bare).filter_map(Unit::at_start_of).collect();
    let is_axis = |text: &str| words(text).any(|word| ["x", "X"].contains(&word));
    (units.len() >= 3 && !cells.texts().any(is_axis)).then_some(units)
}

/// `text` without the quotes or the brackets that enclose all of it.
fn without_wrapping(text: &str) -> &str {
    let marks = |c| c == '"' || OPENING_BRACKETS.contains(&c) || CLOSING_BRACKETS.contains(&c);
    let trimmed = text.trim_end_matches([',', ';', ' ', '\t']).trim_start_matches(' ');
    // The opening quote of a comment is before its `#`.
    let inner = trimmed.strip_prefix(marks).unwrap_or(trimmed).strip_suffix(marks);
    let is_enclosed = trimmed.starts_with(marks) || trimmed.ends_with('"');
    inner.filter(|inner| is_enclosed && !inner.contains(marks)).unwrap_or(text)
}

/// `text` with `_` for each separator within brackets, as in the unit `(µm, lab frame)`.
fn with_brackets_joined(text: &str) -> String {
    let mut is_inside = false;
    let join = |(offset, c): (usize, char)| {
        if OPENING_BRACKETS.contains(&c) {
            is_inside = text[offset..].contains(CLOSING_BRACKETS);
        } else if CLOSING_BRACKETS.contains(&c) {
            is_inside = false;
        }
        if is_inside && c != '"' && cells::is_padding(c) { '_' } else { c }
    };
    text.char_indices().map(join).collect()
}
