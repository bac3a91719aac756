//! The lines above a table's first row: titles, comments, a count and a header.

use super::cells::{self, Cells, Separator};
use super::columns::{self, Columns};
use super::header::{self, Header, Search, Standing};
use super::layout::Layout;
use super::line::Line;
use super::names::Name;
use super::numbers::{is_meant_as_number, is_number};
use super::survey::Survey;
use super::{legend, prose, spelling};
use crate::{InputError, Place};

/// The most lines by which a title with numbers in it may come before the header.
const MAX_TITLE_LINES: usize = 20;
/// The most lines, from the first row up, that may be or mention a header.
const MAX_SEARCHED_LINES: usize = 1000;

/// The reader of what stands above the rows of `file`.
pub struct Preamble<'a> {
    pub file: &'a Place,
    pub layout: &'a Layout,
    pub survey: Survey,
    /// The line that gives the number of rows, in a format that has one.
    pub count_line: Option<Line<'a>>,
}

impl Preamble<'_> {
    /// The header in `line`, if it has one.
    pub fn header_in(&self, line: Line) -> Option<Header> {
        let standing = if line.comment().is_some() { Standing::Comment } else { Standing::Line };
        let place = &self.file.at_line(line.number);
        let search = Search { layout: self.layout, survey: self.survey, place, standing };
        search.find(line.comment().unwrap_or(line.text))
    }

    /// The number of `lines` before the first row.
    pub fn length<'a>(&self, mut lines: impl Iterator<Item = Line<'a>> + Clone) -> usize {
        let mut columns = None;
        let mut length = 0;
        while let Some(line) = lines.next() {
            let may_be_header = !line.is_blank() && length < MAX_SEARCHED_LINES;
            match may_be_header.then(|| self.header_in(line)).flatten() {
                Some(header) if header.standing >= Standing::Comment => {
                    columns = header.columns.ok()
                }
                Some(_) | None if !line.has_content() => {}
                Some(_) | None => {
                    let is_row = is_data(line.text, self.layout)
                        || columns.as_ref().is_some_and(|columns| self.fills(columns, line));
                    if is_row && !self.is_above_header(line, lines.clone()) {
                        break;
                    }
                }
            }
            length += 1;
        }
        length
    }

    /// Whether `line` has numbers where `columns` expect them, whatever its labels say.
    fn fills(&self, columns: &Columns, line: Line) -> bool {
        let cells = columns.split(line.text, self.survey.separator, self.layout);
        let least = if self.survey.separator == Separator::Spaces { 2 } else { 1 };
        cells.filled.len().max(cells.padded_len) >= self.layout.required
            && columns.count_numbers(&cells) >= least
    }

    /// Whether `line`, which has numbers, is a title because a header is among the next lines.
    fn is_above_header<'a>(&self, line: Line<'a>, below: impl Iterator<Item = Line<'a>>) -> bool {
        let mut titles = vec![line];
        for next in below.filter(Line::has_content).take(MAX_TITLE_LINES) {
            if let Some(Header { standing: Standing::Line, columns: Ok(columns) }) =
                self.header_in(next)
            {
                // Sorting in a spreadsheet can move rows above their header.
                let is_row = |title: &Line| {
                    let cells = columns.split(title.text, self.survey.separator, self.layout);
                    columns.count_numbers(&cells) >= self.layout.required
                };
                return !titles.iter().any(is_row);
            }
            titles.push(next);
        }
        false
    }

    /// The columns that the `lines` above the first row name, if they name any. The last of the
    /// surest headers counts.
    pub fn columns<'a>(
        &self,
        lines: impl Iterator<Item = Line<'a>>,
    ) -> Result<Option<Columns>, InputError> {
        let lines: Vec<_> =
            lines.filter(|line| !line.is_blank()).take(MAX_SEARCHED_LINES).collect();
        let mut best: Option<(Header, Line)> = None;
        for (index, &line) in lines.iter().enumerate() {
            if let Some(units) = header::units_in(line.text, self.survey.separator) {
                columns::check_units(units.into_iter(), &self.file.at_line(line.number))?;
            }
            let Some(header) = self.header_in(line) else { continue };
            if header.columns.is_err() && self.names_other_values(line, lines.get(index + 1)) {
                continue;
            }
            let is_last = !lines[index + 1..].iter().any(Line::has_content);
            if (header.standing > Standing::Lookalike || is_last)
                && best.as_ref().is_none_or(|(best, _)| header.standing >= best.standing)
            {
                best = Some((header, line));
            }
        }
        let Some((header, line)) = best else {
            self.check_legend(&lines)?;
            return self.check_scalar_part(&lines).map(|()| None);
        };
        let columns = header.columns?;
        if columns.keeps_order() && !line.text.contains(['w', 'W']) {
            self.check_scalar_part(&lines)?;
        }
        Ok(Some(columns))
    }

    /// Whether `line` is a comment that names the numbers on the very next line, and no quantity of a row. Those numbers
    /// are the count's, as below `# N Rg Rh`, or the `following` comment's, as below `# Lx Ly Lz`.
    fn names_other_values(&self, line: Line, following: Option<&Line>) -> bool {
        let Some(comment) = line.comment() else { return false };
        let names = own_cells(comment);
        let is_next = |other: &Line| other.number == line.number + 1;
        let count = self.count_line.filter(is_next).map(|count| count.text);
        let values = count.or(following.copied().filter(is_next).and_then(|next| next.comment()));
        values.map(own_cells).is_some_and(|values| {
            values.texts().count() == names.texts().count() && values.texts().all(is_number)
        }) && !names.texts().any(|name| Name::new(name, self.layout).meaning.is_quantity())
    }

    /// Refuses to read the columns in our order if `lines` describe them one by one, and in another.
    fn check_legend(&self, lines: &[Line]) -> Result<(), InputError> {
        let Some(line) = legend::contradiction(lines, self.layout) else { return Ok(()) };
        Err(self.file.at_line(line.number).error(
            "this line suggests that the columns are not in our order; name them all on one line \
             above the rows, as in `z y x`",
        ))
    }

    /// Refuses to take the first part of a quaternion as the scalar one if `lines` say otherwise.
    fn check_scalar_part(&self, lines: &[Line]) -> Result<(), InputError> {
        let texts = lines.iter().map(|line| line.text);
        if self.layout.has_quaternion() && prose::mentions_scalar_last(texts, self.layout) {
            return Err(self.file.at_line(lines[0].number).error(
                "the text above the rows suggests that the scalar part of a quaternion comes last; \
                 add the header `x y z qx qy qz qw`, or `x y z qw qx qy qz` if it comes first",
            ));
        }
        Ok(())
    }
}

/// The cells of a line that may be a title, which has no reason to share the rows' separator.
pub fn own_cells(line: &str) -> Cells<'_> {
    cells::split(line, Separator::of_line(line))
}

/// Whether a line is a row of data, and not a title. A row with a typing error must count as data,
/// or it would be skipped without a message.
pub fn is_data(line: &str, layout: &Layout) -> bool {
    let cells = own_cells(line);
    let filled = cells.texts().count();
    // `3 blobs` and `42-blob` start with a digit, and `0.5 µm` is a number with a unit.
    let is_long_word = |word: &str| word.len() > 3 && word.chars().all(char::is_alphabetic);
    let is_phrase = |cell: &str| {
        spelling::words(cell)
            .skip(1)
            .any(|word| is_long_word(word) && spelling::Unit::at_start_of(word).is_none())
    };
    let numbers = cells.texts().filter(|cell| is_meant_as_number(cell) && !is_phrase(cell)).count();
    let leading_numbers = cells.texts().take_while(|cell| is_number(cell)).count();

    // A row of digits, marks and letters that look like digits says nothing in words.
    let is_wordless = |cell: &str| {
        cell.chars().all(|c| c != '=' && c != ':' && (!c.is_alphabetic() || "OolIeE".contains(c)))
    };
    let is_garbled = cells.texts().all(is_wordless)
        && cells.texts().filter(|cell| cell.contains(char::is_alphanumeric)).count()
            >= layout.required
        && cells.texts().any(|cell| cell.contains(char::is_numeric));

    2 * numbers > filled
        || (numbers >= 2 && filled <= layout.columns.len())
        || leading_numbers >= layout.required
        || is_garbled
}
