//! The loads F on all bodies of a configuration, and its total energy U.

use multiblob_lie::Vec3;
use multiblob_ranks::Ranks;
use multiblob_rigid::{BodyVector, Configuration};
use multiblob_simd::VectorPath;

use crate::interactions::Interactions;
use crate::magnetic_sum::MagneticSum;
use crate::pair_sum::PairSum;

/// The number of blobs up to which one thread finds their bodies' loads. Waking another would cost more than it saves.
const SERIAL_BLOBS: usize = 4096;

/// A set of [`Interactions`], with the workspace to evaluate them.
#[derive(Clone, Debug)]
pub struct ForceField {
    interactions: Interactions,
    path: VectorPath,
    ranks: Ranks,
    /// The workspace of each pair term.
    pair_sums: Vec<PairSum>,
    magnetic_sum: MagneticSum,
}

impl ForceField {
    /// The field of these interactions.
    pub fn new(interactions: Interactions) -> Self {
        let Interactions { pairs, magnetism, boundaries, .. } = &interactions;
        Self {
            pair_sums: pairs.iter().map(|term| PairSum::new(term.clone(), boundaries)).collect(),
            magnetic_sum: MagneticSum::new(magnetism, boundaries),
            path: VectorPath::best(),
            ranks: Ranks::default(),
            interactions,
        }
    }

    /// This field, evaluated with the vector instructions of `path`, and with each of the `ranks` taking a share
    /// of the pairs.
    #[must_use]
    pub fn computed_on(self, path: VectorPath, ranks: Ranks) -> Self {
        Self { path, ranks, ..self }
    }

    /// The potentials and loads that this field evaluates.
    pub fn interactions(&self) -> &Interactions {
        &self.interactions
    }

    /// Does [`evaluate_at`](Self::evaluate_at) for time 0.
    pub fn evaluate(&mut self, x: &Configuration, loads: &mut [BodyVector]) -> f64 {
        self.evaluate_at(x, 0.0, loads)
    }

    /// Writes each body's force and its torque about the centroid at this `time`, and returns the total energy. A fixed
    /// body has no energy with gravity, the walls or other fixed bodies, and feels no force from them.
    pub fn evaluate_at(&mut self, x: &Configuration, time: f64, loads: &mut [BodyVector]) -> f64 {
        let mut energy = 0.0;
        for sum in self.pair_sums.iter_mut().filter(|_| has_pairs(x)) {
            energy += sum.evaluate(self.path, &self.ranks, x);
        }
        // The term between all blobs is the large one, and is added on several threads with the other forces on them.
        self.write_loads(x, 0, loads, &mut energy);
        for sum in self.pair_sums.iter().filter(|sum| has_pairs(x) && !sum.has_all_blobs()) {
            sum.add_loads(x, loads);
        }
        self.add_springs(x, loads, &mut energy);
        let magnetism = &self.interactions.magnetism;
        if magnetism.acts() {
            energy += self.magnetic_sum.add_loads(magnetism, x, time, loads);
        }
        energy
    }

    /// Does [`write_loads_in_turn`](Self::write_loads_in_turn), with many bodies divided among threads. The division
    /// does not depend on the number of threads, and so neither does the energy.
    fn write_loads(
        &self,
        x: &Configuration,
        first: usize,
        loads: &mut [BodyVector],
        energy: &mut f64,
    ) {
        let blobs = x.bodies().blobs_of_all(first..first + loads.len());
        if blobs.len() <= SERIAL_BLOBS || loads.len() == 1 {
            return self.write_loads_in_turn(x, first, loads, energy);
        }
        let (early, late) = loads.split_at_mut(loads.len() / 2);
        let first_late = first + early.len();
        let mut late_energy = 0.0;
        rayon::join(
            || self.write_loads(x, first, early, energy),
            || self.write_loads(x, first_late, late, &mut late_energy),
        );
        *energy += late_energy;
    }

    /// Overwrites the load of each body from `first` on with its constant load, plus the forces of gravity, the walls
    /// and the term between all blobs. Adds the energy of the constant forces, gravity and the walls to `energy`.
    fn write_loads_in_turn(
        &self,
        x: &Configuration,
        first: usize,
        loads: &mut [BodyVector],
        energy: &mut f64,
    ) {
        let interactions = &self.interactions;
        let all_blobs = self.pair_sums.iter().find(|sum| has_pairs(x) && sum.has_all_blobs());
        for (body, load) in (first..).zip(loads) {
            *energy += interactions.constant_force_energy(x, body);
            let about_tracking_point = interactions.constant_load(x.bodies(), body);
            *load = about_tracking_point.load_about(-x.tracking_arm(body));

            let group = x.bodies().group_of(body);
            let is_fixed = x.bodies().shape(body).is_fixed();
            for (blob, &arm) in x.bodies().blobs(body).zip(x.arms_of(body)) {
                let (external_energy, external_force) = if is_fixed {
                    (0.0, Vec3::ZERO)
                } else {
                    interactions.external(group, x.positions()[blob])
                };
                let pair_force = all_blobs.map_or(Vec3::ZERO, |sum| sum.force_on(blob));
                *energy += external_energy;
                *load += BodyVector::force_at(arm, external_force + pair_force);
            }
        }
    }

    /// Adds the loads and the energy of every spring that has a free body at one end or both.
    fn add_springs(&self, x: &Configuration, loads: &mut [BodyVector], energy: &mut f64) {
        let is_fixed = |body| x.bodies().shape(body).is_fixed();
        for (index, spring) in self.interactions.springs.iter().enumerate() {
            let [first, second] = spring.bodies;
            if is_fixed(first) && is_fixed(second) {
                continue;
            }
            let (spring_energy, force) = self.interactions.spring_term(index, x);
            *energy += spring_energy;
            loads[first] += BodyVector::force_at(x.tracking_arm(first), force);
            loads[second] += BodyVector::force_at(x.tracking_arm(second), -force);
        }
    }
}

/// Whether a pair potential has anything to act between, since it acts only between different bodies.
fn has_pairs(x: &Configuration) -> bool {
    x.bodies().count() > 1
}
