//! The bytes of a file. Every size is checked against the file's before anything is allocated.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::Path;

use super::entry::{ENTRY_BYTES, Entry};
use super::header::{HEADER_BYTES, Header};

/// An open GSD file, as long as it was when its header was read.
pub struct Source {
    file: File,
    pub header: Header,
    /// The size of the file in bytes.
    pub length: u64,
}

impl Source {
    pub fn open(path: &Path) -> io::Result<Self> {
        let mut file = File::open(path)?;
        let mut bytes = Vec::new();
        file.by_ref().take(HEADER_BYTES as u64).read_to_end(&mut bytes)?;
        if bytes.len() < HEADER_BYTES {
            return Err(cut_short());
        }
        let header = Header::from_bytes(&bytes)
            .ok_or_else(|| invalid("it is not a GSD file of version 2"))?;
        // A run may be writing. It changes the header last, so the file now has all that this header counts.
        let length = file.metadata()?.len();
        Ok(Self { file, header, length })
    }

    /// Reads `count` items of `item_bytes` each, from the byte offset `location`.
    pub fn read(&mut self, location: u64, count: u64, item_bytes: usize) -> io::Result<Vec<u8>> {
        let size = count.saturating_mul(item_bytes as u64);
        if location.saturating_add(size) > self.length {
            return Err(cut_short());
        }
        let mut bytes = vec![0; size as usize];
        self.file.seek(SeekFrom::Start(location))?;
        self.file.read_exact(&mut bytes)?;
        Ok(bytes)
    }

    /// Reads the bytes of the chunk that `entry` describes.
    pub fn chunk(&mut self, entry: Entry) -> io::Result<Vec<u8>> {
        self.read(entry.location, entry.bytes(), 1)
    }

    /// Reads `count` index entries from the byte offset `location`, or fewer if the file ends first.
    pub fn entries(&mut self, location: u64, count: u64) -> io::Result<Vec<Entry>> {
        let location = location.min(self.length);
        let count = count.min((self.length - location) / ENTRY_BYTES as u64);
        let bytes = self.read(location, count, ENTRY_BYTES)?;
        Ok(bytes.chunks_exact(ENTRY_BYTES).map(Entry::from_bytes).collect())
    }
}

/// The error for a file whose content is wrong.
pub fn invalid(reason: &str) -> io::Error {
    io::Error::new(io::ErrorKind::InvalidData, reason)
}

fn cut_short() -> io::Error {
    invalid("it is cut short or damaged")
}
