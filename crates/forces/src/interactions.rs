//! The list of potentials and constant loads in a system, and their terms for one blob or one pair.

use multiblob_geometry::{Boundaries, CellList};
use multiblob_lie::Vec3;
use multiblob_rigid::{BodyVector, Configuration};
use multiblob_simd::{Lanes, Scalar};

use crate::pair::PairPotential;
use crate::spring::Spring;
use crate::wall::WallPotential;

/// The potentials and constant loads that act on the bodies: every force but the fluid's.
#[derive(Clone, Debug)]
pub struct Interactions {
    /// The walls, and the periods over which pair forces and springs act.
    pub boundaries: Boundaries,
    /// The weight g of each blob, in energy per blob radius. A blob at r has the energy −g·r.
    pub gravity: Vec3,
    /// Potentials between each blob and each wall.
    pub walls: Vec<WallPotential>,
    /// Potentials between blobs of different bodies.
    pub pairs: Vec<PairPotential>,
    /// Springs between tracking points.
    pub springs: Vec<Spring>,
    /// For each group, the constant force on the tracking point of each of its bodies, and the constant torque.
    /// The list may be empty. The force has the energy −F·r, and the torque has none.
    pub constant_loads: Vec<BodyVector>,
}

impl Interactions {
    /// No force at all. Blobs must still stay out of any wall.
    pub fn new(boundaries: Boundaries) -> Self {
        Self {
            boundaries,
            gravity: Vec3::ZERO,
            walls: Vec::new(),
            pairs: Vec::new(),
            springs: Vec::new(),
            constant_loads: Vec::new(),
        }
    }

    /// The distance from a wall that every blob centre must exceed, in blob radii. It is a if a wall potential is
    /// infinite at contact, and 0 otherwise.
    pub fn min_height(&self) -> f64 {
        self.walls.iter().map(|wall| wall.min_height()).fold(0.0, f64::max)
    }

    /// The distance from a wall that the blob centres of one body must exceed, in blob radii. It is 0 for a fixed
    /// body, which has no energy with the walls.
    pub fn min_height_of(&self, x: &Configuration, body: usize) -> f64 {
        if x.bodies().shape(body).is_fixed() { 0.0 } else { self.min_height() }
    }

    /// Whether a body's blobs are in the fluid, and have a finite energy with the walls.
    pub fn admits(&self, x: &Configuration, body: usize) -> bool {
        let min_height = self.min_height_of(x, body);
        x.positions_of(body)
            .iter()
            .all(|&position| self.boundaries.clearance(position) > min_height)
    }

    /// The largest cut-off of the pair potentials in blob radii, if there are any.
    pub fn pair_range(&self) -> Option<f64> {
        self.pairs.iter().map(PairPotential::cutoff).reduce(f64::max)
    }

    /// An empty list for finding the pairs within range, if there is a pair potential.
    pub fn cell_list(&self) -> Option<CellList> {
        self.pair_range().map(|range| CellList::new(range, &self.boundaries))
    }

    /// The constant load on each body of a group, about its tracking point.
    pub fn constant_load(&self, group: usize) -> BodyVector {
        self.constant_loads.get(group).copied().unwrap_or_default()
    }

    /// The energy −F·r of the constant force F on a body's tracking point r.
    pub fn constant_force_energy(&self, x: &Configuration, body: usize) -> f64 {
        -self.constant_load(x.bodies().group_of(body)).linear.dot(x.tracked_pose(body).position)
    }

    /// Ties each spring of a starting configuration to its image, which is the nearest unless the spring names one.
    pub fn tie_springs(&self, x: &mut Configuration) {
        if !self.boundaries.has_images() {
            return;
        }
        let images = self.springs.iter().map(|spring| {
            spring.starting_image.unwrap_or_else(|| spring.nearest_image(x, &self.boundaries))
        });
        x.set_spring_images(images.collect());
    }

    /// Ties the springs of `x` as they were `before` a program moved the bodies there, or wrapped them into the box.
    pub fn carry_springs(&self, before: &Configuration, x: &mut Configuration) {
        let tied = self.springs.iter().zip(before.spring_images());
        let images = tied
            .map(|(spring, &image)| spring.image_after_move(before, image, x, &self.boundaries));
        x.set_spring_images(images.collect());
    }

    /// The energy of the spring of this `index`, and its force on the first body's tracking point. The second body
    /// feels the opposite force. In a box, the springs of `x` must have been [tied](Self::tie_springs).
    pub fn spring_term(&self, index: usize, x: &Configuration) -> (f64, Vec3) {
        let image = if self.boundaries.has_images() { x.spring_images()[index] } else { [0; 3] };
        self.springs[index].evaluate(x, image, &self.boundaries)
    }

    /// The energy of one blob with gravity and the walls, and the force on it.
    #[inline]
    pub fn external(&self, position: Vec3) -> (f64, Vec3) {
        let (energy, force) = self.with_walls(position);
        (energy - self.gravity.dot(position), force + self.gravity)
    }

    /// The energy of one blob with the walls, and their force on it.
    #[inline]
    pub fn with_walls(&self, position: Vec3) -> (f64, Vec3) {
        let mut energy = 0.0;
        let mut force = Vec3::ZERO;
        for (height, normal) in self.boundaries.walls(position) {
            for (term, slope) in self.walls.iter().map(|wall| wall.evaluate(height)) {
                energy += term;
                force -= slope * normal;
            }
        }
        (energy, force)
    }

    /// The sum of the pair potentials between two blobs, whose centres differ by the vector `separation`.
    #[inline]
    pub fn pair_energy(&self, separation: Vec3) -> f64 {
        let distance = separation.norm();
        let [distance, inverse] =
            [distance, distance.recip()].map(|value| Lanes::splat(Scalar, value));
        // The potentials are written for vector lanes. Here there is one lane, and its `sum` reads it.
        self.pairs.iter().map(|pair| pair.evaluate(distance, inverse)[0].sum()).sum()
    }
}
