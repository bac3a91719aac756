//! Frames that wait in memory, to be written together.

use super::element::Element;
use super::entry::Entry;

/// Frames that are not yet in a file.
pub struct Batch {
    /// The name of every chunk that the file may hold.
    pub(super) names: Vec<&'static str>,
    /// The number in the file of the frame that takes the next chunk.
    frame: u64,
    /// The bytes of the chunks, end to end.
    pub(super) data: Vec<u8>,
    /// An index entry for each chunk, whose location counts from the start of `data`.
    pub(super) entries: Vec<Entry>,
}

impl Batch {
    /// An empty batch that starts at the file's frame `first_frame`. Each frame's chunks must come
    /// in the order of `names`.
    pub fn new(names: Vec<&'static str>, first_frame: u64) -> Self {
        Self { names, frame: first_frame, data: Vec::new(), entries: Vec::new() }
    }

    /// Adds a chunk to the current frame, row by row.
    pub fn chunk<T: Element>(
        &mut self,
        name: &str,
        columns: usize,
        values: impl IntoIterator<Item = T>,
    ) {
        let start = self.data.len();
        for value in values {
            value.append_to(&mut self.data);
        }
        self.entries.push(Entry {
            frame: self.frame,
            rows: ((self.data.len() - start) / (columns * size_of::<T>())) as u64,
            location: start as u64,
            columns: columns as u32,
            name: self
                .names
                .iter()
                .position(|&known| known == name)
                .expect("every chunk's name is listed") as u16,
            code: T::CODE,
        });
    }

    /// Whether the file may hold chunks of this name.
    pub fn lists(&self, name: &str) -> bool {
        self.names.contains(&name)
    }

    /// The bytes of the last chunk of this name that was added.
    pub fn last_chunk(&self, name: &str) -> &[u8] {
        let last = self.entries.iter().rfind(|entry| self.names[usize::from(entry.name)] == name);
        last.map_or(&[], |entry| &self.data[entry.location as usize..entry.end() as usize])
    }

    pub fn end_frame(&mut self) {
        self.frame += 1;
    }

    /// The number of finished frames, both in the file and in this batch.
    pub fn frames(&self) -> u64 {
        self.frame
    }

    /// The size of the chunks that wait to be written.
    pub fn bytes(&self) -> usize {
        self.data.len()
    }
}
