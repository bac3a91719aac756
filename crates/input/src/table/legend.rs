//! A legend above the rows, which describes one column on each line, as in `# column 2: y`.
//!
//! A legend is prose, so the columns are never read by it. It only must not contradict our order.

use super::layout::Layout;
use super::line::Line;
use super::names::{Meaning, Name};

/// The first line of a legend among `lines` that shows the columns not to be in the order of `layout`.
pub fn contradiction<'a>(lines: &[Line<'a>], layout: &Layout) -> Option<Line<'a>> {
    let with_entry = |&line: &Line<'a>| Some((line, Entry::of(line, layout)?));
    let entries: Vec<_> = lines.iter().filter_map(with_entry).collect();
    if entries.len() < 2 {
        return None;
    }
    // A legend may count from 0 or from 1, and may count leading labels, so all its numbers are off by one amount.
    let mut common_offset = None;
    let contradicts = |(_, entry): &(Line, Entry)| match entry.meaning {
        Meaning::Column(column) => {
            let offset = entry.number - column as i64;
            offset != *common_offset.get_or_insert(offset)
        }
        Meaning::Diameter | Meaning::Angle | Meaning::OtherQuantity => true,
        Meaning::Label(_) | Meaning::Unknown => false,
    };
    entries.into_iter().find(contradicts).map(|(line, _)| line)
}

/// One line of a legend.
struct Entry {
    /// The number that the line gives its column.
    number: i64,
    meaning: Meaning,
}

impl Entry {
    /// The entry on a line such as `column 2: y`, `col2 = y` or `2. y`, if it names a quantity.
    fn of(line: Line, layout: &Layout) -> Option<Self> {
        let text = line.comment().unwrap_or(line.text).trim().to_lowercase();
        let without_word = |word| text.strip_prefix(word);
        let numbered =
            ["column", "col", "field"].into_iter().find_map(without_word).unwrap_or(&text);
        let numbered = numbered.trim_start_matches([' ', '.', '#', '$', '[', '(']);
        let (digits, rest) = numbered.split_at(numbered.find(|c: char| !c.is_ascii_digit())?);
        let description = rest.trim_start_matches(|c: char| !c.is_alphanumeric());
        let meaning = Name::new(description, layout).meaning;
        meaning.is_quantity().then_some(Self { number: digits.parse().ok()?, meaning })
    }
}
