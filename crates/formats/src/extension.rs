//! The format that the name of an output file tells. Other programs pick their reader by it.

use std::path::Path;

use crate::{InputError, Place};

/// The extensions that tell a format, by kind. Any other, such as `txt`, `dat` or the `5` of `rate-0.5`, tells none.
const TELLING: [&[&str]; 7] = [
    // Fields and meshes
    &["vtk", "vti", "vtu", "vtp", "vtr", "vts", "vtm", "vtkhdf", "pvti", "pvtu", "pvd"],
    &["xdmf", "xmf", "stl", "obj", "ply"],
    // Particles
    &["clones", "vertex", "xyz", "extxyz", "gsd", "pdb", "gro", "dcd", "xtc", "lammpstrj"],
    // Tables and arrays
    &["csv", "tsv", "xls", "xlsx", "ods", "parquet", "npy", "npz", "mat", "h5", "hdf5", "nc"],
    // Documents
    &["json", "toml", "yaml", "yml", "html", "pdf"],
    // Pictures
    &["png", "jpg", "jpeg", "tif", "tiff", "svg", "gif", "mp4"],
    // Archives
    &["gz", "bz2", "xz", "zst", "zip", "tar"],
];

/// The extension of a file's name, in lower case.
pub(crate) fn of(path: &Path) -> Option<String> {
    Some(path.extension()?.to_str()?.to_lowercase())
}

/// Refuses a name that tells another format than that of the content, whose extensions are `fitting`. `content` is a
/// clause that says what is written.
pub fn check(path: &Path, fitting: &[&str], content: &str) -> Result<(), InputError> {
    let Some(extension) = of(path) else { return Ok(()) };
    let tells_a_format = TELLING.iter().any(|kind| kind.contains(&extension.as_str()));
    if !tells_a_format || fitting.contains(&extension.as_str()) {
        return Ok(());
    }
    Err(Place::new(path.display()).error(format!(
        "{content}, and other programs would read this file as .{extension}; end its name in .{}",
        fitting.join(" or .")
    )))
}
