//! The command `import`, which converts an input file of RigidMultiblobsWall.

use std::path::Path;

use multiblob::{Error, Scenario};

/// A scenario that was converted from an input file of RigidMultiblobsWall.
pub struct Imported {
    /// The scenario in TOML, which opens with its origin and the `notes` as comments.
    pub text: String,
    /// Notes on what the conversion left out, and on anything for which `check` refuses the scenario.
    pub notes: Vec<String>,
}

/// Converts an input file of RigidMultiblobsWall to a scenario.
pub fn convert(file: &Path) -> Result<Imported, Error> {
    let (scenario, mut notes) = multiblob_formats::import(file)?;
    let toml = scenario.to_toml();
    let checked = Scenario::parse(&toml, &[]).and_then(|scenario| multiblob::check(&scenario));
    if let Err(error) = checked {
        notes.push(format!("`check` refuses the {error}"));
    }
    let comment = |note: &str| format!("# {}\n", note.replace(char::is_control, " "));
    let mut text = comment(&format!("Imported from {}.", file.display()));
    for note in &notes {
        text += &comment(note);
    }
    text += &toml;
    Ok(Imported { text, notes })
}
