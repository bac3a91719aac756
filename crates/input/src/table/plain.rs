//! A table with a row on each line, below any titles, count and header.

use super::cells::{self, Cells};
use super::columns::Columns;
use super::count;
use super::header::{Header, Standing};
use super::layout::Layout;
use super::line::{Line, lines};
use super::numbers::is_meant_as_number;
use super::preamble::{Preamble, is_data, own_cells};
use super::row::{Row, RowReader};
use super::survey::Survey;
use crate::{InputError, Place};

/// The most comments among the rows that are searched for another header.
const MAX_SEARCHED_COMMENTS: usize = 1000;

/// Whether a format gives the number of rows before the rows.
#[derive(Clone, Copy, PartialEq)]
pub enum Start {
    WithCount,
    WithoutCount,
}

/// The rows of `text`, which is the content of `file`. There may be none.
pub fn rows(
    text: &str,
    file: &Place,
    layout: &Layout,
    start: Start,
) -> Result<Vec<Row>, InputError> {
    let count_line = match start {
        Start::WithCount => lines(text).find(|line| is_count(line, layout)),
        Start::WithoutCount => None,
    };
    let read_count = |line: Line| count::read(line.text, file.at_line(line.number), layout);
    let count = count_line.map(read_count).transpose()?;
    let lines = lines(text).map(move |line| without_count(line, count_line));

    let survey = Survey::new(lines.clone(), layout);
    let preamble = Preamble { file, layout, survey, count_line };
    let length = preamble.length(lines.clone());
    let named = preamble.columns(lines.clone().take(length))?;
    let first = lines.clone().nth(length);
    if named.is_none() && start == Start::WithoutCount {
        let has_title = lines.clone().take(length).any(|line| line.has_content());
        check_not_pandas_header(lines.clone().skip(length), has_title, file)?;
    }
    let columns = named.unwrap_or_else(|| {
        Columns::in_order(
            layout,
            first.map_or(0, |line| cells::split(line.text, survey.separator).margin()),
        )
    });

    let last_title = lines.clone().take(length).filter(Line::has_content).last();
    let below =
        lines.skip_while(move |line| last_title.is_some_and(|title| line.number <= title.number));
    let is_row = |line: &Line| {
        line.has_content()
            || (last_title.is_some() && has_label_like_comment(*line, first, &columns, &preamble))
    };
    // Counting first refuses an endless file before any row is stored.
    let found = below.clone().filter(is_row).count();
    if let Some(count) = &count {
        count::check(count, found, "")?;
    }
    let mut reader = RowReader::new(file, layout, survey.separator, found)?;
    for line in below.clone().filter(is_row) {
        reader.push(line, &columns)?;
    }
    let is_among_rows = |line: &Line| first.is_some_and(|first| line.number > first.number);
    let comments = below.filter(|line| line.comment().is_some() && is_among_rows(line));
    let after_first_row =
        first.and_then(|line| Some(Line { text: &line.text[line.text.find(" #")?..], ..line }));
    check_later_headers(after_first_row.into_iter().chain(comments), &columns, &preamble)?;
    reader.finish()
}

/// Whether `line` gives the count, or is a row that stands where the count should be.
fn is_count(line: &Line, layout: &Layout) -> bool {
    let starts_with_number = || own_cells(line.text).texts().next().is_some_and(is_meant_as_number);
    line.has_content() && (starts_with_number() || is_data(line.text, layout))
}

/// `line`, or only its comment if it is the line of the count.
fn without_count<'a>(line: Line<'a>, count_line: Option<Line>) -> Line<'a> {
    if count_line.is_none_or(|count| count.number != line.number) {
        return line;
    }
    Line { text: line.text.find('#').map_or("", |start| &line.text[start..]), ..line }
}

/// Whether `line` is a row whose label starts with `#`, and not a row that was made a comment.
/// `first` is the first row that does not start so.
fn has_label_like_comment<'a>(
    line: Line<'a>,
    first: Option<Line<'a>>,
    columns: &Columns,
    preamble: &Preamble,
) -> bool {
    if line.comment().is_none() {
        return false;
    }
    let split = |line: &'a str| columns.split(line, preamble.survey.separator, preamble.layout);
    let cells = split(line.text);
    let index = cells.margin();
    let Some(label) = cells.filled.get(index) else { return false };
    let starts_with_digit = |text: &str| text.starts_with(|c: char| c.is_ascii_digit());
    // Among rows labelled 2 and 3, `#1` is more likely the row 1 that was taken out.
    let is_like_others = |first: Line<'a>| {
        let other = split(first.text).text(index);
        starts_with_digit(label.text.trim_start_matches('#')) && !starts_with_digit(other)
    };
    let is_colour =
        label.text.len() == 7 && label.text.bytes().skip(1).all(|byte| byte.is_ascii_hexdigit());
    columns.is_leading_label(index)
        && columns.count_numbers(&cells) >= preamble.layout.required
        && label.text.len() > 1
        && (label.is_quoted || is_colour || first.is_none_or(is_like_others))
}

/// Refuses a first row `0 1 2 …` that may be the header which pandas writes for columns without
/// names. `rows` start with that row.
fn check_not_pandas_header<'a>(
    rows: impl Iterator<Item = Line<'a>> + Clone,
    has_title: bool,
    file: &Place,
) -> Result<(), InputError> {
    let mut rows = rows.filter(Line::has_content);
    let Some(first) = rows.next() else { return Ok(()) };
    let cells = own_cells(first.text);
    let counts = |cells: &Cells| {
        cells.filled.iter().enumerate().all(|(index, cell)| cell.text == index.to_string())
    };
    if cells.filled.len() < 3 || !counts(&cells) {
        return Ok(());
    }
    // pandas writes every number of a column of floats with a point, and it writes no title.
    let has_point = |row: Line| row.text.contains('.');
    let has_only_points = |row: Line| own_cells(row.text).texts().all(|cell| cell.contains('.'));
    let is_like_pandas = if has_title {
        rows.clone().next().is_some() && rows.all(has_only_points)
    } else {
        // No one gives a body the quaternion (3, 4, 5, 6).
        cells.filled.len() == 7 || rows.any(has_point)
    };
    if !is_like_pandas {
        return Ok(());
    }
    Err(file.at_line(first.number).error(
        "this row may be the column numbers that pandas writes as a header; remove it, or if it is \
         data, write 0.0 for its 0",
    ))
}

/// Refuses a header among the rows that disagrees with `columns`, as where two files were joined.
fn check_later_headers<'a>(
    comments: impl Iterator<Item = Line<'a>>,
    columns: &Columns,
    preamble: &Preamble,
) -> Result<(), InputError> {
    for line in comments.take(MAX_SEARCHED_COMMENTS) {
        if let Some(Header { standing: Standing::Comment, columns: Ok(other) }) =
            preamble.header_in(line)
            && !other.agrees_with(columns)
        {
            return Err(preamble.file.at_line(line.number).error(
                "this header gives other columns than those of the rows so far; give all rows the \
                 same columns, and name them above the first",
            ));
        }
    }
    Ok(())
}
