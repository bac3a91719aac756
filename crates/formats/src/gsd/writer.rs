//! Appends frames to a file.
//!
//! Frames are first written, with their index entries, where no reader looks: the header's count of entries leaves
//! them out. A commit waits until they are on the disk, and only then changes that count, in one small write. So at any
//! moment, even after a loss of power, the file opens with the frames that were committed and no part of another.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::Path;

use super::batch::Batch;
use super::entry::{ENTRY_BYTES, Entry};
use super::header::{HEADER_BYTES, Header, INDEX_POINTER_OFFSET, NAME_BYTES};
use super::reader::Reader;
use super::source::invalid;
use crate::atomic;

/// The room for the index in a new file.
const FIRST_INDEX_BYTES: u64 = 128 * ENTRY_BYTES as u64;
/// The size of the pieces in which the index is copied when it outgrows its room.
const COPY_BYTES: u64 = 1 << 20;

/// A GSD file that is open for more frames.
pub struct Writer {
    file: File,
    /// The layout with every frame that has been written.
    layout: FileLayout,
    /// The layout that the header describes.
    committed: FileLayout,
    /// Whether a sync has failed. The system may then have dropped frames, and yet let the next sync succeed.
    has_failed_sync: bool,
}

/// The parts of a file that change as it grows. All offsets and sizes are in bytes.
#[derive(Clone, Copy, PartialEq)]
struct FileLayout {
    /// The offset at which the next chunk goes.
    end: u64,
    /// The offset of the index.
    index_location: u64,
    /// The room that is reserved for the index.
    index_capacity: u64,
    /// The part of the index's room that holds entries.
    index_used: u64,
}

impl Writer {
    /// Replaces any file at `path` by one with the frames of the batch `first`, and empties the
    /// batch.
    pub fn create(
        path: &Path,
        schema: &str,
        schema_version: u32,
        first: &mut Batch,
    ) -> io::Result<Self> {
        let mut name_list = first.names.join("\0").into_bytes();
        // One zero ends the last name, and a second ends the list.
        name_list.resize((name_list.len() + 2).next_multiple_of(NAME_BYTES), 0);
        let index_location = (HEADER_BYTES + name_list.len()) as u64;

        let header = Header {
            index_location,
            index_entries: 0,
            names_location: HEADER_BYTES as u64,
            name_blocks: (name_list.len() / NAME_BYTES) as u64,
        };
        let mut start = header.to_bytes(schema, schema_version);
        start.extend(name_list);

        let mut layout = FileLayout {
            end: index_location + FIRST_INDEX_BYTES,
            index_location,
            index_capacity: FIRST_INDEX_BYTES,
            index_used: 0,
        };
        let file = atomic::replace(path, |file| {
            file.write_all(&start)?;
            layout.append(file, first)?;
            layout.write_to_header(file)
        })?;
        Ok(Self { file, layout, committed: layout, has_failed_sync: false })
    }

    /// Opens the file that `reader` has read, so that the empty batch `next` continues it. Any
    /// frames from the first of `next` onwards are dropped.
    pub fn reopen(path: &Path, reader: &Reader, next: &Batch) -> io::Result<Self> {
        let index_location = reader.own_index_location()?;
        let mut file = File::options().read(true).write(true).open(path)?;
        let kept =
            &reader.index[..reader.index.partition_point(|entry| entry.frame < next.frames())];
        let has_our_names = reader.names.iter().eq(next.names.iter().map(|name| name.as_bytes()));
        let chunks_end = kept.iter().map(|entry| entry.end()).max().unwrap_or(0);
        if !has_our_names || chunks_end > file.metadata()?.len() {
            return Err(invalid("its index is damaged"));
        }
        let layout = FileLayout::with_index_at(index_location, kept, chunks_end)?;
        layout.write_to_header(&mut file)?;
        atomic::sync(&file)?;
        file.set_len(layout.end)?;
        Ok(Self { file, layout, committed: layout, has_failed_sync: false })
    }

    /// Writes the finished frames, which readers do not yet see, and empties the batch. After an error, the batch
    /// and the frames in the file are as they were.
    pub fn write(&mut self, batch: &mut Batch) -> io::Result<()> {
        self.layout.append(&mut self.file, batch)
    }

    /// Waits until the written frames are on the disk, and then lets readers see them.
    pub fn commit(&mut self) -> io::Result<()> {
        if self.committed != self.layout {
            self.sync()?;
            self.layout.write_to_header(&mut self.file)?;
            self.committed = self.layout;
        }
        Ok(())
    }

    /// Waits until all that was written or committed is on the disk.
    pub fn sync(&mut self) -> io::Result<()> {
        if self.has_failed_sync {
            return Err(io::Error::other("earlier frames did not reach the disk"));
        }
        atomic::sync(&self.file).inspect_err(|_| self.has_failed_sync = true)
    }
}

impl FileLayout {
    /// The layout of a file whose index starts with the entries `kept`, whose chunks reach to `chunks_end`.
    fn with_index_at(index_location: u64, kept: &[Entry], chunks_end: u64) -> io::Result<Self> {
        let index_used = (kept.len() * ENTRY_BYTES) as u64;
        let end = chunks_end.max(index_location + index_used);
        // The index has room up to the first chunk that follows it.
        let next_chunk = kept
            .iter()
            .map(|entry| entry.location)
            .filter(|&location| location >= index_location)
            .min();
        let index_capacity = next_chunk.unwrap_or(end) - index_location;
        if index_capacity < index_used {
            return Err(invalid("its index is damaged"));
        }
        Ok(Self { end, index_location, index_capacity, index_used })
    }

    /// Writes the batch's chunks, and then their index entries.
    fn append(&mut self, file: &mut File, batch: &mut Batch) -> io::Result<()> {
        let mut index = Vec::new();
        for &entry in &batch.entries {
            Entry { location: self.end + entry.location, ..entry }.append_to(&mut index);
        }
        write_at(file, self.end, &batch.data)?;
        let mut grown = Self { end: self.end + batch.data.len() as u64, ..*self };
        let needed = self.index_used + index.len() as u64;
        if needed > self.index_capacity {
            grown.move_index(file, 2 * needed)?;
        }
        write_at(file, grown.index_location + self.index_used, &index)?;
        grown.index_used = needed;
        *self = grown;
        batch.data.clear();
        batch.entries.clear();
        Ok(())
    }

    /// Copies the index to a block of `capacity` bytes at the end of the file.
    fn move_index(&mut self, file: &mut File, capacity: u64) -> io::Result<()> {
        let location = self.end.next_multiple_of(ENTRY_BYTES as u64);
        file.set_len(location + capacity)?;
        for offset in (0..self.index_used).step_by(COPY_BYTES as usize) {
            let mut bytes = vec![0; COPY_BYTES.min(self.index_used - offset) as usize];
            file.seek(SeekFrom::Start(self.index_location + offset))?;
            file.read_exact(&mut bytes)?;
            write_at(file, location + offset, &bytes)?;
        }
        self.index_location = location;
        self.index_capacity = capacity;
        self.end = location + capacity;
        Ok(())
    }

    /// Points the header to the index as it now is, which makes new frames visible to readers.
    fn write_to_header(self, file: &mut File) -> io::Result<()> {
        let pointer =
            [self.index_location, self.index_used / ENTRY_BYTES as u64].map(u64::to_le_bytes);
        write_at(file, INDEX_POINTER_OFFSET, pointer.as_flattened())
    }
}

fn write_at(file: &mut File, location: u64, bytes: &[u8]) -> io::Result<()> {
    file.seek(SeekFrom::Start(location))?;
    file.write_all(bytes)
}
