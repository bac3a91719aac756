//! The entries of a file's index.

use super::element::Element;

/// The size of an [`Entry`] in the file.
pub const ENTRY_BYTES: usize = 32;

/// An entry of the index: where one chunk is, and what it holds.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Entry {
    pub frame: u64,
    pub rows: u64,
    /// The offset of the chunk's first byte.
    pub location: u64,
    pub columns: u32,
    /// The position of the chunk's name in the file's list of names.
    pub name: u16,
    /// The [`Element::CODE`] of the chunk's numbers.
    pub code: u8,
}

impl Entry {
    /// The size of the chunk.
    pub fn bytes(self) -> u64 {
        let element_bytes = match self.code {
            u16::CODE => 2,
            u32::CODE | i32::CODE | f32::CODE => 4,
            u64::CODE | f64::CODE => 8,
            _ => 1,
        };
        self.rows.saturating_mul(u64::from(self.columns) * element_bytes)
    }

    /// The offset just past the chunk's last byte.
    pub fn end(self) -> u64 {
        self.location.saturating_add(self.bytes())
    }

    /// Whether the chunk has this `name`, in a file with this list of `names`.
    pub fn is_named(self, name: &str, names: &[Vec<u8>]) -> bool {
        names.get(usize::from(self.name)).is_some_and(|known| known == name.as_bytes())
    }

    /// Whether two chunks have the same name, size and type.
    pub fn is_like(self, other: Self) -> bool {
        Self { frame: other.frame, location: other.location, ..self } == other
    }

    pub fn append_to(self, bytes: &mut Vec<u8>) {
        self.frame.append_to(bytes);
        self.rows.append_to(bytes);
        self.location.append_to(bytes);
        self.columns.append_to(bytes);
        self.name.append_to(bytes);
        // The last byte is for flags, which GSD does not use.
        bytes.extend([self.code, 0]);
    }

    pub fn from_bytes(bytes: &[u8]) -> Self {
        Self {
            frame: u64::from_bytes(bytes),
            rows: u64::from_bytes(&bytes[8..]),
            location: u64::from_bytes(&bytes[16..]),
            columns: u32::from_bytes(&bytes[24..]),
            name: u16::from_bytes(&bytes[28..]),
            code: bytes[30],
        }
    }
}
