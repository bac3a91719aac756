//! The envelope that every version of a checkpoint has: [`MARK`], the version as a little-endian `u32`, the content,
//! and the CRC-32 of all that.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use crate::write_atomically;

/// The start of every checkpoint.
pub const MARK: &str = "multiblob checkpoint\n";
/// A limit on the size of a file, which is above that of the largest system.
const MAX_BYTES: u64 = 8 << 30;

/// Replaces the checkpoint at `path`, atomically.
pub fn write(path: &Path, version: u32, content: &[u8]) -> io::Result<()> {
    let parts = [MARK.as_bytes(), &version.to_le_bytes(), content];
    write_atomically(path, |file| {
        for part in parts {
            file.write_all(part)?;
        }
        file.write_all(&checksum(parts).to_le_bytes())
    })
}

/// Checks the envelope of the checkpoint at `path`, and hands its version and its content to `decode`.
pub fn read<T>(path: &Path, decode: impl FnOnce(u32, &[u8]) -> io::Result<T>) -> io::Result<T> {
    let mut file = File::open(path)?;
    let mut bytes = Vec::new();
    file.by_ref().take(MARK.len() as u64).read_to_end(&mut bytes)?;
    if bytes != MARK.as_bytes() || file.metadata()?.len() > MAX_BYTES {
        return Err(damaged("it is damaged, or is no checkpoint"));
    }
    file.read_to_end(&mut bytes)?;
    let (version, content) = bytes
        .split_last_chunk()
        .filter(|(covered, sum)| crc32fast::hash(covered) == u32::from_le_bytes(**sum))
        .and_then(|(covered, _)| covered.get(MARK.len()..)?.split_first_chunk())
        .ok_or_else(|| damaged("it is damaged, for its checksum does not match"))?;
    decode(u32::from_le_bytes(*version), content)
}

/// The error for a file that does not hold what it should.
pub fn damaged(reason: &str) -> io::Error {
    io::Error::new(io::ErrorKind::InvalidData, reason)
}

/// The CRC-32 of these parts, one after another.
pub fn checksum(parts: impl IntoIterator<Item = impl AsRef<[u8]>>) -> u32 {
    let mut hasher = crc32fast::Hasher::new();
    for part in parts {
        hasher.update(part.as_ref());
    }
    hasher.finalize()
}
