//! The Python files beside an input file with which users change RigidMultiblobsWall's physics.

use std::path::Path;

use super::options::Options;
use crate::Place;

/// How the names of that code's drivers and modules start. Python looks for a module in the
/// driver's folder first, so a copy there replaces the original.
const MODULE_PREFIXES: [&str; 5] =
    ["multi_bodies", "main", "many_body", "forces_", "quaternion_integrator"];

/// Notes each such file in `folder` as lost physics, and records in `options` that there is one.
pub fn note_own_code(options: &mut Options, folder: &Path) {
    let entries = match folder.join(".").read_dir() {
        Ok(entries) => entries,
        Err(error) => {
            let text = format!("its folder cannot be searched for Python files: {error}");
            return options.notes.add_surprising(&options.file, text);
        }
    };
    let mut names: Vec<_> = entries.flatten().map(|entry| entry.file_name()).collect();
    names.sort();
    let holds_originals = holds_originals(folder);
    if holds_originals {
        let text = "it lies in RigidMultiblobsWall's own folder; if you changed the code there, \
                    your changes are missing";
        options.notes.add_surprising(&options.file, text);
    }
    for name in names {
        let lossy_name = name.to_string_lossy();
        let Some(stem) = lossy_name.strip_suffix(".py") else { continue };
        let is_original = holds_originals && !stem.starts_with("main");
        let effect = if stem == "user_defined_functions" || stem.ends_with("_user_defined") {
            "RigidMultiblobsWall loads this file in place of its own forces or slips, but the \
             scenario has the built-in ones; compare it with [[forces]]"
        } else if MODULE_PREFIXES.iter().any(|prefix| stem.starts_with(prefix)) && !is_original {
            "this may be a driver or forces of your own, but the scenario follows the released \
             RigidMultiblobsWall; any change that the file makes is missing"
        } else {
            continue;
        };
        options.has_own_code = true;
        options.notes.add_lost(&Place::new(folder.join(&name).display()), effect);
    }
}

/// Whether `folder` is where a copy of RigidMultiblobsWall keeps its own drivers.
fn holds_originals(folder: &Path) -> bool {
    folder.join(".").canonicalize().is_ok_and(|folder| {
        (folder.ends_with("multi_bodies") || folder.ends_with("many_bodyMCMC"))
            && folder.with_file_name("read_input").is_dir()
    })
}
