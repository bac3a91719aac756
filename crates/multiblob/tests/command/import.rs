//! `import`.

use crate::Desk;

/// An input file for `import`. Its lines 17 and 18 have no counterpart in a scenario.
const INPUT: &str = "# two dumbbells
scheme stochastic_Slip_Trapz
dt 0.05
n_steps 6
n_save 2
eta 2.3
kT 0.7
g 0.11
blob_radius 0.37
seed 8
repulsion_strength_wall 2.5
debye_length_wall 0.2
blob_blob_force_implementation numba
repulsion_strength 1.5
debye_length 0.1
solver_tolerance 1e-6
periodic_length 10 10 0
frobnicate 3
structure shapes/d.vertex shapes/d.clones
obstacle shapes/d.vertex shapes/far.clones
";

/// The scenario that [`INPUT`] stands for.
const BY_HAND: &str = "seed = 8
fluid = { viscosity = 2.3, kT = 0.7, blob_radius = 0.37 }
domain.kind = 'wall'
bodies = [
  { shape = 'in/shapes/d.vertex', poses = 'in/shapes/d.clones' },
  { shape = 'in/shapes/d.vertex', poses = 'in/shapes/far.clones', fixed = true },
]
forces = [
  { kind = 'gravity', per_blob = [0, 0, -0.11] },
  { kind = 'wall-soft', strength = 2.5, range = 0.2 },
  { kind = 'soft-sphere', strength = 1.5, range = 0.1 },
]
run = { scheme = 'trapezoidal-slip', dt = 0.05, steps = 6, save_every = 2 }
solver.tolerance = 1e-6
";

#[test]
fn an_imported_input_file_runs_as_the_same_scenario_by_hand() {
    let desk = Desk::new(BY_HAND);
    desk.write("in/input.dat", INPUT);
    desk.write("in/shapes/d.vertex", "2\n-0.4 0 0\n0.4 0 0");
    desk.write("in/shapes/d.clones", "2\n0 0 1 1 0 0 0\n0 0.9 1 1 0 0.5 0");
    desk.write("in/shapes/far.clones", "1\n3 0 1 1 0 0 0");
    let outcome = desk.succeed("import in/input.dat");
    for dropped in ["line 17: periodic_length", "line 18: frobnicate"] {
        assert!(
            outcome.stderr.contains(dropped) && outcome.stdout.contains(dropped),
            "{}",
            outcome.stderr
        );
    }
    desk.write("imported.toml", outcome.stdout);
    desk.succeed("run imported.toml --out imported");
    desk.succeed("run s.toml --out by-hand");
    assert_eq!(desk.results("imported"), desk.results("by-hand"));

    desk.write("in/input.dat", INPUT.replace("eta 2.3", "eta thick"));
    desk.fail("import in/input.dat", 2, &["input.dat, line 6", "thick"]);
}
