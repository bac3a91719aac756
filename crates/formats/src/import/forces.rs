//! `[[forces]]`, from the built-in forces of RigidMultiblobsWall. Its gravity and its repulsions
//! from the wall and between blobs are our `gravity`, `wall-soft` and `soft-sphere`.

use super::domain::Domain;
use super::options::{ANY, NOT_NEGATIVE, Options, POSITIVE};
use super::radii::Radii;
use super::scheme::Driver;
use super::structures::Structures;
use crate::text::excerpt;
use crate::{InputError, Located};

/// The implementations of the repulsion between blobs. The last takes each blob's own radius.
const PAIR_IMPLEMENTATIONS: [&str; 6] =
    ["python", "numba", "tree_numba", "pycuda", "C++", "radii_numba"];

/// The built-in forces of an input file.
#[derive(Default)]
pub struct Forces {
    /// The tables, as TOML.
    pub tables: String,
    /// Whether RigidMultiblobsWall has any force between bodies.
    pub has_pairs: bool,
}

/// The parameters of a repulsion that decays exponentially.
#[derive(Clone, Copy)]
struct Repulsion {
    /// The energy at contact, which is positive.
    strength: f64,
    /// The Debye length.
    range: f64,
}

impl Repulsion {
    /// Takes the strength and the Debye length whose names end in `suffix`. Returns `None` if the
    /// strength is zero.
    fn take(options: &mut Options, suffix: &str) -> Result<Option<Self>, InputError> {
        let strength_name = format!("repulsion_strength{suffix}");
        let range_name = format!("debye_length{suffix}");
        let strength = options.number_or(&strength_name, NOT_NEGATIVE, 1.0)?;
        if strength == 0.0 {
            options.take(&range_name);
            return Ok(None);
        }
        Ok(Some(Self { strength, range: options.number_or(&range_name, POSITIVE, 1.0)? }))
    }

    fn table(self, kind: &str) -> String {
        let Self { strength, range } = self;
        format!("[[forces]]\nkind = '{kind}'\nstrength = {strength:?}\nrange = {range:?}\n")
    }
}

impl Forces {
    pub fn take(
        options: &mut Options,
        driver: Driver,
        domain: &Domain,
        structures: &Structures,
        radii: &Radii,
    ) -> Result<Self, InputError> {
        // Subtracting from zero, unlike negating, never writes −0.
        let force_z = 0.0 - options.number_or("g", ANY, 1.0)?;
        let mut tables = format!("[[forces]]\nkind = 'gravity'\nper_blob = [0, 0, {force_z:?}]\n");
        tables += &wall(options, domain, radii)?;

        let between_blobs = blob_implementation(options, driver);
        let between_bodies = body_implementation(options, driver);
        let is_asked_for = between_blobs.is_some() || between_bodies.is_some();
        let repulsion = if is_asked_for { Repulsion::take(options, "")? } else { None };
        let Some(repulsion) = repulsion else { return Ok(Self { tables, has_pairs: false }) };
        if let Some(implementation) = between_blobs {
            tables += &blob_pairs(options, &implementation, repulsion, radii);
        }
        let has_pairs = structures.body_count() > 1;
        if between_bodies.is_some() && has_pairs {
            tables += &body_pairs(repulsion, radii);
        }
        Ok(Self { tables, has_pairs })
    }
}

/// The repulsion from z = 0. RigidMultiblobsWall applies it even where the fluid has no wall.
fn wall(options: &mut Options, domain: &Domain, radii: &Radii) -> Result<String, InputError> {
    const STRENGTH: &str = "repulsion_strength_wall";
    let place = options.find(&[STRENGTH]).unwrap_or_else(|| options.file.member(STRENGTH));
    let Some(repulsion) = Repulsion::take(options, "_wall")? else { return Ok(String::new()) };
    if !domain.has_wall {
        let text = format!(
            "RigidMultiblobsWall repels blobs from z = 0 even with no wall, by a force of up to \
             {:?} on each, unless this option is 0; the scenario has no such wall repulsion",
            repulsion.strength / repulsion.range
        );
        options.notes.add_lost(&place, text);
        return Ok(String::new());
    }
    if !radii.follows_option() {
        let text = "this repulsion starts at `blob_radius` there, and at fluid.blob_radius here";
        options.notes.add_lost(&place, text);
    }
    Ok(repulsion.table("wall-soft"))
}

/// The implementation of the repulsion between blobs, unless it is off. Monte Carlo always has it.
fn blob_implementation(options: &mut Options, driver: Driver) -> Option<Located<String>> {
    if driver == Driver::MonteCarlo {
        return Some(Located { value: "pycuda".to_owned(), place: options.file.clone() });
    }
    options.word("blob_blob_force_implementation").filter(|given| given.value != "None")
}

/// The implementation of the force between whole bodies, unless it is off or the driver has none.
fn body_implementation(options: &mut Options, driver: Driver) -> Option<Located<String>> {
    if !driver.steps_rigid_bodies() && driver != Driver::Mobility {
        return None;
    }
    options.word("body_body_force_torque_implementation").filter(|given| given.value != "None")
}

fn blob_pairs(
    options: &mut Options,
    implementation: &Located<String>,
    repulsion: Repulsion,
    radii: &Radii,
) -> String {
    let Located { value: name, place } = implementation;
    if !PAIR_IMPLEMENTATIONS.contains(&&name[..]) {
        let text = format!(
            "`{}` is not in the released RigidMultiblobsWall, but the scenario has the built-in \
             repulsion; write None for no force",
            excerpt(name)
        );
        options.notes.add_lost(place, text);
    }
    let has_same_contact =
        if name == "radii_numba" { radii.follows_files() } else { radii.follows_option() };
    if !has_same_contact {
        let text = "this repulsion has other radii there than the scenario's fluid.blob_radius";
        options.notes.add_lost(place, text);
    }
    let text = "the repulsion between blobs ends where it has fallen to 1e-5; see `cutoff`";
    options.notes.add_harmless(place, text);
    repulsion.table("soft-sphere")
}

/// The force between tracking points, with the energy strength · exp(−r/range)/r.
fn body_pairs(repulsion: Repulsion, radii: &Radii) -> String {
    // The energy of `yukawa` has a further factor of the blob radius.
    let strength = repulsion.strength / radii.scenario;
    Repulsion { strength, ..repulsion }.table("yukawa") + "between = 'bodies'\n"
}
