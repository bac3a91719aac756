//! The loads of one [`PairTerm`] on all bodies.

use multiblob_geometry::Boundaries;
use multiblob_lie::Vec3;
use multiblob_ranks::Ranks;
use multiblob_rigid::{BodyVector, Configuration};
use multiblob_simd::VectorPath;

use crate::neighbours::Neighbours;
use crate::partners::{PairTerm, Partners, Points};

/// The owner of the points of all fixed bodies.
const FIXED_OWNER: u32 = u32::MAX;

/// A pair term, with the workspace to sum it.
#[derive(Clone, Debug)]
pub struct PairSum {
    term: PairTerm,
    neighbours: Neighbours,
    /// The points of the partners, body after body. It stays empty if they are all the blobs.
    points: Vec<Vec3>,
    /// A number for each point. Points with one owner do not act on each other.
    owners: Vec<u32>,
}

impl PairSum {
    pub fn new(term: PairTerm, boundaries: &Boundaries) -> Self {
        let neighbours = Neighbours::new(term.range(), boundaries);
        Self { term, neighbours, points: Vec::new(), owners: Vec::new() }
    }

    /// Whether the term acts between all blobs, so that its points are numbered as the blobs are.
    pub fn has_all_blobs(&self) -> bool {
        self.term.partners == Partners::ALL_BLOBS
    }

    /// Finds the force on every point, and returns the energy of all pairs.
    pub fn evaluate(&mut self, path: VectorPath, ranks: &Ranks, x: &Configuration) -> f64 {
        let has_all_blobs = self.has_all_blobs();
        let Self { term, neighbours, points, owners } = self;
        points.clear();
        owners.clear();
        for body in term.partners.bodies(x) {
            term.partners.with_points(x, body, |of_body| {
                owners.extend(std::iter::repeat_n(owner(term.partners, x, body), of_body.len()));
                if !has_all_blobs {
                    points.extend(of_body);
                }
            });
        }
        let points = if has_all_blobs { x.positions() } else { points };
        neighbours.evaluate(&term.potentials, path, ranks, points, owners)
    }

    /// The force on a point in the configuration that was last [evaluated](Self::evaluate), in energy per blob radius.
    #[inline]
    pub fn force_on(&self, point: usize) -> Vec3 {
        self.neighbours.force_on(point)
    }

    /// Adds the forces on each body's points to its load. `x` must be the configuration that was last evaluated.
    pub fn add_loads(&self, x: &Configuration, loads: &mut [BodyVector]) {
        let mut point = 0;
        for body in self.term.partners.bodies(x) {
            let arms = match self.term.partners.points {
                Points::Blobs => x.arms_of(body),
                Points::TrackingPoint => &[x.tracking_arm(body)],
            };
            for &arm in arms {
                loads[body] += BodyVector::force_at(arm, self.force_on(point));
                point += 1;
            }
        }
    }
}

/// The owner of a body's points. Between two different groups it is the group, whose own bodies are no partners.
fn owner(partners: Partners, x: &Configuration, body: usize) -> u32 {
    if x.bodies().shape(body).is_fixed() {
        FIXED_OWNER
    } else if partners.groups.is_some_and(|[first, second]| first != second) {
        x.bodies().group_of(body) as u32
    } else {
        body as u32
    }
}
