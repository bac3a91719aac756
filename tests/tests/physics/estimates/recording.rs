//! Made-up frames, the folder of a run that holds them, and the results that `analyze` finds in it.

use std::f64::consts::TAU;
use std::path::Path;

use multiblob::{Analysis, Error, Measurement, Point};
use multiblob_formats::folder::{SCENARIO, trajectory_name};
use multiblob_formats::scenario::Scenario;
use multiblob_formats::{BodyType, Frame, Place, StepLog, TrajectoryWriter};
use multiblob_lie::{Pose, UnitQuaternion, Vec3};
use multiblob_mobility::{Key, Purpose};
use multiblob_tests::reference::{BOXES, SIZE};
use multiblob_tests::{A, ETA, KT};

/// The time step of every made-up run.
pub const DT: f64 = 0.03;
/// The steps between two frames.
pub const SAVE_EVERY: u64 = 5;
/// The time between two frames.
pub const INTERVAL: f64 = SAVE_EVERY as f64 * DT;

/// The log of steps in which nothing happened.
pub const QUIET: StepLog =
    StepLog { halved_steps: 0, iterations_per_step: 0.0, nu_sd: None, flow_amplitude: None };

/// The text of a scenario in the reference fluid with these `tables`, and a `[run]` that has room for any made-up
/// replicas. A box has the reference size.
pub fn planned(domain: &str, tables: &str, overrides: &[&str]) -> String {
    let fluid = format!("[fluid]\nviscosity = {ETA}\nkT = {KT}\nblob_radius = {A}");
    let size = if BOXES.contains(&domain) { format!("size = {SIZE:?}") } else { String::new() };
    let run = format!("[run]\ndt = {DT}\nsteps = 1e6\nsave_every = {SAVE_EVERY}\nreplicas = 500");
    let text = format!("seed = 1\n{fluid}\n[domain]\nkind = '{domain}'\n{size}\n{tables}\n{run}");
    let parsed = Scenario::parse(&text, &Place::new("the test"), Path::new(""), overrides);
    parsed.unwrap_or_else(|error| panic!("{error}")).to_toml()
}

/// The table of a group of bodies. More of its keys may follow.
pub fn group(name: &str, shape: &str, count: usize) -> String {
    format!("\n[[bodies]]\nname = '{name}'\nshape = {shape}\ncount = {count}\n")
}

/// One replica's frames, from the poses in each.
pub fn frames(poses: impl IntoIterator<Item = Vec<Pose>>) -> Vec<Frame> {
    let frame = |(index, poses): (u64, Vec<Pose>)| Frame {
        step: SAVE_EVERY * index,
        time: (SAVE_EVERY * index) as f64 * DT,
        poses: poses.into_iter().map(Pose::to_array).collect(),
        log: Some(QUIET),
    };
    (0..).zip(poses).map(frame).collect()
}

/// The pose of a body that is not turned.
pub fn at(position: impl Into<Vec3>) -> Pose {
    Pose::new(position, UnitQuaternion::exp(Vec3::ZERO))
}

/// Writes the folder of a run with these `replicas`, and analyses it from the time `skip` on.
pub fn try_analysed(scenario: &str, replicas: &[Vec<Frame>], skip: f64) -> Result<Analysis, Error> {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join(SCENARIO), scenario).unwrap();
    for (replica, frames) in (0..).zip(replicas) {
        let count = frames[0].poses.len();
        let types =
            [BodyType { name: "any".into(), centres: vec![[0.0; 3]], blob_radius: A, count }];
        let path = folder.path().join(trajectory_name(Some(replica)));
        let mut writer = TrajectoryWriter::create(&path, &types, [None; 3], 1, &frames[0]).unwrap();
        for frame in &frames[1..] {
            writer.append(frame).unwrap();
        }
        writer.flush().unwrap();
    }
    multiblob::analyze(&folder, skip, &|_, _| ())
}

/// The analysis of all frames of these `replicas`.
pub fn analysed(scenario: &str, replicas: &[Vec<Frame>]) -> Analysis {
    try_analysed(scenario, replicas, 0.0).unwrap()
}

/// The estimate of this name for a group, if there is one. An empty name stands for the whole suspension.
pub fn find<'a>(analysis: &'a Analysis, name: &str, group: &str) -> Option<&'a Measurement> {
    let is_sought =
        |found: &&Measurement| found.name == name && found.group.as_deref().unwrap_or("") == group;
    analysis.estimates.iter().find(is_sought)
}

/// The value of an estimate that must be there.
pub fn value(analysis: &Analysis, name: &str, group: &str) -> f64 {
    find(analysis, name, group).unwrap_or_else(|| panic!("there is no {name} of `{group}`")).value
}

/// The points of a table that must be there. An empty name stands for the whole suspension.
pub fn points<'a>(analysis: &'a Analysis, name: &str, group: &str) -> &'a [Point] {
    let mut tables = analysis.tables.iter();
    let table =
        tables.find(|table| table.name == name && table.group.as_deref().unwrap_or("") == group);
    &table.unwrap_or_else(|| panic!("there is no {name} of `{group}`")).points
}

/// Whether any of the analysis's warnings has these words.
pub fn warns(analysis: &Analysis, words: &str) -> bool {
    analysis.warnings.iter().any(|warning| warning.contains(words))
}

/// Fails unless two numbers differ by no more than rounding.
#[track_caller]
pub fn assert_exact(found: f64, exact: f64) {
    assert!((found - exact).abs() <= 1e-9 * exact.abs() + 1e-12, "{found} against {exact}");
}

/// A seeded source of random numbers.
pub struct Dice {
    key: Key,
    draws: u64,
    unused: Vec<f64>,
}

impl Dice {
    pub fn new(seed: u64) -> Self {
        Self { key: Key::new(seed, 0), draws: 0, unused: Vec::new() }
    }

    pub fn normal(&mut self) -> f64 {
        if self.unused.is_empty() {
            self.draws += 1;
            self.unused.resize(1024, 0.0);
            self.key.at_step(self.draws).fill_normal(Purpose::Placement, &mut self.unused);
        }
        self.unused.pop().unwrap()
    }

    /// A number from 0 to 1.
    pub fn uniform(&mut self) -> f64 {
        self.normal().atan2(self.normal()) / TAU + 0.5
    }

    /// A vector of three standard normal numbers.
    pub fn vector(&mut self) -> Vec3 {
        Vec3::new(self.normal(), self.normal(), self.normal())
    }

    /// A vector whose components are each 1 or −1.
    pub fn signs(&mut self) -> Vec3 {
        self.vector().to_array().map(f64::signum).into()
    }
}

/// The size of each step of a [`walk`] along each axis, and in radians about each axis.
#[derive(Clone, Copy)]
pub struct Stride {
    pub length: f64,
    pub angle: f64,
}

/// A random walk of this many frames from the poses `start`. Every step has exactly the size that its body's stride
/// gives, so that the diffusion coefficients over one frame are exactly length²/2t and angle²/2t.
pub fn walk(dice: &mut Dice, start: &[Pose], strides: &[Stride], count: usize) -> Vec<Frame> {
    let next = |poses: &Vec<Pose>| {
        let moved = |(pose, stride): (&Pose, &Stride)| {
            pose.moved(stride.length * dice.signs(), stride.angle * dice.signs())
        };
        Some(poses.iter().zip(strides).map(moved).collect())
    };
    frames(std::iter::successors(Some(start.to_vec()), next).take(count))
}
