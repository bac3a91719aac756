//! The CSV tables of an analysis, in the scenario's units.

use std::fs::File;
use std::io::{BufRead, BufReader, Read};
use std::path::Path;

use multiblob_formats::csv_text;

use crate::kinds::Chart;
use crate::results::{Measurement, Point};
use crate::unit::Unit;
use crate::view::View;

/// The first line of `estimates.csv`, by which it can be told from a file that a user wrote.
pub const ESTIMATES_HEADER: &str = "run,group,name,value,standard_error,unit,lag";

/// The name of every kind of curve, which is also the stem of its file. No file of another name is ever removed.
pub const CURVE_NAMES: [&str; 16] = [
    "flow_amplitude",
    "profile_x",
    "profile_y",
    "profile_z",
    "tilt",
    "elevation",
    "nematic_order",
    "pair_correlation",
    "msd",
    "msd_x",
    "msd_y",
    "msd_z",
    "msd_rotation",
    "halved_share",
    "iterations_per_step",
    "nu_sd",
];

/// The most bytes of a file that are read in search of its header.
const MAX_HEADER_BYTES: u64 = 200;

/// The text of `estimates.csv`, with a row for each single number of each run.
pub fn estimates(view: &View) -> String {
    let mut text = format!("{ESTIMATES_HEADER}\n");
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
    debug_assert!(CURVE_NAMES.contains(&chart.y.name), "a stale file of it would stay");
    let x_name = if chart.x.label == "θ" { "theta" } else { chart.x.label };
    let x_heading = column_heading(x_name, chart.x.unit);
    let y_heading = column_heading(chart.y.name, chart.y.unit);
    let mut text = format!("run,group,{x_heading},{y_heading},standard_error\n");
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

/// Whether a file has the header of [`curves`], for the quantity that the file is named after.
pub fn is_our_file_of_curves(path: &Path) -> bool {
    let name = path.file_stem().and_then(|name| name.to_str());
    let Some(header) = first_line(path) else { return false };
    let headings: Vec<_> = header.split(',').collect();
    let ["run", "group", _, quantity, "standard_error"] = headings[..] else { return false };
    quantity.split(' ').next() == name
}

fn first_line(path: &Path) -> Option<String> {
    BufReader::new(File::open(path).ok()?.take(MAX_HEADER_BYTES)).lines().next()?.ok()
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
