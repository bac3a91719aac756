//! The writing of an analysis's files into a folder, and their removal, without harm to the user's own files there.

use std::fs;
use std::path::{Path, PathBuf};

use multiblob_formats::folder::starts_with;
use multiblob_formats::{PARTIAL, Staged, remove_if_present};
use multiblob_report::Page;

use crate::analysis::Analysis;
use crate::csv;
use crate::error::{Error, bad_input};
use crate::page::page;
use crate::view::View;

const REPORT: &str = "report.html";
const ESTIMATES: &str = "estimates.csv";

/// A file that is ready to be written.
struct OutputFile {
    path: PathBuf,
    text: String,
}

impl Analysis {
    /// Writes `report.html`, `estimates.csv` and a CSV file for each kind of table, and returns their paths.
    /// With `against`, they show that analysis too.
    ///
    /// No file of an earlier analysis is touched until all the new ones are on the disk.
    pub fn write(&self, folder: &Path, against: Option<&Self>) -> Result<Vec<PathBuf>, Error> {
        let files = output_files(folder, &View::new(self, against));
        refuse_to_replace_foreign_files(folder, &files)?;
        fs::create_dir_all(folder).map_err(Error::writing(folder))?;

        let mut waiting = Vec::new();
        for OutputFile { path, text } in &files {
            let staged = Staged::write(path, |file| file.write_all(text.as_bytes()));
            waiting.push(staged.map_err(Error::writing(path))?);
        }
        for staged in waiting {
            let path = staged.path().to_owned();
            staged.commit().map_err(|cause| Error::Replace { path, cause })?;
        }

        let paths: Vec<_> = files.into_iter().map(|file| file.path).collect();
        remove_results_except(folder, &paths)?;
        Ok(paths)
    }
}

/// Removes the report and the tables that an analysis wrote in `folder`, and no file of the user's. It is no error if
/// there are none.
pub fn remove_results(folder: &Path) -> Result<(), Error> {
    remove_results_except(folder, &[])
}

/// The page, and then the CSV files.
fn output_files(folder: &Path, view: &View) -> Vec<OutputFile> {
    let mut files = vec![
        OutputFile { path: folder.join(REPORT), text: page(view) },
        OutputFile { path: folder.join(ESTIMATES), text: csv::estimates(view) },
    ];
    for chart in view.charts() {
        let path = folder.join(format!("{}.csv", chart.y.name));
        if files.iter().all(|file| file.path != path) {
            files.push(OutputFile { path, text: csv::curves(view, chart) });
        }
    }
    files
}

/// Whether an analysis wrote the file at `path`, under this very name. A renamed copy belongs to the user.
fn is_result(path: &Path) -> bool {
    match path.file_name().and_then(|name| name.to_str()) {
        Some(REPORT) => starts_with(path, Page::MARK),
        Some(ESTIMATES) => starts_with(path, csv::ESTIMATES_HEADER),
        Some(_) | None => csv::is_our_file_of_curves(path),
    }
}

/// Fails if one of `files` would replace a file that no analysis wrote. An empty file has nothing to lose.
fn refuse_to_replace_foreign_files(folder: &Path, files: &[OutputFile]) -> Result<(), Error> {
    for OutputFile { path, .. } in files {
        let is_taken = path.metadata().is_ok_and(|found| !found.is_file() || found.len() > 0);
        if is_taken && !is_result(path) {
            let name = path.file_name().unwrap_or_default().display();
            let message = format!(
                "this folder has a {name} that `analyze` did not write; move it, or choose \
                 another folder with --out"
            );
            return Err(bad_input(folder, message).into());
        }
    }
    Ok(())
}

/// Removes the results in `folder` other than those to `keep`, and any that a killed analysis left half written.
fn remove_results_except(folder: &Path, keep: &[PathBuf]) -> Result<(), Error> {
    let curves = csv::CURVE_NAMES.map(|name| format!("{name}.csv"));
    for name in [REPORT, ESTIMATES].into_iter().chain(curves.iter().map(String::as_str)) {
        let path = folder.join(name);
        if !keep.contains(&path) && is_result(&path) {
            remove(path)?;
        }
        let partial = folder.join(format!("{name}{PARTIAL}"));
        if partial.is_file() {
            remove(partial)?;
        }
    }
    Ok(())
}

/// Removes a file, unless it is gone already.
fn remove(path: PathBuf) -> Result<(), Error> {
    remove_if_present(&path).map_err(|cause| Error::Remove { path, cause })
}
