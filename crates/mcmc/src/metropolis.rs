//! Metropolis sampling of exp(−U/kT). A sweep offers each body a translation, and then a rotation about
//! its centroid. Both are uniform in a cube about zero, and so symmetric.
//!
//! Bodies that stiff springs join can hardly move alone, so each such cluster is also offered both as a whole.
//!
//! A move looks only at its body's springs and neighbouring cells, so its cost does not depend on the
//! number of bodies.

use multiblob_forces::{Interactions, Spring};
use multiblob_geometry::CellList;
use multiblob_lie::{Pose, UnitQuaternion, Vec3};
use multiblob_mobility::{Key, Purpose};
use multiblob_rigid::Configuration;
use rand::{Rng, RngExt};

use crate::clusters;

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

/// The translations or the rotations of one group of bodies, or of one cluster.
#[derive(Clone, Copy, Debug)]
pub struct MoveKind {
    /// The half side of the cube of moves, in blob radii or radians.
    pub size: f64,
    /// The moves since `size` was last tuned.
    pub since_tuning: Acceptance,
}

/// Bodies that are moved as one: a single body, or a whole cluster.
struct Mover {
    members: Vec<usize>,
    /// Its place among the kinds of moves.
    kinds: usize,
}

/// All of a chain that changes, but for the poses.
#[derive(Clone, Debug)]
pub struct ChainState {
    /// The translations and the rotations of each group of bodies, and then of each cluster.
    pub kinds: Vec<[MoveKind; 2]>,
    /// Every sweep so far, including the tuning ones.
    pub sweeps: u64,
    /// The moves since the count was last restarted.
    pub acceptance: Acceptance,
    /// How much those moves have raised the energy.
    pub energy_change: f64,
}

/// One Markov chain.
pub struct Metropolis {
    interactions: Interactions,
    kt: f64,
    key: Key,
    x: Configuration,
    cells: Option<CellList>,
    springs_of: Vec<Vec<Spring>>,
    movers: Vec<Mover>,
    poses_before_move: Vec<Pose>,
    state: ChainState,
}

impl Metropolis {
    /// Starts at `x`, which must have a finite energy, with a positive `kt`.
    pub fn new(interactions: Interactions, kt: f64, x: Configuration, key: Key) -> Self {
        let bodies = x.bodies();

        let mut springs_of = vec![Vec::new(); bodies.count()];
        for &spring in &interactions.springs {
            spring.bodies.iter().for_each(|&body| springs_of[body].push(spring));
        }

        let groups = bodies.groups().count();
        let mut movers: Vec<_> = (0..bodies.count())
            .map(|body| Mover { members: vec![body], kinds: bodies.group_of(body) })
            .collect();
        let joined =
            clusters(bodies, &interactions).into_iter().filter(|members| members.len() > 1);
        movers.extend(joined.zip(groups..).map(|(members, kinds)| Mover { members, kinds }));
        let kinds = FIRST_SIZES.map(|size| MoveKind { size, since_tuning: Acceptance::default() });
        let kinds = vec![kinds; groups + movers.len() - bodies.count()];

        movers.retain(|mover| mover.members.iter().all(|&body| !bodies.shape(body).is_fixed()));

        let mut cells = interactions.cell_list().filter(|_| bodies.count() > 1);
        if let Some(cells) = &mut cells {
            cells.rebuild(x.positions_by_body());
            // The order that every sweep leaves, so that a resumed chain adds its energies in the same one.
            for &body in movers.iter().flat_map(|mover| &mover.members) {
                cells.remove(body, x.positions_of(body));
                cells.insert(body, x.positions_of(body));
            }
        }
        let (poses_before_move, sweeps, acceptance, energy_change) = Default::default();
        let state = ChainState { kinds, sweeps, acceptance, energy_change };
        Self { interactions, kt, key, x, cells, springs_of, movers, poses_before_move, state }
    }

    /// The same chain, going on from a `state`, unless that is of other bodies.
    pub fn resumed(self, state: ChainState) -> Option<Self> {
        (state.kinds.len() == self.state.kinds.len()).then_some(Self { state, ..self })
    }

    /// What [`resumed`](Self::resumed) needs.
    pub fn state(&self) -> &ChainState {
        &self.state
    }

    /// A sweep that keeps the Gibbs-Boltzmann distribution. Its result is a sample whether or not any
    /// move was taken.
    pub fn sweep(&mut self) {
        let mut generator = self.key.at_step(self.state.sweeps).generator(Purpose::MonteCarlo, 0);
        self.state.sweeps += 1;
        let movers = std::mem::take(&mut self.movers);
        movers.iter().for_each(|mover| self.offer_moves(mover, &mut generator));
        self.movers = movers;
    }

    /// A sweep that also adjusts the sizes of the moves. That biases the chain, so it is for burn-in only.
    pub fn tuning_sweep(&mut self) {
        self.sweep();
        for (kind, largest) in
            self.state.kinds.iter_mut().flat_map(|kinds| kinds.iter_mut().zip(LARGEST_SIZES))
        {
            if kind.since_tuning.offered >= TUNING_MOVES {
                let share = std::mem::take(&mut kind.since_tuning).share();
                kind.size = (kind.size * (share - TARGET).exp()).min(largest);
            }
        }
    }

    /// Starts the count of moves and the change of energy again.
    pub fn restart_count(&mut self) {
        (self.state.acceptance, self.state.energy_change) = Default::default();
    }

    /// The current sample.
    pub fn configuration(&self) -> &Configuration {
        &self.x
    }

    /// The count of moves.
    pub fn acceptance(&self) -> Acceptance {
        self.state.acceptance
    }

    /// How much the counted moves have raised the energy.
    pub fn energy_change(&self) -> f64 {
        self.state.energy_change
    }

    fn offer_moves(&mut self, Mover { members, kinds }: &Mover, generator: &mut impl Rng) {
        let turns = match members[..] {
            [body] => self.x.bodies().shape(body).rank() > 3,
            // Turning a cluster in a box would change what its members feel from each other's images.
            _ => !self.interactions.boundaries.has_images(),
        };
        // What the members feel from each other does not change, so it may be left out or counted twice.
        if let Some(cells) = &mut self.cells {
            members.iter().for_each(|&body| cells.remove(body, self.x.positions_of(body)));
        }
        let energy_of_all =
            |chain: &Self| members.iter().map(|&body| chain.energy_of(body)).sum::<f64>();
        let mut energy = energy_of_all(self);
        for kind in 0..=usize::from(turns) {
            let step = self.state.kinds[*kinds][kind].size
                * Vec3::from([(); 3].map(|()| 2.0 * generator.random::<f64>() - 1.0));
            self.displace(members, step, kind == 1);
            let trial_energy = energy_of_all(self);
            let accepted = generator.random::<f64>() < ((energy - trial_energy) / self.kt).exp();
            if accepted {
                self.state.energy_change += trial_energy - energy;
                energy = trial_energy;
            } else {
                members
                    .iter()
                    .zip(&self.poses_before_move)
                    .for_each(|(&body, &pose)| self.x.set_pose(body, pose));
            }
            self.state.kinds[*kinds][kind].since_tuning.count(accepted);
            self.state.acceptance.count(accepted);
        }
        if let Some(cells) = &mut self.cells {
            members.iter().for_each(|&body| cells.insert(body, self.x.positions_of(body)));
        }
    }

    /// Translates the members by `step`, or turns them by it about the mean of their centroids.
    fn displace(&mut self, members: &[usize], step: Vec3, turn: bool) {
        self.poses_before_move.clear();
        self.poses_before_move.extend(members.iter().map(|&body| self.x.poses()[body]));
        let pivot = self.poses_before_move.iter().map(|pose| pose.position).sum::<Vec3>()
            / members.len() as f64;
        for (&body, pose) in members.iter().zip(&self.poses_before_move) {
            let moved = if turn {
                Pose::new(
                    pivot + UnitQuaternion::exp(step).rotate(pose.position - pivot),
                    pose.orientation.turned(step),
                )
            } else {
                Pose::new(pose.position + step, pose.orientation)
            };
            self.x.set_pose(body, moved);
        }
    }

    /// Every term of the energy that depends on this body.
    fn energy_of(&self, body: usize) -> f64 {
        let (x, interactions) = (&self.x, &self.interactions);
        if !interactions.admits(x, body) {
            return f64::INFINITY;
        }
        let mut energy = interactions.constant_force_energy(x, body);
        for &position in x.positions_of(body) {
            energy += interactions.external(position).0;
            if let Some(cells) = &self.cells {
                cells.for_each_near(body, position, |_, separation| {
                    energy += interactions.pair_energy(separation)
                });
            }
        }
        energy
            + self.springs_of[body]
                .iter()
                .map(|spring| spring.evaluate(x, &interactions.boundaries).0)
                .sum::<f64>()
    }
}
