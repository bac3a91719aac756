//! TOML with one row of a matrix on each line, a layout that the `toml` crate does not offer.

use toml::{Table, Value};

/// Writes a struct whose keys need no quotes, and whose plain values come before its tables.
pub fn to_toml(document: &impl serde::Serialize) -> String {
    let root = Table::try_from(document).expect("scenarios hold only what TOML can");
    let mut text = String::new();
    for (key, value) in &root {
        if let Value::Table(table) = value {
            text += &section(&format!("[{key}]"), table);
        } else if let Value::Array(tables) = value {
            for table in tables.iter().filter_map(Value::as_table) {
                text += &section(&format!("[[{key}]]"), table);
            }
        } else {
            text += &assignment(key, value);
        }
    }
    text
}

fn section(header: &str, table: &Table) -> String {
    format!("\n{header}\n")
        + &table.iter().map(|(key, value)| assignment(key, value)).collect::<String>()
}

/// `key = value`, on one line unless the value is a list of several lists or tables.
fn assignment(key: &str, value: &Value) -> String {
    if let Value::Array(rows) = value
        && rows.len() > 1
        && (rows[0].is_array() || rows[0].is_table())
    {
        let rows: String = rows.iter().map(|row| format!("  {},\n", inline(row))).collect();
        return format!("{key} = [\n{rows}]\n");
    }
    format!("{key} = {}\n", inline(value))
}

/// A value as TOML on one line.
pub fn inline(value: &Value) -> String {
    match value {
        // The shortest digits that read back exactly, with an exponent for very small values.
        Value::Float(number) => format!("{number:?}"),
        Value::Array(items) => {
            format!("[{}]", items.iter().map(inline).collect::<Vec<_>>().join(", "))
        }
        Value::String(_)
        | Value::Integer(_)
        | Value::Boolean(_)
        | Value::Datetime(_)
        | Value::Table(_) => value.to_string(),
    }
}
