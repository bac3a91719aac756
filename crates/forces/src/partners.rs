//! Which bodies a pair term acts between, and through which of their points.

use multiblob_lie::Vec3;
use multiblob_rigid::Configuration;

use crate::pair::PairPotential;

/// The points of a body that a pair term acts on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Points {
    /// The centre of every blob.
    Blobs,
    /// The tracking point alone.
    TrackingPoint,
}

/// The pairs that a term acts on. They always belong to different bodies.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Partners {
    /// The points of each body.
    pub points: Points,
    /// The group of one body and the group of the other, which may be the same. Without them, all bodies are partners.
    pub groups: Option<[usize; 2]>,
}

impl Partners {
    /// Every pair of blobs.
    pub const ALL_BLOBS: Self = Self { points: Points::Blobs, groups: None };

    /// Whether the bodies of this group have any partners.
    #[inline]
    pub fn includes(self, group: usize) -> bool {
        self.groups.is_none_or(|groups| groups.contains(&group))
    }

    /// Whether two different bodies of `x` are partners.
    #[inline]
    pub(crate) fn joins(self, x: &Configuration, bodies: [usize; 2]) -> bool {
        self.groups.is_none_or(|groups| {
            let [first, second] = bodies.map(|body| x.bodies().group_of(body));
            groups == [first, second] || groups == [second, first]
        })
    }

    /// The bodies of `x` that have any partners, in order.
    pub(crate) fn bodies(self, x: &Configuration) -> impl Iterator<Item = usize> {
        let groups = x.bodies().groups().enumerate();
        groups.filter(move |&(group, _)| self.includes(group)).flat_map(|(_, (_, members))| members)
    }

    /// Calls `visit` with the positions of one body's points.
    #[inline]
    pub(crate) fn with_points(self, x: &Configuration, body: usize, visit: impl FnOnce(&[Vec3])) {
        match self.points {
            Points::Blobs => visit(x.positions_of(body)),
            Points::TrackingPoint => visit(&[x.tracked_pose(body).position]),
        }
    }
}

/// Central potentials that have the same partners.
#[derive(Clone, Debug)]
pub struct PairTerm {
    /// The pairs that the potentials act on.
    pub partners: Partners,
    /// One or more potentials, which add.
    pub potentials: Vec<PairPotential>,
}

impl PairTerm {
    /// One potential between all blobs.
    pub fn between_all_blobs(potential: PairPotential) -> Self {
        Self { partners: Partners::ALL_BLOBS, potentials: vec![potential] }
    }

    /// The largest cut-off, in blob radii.
    pub fn range(&self) -> f64 {
        self.potentials.iter().map(PairPotential::cutoff).fold(0.0, f64::max)
    }

    /// The energy of two points that differ by the vector `separation`.
    #[inline]
    pub(crate) fn energy(&self, separation: Vec3) -> f64 {
        let distance = separation.norm();
        self.potentials.iter().map(|potential| potential.energy(distance)).sum()
    }
}
