//! The list of potentials and constant loads in a system, and their terms for one blob or one pair.

use std::sync::Arc;

use multiblob_geometry::Boundaries;
use multiblob_lie::Vec3;
use multiblob_rigid::{Bodies, BodyVector, Configuration};

use crate::magnetism::Magnetism;
use crate::pair::PairPotential;
use crate::partners::{PairTerm, Partners, Points};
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
    /// Central potentials between different bodies. No two terms have the same partners.
    pub pairs: Vec<PairTerm>,
    /// Springs between tracking points.
    pub springs: Vec<Spring>,
    /// What acts on each group besides. The list may be empty.
    pub of_groups: Vec<GroupForces>,
    /// The magnetic moments, and what acts on them.
    pub magnetism: Magnetism,
}

/// What acts on the bodies of one group alone.
///
/// A constant load acts at the tracking point r. Its force has the energy −F·r, and its torque has none.
#[derive(Clone, Debug, Default)]
pub struct GroupForces {
    /// A further weight of each blob, in energy per blob radius.
    pub gravity: Vec3,
    /// Further potentials between each blob and each wall.
    pub walls: Vec<WallPotential>,
    /// The constant load on every body.
    pub load: BodyVector,
    /// A further constant load for each body, in their order. The list may be empty.
    pub loads: Arc<[BodyVector]>,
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
            of_groups: Vec::new(),
            magnetism: Magnetism::default(),
        }
    }

    /// Adds a central potential between these `partners`.
    pub fn add_pair(&mut self, partners: Partners, potential: PairPotential) {
        match self.pairs.iter_mut().find(|term| term.partners == partners) {
            Some(term) => term.potentials.push(potential),
            None => self.pairs.push(PairTerm { partners, potentials: vec![potential] }),
        }
    }

    /// The largest distance from a wall that any blob centre must exceed, in blob radii. It is a if a wall potential is
    /// infinite at contact, and 0 otherwise.
    pub fn min_height(&self) -> f64 {
        let of_groups = self.of_groups.iter().flat_map(|forces| &forces.walls);
        self.walls.iter().chain(of_groups).map(WallPotential::min_height).fold(0.0, f64::max)
    }

    /// The distance from a wall that the blob centres of one body must exceed, in blob radii. It is 0 for a fixed
    /// body, which has no energy with the walls.
    pub fn min_height_of(&self, x: &Configuration, body: usize) -> f64 {
        if x.bodies().shape(body).is_fixed() {
            return 0.0;
        }
        self.walls_of(x.bodies().group_of(body)).map(WallPotential::min_height).fold(0.0, f64::max)
    }

    /// Whether a body's blobs are in the fluid, and have a finite energy with the walls.
    pub fn admits(&self, x: &Configuration, body: usize) -> bool {
        let min_height = self.min_height_of(x, body);
        x.positions_of(body)
            .iter()
            .all(|&position| self.boundaries.clearance(position) > min_height)
    }

    /// The largest cut-off of the potentials between blobs in blob radii, if there are any.
    pub fn pair_range(&self) -> Option<f64> {
        let between_blobs = self.pairs.iter().filter(|term| term.partners.points == Points::Blobs);
        between_blobs.map(PairTerm::range).reduce(f64::max)
    }

    /// Whether a table gives the energy of a group's blobs with the walls.
    pub fn has_wall_table(&self, group: usize) -> bool {
        self.walls_of(group).any(|wall| matches!(wall, WallPotential::Table(_)))
    }

    /// Whether a table gives the energy of a group's bodies with any others.
    pub fn has_pair_table(&self, group: usize) -> bool {
        let own = self.pairs.iter().filter(|term| term.partners.includes(group));
        own.flat_map(|term| &term.potentials).any(PairPotential::is_tabulated)
    }

    /// The constant load on a body, about its tracking point.
    #[inline]
    pub fn constant_load(&self, bodies: &Bodies, body: usize) -> BodyVector {
        let group = bodies.group_of(body);
        let Some(forces) = self.of_groups.get(group) else { return BodyVector::ZERO };
        let own = forces.loads.get(body - bodies.members(group).start);
        own.map_or(forces.load, |&own| forces.load + own)
    }

    /// The energy −F·r of the constant force F on a body's tracking point r.
    pub fn constant_force_energy(&self, x: &Configuration, body: usize) -> f64 {
        -self.constant_load(x.bodies(), body).linear.dot(x.tracked_pose(body).position)
    }

    /// The weight of each blob of a group, in energy per blob radius.
    #[inline]
    pub fn gravity_on(&self, group: usize) -> Vec3 {
        self.of_groups.get(group).map_or(self.gravity, |forces| self.gravity + forces.gravity)
    }

    /// The sum of gravity and the constant force on a body.
    pub fn net_force(&self, bodies: &Bodies, body: usize) -> Vec3 {
        let weight = bodies.blobs(body).len() as f64 * self.gravity_on(bodies.group_of(body));
        self.constant_load(bodies, body).linear + weight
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

    /// The energy of one blob of a group with gravity and the walls, and the force on it.
    #[inline]
    pub fn external(&self, group: usize, position: Vec3) -> (f64, Vec3) {
        let (energy, force) = self.with_walls(group, position);
        let gravity = self.gravity_on(group);
        (energy - gravity.dot(position), force + gravity)
    }

    /// The energy of one blob of a group with the walls, and their force on it.
    #[inline]
    pub fn with_walls(&self, group: usize, position: Vec3) -> (f64, Vec3) {
        let mut energy = 0.0;
        let mut force = Vec3::ZERO;
        for (height, normal) in self.boundaries.walls(position) {
            for (term, slope) in self.walls_of(group).map(|wall| wall.evaluate(height)) {
                energy += term;
                force -= slope * normal;
            }
        }
        (energy, force)
    }

    /// The potentials between a group's blobs and each wall.
    #[inline]
    fn walls_of(&self, group: usize) -> impl Iterator<Item = &WallPotential> {
        let own = self.of_groups.get(group).map_or(&[][..], |forces| &forces.walls);
        self.walls.iter().chain(own)
    }
}
