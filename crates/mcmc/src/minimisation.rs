//! Lowering the energy of bodies that have been placed at random.

use std::sync::Arc;

use multiblob_forces::{ForceField, Interactions};
use multiblob_lie::Pose;
use multiblob_ranks::Ranks;
use multiblob_rigid::{Bodies, Configuration};
use multiblob_simd::VectorPath;
use multiblob_watch::{Stopped, Watch, Work};

use crate::minimiser::Minimiser;
use crate::start::{Start, unwrapped};

/// The settings for lowering the energy of a random placement.
#[derive(Clone, Copy, Debug)]
pub struct Minimisation {
    /// The most steps of L-BFGS. With none, the poses stay as they are.
    pub steps: u64,
    /// The vector instructions that evaluate the forces.
    pub path: VectorPath,
}

impl Minimisation {
    /// Moves the `tracked` poses of the free bodies that are placed at random towards a minimum of the energy, within
    /// their regions.
    pub(crate) fn apply(
        self,
        bodies: &Bodies,
        tracked: &mut [Pose],
        starts: &[Start],
        interactions: &Interactions,
        watch: &Watch,
    ) -> Result<(), Stopped> {
        if self.steps == 0 {
            return Ok(());
        }
        let boundaries = interactions.boundaries;
        let regions: Vec<_> = bodies
            .groups()
            .zip(starts)
            .map(|((shape, _), start)| start.region().filter(|_| !shape.is_fixed()))
            .collect();
        let groups = bodies.groups().zip(&regions).map(|((shape, members), region)| {
            (shape.clone().with_fixed(region.is_none()), members.len())
        });
        let mut x = Configuration::new(Arc::new(Bodies::new(groups)), tracked);
        interactions.tie_springs(&mut x);

        // Each rank places all bodies by itself, and may stop by itself.
        let forces = ForceField::new(interactions.clone()).computed_on(self.path, Ranks::default());
        let bounds = regions.iter().map(|&region| Some(unwrapped(region?, boundaries))).collect();
        let mut minimiser = Minimiser::new(forces, x, bounds);
        let mut steps_left = self.steps;
        while steps_left > 0 && !minimiser.has_settled() {
            watch.check()?;
            minimiser.step();
            watch.count(Work::MinimisationStep, 1);
            steps_left -= 1;
        }
        watch.count(Work::MinimisationStep, steps_left);

        for (body, pose) in tracked.iter_mut().enumerate() {
            if regions[bodies.group_of(body)].is_some() {
                *pose = minimiser.configuration().tracked_pose(body);
            }
        }
        Ok(())
    }
}
