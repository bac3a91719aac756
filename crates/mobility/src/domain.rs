use multiblob_lie::Vec3;

/// The region that the fluid fills.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Domain {
    /// All of space.
    Unbounded,
    /// The half space z > 0, above a no-slip wall.
    Wall,
}

impl Domain {
    /// For each wall, the signed distance of `point` from it and its normal into the fluid.
    #[inline]
    pub fn walls(self, point: Vec3) -> impl Iterator<Item = (f64, Vec3)> {
        (self == Self::Wall).then_some((point.z, Vec3::Z)).into_iter()
    }

    /// The distance to the nearest wall: negative beyond it, and infinite if there is none.
    #[inline]
    pub fn clearance(self, point: Vec3) -> f64 {
        self.walls(point).map(|(distance, _)| distance).fold(f64::INFINITY, f64::min)
    }
}
