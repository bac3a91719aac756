//! `[[bodies]]`, with the loads of a `force_file`.

use std::collections::{HashMap, HashSet};
use std::path::Path;

use super::notes::ImportNotes;
use super::options::Options;
use super::rows::NumberFile;
use super::scheme::Driver;
use super::structures::{Structure, Structures};
use crate::{InputError, Located, Place};

/// The force and the torque on one body.
type Load = [f64; 6];

/// The load on each body, from `force_file`. Only the scheme `mobility` reads that option.
pub fn take_loads(
    options: &mut Options,
    driver: Driver,
    structures: &Structures,
    folder: &Path,
) -> Result<Option<Vec<Load>>, InputError> {
    if driver != Driver::Mobility {
        return Ok(None);
    }
    let Some(Located { value: name, place }) = options.word("force_file") else { return Ok(None) };
    let file = NumberFile::read(&name, folder, &place)?;
    let mut loads = structures.one_for_each_body(file.loads()?, &file.place)?;
    let mut first = 0;
    for structure in &structures.list {
        let own_loads = &mut loads[first..][..structure.poses.len()];
        drop_idle_loads(own_loads, structure, &place, &mut options.notes);
        first += structure.poses.len();
    }
    let text = "its loads are each group's `force` and `torque`, and replace all built-in forces";
    options.notes.add_harmless(&place, text);
    Ok(Some(loads))
}

/// Sets to zero the loads that a structure cannot answer to, since a scenario refuses them.
fn drop_idle_loads(
    loads: &mut [Load],
    structure: &Structure,
    place: &Place,
    notes: &mut ImportNotes,
) {
    let name = &structure.name;
    if structure.is_fixed && loads.iter().any(|load| *load != [0.0; 6]) {
        loads.fill([0.0; 6]);
        notes.add_harmless(place, format!("the loads on the obstacle `{name}` have no effect"));
    }
    if structure.blobs.len() == 1 && loads.iter().any(|load| load[3..] != [0.0; 3]) {
        loads.iter_mut().for_each(|load| load[3..].fill(0.0));
        notes.add_lost(place, format!("`{name}` is a single blob, so its torques are left out"));
    }
}

/// The tables, as TOML. A group has one load, so a structure is split wherever the load changes
/// from one body to the next.
pub fn tables(structures: &Structures, loads: Option<Vec<Load>>) -> String {
    let loads = loads.unwrap_or_else(|| vec![[0.0; 6]; structures.body_count()]);
    let mut loads = loads.into_iter();
    let mut names = Names::default();
    let mut toml = String::new();
    for structure in &structures.list {
        let bodies: Vec<_> = structure.poses.iter().zip(&mut loads).collect();
        for group in bodies.chunk_by(|(_, load), (_, next)| load == next) {
            let poses: Vec<_> = group.iter().map(|(pose, _)| pose).collect();
            let (_, load) = group[0];
            let name = toml::Value::from(names.unique(&structure.name));
            toml += &format!("[[bodies]]\nname = {name}\nfixed = {}\n", structure.is_fixed);
            toml += &format!("shape = {:?}\nposes = {poses:?}\n", structure.blobs);
            if let Some(slip) = &structure.slip {
                toml += &format!("slip = {slip:?}\n");
            }
            if load != [0.0; 6] {
                toml += &format!("force = {:?}\ntorque = {:?}\n", &load[..3], &load[3..]);
            }
        }
    }
    toml
}

/// The names that groups have so far.
#[derive(Default)]
struct Names {
    taken: HashSet<String>,
    /// For each stem, the last suffix that was tried.
    copies: HashMap<String, usize>,
}

impl Names {
    /// The `stem` or, if that is taken, a name such as `stem-2`.
    fn unique(&mut self, stem: &str) -> String {
        let copy = self.copies.entry(stem.to_owned()).or_insert(1);
        let mut name = stem.to_owned();
        while !self.taken.insert(name.clone()) {
            *copy += 1;
            name = format!("{stem}-{copy}");
        }
        name
    }
}
