//! Reads chunks on demand, from the frames that are whole.

use std::io;
use std::path::Path;

use super::element::Element;
use super::entry::Entry;
use super::header::NAME_BYTES;
use super::recovery::{FramePattern, rebuild_index};
use super::source::{Source, invalid};

/// The most blocks of the list of names that are read, whatever a damaged header claims.
const MAX_NAME_BLOCKS: u64 = 1 << 16;

/// An open GSD file, with its names and its index in memory.
pub struct Reader {
    source: Source,
    /// The names of the chunks, in the order by which entries refer to them.
    pub(super) names: Vec<Vec<u8>>,
    /// The entries of the whole frames.
    pub(super) index: Vec<Entry>,
    /// The byte offset of the index, unless the file ends before the index does.
    index_location: Option<u64>,
    is_cut_short: bool,
}

impl Reader {
    /// Opens a file. If it is cut short, `pattern` helps to find its whole frames, and it is an error if it has none.
    pub fn open(path: &Path, pattern: &FramePattern) -> io::Result<Self> {
        let mut source = Source::open(path)?;
        let names = read_names(&mut source)?;
        let location = source.header.index_location;
        let room = source.header.index_entries;
        let mut index = source.entries(location, room)?;
        let first_unused = index.iter().position(|entry| entry.location == 0);
        let is_index_whole = first_unused.is_some() || index.len() as u64 == room;
        index.truncate(first_unused.unwrap_or(index.len()));
        check_order(&index)?;

        let listed = index.len();
        if !is_index_whole {
            // The last frame that is listed may lack some entries.
            index.truncate(start_of_last_frame(&index));
            let rebuilt = rebuild_index(&mut source, &names, pattern)?;
            index = std::cmp::max_by_key(index, rebuilt, Vec::len);
        }
        drop_cut_frames(&mut index, source.length);
        let is_cut_short = !is_index_whole || index.len() < listed;
        if is_cut_short && index.is_empty() {
            return Err(invalid("it is cut short, and no whole frame can be found in it"));
        }
        let index_location = is_index_whole.then_some(location);
        Ok(Self { source, names, index, index_location, is_cut_short })
    }

    /// The number of whole frames.
    pub fn frames(&self) -> u64 {
        self.index.last().map_or(0, |last| last.frame + 1)
    }

    /// Whether the file ends before all that its header and its index promise.
    pub fn is_cut_short(&self) -> bool {
        self.is_cut_short
    }

    /// The byte offset of the index, if the file is one that we laid out and can add to.
    pub fn own_index_location(&self) -> io::Result<u64> {
        if !self.source.header.has_our_layout() {
            return Err(invalid("another program has rewritten it"));
        }
        self.index_location.ok_or_else(|| invalid("it is cut short"))
    }

    /// Whether the file may hold chunks of this name.
    pub fn lists(&self, name: &str) -> bool {
        self.names.iter().any(|known| known == name.as_bytes())
    }

    /// The frame whose chunk of this name holds for `frame`, which is itself or else frame 0. The `gsd` package leaves
    /// out a chunk that is as in frame 0, and one that has its default value, for which this gives `None`.
    pub fn holder(&self, frame: u64, name: &str) -> Option<u64> {
        [frame, 0].into_iter().find(|&frame| self.has_chunk(frame, name))
    }

    pub fn has_chunk(&self, frame: u64, name: &str) -> bool {
        self.find(frame, name).is_some()
    }

    fn find(&self, frame: u64, name: &str) -> Option<Entry> {
        let from_frame = &self.index[self.index.partition_point(|entry| entry.frame < frame)..];
        let mut of_frame = from_frame.iter().copied().take_while(|entry| entry.frame == frame);
        of_frame.find(|entry| entry.is_named(name, &self.names))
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
            .ok_or_else(|| no_valid_chunk(frame, name))?;
        Ok(self
            .source
            .chunk(entry)?
            .chunks_exact(COLUMNS * size_of::<T>())
            .map(|row| std::array::from_fn(|i| T::from_bytes(&row[i * size_of::<T>()..])))
            .collect())
    }

    /// The rows of the chunk that [holds](Self::holder) for a frame, if there is one.
    pub fn inherited<T: Element, const COLUMNS: usize>(
        &mut self,
        frame: u64,
        name: &str,
    ) -> io::Result<Option<Vec<[T; COLUMNS]>>> {
        self.holder(frame, name).map(|frame| self.chunk(frame, name)).transpose()
    }

    /// The rows of the chunk that [holds](Self::holder) for a frame, which may be in either precision.
    pub fn inherited_reals<const COLUMNS: usize>(
        &mut self,
        frame: u64,
        name: &str,
    ) -> io::Result<Option<Vec<[f64; COLUMNS]>>> {
        let entry = self.holder(frame, name).and_then(|frame| self.find(frame, name));
        if entry.is_some_and(|entry| entry.code == f64::CODE) {
            return self.inherited(frame, name);
        }
        let single = self.inherited::<f32, COLUMNS>(frame, name)?;
        Ok(single.map(|rows| rows.into_iter().map(|row| row.map(f64::from)).collect()))
    }

    /// The text in each row of the chunk that [holds](Self::holder) for a frame. Rows are padded with zeros.
    pub fn inherited_strings(&mut self, frame: u64, name: &str) -> io::Result<Option<Vec<String>>> {
        let entry = self.holder(frame, name).and_then(|frame| self.find(frame, name));
        let Some(entry) = entry else { return Ok(None) };
        if entry.columns == 0 {
            return Err(no_valid_chunk(frame, name));
        }
        let text = |row: &[u8]| String::from_utf8_lossy(row).trim_end_matches('\0').to_owned();
        Ok(Some(self.source.chunk(entry)?.chunks(entry.columns as usize).map(text).collect()))
    }
}

fn no_valid_chunk(frame: u64, name: &str) -> io::Error {
    invalid(&format!("frame {frame} has no valid chunk {name}"))
}

/// Reads the list of names. Each ends with a zero byte, and an empty name ends the list.
fn read_names(source: &mut Source) -> io::Result<Vec<Vec<u8>>> {
    let blocks = source.header.name_blocks.min(MAX_NAME_BLOCKS);
    let bytes = source.read(source.header.names_location, blocks, NAME_BYTES)?;
    let names = bytes.split(|&byte| byte == 0).take_while(|name| !name.is_empty());
    Ok(names.map(<[u8]>::to_vec).collect())
}

/// Checks that the frames of an index are in order, and do not outnumber its entries.
fn check_order(index: &[Entry]) -> io::Result<()> {
    if !index.is_sorted_by_key(|entry| entry.frame)
        || index.last().is_some_and(|last| last.frame >= index.len() as u64)
    {
        return Err(invalid("its index is damaged"));
    }
    Ok(())
}

/// The number of entries before those of the last frame.
fn start_of_last_frame(index: &[Entry]) -> usize {
    index.last().map_or(0, |last| index.partition_point(|entry| entry.frame < last.frame))
}

/// Drops frames from the end of the index, until the last has all its chunks within a file of this `length`.
fn drop_cut_frames(index: &mut Vec<Entry>, length: u64) {
    loop {
        let start = start_of_last_frame(index);
        if index[start..].iter().all(|entry| entry.end() <= length) {
            return;
        }
        index.truncate(start);
    }
}
