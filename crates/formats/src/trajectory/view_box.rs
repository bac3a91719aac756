//! The box that viewers see, which is in `f32` and centred on the origin.

/// The factor on a growing side that keeps a body inside after both are rounded to `f32`.
const MARGIN: f64 = 1.001;

/// The box that is written with each frame. Lengths are in the user's units.
pub struct ViewBox {
    sides: [Side; 3],
    /// The greatest distance from a body's tracking point to the surface of one of its blobs.
    body_radius: f64,
}

/// The side of the box along one axis.
#[derive(Clone, Copy)]
enum Side {
    /// The domain's own period or width. Coordinates are moved by half of it, to centre it.
    Fixed(f64),
    /// For an open axis, a side that grows to enclose every frame so far. Coordinates are not moved.
    Growing {
        /// The distance from the origin to each face.
        half: f64,
    },
}

impl ViewBox {
    /// A box with a fixed side along each axis that has an extent, and a growing one along any other.
    pub fn new(extents: [Option<f64>; 3], body_radius: f64) -> Self {
        let sides = extents.map(|extent| extent.map_or(Side::Growing { half: 0.0 }, Side::Fixed));
        Self { sides, body_radius }
    }

    /// Restores the growing sides to the lengths that a frame has `stored`.
    pub fn resume(&mut self, stored: [f32; 3]) {
        for (side, length) in self.sides.iter_mut().zip(stored) {
            if let Side::Growing { half } = side {
                *half = 0.5 * f64::from(length);
            }
        }
    }

    /// Enlarges the growing sides until they hold bodies at these poses.
    ///
    /// GSD takes every axis for periodic. If the domain repeats along some axes, users measure distances to nearest
    /// images. A growing side is then also twice the bodies' spread, so that no false image along it is the nearest.
    pub fn enclose(&mut self, poses: &[[f64; 7]]) {
        let has_fixed_side = self.sides.iter().any(|side| matches!(side, Side::Fixed(_)));
        for (axis, side) in self.sides.iter_mut().enumerate() {
            let Side::Growing { half } = side else { continue };
            let coordinates = || poses.iter().map(|pose| pose[axis]);
            let lowest = coordinates().fold(f64::MAX, f64::min) - self.body_radius;
            let highest = coordinates().fold(f64::MIN, f64::max) + self.body_radius;
            let spread = if has_fixed_side { highest - lowest } else { 0.0 };
            *half = half.max(MARGIN * highest.max(-lowest).max(spread));
        }
    }

    pub fn sides(&self) -> [f32; 3] {
        self.sides.map(|side| match side {
            Side::Fixed(length) => length as f32,
            Side::Growing { half } => (2.0 * half) as f32,
        })
    }

    /// A coordinate within the box, and the number of sides by which it was moved there.
    pub fn wrap(&self, axis: usize, coordinate: f64) -> (f32, i32) {
        let Side::Fixed(length) = self.sides[axis] else { return (coordinate as f32, 0) };
        let image = (coordinate / length).floor();
        let half_side = 0.5 * length as f32;
        let centred = (coordinate - (image + 0.5) * length) as f32;
        // The upper face belongs to the next image.
        (centred.clamp(-half_side, half_side.next_down()), image as i32)
    }
}
