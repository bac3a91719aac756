//! The box that viewers see, which is in `f32` and centred on the origin.

/// The factor on a growing box that keeps a body inside after both are rounded to `f32`.
const MARGIN: f64 = 1.001;

/// The box that is written with each frame. Lengths are in the user's units.
pub enum ViewBox {
    /// The domain's own box, by its sides. Positions are moved by half a side to centre it.
    Fixed([f64; 3]),
    /// For an open domain, a box that grows to enclose every frame so far. Positions are not moved.
    Growing {
        /// The distance from the origin to the faces, along each axis.
        half_sides: [f64; 3],
        /// The greatest distance from a body's tracking point to the surface of one of its blobs.
        body_radius: f64,
    },
}

impl ViewBox {
    /// A fixed box if the domain has a `size`, and otherwise a growing one.
    pub fn new(size: Option<[f64; 3]>, body_radius: f64) -> Self {
        size.map_or(Self::Growing { half_sides: [0.0; 3], body_radius }, Self::Fixed)
    }

    /// Restores a growing box to the `sides` that a stored frame has.
    pub fn resume(&mut self, sides: [f32; 3]) {
        if let Self::Growing { half_sides, .. } = self {
            *half_sides = sides.map(|side| 0.5 * f64::from(side));
        }
    }

    /// Enlarges a growing box until it holds bodies at these poses.
    pub fn enclose(&mut self, poses: &[[f64; 7]]) {
        let Self::Growing { half_sides, body_radius } = self else { return };
        for pose in poses {
            for (half_side, coordinate) in half_sides.iter_mut().zip(pose) {
                *half_side = half_side.max(MARGIN * (coordinate.abs() + *body_radius));
            }
        }
    }

    pub fn sides(&self) -> [f32; 3] {
        match self {
            Self::Fixed(size) => size.map(|side| side as f32),
            Self::Growing { half_sides, .. } => {
                half_sides.map(|half_side| (2.0 * half_side) as f32)
            }
        }
    }

    /// A coordinate within the box, and the number of sides by which it was moved there.
    pub fn wrap(&self, axis: usize, coordinate: f64) -> (f32, i32) {
        let Self::Fixed(size) = self else { return (coordinate as f32, 0) };
        let image = (coordinate / size[axis]).floor();
        let half_side = 0.5 * size[axis] as f32;
        let centred = (coordinate - (image + 0.5) * size[axis]) as f32;
        // The upper face belongs to the next image.
        (centred.clamp(-half_side, half_side.next_down()), image as i32)
    }
}
