//! What a trajectory records of its run, so that a later run can go on from one of its frames.

use serde::Serialize;

/// The distance between the seeds that are suggested. A user's other runs are likely to have the very next ones.
const SEED_STRIDE: u64 = 1 << 10;
/// The bit that no seed has, since TOML's integers are signed.
const ABOVE_SEEDS: u64 = 1 << 63;

/// The facts of a run that only its first frame records, beside its bodies.
#[derive(Clone, Debug)]
pub struct Origin {
    /// The seed of the run.
    pub seed: u64,
    /// The ancestry of any run that starts from this one. It includes this run's seed, unless kT is zero.
    pub ancestry: Ancestry,
    /// The springs, if the domain has periodic images.
    pub bonds: Vec<Bond>,
}

impl From<u64> for Origin {
    /// The origin of a thermal run with this seed that has no springs, and started from no other.
    fn from(seed: u64) -> Self {
        Self { seed, ancestry: Ancestry::default().with_seed(seed), bonds: Vec::new() }
    }
}

/// A spring in a box, and the periodic image that it is tied to.
#[derive(Clone, Copy, Debug)]
pub struct Bond {
    /// The numbers of the two bodies.
    pub bodies: [usize; 2],
    /// The vector from the second body to the image of it that the spring ends on (length).
    pub shift: [f64; 3],
}

/// The noise that has brought bodies to their poses, over a line of runs of which each started from the one before.
///
/// A step's noise depends on the seed and on the step's number, and each run counts from 0. So a run must not use
/// the seed of an earlier one in its line. Where those seeds are not on record, a salt sets its noise apart instead.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub struct Ancestry {
    /// The seeds that the earlier runs are known to have used, oldest first.
    pub seeds: Vec<u64>,
    /// A number that is mixed into the seed of each run from here on, or 0 if `seeds` is complete.
    pub salt: u32,
}

impl Ancestry {
    /// This line, after one more run with this seed.
    #[must_use]
    pub fn with_seed(mut self, seed: u64) -> Self {
        self.seeds.push(seed);
        self
    }

    /// The number from which a run with this seed draws its noise. With a salt, it is no seed that a run can have.
    pub fn salted(&self, seed: u64) -> u64 {
        if self.salt == 0 { seed } else { (seed ^ (u64::from(self.salt) << 31)) | ABOVE_SEEDS }
    }

    /// A seed to suggest in place of `seed`, if this line has used that one.
    pub fn replacement_for(&self, seed: u64) -> Option<u64> {
        let mut fresh = seed;
        while self.seeds.contains(&fresh) {
            fresh = fresh.wrapping_add(SEED_STRIDE) % ABOVE_SEEDS;
        }
        (fresh != seed).then_some(fresh)
    }
}
