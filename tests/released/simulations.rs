//! The released items of `multiblob` that describe a system, run it and read its trajectory.

use std::fmt::Debug;
use std::marker::PhantomData;
use std::path::Path;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use multiblob::{
    BlobMobility, BodyMobility, BoundBlobs, Drive, DriveError, Error, Existing, ExportFormat, Job,
    Progress, Sampler, Scenario, Simulation, Summary, Trajectory, Velocities,
};
use serde::Serialize;

use crate::assertions::PlainData;

type Result<T> = std::result::Result<T, Error>;
type Pose = [f64; 7];
type Vector = [f64; 3];

fn aliases<'a>() {
    let _: PhantomData<&'a (dyn Fn(u64, u64) + Sync)> = PhantomData::<Progress<'a>>;
    let _: PhantomData<Box<dyn std::error::Error + Send + Sync>> = PhantomData::<DriveError>;
}

implements!(Error: Send + Sync + Unpin + std::error::Error + 'static);

fn error() {
    let _: fn(&Error) -> bool = Error::is_bad_input;
}

fn examples() -> impl Iterator<Item = (&'static str, &'static str)> + Clone + Send + Sync {
    multiblob::examples()
}

implements!(Scenario: Send + Sync + Unpin + Clone + Debug + 'static);

fn scenario<P: AsRef<Path>, S: Serialize, D: Drive + 'static>() {
    let _: fn(P, &[&str]) -> Result<Scenario> = Scenario::load;
    let _: fn(&str, &[&str]) -> Result<Scenario> = Scenario::parse;
    let _: fn(&S, &[&str]) -> Result<Scenario> = Scenario::from_data;
    let _: fn(&str, &[&str]) -> Result<Scenario> = Scenario::example;
    let _: fn(&str) -> Result<&'static str> = Scenario::example_text;
    let _: fn(&Scenario, D) -> Scenario = Scenario::with_drive;
    let _: fn(&Scenario) -> u64 = Scenario::seed;
    let _: fn(&Scenario) -> Vec<String> = Scenario::warnings;
    let _: fn(&Scenario) -> Vec<String> = Scenario::run_warnings;
    let _: fn(&Scenario) -> Vec<String> = Scenario::sample_warnings;
}

/// A drive with no method, since none is required.
struct Idle;

impl Drive for Idle {}

/// A drive with every method.
struct Active;

impl Drive for Active {
    fn loads(&self, _: &[Pose], _: f64, _: &mut [[f64; 6]]) -> std::result::Result<(), DriveError> {
        Ok(())
    }

    fn slips(&self, _: &[Pose], _: f64, _: &mut [Vector]) -> std::result::Result<(), DriveError> {
        Ok(())
    }
}

implements!(Box<dyn Drive>: Send + Sync);

implements!(Simulation: Send + Unpin + 'static);

fn simulation<D: Drive + 'static>() {
    let _: fn(&Scenario, u64) -> Result<Simulation> = Simulation::new;
    let _: fn(&Scenario, u64, Progress) -> Result<Simulation> = Simulation::with_progress;
    let _: fn(&mut Simulation) -> Result<()> = Simulation::step;
    let _: fn(&Simulation) -> u64 = Simulation::steps;
    let _: fn(&Simulation) -> u64 = Simulation::halved_steps;
    let _: fn(&Simulation) -> f64 = Simulation::time;
    let _: fn(&Simulation) -> Vec<Pose> = Simulation::poses;
    let _: fn(&mut Simulation, &[Pose]) -> Result<()> = Simulation::set_poses;
    let _: fn(&mut Simulation, D) = Simulation::add_drive;
    let _: fn(&Simulation, Progress) -> Result<BodyMobility> = Simulation::mobility;
    let _: fn(&Simulation) -> Result<Velocities> = Simulation::velocities;
    let _: fn(&Simulation) -> Vec<String> = Simulation::warnings;
}

implements!(Sampler: Send + Sync + Unpin + 'static);

fn sampler() {
    let _: fn(&Scenario, u64) -> Result<Sampler> = Sampler::new;
    let _: fn(&Scenario, u64, Progress) -> Result<Sampler> = Sampler::with_progress;
    let _: fn(&mut Sampler) = Sampler::sweep;
    let _: fn(&Sampler) -> u64 = Sampler::sweeps;
    let _: fn(&Sampler) -> f64 = Sampler::effective_samples;
    let _: fn(&Sampler) -> Vec<Pose> = Sampler::poses;
}

implements!(BlobMobility: Send + Unpin + 'static);
implements!(BoundBlobs<'_>: Unpin);

fn blob_mobility<'a>() {
    let _: fn(&Scenario) -> Result<BlobMobility> = BlobMobility::new;
    let _: for<'b> fn(&'b mut BlobMobility, &[Vector]) -> Result<BoundBlobs<'b>> = BlobMobility::at;
    let _: fn(&mut BoundBlobs<'a>, &[Vector]) -> Result<Vec<Vector>> = BoundBlobs::apply;
    let _: fn(&mut BoundBlobs<'a>, u64) -> Result<Vec<Vector>> = BoundBlobs::noise;
}

implements!(Existing: PlainData + Copy + Debug + Eq);

const _: [Existing; 3] = [Existing::Refuse, Existing::Overwrite, Existing::Resume];
const _: () = assert!(Existing::Overwrite as u8 == 1 && Existing::Resume as u8 == 2);

implements!(Job<'_>: Send + Sync + Unpin + Clone);

fn job<'a, P: AsRef<Path>>() {
    let _: fn(P) -> Job<'a> = Job::new;
    let _: fn(Job<'a>, Existing) -> Job<'a> = Job::existing;
    let _: fn(Job<'a>, Progress<'a>) -> Job<'a> = Job::progress;
    let _: fn(Job<'a>, &'a AtomicBool) -> Job<'a> = Job::stop_when;
    let _: fn(Job<'a>, Duration) -> Job<'a> = Job::max_time;
    let _: fn(&Job<'a>, &Scenario) -> Result<Summary> = Job::run;
    let _: fn(&Job<'a>, &Scenario) -> Result<Summary> = Job::sample;
}

implements!(ExportFormat: PlainData + Copy + Debug + Eq);

const _: [ExportFormat; 3] = [ExportFormat::Clones, ExportFormat::Csv, ExportFormat::Xyz];
const _: () = assert!(ExportFormat::Csv as u8 == 1 && ExportFormat::Xyz as u8 == 2);

implements!(Trajectory: Send + Sync + Unpin + 'static);

fn trajectory<P: AsRef<Path>>() {
    let _: fn(P, Option<u64>) -> Result<Trajectory> = Trajectory::open;
    let _: fn(Trajectory, i64) -> Result<Trajectory> = Trajectory::only_frame;
    let _: fn(Trajectory, &str) -> Result<Trajectory> = Trajectory::only_group;
    let _: fn(&mut Trajectory, ExportFormat, P) -> Result<()> = Trajectory::export;
}

fn frames(
    trajectory: &mut Trajectory,
) -> impl ExactSizeIterator<Item = Result<(f64, Vec<Pose>)>> + Send + Sync {
    Trajectory::frames(trajectory)
}
