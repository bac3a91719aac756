//! The command `import`, which converts an input file of RigidMultiblobsWall.

use std::path::Path;

use multiblob::{Error, Scenario};
use multiblob_formats::ImportNotes;
use serde::Serialize;

use crate::console;

/// The result of an import. The fields are the keys of its JSON.
#[derive(Serialize)]
pub struct Imported {
    /// The scenario in TOML, which opens with its origin and the `warnings` as comments.
    pub scenario: String,
    /// Every note on the conversion, with the lost physics first and the harmless notes last.
    warnings: Vec<String>,
    /// The first of the `warnings`, which name physics that the scenario lacks.
    lost_physics: Vec<String>,
}

/// Converts an input file of RigidMultiblobsWall to a scenario, and prints the notes on it.
pub fn convert(file: &Path) -> Result<Imported, Error> {
    let (scenario, mut notes) = multiblob_formats::import(file)?;
    let toml = scenario.to_toml();

    // A refusal names a line of the scenario, so an empty note holds the line that it will take.
    notes.surprising.push(String::new());
    let refusal = refusal(&(comments(file, &notes) + &toml));
    notes.surprising.pop();
    notes.surprising.splice(..0, refusal);

    print(&notes);
    Ok(Imported {
        scenario: comments(file, &notes) + &toml,
        warnings: [&notes.lost[..], &notes.surprising, &notes.harmless].concat(),
        lost_physics: notes.lost,
    })
}

/// The reason for which `check` or `sample` would refuse the scenario, if there is one.
fn refusal(toml: &str) -> Option<String> {
    match Scenario::parse(toml, &[]).and_then(|scenario| multiblob::check(&scenario)) {
        Ok(overview) => overview.warnings.into_iter().find(|text| text.contains("will refuse")),
        Err(error) => Some(format!("`check` refuses the {error}")),
    }
}

/// The comments at the top of the scenario: its origin, and each kind of note under a heading.
fn comments(file: &Path, notes: &ImportNotes) -> String {
    let sections = [
        ("LOST PHYSICS. Results will differ from those of RigidMultiblobsWall:", &notes.lost),
        ("Check that this is what you meant:", &notes.surprising),
        ("Harmless notes:", &notes.harmless),
    ];
    let mut text = comment(&format!("Imported from {}.", file.display()));
    for (heading, section) in sections.iter().filter(|(_, section)| !section.is_empty()) {
        text += "#\n";
        text += &comment(heading);
        text.extend(section.iter().map(|note| comment(&format!("- {note}"))));
    }
    text
}

/// One line of comment. A file's name may hold characters that would end the line.
fn comment(text: &str) -> String {
    let ends_line = |c: char| c.is_control() || c == '\u{2028}';
    format!("# {}\n", text.replace(ends_line, " "))
}

/// Prints each note on standard error, after a label for its kind.
fn print(notes: &ImportNotes) {
    for note in &notes.lost {
        console::print_line(format_args!("warning: lost physics: {note}"));
    }
    console::warn(&notes.surprising);
    for note in &notes.harmless {
        console::print_line(format_args!("note: {note}"));
    }
}
