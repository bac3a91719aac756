//! The velocities that the drives alone give the bodies, solved for in a few of a run's frames.
//!
//! A drive moves more than its own direction shows. Gravity spins a chiral body and pushes a tilted one sideways, and
//! the fluid carries any body's motion to all the others. A velocity v adds at most ⟨v²⟩ t² to a mean square at
//! the lag t.

use multiblob_analysis::Mean;
use multiblob_forces::{ForceField, Interactions};
use multiblob_geometry::Axis;
use multiblob_lie::Vec3;
use multiblob_model::{Hydrodynamics, Suspension, Task};
use multiblob_ranks::Ranks;
use multiblob_rigid::{BodyVector, Configuration};
use multiblob_rpy::IMAGE_SUM_COST;
use multiblob_solver::Solver;

use crate::diffusion::Component;
use crate::error::Error;
use crate::source::Source;
use crate::survey::Survey;

/// The most frames that are solved for.
const MAX_SOLVES: u64 = 32;
/// The number of velocities of each group that is enough for their mean square.
const ENOUGH_VELOCITIES: usize = 200;
/// The work of one product with M above which nothing is solved, in interactions of two blobs. It bounds the time of
/// a solve to a few seconds, and the memory to what any computer has.
const MAX_WORK: f64 = 2e8;
/// The work of one product with M, summed over the solves, beyond which no further frame is solved for.
const USUAL_WORK: f64 = 3e7;
/// The work of a node of a grid, in interactions of two blobs.
const WORK_OF_NODE: f64 = 50.0;
/// The work of spreading a blob on a grid and averaging it, in interactions of two blobs.
const WORK_OF_SPREADING: f64 = 2000.0;
/// The work of the split for each blob, at the tolerance of these solves, in interactions of two blobs.
const WORK_OF_SPLIT: f64 = 1e4;

/// The mean squares of one group's driven velocities, in blob radii, radians and the scenario's unit of time.
#[derive(Clone, Copy, Default)]
pub struct DrivenMotion {
    /// The squared velocity of the centre of mobility along each axis.
    along: [Mean; 3],
    /// The squared angular velocity.
    spin: Mean,
}

impl DrivenMotion {
    /// The mean square of the velocity of a component of the motion.
    pub fn squared_speed(&self, component: Component) -> f64 {
        match component {
            Component::Along(axis) => self.along[axis.index()].mean,
            Component::Translation => self.along.iter().map(|square| square.mean).sum(),
            Component::Rotation => self.spin.mean,
        }
    }

    /// The motion of each group under `loads`, the slips and the flow, in frames that are spread evenly over those that
    /// count. `centres` has each group's centre of mobility, from its tracking point and in the body's frame.
    ///
    /// It is `None` if the system is too large to solve in passing, or if a frame has no solution.
    pub fn of_groups(
        source: &Source,
        survey: &Survey,
        loads: &Interactions,
        centres: &[Vec3],
        on_solve: &dyn Fn(),
    ) -> Result<Option<Vec<Self>>, Error> {
        let suspension = source.model.suspension();
        let Some(mut probe) = Probe::new(source, loads, survey.counted_frames()) else {
            return Ok(None);
        };
        let mut groups = vec![Self::default(); centres.len()];
        let mut is_solved = true;
        let chosen = spread_evenly(probe.solves, survey);
        for (trajectory, indices) in source.trajectories.iter().zip(chosen) {
            if indices.is_empty() {
                continue;
            }
            source.read(trajectory, indices.into_iter(), |snapshot| {
                let x = Configuration::new(suspension.bodies.clone(), &snapshot.poses);
                let motions = if is_solved { probe.motions(&x, suspension) } else { None };
                is_solved = motions.is_some();
                for (body, motion) in motions.into_iter().flatten().enumerate() {
                    let group = suspension.bodies.group_of(body);
                    let arm = x.tracking_arm(body) + x.rotation(body) * centres[group];
                    let per_time = suspension.units.time.recip();
                    groups[group].push(motion.motion_about(arm).scaled(per_time, per_time));
                }
                on_solve();
                Ok(())
            })?;
        }
        Ok(is_solved.then_some(groups))
    }

    fn push(&mut self, motion: BodyVector) {
        for axis in Axis::ALL {
            self.along[axis.index()].push(axis.of(motion.linear).powi(2));
        }
        self.spin.push(motion.angular.norm_squared());
    }
}

/// For each replica, its part of `count` frames that are spread evenly over all the frames that count.
fn spread_evenly(count: u64, survey: &Survey) -> Vec<Vec<u64>> {
    let total = survey.counted_frames();
    let mut places = (0..count).map(|place| (2 * place + 1) * total / (2 * count)).peekable();
    let mut passed = 0;
    let mut chosen = Vec::new();
    for frames in &survey.counted {
        let end = passed + (frames.end - frames.start);
        let own = std::iter::from_fn(|| places.next_if(|&place| place < end));
        chosen.push(own.map(|place| frames.start + place - passed).collect());
        passed = end;
    }
    chosen
}

/// The means to solve for the driven velocities.
struct Probe {
    forces: ForceField,
    solver: Solver,
    /// The number of frames to solve for.
    solves: u64,
}

impl Probe {
    /// A probe for a run of which this many `frames` count, unless no body is free or a solve costs too much.
    fn new(source: &Source, loads: &Interactions, frames: u64) -> Option<Self> {
        let suspension = source.model.suspension();
        let task = Task::Products { blobs: suspension.bodies.blob_count() };
        let hydrodynamics = source.model.hydrodynamics(task, &Ranks::default()).ok()?;
        let work = work_of_product(&hydrodynamics, suspension);
        if work > MAX_WORK {
            return None;
        }
        let free_groups = suspension.bodies.groups().filter(|(shape, _)| !shape.is_fixed());
        let fewest_bodies = free_groups.map(|(_, bodies)| bodies.len()).min()?;
        let wanted = ENOUGH_VELOCITIES.div_ceil(fewest_bodies) as u64;
        let affordable = (USUAL_WORK / work).ceil() as u64;
        Some(Self {
            forces: ForceField::new(loads.clone()),
            solver: hydrodynamics.solver(),
            solves: wanted.min(affordable).min(MAX_SOLVES).min(frames),
        })
    }

    /// The motion of each body's centroid at `x`, in internal units, if there is a solution.
    fn motions(&mut self, x: &Configuration, suspension: &Suspension) -> Option<Vec<BodyVector>> {
        let bodies = x.bodies().count();
        if !(0..bodies).all(|body| self.forces.interactions().admits(x, body)) {
            return None;
        }
        let mut motions = vec![BodyVector::ZERO; bodies];
        self.forces.evaluate(x, &mut motions);
        let mut flow = vec![Vec3::ZERO; x.bodies().blob_count()];
        suspension.flow.add_to(x, &mut flow);
        self.solver.at(x).solve(&mut flow, &mut motions).ok()?;
        Some(motions)
    }
}

/// The work of one product with M, in interactions of two blobs.
fn work_of_product(hydrodynamics: &Hydrodynamics, suspension: &Suspension) -> f64 {
    let blobs = suspension.bodies.blob_count() as f64;
    match hydrodynamics.grid_nodes() {
        Some(nodes) => {
            WORK_OF_NODE * nodes.iter().product::<usize>() as f64 + WORK_OF_SPREADING * blobs
        }
        None if hydrodynamics.is_split() => WORK_OF_SPLIT * blobs,
        None if suspension.boundaries().has_images() => IMAGE_SUM_COST * blobs * blobs,
        None => blobs * blobs,
    }
}
