//! A text dump of LAMMPS, in which a line that starts with `ITEM:` heads each part.

use super::cells::{self, Separator};
use super::columns::Columns;
use super::layout::Layout;
use super::line::{Line, lines};
use super::row::{Row, RowReader};
use super::{count, names};
use crate::{InputError, Place};

/// Whether `text` is a dump, or its part from the names of the columns on.
pub fn is_dump(text: &str) -> bool {
    let first = lines(text).find(Line::has_content).and_then(|line| item(&line));
    let parts = ["TIME", "UNITS", "NUMBER OF", "BOX", "ATOMS"];
    first.is_some_and(|item| parts.iter().any(|part| item.starts_with(part)))
}

/// The rows of the one frame in `text`, which is the content of `file`. They are in the order of
/// their `id`, since LAMMPS writes them in any order.
pub fn rows(text: &str, file: &Place, layout: &Layout) -> Result<Vec<Row>, InputError> {
    let mut lines = lines(text).filter(Line::has_content);
    let mut count = None;
    let (header, place) = loop {
        let Some(line) = lines.next() else {
            return Err(file.error("this dump has no `ITEM: ATOMS`; write it with `dump custom`"));
        };
        let item = item(&line).unwrap_or_default();
        if let Some(header) = item.strip_prefix("ATOMS") {
            break (cells::split(header, Separator::Spaces), file.at_line(line.number));
        }
        if item == "NUMBER OF ATOMS"
            && let Some(line) = lines.next()
        {
            count = Some(count::read(line.text, file.at_line(line.number), layout)?);
        }
    };
    let names = names::read(header.texts(), layout);
    let columns = Columns::named(&names, layout, &place)?;

    if let Some(line) = lines.clone().find(|line| item(line).is_some()) {
        return Err(file.at_line(line.number).error("another frame starts here; keep only one"));
    }
    let found = lines.clone().count();
    if let Some(count) = &count {
        count::check(count, found, " after `ITEM: ATOMS`")?;
    }
    let mut reader = RowReader::new(file, layout, Separator::Spaces, found)?;
    let mut lines: Vec<_> = lines.collect();
    if let Some(index) = names.iter().position(|name| name.key == "id") {
        let id = |line: &Line| line.text.split_whitespace().nth(index)?.parse::<u64>().ok();
        lines.sort_by_cached_key(id);
    }
    for line in lines {
        reader.push(line, &columns)?;
    }
    reader.finish()
}

/// What follows `ITEM:`, if the line starts with that.
fn item<'a>(line: &Line<'a>) -> Option<&'a str> {
    line.text.trim().strip_prefix("ITEM:").map(str::trim_start)
}
