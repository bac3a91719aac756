//! Why an option of an input file has no place in the scenario.

/// The reason for an option that picks a numerical method, or tunes one.
pub const CHOSEN_AUTOMATICALLY: &str = "multiblob chooses this by itself";

/// The reason to give for an option that the import did not use.
pub fn why_dropped(option: &str) -> &'static str {
    match option {
        "periodic_length" => {
            "the scenario is not periodic, since a no-slip wall has no periodic form here"
        }
        "tracer_radius" => "`field` gives the velocity at points",
        "initial_step" => {
            "the scenario starts from the .clones files of `structure`; continue a run with \
             --resume"
        }
        "articulated" => "there are no articulated bodies, so these are missing",
        "force_file" => {
            "the scenario has the built-in forces instead; give each group its `force` and `torque`"
        }
        "kT" => "the scheme is deterministic, so fluid.kT is 0",
        "output_name" | "save_clones" => {
            "`run --out` writes a trajectory, and `export` writes .clones files"
        }
        "mobility_blobs_implementation" | "rf_delta" | "update_PC" => CHOSEN_AUTOMATICALLY,
        "repulsion_strength" | "debye_length" => {
            "blob_blob_force_implementation is None, so blobs feel no pair force"
        }
        "repulsion_strength_wall" | "debye_length_wall" => "the domain has no wall",
        "dt" | "n_steps" | "n_save" => "the scheme takes no steps",
        _ => "multiblob has nothing like it",
    }
}
