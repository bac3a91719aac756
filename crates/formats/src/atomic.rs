//! Files that appear whole or not at all, and that outlast a loss of power.

use std::fs::{self, File};
use std::io::{self, BufWriter, ErrorKind, Write};
use std::path::{Path, PathBuf};

/// The end of a file's name while it is being written.
pub const PARTIAL: &str = ".multiblob-partial";

/// The error numbers by which file systems say that they cannot sync, and for which Rust has no [`ErrorKind`]. macOS
/// gives ENOTTY or ENOTSUP on a network share, and Windows gives ERROR_INVALID_FUNCTION or ERROR_NOT_SUPPORTED.
const CANNOT_SYNC: &[i32] = if cfg!(target_os = "macos") {
    &[25, 45]
} else if cfg!(windows) {
    &[1, 50]
} else {
    &[]
};

/// Replaces the file at `path` by what `fill` writes, once that is on the disk. After an error, or
/// if the process dies, the earlier file is still there.
pub fn write_atomically(
    path: &Path,
    fill: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    Staged::write(path, fill)?.commit()
}

/// Replaces the file at `path` as [`write_atomically`] does, and returns the new file, still open
/// for reading and writing.
pub(crate) fn replace(
    path: &Path,
    fill: impl FnOnce(&mut File) -> io::Result<()>,
) -> io::Result<File> {
    let (staged, file) = Staged::create(path, fill)?;
    staged.commit().map(|()| file)
}

/// A whole file that waits beside its place. Staging several files before committing any replaces all or none when the
/// disk fills. A file that is dropped without a commit is removed.
#[derive(Debug)]
#[must_use]
pub struct Staged {
    path: PathBuf,
    partial: PathBuf,
    is_committed: bool,
}

impl Staged {
    /// Puts what `fill` writes on the disk, beside `path`.
    pub fn write(
        path: &Path,
        fill: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> io::Result<Self> {
        let (staged, _) = Self::create(path, |file| {
            let mut buffered = BufWriter::new(file);
            fill(&mut buffered).and_then(|()| buffered.flush())
        })?;
        Ok(staged)
    }

    /// The place that the file will take.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Moves the file into its place.
    pub fn commit(mut self) -> io::Result<()> {
        fs::rename(&self.partial, &self.path)?;
        self.is_committed = true;
        sync_folder_of(&self.path)
    }

    fn create(
        path: &Path,
        fill: impl FnOnce(&mut File) -> io::Result<()>,
    ) -> io::Result<(Self, File)> {
        let mut partial = path.as_os_str().to_owned();
        partial.push(PARTIAL);
        let staged = Self { path: path.to_owned(), partial: partial.into(), is_committed: false };
        let mut file = File::options()
            .read(true)
            .write(true)
            .create(true)
            .truncate(true)
            .open(&staged.partial)?;
        fill(&mut file)?;
        sync(&file)?;
        Ok((staged, file))
    }
}

impl Drop for Staged {
    fn drop(&mut self) {
        if !self.is_committed {
            // A failure to clean up must not hide the error that caused it.
            let _ = fs::remove_file(&self.partial);
        }
    }
}

/// Waits until a file's content is on the disk. Where the file system cannot sync, it returns at once.
pub(crate) fn sync(file: &File) -> io::Result<()> {
    unless_unsupported(file.sync_data())
}

/// Waits until the name `path` is on the disk. A name is part of its folder, and syncing the file does not cover it.
pub fn sync_folder_of(path: &Path) -> io::Result<()> {
    // Windows cannot open a folder in this way, nor can a user who may write to it but not list it.
    let Ok(folder) = File::open(folder_of(path)) else { return Ok(()) };
    unless_unsupported(folder.sync_all())
}

/// The folder that holds `path`, which is the working directory for a bare name.
pub fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| *folder != Path::new("")).unwrap_or(Path::new("."))
}

/// Removes a file, unless it is gone already.
pub fn remove_if_present(path: &Path) -> io::Result<()> {
    let unless_gone =
        |cause: io::Error| if cause.kind() == ErrorKind::NotFound { Ok(()) } else { Err(cause) };
    fs::remove_file(path).or_else(unless_gone)
}

/// Forgives a sync that the file system does not offer. A sync that was tried and failed means lost data.
fn unless_unsupported(outcome: io::Result<()>) -> io::Result<()> {
    outcome.or_else(|error| {
        let is_unsupported =
            matches!(error.kind(), ErrorKind::Unsupported | ErrorKind::InvalidInput)
                || error.raw_os_error().is_some_and(|number| CANNOT_SYNC.contains(&number));
        if is_unsupported { Ok(()) } else { Err(error) }
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_staged_file_takes_its_place_only_when_committed() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("table.csv");
        let state =
            || (fs::read_to_string(&path).unwrap(), folder.path().read_dir().unwrap().count());
        fs::write(&path, "old").unwrap();

        let staged = Staged::write(&path, |file| file.write_all(b"new")).unwrap();
        assert_eq!(state(), ("old".to_owned(), 2));
        drop(staged);
        assert!(Staged::write(&path, |_| Err(ErrorKind::StorageFull.into())).is_err());
        assert_eq!(state(), ("old".to_owned(), 1));

        Staged::write(&path, |file| file.write_all(b"new")).unwrap().commit().unwrap();
        assert_eq!(state(), ("new".to_owned(), 1));
    }

    #[test]
    #[cfg(target_os = "linux")]
    fn a_file_that_cannot_be_synced_is_no_error_but_a_failed_sync_is() {
        let device = File::options().write(true).open("/dev/null").unwrap();
        assert!(device.sync_data().is_err() && sync(&device).is_ok());
        assert!(unless_unsupported(Err(ErrorKind::StorageFull.into())).is_err());
    }
}
