//! The source of an earlier commit, unpacked beside Cargo's builds.

use std::fs;
use std::path::PathBuf;
use std::process::Stdio;

use anyhow::Result;

use crate::shell::{self, command};

/// The commit whose public interface must keep working, and whose speed is the one to keep.
pub const LAST_RELEASE: &str = "7743500";

/// A commit that this checkout's history holds.
pub struct Commit {
    /// The full hash.
    hash: String,
}

impl Commit {
    /// Looks up a hash, a tag or a branch. A shallow clone, or a copy without `.git`, may lack it.
    pub fn find(name: &str) -> Option<Self> {
        let mut git = command("git", "rev-parse --verify --quiet --end-of-options");
        let found = git.arg(format!("{name}^{{commit}}")).stderr(Stdio::null()).output().ok()?;
        let hash = String::from_utf8(found.stdout).ok()?.trim().to_owned();
        found.status.success().then_some(Self { hash })
    }

    /// The folder with this commit's files, `target/commits/HASH`. They are unpacked on first use.
    pub fn source(&self) -> Result<PathBuf> {
        let commits = shell::target("commits");
        let source = commits.join(&self.hash);
        if source.exists() {
            return Ok(source);
        }
        // The folder gets its name last, so that an interruption leaves no half of a commit there.
        fs::create_dir_all(&commits)?;
        let scratch = tempfile::tempdir_in(&commits)?;
        let archive = scratch.path().join("source.tar");
        shell::run(
            command("git", "archive --prefix=source/ --output").arg(&archive).arg(&self.hash),
        )?;
        shell::run(command("tar", "-xf").arg(&archive).current_dir(scratch.path()))?;
        fs::rename(scratch.path().join("source"), &source)?;
        Ok(source)
    }
}
