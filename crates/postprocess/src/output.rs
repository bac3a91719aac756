//! The writing of an analysis's files into a folder, without harm to the user's own files there.

use std::fs;
use std::path::{Path, PathBuf};

use multiblob_formats::folder::starts_with;
use multiblob_report::Page;

use crate::analysis::Analysis;
use crate::csv;
use crate::error::{Error, bad_input};
use crate::page::page;
use crate::view::View;

/// A file that is ready to be written.
struct OutputFile {
    name: String,
    /// The text with which every file of this type starts, if an analysis wrote it.
    mark: &'static str,
    text: String,
}

impl Analysis {
    /// Writes `report.html`, `estimates.csv` and a CSV file for each kind of table, and returns their paths.
    /// With `against`, they show that analysis too.
    pub fn write(&self, folder: &Path, against: Option<&Self>) -> Result<Vec<PathBuf>, Error> {
        let files = output_files(&View::new(self, against));
        refuse_to_replace_foreign_files(folder, &files)?;
        remove_earlier_curves(folder)?;
        fs::create_dir_all(folder).map_err(Error::writing(folder))?;
        let mut paths = Vec::new();
        for file in files {
            let path = folder.join(file.name);
            fs::write(&path, file.text).map_err(Error::writing(&path))?;
            paths.push(path);
        }
        Ok(paths)
    }
}

/// The page, and then the CSV files.
fn output_files(view: &View) -> Vec<OutputFile> {
    let csv_file = |name: String, text: String| OutputFile { name, mark: csv::MARK, text };
    let mut files = vec![
        OutputFile { name: "report.html".to_owned(), mark: Page::MARK, text: page(view) },
        csv_file("estimates.csv".to_owned(), csv::estimates(view)),
    ];
    for chart in view.charts() {
        let name = format!("{}.csv", chart.y.name);
        if files.iter().all(|file| file.name != name) {
            files.push(csv_file(name, csv::curves(view, chart)));
        }
    }
    files
}

/// Fails if one of `files` would replace a file that no analysis wrote.
fn refuse_to_replace_foreign_files(folder: &Path, files: &[OutputFile]) -> Result<(), Error> {
    for OutputFile { name, mark, .. } in files {
        let path = folder.join(name);
        if path.exists() && !starts_with(&path, mark) {
            let message = format!(
                "this folder has a {name} that `analyze` did not write; move it, or choose \
                 another folder with --out"
            );
            return Err(bad_input(folder, message).into());
        }
    }
    Ok(())
}

/// Removes the curves of an earlier analysis, which would otherwise pass for results of this one.
fn remove_earlier_curves(folder: &Path) -> Result<(), Error> {
    let Ok(entries) = fs::read_dir(folder) else { return Ok(()) };
    for entry in entries.flatten() {
        let path = entry.path();
        if csv::is_our_file_of_curves(&path) {
            fs::remove_file(&path).map_err(Error::writing(&path))?;
        }
    }
    Ok(())
}
