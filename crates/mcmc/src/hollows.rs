//! Which bodies are hollow, and which hollow body another lies in.

use std::collections::HashMap;
use std::sync::Arc;

use multiblob_geometry::{Boundaries, CellList};
use multiblob_lie::{Pose, UnitQuaternion, Vec3};
use multiblob_rigid::{BLOB_DIAMETER, Bodies, Shape};

use crate::cavity::Cavity;

/// The cavities of the shapes that are larger than some other shape.
pub struct Hollows<'a> {
    bodies: &'a Bodies,
    /// For each group, the cavity of its shape.
    cavities: Vec<Option<Arc<Cavity>>>,
    /// For each group, the diameter of its shape, in blob radii.
    diameters: Vec<f64>,
}

/// A group of hollow bodies, and a group whose bodies would fit inside them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Nesting {
    /// The number of the hollow group.
    pub host: usize,
    /// The number of the smaller group.
    pub guest: usize,
}

/// The first hollow group with room for a free body of another group, and that other group.
pub fn possible_nesting(bodies: &Bodies) -> Option<Nesting> {
    let hollows = Hollows::of(bodies)?;
    let diameters = &hollows.diameters;
    let free_groups = bodies.groups().enumerate().filter(|(_, (shape, _))| !shape.is_fixed());
    let (guest, _) =
        free_groups.min_by(|(a, _), (b, _)| diameters[*a].total_cmp(&diameters[*b]))?;
    // The shell takes a blob's diameter from each side.
    let has_room = |&host: &usize| {
        hollows.cavities[host].is_some() && diameters[guest] < diameters[host] - 2.0 * BLOB_DIAMETER
    };
    (0..diameters.len()).find(has_room).map(|host| Nesting { host, guest })
}

impl<'a> Hollows<'a> {
    /// The cavities among `bodies`. It is `None` if no body could lie in another, as when all have one shape.
    pub fn of(bodies: &'a Bodies) -> Option<Self> {
        let diameters: Vec<f64> = bodies.groups().map(|(shape, _)| shape.diameter()).collect();
        let smallest = diameters.iter().copied().fold(f64::INFINITY, f64::min);
        // A cavity takes milliseconds to map, and thousands of groups may have one shape.
        let mut known = HashMap::new();
        let mut cavity_of = |shape: &Shape| {
            let arms = shape.arms().iter().map(|arm| arm.to_array().map(f64::to_bits));
            let entry = known.entry(arms.collect::<Vec<_>>());
            entry.or_insert_with(|| Cavity::of(shape).map(Arc::new)).clone()
        };
        let cavities: Vec<_> = bodies
            .groups()
            .zip(&diameters)
            .map(|((shape, _), &diameter)| (diameter > smallest).then(|| cavity_of(shape))?)
            .collect();
        cavities.iter().any(Option::is_some).then_some(Self { bodies, cavities, diameters })
    }

    /// The hollow bodies for whose tracking point `pose_of` gives a pose, at those poses.
    pub fn at(
        &self,
        pose_of: impl Fn(usize) -> Option<Pose>,
        boundaries: &Boundaries,
    ) -> Hosts<'_> {
        let hollow_groups = || {
            let groups = self.bodies.groups().zip(&self.cavities);
            groups.filter_map(|(group, cavity)| cavity.as_ref().map(|_| group))
        };
        let arms = hollow_groups().flat_map(|(shape, _)| shape.arms());
        let longest_arm = arms.map(|arm| arm.norm()).fold(BLOB_DIAMETER, f64::max);
        let mut centroids = CellList::new(longest_arm, boundaries);
        let mut orientations = HashMap::new();
        for (shape, members) in hollow_groups() {
            for body in members {
                let Some(tracked) = pose_of(body) else { continue };
                centroids.insert(body, &[shape.centroid_pose(tracked).position]);
                orientations.insert(body, tracked.orientation);
            }
        }
        Hosts { hollows: self, orientations, centroids }
    }
}

/// Hollow bodies at given poses.
pub struct Hosts<'a> {
    hollows: &'a Hollows<'a>,
    /// The orientation of each hollow body, by its number.
    orientations: HashMap<usize, UnitQuaternion>,
    /// The centroids of the hollow bodies.
    centroids: CellList,
}

impl Hosts<'_> {
    pub fn is_empty(&self) -> bool {
        self.orientations.is_empty()
    }

    /// Calls `visit` with each hollow body that is larger than the body `guest`, and encloses `point`.
    pub fn for_each_around(&self, guest: usize, point: Vec3, mut visit: impl FnMut(usize)) {
        let Hollows { bodies, cavities, diameters } = self.hollows;
        let guest_diameter = diameters[bodies.group_of(guest)];
        self.centroids.for_each_near(guest, point, |host, from_centroid| {
            let group = bodies.group_of(host);
            let in_body_frame = self.orientations[&host].inverse().rotate(from_centroid);
            let is_inside = |cavity: &Arc<Cavity>| cavity.contains(in_body_frame);
            if diameters[group] > guest_diameter && cavities[group].as_ref().is_some_and(is_inside)
            {
                visit(host);
            }
        });
    }
}
