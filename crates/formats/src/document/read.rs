//! Typed values out of a document, each checked as it is read.

use super::node::{Node, Value};
use crate::table::LARGEST;
use crate::text::excerpt;
use crate::{InputError, Located, Place, unknown_name};

/// A bound, just under 2⁵³, below which an `f64` holds every whole number exactly.
const EXACT_FLOAT_LIMIT: f64 = 9e15;

/// The members of a TOML table.
pub struct Table<'a> {
    entries: &'a [(String, Node)],
    pub place: &'a Place,
}

impl<'a> Table<'a> {
    /// Refuses any key that is not among the `known` ones.
    pub(crate) fn allow(self, known: &[&str]) -> Result<Self, InputError> {
        match self.entries.iter().find(|(key, _)| !known.contains(&key.as_str())) {
            Some((key, node)) => {
                Err(node.place.error(unknown_name("key", key, known.iter().copied())))
            }
            None => Ok(self),
        }
    }

    pub(crate) fn get(&self, key: &str) -> Option<&'a Node> {
        self.entries.iter().find(|(name, _)| name == key).map(|(_, node)| node)
    }

    pub(crate) fn required(&self, key: &str) -> Result<&'a Node, InputError> {
        self.get(key).ok_or_else(|| {
            self.place.error(format!("`{key}` is missing; add it, since it has no default"))
        })
    }

    /// The value of `key` as `read` converts it, or `None` if the table lacks the key.
    pub(crate) fn optional<T>(
        &self,
        key: &str,
        read: impl FnOnce(&'a Node) -> Result<T, InputError>,
    ) -> Result<Option<T>, InputError> {
        self.get(key).map(read).transpose()
    }
}

impl Node {
    pub(crate) fn table(&self) -> Result<Table<'_>, InputError> {
        let Value::Table(entries) = &self.value else {
            return Err(self.expected("a table, with its name in single brackets"));
        };
        Ok(Table { entries, place: &self.place })
    }

    /// The number of entries, if this is a list.
    pub(crate) fn list_length(&self) -> Option<usize> {
        let Value::List(items) = &self.value else { return None };
        Some(items.len())
    }

    /// Reads each entry of a list. `what` describes the list in an error message.
    pub(crate) fn list<T>(
        &self,
        what: &str,
        read: impl FnMut(&Self) -> Result<T, InputError>,
    ) -> Result<Vec<T>, InputError> {
        let Value::List(items) = &self.value else { return Err(self.expected(what)) };
        items.read(&self.place, read)
    }

    /// Reads a list of exactly N entries. `what` describes the list in an error message.
    pub(crate) fn array<T, const N: usize>(
        &self,
        what: &str,
        read: impl FnMut(&Self) -> Result<T, InputError>,
    ) -> Result<[T; N], InputError> {
        if self.list_length() != Some(N) {
            return Err(self.expected(what));
        }
        self.list(what, read)?.try_into().map_err(|_| self.expected(what))
    }

    pub(crate) fn vector(&self) -> Result<[f64; 3], InputError> {
        self.array("three numbers, [x, y, z]", Self::number)
    }

    pub(crate) fn number(&self) -> Result<f64, InputError> {
        self.number_where("a finite number, at most 1e30 in size", |_| true)
    }

    pub(crate) fn positive(&self) -> Result<f64, InputError> {
        self.number_where("a finite positive number, from 1e-30 to 1e30", |value| {
            value >= 1.0 / LARGEST
        })
    }

    /// A positive number that may be infinite. JSON has no such number, so the text "inf" counts as one.
    pub(crate) fn positive_or_infinite(&self) -> Result<f64, InputError> {
        let is_infinite = matches!(self.value, Value::Float(f64::INFINITY))
            || matches!(&self.value, Value::Text(text) if text == "inf");
        if is_infinite {
            return Ok(f64::INFINITY);
        }
        self.number_where("inf or a positive number, from 1e-30 to 1e30", |value| {
            value >= 1.0 / LARGEST
        })
    }

    pub(crate) fn non_negative(&self) -> Result<f64, InputError> {
        let what = "zero or a finite positive number, from 1e-30 to 1e30";
        self.number_where(what, |value| value == 0.0 || value >= 1.0 / LARGEST)
    }

    /// A finite number for which `valid` holds. `what` describes such numbers in an error message.
    pub(crate) fn number_where(
        &self,
        what: &str,
        valid: impl Fn(f64) -> bool,
    ) -> Result<f64, InputError> {
        let value = match self.value {
            Value::Integer(value) => value as f64,
            Value::Float(value) => value,
            Value::Flag(_)
            | Value::Text(_)
            | Value::List(_)
            | Value::Table(_)
            | Value::Unused(_) => return Err(self.expected(what)),
        };
        if value.abs() <= LARGEST && valid(value) { Ok(value) } else { Err(self.expected(what)) }
    }

    /// A whole number from `least` to `most`, which may be written as 1e6.
    pub(crate) fn count(&self, least: u64, most: u64) -> Result<u64, InputError> {
        let value = match self.value {
            Value::Integer(value) => u64::try_from(value).ok(),
            Value::Float(value)
                if value.fract() == 0.0 && (0.0..EXACT_FLOAT_LIMIT).contains(&value) =>
            {
                Some(value as u64)
            }
            Value::Float(_)
            | Value::Flag(_)
            | Value::Text(_)
            | Value::List(_)
            | Value::Table(_)
            | Value::Unused(_) => None,
        };
        value
            .filter(|value| (least..=most).contains(value))
            .ok_or_else(|| self.expected(&format!("a whole number from {least} to {most}")))
    }

    pub(crate) fn flag(&self) -> Result<bool, InputError> {
        let Value::Flag(flag) = self.value else {
            return Err(self.expected("true or false, without quotes"));
        };
        Ok(flag)
    }

    /// Text that is not empty, and has no control characters.
    pub(crate) fn text(&self) -> Result<&str, InputError> {
        let what = "text in quotes, on one line (in paths, write / for \\)";
        let Value::Text(text) = &self.value else { return Err(self.expected(what)) };
        if text.contains(char::REPLACEMENT_CHARACTER) {
            return Err(self
                .place
                .error("this text is in a legacy encoding; save the file as UTF-8"));
        }
        if text.is_empty() || text.contains(char::is_control) {
            return Err(self.expected(what));
        }
        Ok(text)
    }

    /// The entry of `choices` that this text names. `what` is the noun for a choice, such as
    /// "force".
    pub(crate) fn choice<T: Copy>(
        &self,
        what: &str,
        choices: &[(&str, T)],
    ) -> Result<T, InputError> {
        let given = self.text()?;
        let found = choices.iter().find(|(name, _)| *name == given).map(|&(_, choice)| choice);
        found.ok_or_else(|| {
            self.place.error(unknown_name(what, given, choices.iter().map(|(name, _)| *name)))
        })
    }

    /// Gives `value` this node's place.
    pub(crate) fn locate<T>(&self, value: T) -> Located<T> {
        Located { value, place: self.place.clone() }
    }

    /// The error for a node that is not `what` its key needs.
    pub(crate) fn expected(&self, what: &str) -> InputError {
        let found = match &self.value {
            Value::Integer(value) => value.to_string(),
            Value::Float(value) => format!("{value:?}"),
            Value::Flag(flag) => flag.to_string(),
            Value::Text(text) => format!("the text {:?}", excerpt(text)),
            Value::List(items) => format!("a list of {}", items.len()),
            Value::Table(_) => "a table".to_owned(),
            Value::Unused(name) => (*name).to_owned(),
        };
        self.place.error(format!("found {found}, but this must be {what}"))
    }
}
