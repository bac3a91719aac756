//! Builds the tree of a document, from TOML text or from data in memory.

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::node::{Node, Value};
use crate::text::excerpt;
use crate::{InputError, Place};

/// The root table of `text`, which is the content of `file`.
pub fn parse(text: &str, file: &Place) -> Result<Node, InputError> {
    let line_ends: Vec<usize> = text.match_indices('\n').map(|(offset, _)| offset).collect();
    let line_of = |offset: usize| 1 + line_ends.partition_point(|&end| end < offset);
    let root = DeTable::parse(text).map_err(|error| {
        let line = line_of(error.span().map_or(0, |span| span.start));
        let excerpt = excerpt(text.lines().nth(line - 1).unwrap_or_default());
        file.at_line(line)
            .error(format!("this is not valid TOML ({}); correct `{excerpt}`", error.message()))
    })?;
    let locate = |place: &Place, offset: usize| place.at_line(line_of(offset));
    Ok(Node { value: convert_table(root.into_inner(), file, &locate), place: file.clone() })
}

/// The document that `data` would be as TOML. Its places have keys, and no lines.
pub fn from_data(data: &impl serde::Serialize, place: &Place) -> Result<Node, InputError> {
    let not_a_table = |cause: &dyn std::fmt::Display| {
        place.error(format!(
            "this cannot be a scenario ({cause}); give a table of numbers, text, lists and tables"
        ))
    };
    let text = toml::to_string(data).map_err(|cause| not_a_table(&cause))?;
    let root = DeTable::parse(&text).map_err(|cause| not_a_table(&cause.message()))?;
    Ok(Node { value: convert_table(root.into_inner(), place, &without_line), place: place.clone() })
}

/// A function that completes a value's place, given the value's byte offset in the text.
type Locate<'a> = &'a dyn Fn(&Place, usize) -> Place;

/// The [`Locate`] for text that is in no file, and so has no line numbers to report.
pub fn without_line(place: &Place, _offset: usize) -> Place {
    place.clone()
}

fn convert_table(table: DeTable, place: &Place, locate: Locate) -> Value {
    let entry = |(key, value): (Spanned<_>, _)| {
        let key = String::from(key.into_inner());
        let node = convert(value, &place.member(&key), locate);
        (key, node)
    };
    Value::Table(table.into_iter().map(entry).collect())
}

/// Converts a value of the `toml` crate, whose key is in `place`, and everything within it.
pub fn convert(value: Spanned<DeValue>, place: &Place, locate: Locate) -> Node {
    let place = locate(place, value.span().start);
    let value = match value.into_inner() {
        DeValue::Integer(digits) => i128::from_str_radix(digits.as_str(), digits.radix())
            .map_or(Value::Float(f64::INFINITY), Value::Integer),
        DeValue::Float(digits) => Value::Float(digits.as_str().parse().unwrap_or(f64::NAN)),
        DeValue::String(text) => Value::Text(text.into_owned()),
        DeValue::Array(items) => {
            let item = |(index, item): (usize, Spanned<DeValue>)| {
                // A message names `bodies[0]` or `poses[3]`, but not one number of a vector.
                let nested = item.get_ref().is_table() || item.get_ref().is_array();
                convert(item, &if nested { place.element(index) } else { place.clone() }, locate)
            };
            Value::List(items.into_iter().enumerate().map(item).collect())
        }
        DeValue::Table(table) => convert_table(table, &place, locate),
        DeValue::Boolean(flag) => Value::Flag(flag),
        DeValue::Datetime(_) => Value::Unused("a date"),
    };
    Node { value, place }
}
