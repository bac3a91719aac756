//! Metropolis sampling of exp(−U/kT). A sweep offers each body a translation, and then a rotation about
//! its centroid. Both are uniform in a cube about zero, and so symmetric. A move that changes the energy by ΔU
//! is accepted with the probability min(1, exp(−ΔU/kT)).
//!
//! Bodies that stiff springs join can hardly move alone, so each such cluster is also offered a translation and
//! a rotation as a whole.
//!
//! A move looks only at its body's springs and neighbouring cells, so its cost does not depend on the
//! number of bodies.

use multiblob_forces::{Interactions, Spring, Surroundings};
use multiblob_lie::{Pose, UnitQuaternion, Vec3};
use multiblob_mobility::{Key, Purpose};
use multiblob_rigid::{Bodies, Configuration};
use rand::{Rng, RngExt};

use crate::chain_state::{Acceptance, ChainState, MoveKind};
use crate::clusters::clusters;
use crate::turning::Turning;

/// The fraction of accepted moves that tuning steers each kind of move towards.
const TARGET_ACCEPTANCE: f64 = 0.4;
/// The least number of moves of a kind between two adjustments of its size.
const TUNING_MOVES: u64 = 40;

/// The sizes that tuning starts from: for translations in blob radii, and for rotations in radians.
const FIRST_SIZES: [f64; 2] = [0.5, 0.2];
/// The largest sizes of translations and of rotations. A body that accepts every move would exceed any size.
const LARGEST_SIZES: [f64; 2] = [100.0, std::f64::consts::PI];

/// The two moves, numbered by their place in each entry of [`ChainState::kinds`].
#[derive(Clone, Copy)]
enum Move {
    Translation = 0,
    Rotation = 1,
}

/// Bodies that are moved as one: a single body, or a whole cluster.
struct Mover {
    members: Vec<usize>,
    /// The entry of [`ChainState::kinds`] that holds the sizes of this mover's moves.
    kinds_index: usize,
    turning: Turning,
}

/// One Markov chain, whose stationary distribution is exp(−U/kT).
pub struct Metropolis {
    interactions: Interactions,
    /// The thermal energy kT.
    kt: f64,
    /// The seed and the replica of all random numbers. Each sweep counts as a step.
    key: Key,
    /// The current sample.
    x: Configuration,
    /// The bodies in cells, for their pair terms.
    surroundings: Surroundings,
    /// For each body, the numbers of the springs that end on it.
    springs_of: Vec<Vec<usize>>,
    /// The free bodies and clusters, in the order of a sweep.
    movers: Vec<Mover>,
    /// The poses of the current mover's members, to go back to if its move is rejected.
    poses_before_move: Vec<Pose>,
    state: ChainState,
}

impl Metropolis {
    /// Starts at `x`, which must have a finite energy, with a positive `kt`.
    pub fn new(interactions: Interactions, kt: f64, x: Configuration, key: Key) -> Self {
        let bodies = x.bodies();
        let mut joined = clusters(bodies, &interactions);
        joined.retain(|members| members.len() > 1);

        let first_kinds =
            FIRST_SIZES.map(|size| MoveKind { size, since_tuning: Acceptance::default() });
        let state = ChainState {
            kinds: vec![first_kinds; bodies.groups().count() + joined.len()],
            sweeps: 0,
            acceptance: Acceptance::default(),
            energy_change: 0.0,
        };
        let springs_of = springs_by_body(bodies, &interactions.springs);
        let movers = free_movers(bodies, joined, |members| {
            Turning::of(members, &springs_of, &interactions, &x)
        });
        let surroundings = surroundings_as_after_sweep(&interactions, &x, &movers);
        Self {
            interactions,
            kt,
            key,
            x,
            surroundings,
            springs_of,
            movers,
            poses_before_move: Vec::new(),
            state,
        }
    }

    /// This chain, going on from a stored `state`. It is `None` if that state has another number of groups and
    /// clusters.
    pub fn resumed(self, state: ChainState) -> Option<Self> {
        (state.kinds.len() == self.state.kinds.len()).then_some(Self { state, ..self })
    }

    /// The sizes and the counts of the moves, which [`resumed`](Self::resumed) goes on from.
    pub fn state(&self) -> &ChainState {
        &self.state
    }

    /// A sweep that keeps the Gibbs-Boltzmann distribution. Its result is a sample whether or not any
    /// move was taken.
    pub fn sweep(&mut self) {
        let mut generator = self.key.at_step(self.state.sweeps).generator(Purpose::MonteCarlo, 0);
        self.state.sweeps += 1;
        let movers = std::mem::take(&mut self.movers);
        for mover in &movers {
            self.offer_moves(mover, &mut generator);
        }
        self.movers = movers;
    }

    /// A sweep that also adjusts the sizes of the moves. That biases the chain, so it is for burn-in only.
    pub fn tuning_sweep(&mut self) {
        self.sweep();
        for kinds in &mut self.state.kinds {
            for (kind, largest) in kinds.iter_mut().zip(LARGEST_SIZES) {
                if kind.since_tuning.offered >= TUNING_MOVES {
                    let share = std::mem::take(&mut kind.since_tuning).share();
                    kind.size = (kind.size * (share - TARGET_ACCEPTANCE).exp()).min(largest);
                }
            }
        }
    }

    /// Starts the count of moves and the change of energy again.
    pub fn restart_count(&mut self) {
        self.state.acceptance = Acceptance::default();
        self.state.energy_change = 0.0;
    }

    /// The current sample.
    pub fn configuration(&self) -> &Configuration {
        &self.x
    }

    /// The count of moves since [`restart_count`](Self::restart_count).
    pub fn acceptance(&self) -> Acceptance {
        self.state.acceptance
    }

    /// How much the energy has risen since [`restart_count`](Self::restart_count).
    pub fn energy_change(&self) -> f64 {
        self.state.energy_change
    }

    /// Offers a mover a translation and, if it can turn, a rotation.
    fn offer_moves(&mut self, mover: &Mover, generator: &mut impl Rng) {
        // A move does not change the members' energy with each other. So it does no harm that their pair terms
        // are left out while they are not in the cell list, or that their springs are counted from both ends.
        for &body in &mover.members {
            self.surroundings.remove(&self.x, body);
        }
        let energy = self.energy_of_mover(mover);
        let energy = self.offer(mover, Move::Translation, energy, generator);
        if mover.turning.is_allowed(&mover.members, &self.interactions, &self.x) {
            self.offer(mover, Move::Rotation, energy, generator);
        }
        for &body in &mover.members {
            self.surroundings.insert(&self.x, body);
        }
    }

    /// Draws one move, and accepts it by Metropolis's rule. Takes the mover's `energy` before the move, and returns
    /// its energy afterwards.
    fn offer(&mut self, mover: &Mover, kind: Move, energy: f64, generator: &mut impl Rng) -> f64 {
        let size = self.state.kinds[mover.kinds_index][kind as usize].size;
        let step = size * Vec3::from([(); 3].map(|()| 2.0 * generator.random::<f64>() - 1.0));
        self.displace(mover, kind, step);

        let trial_energy = self.energy_of_mover(mover);
        let accepted = generator.random::<f64>() < ((energy - trial_energy) / self.kt).exp();
        self.state.kinds[mover.kinds_index][kind as usize].since_tuning.count(accepted);
        self.state.acceptance.count(accepted);
        if accepted {
            self.state.energy_change += trial_energy - energy;
            trial_energy
        } else {
            self.undo_displacement(&mover.members);
            energy
        }
    }

    /// Translates the members by `step`, or turns them by the rotation vector `step` about the mean of their centroids.
    fn displace(&mut self, mover: &Mover, kind: Move, step: Vec3) {
        let Mover { members, turning, .. } = mover;
        self.poses_before_move.clear();
        self.poses_before_move.extend(members.iter().map(|&body| self.x.poses()[body]));
        let centre = turning.pivot(members, &self.x);
        for (index, (&body, pose)) in members.iter().zip(&self.poses_before_move).enumerate() {
            // Turning a member's image about the centre turns the member about the opposite image of the centre.
            let pivot = centre - turning.shift(index);
            let moved = match kind {
                Move::Translation => Pose::new(pose.position + step, pose.orientation),
                Move::Rotation => Pose::new(
                    pivot + UnitQuaternion::exp(step).rotate(pose.position - pivot),
                    pose.orientation.turned(step),
                ),
            };
            self.x.set_pose(body, moved);
        }
    }

    /// Puts the members back where they were before [`displace`](Self::displace).
    fn undo_displacement(&mut self, members: &[usize]) {
        for (&body, &pose) in members.iter().zip(&self.poses_before_move) {
            self.x.set_pose(body, pose);
        }
    }

    fn energy_of_mover(&self, mover: &Mover) -> f64 {
        mover.members.iter().map(|&body| self.energy_of(body)).sum()
    }

    /// The sum of every term of the energy that depends on this body. It is infinite if a blob has entered a wall.
    fn energy_of(&self, body: usize) -> f64 {
        let x = &self.x;
        let interactions = &self.interactions;
        let energy = self.surroundings.energy_of(interactions, x, body);
        let spring_energies = self.springs_of[body].iter().map(|&spring| {
            let (spring_energy, _) = interactions.spring_term(spring, x);
            spring_energy
        });
        energy + spring_energies.sum::<f64>()
    }
}

/// For each body, the numbers of the springs that end on it.
fn springs_by_body(bodies: &Bodies, springs: &[Spring]) -> Vec<Vec<usize>> {
    let mut springs_of = vec![Vec::new(); bodies.count()];
    for (index, spring) in springs.iter().enumerate() {
        for body in spring.bodies {
            springs_of[body].push(index);
        }
    }
    springs_of
}

/// Each free body alone, and then each of the `joined` clusters that has no fixed member.
///
/// The bodies of a group share the sizes of their moves, and each cluster has sizes of its own.
fn free_movers(
    bodies: &Bodies,
    joined: Vec<Vec<usize>>,
    turning_of: impl Fn(&[usize]) -> Turning,
) -> Vec<Mover> {
    let mover = |members: Vec<usize>, kinds_index| Mover {
        turning: turning_of(&members),
        members,
        kinds_index,
    };
    let singles = (0..bodies.count()).map(|body| mover(vec![body], bodies.group_of(body)));
    let clusters = joined
        .into_iter()
        .zip(bodies.groups().count()..)
        .map(|(members, kinds_index)| mover(members, kinds_index));
    let is_free = |mover: &Mover| mover.members.iter().all(|&body| !bodies.shape(body).is_fixed());
    singles.chain(clusters).filter(is_free).collect()
}

/// The surroundings of the bodies in `x`, with their points in the order that every sweep leaves them in. A resumed chain
/// then adds its energies in the same order as one that never stopped, and gets the same bits.
fn surroundings_as_after_sweep(
    interactions: &Interactions,
    x: &Configuration,
    movers: &[Mover],
) -> Surroundings {
    let mut surroundings = Surroundings::new(interactions, x);
    for &body in movers.iter().flat_map(|mover| &mover.members) {
        surroundings.remove(x, body);
        surroundings.insert(x, body);
    }
    surroundings
}
