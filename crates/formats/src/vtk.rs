//! A velocity field in VTK's formats, for ParaView. Numbers have the shortest digits that read back exactly.

use std::io::{self, Write};
use std::path::Path;

use crate::export::{joined, write_rows};
use crate::{InputError, extension};

/// A file format of VTK that holds a regular lattice.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    /// The legacy format's `STRUCTURED_POINTS`, with the extension `vtk`.
    Legacy,
    /// The XML format's `ImageData`, with the extension `vti`.
    ImageData,
}

impl Format {
    /// The format that the name of a file tells, or the legacy format if it tells none. A name that tells any other
    /// format is refused.
    pub fn of(path: &Path) -> Result<Self, InputError> {
        extension::check(path, &["vti", "vtk"], "a field is written for VTK")?;
        let is_xml = extension::of(path).is_some_and(|extension| extension == "vti");
        Ok(if is_xml { Self::ImageData } else { Self::Legacy })
    }
}

/// Velocities on a regular lattice of points.
pub struct Lattice<'a> {
    /// The first point.
    pub origin: [f64; 3],
    /// The distance from one point to the next along each axis. It is 0 along an axis with one point.
    pub spacing: [f64; 3],
    /// The number of points along each axis.
    pub points: [usize; 3],
    /// A velocity for each point, with x varying fastest and z slowest.
    pub velocities: &'a [[f64; 3]],
}

impl Lattice<'_> {
    /// Writes a whole file.
    pub fn write(&self, format: Format, out: &mut dyn Write) -> io::Result<()> {
        match format {
            Format::Legacy => self.write_legacy(out),
            Format::ImageData => self.write_image_data(out),
        }
    }

    fn write_legacy(&self, out: &mut dyn Write) -> io::Result<()> {
        let [x, y, z] = self.points;
        writeln!(out, "# vtk DataFile Version 3.0\nFluid velocity, by multiblob")?;
        writeln!(out, "ASCII\nDATASET STRUCTURED_POINTS\nDIMENSIONS {x} {y} {z}")?;
        writeln!(out, "ORIGIN {}", joined(&self.origin, " "))?;
        writeln!(out, "SPACING {}", joined(&self.positive_spacing(), " "))?;
        writeln!(out, "POINT_DATA {}\nVECTORS velocity double", self.velocities.len())?;
        write_rows(out, self.velocities)
    }

    fn write_image_data(&self, out: &mut dyn Write) -> io::Result<()> {
        // An extent gives the first and the last index along each axis.
        let extent = self.points.map(|count| format!("0 {}", count.saturating_sub(1))).join(" ");
        let origin = joined(&self.origin, " ");
        let spacing = joined(&self.positive_spacing(), " ");
        let array = r#"type="Float64" Name="velocity" NumberOfComponents="3" format="ascii""#;
        writeln!(out, r#"<?xml version="1.0"?>"#)?;
        writeln!(out, r#"<VTKFile type="ImageData" version="0.1" byte_order="LittleEndian">"#)?;
        writeln!(
            out,
            r#"<ImageData WholeExtent="{extent}" Origin="{origin}" Spacing="{spacing}">"#
        )?;
        writeln!(out, r#"<Piece Extent="{extent}">"#)?;
        writeln!(out, r#"<PointData Vectors="velocity">"#)?;
        writeln!(out, "<DataArray {array}>")?;
        write_rows(out, self.velocities)?;
        writeln!(out, "</DataArray>\n</PointData>\n</Piece>\n</ImageData>\n</VTKFile>")
    }

    /// The spacing, with the widest one along any flat axis too, since VTK divides by it.
    fn positive_spacing(&self) -> [f64; 3] {
        let steps = self.spacing.into_iter().filter(|&step| step > 0.0);
        let widest = steps.reduce(f64::max).unwrap_or(1.0);
        self.spacing.map(|step| if step > 0.0 { step } else { widest })
    }
}
