//! `import`. Expected velocities, forces and mobilities are results of RigidMultiblobsWall.

use serde_json::Value;

use crate::Desk;

/// An input file for `import`. Its lines 17 and 18 get a note.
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
domain = { kind = 'periodic-wall', size = [10, 10] }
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
    for noted in ["line 17: periodic_length", "line 18: frobnicate"] {
        assert!(
            outcome.stderr.contains(noted) && outcome.stdout.contains(noted),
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

/// The files that the inputs below may name.
const FILES: [(&str, &str); 10] = [
    ("small.vertex", "3\n0 0 0\n0.6 0 0\n0 0.6 0"),
    ("one.clones", "1\n0 0 1 1 0 0 0"),
    ("c.vertex", "3\n0 0 0\n0.8 0 0\n0 0.8 0"),
    ("radii.vertex", "3\n0 0 0 0.3\n0.8 0 0 0.3\n0 0.8 0 0.3"),
    ("mixed.vertex", "2\n0 0 0 0.3\n0.8 0 0 0.37"),
    ("blob.vertex", "1\n0 0 0"),
    ("c.clones", "2\n0 0 1 1 0 0 0\n0.3 1.9 1.2 1 0 0.5 0"),
    ("far.clones", "1\n-2 0 1.5 1 0 0 0"),
    ("c.slip", "3\n0.1 0 0\n0 0.2 0\n0 0 0.3"),
    ("six.dat", "1 0 0\n0 0 0.5\n0 2 0\n0.1 0 0\n1 1 1\n0 1 0"),
];

/// One body of three blobs, with the default forces.
const SMALL: &str = "eta 1; blob_radius 0.25; structure small.vertex one.clones";
/// A fluid and forces in which no value is 1. The pair force is off until an input turns it on.
const FLUID: &str = "eta 2.3; blob_radius 0.37; g 0.11; repulsion_strength_wall 2.5; \
    debye_length_wall 0.2; repulsion_strength 1.5; debye_length 0.3; solver_tolerance 1e-10";
const PAIR: &str = "structure c.vertex c.clones";
const SWIMMERS: &str = "structure c.vertex c.clones c.slip";
const OBSTACLE: &str = "obstacle c.vertex far.clones";
const REPULSION: &str = "blob_blob_force_implementation python";
const OPEN_MATRIX: &str = "mobility_blobs_implementation python_no_wall";
const OPEN_PRODUCT: &str = "mobility_vector_prod_implementation numba_no_wall";
const STEP: &str = "dt 0.01; n_steps 1";

/// An input file that has been imported to `s.toml`.
struct Import {
    desk: Desk,
    /// What `--json` printed.
    json: Value,
}

/// A desk with [`FILES`], and an `input.dat` of `options`. A semicolon in them starts a line.
fn desk_with(options: &[&str]) -> Desk {
    let desk = Desk::new("");
    for (name, content) in FILES {
        desk.write(name, content);
    }
    desk.write("input.dat", options.join("\n").replace(';', "\n"));
    desk
}

impl Import {
    fn of(options: &[&str]) -> Self {
        Self::with_files(options, &[])
    }

    fn with_files(options: &[&str], files: &[(&str, &str)]) -> Self {
        let desk = desk_with(options);
        for (name, content) in files {
            desk.write(name, content);
        }
        let json = desk.json("import input.dat");
        desk.write("s.toml", json["scenario"].as_str().unwrap());
        Self { desk, json }
    }

    /// The first row of the matrix that `command` prints under `key`.
    fn first_row(&self, command: &str, key: &str) -> Vec<f64> {
        serde_json::from_value(self.desk.json(&format!("{command} s.toml"))[key][0].take()).unwrap()
    }

    /// The first body's velocity must start with `expected`.
    #[track_caller]
    fn assert_velocity(&self, expected: &[f64]) {
        assert_close(&self.first_row("velocities", "velocities"), expected);
    }

    /// Whether the scenario has this whole line.
    fn has(&self, line: &str) -> bool {
        self.json["scenario"].as_str().unwrap().lines().any(|found| found == line)
    }

    /// There must be one note of lost physics for each of `expected`, which it contains.
    #[track_caller]
    fn assert_lost(&self, expected: &[&str]) {
        let lost = self.json["lost_physics"].as_array().unwrap();
        let says = |(note, part): (&Value, &&str)| note.as_str().unwrap().contains(part);
        assert!(lost.len() == expected.len() && lost.iter().zip(expected).all(says), "{lost:#?}");
    }

    /// Whether a warning, and not just a harmless note, contains `part`.
    fn warns(&self, part: &str) -> bool {
        let stderr = self.desk.succeed("import input.dat").stderr;
        stderr.lines().any(|line| line.starts_with("warning: ") && line.contains(part))
    }
}

/// `found` must start with `expected`, whose values have nine decimals.
#[track_caller]
fn assert_close(found: &[f64], expected: &[f64]) {
    let is_close = |(index, value): (usize, &f64)| (found[index] - value).abs() < 2e-9;
    assert!(expected.iter().enumerate().all(is_close), "{found:?} is not {expected:?}");
}

#[test]
fn each_scheme_takes_the_wall_from_its_own_option() {
    for (option, mobility) in [(OPEN_MATRIX, 0.145710434), (OPEN_PRODUCT, 0.117792340)] {
        let import = Import::of(&[SMALL, "scheme body_mobility", option]);
        assert_close(&import.first_row("mobility", "mobility"), &[mobility]);
        assert!(import.warns("disagree"));
        import.assert_lost(&[]);
    }
    let import = Import::of(&[SMALL, "scheme mobility; domain no_wall; repulsion_strength_wall 0"]);
    import.assert_velocity(&[0.000066131, 0.000066131, -0.198780639]);
    assert!(import.warns("disagree"));

    for (scheme, deciding) in [
        ("resistance", OPEN_MATRIX),
        ("Fixman", OPEN_MATRIX),
        ("stochastic_Slip_Mid_DLA", OPEN_MATRIX),
        ("deterministic_forward_euler_dense_algebra", OPEN_MATRIX),
        ("stochastic_first_order_RFD_dense_algebra", OPEN_MATRIX),
        ("mobility", OPEN_PRODUCT),
        ("stochastic_Slip_Mid", OPEN_PRODUCT),
        ("stochastic_adams_bashforth_rollers", "domain no_wall"),
    ] {
        for option in [OPEN_MATRIX, OPEN_PRODUCT, "domain no_wall"] {
            let import = Import::of(&[SMALL, STEP, &format!("scheme {scheme}"), option]);
            assert_eq!(import.has("kind = \"unbounded\""), option == deciding, "{scheme} {option}");
        }
    }
    let agreed = [SMALL, "scheme mobility; domain no_wall", OPEN_MATRIX, OPEN_PRODUCT];
    assert!(!Import::of(&agreed).warns("disagree"));
}

#[test]
fn the_built_in_forces_give_the_same_velocities() {
    let import = Import::of(&[FLUID, "scheme mobility", REPULSION, SWIMMERS, OBSTACLE]);
    import.assert_velocity(&[-0.049915559, -0.071447600, 0.013262061, -0.387701076]);
    import.assert_lost(&[]);

    let between_bodies = "scheme mobility; body_body_force_torque_implementation python";
    let import = Import::of(&[FLUID, between_bodies, "structure blob.vertex c.clones"]);
    import.assert_velocity(&[0.000009717, 0.000061543, 0.016010953]);
    import.assert_lost(&[]);
    let import = Import::of(&[FLUID, between_bodies, PAIR]);
    import.assert_velocity(&[-0.000392042, 0.009786045, 0.016160589, -0.003193102]);
    import.assert_lost(&[]);
}

#[test]
fn a_force_file_replaces_all_forces_but_only_under_mobility() {
    let files = "force_file six.dat; velocity_file six.dat";
    let import = Import::of(&[FLUID, "scheme mobility", files, REPULSION, SWIMMERS, OBSTACLE]);
    import.assert_velocity(&[-0.044000918, -0.036009637, 0.008680208, -0.382128757]);
    assert!(import.warns("velocity_file") && !import.has("[resistance]"));

    let import = Import::of(&[FLUID, STEP, files, PAIR]);
    import.assert_velocity(&[-0.000401198, 0.009883169, 0.016180656]);
    assert!(import.warns("force_file") && import.warns("velocity_file"));
    import.assert_lost(&[]);

    let too_few_bodies = desk_with(&[FLUID, "scheme mobility", files, PAIR]);
    too_few_bodies.fail("import input.dat", 2, &["six.dat", "3 bodies, but there are 2"]);
}

#[test]
fn the_dense_problems_move_obstacles_too() {
    let files = "force_file six.dat; velocity_file six.dat";
    let import = Import::of(&[FLUID, "scheme resistance", files, SWIMMERS, OBSTACLE]);
    let expected = [22.918811160, -19.633375668, 21.464106949, 12.831765321];
    assert_close(&import.first_row("resistance", "forces"), &expected);
    assert!(import.warns("not fixed") && import.warns("force_file"));

    let at_rest = Import::of(&[FLUID, "scheme resistance", OPEN_MATRIX, SWIMMERS]);
    assert_close(&at_rest.first_row("resistance", "forces"), &[0.236411850, 1.503367099]);

    let import = Import::of(&[FLUID, "scheme body_mobility; solver_tolerance 0.1", PAIR, OBSTACLE]);
    assert_close(&import.first_row("mobility", "mobility"), &[0.032126076, -0.006437524]);
}

#[test]
fn rollers_are_free_single_blobs_without_slip() {
    let scheme = "scheme deterministic_forward_euler_rollers";
    let import = Import::of(&[FLUID, STEP, scheme, OPEN_PRODUCT, REPULSION, SWIMMERS, OBSTACLE]);
    import.assert_velocity(&[0.002057074, -0.003424156, 0.014931376]);
    assert!(["c.vertex", "c.slip", "not fixed"].iter().all(|part| import.warns(part)));
}

#[test]
fn radii_in_a_shape_count_only_for_the_products_that_read_them() {
    let body = "scheme mobility; structure radii.vertex c.clones";
    let import = Import::of(&[FLUID, body]);
    import.assert_velocity(&[-0.000401198, 0.009883169, 0.016180656]);
    assert!(import.warns("ignores the column of radii"));

    let product = "mobility_vector_prod_implementation radii_numba";
    let import = Import::of(&[FLUID, body, product, "repulsion_strength_wall 0"]);
    import.assert_velocity(&[-0.000040287, -0.000695918, -0.006156681]);
    import.assert_lost(&[]);
    Import::of(&[FLUID, body, product, REPULSION]).assert_lost(&["_wall", "blob_blob_force"]);
}

#[test]
fn counts_rows_and_columns_are_read_as_there() {
    let two_poses = [("one.clones", "1\n0 0 1 1 0 0 0\n3 0 1 1 0 0 0")];
    let import = Import::with_files(&[SMALL, "scheme mobility; g 0.1"], &two_poses);
    import.assert_velocity(&[-0.000024625, -0.000024625, 0.074019261]);
    assert!(import.warns("one.clones"));

    for vertex in ["2\n0 0 0\n0.6 0 0\n0 0.6 0", "9 0.4\n0 0 0\n0.6 0 0\n0 0.6 0"] {
        let import =
            Import::with_files(&[SMALL, "scheme body_mobility"], &[("small.vertex", vertex)]);
        assert_close(&import.first_row("mobility", "mobility"), &[0.117792340]);
        assert!(import.warns("small.vertex"));
    }

    let files = [
        ("c.vertex", "# z y x\n3\n0 0 0 1 2\n0.8 0 0 1 2\n0 0.8 0 1 2"),
        ("c.clones", "1\n# x y z qx qy qz qw\n0 0 1 1 0 0.5 0 7\n2"),
        ("c.slip", "1\n0.1 0 0 9\n0 0.2 0 9\n0 0 0.3 9\n5 5 5 5"),
    ];
    let import = Import::with_files(&[FLUID, "scheme mobility", SWIMMERS], &files);
    import.assert_velocity(&[-0.066715987, -0.015363921, 0.158404844]);
    assert!(files.iter().all(|(name, _)| import.warns(name)));
}

#[test]
fn a_file_without_a_count_is_read_whole_as_a_table() {
    let input = [SMALL, "scheme body_mobility"].join(";").replace("small.vertex", "small.txt");
    for table in ["0 0 0\n0.6 0 0\n0 0.6 0", "x,y,z\n0,0,0\n0.6,0,0\n0,0.6,0"] {
        let import = Import::with_files(&[&input], &[("small.txt", table)]);
        assert_close(&import.first_row("mobility", "mobility"), &[0.117792340]);
        assert!(import.warns("table of ours"));
    }
}

#[test]
fn bad_files_and_options_are_refused_by_name() {
    for (name, content, expected) in [
        ("c.clones", "3\n0 0 1 1 0 0 0", "c.clones"),
        ("c.clones", "1\n0 0 1 0 0 0 0", "c.clones, line 2: the quaternion is zero"),
        ("c.clones", "0\n0 0 1 1 0 0 0", "has any body"),
        ("c.vertex", "2\n0 0 0\n1 nan 0", "c.vertex, line 3"),
        ("c.slip", "3\n0 0 1", "1 slips, but the shape has 3 blobs"),
        ("six.dat", "2\n1 0 0 0 0 0\n1 0 0 0 0 0", "13 numbers"),
        ("six.dat", "1 0 0 0 0 0\n1,5 0 0 0 0 0", "six.dat, line 2"),
    ] {
        let desk = desk_with(&[FLUID, "scheme mobility; force_file six.dat", SWIMMERS]);
        desk.write(name, content);
        desk.fail("import input.dat", 2, &[expected]);
    }
    for (options, expected) in [
        ("dt 0.1; n_steps 1,000", "thousands"),
        ("dt 0.1; n_save 0", "line 5: n_save"),
        ("firm_delta 0.01; n_steps 5", "`dt` is missing"),
        ("kT 0.7", "Monte Carlo"),
    ] {
        desk_with(&[SMALL, options]).fail("import input.dat", 2, &[expected]);
    }
}

#[test]
fn without_a_scheme_the_options_tell_the_driver() {
    for (marker, lost) in [("firm_delta 0.01", "lubrication"), ("domType DPSC", "doubly periodic")]
    {
        let import = Import::of(&[SMALL, STEP, "kT 0.004", marker]);
        assert!(import.has("kT = 0.004") && import.has("[run]"));
        import.assert_lost(&[lost]);
    }
    let import = Import::of(&[SMALL, STEP, "kT 0.004"]);
    assert!(import.has("kT = 0.0") && import.warns("deterministic"));
}

#[test]
fn a_monte_carlo_input_samples_as_the_same_scenario_by_hand() {
    let options = "seed 8; kT 0.7; n_steps 40; n_save 10; initial_step -30; domain no_wall";
    let import = Import::of(&[FLUID, options, SWIMMERS, OBSTACLE]);
    import.assert_lost(&[]);
    import.desk.write(
        "by-hand.toml",
        "seed = 8
        fluid = { viscosity = 2.3, kT = 0.7, blob_radius = 0.37 }
        domain.kind = 'wall'
        bodies = [
          { shape = 'c.vertex', poses = 'c.clones' },
          { shape = 'c.vertex', poses = 'far.clones', fixed = true },
        ]
        forces = [
          { kind = 'gravity', per_blob = [0, 0, -0.11] },
          { kind = 'wall-soft', strength = 2.5, range = 0.2 },
          { kind = 'soft-sphere', strength = 1.5, range = 0.3 },
        ]
        sample = { sweeps = 40, burn_in = 30, save_every = 10 }",
    );
    import.desk.succeed("sample s.toml --out imported");
    import.desk.succeed("sample by-hand.toml --out by-hand");
    assert_eq!(import.desk.results("imported"), import.desk.results("by-hand"));

    assert!(Import::of(&[SMALL, "n_steps 5; g 0"]).warns("`sample` will refuse"));
}

#[test]
fn a_restart_takes_the_saved_poses_and_the_remaining_steps() {
    let options = [FLUID, PAIR, "dt 0.01; n_steps 5; initial_step 2; output_name data/old"];
    let saved = [("data/old.c.00000002.clones", "1\n0 0 7 1 0 0 0")];
    let import = Import::with_files(&options, &saved);
    assert!(import.has("steps = 3") && import.has("poses = [[0.0, 0.0, 7.0, 1.0, 0.0, 0.0, 0.0]]"));
    import.assert_lost(&[]);

    let without_the_file = Import::of(&options);
    assert!(without_the_file.has("steps = 5"));
    without_the_file.assert_lost(&[saved[0].0]);

    assert!(Import::of(&[FLUID, PAIR, "dt 0.01; n_steps 3; initial_step -2"]).has("steps = 5"));
}

#[test]
fn each_kind_of_lost_physics_is_named() {
    let open = format!("domain no_wall; {OPEN_MATRIX}; {OPEN_PRODUCT}");
    let rollers = "scheme stochastic_adams_bashforth_rollers";
    let product = "mobility_vector_prod_implementation";
    for (options, lost) in [
        (open.clone(), "repels blobs from z = 0"),
        (format!("{OPEN_PRODUCT}; repulsion_strength_wall 0"), "rejecting steps"),
        ("domain no_wall".into(), "pass through the wall"),
        (format!("{product} numba_free_surface"), "free surface"),
        (format!("{product} spectral"), "`spectral`"),
        (format!("{product} radii_numba; structure mixed.vertex far.clones"), "differ in radius"),
        (format!("{product} numba; periodic_length 9 9 9"), "not periodic along z"),
        (format!("{open}; repulsion_strength_wall 0; periodic_length 9 9 0"), "not periodic,"),
        (format!("{REPULSION}; periodic_length 9 9 0"), "only the pair forces are periodic"),
        ("articulated a.list_vertex a.clones a.const".into(), "articulated"),
        ("structure c.vertex far.clones c.Laplace".into(), "c.Laplace"),
        ("scheme stochastic_Slip_Mid_DLA; structure c.vertex far.clones c.slip".into(), "sign"),
        ("scheme stochastic_slip_trapz".into(), "no scheme"),
        ("scheme stochastic_EM; firm_delta 0.01".into(), "lubrication"),
        ("plot_velocity_field 0 1 2 0 1 2 3 3 1; tracer_radius 0.1".into(), "tracers"),
        (format!("{rollers}; omega_one_roller 0 6 0"), "do not roll"),
        (format!("{rollers}; free_kinematics False"), "spin"),
        (format!("{rollers}; hydro_interactions 0"), "interactions off"),
        (format!("{rollers}; domain in_plane"), "heights"),
    ] {
        Import::of(&[STEP, "blob_radius 0.37", PAIR, &options]).assert_lost(&[lost]);
    }
    for options in [
        &format!("{open}; repulsion_strength_wall 0")[..],
        "periodic_length 9 9 0",
        "omega_one_roller 0 6 0; hydro_interactions 0; tilt_angle 1; n_relaxation 5",
    ] {
        Import::of(&[STEP, "blob_radius 0.37", PAIR, options]).assert_lost(&[]);
    }
}

#[test]
fn periodic_lengths_at_a_wall_become_its_periods() {
    let product = "mobility_vector_prod_implementation numba";
    for (lengths, size) in [
        ("9 11.5 0", "size = [9.0, 11.5]"),
        ("9 0 0", "size = [9.0, inf]"),
        ("-1 11.5 0", "size = [inf, 11.5]"),
        ("9 11.5", "size = [9.0, 11.5]"),
    ] {
        let import =
            Import::of(&[FLUID, STEP, PAIR, product, &format!("periodic_length {lengths}")]);
        assert!(import.has("kind = \"periodic-wall\"") && import.has(size), "{}", import.json);
        import.assert_lost(&[]);
        assert!(import.json["warnings"].to_string().contains("stops at the first shell"));
        assert_eq!(import.warns("three lengths"), lengths == "9 11.5");
        import.desk.succeed("check s.toml");
    }

    let monte_carlo = Import::of(&[FLUID, "n_steps 5", PAIR, "periodic_length 9 11.5 0"]);
    assert!(monte_carlo.has("size = [9.0, 11.5]") && monte_carlo.has("[sample]"));
    assert!(!monte_carlo.json["warnings"].to_string().contains("periodic_length"));

    for without_effect in ["periodic_length 9 9 0", &format!("{product}; periodic_length 0 0 9")] {
        assert!(Import::of(&[FLUID, STEP, PAIR, without_effect]).has("kind = \"wall\""));
    }
    let tight = Import::of(&[FLUID, STEP, PAIR, product, REPULSION, "periodic_length 5 9 0"]);
    assert!(tight.warns("`cutoff` of at most 2.5"));
}

#[test]
fn the_doubly_periodic_driver_takes_a_negative_radius_from_the_shape() {
    let radius = "eta 2.3; blob_radius -1; periodic_length 9 11.5 0";
    let import = Import::of(&[radius, STEP, PAIR, "domType RPB"]);
    assert!(import.has("blob_radius = 0.4") && import.has("size = [9.0, 11.5]"), "{}", import.json);

    for (options, problem) in [
        (PAIR, "one positive number"),
        ("domType RPB; structure blob.vertex c.clones", "has one blob"),
    ] {
        let stderr = desk_with(&[radius, STEP, options]).run("import input.dat").stderr;
        assert!(stderr.contains("line 2: blob_radius") && stderr.contains(problem), "{stderr}");
    }
}

#[test]
fn each_file_of_own_code_is_named() {
    let mut names = [
        "forces_numba_user_defined.py",
        "main_chain.py",
        "multi_bodies.py",
        "multi_bodies_functions.py",
        "potential_pycuda_user_defined.py",
        "user_defined_functions.py",
        "plot.py",
    ];
    let import = Import::with_files(&[SMALL, STEP, "B_freq 10"], &names.map(|name| (name, "")));
    // A plotting script changes nothing, but own code may read an option of its own.
    names[6] = "B_freq";
    import.assert_lost(&names);
}

#[test]
fn lost_physics_comes_first_in_every_output() {
    let import = Import::of(&["rf_delta 1e-4; frobnicate 3", SMALL, STEP, "firm_delta 0.01"]);
    let printed = import.desk.succeed("import input.dat");
    for text in [&printed.stderr, &printed.stdout, &import.json["warnings"].to_string()] {
        let places =
            ["no lubrication", "frobnicate", "rf_delta"].map(|part| text.find(part).unwrap());
        assert!(places.is_sorted(), "{text}");
    }
    let labels = ["warning: lost physics: ", "warning: input.dat", "note: "];
    assert!(printed.stderr.lines().zip(labels).all(|(line, label)| line.starts_with(label)));
    assert!(printed.stdout.lines().nth(2).unwrap().starts_with("# LOST PHYSICS"));
}

#[test]
fn a_refusal_names_the_line_of_the_printed_scenario() {
    let import = Import::with_files(&[SMALL, STEP], &[("one.clones", "1\n0 0 -1 1 0 0 0")]);
    let mut lines = import.json["scenario"].as_str().unwrap().lines();
    let line = 1 + lines.position(|line| line.starts_with("poses")).unwrap();
    assert!(import.warns(&format!("`check` refuses the scenario, line {line}")));
}
