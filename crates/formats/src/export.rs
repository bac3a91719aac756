//! Text files for other programs. Numbers have the shortest digits that read back exactly.

use std::io::{self, Write};

use multiblob_lie::Pose;

use crate::{BodyType, Frame, csv_text};

/// The header line that goes above [`csv_rows`].
pub const CSV_HEADER: &str = "step,time,body,group,x,y,z,q0,q1,q2,q3";

/// Writes poses in the `.clones` format: their number, and then one on each line.
pub fn clones(out: &mut dyn Write, poses: &[[f64; 7]]) -> io::Result<()> {
    writeln!(out, "{}", poses.len())?;
    write_rows(out, poses)
}

/// Writes a CSV row for each body of a frame, with the columns of [`CSV_HEADER`].
pub fn csv_rows(out: &mut dyn Write, types: &[BodyType], frame: &Frame) -> io::Result<()> {
    let names =
        types.iter().flat_map(|group| std::iter::repeat_n(csv_text(&group.name), group.count));
    for (body, (name, pose)) in names.zip(&frame.poses).enumerate() {
        writeln!(out, "{},{:?},{body},{name},{}", frame.step, frame.time, joined(pose, ","))?;
    }
    Ok(())
}

/// The domain, as extended XYZ describes it.
#[derive(Clone, Copy)]
pub struct Cell {
    /// The period or the width along each axis that has one (length).
    pub extents: [Option<f64>; 3],
    /// Whether each axis repeats.
    pub is_periodic: [bool; 3],
}

/// One blob of a frame.
struct Blob {
    centre: [f64; 3],
    radius: f64,
    body: usize,
    group: usize,
}

/// Writes a frame of extended XYZ, with a row for each blob.
pub fn extended_xyz(
    out: &mut dyn Write,
    types: &[BodyType],
    frame: &Frame,
    cell: Cell,
) -> io::Result<()> {
    let blobs = blobs(types, frame)?;
    writeln!(out, "{}", blobs.len())?;
    if cell.extents.iter().any(Option::is_some) {
        write_lattice(out, cell, &blobs)?;
    }
    let periodic = cell.is_periodic.map(|repeats| if repeats { "T" } else { "F" });
    let properties = "species:S:1:pos:R:3:radius:R:1:body:I:1:group:I:1";
    writeln!(
        out,
        "Properties={properties} pbc=\"{}\" Time={:?} Step={}",
        periodic.join(" "),
        frame.time,
        frame.step
    )?;
    for Blob { centre, radius, body, group } in blobs {
        // ASE reads the symbol X as a particle that is no chemical element.
        writeln!(out, "X {} {radius:?} {body} {group}", joined(&centre, " "))?;
    }
    Ok(())
}

fn blobs(types: &[BodyType], frame: &Frame) -> io::Result<Vec<Blob>> {
    let groups = types
        .iter()
        .enumerate()
        .flat_map(|(group, shape)| std::iter::repeat_n((group, shape), shape.count));
    let mut blobs = Vec::new();
    for (body, ((group, shape), &pose)) in groups.zip(&frame.poses).enumerate() {
        let pose = Pose::from_array(pose).ok_or(io::ErrorKind::InvalidData)?;
        for &centre in &shape.centres {
            let centre = pose.transform(centre).to_array();
            blobs.push(Blob { centre, radius: shape.blob_radius, body, group });
        }
    }
    Ok(blobs)
}

/// Writes the sides of the cell, and its lowest corner unless that is the origin. Viewers need a length along an open
/// axis too, so there the cell spans the coordinate 0, where a wall lies, and the centres of all `blobs`.
fn write_lattice(out: &mut dyn Write, cell: Cell, blobs: &[Blob]) -> io::Result<()> {
    let range = |axis: usize| match cell.extents[axis] {
        Some(extent) => 0.0..extent,
        None => {
            let lowest = blobs.iter().map(|blob| blob.centre[axis]).fold(0.0, f64::min);
            let tops = blobs.iter().map(|blob| blob.centre[axis] + blob.radius);
            lowest..tops.fold(0.0, f64::max)
        }
    };
    let ranges = [0, 1, 2].map(range);
    let [x, y, z] = ranges.each_ref().map(|range| range.end - range.start);
    write!(out, "Lattice=\"{x:?} 0 0 0 {y:?} 0 0 0 {z:?}\" ")?;
    let corner = ranges.map(|range| range.start);
    if corner != [0.0; 3] {
        write!(out, "Origin=\"{}\" ", joined(&corner, " "))?;
    }
    Ok(())
}

/// Writes each row on a line, with spaces between its numbers.
pub(crate) fn write_rows<const N: usize>(out: &mut dyn Write, rows: &[[f64; N]]) -> io::Result<()> {
    for row in rows {
        writeln!(out, "{}", joined(row, " "))?;
    }
    Ok(())
}

pub(crate) fn joined(numbers: &[f64], separator: &str) -> String {
    numbers.iter().map(|number| format!("{number:?}")).collect::<Vec<_>>().join(separator)
}
