//! The shapes of Westwood, Delmotte and Keaveny (2022), and icosahedral sphere shells.

use std::collections::HashMap;

use multiblob_lie::Vec3;

use crate::shape::BLOB_DIAMETER;

/// A shape that a scenario can ask for by name.
#[derive(Clone, Copy, Debug)]
pub struct BuiltInShape {
    name: &'static str,
    axis: Vec3,
    centres: fn() -> Vec<Vec3>,
}

const SHAPES: &[BuiltInShape] = &[
    BuiltInShape { name: "blob", axis: Vec3::Z, centres: || vec![Vec3::ZERO] },
    BuiltInShape { name: "boomerang", axis: Vec3::Z, centres: boomerang },
    BuiltInShape { name: "rod", axis: Vec3::X, centres: rod },
    BuiltInShape { name: "hedgehog", axis: Vec3::X, centres: hedgehog },
    BuiltInShape { name: "sphere-12", axis: Vec3::Z, centres: || shell(0) },
    BuiltInShape { name: "sphere-42", axis: Vec3::Z, centres: || shell(1) },
    BuiltInShape { name: "sphere-162", axis: Vec3::Z, centres: || shell(2) },
    BuiltInShape { name: "sphere-642", axis: Vec3::Z, centres: || shell(3) },
];

impl BuiltInShape {
    /// Every shape's name.
    pub fn names() -> impl Iterator<Item = &'static str> + Clone {
        SHAPES.iter().map(|shape| shape.name)
    }

    /// The shape of this name.
    pub fn named(name: &str) -> Option<Self> {
        SHAPES.iter().copied().find(|shape| shape.name == name)
    }

    /// The unit vector in the body's frame whose orientation the analysis follows, such as a rod's long axis.
    pub fn axis(self) -> Vec3 {
        self.axis
    }

    /// The blob centres, in blob radii.
    pub fn centres(self) -> Vec<Vec3> {
        (self.centres)()
    }
}

/// 15 blobs in two arms at a right angle, along x and y, with the origin at the elbow.
fn boomerang() -> Vec<Vec3> {
    star(&[Vec3::X, Vec3::Y], &[1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0])
}

/// 19 touching blobs in three rods that cross at the origin, along x, y and z.
fn hedgehog() -> Vec<Vec3> {
    star(&[Vec3::X, Vec3::Y, Vec3::Z], &[-6.0, -4.0, -2.0, 2.0, 4.0, 6.0])
}

/// A blob at the origin, and one at each of the `distances` along each of the `axes`.
fn star(axes: &[Vec3], distances: &[f64]) -> Vec<Vec3> {
    let arms = axes.iter().flat_map(|&axis| distances.iter().map(move |&distance| distance * axis));
    [Vec3::ZERO].into_iter().chain(arms).collect()
}

/// 22 blobs in 11 touching pairs along x. The pairs lie along y and along z in turn.
fn rod() -> Vec<Vec3> {
    let pair = |p: i32| {
        let middle = std::f64::consts::SQRT_2 * f64::from(p - 5) * Vec3::X;
        let across = if p % 2 == 0 { Vec3::Y } else { Vec3::Z };
        [middle + across, middle - across]
    };
    (0..=10).flat_map(pair).collect()
}

/// An icosahedron whose edges are halved `subdivisions` times, scaled so that the nearest blobs touch.
fn shell(subdivisions: usize) -> Vec<Vec3> {
    let (mut points, mut faces) = icosahedron();
    for _ in 0..subdivisions {
        let mut midpoints = HashMap::new();
        let mut midpoint = |a: usize, b: usize| {
            *midpoints.entry((a.min(b), a.max(b))).or_insert_with(|| {
                let sum = points[a] + points[b];
                points.push(sum / sum.norm());
                points.len() - 1
            })
        };
        let split = |[a, b, c]: [usize; 3]| {
            let ab = midpoint(a, b);
            let bc = midpoint(b, c);
            let ca = midpoint(c, a);
            [[a, ab, ca], [b, bc, ab], [c, ca, bc], [ab, bc, ca]]
        };
        faces = faces.into_iter().flat_map(split).collect();
    }
    let edges = faces.iter().flat_map(|&[a, b, c]| [(a, b), (b, c), (c, a)]);
    let shortest = edges.map(|(a, b)| (points[a] - points[b]).norm()).fold(f64::INFINITY, f64::min);
    points.into_iter().map(|point| (BLOB_DIAMETER / shortest) * point).collect()
}

/// The 12 vertices of an icosahedron on the unit sphere, and its 20 faces as the numbers of their vertices.
fn icosahedron() -> (Vec<Vec3>, Vec<[usize; 3]>) {
    let golden = 0.5 * (1.0 + 5.0_f64.sqrt());
    let points: Vec<Vec3> = [(1.0, golden), (1.0, -golden), (-1.0, golden), (-1.0, -golden)]
        .into_iter()
        .flat_map(|(s, t)| [Vec3::new(0.0, s, t), Vec3::new(s, t, 0.0), Vec3::new(t, 0.0, s)])
        .map(|point| point / point.norm())
        .collect();
    let adjacent = |a: usize, b: usize| points[a].dot(points[b]) > 0.0;
    let faces = (0..12)
        .flat_map(|a| (0..a).flat_map(move |b| (0..b).map(move |c| [a, b, c])))
        .filter(|&[a, b, c]| adjacent(a, b) && adjacent(b, c) && adjacent(c, a))
        .collect();
    (points, faces)
}
