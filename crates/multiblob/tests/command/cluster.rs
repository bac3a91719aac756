//! A process that a launcher starts as one of several ranks, but that cannot reach the others.

use crate::{Desk, Outcome, SCENARIO};

/// The variables in which launchers give a rank, and perhaps no number of ranks.
const RANKS_WITHOUT_COUNT: [&str; 5] =
    ["PALS_RANKID", "PMIX_RANK", "ALPS_APP_PE", "PMI_RANK", "SLURM_PROCID"];

impl Desk {
    /// Runs the command with more environment `variables`, which are written as `NAME=VALUE NAME=VALUE`.
    fn run_with(&self, variables: &str, arguments: &str) -> Outcome {
        let pairs = variables.split_whitespace().map(|pair| pair.split_once('=').unwrap());
        Outcome::of(self.command(arguments).envs(pairs))
    }
}

#[test]
#[cfg(not(feature = "mpi"))]
fn a_build_without_mpi_says_so_once() {
    let desk = &Desk::new(SCENARIO);
    let launchers = [
        ["OMPI_COMM_WORLD_SIZE", "OMPI_COMM_WORLD_RANK"],
        ["PMI_SIZE", "PMI_RANK"],
        ["JSM_NAMESPACE_SIZE", "JSM_NAMESPACE_RANK"],
        ["SLURM_STEP_NUM_TASKS", "SLURM_PROCID"],
    ];
    let check = |[count, rank]: [&str; 2]| {
        let [first, second] = [0, 1].map(|number| {
            desk.run_with(&format!("{count}=4 {rank}={number}"), "run s.toml --out out")
        });
        assert!(
            first.status == Some(2)
                && first.stderr.contains("4 ranks")
                && first.stderr.contains("--features mpi"),
            "{}",
            first.stderr
        );
        assert!(second.status == Some(2) && second.stderr.is_empty() && !desk.path("out").exists());
    };
    // The second rank waits a while for the first, so the launchers are tried side by side.
    std::thread::scope(|scope| {
        for launcher in launchers {
            scope.spawn(move || check(launcher));
        }
    });
}

#[test]
fn commands_that_only_print_work_in_any_task() {
    let desk = Desk::new(SCENARIO);
    for arguments in
        ["--help", "run --help", "--version", "example drag", "check s.toml", "completions zsh"]
    {
        let expected = desk.succeed(arguments).stdout;
        for rank in [0, 2] {
            let task = format!("SLURM_STEP_NUM_TASKS=4 SLURM_PROCID={rank}");
            let outcome = desk.run_with(&task, arguments);
            assert!(outcome.status == Some(0) && outcome.stdout == expected, "{task} {arguments}");
        }
    }
}

#[test]
fn only_the_first_task_writes_a_file() {
    let desk = Desk::new(SCENARIO);
    desk.succeed("run s.toml --out out");
    let export = "export out --out frames.csv";
    let third = desk.run_with("SLURM_STEP_NUM_TASKS=4 SLURM_PROCID=2", export);
    assert!(third.stderr.contains("rank 2 leaves this") && !desk.path("frames.csv").exists());
    let first = desk.run_with("SLURM_STEP_NUM_TASKS=4 SLURM_PROCID=0", export);
    assert!(first.status == Some(0) && desk.path("frames.csv").exists());
}

#[test]
fn tasks_can_be_told_to_work_by_themselves() {
    let desk = Desk::new(SCENARIO);
    for value in ["1", "true", "YES", "on"] {
        let task = format!("SLURM_STEP_NUM_TASKS=4 SLURM_PROCID=2 MULTIBLOB_INDEPENDENT={value}");
        assert_eq!(desk.run_with(&task, &format!("run s.toml --out {value}")).status, Some(0));
        assert_eq!(desk.frames(&format!("{value}/trajectory.gsd")).len(), 21);
    }
    for (value, expected) in [
        ("0", "4 ranks"),
        ("", "4 ranks"),
        ("False", "4 ranks"),
        ("perhaps", "MULTIBLOB_INDEPENDENT is `perhaps`"),
    ] {
        let task = format!("PMI_SIZE=4 PMI_RANK=0 MULTIBLOB_INDEPENDENT={value}");
        let Outcome { status, stderr, .. } = desk.run_with(&task, "run s.toml --out out");
        assert!(status == Some(2) && stderr.contains(expected), "{value}: {stderr}");
        assert!(!desk.path("out").exists() && desk.run_with(&task, "--help").status == Some(0));
    }
}

#[test]
fn a_rank_without_a_count_does_not_repeat_the_work_of_the_first() {
    let desk = Desk::new(SCENARIO);
    let later_ranks = RANKS_WITHOUT_COUNT.map(|variable| format!("{variable}=3"));
    let others =
        ["PALS_RANKID=0 PALS_LOCAL_SIZE=2", "PALS_RANKID=1 SLURM_PROCID=0 SLURM_STEP_NUM_TASKS=1"];
    for task in later_ranks.iter().map(String::as_str).chain(others) {
        let Outcome { status, stderr, .. } = desk.run_with(task, "run s.toml --out out");
        let (variable, _) = task.split_once('=').unwrap();
        let explains = stderr.contains(variable) && stderr.contains("MULTIBLOB_INDEPENDENT=1");
        assert!(status == Some(2) && explains && !desk.path("out").exists(), "{task}: {stderr}");
    }
}

#[test]
fn a_process_that_is_alone_runs() {
    let desk = Desk::new(SCENARIO);
    for task in [
        // A batch script, and then the one task of a step.
        "SLURM_PROCID=0 SLURM_NTASKS=4",
        "SLURM_PROCID=0 SLURM_STEP_NUM_TASKS=1 PMIX_RANK=0",
        // `mpirun -n 1` from within a task of Slurm.
        "OMPI_COMM_WORLD_SIZE=1 OMPI_COMM_WORLD_RANK=0 SLURM_PROCID=1 SLURM_STEP_NUM_TASKS=4",
        "PALS_RANKID=0 PALS_LOCAL_SIZE=1",
    ] {
        let outcome = desk.run_with(task, "run s.toml --out out --overwrite");
        assert!(outcome.status == Some(0), "{task}: {}", outcome.stderr);
    }
}

#[test]
#[cfg(target_os = "linux")]
fn what_is_typed_in_an_interactive_task_runs_by_itself() {
    let desk = Desk::new(SCENARIO);
    let task = [("SLURM_STEP_NUM_TASKS", "4"), ("SLURM_PROCID", "0"), ("SLURM_PTY_PORT", "4000")];
    let terminal = std::fs::File::open("/dev/ptmx").unwrap();
    let typed = Outcome::of(desk.command("run s.toml --out out").envs(task).stdin(terminal));
    assert!(typed.status == Some(0) && desk.path("out/summary.json").exists(), "{}", typed.stderr);
    // The tasks of a further `srun` inherit the variables, but not the terminal.
    let launched = Outcome::of(desk.command("run s.toml --out other").envs(task));
    assert!(launched.status != Some(0) && !desk.path("other").exists());
}
