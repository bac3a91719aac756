//! Finds the frames of a file that was cut short before the end of its index.
//!
//! An index that outgrows its room moves to the end of the file, so a cut can take it away and leave most frames. In a
//! file that we wrote, the frames can be found without it. The first index follows the list of names, and describes
//! frame 0. All later frames have the same chunks with the same sizes. They lie end to end, except where a copy of
//! the index comes between two of them:
//!
//! ```text
//! header | names | index | frames 0 to 9 | index, zeros | frames 10 to 31 | index, zeros | frames 32 to …
//! ```

use std::io;

use super::element::Element;
use super::entry::{ENTRY_BYTES, Entry};
use super::header::{HEADER_BYTES, NAME_BYTES};
use super::source::Source;

/// The number of index entries that are read at a time. It is more than one frame has.
const ENTRIES_PER_READ: u64 = 1024;

/// What is known of the chunks in every frame, by their names.
pub struct FramePattern {
    /// The chunks that frame 0 alone has.
    pub first_only: &'static [&'static str],
    /// A chunk of one `u64` that rises from each frame to the next.
    pub rising: &'static str,
    /// A chunk that is the same in all frames.
    pub constant: &'static str,
}

/// The index entries of the whole frames. There are none if another program laid the file out.
pub fn rebuild_index(
    source: &mut Source,
    names: &[Vec<u8>],
    pattern: &FramePattern,
) -> io::Result<Vec<Entry>> {
    let Some(template) = Template::read(source, names, pattern)? else { return Ok(Vec::new()) };
    let mut index = template.first.clone();
    let mut location = index[index.len() - 1].end();
    loop {
        let aligned = location.next_multiple_of(ENTRY_BYTES as u64);
        if source.entries(aligned, 1)? == index[..1] {
            let Some(copy) = template.skip_index(source, aligned)? else { return Ok(index) };
            // A resumed run drops the frames after its checkpoint. Any that lie before the index stay in the file.
            index.truncate(index.partition_point(|entry| entry.frame < copy.frames_before));
            location = copy.end;
            continue;
        }
        let frame = template.frame_at(index[index.len() - 1].frame + 1, location);
        location = frame[frame.len() - 1].end();
        if location > source.length || !template.follows(source, &frame, &index)? {
            return Ok(index);
        }
        index.extend(frame);
    }
}

/// The chunks of the frames of one file.
struct Template {
    /// The entries of frame 0, which is whole.
    first: Vec<Entry>,
    /// The entries of frame 0 for the chunks that every frame has.
    repeated: Vec<Entry>,
    /// The entry of frame 0 for [`FramePattern::rising`].
    rising: Entry,
    /// The entry of frame 0 for [`FramePattern::constant`].
    constant: Entry,
}

/// A copy of the index that lies between two frames.
struct IndexCopy {
    /// The number of frames that it lists and that lie before it. Frame 0 always counts.
    frames_before: u64,
    /// The offset just past its room, where the next frame starts.
    end: u64,
}

impl Template {
    /// Reads the first index, if it is where we put it and frame 0 is whole.
    fn read(
        source: &mut Source,
        names: &[Vec<u8>],
        pattern: &FramePattern,
    ) -> io::Result<Option<Self>> {
        if !source.header.has_our_layout() {
            return Ok(None);
        }
        let names_bytes = source.header.name_blocks.saturating_mul(NAME_BYTES as u64);
        let location = names_bytes.saturating_add(HEADER_BYTES as u64);
        let mut first = source.entries(location, ENTRIES_PER_READ)?;
        let in_frame_0 = first.iter().take_while(|entry| entry.frame == 0 && entry.location != 0);
        first.truncate(in_frame_0.count());
        if first.iter().any(|entry| entry.end() > source.length) {
            return Ok(None);
        }

        let mut repeated = first.clone();
        repeated.retain(|entry| !pattern.first_only.iter().any(|name| entry.is_named(name, names)));
        let find = |name| repeated.iter().copied().find(|entry| entry.is_named(name, names));
        let rising = find(pattern.rising).filter(|entry| entry.bytes() == size_of::<u64>() as u64);
        let checks = rising.zip(find(pattern.constant));
        Ok(checks.map(|(rising, constant)| Self { first, repeated, rising, constant }))
    }

    /// The entries that the frame of this number has if it starts at the byte offset `location`.
    fn frame_at(&self, frame: u64, mut location: u64) -> Vec<Entry> {
        let mut entries = Vec::new();
        for &chunk in &self.repeated {
            let entry = Entry { frame, location, ..chunk };
            location = entry.end();
            entries.push(entry);
        }
        entries
    }

    /// Whether the bytes that the entries of `frame` point to can be the frame after the last in `index`.
    fn follows(&self, source: &mut Source, frame: &[Entry], index: &[Entry]) -> io::Result<bool> {
        let mut last_chunk_like = |model: Entry, entries: &[Entry]| {
            let found = entries.iter().rfind(|entry| entry.is_like(model));
            source.chunk(*found.unwrap_or(&model))
        };
        let before = u64::from_bytes(&last_chunk_like(self.rising, index)?);
        let now = u64::from_bytes(&last_chunk_like(self.rising, frame)?);
        let constant = last_chunk_like(self.constant, frame)?;
        Ok(now > before && constant == last_chunk_like(self.constant, index)?)
    }

    /// Reads past the copy of the index at the byte offset `start`. It is `None` if the file ends within the copy.
    fn skip_index(&self, source: &mut Source, start: u64) -> io::Result<Option<IndexCopy>> {
        let later = (1..).flat_map(|frame| self.frame_at(frame, 0));
        let mut expected = self.first.iter().copied().chain(later);
        let mut copy = IndexCopy { frames_before: 1, end: start };
        loop {
            let entries = source.entries(copy.end, ENTRIES_PER_READ)?;
            if entries.is_empty() {
                return Ok(None);
            }
            for (entry, expected) in entries.into_iter().zip(&mut expected) {
                let is_listed = entry.frame == expected.frame && entry.is_like(expected);
                if !is_listed && entry != Entry::default() {
                    return Ok(Some(copy));
                }
                if is_listed && entry.location < start {
                    copy.frames_before = entry.frame + 1;
                }
                copy.end += ENTRY_BYTES as u64;
            }
        }
    }
}
