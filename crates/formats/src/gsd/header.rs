//! The header at the start of a file, which points to the index and to the list of names.

use super::element::Element;

pub const HEADER_BYTES: usize = 256;
/// The size of each string in the header, and of the blocks in which the list of names is counted.
pub const NAME_BYTES: usize = 64;
/// The offset of [`Header::index_location`], which [`Header::index_entries`] follows directly.
pub const INDEX_POINTER_OFFSET: u64 = 8;

/// The first eight bytes of every GSD file.
const MAGIC: u64 = 0x65DF_65DF_65DF_65DF;
/// Version 2.0. The upper 16 bits hold the major version.
const CONTAINER_VERSION: u32 = 2 << 16;
const APPLICATION: &str = concat!("multiblob ", env!("CARGO_PKG_VERSION"));

/// The fields of the header that say where the rest of the file is. Locations are byte offsets.
pub struct Header {
    pub index_location: u64,
    pub index_entries: u64,
    pub names_location: u64,
    /// The length of the list of names, in blocks of [`NAME_BYTES`].
    pub name_blocks: u64,
}

impl Header {
    /// Reads [`HEADER_BYTES`] bytes. Returns `None` unless they start a GSD file of version 2.
    pub fn from_bytes(bytes: &[u8]) -> Option<Self> {
        let major_version = u32::from_bytes(&bytes[44..]) >> 16;
        if u64::from_bytes(bytes) != MAGIC || major_version != CONTAINER_VERSION >> 16 {
            return None;
        }
        Some(Self {
            index_location: u64::from_bytes(&bytes[8..]),
            index_entries: u64::from_bytes(&bytes[16..]),
            names_location: u64::from_bytes(&bytes[24..]),
            name_blocks: u64::from_bytes(&bytes[32..]),
        })
    }

    /// Whether the names follow the header, as in our files. The `gsd` package puts its first index there.
    pub fn has_our_layout(&self) -> bool {
        self.names_location == HEADER_BYTES as u64
    }

    /// The whole header of a file whose chunks follow `schema`.
    pub fn to_bytes(&self, schema: &str, schema_version: u32) -> Vec<u8> {
        let mut bytes = Vec::new();
        MAGIC.append_to(&mut bytes);
        self.index_location.append_to(&mut bytes);
        self.index_entries.append_to(&mut bytes);
        self.names_location.append_to(&mut bytes);
        self.name_blocks.append_to(&mut bytes);
        schema_version.append_to(&mut bytes);
        CONTAINER_VERSION.append_to(&mut bytes);
        for text in [APPLICATION, schema] {
            bytes.extend(text.bytes().chain(std::iter::repeat(0)).take(NAME_BYTES));
        }
        bytes.resize(HEADER_BYTES, 0);
        bytes
    }
}
