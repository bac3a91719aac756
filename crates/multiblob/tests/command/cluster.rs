//! A process that `mpirun` or Slurm starts as one of several ranks, but that cannot reach the others.

use crate::{Desk, Outcome, SCENARIO};

#[test]
#[cfg(not(feature = "mpi"))]
fn a_build_without_mpi_says_so_once() {
    let desk = Desk::new(SCENARIO);
    for [count, rank] in [
        ["OMPI_COMM_WORLD_SIZE", "OMPI_COMM_WORLD_RANK"],
        ["PMI_SIZE", "PMI_RANK"],
        ["SLURM_STEP_NUM_TASKS", "SLURM_PROCID"],
    ] {
        let [first, second] = ["0", "1"].map(|number| {
            Outcome::of(desk.command("run s.toml --out out").env(count, "4").env(rank, number))
        });
        assert!(
            first.status == Some(2)
                && first.stderr.contains("4 ranks")
                && first.stderr.contains("--features mpi"),
            "{}",
            first.stderr
        );
        assert!(second.stderr.is_empty() && !desk.path("out").exists());
    }
}

#[test]
fn tasks_can_be_told_to_work_by_themselves() {
    let desk = Desk::new(SCENARIO);
    let variables =
        [("SLURM_STEP_NUM_TASKS", "4"), ("SLURM_PROCID", "2"), ("MULTIBLOB_INDEPENDENT", "1")];
    assert_eq!(Outcome::of(desk.command("run s.toml --out out").envs(variables)).status, Some(0));
    assert_eq!(desk.frames("out/trajectory.gsd").len(), 21);
}
