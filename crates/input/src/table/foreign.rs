//! Files of other kinds that users give in place of a table, and what to do with each.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use super::layout::Layout;
use super::numbers::is_number;

/// The most bytes at the start of a file that are searched for the signs of its kind.
const SEARCHED_BYTES: usize = 1 << 16;

/// The bytes of a binary STL file before its triangles, of which the last four are their number.
const STL_HEADER_BYTES: usize = 84;
const STL_TRIANGLE_BYTES: u64 = 50;

/// A kind of file that is no table, with the name of its format.
#[derive(Clone, Copy)]
pub enum Foreign {
    /// A surface of triangles or other faces.
    Mesh(&'static str),
    /// A list of atoms, with their residues or bonds.
    Molecule(&'static str),
    /// A spreadsheet in its program's own format.
    Workbook,
    /// A format for data that only its own library reads.
    Binary(&'static str),
    /// A GSD file.
    Trajectory,
    /// A JSON file.
    Json,
}

impl Foreign {
    /// The kind of file whose marks `text` has, which no table of numbers has.
    pub fn marked_in(text: &str) -> Option<Self> {
        let lines = first_lines(text);
        let has_line = |start: &str| lines.iter().any(|line| line.starts_with(start));
        let first = lines.iter().copied().find(|line| !line.starts_with('#')).unwrap_or_default();
        let keyword = first.split_whitespace().next().unwrap_or_default();
        if keyword.eq_ignore_ascii_case("solid") && (has_line("facet") || has_line("FACET")) {
            Some(Self::Mesh("STL"))
        } else if first == "ply" && !is_list_of_points(&lines) {
            Some(Self::Mesh("PLY"))
        } else if ["OFF", "COFF", "NOFF", "CNOFF"].contains(&keyword)
            && first.split_whitespace().skip(1).all(is_number)
        {
            Some(Self::Mesh("OFF"))
        } else if (has_line("# vtk DataFile") && has_line("DATASET")) || has_line("<VTKFile") {
            Some(Self::Mesh("VTK"))
        } else if has_line("$MeshFormat") {
            Some(Self::Mesh("Gmsh"))
        } else if has_line("_atom_site") {
            Some(Self::Molecule("CIF"))
        } else if has_line("@<TRIPOS>") {
            Some(Self::Molecule("MOL2"))
        } else {
            lines.iter().any(|line| is_pdb_atom(line)).then_some(Self::Molecule("PDB"))
        }
    }

    /// The likely kind of the file at `path`, whose `text` could not be read as a table.
    pub fn guess(path: &Path, text: &str) -> Option<Self> {
        let lines = first_lines(text);
        let is_vertex = |line: &&str| {
            let mut words = line.split_whitespace();
            words.next() == Some("v") && words.take(3).filter(|word| is_number(word)).count() == 3
        };
        let is_atom = |line: &&str| line.starts_with("ATOM ") || line.starts_with("HETATM");
        let is_atom_count = |line: &&str| line.ends_with(" atom types");
        if lines.iter().filter(|line| is_vertex(line)).count() >= 3 {
            Some(Self::Mesh("OBJ"))
        } else if lines.iter().any(is_atom) && !lines.iter().any(|line| line.starts_with("ATOM X"))
        {
            Some(Self::Molecule("PDB"))
        } else if lines.iter().any(is_atom_count) {
            Some(Self::Molecule("LAMMPS data"))
        } else if lines.iter().any(|line| line.ends_with("V2000") || line.ends_with("V3000")) {
            Some(Self::Molecule("MDL"))
        } else {
            Self::of_extension(path)
        }
    }

    /// The likely kind of the file at `path`, which could not be read as text.
    pub fn of_unreadable(path: &Path) -> Option<Self> {
        // A pipe cannot be read a second time.
        let length = path.metadata().ok().filter(|metadata| metadata.is_file())?.len();
        let mut start = Vec::new();
        File::open(path).ok()?.take(SEARCHED_BYTES as u64).read_to_end(&mut start).ok()?;
        let triangles = start.get(..STL_HEADER_BYTES).and_then(<[u8]>::last_chunk);
        let stl_length = |&count: &[u8; 4]| {
            STL_HEADER_BYTES as u64 + STL_TRIANGLE_BYTES * u64::from(u32::from_le_bytes(count))
        };
        if triangles.map(stl_length) == Some(length) {
            return Some(Self::Mesh("binary STL"));
        }
        Self::marked_in(&String::from_utf8_lossy(&start)).or_else(|| Self::of_extension(path))
    }

    fn of_extension(path: &Path) -> Option<Self> {
        Some(match &path.extension()?.to_string_lossy().to_lowercase()[..] {
            "stl" => Self::Mesh("STL"),
            "obj" => Self::Mesh("OBJ"),
            "ply" => Self::Mesh("PLY"),
            "off" => Self::Mesh("OFF"),
            "vtk" | "vtp" | "vtu" => Self::Mesh("VTK"),
            "msh" => Self::Mesh("Gmsh"),
            "3mf" => Self::Mesh("3MF"),
            "gltf" | "glb" => Self::Mesh("glTF"),
            "step" | "stp" => Self::Mesh("STEP"),
            "pdb" | "ent" | "pqr" => Self::Molecule("PDB"),
            "gro" => Self::Molecule("GROMACS"),
            "xlsx" | "xlsm" | "xls" | "ods" | "numbers" => Self::Workbook,
            "npy" | "npz" => Self::Binary("NumPy"),
            "mat" => Self::Binary("MATLAB"),
            "h5" | "hdf5" => Self::Binary("HDF5"),
            "gz" | "zip" | "bz2" | "xz" => Self::Binary("compressed"),
            "gsd" => Self::Trajectory,
            "json" => Self::Json,
            _ => return None,
        })
    }

    /// What the file is, and how to get a table with this layout from it.
    pub fn message(self, layout: &Layout) -> String {
        let remedy = match self {
            Self::Mesh(_) if layout.is_shape() => {
                "cover its surface with blobs about two radii apart, and list their centres"
            }
            Self::Molecule(_) if layout.is_shape() => {
                "choose the atoms or beads that become blobs, and list their centres"
            }
            Self::Trajectory if layout.has_quaternion() => {
                "to start from it, use --from or [start]"
            }
            Self::Workbook => "save it as CSV",
            Self::Mesh(_) | Self::Molecule(_) | Self::Binary(_) | Self::Trajectory | Self::Json => {
                "write its numbers as text, with a row on each line"
            }
        };
        let kind = match self {
            Self::Mesh(format) => format!("a mesh ({format})"),
            Self::Molecule(format) => format!("a {format} file of atoms"),
            Self::Workbook => "a workbook".to_owned(),
            Self::Binary(format) => format!("a {format} file"),
            Self::Trajectory => "a GSD trajectory".to_owned(),
            Self::Json => "a JSON file".to_owned(),
        };
        format!("this is {kind}, and not a table in which {}; {remedy}", layout.description)
    }
}

/// The lines at the start of `text` that are not empty, without the space around them.
fn first_lines(text: &str) -> Vec<&str> {
    let end = (0..=SEARCHED_BYTES.min(text.len())).rfind(|&end| text.is_char_boundary(end));
    text[..end.unwrap_or(0)].lines().map(str::trim).filter(|line| !line.is_empty()).collect()
}

/// Whether the `lines` of a PLY file announce only x, y and z as text, which makes it a table.
fn is_list_of_points(lines: &[&str]) -> bool {
    let properties = lines.iter().filter(|line| line.starts_with("property"));
    lines.iter().any(|line| line.starts_with("format ascii"))
        && properties.filter_map(|line| line.split_whitespace().last()).eq(["x", "y", "z"])
}

/// Whether `line` is a PDB record with an atom's coordinates in their fixed columns.
fn is_pdb_atom(line: &str) -> bool {
    let has_number =
        |start: usize| line.get(start..start + 8).is_some_and(|cell| is_number(cell.trim()));
    (line.starts_with("ATOM  ") || line.starts_with("HETATM"))
        && [30, 38, 46].into_iter().all(has_number)
}
