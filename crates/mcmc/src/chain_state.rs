//! The sizes and the counts of a Markov chain's moves, which a checkpoint stores.

/// A count of Monte Carlo moves.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Acceptance {
    /// The number of moves that were offered.
    pub offered: u64,
    /// The number of moves that were accepted.
    pub accepted: u64,
}

impl Acceptance {
    /// The fraction of the offered moves that were accepted. It is zero if none was offered.
    pub fn share(self) -> f64 {
        self.accepted as f64 / self.offered.max(1) as f64
    }

    /// Counts one offered move.
    pub(crate) fn count(&mut self, accepted: bool) {
        self.offered += 1;
        self.accepted += u64::from(accepted);
    }
}

/// The translations or the rotations of one group of bodies, or of one cluster.
#[derive(Clone, Copy, Debug)]
pub struct MoveKind {
    /// The half side of the cube that moves are drawn from, in blob radii or radians.
    pub size: f64,
    /// The moves since `size` was last tuned.
    pub since_tuning: Acceptance,
}

/// Everything in a chain that changes from sweep to sweep, other than the poses.
#[derive(Clone, Debug)]
pub struct ChainState {
    /// The translations and the rotations of each group of bodies, and then of each cluster.
    pub kinds: Vec<[MoveKind; 2]>,
    /// The number of sweeps so far, including the tuning sweeps.
    pub sweeps: u64,
    /// The moves since the count was last restarted.
    pub acceptance: Acceptance,
    /// How much the energy has risen since the count was last restarted.
    pub energy_change: f64,
}
