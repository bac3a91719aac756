//! The results of many short runs, kept on disk so that an interrupted study can continue.

use std::fs;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::{IsTerminal, stderr};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use anyhow::{Context, Result};
use indicatif::{ProgressBar, ProgressStyle};
use rayon::prelude::*;
use serde::Serialize;
use serde::de::DeserializeOwned;

/// A folder with one JSON file for each finished job.
pub struct Store {
    folder: PathBuf,
    /// A hash that stands for the code. It is part of every file's name.
    fingerprint: u64,
    /// Whether to do every job again.
    fresh: bool,
}

impl Store {
    /// Runs are reused only by code with the same `fingerprint`, and not at all if `fresh`.
    pub fn open(folder: &Path, fingerprint: impl Hash, fresh: bool) -> Result<Self> {
        fs::create_dir_all(folder)
            .with_context(|| format!("cannot create {}", folder.display()))?;
        Ok(Self { folder: folder.to_owned(), fingerprint: hash(fingerprint), fresh })
    }

    /// The result of each job, in order. Jobs that were not kept run in parallel.
    ///
    /// A job's `Debug` form names its file, and so must show all that its result depends on.
    pub fn results<J: std::fmt::Debug + Sync, T: Serialize + DeserializeOwned + Send>(
        &self,
        title: &str,
        jobs: &[J],
        work: impl Fn(&J) -> Result<T> + Sync,
    ) -> Result<Vec<T>> {
        let style =
            ProgressStyle::with_template("{msg} {wide_bar} {pos}/{len} runs, {elapsed} so far ")?;
        let bar =
            ProgressBar::new(jobs.len() as u64).with_style(style).with_message(title.to_owned());
        let finished = AtomicUsize::new(0);
        let result = |job: &J| {
            let result = self.result(title, job, &work).with_context(|| format!("in {job:?}"))?;
            bar.inc(1);
            let done = finished.fetch_add(1, Relaxed) + 1;
            // A log has no progress bar, and gets a line at each quarter.
            if !stderr().is_terminal() && 4 * done / jobs.len() > 4 * (done - 1) / jobs.len() {
                eprintln!(
                    "{title}: {done}/{} runs after {} s",
                    jobs.len(),
                    bar.elapsed().as_secs()
                );
            }
            Ok(result)
        };
        let results = jobs.par_iter().with_max_len(1).map(result).collect();
        bar.finish_and_clear();
        results
    }

    /// The kept result of a job, or else a new one, which is then kept.
    fn result<J: std::fmt::Debug, T: Serialize + DeserializeOwned>(
        &self,
        title: &str,
        job: &J,
        work: impl Fn(&J) -> Result<T>,
    ) -> Result<T> {
        let path = self
            .folder
            .join(format!("{:016x}.json", hash((self.fingerprint, title, format!("{job:?}")))));
        // A file that an interruption cut short does not parse, and its run is done again.
        if !self.fresh
            && let Some(kept) =
                fs::read(&path).ok().and_then(|bytes| serde_json::from_slice(&bytes).ok())
        {
            return Ok(kept);
        }
        let result = work(job)?;
        fs::write(&path, serde_json::to_vec(&result)?)
            .with_context(|| format!("cannot write {}", path.display()))?;
        Ok(result)
    }
}

/// A hash that is the same in every run of one build.
pub fn hash(value: impl Hash) -> u64 {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    hasher.finish()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_whole_runs_of_the_same_code_are_reused() {
        let folder = tempfile::tempdir().unwrap();
        let runs_needed = |fingerprint: u8, fresh: bool, jobs: &[u32]| {
            let runs = AtomicUsize::new(0);
            let square = |job: &u32| {
                runs.fetch_add(1, Relaxed);
                Ok([job * job])
            };
            let results = Store::open(folder.path(), fingerprint, fresh)
                .unwrap()
                .results("squares", jobs, square)
                .unwrap();
            assert!(jobs.iter().zip(results).all(|(job, [result])| result == job * job));
            runs.into_inner()
        };
        assert_eq!(runs_needed(0, false, &[4, 5]), 2);
        assert_eq!(runs_needed(0, false, &[4, 5, 6]), 1);
        fs::write(fs::read_dir(folder.path()).unwrap().next().unwrap().unwrap().path(), "[1")
            .unwrap();
        assert_eq!(runs_needed(0, false, &[4, 5, 6]), 1);
        assert_eq!(runs_needed(0, true, &[4, 5, 6]), 3);
        assert_eq!(runs_needed(1, false, &[4, 5, 6]), 3);
    }
}
