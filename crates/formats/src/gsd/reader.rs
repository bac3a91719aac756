//! Reads chunks on demand. Every size is checked against the file's before anything is allocated.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::Path;

use super::element::Element;
use super::entry::{ENTRY_BYTES, Entry};
use super::header::{HEADER_BYTES, Header, NAME_BYTES};

/// The most blocks of the list of names that are read, whatever a damaged header claims.
const MAX_NAME_BLOCKS: u64 = 1 << 16;

/// An open GSD file, with its names and its index in memory.
pub struct Reader {
    file: File,
    /// The names of the chunks, in the order by which entries refer to them.
    pub(super) names: Vec<Vec<u8>>,
    pub(super) index: Vec<Entry>,
    /// The byte offset of the index in the file.
    pub(super) index_location: u64,
}

impl Reader {
    pub fn open(path: &Path) -> io::Result<Self> {
        let mut file = File::open(path)?;
        let header = Header::from_bytes(&read_at(&mut file, 0, 1, HEADER_BYTES)?)
            .ok_or_else(|| invalid("it is not a GSD file of version 2"))?;
        let names = read_names(&mut file, &header)?;
        let index = read_index(&mut file, &header)?;
        Ok(Self { file, names, index, index_location: header.index_location })
    }

    pub fn frames(&self) -> u64 {
        self.index.last().map_or(0, |last| last.frame + 1)
    }

    pub fn has_chunk(&self, frame: u64, name: &str) -> bool {
        self.find(frame, name).is_some()
    }

    fn find(&self, frame: u64, name: &str) -> Option<Entry> {
        let from_frame = &self.index[self.index.partition_point(|entry| entry.frame < frame)..];
        let is_named = |entry: &Entry| {
            self.names.get(usize::from(entry.name)).is_some_and(|known| known == name.as_bytes())
        };
        from_frame.iter().copied().take_while(|entry| entry.frame == frame).find(is_named)
    }

    /// The rows of a chunk, which must hold one or more rows of `COLUMNS` numbers of the type `T`.
    pub fn chunk<T: Element, const COLUMNS: usize>(
        &mut self,
        frame: u64,
        name: &str,
    ) -> io::Result<Vec<[T; COLUMNS]>> {
        let entry = self
            .find(frame, name)
            .filter(|entry| {
                entry.code == T::CODE && entry.columns as usize == COLUMNS && entry.rows > 0
            })
            .ok_or_else(|| invalid(&format!("frame {frame} has no valid chunk {name}")))?;
        let row_bytes = COLUMNS * size_of::<T>();
        let bytes = read_at(&mut self.file, entry.location, entry.rows, row_bytes)?;
        Ok(bytes
            .chunks_exact(row_bytes)
            .map(|row| std::array::from_fn(|i| T::from_bytes(&row[i * size_of::<T>()..])))
            .collect())
    }
}

/// Reads the list of names. Each ends with a zero byte, and an empty name ends the list.
fn read_names(file: &mut File, header: &Header) -> io::Result<Vec<Vec<u8>>> {
    let blocks = header.name_blocks.min(MAX_NAME_BLOCKS);
    let bytes = read_at(file, header.names_location, blocks, NAME_BYTES)?;
    let names = bytes.split(|&byte| byte == 0).take_while(|name| !name.is_empty());
    Ok(names.map(<[u8]>::to_vec).collect())
}

/// Reads the index, and checks that its frames are in order and do not outnumber its entries.
fn read_index(file: &mut File, header: &Header) -> io::Result<Vec<Entry>> {
    let index: Vec<_> = read_at(file, header.index_location, header.index_entries, ENTRY_BYTES)?
        .chunks_exact(ENTRY_BYTES)
        .map(Entry::from_bytes)
        .take_while(|entry| entry.location != 0)
        .collect();
    if !index.is_sorted_by_key(|entry| entry.frame)
        || index.last().is_some_and(|last| last.frame >= index.len() as u64)
    {
        return Err(invalid("its index is damaged"));
    }
    Ok(index)
}

/// Reads `count` items of `item_bytes` each, from the byte offset `location`.
fn read_at(file: &mut File, location: u64, count: u64, item_bytes: usize) -> io::Result<Vec<u8>> {
    let size = count.saturating_mul(item_bytes as u64);
    if location.saturating_add(size) > file.metadata()?.len() {
        return Err(invalid("it is cut short or damaged"));
    }
    let mut bytes = vec![0; size as usize];
    file.seek(SeekFrom::Start(location))?;
    file.read_exact(&mut bytes)?;
    Ok(bytes)
}

/// The error for a file whose content is wrong.
pub fn invalid(reason: &str) -> io::Error {
    io::Error::new(io::ErrorKind::InvalidData, reason)
}
