//! The files that an analysis writes, and the CSV tables among them, which are in the scenario's units.

use std::fs;
use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};

use multiblob_formats::csv_text;
use multiblob_formats::folder::starts_with;
use multiblob_report::Page;

use crate::error::bad_input;
use crate::page::View;
use crate::results::{Chart, Unit};
use crate::{Analysis, Error, Measurement};

const REPORT: &str = "report.html";
const CSV_START: &str = "run,group,";

impl Analysis {
    /// Writes `report.html`, `estimates.csv` and a CSV file for each kind of table, and returns their paths.
    /// With `against`, they show that analysis too.
    pub fn write(&self, folder: &Path, against: Option<&Self>) -> Result<Vec<PathBuf>, Error> {
        let view = View::new(self, against);
        let mut files = vec![
            (REPORT.to_owned(), view.page()),
            ("estimates.csv".to_owned(), view.estimates_csv()),
        ];
        for chart in view.charts() {
            let name = format!("{}.csv", chart.y.name);
            if files.iter().all(|(known, _)| *known != name) {
                files.push((name, view.table_csv(chart)));
            }
        }

        let mark = |name: &str| if name == REPORT { Page::MARK } else { CSV_START };
        let is_foreign =
            |name: &str| folder.join(name).exists() && !starts_with(&folder.join(name), mark(name));
        if let Some((name, _)) = files.iter().find(|(name, _)| is_foreign(name)) {
            let message = format!(
                "this folder has a {name} that `analyze` did not write; move it, or choose another folder with --out"
            );
            return Err(bad_input(folder, message).into());
        }
        // A table of an earlier analysis would pass for one of this.
        for path in fs::read_dir(folder)
            .into_iter()
            .flatten()
            .flatten()
            .map(|entry| entry.path())
            .filter(|path| is_our_table(path))
        {
            fs::remove_file(&path).map_err(Error::writing(&path))?;
        }
        fs::create_dir_all(folder).map_err(Error::writing(folder))?;
        let write = |(name, text): (String, String)| {
            let path = folder.join(name);
            fs::write(&path, text).map_err(Error::writing(&path))?;
            Ok(path)
        };
        files.into_iter().map(write).collect()
    }
}

impl View<'_> {
    fn estimates_csv(&self) -> String {
        let mut text = format!("{CSV_START}name,value,standard_error,unit,lag\n");
        for (run, analysis) in &self.0 {
            text.extend(analysis.estimates.iter().map(
                |Measurement { name, group, value, error, unit, lag, .. }| {
                    format!(
                        "{},{name},{value:?},{},{unit},{}\n",
                        owner(run, group),
                        optional(*error),
                        optional(*lag)
                    )
                },
            ));
        }
        text
    }

    fn table_csv(&self, chart: Chart) -> String {
        let column = |name: &str, unit: Unit| {
            if unit == Unit::NONE { name.to_owned() } else { format!("{name} [{unit}]") }
        };
        let x_name = if chart.x.0 == "θ" { "theta" } else { chart.x.0 };
        let mut text = format!(
            "{CSV_START}{},{},standard_error\n",
            column(x_name, chart.x.1),
            column(chart.y.name, chart.y.unit)
        );
        for (run, analysis) in &self.0 {
            for table in analysis.tables.iter().filter(|table| table.kind.title == chart.title) {
                let start = owner(run, &table.group);
                text.extend(table.points.iter().map(|point| {
                    format!("{start},{:?},{:?},{}\n", point.x, point.value, optional(point.error))
                }));
            }
        }
        text
    }
}

/// Whether a file is a table under the name that we gave it. A renamed copy is the user's.
fn is_our_table(path: &Path) -> bool {
    let Some(name) = path.file_name().and_then(|name| name.to_str()?.strip_suffix(".csv")) else {
        return false;
    };
    let header = || BufReader::new(fs::File::open(path).ok()?).lines().next()?.ok();
    starts_with(path, CSV_START)
        && header().is_some_and(|header| {
            header.split(',').nth(3).and_then(|column| column.split(' ').next()) == Some(name)
        })
}

fn owner(run: &str, group: &Option<String>) -> String {
    format!("{},{}", csv_text(run), csv_text(group.as_deref().unwrap_or_default()))
}

fn optional(number: Option<f64>) -> String {
    number.map(|number| format!("{number:?}")).unwrap_or_default()
}
