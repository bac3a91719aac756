//! The options that the scenario has not taken, and why each has no place in it.

use super::options::{Entry, Options};
use super::scheme::{DOUBLY_PERIODIC_OPTIONS, Driver, LUBRICATION_OPTIONS};
use crate::Located;

/// The reason why an option was not used.
enum Reason {
    /// It has no bearing on the physics of this input.
    Harmless(&'static str),
    /// It asks for the opposite of what the scheme does.
    Overruled(&'static str),
    /// It looks like physics, but RigidMultiblobsWall ignores it for this input too.
    Ignored(&'static str),
    /// It is physics in another program of RigidMultiblobsWall, which may have run this input.
    Lost(&'static str),
}

/// Adds a note on each option that is still unused.
pub fn note_unused_options(options: &mut Options, driver: Driver) {
    for Located { value: entry, place } in options.take_remaining() {
        match reason(&entry, driver) {
            Reason::Harmless(text) => options.notes.add_harmless(&place, format!("unused: {text}")),
            Reason::Overruled(text) => options.notes.add_surprising(&place, text),
            Reason::Ignored(text) => options.note_ignored(&place, text),
            Reason::Lost(text) => options.notes.add_lost(&place, text),
        }
    }
}

fn reason(entry: &Entry, driver: Driver) -> Reason {
    use Reason::{Harmless, Ignored, Lost, Overruled};
    let is_off = entry.words.iter().all(|word| word == "None" || word.parse() == Ok(0.0));
    // An option that is set to nothing promises no physics.
    let ignored_unless_off = |text| if is_off { Harmless(text) } else { Ignored(text) };
    match &entry.name[..] {
        name if LUBRICATION_OPTIONS.contains(&name) => {
            if driver == Driver::Lubrication {
                Harmless("it belongs to the lubrication that is lost")
            } else {
                Lost(
                    "the scenario follows `scheme`, but the lubrication driver that reads this has \
                     lubrication, a firm repulsion and Brownian motion with any scheme",
                )
            }
        }
        name if DOUBLY_PERIODIC_OPTIONS.contains(&name) => {
            if driver == Driver::DoublyPeriodic {
                Harmless("it belongs to the doubly periodic domain that is lost")
            } else {
                Lost(
                    "only the doubly periodic driver reads this, and the scenario lacks its domain",
                )
            }
        }
        "kT" if is_off => Harmless("the scheme is deterministic"),
        "kT" => Overruled("the scheme is deterministic, so fluid.kT is 0"),
        "force_file" => Ignored("RigidMultiblobsWall applies it only under `scheme mobility`"),
        "velocity_file" => Ignored("RigidMultiblobsWall applies it only under `scheme resistance`"),
        "slip_file" => Ignored("RigidMultiblobsWall takes a slip only from a line `structure`"),
        "n_relaxation" | "tilt_angle" => ignored_unless_off("RigidMultiblobsWall never uses it"),
        "omega_one_roller" => ignored_unless_off("only the schemes for rollers use it"),
        "free_kinematics" | "hydro_interactions" => {
            let is_default = entry.words == ["True"] || entry.words == ["1"];
            let text = "only the schemes for rollers use it";
            if is_default { Harmless(text) } else { Ignored(text) }
        }
        "blob_blob_force_implementation" if driver == Driver::MonteCarlo => {
            let text = "Monte Carlo always has the repulsion between blobs";
            if is_off { Overruled(text) } else { Harmless(text) }
        }
        "g"
        | "repulsion_strength"
        | "repulsion_strength_wall"
        | "blob_blob_force_implementation"
        | "body_body_force_torque_implementation" => {
            let text = "RigidMultiblobsWall does not apply this force with these options";
            if driver.uses_forces() { ignored_unless_off(text) } else { Harmless(text) }
        }
        "debye_length" | "debye_length_wall" => Harmless("the repulsion of this range is off"),
        "dt" | "n_steps" | "n_save" => Harmless("the scheme takes no steps"),
        "tracer_radius" => Harmless("no velocity field is asked for"),
        "random_state" => Harmless("our random numbers are not NumPy's, and `seed` fixes them"),
        "output_name" | "save_clones" | "save_velocities" => {
            Harmless("`run --out` writes a trajectory, and `export` writes .clones files")
        }
        "save_body_mobility" | "save_blobs_mobility" => {
            Harmless("`multiblob mobility` prints the body mobility")
        }
        "rf_delta" | "update_PC" | "solver_tolerance" | "nonlinear_solver_tolerance" => {
            Harmless("it tunes a numerical method of RigidMultiblobsWall")
        }
        "background_Laplace" | "diffusion_coefficient" | "plot_concentration_field" => {
            Harmless("it counts only with a .Laplace file")
        }
        "call_HydroGrid" | "save_HydroGrid" | "sample_HydroGrid" | "green_particles" | "cells" => {
            Harmless("it sets up an analysis by HydroGrid")
        }
        _ => Ignored("RigidMultiblobsWall ignores this, since it has no option of this spelling"),
    }
}
