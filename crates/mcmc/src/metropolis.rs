//! Metropolis sampling of exp(−U/kT). A sweep offers each body a translation, and then a rotation about
//! its centroid. Both are uniform in a cube about zero, and so symmetric.
//!
//! A move looks only at its body's springs and neighbouring cells, so its cost does not depend on the
//! number of bodies.

use multiblob_forces::{CellList, Interactions, Spring};
use multiblob_lie::{Pose, Vec3};
use multiblob_mobility::{Key, Purpose};
use multiblob_rigid::Configuration;
use rand::RngExt;

/// Tuning steers each kind of move towards this acceptance.
const TARGET: f64 = 0.4;
/// The moves of a kind between two adjustments of its size.
const TUNING_MOVES: u64 = 40;

/// Half sides of the cubes, for translations in blob radii and for rotations in radians. The limits are
/// for bodies that accept everything.
const FIRST_SIZES: [f64; 2] = [0.5, 0.2];
const LARGEST_SIZES: [f64; 2] = [100.0, std::f64::consts::PI];

/// A count of moves.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Acceptance {
    /// Those offered.
    pub offered: u64,
    /// Those taken.
    pub accepted: u64,
}

impl Acceptance {
    /// The share taken, or zero of none.
    pub fn share(self) -> f64 {
        self.accepted as f64 / self.offered.max(1) as f64
    }

    fn count(&mut self, accepted: bool) {
        self.offered += 1;
        self.accepted += u64::from(accepted);
    }
}

/// The translations or the rotations of one group of bodies.
#[derive(Clone, Copy)]
struct MoveKind {
    size: f64,
    since_tuning: Acceptance,
}

/// One Markov chain.
pub struct Metropolis {
    interactions: Interactions,
    kt: f64,
    key: Key,
    x: Configuration,
    cells: Option<CellList>,
    springs_of: Vec<Vec<Spring>>,
    kinds: Vec<[MoveKind; 2]>,
    sweeps: u64,
    acceptance: Acceptance,
}

impl Metropolis {
    /// Starts at `x`, which must have a finite energy, with a positive `kt`.
    pub fn new(interactions: Interactions, kt: f64, x: Configuration, key: Key) -> Self {
        let mut cells =
            interactions.pair_range().filter(|_| x.bodies().count() > 1).map(CellList::new);
        cells.iter_mut().for_each(|cells| cells.rebuild(&x));
        let mut springs_of = vec![Vec::new(); x.bodies().count()];
        for &spring in &interactions.springs {
            spring.bodies.iter().for_each(|&body| springs_of[body].push(spring));
        }
        let kinds = FIRST_SIZES.map(|size| MoveKind { size, since_tuning: Acceptance::default() });
        let kinds = vec![kinds; x.bodies().groups().count()];
        Self {
            interactions,
            kt,
            key,
            x,
            cells,
            springs_of,
            kinds,
            sweeps: 0,
            acceptance: Acceptance::default(),
        }
    }

    /// A sweep that also adjusts the sizes of the moves. That biases the chain, so it is for burn-in only.
    pub fn tuning_sweep(&mut self) {
        self.sweep();
        for (kind, largest) in
            self.kinds.iter_mut().flat_map(|kinds| kinds.iter_mut().zip(LARGEST_SIZES))
        {
            if kind.since_tuning.offered >= TUNING_MOVES {
                let share = std::mem::take(&mut kind.since_tuning).share();
                kind.size = (kind.size * (share - TARGET).exp()).min(largest);
            }
        }
    }

    /// Starts the count of moves again.
    pub fn restart_count(&mut self) {
        self.acceptance = Acceptance::default();
    }

    /// The current sample.
    pub fn configuration(&self) -> &Configuration {
        &self.x
    }

    /// The count of moves.
    pub fn acceptance(&self) -> Acceptance {
        self.acceptance
    }

    /// A sweep that keeps the Gibbs-Boltzmann distribution. Its result is a sample whether or not any
    /// move was taken.
    pub fn sweep(&mut self) {
        let mut generator = self.key.at_step(self.sweeps).generator(Purpose::MonteCarlo, 0);
        self.sweeps += 1;
        for body in 0..self.x.bodies().count() {
            let (group, turns) =
                (self.x.bodies().group_of(body), self.x.bodies().shape(body).rank() > 3);
            self.cells.iter_mut().for_each(|cells| cells.remove(body, self.x.positions_of(body)));
            let mut energy = self.energy_of(body);
            for kind in 0..=usize::from(turns) {
                let step = self.kinds[group][kind].size
                    * Vec3::from([(); 3].map(|()| 2.0 * generator.random::<f64>() - 1.0));
                let pose = self.x.poses()[body];
                let trial = if kind == 0 {
                    Pose::new(pose.position + step, pose.orientation)
                } else {
                    pose.moved(Vec3::ZERO, step)
                };
                self.x.set_pose(body, trial);
                let trial_energy = self.energy_of(body);
                let accepted =
                    generator.random::<f64>() < ((energy - trial_energy) / self.kt).exp();
                if accepted {
                    energy = trial_energy;
                } else {
                    self.x.set_pose(body, pose);
                }
                self.kinds[group][kind].since_tuning.count(accepted);
                self.acceptance.count(accepted);
            }
            self.cells.iter_mut().for_each(|cells| cells.insert(body, self.x.positions_of(body)));
        }
    }

    /// Every term of the energy that depends on this body.
    fn energy_of(&self, body: usize) -> f64 {
        let (x, interactions) = (&self.x, &self.interactions);
        if !interactions.admits(x.positions_of(body)) {
            return f64::INFINITY;
        }
        let mut energy = interactions.constant_force_energy(x, body);
        for &position in x.positions_of(body) {
            energy += interactions.external(position).0;
            if let Some(cells) = &self.cells {
                cells.for_each_near(body, position, |_, separation| {
                    energy += interactions.pair(separation).0
                });
            }
        }
        energy + self.springs_of[body].iter().map(|spring| spring.evaluate(x).0).sum::<f64>()
    }
}
