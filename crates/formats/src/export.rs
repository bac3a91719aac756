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

/// Writes a frame of extended XYZ, with a row for each blob. `cell` has the sides of the domain's
/// box, if it has one, and whether each axis is periodic.
pub fn extended_xyz(
    out: &mut dyn Write,
    types: &[BodyType],
    frame: &Frame,
    cell: Option<([f64; 3], [bool; 3])>,
) -> io::Result<()> {
    let blobs: usize = types.iter().map(|group| group.count * group.centres.len()).sum();
    writeln!(out, "{blobs}")?;
    if let Some(([x, y, z], _)) = cell {
        write!(out, "Lattice=\"{x:?} 0 0 0 {y:?} 0 0 0 {z:?}\" ")?;
    }
    let periodic = cell
        .map_or([false; 3], |(_, periodic)| periodic)
        .map(|repeats| if repeats { "T" } else { "F" });
    let properties = "species:S:1:pos:R:3:radius:R:1:body:I:1:group:I:1";
    writeln!(
        out,
        "Properties={properties} pbc=\"{}\" Time={:?} Step={}",
        periodic.join(" "),
        frame.time,
        frame.step
    )?;
    let groups = types
        .iter()
        .enumerate()
        .flat_map(|(index, group)| std::iter::repeat_n((index, group), group.count));
    for (body, ((index, group), &pose)) in groups.zip(&frame.poses).enumerate() {
        let pose = Pose::from_array(pose).ok_or(io::ErrorKind::InvalidData)?;
        for &centre in &group.centres {
            // ASE reads the symbol X as a particle that is no chemical element.
            writeln!(
                out,
                "X {} {:?} {body} {index}",
                joined(&pose.transform(centre).to_array(), " "),
                group.blob_radius
            )?;
        }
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
