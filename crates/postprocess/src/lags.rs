//! One group's displacements over all replicas, and how their mean squares grow with the lag.
//!
//! The lags are 1, 2, 4, … frames. A lag's `level` is its place in that list, from 0. A `quantity` is numbered as in
//! [`Displacements`].
//!
//! An error that a few displacements give may be tiny by chance. So the tests here never take an error to be less than
//! that of free diffusion.

use multiblob_analysis::{Displacements, Estimate};
use multiblob_geometry::Axis;

use crate::tallies::Pools;

/// The most that a mean square may grow by when the lag doubles, and still pass for diffusion. The factor is 2 in
/// diffusion, never more in an equilibrium, and 4 in steady motion. This one allows 2% of steady motion.
const MAX_GROWTH: f64 = 2.04;
/// The least that a mean square must grow by when the lag doubles, to pass for free. The factor is 1 in a trap.
const MIN_GROWTH: f64 = 1.7;
/// The largest ratio ⟨Δx⟩²/⟨Δx²⟩ at which a drift is negligible.
const MAX_DRIFT_SHARE: f64 = 0.01;
/// The number of standard errors by which the frames must show a drift or a growth.
const SIGNIFICANCE: f64 = 3.5;

/// The statistics at each level of lag, over the finished replicas.
#[derive(Default)]
pub struct Lags(Vec<Lag>);

/// The statistics of the displacements over one lag.
#[derive(Clone, Default)]
struct Lag {
    /// The mean of each quantity.
    means: Pools,
    /// The number of displacements, over bodies and windows of time.
    samples: u64,
    /// The number of windows of time, over all replicas.
    windows: u64,
}

impl Lags {
    /// Adds the displacements of one replica, of this many bodies.
    pub fn push(&mut self, replica: &Displacements, bodies: usize) {
        self.0.resize(self.0.len().max(replica.lags().count()), Lag::default());
        for (lag, windows) in self.0.iter_mut().zip(replica.lags()) {
            lag.means.push(windows.estimates(), windows.frames());
            lag.samples += windows.frames() * bodies as u64;
            lag.windows += windows.frames();
        }
    }

    /// The number of levels, from the shortest lag on, that have at least this many `samples`.
    pub fn levels_with(&self, samples: u64) -> usize {
        self.0.iter().take_while(|lag| lag.samples >= samples).count()
    }

    /// The mean of a quantity at a level, if any replica is long enough to have it.
    pub fn mean(&self, quantity: usize, level: usize) -> Option<Estimate> {
        self.0.get(level)?.means.get(quantity)
    }

    /// Whether a mean square grows clearly faster than in diffusion.
    pub fn grows_too_fast(&self, quantity: usize, level: usize) -> bool {
        self.excess_over(MAX_GROWTH, quantity, level).is_some_and(is_clearly_positive)
            || self.outgrows_any_diffusion(quantity, level.max(1))
    }

    /// Whether a mean square has grown more, from the shortest lag to `level`, than chance allows even if all bodies
    /// diffused as one. This needs no measured error. When bodies are pushed at unequal speeds, as by a repulsion that
    /// spreads them, that error is as large as the growth.
    fn outgrows_any_diffusion(&self, quantity: usize, level: usize) -> bool {
        self.mean(quantity, 0).zip(self.mean(quantity, level)).is_some_and(|(shortest, square)| {
            let expected = MAX_GROWTH.powi(level as i32) * shortest.value;
            let by_chance = (2.0 / self.0[level].windows as f64).sqrt();
            square.value > expected * (1.0 + SIGNIFICANCE * by_chance)
        })
    }

    /// Whether a mean square grows clearly too fast to be trapped.
    pub fn grows_freely(&self, quantity: usize, level: usize) -> bool {
        self.excess_over(MIN_GROWTH, quantity, level).is_some_and(is_clearly_positive)
    }

    /// Whether a mean square grows clearly slower than in diffusion, in its last doubling or in all up to `level`.
    pub fn grows_too_slowly(&self, quantity: usize, level: usize) -> bool {
        let last = self.excess_over(MIN_GROWTH, quantity, level);
        let all = self.excess(quantity, [0, level], MIN_GROWTH.powi(level as i32));
        last.into_iter().chain(all).any(|excess| is_clearly_positive(excess.scaled(-1.0)))
    }

    /// Whether the mean displacement along `axis` is clearly not zero, and is large enough to matter.
    pub fn drifts(&self, axis: Axis, level: usize) -> bool {
        let drift = self.mean(Displacements::DRIFT + axis.index(), level);
        drift.zip(self.mean(axis.index(), level)).is_some_and(|(drift, square)| {
            let by_chance = (square.value / self.0[level].samples as f64).sqrt();
            drift.value.abs() > SIGNIFICANCE * drift.error.max(by_chance)
                && drift.value.powi(2) > MAX_DRIFT_SHARE * square.value
        })
    }

    /// A mean square at a level, less `growth` times the one at half the lag. Level 0 takes the pair of level 1.
    fn excess_over(&self, growth: f64, quantity: usize, level: usize) -> Option<Estimate> {
        let longer = level.max(1);
        self.excess(quantity, [longer - 1, longer], growth)
    }

    /// A mean square at the longer of two levels, less `growth` times the one at the shorter.
    fn excess(
        &self,
        quantity: usize,
        [shorter, longer]: [usize; 2],
        growth: f64,
    ) -> Option<Estimate> {
        let expected = self.mean(quantity, shorter)?.scaled(growth);
        let excess = self.mean(quantity, longer)?.minus(expected);
        // The mean of n squared normal numbers has the relative error √(2/n).
        let by_chance = expected.value * (2.0 / self.0[longer].samples as f64).sqrt();
        Some(Estimate { error: excess.error.max(by_chance), ..excess })
    }
}

fn is_clearly_positive(estimate: Estimate) -> bool {
    estimate.value > SIGNIFICANCE * estimate.error
}
