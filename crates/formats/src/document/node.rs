//! The tree of a document.

use toml_parser::decoder::ScalarKind;

use super::plain_list::{Content, Entry, PlainList};
use crate::{InputError, Place, memory};

/// The memory of an entry of a list as a node, with its key and any text of its own.
const BYTES_PER_NODE: f64 = 250.0;

/// A TOML value whose members each know their place.
#[derive(Clone, Debug)]
pub enum Value {
    Integer(i128),
    Float(f64),
    Flag(bool),
    Text(String),
    List(List),
    /// Each key with its value.
    Table(Vec<(String, Node)>),
    /// A value of a type that no key takes. It holds the type's name, for the error message.
    Unused(&'static str),
}

/// A value of a document, with its file, line and key.
#[derive(Clone, Debug)]
pub struct Node {
    pub value: Value,
    pub place: Place,
}

impl Value {
    /// A date or a time of day.
    pub const DATE: Self = Self::Unused("a date");

    /// The whole number with these `digits` in the base `radix`. One that is too large is infinite.
    pub fn integer(digits: &str, radix: u32) -> Self {
        i128::from_str_radix(digits, radix).map_or(Self::Float(f64::INFINITY), Self::Integer)
    }

    /// The number with these `digits`, which have a point or an exponent.
    pub fn float(digits: &str) -> Self {
        Self::Float(digits.parse().unwrap_or(f64::NAN))
    }
}

/// The entries of a TOML list. Each method's `place` is that of the list.
#[derive(Clone, Debug)]
pub enum List {
    Nodes(Vec<Node>),
    /// A list whose entries become nodes only one at a time, to save memory.
    Plain(PlainList),
}

impl List {
    /// The number of entries.
    pub fn len(&self) -> usize {
        match self {
            Self::Nodes(nodes) => nodes.len(),
            Self::Plain(list) => list.len(),
        }
    }

    /// The entries as `read` converts them.
    pub fn read<T>(
        &self,
        place: &Place,
        mut read: impl FnMut(&Node) -> Result<T, InputError>,
    ) -> Result<Vec<T>, InputError> {
        match self {
            Self::Nodes(nodes) => nodes.iter().map(read).collect(),
            Self::Plain(list) => nodes_of(list, place).map(|node| read(&node)).collect(),
        }
    }

    /// The entry at `index`, which must be in the list, for a change to it.
    pub fn entry_mut(&mut self, index: usize, place: &Place) -> Result<&mut Node, InputError> {
        match self {
            Self::Nodes(nodes) => Ok(&mut nodes[index]),
            Self::Plain(list) => {
                let bytes = BYTES_PER_NODE * list.len() as f64 + list.text().len() as f64;
                memory::check(
                    place,
                    bytes,
                    "change this list in its file, and not by an override",
                )?;
                let mut nodes = Vec::with_capacity(list.len());
                nodes.extend(nodes_of(list, place));
                *self = Self::Nodes(nodes);
                self.entry_mut(index, place)
            }
        }
    }
}

/// The entries of the `list` at `place`, as nodes.
fn nodes_of(list: &PlainList, place: &Place) -> impl Iterator<Item = Node> {
    list.entries().enumerate().map(|(index, Entry { lines_down, content })| {
        let place = place.lines_down(lines_down);
        match content {
            // A message names `poses[3]`, but not one number of a vector.
            Content::List(inner) => {
                Node { value: Value::List(List::Plain(inner)), place: place.element(index) }
            }
            Content::Single { kind, text } => {
                let value = match kind {
                    ScalarKind::Integer(radix) => Value::integer(&text, radix.value()),
                    ScalarKind::Float => Value::float(&text),
                    ScalarKind::Boolean(flag) => Value::Flag(flag),
                    ScalarKind::String => Value::Text(text.into_owned()),
                    ScalarKind::DateTime => Value::DATE,
                };
                Node { value, place }
            }
        }
    })
}
