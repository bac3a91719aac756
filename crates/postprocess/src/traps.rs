//! What may hold a body near one place or one orientation, so that its mean square levels off.

use multiblob_geometry::{Axis, Boundaries};
use multiblob_lie::Vec3;
use multiblob_model::Suspension;

use crate::drives::strongest_force;

/// The fraction of the value at which a mean square levels off, up to which the motion is surely still free.
const FREE_FRACTION: f64 = 0.1;

/// The traps of one group. Lengths are in blob radii, and energies in kT.
#[derive(Clone, Copy)]
pub struct Traps {
    boundaries: Boundaries,
    /// Whether any body is fixed, and so may enclose or hinder the others.
    has_obstacles: bool,
    has_springs: bool,
    /// Whether the bodies have a permanent moment that a field or a dipole may hold.
    is_magnetic: bool,
    /// Whether a table may give the walls a well, of any width.
    has_wall_table: bool,
    /// Whether a table or a dipole may bind a body to an obstacle, in a well of any width.
    may_be_bound: bool,
    /// The largest constant force across the walls on a body, which is zero without a wall.
    weight: f64,
    /// If springs join any of the group's bodies to a fixed body, the largest sum of the stiffnesses on such a body.
    tether: Option<f64>,
}

impl Traps {
    /// The traps of each group.
    pub fn of_groups(suspension: &Suspension) -> Vec<Self> {
        let boundaries = *suspension.boundaries();
        let has_obstacles = suspension.bodies.groups().any(|(shape, _)| shape.is_fixed());
        let has_springs = !suspension.interactions.springs.is_empty();
        let tethers = tethers(suspension);
        let interactions = &suspension.interactions;
        let magnetism = &interactions.magnetism;
        let of_group = |group: usize| Self {
            boundaries,
            has_obstacles,
            has_springs,
            is_magnetic: magnetism.acts() && magnetism.magnets[group].moment != Vec3::ZERO,
            has_wall_table: interactions.has_wall_table(group),
            may_be_bound: has_obstacles
                && (interactions.has_pair_table(group) || !magnetism.dipoles.is_empty()),
            weight: boundaries
                .wall_axis()
                .map_or(0.0, |axis| strongest_force(suspension, group, axis)),
            tether: tethers[suspension.bodies.members(group)]
                .iter()
                .flatten()
                .copied()
                .reduce(f64::max),
        };
        (0..suspension.groups.len()).map(of_group).collect()
    }

    /// Whether springs keep a body of the group near a fixed one.
    pub fn is_tethered(&self) -> bool {
        self.tether.is_some()
    }

    /// Whether anything could confine the motion along `axis`.
    pub fn may_confine(&self, axis: Axis) -> bool {
        self.has_obstacles || self.boundaries.wall_axis() == Some(axis)
    }

    /// Whether anything could hold the bodies at an angle.
    pub fn may_orient(&self) -> bool {
        self.has_obstacles || self.has_springs || self.is_magnetic || self.boundaries.has_walls()
    }

    /// Whether the mean square of the rotation may have levelled off at any value, however small.
    pub fn may_be_aligned(&self) -> bool {
        self.is_magnetic
    }

    /// Whether a mean `square` along `axis` is large enough for the two walls of a channel to show in it. Across a width
    /// w, it levels off at w²/6.
    pub fn reaches_walls(&self, axis: Axis, square: f64) -> bool {
        let width = self.boundaries.along(axis).width();
        width.is_some_and(|width| square > FREE_FRACTION * width * width / 6.0)
    }

    /// Whether a mean `square` along `axis` is large enough that a weight or a tether may show in it. It can level off as
    /// low as 2 (kT/F)² under a weight F on a hard wall, and at 2 kT/k on a spring of stiffness k. In a well of
    /// unknown width, it can do so at any value.
    pub fn may_be_level(&self, axis: Axis, square: f64) -> bool {
        let is_across_walls = self.boundaries.wall_axis() == Some(axis);
        if self.may_be_bound || (self.has_wall_table && is_across_walls) {
            return true;
        }
        let weight = if is_across_walls { self.weight } else { 0.0 };
        let stiffness = (weight * weight).max(self.tether.unwrap_or(0.0));
        stiffness * square > FREE_FRACTION * 2.0
    }
}

/// For each body that springs join to a fixed one, directly or through others, the sum of the stiffnesses on it.
fn tethers(suspension: &Suspension) -> Vec<Option<f64>> {
    let count = suspension.bodies.count();
    let mut partners = vec![Vec::new(); count];
    let mut stiffnesses = vec![0.0; count];
    for spring in suspension.interactions.springs.iter().filter(|spring| spring.stiffness > 0.0) {
        let [first, second] = spring.bodies;
        for (body, partner) in [(first, second), (second, first)] {
            partners[body].push(partner);
            stiffnesses[body] += spring.stiffness;
        }
    }

    let mut tethers = vec![None; count];
    let mut reached: Vec<usize> =
        (0..count).filter(|&body| suspension.bodies.shape(body).is_fixed()).collect();
    while let Some(body) = reached.pop() {
        if tethers[body].replace(stiffnesses[body]).is_none() {
            reached.extend(&partners[body]);
        }
    }
    tethers
}
