//! Whether a Monte Carlo chain moves enough for its samples to mean anything. A healthy acceptance does not
//! show that, so this follows the slow quantities themselves.

use multiblob_analysis::Series;
use multiblob_geometry::Boundaries;
use multiblob_lie::Pose;
use multiblob_mcmc::{Acceptance, Metropolis};
use multiblob_rigid::Shape;

use crate::model::Model;

/// The energy, and each free group's mean distance from the first wall, after every sweep.
#[derive(Clone)]
pub struct Mixing {
    pub energy: Series,
    pub heights: Vec<Series>,
}

impl Mixing {
    pub fn new(model: &Model) -> Self {
        let is_followed =
            |shape: &Shape| model.interactions.boundaries.has_walls() && !shape.is_fixed();
        let heights = model
            .bodies
            .groups()
            .filter(|(shape, _)| is_followed(shape))
            .map(|_| Series::default());
        Self { energy: Series::default(), heights: heights.collect() }
    }

    pub fn record(&mut self, chain: &Metropolis, domain: Boundaries) {
        self.energy.push(chain.energy_change());
        let x = chain.configuration();
        let height =
            |pose: &Pose| domain.walls(pose.position).next().map_or(0.0, |(height, _)| height);
        let free = x.bodies().groups().filter(|(shape, _)| !shape.is_fixed());
        for (series, (_, members)) in self.heights.iter_mut().zip(free) {
            series.push(
                x.poses()[members.clone()].iter().map(height).sum::<f64>() / members.len() as f64,
            );
        }
    }

    /// The number of independent samples of the slowest quantity.
    pub fn effective_samples(&self, moves: Acceptance) -> f64 {
        // A height that never changes is stuck. The energy of free bodies never changes either, but they move.
        let of_height = |series: &Series| {
            if series.estimate().error == 0.0 { 1.0 } else { series.effective_samples() }
        };
        let moves = moves.accepted as f64;
        self.heights
            .iter()
            .map(of_height)
            .fold(self.energy.effective_samples().min(moves), f64::min)
    }
}
