//! The lines `structure` and `obstacle`, and the files that they name.

use std::path::Path;

use super::options::{Options, WHOLE};
use super::rows::NumberFile;
use super::scheme::{Driver, Scheme};
use crate::{InputError, Located, Place};

/// The bodies of one line.
pub struct Structure {
    /// The name of the `.vertex` file, without its folder and its extension.
    pub name: String,
    /// The blob centres, from the tracking point.
    pub blobs: Vec<[f64; 3]>,
    /// The fourth column of the `.vertex` file, if it has one.
    pub radii: Option<Located<Vec<f64>>>,
    /// One or more poses.
    pub poses: Vec<[f64; 7]>,
    pub slip: Option<Vec<[f64; 3]>>,
    pub is_fixed: bool,
}

/// All rigid bodies, as they are at the first step.
pub struct Structures {
    /// The lines `structure`, and then the lines `obstacle`. Bodies are numbered in this order.
    pub list: Vec<Structure>,
    /// The number of the first step. It is positive after a restart, and negative if steps go
    /// unrecorded until step 0.
    pub first_step: f64,
    /// Whether the input has articulated bodies too. They come last in a file of loads.
    lacks_articulated: bool,
}

/// The files that one line names.
struct Line {
    vertex: String,
    clones: String,
    further_files: Vec<String>,
    is_obstacle: bool,
    place: Place,
}

impl Structures {
    pub fn take(options: &mut Options, scheme: &Scheme, folder: &Path) -> Result<Self, InputError> {
        let mut lines = take_lines(options)?;
        let first_step = take_first_step(options, &mut lines, folder)?;
        let mut list = Vec::new();
        for line in &lines {
            list.push(read_structure(options, line, scheme, folder)?);
        }
        list.retain(|structure| !structure.poses.is_empty());
        if list.is_empty() {
            return Err(options.file.error(
                "no `structure` or `obstacle` has any body, and articulated bodies cannot be \
                 carried over; add one, with the number of poses on its .clones file's first line",
            ));
        }
        let articulated = options.take_all("articulated");
        for line in &articulated {
            let text = "multiblob has no articulated bodies, so these are missing";
            options.notes.add_lost(&line.place, text);
        }
        Ok(Self { list, first_step, lacks_articulated: !articulated.is_empty() })
    }

    pub fn body_count(&self) -> usize {
        self.list.iter().map(|structure| structure.poses.len()).sum()
    }

    /// Checks that `rows`, from `file`, has a load or a motion for each body. Drops those of the
    /// articulated bodies.
    pub fn one_for_each_body(
        &self,
        mut rows: Vec<[f64; 6]>,
        file: &Place,
    ) -> Result<Vec<[f64; 6]>, InputError> {
        let bodies = self.body_count();
        if self.lacks_articulated {
            rows.truncate(bodies);
        }
        if rows.len() == bodies {
            return Ok(rows);
        }
        Err(file.error(format!(
            "these are the numbers of {} bodies, but there are {bodies}; give six for each body, \
             obstacles included",
            rows.len()
        )))
    }
}

fn take_lines(options: &mut Options) -> Result<Vec<Line>, InputError> {
    let mut lines = Vec::new();
    for option in ["structure", "obstacle"] {
        for Located { value, place } in options.take_all(option) {
            let [vertex, clones, further_files @ ..] = &value[..] else {
                return Err(place.error("this needs a .vertex file and a .clones file; give both"));
            };
            lines.push(Line {
                vertex: vertex.clone(),
                clones: clones.clone(),
                further_files: further_files.to_vec(),
                is_obstacle: option == "obstacle",
                place,
            });
        }
    }
    Ok(lines)
}

/// Takes `initial_step`. A positive one is a restart, for which the poses that the earlier run
/// saved at that step replace those of each line.
fn take_first_step(
    options: &mut Options,
    lines: &mut [Line],
    folder: &Path,
) -> Result<f64, InputError> {
    let Some(Located { value: step, place }) = options.number("initial_step", WHOLE)? else {
        return Ok(0.0);
    };
    if step <= 0.0 {
        return Ok(step);
    }
    let output = options.word_or("output_name", "run").value;
    let saved_name = |line: &Line| {
        let file = line.clones.rsplit(['/', '\\']).next().unwrap_or_default();
        // That code cuts off as many characters as `.clones` has, whatever they are.
        let kept = file.chars().count().saturating_sub(".clones".len());
        let stem: String = file.chars().take(kept).collect();
        format!("{output}.{stem}.{step:08}.clones")
    };
    let saved: Vec<_> = lines.iter().map(saved_name).collect();
    if let Some(missing) = saved.iter().find(|name| !folder.join(name).is_file()) {
        let text = format!(
            "the restart needs the file {missing}, which is not there, so the scenario starts at \
             step 0, from the poses that `structure` names"
        );
        options.notes.add_lost(&place, text);
        return Ok(0.0);
    }
    let text = format!("the scenario's step 0 has the poses in {}", saved.join(" and "));
    options.notes.add_harmless(&place, text);
    for (line, name) in lines.iter_mut().zip(saved) {
        line.clones = name;
    }
    Ok(step)
}

fn read_structure(
    options: &mut Options,
    line: &Line,
    scheme: &Scheme,
    folder: &Path,
) -> Result<Structure, InputError> {
    let vertex = NumberFile::read(&line.vertex, folder, &line.place)?;
    let clones = NumberFile::read(&line.clones, folder, &line.place)?;
    let rows = vertex.blobs(&mut options.notes)?;
    let mut blobs: Vec<_> =
        rows.iter().map(|row| [row.value[0], row.value[1], row.value[2]]).collect();
    let radii: Option<Vec<f64>> = rows.iter().map(|row| row.value.get(3).copied()).collect();
    if scheme.driver == Driver::Rollers && blobs != [[0.0; 3]] {
        blobs = vec![[0.0; 3]];
        let reason = "a scheme for rollers ignores this shape, and takes each body for one blob";
        options.note_ignored(&vertex.place, reason);
    }
    let is_fixed = line.is_obstacle && scheme.driver.fixes_obstacles();
    if line.is_obstacle && !is_fixed {
        let text = "these bodies are not fixed, since this scheme treats them as a `structure`";
        options.notes.add_surprising(&line.place, text);
    }
    let slip = match slip_name(options, line, scheme) {
        None => None,
        Some(name) => {
            let file = NumberFile::read(name, folder, &line.place)?;
            Some(file.slips(blobs.len(), &mut options.notes)?)
        }
    };
    Ok(Structure {
        name: Path::new(&line.vertex).file_stem().unwrap_or_default().to_string_lossy().into(),
        blobs,
        radii: radii.map(|value| Located { value, place: vertex.place }),
        poses: clones.poses(&mut options.notes)?,
        slip,
        is_fixed,
    })
}

/// The name of the line's last `.slip` file, if the driver uses it. Every other of its further
/// files gets a note.
fn slip_name<'a>(options: &mut Options, line: &'a Line, scheme: &Scheme) -> Option<&'a str> {
    let last_slip = line.further_files.iter().rposition(|name| name.ends_with(".slip"));
    let used = last_slip.filter(|_| scheme.driver.uses_slip());
    for (index, name) in line.further_files.iter().enumerate() {
        let place = &line.place;
        if Some(index) == used {
            if scheme.name == "stochastic_Slip_Mid_DLA" {
                options.notes.add_lost(
                    place,
                    "this scheme alone gives the slip the opposite sign, so its swimmers go \
                     backwards; the scenario has the sign of all other schemes",
                );
            }
        } else if name.ends_with(".Laplace") && scheme.driver.steps_rigid_bodies() {
            let text = format!("multiblob has no concentration field, so no slip from {name}");
            options.notes.add_lost(place, text);
        } else {
            options.note_ignored(place, &format!("this scheme does not use the file {name}"));
        }
    }
    used.map(|index| &line.further_files[index][..])
}
