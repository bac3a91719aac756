//! The tree of a document.

use crate::Located;

/// A TOML value whose members each know their place.
#[derive(Clone, Debug)]
pub enum Value {
    Integer(i128),
    Float(f64),
    Flag(bool),
    Text(String),
    List(Vec<Node>),
    /// Each key with its value.
    Table(Vec<(String, Node)>),
    /// A value of a type that no key takes. It holds the type's name, for the error message.
    Unused(&'static str),
}

/// A value of a document, with its file, line and key.
pub type Node = Located<Value>;
