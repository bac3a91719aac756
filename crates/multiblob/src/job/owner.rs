//! The record of which process owns a run's folder.
//!
//! A lock may hold on one node only, so it cannot be relied on to keep two writers apart. Each process therefore
//! records itself as the owner, and writes only while a fresh look at the record still finds it there. A newcomer cannot
//! tell an owner that died from one that runs on another node. So it takes the folder over, and waits long enough for
//! the other to notice.

use std::fs::{self, File};
use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

use multiblob_formats::owner::{OWNER, Owner};

use super::lock::Lock;
use crate::Error;

/// The time for which one look at the record allows a process to write.
pub const TRUSTED_FOR: Duration = Duration::from_millis(250);
/// The time that a newcomer leaves an owner that has just begun to write its first files.
const HEAD_START: Duration = Duration::from_secs(1);
/// The time that a new owner leaves the earlier one to finish a write and to notice.
const HANDOVER: Duration = Duration::from_secs(2);

/// A job's claim to a folder. All ranks of the job hold the same one.
pub struct Claim {
    folder: PathBuf,
    /// The number by which the record names the job.
    token: u64,
    /// Whether this process wrote the record, and removes it when the job ends.
    is_author: bool,
}

impl Claim {
    /// Records this process as the owner of `folder`, and waits for any earlier owner that may be alive to stop. Such an
    /// owner is left alone if `check_again` refuses the folder, as it may when two jobs have started together.
    pub fn take(
        folder: &Path,
        token: u64,
        lock: &Lock,
        check_again: impl FnOnce() -> Result<(), Error>,
    ) -> Result<Self, Error> {
        let path = folder.join(OWNER);
        let host = gethostname::gethostname().to_string_lossy().into_owned();
        let has_ended = |record: Vec<u8>| {
            let is_gone = |earlier: Owner| earlier.host == host && !is_running(earlier.process);
            lock.is_held() && Owner::parse(&record).is_some_and(is_gone)
        };
        // Of two processes that find no record, only one can make it.
        let made = File::create_new(&path);
        let has_record = made.as_ref().is_err_and(|cause| cause.kind() == ErrorKind::AlreadyExists);
        let may_be_alive = has_record && !fs::read(&path).is_ok_and(has_ended);
        if may_be_alive {
            std::thread::sleep(HEAD_START);
            check_again()?;
        }
        // A record is rewritten in place. After a rename, other nodes could go on seeing the old one for a minute.
        let file = if has_record { File::create(&path) } else { made };
        let record = Owner { token, host, process: std::process::id() }.to_json();
        let written = file.and_then(|mut file| file.write_all(record.as_bytes()));
        if let Err(cause) = written {
            let _ = fs::remove_file(&path);
            return Err(Error::writing(&path)(cause));
        }
        let claim = Self { folder: folder.to_owned(), token, is_author: true };
        if may_be_alive {
            std::thread::sleep(HANDOVER);
        }
        claim.confirm().map(|()| claim)
    }

    /// The claim that rank 0 has made with this `token`, on another rank.
    pub fn shared(folder: &Path, token: u64) -> Self {
        Self { folder: folder.to_owned(), token, is_author: false }
    }

    /// Fails unless the record still names this job.
    pub fn confirm(&self) -> Result<(), Error> {
        let reason = match fs::read(self.folder.join(OWNER)).map(|record| Owner::parse(&record)) {
            Ok(Some(owner)) if owner.token == self.token => return Ok(()),
            Ok(Some(Owner { host, process, .. })) => {
                format!("process {process} on {host} has taken it over")
            }
            Ok(None) => format!("something else has written to its {OWNER}"),
            Err(cause) => format!("its {OWNER} cannot be read ({cause})"),
        };
        Err(Error::ousted(&self.folder, reason))
    }
}

impl Drop for Claim {
    fn drop(&mut self) {
        if self.is_author && self.confirm().is_ok() {
            // A record that stays only makes the next process wait for the handover.
            let _ = fs::remove_file(self.folder.join(OWNER));
        }
    }
}

/// Whether this machine is known to have a process of this number.
fn is_running(process: u32) -> bool {
    Path::new("/proc").join(process.to_string()).exists()
}
