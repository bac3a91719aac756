//! Builds the tree of a document, from TOML text or from data in memory.

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::node::{List, Node, Value};
use super::outline::{Gaps, InvalidList, Outline};
use crate::text::excerpt;
use crate::{InputError, Place, memory};

/// The remedy for a scenario that is too long for the memory.
const SHORTEN: &str = "shorten it, as by giving bodies of one shape as one group";

/// The root table of `text`, which is the content of `file`.
pub fn parse(text: &str, file: &Place) -> Result<Node, InputError> {
    match root_table(text, file, Lines::Reported) {
        Ok(root) => Ok(Node { value: Value::Table(root), place: file.clone() }),
        Err(Failure::Memory(error)) => Err(error),
        Err(Failure::Syntax { line, problem }) => {
            let excerpt = excerpt(text.lines().nth(line - 1).unwrap_or_default());
            let message = format!("this is not valid TOML ({problem}); correct `{excerpt}`");
            Err(file.at_line(line).error(message))
        }
    }
}

/// The document that `data` would be as TOML. Its places have keys, and no lines.
pub fn from_data(data: &impl serde::Serialize, place: &Place) -> Result<Node, InputError> {
    let not_a_table = |cause: &dyn std::fmt::Display| {
        place.error(format!(
            "this cannot be a scenario ({cause}); give a table of numbers, text, lists and tables"
        ))
    };
    let text = toml::to_string(data).map_err(|cause| not_a_table(&cause))?;
    match root_table(&text, place, Lines::Omitted) {
        Ok(root) => Ok(Node { value: Value::Table(root), place: place.clone() }),
        Err(Failure::Memory(error)) => Err(error),
        Err(Failure::Syntax { problem, .. }) => Err(not_a_table(&problem)),
    }
}

/// The one value in `text`, which is in no file, or `None` if the text is not a TOML value.
pub fn parse_value(text: &str, place: &Place) -> Result<Option<Node>, InputError> {
    let key = "value = ";
    let (outline, gaps) = match outline(&format!("{key}{text}"), place) {
        Ok(parts) => parts,
        Err(Failure::Memory(error)) => return Err(error),
        Err(Failure::Syntax { .. }) => return Ok(None),
    };
    let mut converter = Converter { gaps, start: key.len(), lines: Lines::Omitted };
    Ok(DeValue::parse(&outline[key.len()..]).ok().map(|value| converter.node(value, place)))
}

/// Why a text gave no document.
enum Failure {
    /// The text is not TOML at this line, which is counted from 1.
    Syntax { line: usize, problem: String },
    /// The document would not fit in memory.
    Memory(InputError),
}

/// Whether places have lines. Those of a text that is in no file would mean nothing to a user.
#[derive(Clone, Copy)]
enum Lines {
    Reported,
    Omitted,
}

fn root_table(text: &str, place: &Place, lines: Lines) -> Result<Vec<(String, Node)>, Failure> {
    let (outline, gaps) = outline(text, place)?;
    let root = DeTable::parse(&outline).map_err(|error| Failure::Syntax {
        line: gaps.line_of(error.span().map_or(0, |span| span.start)),
        problem: error.message().to_owned(),
    })?;
    Ok(Converter { gaps, start: 0, lines }.members(root.into_inner(), place))
}

/// The outline of `text` and its gaps, if there is memory to parse it.
fn outline(text: &str, place: &Place) -> Result<(String, Gaps), Failure> {
    let check = |bytes| memory::check(place, bytes, SHORTEN).map_err(Failure::Memory);
    // The lists are copied once to take them out, and a list within a list once more to read it.
    check(2.0 * text.len() as f64)?;
    let outline = Outline::new(text)
        .map_err(|InvalidList { line, problem }| Failure::Syntax { line, problem })?;
    check(outline.bytes_to_parse())?;
    Ok(outline.split())
}

/// Converts the `toml` crate's tree of an outline to ours, and fills the outline's gaps.
struct Converter {
    gaps: Gaps,
    /// The offset in the outline of the text that the crate parsed.
    start: usize,
    lines: Lines,
}

impl Converter {
    fn members(&mut self, table: DeTable, place: &Place) -> Vec<(String, Node)> {
        let member = |(key, value): (Spanned<_>, _)| {
            let key = String::from(key.into_inner());
            // Every member's place repeats the keys above it, so a very long one is cut short.
            let node = self.node(value, &place.member(&excerpt(&key)));
            (key, node)
        };
        table.into_iter().map(member).collect()
    }

    /// Converts a value, whose key is in `place`, and everything within it.
    fn node(&mut self, value: Spanned<DeValue>, place: &Place) -> Node {
        let offset = self.start + value.span().start;
        let place = match self.lines {
            Lines::Reported => place.at_line(self.gaps.line_of(offset)),
            Lines::Omitted => place.clone(),
        };
        let value = match value.into_inner() {
            DeValue::Integer(digits) => Value::integer(digits.as_str(), digits.radix()),
            DeValue::Float(digits) => Value::float(digits.as_str()),
            DeValue::String(text) => Value::Text(text.into_owned()),
            DeValue::Array(items) => Value::List(match self.gaps.take_list(offset) {
                Some(list) => List::Plain(list),
                None => List::Nodes(self.entries(items, &place)),
            }),
            DeValue::Table(table) => Value::Table(self.members(table, &place)),
            DeValue::Boolean(flag) => Value::Flag(flag),
            DeValue::Datetime(_) => Value::DATE,
        };
        Node { value, place }
    }

    fn entries(&mut self, items: toml::de::DeArray, place: &Place) -> Vec<Node> {
        let entry = |(index, item): (usize, Spanned<DeValue>)| {
            // A message names `bodies[0]` or `poses[3]`, but not one number of a vector.
            let nested = item.get_ref().is_table() || item.get_ref().is_array();
            self.node(item, &if nested { place.element(index) } else { place.clone() })
        };
        items.into_iter().enumerate().map(entry).collect()
    }
}
