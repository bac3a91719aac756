//! Where two documents differ.

use toml::Value;

use super::emit::{inline, rows_in};
use crate::text::excerpt;

/// A key at which two documents differ, with its value in each.
#[derive(Clone, Debug, PartialEq)]
pub struct Difference {
    /// The key in the form that `--set` takes, such as `bodies.0.count`.
    pub key: String,
    /// The value in the first document and in the second, as text for a message.
    pub values: [String; 2],
}

/// The first key at which two documents differ, or `None` if they are equal.
pub fn first_difference<T: serde::Serialize>(first: &T, second: &T) -> Option<Difference> {
    let [first, second] = [first, second].map(|document| Value::try_from(document).ok());
    difference_at("", first.as_ref(), second.as_ref())
}

/// The first difference at `key` or below it. A value is `None` if its document lacks the key.
fn difference_at(key: &str, first: Option<&Value>, second: Option<&Value>) -> Option<Difference> {
    if first == second {
        return None;
    }
    let within = |name: &dyn std::fmt::Display| format!("{key}.{name}");
    if let Some((a, b)) = first.and_then(rows_in).zip(second.and_then(rows_in))
        && a.clone().count() == b.clone().count()
    {
        let (index, (a, b)) = a.zip(b).enumerate().find(|(_, (a, b))| rows_differ(a, b))?;
        let key = within(&index).trim_start_matches('.').to_owned();
        return Some(Difference { key, values: [a, b].map(excerpt) });
    }
    match (first, second) {
        (Some(Value::Table(a)), Some(Value::Table(b))) => a
            .keys()
            .chain(b.keys())
            .find_map(|name| difference_at(&within(name), a.get(name), b.get(name))),
        (Some(Value::Array(a)), Some(Value::Array(b)))
            if a.len() == b.len() && (a[0].is_table() || a[0].is_array()) =>
        {
            (0..a.len())
                .filter(|&index| a[index] != b[index])
                .find_map(|index| difference_at(&within(&index), a.get(index), b.get(index)))
        }
        _ => Some(Difference {
            key: key.trim_start_matches('.').to_owned(),
            values: [first, second].map(describe),
        }),
    }
}

/// Whether two rows, as TOML, have different numbers. The sign of a zero is no difference.
fn rows_differ(first: &str, second: &str) -> bool {
    let numbers = |row: &str| -> Vec<f64> {
        row.split(['[', ',', ' ', ']']).filter_map(|number| number.parse().ok()).collect()
    };
    first != second && numbers(first) != numbers(second)
}

/// A value in a few words, for a message.
fn describe(value: Option<&Value>) -> String {
    if let Some(rows) = value.and_then(rows_in) {
        return format!("a list of {}", rows.count());
    }
    match value {
        None => "absent".to_owned(),
        Some(Value::Array(items))
            if items.iter().any(|item| item.is_table() || item.is_array()) =>
        {
            format!("a list of {}", items.len())
        }
        Some(value) => excerpt(&inline(value)),
    }
}
