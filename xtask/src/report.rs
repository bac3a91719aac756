//! A study's folder: CSV tables, SVG plots, and a Markdown page that shows them with the verdicts.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use multiblob_analysis::Estimate;
use multiblob_formats::rounded;
use multiblob_report::Plot;

use crate::checklist::Checklist;

/// One entry of a table.
pub enum Cell {
    Text(String),
    Number(f64),
    /// A value and its standard error, which take two columns in CSV. `None` leaves them empty.
    Measured(Option<Estimate>),
}

impl From<&str> for Cell {
    fn from(text: &str) -> Self {
        Self::Text(text.to_owned())
    }
}

impl From<f64> for Cell {
    fn from(number: f64) -> Self {
        Self::Number(number)
    }
}

impl From<Estimate> for Cell {
    fn from(estimate: Estimate) -> Self {
        Self::Measured(Some(estimate))
    }
}

/// One row of a table, as cells with the names of their columns. Every row has the same names, and no name or text
/// holds a comma.
pub type Row = Vec<(&'static str, Cell)>;

/// The results of a study so far.
pub struct Report {
    folder: PathBuf,
    /// The text of `report.md`.
    page: String,
    pub checklist: Checklist,
}

impl Report {
    pub fn new(folder: &Path, title: &str) -> Self {
        Self {
            folder: folder.to_owned(),
            page: format!("# {title}\n"),
            checklist: Checklist::default(),
        }
    }

    /// Starts a section of the page, with its opening paragraph.
    pub fn section(&mut self, heading: &str, text: &str) {
        self.page += &format!("\n## {heading}\n\n{text}\n");
    }

    /// Writes `name.csv`, and shows the table on the page.
    pub fn table(&mut self, name: &str, rows: &[Row]) -> Result<()> {
        let line = |cells: Vec<String>| format!("| {} |\n", cells.join(" | "));
        let names: Vec<_> =
            rows.iter().take(1).flatten().map(|(name, _)| name.to_string()).collect();
        self.page += &format!("\n{}{}|\n", line(names.clone()), "|---".repeat(names.len()));
        let shown = |(_, cell): &(_, Cell)| match cell {
            Cell::Text(text) => text.clone(),
            Cell::Number(number) if number.fract() == 0.0 => number.to_string(),
            Cell::Number(number) => rounded(*number, 3),
            Cell::Measured(estimate) => {
                estimate.map(|estimate| estimate.to_string()).unwrap_or_default()
            }
        };
        self.page.extend(rows.iter().map(|row| line(row.iter().map(shown).collect())));
        self.data(name, rows)
    }

    /// Writes `name.csv`, and leaves the table off the page.
    pub fn data(&self, name: &str, rows: &[Row]) -> Result<()> {
        let header = |(name, cell): &(&str, Cell)| match cell {
            Cell::Measured(_) => format!("{name},{name} standard error"),
            Cell::Text(_) | Cell::Number(_) => name.to_string(),
        };
        let value = |(_, cell): &(&str, Cell)| match cell {
            Cell::Text(text) => text.clone(),
            Cell::Number(number) => number.to_string(),
            Cell::Measured(estimate) => estimate
                .map_or(",".to_owned(), |Estimate { value, error }| format!("{value},{error}")),
        };
        let line = |row: &Row, text: &dyn Fn(&(&str, Cell)) -> String| {
            row.iter().map(text).collect::<Vec<_>>().join(",") + "\n"
        };
        let lines = rows
            .iter()
            .take(1)
            .map(|row| line(row, &header))
            .chain(rows.iter().map(|row| line(row, &value)));
        self.write(&format!("{name}.csv"), &lines.collect::<String>())
    }

    /// Writes a plot as `name.svg`, and shows it on the page.
    pub fn plot(&mut self, name: &str, plot: &Plot) -> Result<()> {
        self.figure(name, &plot.title, &plot.to_svg())
    }

    /// Writes any SVG picture as `name.svg`, and shows it on the page.
    pub fn figure(&mut self, name: &str, title: &str, svg: &str) -> Result<()> {
        self.page += &format!("\n![{title}]({name}.svg)\n");
        self.write(&format!("{name}.svg"), svg)
    }

    /// Writes `report.md`, and returns an error if a check failed.
    pub fn finish(mut self) -> Result<()> {
        self.section("Checks", &self.checklist.to_markdown());
        self.write("report.md", &self.page)?;
        println!("The report is {}", self.folder.join("report.md").display());
        self.checklist.finish()
    }

    fn write(&self, name: &str, text: &str) -> Result<()> {
        let path = self.folder.join(name);
        fs::write(&path, text).with_context(|| format!("cannot write {}", path.display()))
    }
}
