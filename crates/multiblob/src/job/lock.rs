//! The lock that keeps a second process out of a run's folder, as far as the file system allows.

use std::fs::{self, File, TryLockError};
use std::io;
use std::path::Path;

use multiblob_formats::{InputError, Place};

const LOCK: &str = "checkpoint.lock";

/// The options of Lustre and NFS with which a lock succeeds, but holds only among the processes of one node.
const LOCAL_LOCK_OPTIONS: [&str; 4] =
    ["localflock", "nolock", "local_lock=all", "local_lock=flock"];

/// This process's lock on a folder. The system releases it when the process ends, however it ends.
pub struct Lock {
    /// The locked file. Some file systems have no locks.
    file: Option<File>,
}

impl Lock {
    /// Locks `folder`, and makes it if there is none.
    pub fn take(folder: &Path) -> Result<Self, InputError> {
        let place = Place::new(folder.display());
        let unusable = |cause: io::Error| {
            place.error(format!("cannot use this as the run's folder: {cause}; choose another"))
        };
        fs::create_dir_all(folder).map_err(unusable)?;
        // Windows locks only a file that is open for reading or writing, and appending counts as neither.
        let mut options = File::options();
        options.read(true).write(true).create(true).truncate(false);
        let file = options.open(folder.join(LOCK)).map_err(unusable)?;
        match file.try_lock() {
            Ok(()) => Ok(Self { file: Some(file) }),
            Err(TryLockError::Error(_)) => Ok(Self { file: None }),
            Err(TryLockError::WouldBlock) => Err(place.error(
                "another process is running in this folder; wait for it, stop it, or choose \
                 another folder",
            )),
        }
    }

    /// Refuses a folder that another process has locked. It makes nothing.
    pub fn check_free(folder: &Path) -> Result<(), InputError> {
        if folder.join(LOCK).exists() { Self::take(folder).map(drop) } else { Ok(()) }
    }

    /// Whether the lock keeps out the other processes of this machine.
    pub fn is_held(&self) -> bool {
        self.file.is_some()
    }

    /// The warning that the lock on `folder` does not keep every other process out, if that is known.
    pub fn warning(&self, folder: &Path) -> Option<String> {
        let problem = if self.is_held() {
            let mounts = fs::read_to_string("/proc/self/mounts").ok()?;
            let option = local_lock_option(&mounts, &folder.canonicalize().ok()?)?;
            format!(
                "this file system is mounted with `{option}`, so its locks hold on one node only"
            )
        } else {
            "this file system has no locks".to_owned()
        };
        Some(format!(
            "{problem}; a second process in the run's folder may not be refused, and would then \
             take the run over and stop this one"
        ))
    }
}

/// The option that keeps the locks in `folder` on one node, if its file system has one. Each line of `mounts` gives a
/// device, a mount point, a type and options.
fn local_lock_option<'a>(mounts: &'a str, folder: &Path) -> Option<&'a str> {
    let if_it_holds_folder = |line: &'a str| {
        let fields: Vec<_> = line.split(' ').collect();
        let [_, mount_point, _, options, ..] = fields[..] else { return None };
        let mount_point = mount_point.replace("\\040", " ");
        folder.starts_with(&mount_point).then_some((mount_point.len(), options))
    };
    let (_, options) =
        mounts.lines().filter_map(if_it_holds_folder).max_by_key(|&(depth, _)| depth)?;
    options.split(',').find(|option| LOCAL_LOCK_OPTIONS.contains(option))
}

#[test]
fn the_innermost_mount_decides_whether_locks_are_local() {
    let mounts = "/dev/sda1 / ext4 rw,relatime 0 0\n\
                  mgs:/work /work\\040area lustre rw,localflock,lazystatfs 0 0\n\
                  mgs:/safe /work\\040area/safe lustre rw,flock 0 0\n\
                  filer:/home /home nfs rw,vers=3,nolock,local_lock=all 0 0\n\
                  filer:/data /data nfs4 rw,local_lock=none 0 0\n";
    let option = |folder| local_lock_option(mounts, Path::new(folder));
    assert_eq!(option("/work area/run"), Some("localflock"));
    assert_eq!(option("/home/run"), Some("nolock"));
    for folder in ["/work area/safe/run", "/data/run", "/homework"] {
        assert_eq!(option(folder), None, "{folder}");
    }
}
