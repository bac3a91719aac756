//! Forces that name groups, tables and fields: what a run stores of them, and what is refused.

use crate::Desk;

const MAGNETS: &str = "seed = 1
fluid = { viscosity = 2.3, kT = 0.7, blob_radius = 0.37 }
domain = { kind = 'periodic-wall', size = [9, 8] }
run = { dt = 0.05, steps = 12 }
sample = { sweeps = 20, burn_in = 10 }
forces = [
  { kind = 'magnetic-field', field = [2, 0, 0], angular_velocity = [0, 3, 0] },
  { kind = 'dipole', strength = 0.4, cutoff = 3.5 },
  { kind = 'table', values = 'pair.csv', between = 'bodies', groups = ['shell', 'bead'] },
  { kind = 'wall-table', values = [[0.3, 3], [0.6, 1], [1.1, 0.4]] },
  { kind = 'gravity', per_blob = [0, 0, -0.2], groups = ['shell'] },
]
[[bodies]]
name = 'shell'
shape = 'sphere-12'
poses = [[2, 2, 2, 1, 0, 0, 0]]
moment = [1.5, 0, 0]
[[bodies]]
name = 'bead'
shape = 'blob'
poses = [[4, 2, 2, 1, 0, 0, 0], [2, 4.5, 1, 1, 0, 0, 0]]
susceptibility = 0.3
loads = 'loads.csv'
";

fn desk() -> Desk {
    let desk = Desk::new(MAGNETS);
    desk.write("pair.csv", "U;r\n4;1\n1,5;2\n0,5;3\n");
    desk.write("loads.csv", "id,tx,ty,tz,fx,fy,fz\n0,0,0,0,0,0,-1\n1,0,0,0,0,0,-2\n");
    desk
}

#[test]
fn headers_name_the_columns_of_tables_and_loads() {
    let desk = desk();
    let in_place = "--set forces.2.values=[[1,4],[2,1.5],[3,0.5]] \
                    --set bodies.1.loads=[[0,0,-1,0,0,0],[0,0,-2,0,0,0]]";
    assert_eq!(desk.json("velocities s.toml"), desk.json(&format!("velocities s.toml {in_place}")));
}

#[test]
fn a_resumed_run_keeps_the_phase_of_the_field_and_needs_no_other_file() {
    let desk = desk();
    let steady = "--set forces.0.angular_velocity=[0,0,0]";
    for (command, short) in [
        ("run s.toml".to_owned(), "run.steps=5"),
        (format!("sample s.toml {steady}"), "sample.sweeps=7"),
    ] {
        desk.succeed(&format!("{command} --out whole --overwrite"));
        desk.succeed(&format!("{command} --out parts --overwrite --set {short}"));
        desk.succeed(&format!("{command} --out parts --resume"));
        assert!(desk.results("parts") == desk.results("whole"), "{command}");
    }
    desk.succeed("run s.toml --out first");
    for name in ["pair.csv", "loads.csv"] {
        std::fs::remove_file(desk.path(name)).unwrap();
    }
    desk.succeed("run first/scenario.toml --out again");
    assert!(desk.results("first").0 == desk.results("again").0);
    desk.succeed("analyze first");
}

#[test]
fn bad_groups_tables_loads_and_moments_are_refused_with_their_place() {
    let desk = desk();
    desk.write("unsorted.csv", "1 4\n3 0.5\n2 1.5\n");
    for (assignment, expected) in [
        ("forces.4.groups=['shel']", "did you mean `shell`"),
        ("forces.4.groups=[]", "one or more names"),
        ("forces.1.groups=['shell','bead','bead']", "within one group or between two"),
        ("forces.4.between=bodies", "unknown key `between`"),
        ("forces.2.values=unsorted.csv", "unsorted.csv, line 3"),
        ("forces.2.values=[[1,4]]", "at least two"),
        ("forces.2.values=[[0,4],[1e-320,0]]", "not clearly above"),
        ("forces.2.values=[[-1,4],[1,0]]", "negative"),
        ("forces.2.values=[[1,4],[5,0]]", "too small for this last distance"),
        ("forces.1.cutoff=5", "too small for this cutoff"),
        ("bodies.1.loads=[[0,0,-1,0,0,0]]", "the group has 2 bodies"),
        ("bodies.1.loads=[[0,0,0,0,0,0],[0,0,0,1,0,0]]", "a single blob cannot turn"),
        ("bodies.1.moment=[1,0,0]", "could not follow a field"),
        ("bodies.1.fixed=true", "a fixed body does not answer"),
        ("bodies.1.susceptibility=0 --set forces.1.groups=['bead']", "is magnetic"),
    ] {
        desk.fail(&format!("velocities s.toml --set {assignment}"), 2, &[expected]);
    }
    desk.fail("sample s.toml --out chain", 2, &["magnetic field that turns"]);
}

#[test]
fn a_field_that_outruns_the_time_step_gets_a_warning() {
    let desk = desk();
    for (rate, is_too_fast) in [(3, false), (120, true)] {
        let run = format!("run s.toml --out {rate} --set forces.0.angular_velocity=[0,{rate},0]");
        assert_eq!(desk.succeed(&run).stderr.contains("field turns by 6 radians"), is_too_fast);
    }
}

/// In each trap, the frames are several relaxation times apart.
#[test]
fn motion_in_a_tabulated_well_or_a_steady_field_is_not_called_diffusion() {
    let well = "values = [[0, 40], [1, 10], [2, 0], [3, 10], [4, 40]]";
    let blob = "{ shape = 'blob', poses = [[0, 0, 2, 1, 0, 0, 0]] }";
    let obstacle = "{ shape = 'blob', fixed = true, poses = [[0, 0, 4, 1, 0, 0, 0]] }";
    let needle = "{ shape = [[-0.4, 0, 0], [0.4, 0, 0]], poses = [[0, 0, 3, 1, 0, 0, 0]], moment = [1.5, 0, 0] }";
    for (domain, bodies, force, held, free) in [
        (
            "wall",
            blob.to_owned(),
            format!("'wall-table', {well}"),
            "diffusion_z",
            Some("diffusion_x"),
        ),
        (
            "unbounded",
            format!("{blob}, {obstacle}"),
            "'table', values = [[0, 0], [1, 10], [2, 40], [3, 90]]".to_owned(),
            "translational_diffusion",
            None,
        ),
        (
            "unbounded",
            needle.to_owned(),
            "'magnetic-field', field = [10, 0, 0]".to_owned(),
            "rotational_diffusion",
            Some("translational_diffusion"),
        ),
    ] {
        let desk = Desk::new(&format!(
            "seed = 3\nfluid = {{ viscosity = 2.3, kT = 0.7, blob_radius = 0.37 }}\n\
             domain.kind = '{domain}'\nbodies = [{bodies}]\nforces = [{{ kind = {force} }}]\n\
             run = {{ dt = 0.01, steps = 100000, save_every = 500 }}"
        ));
        desk.succeed("run s.toml --out run");
        let found = desk.succeed("analyze run --skip 20").stdout;
        assert!(!found.contains(held) && free.is_none_or(|free| found.contains(free)), "{found}");
    }
}
