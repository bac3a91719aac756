//! TOML with one row of a matrix on each line, a layout that the `toml` crate does not offer.

use std::borrow::Borrow;
use std::fmt::Write as _;

use toml::{Table, Value};

/// Writes a struct whose keys need no quotes, and whose plain values come before its tables.
pub fn to_toml(document: &impl serde::Serialize) -> String {
    let root = Table::try_from(document).expect("scenarios hold only what TOML can");
    let mut text = String::new();
    for (key, value) in &root {
        if let Value::Table(table) = value {
            push_section(&mut text, &format!("[{key}]"), table);
        } else if let Value::Array(tables) = value
            && tables.iter().all(Value::is_table)
        {
            for table in tables.iter().filter_map(Value::as_table) {
                push_section(&mut text, &format!("[[{key}]]"), table);
            }
        } else {
            push_assignment(&mut text, key, value);
        }
    }
    text
}

/// Serialises rows of numbers as one text, with each row's TOML on a line. A tree of values would
/// take several times the memory. No other text of a scenario has a line end.
pub fn serialize_rows<S: serde::Serializer, const N: usize>(
    rows: &[impl Borrow<[f64; N]>],
    serializer: S,
) -> Result<S::Ok, S::Error> {
    let mut text = String::new();
    for row in rows {
        // Writing to a string cannot fail.
        let _ = writeln!(text, "{:?}", row.borrow());
    }
    serializer.serialize_str(&text)
}

/// Each row's TOML, if `value` comes from [`serialize_rows`].
pub fn rows_in(value: &Value) -> Option<std::str::Lines<'_>> {
    value.as_str().filter(|text| text.ends_with('\n')).map(str::lines)
}

fn push_section(text: &mut String, header: &str, table: &Table) {
    text.extend(["\n", header, "\n"]);
    for (key, value) in table {
        push_assignment(text, key, value);
    }
}

/// Adds `key = value`, on one line unless the value is a list of several lists or tables.
fn push_assignment(text: &mut String, key: &str, value: &Value) {
    text.extend([key, " = "]);
    if let Some(rows) = rows_in(value) {
        push_rows(text, rows);
    } else if let Value::Array(rows) = value
        && rows.first().is_some_and(|row| row.is_array() || row.is_table())
    {
        push_rows(text, rows.iter().map(inline));
    } else {
        text.push_str(&inline(value));
    }
    text.push('\n');
}

/// Adds a list with each of its `rows` on a line, unless there is only one.
fn push_rows(text: &mut String, rows: impl Iterator<Item = impl AsRef<str>> + Clone) {
    let has_several = rows.clone().nth(1).is_some();
    let [opening, before, after] = if has_several { ["[\n", "  ", ",\n"] } else { ["[", "", ""] };
    text.push_str(opening);
    for row in rows {
        text.extend([before, row.as_ref(), after]);
    }
    text.push(']');
}

/// A value as TOML on one line.
pub fn inline(value: &Value) -> String {
    match value {
        // The shortest digits that read back exactly, with an exponent for very small values.
        Value::Float(number) => format!("{number:?}"),
        Value::Array(items) => {
            format!("[{}]", items.iter().map(inline).collect::<Vec<_>>().join(", "))
        }
        Value::String(text) => quoted(text),
        Value::Integer(_) | Value::Boolean(_) | Value::Datetime(_) | Value::Table(_) => {
            value.to_string()
        }
    }
}

/// A TOML string, with an escape for each character that an editor or a reader of text may take
/// for a line end or a byte-order mark.
fn quoted(text: &str) -> String {
    let mut quoted = String::from('"');
    for c in text.chars() {
        if c == '"' || c == '\\' {
            quoted.extend(['\\', c]);
        } else if c.is_control() || "\u{2028}\u{2029}\u{feff}".contains(c) {
            quoted += &format!("\\u{:04X}", u32::from(c));
        } else {
            quoted.push(c);
        }
    }
    quoted + "\""
}
