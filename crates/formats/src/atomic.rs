//! Files that appear whole or not at all.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

/// The end of a file's name while it is being written.
pub const PARTIAL: &str = ".multiblob-partial";

/// Replaces the file at `path` by what `fill` writes, once that is on the disk. After an error, or
/// if the process dies, the earlier file is still there.
pub fn write_atomically(
    path: &Path,
    fill: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    replace(path, |file| {
        let mut buffered = BufWriter::new(file);
        fill(&mut buffered).and_then(|()| buffered.flush())
    })
    .map(drop)
}

/// Replaces the file at `path` as [`write_atomically`] does, and returns the new file, still open
/// for reading and writing.
pub(crate) fn replace(
    path: &Path,
    fill: impl FnOnce(&mut File) -> io::Result<()>,
) -> io::Result<File> {
    let mut partial = path.as_os_str().to_owned();
    partial.push(PARTIAL);
    let partial = PathBuf::from(partial);
    let mut file =
        File::options().read(true).write(true).create(true).truncate(true).open(&partial)?;
    let outcome =
        fill(&mut file).and_then(|()| file.sync_data()).and_then(|()| fs::rename(&partial, path));
    if outcome.is_err() {
        // A failure to clean up must not hide the error that caused it.
        let _ = fs::remove_file(&partial);
    }
    outcome.map(|()| file)
}
