use multiblob_lie::Vec3;
use multiblob_ranks::Ranks;
use multiblob_rigid::{BodyVector, Configuration};
use multiblob_simd::VectorPath;

use crate::Interactions;
use crate::neighbours::Neighbours;

/// [`Interactions`], with the workspace to evaluate them.
#[derive(Clone, Debug)]
pub struct ForceField {
    interactions: Interactions,
    path: VectorPath,
    ranks: Ranks,
    neighbours: Option<Neighbours>,
    /// The pair force on each blob.
    pushes: Vec<Vec3>,
}

impl ForceField {
    /// The field of these interactions.
    pub fn new(interactions: Interactions) -> Self {
        let neighbours = interactions
            .cell_list()
            .zip(interactions.pair_range())
            .map(|(cells, range)| Neighbours::new(cells, range));
        Self {
            interactions,
            path: VectorPath::best(),
            ranks: Ranks::default(),
            neighbours,
            pushes: Vec::new(),
        }
    }

    /// The same on a vector path, with each rank evaluating a share of the pairs.
    #[must_use]
    pub fn computed_on(self, path: VectorPath, ranks: Ranks) -> Self {
        Self { path, ranks, ..self }
    }

    /// What acts.
    pub fn interactions(&self) -> &Interactions {
        &self.interactions
    }

    /// Writes each body's force and its torque about the centroid, and returns the total energy. A fixed
    /// body feels only the free ones.
    pub fn evaluate(&mut self, x: &Configuration, loads: &mut [BodyVector]) -> f64 {
        let (interactions, mut energy) = (&self.interactions, 0.0);
        let is_fixed = |body| x.bodies().shape(body).is_fixed();
        self.pushes.resize(x.positions().len(), Vec3::ZERO);
        if let Some(neighbours) = self.neighbours.as_mut().filter(|_| loads.len() > 1) {
            for (blob, push, share) in
                neighbours.evaluate(&interactions.pairs, (self.path, &self.ranks), x)
            {
                self.pushes[blob] = push;
                energy += share;
            }
        }

        for (body, load) in loads.iter_mut().enumerate() {
            energy += interactions.constant_force_energy(x, body);
            *load = interactions
                .constant_load(x.bodies().group_of(body))
                .load_about(-x.tracking_arm(body));
            for (blob, &arm) in x.bodies().blobs(body).zip(x.arms_of(body)) {
                let (external, force) = if is_fixed(body) {
                    (0.0, Vec3::ZERO)
                } else {
                    interactions.external(x.positions()[blob])
                };
                energy += external;
                *load += BodyVector::force_at(arm, force + self.pushes[blob]);
            }
        }

        for spring in
            interactions.springs.iter().filter(|spring| !spring.bodies.into_iter().all(is_fixed))
        {
            let ([first, second], (stored, force)) =
                (spring.bodies, spring.evaluate(x, &interactions.boundaries));
            energy += stored;
            loads[first] += BodyVector::force_at(x.tracking_arm(first), force);
            loads[second] += BodyVector::force_at(x.tracking_arm(second), -force);
        }
        energy
    }
}
