//! Whether a Monte Carlo chain moves enough for its samples to mean anything. A healthy acceptance does not
//! show that, so this follows the slow quantities themselves.

use multiblob_analysis::Series;
use multiblob_geometry::Boundaries;
use multiblob_mcmc::{Acceptance, Metropolis};
use multiblob_model::Suspension;

/// The slow quantities of a chain, after every sweep.
pub struct Mixing {
    /// The change of the energy, in kT.
    pub energy: Series,
    /// In a domain with walls, the mean height of each free group, in blob radii.
    pub heights: Vec<Series>,
}

impl Mixing {
    pub fn new(suspension: &Suspension) -> Self {
        let free_groups = suspension.bodies.groups().filter(|(shape, _)| !shape.is_fixed()).count();
        let followed = if suspension.boundaries().has_walls() { free_groups } else { 0 };
        Self { energy: Series::default(), heights: vec![Series::default(); followed] }
    }

    /// Adds the chain's present state.
    pub fn record(&mut self, chain: &Metropolis, boundaries: &Boundaries) {
        self.energy.push(chain.energy_change());
        let x = chain.configuration();
        let free_groups = x.bodies().groups().filter(|(shape, _)| !shape.is_fixed());
        for (series, (_, members)) in self.heights.iter_mut().zip(free_groups) {
            let poses = &x.poses()[members];
            let heights = poses.iter().filter_map(|pose| boundaries.height(pose.position));
            series.push(heights.sum::<f64>() / poses.len() as f64);
        }
    }

    /// The number of independent samples of the slowest quantity. It is at most the number of `moves` taken.
    pub fn effective_samples(&self, moves: Acceptance) -> f64 {
        // A constant height means that the chain is stuck. A constant energy does not: bodies without forces have one.
        let of_height = |series: &Series| {
            if series.estimate().error == 0.0 { 1.0 } else { series.effective_samples() }
        };
        let of_energy = self.energy.effective_samples().min(moves.accepted as f64);
        self.heights.iter().map(of_height).fold(of_energy, f64::min)
    }
}
