//! The loads F on all bodies of a configuration, and its total energy U.

use multiblob_lie::Vec3;
use multiblob_ranks::Ranks;
use multiblob_rigid::{BodyVector, Configuration};
use multiblob_simd::VectorPath;

use crate::interactions::Interactions;
use crate::neighbours::Neighbours;

/// The number of blobs up to which one thread finds their bodies' loads. Waking another would cost more than it saves.
const SERIAL_BLOBS: usize = 4096;

/// A set of [`Interactions`], with the workspace to evaluate them.
#[derive(Clone, Debug)]
pub struct ForceField {
    interactions: Interactions,
    path: VectorPath,
    ranks: Ranks,
    /// The workspace of the pair forces, if there is a pair potential.
    neighbours: Option<Neighbours>,
}

impl ForceField {
    /// The field of these interactions.
    pub fn new(interactions: Interactions) -> Self {
        let neighbours =
            interactions.pair_range().map(|range| Neighbours::new(range, &interactions.boundaries));
        Self { interactions, path: VectorPath::best(), ranks: Ranks::default(), neighbours }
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

    /// Writes each body's force and its torque about the centroid, and returns the total energy. A fixed
    /// body has no energy with gravity, the walls or other fixed bodies, and feels no force from them.
    pub fn evaluate(&mut self, x: &Configuration, loads: &mut [BodyVector]) -> f64 {
        let mut energy = 0.0;
        if let Some(neighbours) = self.neighbours.as_mut().filter(|_| has_pairs(x)) {
            energy += neighbours.evaluate(&self.interactions.pairs, self.path, &self.ranks, x);
        }
        self.write_loads(x, 0, loads, &mut energy);
        self.add_springs(x, loads, &mut energy);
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
    /// and the pairs on its blobs. Adds the energy of the constant forces, gravity and the walls to `energy`.
    fn write_loads_in_turn(
        &self,
        x: &Configuration,
        first: usize,
        loads: &mut [BodyVector],
        energy: &mut f64,
    ) {
        let interactions = &self.interactions;
        let neighbours = self.neighbours.as_ref().filter(|_| has_pairs(x));
        for (body, load) in (first..).zip(loads) {
            *energy += interactions.constant_force_energy(x, body);
            let about_tracking_point = interactions.constant_load(x.bodies().group_of(body));
            *load = about_tracking_point.load_about(-x.tracking_arm(body));

            let is_fixed = x.bodies().shape(body).is_fixed();
            for (blob, &arm) in x.bodies().blobs(body).zip(x.arms_of(body)) {
                let (external_energy, external_force) = if is_fixed {
                    (0.0, Vec3::ZERO)
                } else {
                    interactions.external(x.positions()[blob])
                };
                let pair_force =
                    neighbours.map_or(Vec3::ZERO, |neighbours| neighbours.force_on(blob));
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
