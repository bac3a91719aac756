//! The CSV tables of an analysis, in the scenario's units.

use std::fs::File;
use std::io::{BufRead, BufReader};
use std::path::Path;

use multiblob_formats::csv_text;
use multiblob_formats::folder::starts_with;

use crate::kinds::Chart;
use crate::results::{Measurement, Point};
use crate::unit::Unit;
use crate::view::View;

/// The first text of every table, by which a table can be told from a file that a user wrote.
pub const MARK: &str = "run,group,";

/// The number, from 0, of the column that holds a curve's values. It follows the run, the group and x.
const VALUE_COLUMN: usize = 3;

/// The text of `estimates.csv`, with a row for each single number of each run.
pub fn estimates(view: &View) -> String {
    let mut text = format!("{MARK}name,value,standard_error,unit,lag\n");
    for run in view.runs() {
        for Measurement { name, group, value, error, unit, lag, .. } in &run.analysis.estimates {
            let owner = run_and_group(&run.name, group.as_deref());
            let error = number_or_empty(*error);
            let lag = number_or_empty(*lag);
            text += &format!("{owner},{name},{value:?},{error},{unit},{lag}\n");
        }
    }
    text
}

/// The text of the file for one kind of curve, with a row for each point of each group of each run.
pub fn curves(view: &View, chart: Chart) -> String {
    let x_name = if chart.x.label == "θ" { "theta" } else { chart.x.label };
    let x_heading = column_heading(x_name, chart.x.unit);
    let y_heading = column_heading(chart.y.name, chart.y.unit);
    let mut text = format!("{MARK}{x_heading},{y_heading},standard_error\n");
    for run in view.runs() {
        for table in run.analysis.tables.iter().filter(|table| table.kind.title == chart.title) {
            let owner = run_and_group(&run.name, table.group.as_deref());
            for &Point { x, value, error } in &table.points {
                text += &format!("{owner},{x:?},{value:?},{}\n", number_or_empty(error));
            }
        }
    }
    text
}

/// Whether a file holds [`curves`] under the name that an analysis gave it. A renamed copy belongs to the user.
pub fn is_our_file_of_curves(path: &Path) -> bool {
    let Some(name) = path.file_name().and_then(|name| name.to_str()?.strip_suffix(".csv")) else {
        return false;
    };
    starts_with(path, MARK) && quantity_in_header(path).as_deref() == Some(name)
}

/// The name of the quantity in a file of curves, read from the heading of its values.
fn quantity_in_header(path: &Path) -> Option<String> {
    let header = BufReader::new(File::open(path).ok()?).lines().next()?.ok()?;
    let heading = header.split(',').nth(VALUE_COLUMN)?;
    heading.split(' ').next().map(str::to_owned)
}

fn column_heading(name: &str, unit: Unit) -> String {
    if unit == Unit::NONE { name.to_owned() } else { format!("{name} [{unit}]") }
}

/// The first two fields of a row. The group's field is empty for the whole suspension.
fn run_and_group(run: &str, group: Option<&str>) -> String {
    format!("{},{}", csv_text(run), csv_text(group.unwrap_or_default()))
}

fn number_or_empty(number: Option<f64>) -> String {
    number.map(|number| format!("{number:?}")).unwrap_or_default()
}
