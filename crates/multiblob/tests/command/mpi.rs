//! The command under Open MPI's `mpirun`, with all ranks on this machine.

use std::process::Command;

use multiblob_formats::Frame;
use serde_json::Value;

use crate::{Desk, Outcome, SCENARIO};

const MULTIBLOB: &str = env!("CARGO_BIN_EXE_multiblob");

/// The settings that let Open MPI start any number of ranks in a container. The time limit turns a hang into a failure.
const OPEN_MPI: [(&str, &str); 6] = [
    ("OMPI_ALLOW_RUN_AS_ROOT", "1"),
    ("OMPI_ALLOW_RUN_AS_ROOT_CONFIRM", "1"),
    ("OMPI_MCA_rmaps_base_oversubscribe", "1"),
    ("OMPI_MCA_btl", "self,vader"),
    ("OMPI_MCA_pml", "ob1"),
    ("MPIEXEC_TIMEOUT", "120"),
];

/// Three bodies, so that one of four ranks has none, and blobs enough for several tiles.
const BODIES: &str = "seed = 3
fluid = { viscosity = 2.3, kT = 0.7, blob_radius = 0.37 }
bodies = [
  { shape = 'sphere-642', poses = [[1, 7, 6.5, 1, 0, 0, 0]], force = [3, 0, 1] },
  { shape = 'boomerang', poses = [[7.2, 6, 6, 1, 0.3, 0, 0.2]] },
  { shape = 'blob', poses = [[7.5, 5, 5, 1, 0, 0, 0]], fixed = true },
]
forces = [{ kind = 'soft-sphere', strength = 2, range = 0.1 }]
run = { dt = 0.01, steps = 2 }
solver = { tolerance = 1e-6 }
";

/// A box whose numbers of nodes do not divide by 2, 3 or 4, so that ranks get unequal shares.
const GRID: &str = "size = [13, 14, 13.5], grid = [35, 49, 35], tolerance = 0.1";

impl Desk {
    fn mpirun(&self, arguments: &str) -> Outcome {
        let words = arguments
            .split_whitespace()
            .map(|word| if word == "multiblob" { MULTIBLOB } else { word });
        Outcome::of(Command::new("mpirun").args(words).envs(OPEN_MPI).current_dir(&self.0))
    }

    /// Runs the shell's `script` on this many ranks. In it, `$MULTIBLOB` is the command and `$PMIX_RANK` the rank.
    fn mpirun_script(&self, ranks: usize, script: &str) -> Outcome {
        self.write("task.sh", format!("MULTIBLOB='{MULTIBLOB}'\n{script}"));
        self.mpirun(&format!("-n {ranks} sh task.sh"))
    }

    /// Runs a command on this many ranks. It must succeed, and its JSON result is returned.
    fn on_ranks(&self, ranks: usize, arguments: &str) -> Value {
        let outcome = self.mpirun(&format!("-n {ranks} multiblob {arguments} --json"));
        assert_eq!(outcome.status, Some(0), "{arguments} on {ranks}: {}", outcome.stderr);
        serde_json::from_str(&outcome.stdout).unwrap()
    }

    /// Asserts that `mpirun` ends with `status`, and prints exactly one error, which has the phrase `expected`.
    fn fails_once(&self, arguments: &str, status: i32, expected: &str) {
        let Outcome { status: found, stderr, .. } = self.mpirun(arguments);
        assert!(
            found == Some(status)
                && stderr.matches("error:").count() == 1
                && stderr.contains(expected),
            "{arguments}: {found:?} {stderr}"
        );
    }
}

/// The largest difference of two trajectories, over the largest move in the first.
fn discrepancy(expected: &[Frame], found: &[Frame]) -> f64 {
    assert_eq!(expected.len(), found.len());
    let distance = |a: &Frame, b: &Frame| {
        a.poses
            .concat()
            .iter()
            .zip(b.poses.concat())
            .map(|(a, b)| (a - b).abs())
            .fold(0.0, f64::max)
    };
    expected.iter().zip(found).map(|(a, b)| distance(a, b)).fold(0.0, f64::max)
        / distance(&expected[0], &expected[expected.len() - 1])
}

fn in_domain(kind: &str) -> Desk {
    let grid = if kind == "periodic" || kind == "slip-channel" {
        format!(", {GRID}")
    } else {
        String::new()
    };
    Desk::new(&format!("{BODIES}domain = {{ kind = '{kind}'{grid} }}"))
}

#[test]
fn any_number_of_ranks_gives_one_trajectory_in_every_domain() {
    for (kind, scheme, tolerance) in [
        ("unbounded", "gdc-rfd", 1e-6),
        ("wall", "projected-midpoint", 1e-4),
        ("periodic", "gdc-fd", 1e-4),
        ("slip-channel", "trapezoidal-slip", 1e-6),
    ] {
        let desk = in_domain(kind);
        let run =
            format!("run s.toml --set run.scheme={scheme} --set solver.tolerance={tolerance}");
        desk.succeed(&format!("{run} --out alone"));
        desk.succeed(&format!("{run} --out other --set seed=4"));
        let alone = desk.frames("alone/trajectory.gsd");
        assert!(discrepancy(&alone, &desk.frames("other/trajectory.gsd")) > 0.1);
        for ranks in 1..=4 {
            desk.on_ranks(
                ranks,
                &format!("{run} --out {ranks} --threads {}", 1 + usize::from(ranks == 2)),
            );
            let error = discrepancy(&alone, &desk.frames(&format!("{ranks}/trajectory.gsd")));
            assert!(error < tolerance, "{kind} on {ranks}: {error:e}");
            let ours = desk.files(&ranks.to_string());
            let theirs = desk.files("alone");
            assert!(
                ours.keys().eq(theirs.keys()) && ours["scenario.toml"] == theirs["scenario.toml"]
            );
        }
    }
}

/// A layer of 600 blobs, which is wider than the split's near part. Its forces act across any periodic faces.
const LAYER: &str = "seed = 3
fluid = { viscosity = 2.3, kT = 0.7, blob_radius = 0.37 }
bodies = [{ shape = 'sphere-12', count = 50, region = [[0, 0, 1.5], [40, 15, 2]] }]
forces = [{ kind = 'soft-sphere', strength = 2, range = 0.1 }]
run = { dt = 0.01, steps = 1 }
solver = { tolerance = 1e-4, method = 'iterative' }
";

#[test]
fn ranks_agree_at_a_periodic_wall_and_with_the_split() {
    for (domain, summation) in [
        ("kind = 'periodic-wall', size = [40, inf]", "direct"),
        ("kind = 'periodic-wall', size = [40, 15]", "split"),
        ("kind = 'wall'", "split"),
        ("kind = 'unbounded'", "split"),
    ] {
        let desk = Desk::new(&format!("{LAYER}domain = {{ {domain} }}"));
        let run = format!("run s.toml --set solver.summation={summation}");
        desk.succeed(&format!("{run} --out alone"));
        let alone = desk.frames("alone/trajectory.gsd");
        for ranks in [2, 3] {
            let summary = desk.on_ranks(ranks, &format!("{run} --out {ranks}"));
            assert_eq!(summary["summation"], summation);
            let error = discrepancy(&alone, &desk.frames(&format!("{ranks}/trajectory.gsd")));
            assert!(error < 1e-4, "{domain} {summation} on {ranks}: {error:e}");
        }
    }
}

#[test]
fn ranks_may_hold_no_plane_and_no_line() {
    let desk = Desk::new(&SCENARIO.replace(
        "kind = \"wall\"",
        "kind = 'slip-channel'\nsize = [1.2, 1.2, 1.2]\ngrid = [3, 3, 3]\nstencil = 6",
    ));
    let run = "run s.toml --set forces=[] --set bodies.0.shape=blob \
               --set bodies.0.poses=[[0,0.6,0,1,0,0,0]] --set run.dt=0.005 \
               --set solver.tolerance=1e-8";
    desk.succeed(&format!("{run} --out alone"));
    desk.on_ranks(4, &format!("{run} --out four"));
    assert!(
        discrepancy(&desk.frames("alone/trajectory.gsd"), &desk.frames("four/trajectory.gsd"))
            < 1e-8
    );
}

#[test]
fn a_checkpoint_resumes_on_another_number_of_ranks() {
    let desk = in_domain("periodic");
    desk.succeed("run s.toml --out alone --set run.steps=3");
    desk.on_ranks(3, "run s.toml --out parted --set run.steps=1");
    desk.on_ranks(2, "run --out parted --resume --set run.steps=2");
    desk.succeed("run --out parted --resume --set run.steps=3");
    assert!(
        discrepancy(&desk.frames("alone/trajectory.gsd"), &desk.frames("parted/trajectory.gsd"))
            < 1e-6
    );
}

#[test]
fn replicas_on_ranks_are_those_of_one_process_bit_for_bit() {
    let desk = Desk::new(
        &(SCENARIO.replace("seed = 3", "") + "[[forces]]\nkind = 'gravity'\nper_blob = [0, 0, -1]"),
    );
    for (table, length) in [("run", "steps"), ("sample", "sweeps")] {
        let job = format!(
            "{table} s.toml --resume --set {table}.replicas=5 --set sample.burn_in=10 \
             --set sample.sweeps=10 --set {table}.{length}"
        );
        let seed = desk.on_ranks(3, &format!("{job}=10 --out {table}"))["seed"].clone();
        desk.on_ranks(2, &format!("{job}=30 --out {table}"));
        desk.succeed(&format!("{job}=30 --out {table}-alone --set seed={seed}"));
        assert_eq!(desk.results(table), desk.results(&format!("{table}-alone")));
    }
}

#[test]
fn solves_are_shared_and_the_other_commands_run_once() {
    let desk = Desk::new(SCENARIO);
    for (command, key) in [("velocities", "velocities"), ("mobility", "mobility")] {
        let arguments = format!("{command} s.toml --set solver.method=iterative");
        let [alone, shared] = [desk.json(&arguments), desk.on_ranks(3, &arguments)].map(|result| {
            serde_json::from_value::<Vec<Vec<f64>>>(result[key].clone()).unwrap().concat()
        });
        assert!(alone.iter().zip(shared).all(|(a, b)| (a - b).abs() < 1e-9), "{command}");
    }
    assert_eq!(desk.on_ranks(3, "check s.toml"), desk.json("check s.toml"));
}

#[test]
fn an_error_on_any_rank_ends_all_with_one_message() {
    let desk = Desk::new(SCENARIO);
    let long = "--set run.steps=1e9 --set run.save_every=1e6";
    desk.write("there/s.toml", SCENARIO);
    desk.write("other/s.toml", SCENARIO.replace("2.3", "2.4"));
    desk.write("empty/note", "");
    let elsewhere = |folder| {
        format!(
            "-n 2 multiblob run s.toml --out {folder}-out : \
             -n 1 --wdir {} multiblob run s.toml --out {folder}-out",
            desk.path(folder).display()
        )
    };
    desk.fails_once("-n 3 multiblob run s.toml", 2, "--out");
    desk.fails_once(&elsewhere("empty"), 2, "on rank 2, s.toml: cannot read");
    desk.fails_once(&elsewhere("other"), 2, "rank 2 has another scenario");
    desk.fails_once(&elsewhere("there"), 2, "all ranks share");
    let shared = "-n 3 multiblob run s.toml --set solver.method=iterative";
    desk.fails_once(
        &format!("{shared} --out a --set solver.max_iterations=1"),
        1,
        "did not converge",
    );

    // A folder in the way of a file fails the one rank that writes it, while the others have days to go.
    desk.write("b/trajectory.gsd.multiblob-partial/x", "");
    desk.fails_once(&format!("{shared} --out b {long}"), 1, "cannot write");
    desk.write("c/checkpoint-1.bin.multiblob-partial/x", "");
    desk.fails_once(
        &format!("-n 3 multiblob run s.toml --out c --set run.replicas=3 {long}"),
        1,
        "on rank 1, cannot write",
    );
}

/// The shell outlives the command, so that `mpirun` sees no rank end. Like Slurm, it then lets the others wait.
#[test]
fn a_rank_that_fails_alone_aborts_the_others() {
    let no_threads = "[ $PMIX_RANK = 1 ] && export RUST_MIN_STACK=1000000000000000
                      $MULTIBLOB run s.toml --out out; sleep 200";
    let Outcome { status, stderr, .. } = Desk::new(SCENARIO).mpirun_script(2, no_threads);
    assert!(
        status == Some(1) && stderr.contains("on rank 1, cannot start the threads"),
        "{stderr}"
    );
}

#[test]
fn ranks_find_each_other_without_a_count_from_the_launcher() {
    let desk = Desk::new(SCENARIO);
    let script = "unset OMPI_COMM_WORLD_SIZE OMPI_COMM_WORLD_RANK
                  $MULTIBLOB check s.toml >&2
                  $MULTIBLOB bench s.toml --set solver.method=iterative --json";
    let Outcome { stdout, stderr, .. } = desk.mpirun_script(2, script);
    assert_eq!(serde_json::from_str::<Value>(&stdout).expect(&stderr)["ranks"], 2);
}

#[test]
fn a_warning_that_mpirun_passes_on_stops_all_at_a_checkpoint() {
    let desk = Desk::new(SCENARIO);
    let script = "warn() { until [ -f out/trajectory.gsd ]; do sleep 0.1; done; kill -USR1 $PPID; }
                  [ $PMIX_RANK = 0 ] && warn &
                  exec $MULTIBLOB run s.toml --out out --set solver.method=iterative --json \\
                  --set run.steps=1e9 --set run.save_every=1e6";
    let Outcome { status, stdout, stderr } = desk.mpirun_script(2, script);
    assert!(status == Some(138) && stdout.contains("\"finished\":false"), "{status:?} {stderr}");
}

#[test]
fn one_rank_stops_all_at_a_checkpoint() {
    let desk = Desk::new(SCENARIO);
    for (folder, setting) in [("shared", "solver.method=iterative"), ("spread", "run.replicas=2")] {
        let run = format!(
            "multiblob run s.toml --out {folder} --set {setting} --set run.steps=1e9 \
             --set run.save_every=1e6 --json"
        );
        let outcome = desk.mpirun(&format!("-n 1 {run} : -n 1 {run} --max-time 0.5s"));
        assert!(
            outcome.status == Some(0) && outcome.stdout.contains("\"finished\":false"),
            "{}",
            outcome.stderr
        );
    }
}

/// The traffic of a step, against the table in `docs/clusters.md`. With the plain method and GMRES, the iterations
/// give the number of every operation.
#[test]
fn messages_and_bytes_are_those_of_the_model() {
    let blobs = 147.0 * 19.0;
    let bodies = 147.0;
    let side = 64.0_f64;
    for ranks in [2.0, 4.0] {
        let bench = "bench --example hedgehogs-repel-attract-small --set run.minimise_steps=0 \
                     --set run.scheme=projected-midpoint --set domain.width=1 --set solver.iteration=gmres";
        let timing = Desk::new("").on_ranks(ranks as usize, bench);
        let found = |key: &str| timing[key].as_f64().unwrap();
        assert_eq!(timing["grid"], serde_json::json!([64, 64, 64]));
        let iterations = found("iterations_per_step");
        let share = (ranks - 1.0) / ranks;
        let of_grid = (24.0 * iterations + 84.0) * side.powi(3) / ranks;
        let bytes = share * (of_grid + (72.0 * iterations + 288.0) * blobs + 48.0 * bodies);
        let messages = (ranks - 1.0) * (11.0 * iterations + 27.0);
        // Each rank's share of the 128 or more lines of modes has one line of padding.
        assert!(
            (1.0..=1.0 + ranks / 128.0).contains(&(found("bytes_per_step") / bytes)),
            "{timing} against {bytes}"
        );
        assert!(
            (0.6..=1.0).contains(&(found("messages_per_step") / messages)),
            "{timing} against {messages}"
        );
    }
}

/// Runs the script of `docs/clusters.md`, with stand-ins for Slurm's two commands, and a time
/// limit that the first job cannot meet.
#[test]
fn the_slurm_script_resubmits_itself_until_the_run_ends() {
    let page =
        std::fs::read_to_string(concat!(env!("CARGO_MANIFEST_DIR"), "/../../docs/clusters.md"))
            .unwrap();
    let [by_hand, script] =
        [1, 3].map(|block| page.split("```").nth(block).unwrap().split_once('\n').unwrap().1);
    let desk = Desk::new("");
    desk.write(
        "scenario.toml",
        SCENARIO.replace("steps = 20", "steps = 20\n[solver]\nmethod = 'iterative'"),
    );
    desk.write("job.sh", script.replace("23:45:00", "$limit"));
    let slurm = "srun() { [ $1 = --kill-on-bad-exit=1 ] && shift && mpirun -n 2 \"$@\"; }; \
                 sbatch() { echo again; limit=1h; . ./$1; }; \
                 limit=0.000001s; SLURM_CPUS_PER_TASK=1";
    let path = format!(
        "{}:{}",
        std::path::Path::new(MULTIBLOB).parent().unwrap().display(),
        std::env::var("PATH").unwrap()
    );
    let launch = by_hand.lines().find(|line| line.starts_with("mpirun")).unwrap();
    let mut shell = Command::new("bash");
    let outcome = Outcome::of(
        shell
            .args(["-ec", &format!("{launch}; {slurm}; . ./job.sh")])
            .envs(OPEN_MPI)
            .env("PATH", path)
            .current_dir(&desk.0),
    );
    assert!(
        outcome.status == Some(0) && outcome.stdout.matches("again").count() == 1,
        "{}",
        outcome.stderr
    );
    assert!(
        discrepancy(&desk.frames("first/trajectory.gsd"), &desk.frames("results/trajectory.gsd"))
            < 1e-3
    );
}
