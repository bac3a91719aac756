//! What bounds the fluid along each axis.

use multiblob_lie::Vec3;

use crate::Axis;

/// The condition that a wall puts on the fluid. No fluid passes through either kind.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum WallKind {
    /// The fluid is at rest on the wall.
    NoSlip,
    /// The fluid slides along the wall without shear stress.
    Slip,
}

/// What bounds the fluid along one axis. Lengths are in blob radii.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Boundary {
    /// The fluid goes on for ever in both directions.
    Open,
    /// The fluid repeats.
    Periodic {
        /// The distance from a point to its next image.
        period: f64,
    },
    /// One wall, at the coordinate 0, with fluid at every positive coordinate.
    Wall(WallKind),
    /// Two walls, at the coordinates 0 and `width`, with fluid between them.
    Channel {
        /// The distance between the walls.
        width: f64,
        /// The condition on both walls.
        kind: WallKind,
    },
}

impl Boundary {
    /// The distance after which the fluid repeats along this axis, if it does.
    #[inline]
    pub fn period(self) -> Option<f64> {
        match self {
            Self::Periodic { period } => Some(period),
            Self::Open | Self::Wall(_) | Self::Channel { .. } => None,
        }
    }

    /// The distance between the two walls across this axis, if there are two.
    #[inline]
    pub fn width(self) -> Option<f64> {
        match self {
            Self::Channel { width, .. } => Some(width),
            Self::Open | Self::Periodic { .. } | Self::Wall(_) => None,
        }
    }

    /// The period, or the distance between two walls. An axis that is open in either direction has no extent.
    pub fn extent(self) -> Option<f64> {
        self.period().or(self.width())
    }

    /// The condition on the walls across this axis, if there are any.
    pub fn wall_kind(self) -> Option<WallKind> {
        match self {
            Self::Wall(kind) | Self::Channel { kind, .. } => Some(kind),
            Self::Open | Self::Periodic { .. } => None,
        }
    }

    fn scaled(self, factor: f64) -> Self {
        match self {
            Self::Open | Self::Wall(_) => self,
            Self::Periodic { period } => Self::Periodic { period: factor * period },
            Self::Channel { width, kind } => Self::Channel { width: factor * width, kind },
        }
    }
}

/// The [`Boundary`] of each axis. Walls lie across at most one axis, and a box starts at the origin.
///
/// ```
/// use multiblob_geometry::{Axis, Boundaries};
/// use multiblob_lie::Vec3;
///
/// let channel = Boundaries::slip_channel([10.0, 4.0, 12.0]);
/// assert_eq!(channel.wall_axis(), Some(Axis::Y));
/// assert_eq!(channel.clearance(Vec3::new(0.0, 3.0, 0.0)), 1.0);
/// assert_eq!(channel.nearest_image(Vec3::new(9.0, 3.0, 13.0)), Vec3::new(-1.0, 3.0, 1.0));
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Boundaries {
    axes: [Boundary; 3],
    /// The axis that has walls. It follows from `axes`, and is stored since every blob asks for it at every step.
    wall_axis: Option<Axis>,
}

impl Boundaries {
    /// All of space.
    pub fn unbounded() -> Self {
        Self::new([Boundary::Open; 3])
    }

    /// The half space z > 0, above a no-slip wall.
    pub fn above_wall() -> Self {
        Self::new([Boundary::Open, Boundary::Open, Boundary::Wall(WallKind::NoSlip)])
    }

    /// The half space z > 0 above a no-slip wall, which repeats along each of x and y that has a period.
    pub fn periodic_wall(periods: [Option<f64>; 2]) -> Self {
        let [x, y] = periods
            .map(|period| period.map_or(Boundary::Open, |period| Boundary::Periodic { period }));
        Self::new([x, y, Boundary::Wall(WallKind::NoSlip)])
    }

    /// A box with these sides that repeats along every axis.
    pub fn periodic(size: [f64; 3]) -> Self {
        Self::new(size.map(|period| Boundary::Periodic { period }))
    }

    /// A box with these sides that repeats along x and z, and has slip walls at its two ends in y.
    pub fn slip_channel([length, width, depth]: [f64; 3]) -> Self {
        Self::new([
            Boundary::Periodic { period: length },
            Boundary::Channel { width, kind: WallKind::Slip },
            Boundary::Periodic { period: depth },
        ])
    }

    fn new(axes: [Boundary; 3]) -> Self {
        let mut walled =
            Axis::ALL.into_iter().filter(|axis| axes[axis.index()].wall_kind().is_some());
        let wall_axis = walled.next();
        assert!(walled.next().is_none(), "walls lie across at most one axis");
        Self { axes, wall_axis }
    }

    /// A copy with every period and width multiplied by `factor`.
    #[must_use]
    pub fn scaled(&self, factor: f64) -> Self {
        Self::new(self.axes.map(|boundary| boundary.scaled(factor)))
    }

    /// What bounds x, y and z.
    pub fn axes(&self) -> [Boundary; 3] {
        self.axes
    }

    /// What bounds one axis.
    #[inline]
    pub fn along(&self, axis: Axis) -> Boundary {
        self.axes[axis.index()]
    }

    /// The axis that is normal to the walls, if there are any.
    #[inline]
    pub fn wall_axis(&self) -> Option<Axis> {
        self.wall_axis
    }

    /// Whether there is a wall.
    pub fn has_walls(&self) -> bool {
        self.wall_axis.is_some()
    }

    /// The axis that runs from wall to wall and the distance between them, if there are two walls.
    pub fn channel(&self) -> Option<(Axis, f64)> {
        let axis = self.wall_axis?;
        Some((axis, self.along(axis).width()?))
    }

    /// For each wall, the signed distance of `point` from it, and its unit normal into the fluid.
    #[inline]
    pub fn walls(&self, point: Vec3) -> impl Iterator<Item = (f64, Vec3)> + use<> {
        let lower = self.wall_axis.map(|axis| (axis.of(point), axis.direction()));
        let upper = self
            .wall_axis
            .and_then(|axis| Some((self.along(axis).width()? - axis.of(point), -axis.direction())));
        lower.into_iter().chain(upper)
    }

    /// The height of `point` over the wall that passes through the origin, if there is one.
    #[inline]
    pub fn height(&self, point: Vec3) -> Option<f64> {
        self.wall_axis.map(|axis| axis.of(point))
    }

    /// The distance from `point` to the nearest wall. It is negative beyond a wall, and infinite without one.
    #[inline]
    pub fn clearance(&self, point: Vec3) -> f64 {
        self.walls(point).map(|(distance, _)| distance).fold(f64::INFINITY, f64::min)
    }

    /// The sides of the box, if all three axes have an [extent](Boundary::extent).
    ///
    /// `None` does not mean that every axis is open. To learn what bounds one, use [`along`](Self::along).
    pub fn box_size(&self) -> Option<[f64; 3]> {
        let [x, y, z] = self.axes.map(Boundary::extent);
        Some([x?, y?, z?])
    }

    /// For each axis, the distance after which the fluid repeats.
    #[inline]
    pub fn periods(&self) -> [Option<f64>; 3] {
        self.axes.map(Boundary::period)
    }

    /// Whether the fluid repeats along any axis.
    pub fn has_images(&self) -> bool {
        self.periods().iter().any(Option::is_some)
    }

    /// Whether nothing at all bounds some axis.
    pub fn has_open_axis(&self) -> bool {
        self.axes
            .iter()
            .any(|boundary| boundary.extent().is_none() && boundary.wall_kind().is_none())
    }

    /// The axis with the shortest period, and that period.
    pub fn shortest_period(&self) -> Option<(Axis, f64)> {
        Axis::ALL
            .into_iter()
            .filter_map(|axis| Some((axis, self.along(axis).period()?)))
            .min_by(|a, b| a.1.total_cmp(&b.1))
    }

    /// Each component of `vector` over the period of its axis, or 0 along an axis that does not repeat.
    pub fn in_periods(&self, vector: Vec3) -> [f64; 3] {
        let periods = self.periods();
        let components = vector.to_array();
        [0, 1, 2].map(|axis| periods[axis].map_or(0.0, |period| components[axis] / period))
    }

    /// The vector from a point to its `image`, which is a number of periods along each axis that repeats.
    #[inline]
    pub fn image_shift(&self, image: [i32; 3]) -> Vec3 {
        let periods = self.periods();
        [0, 1, 2].map(|axis| periods[axis].unwrap_or(0.0) * f64::from(image[axis])).into()
    }

    /// The shortest vector that differs from `separation` by whole periods.
    #[inline]
    pub fn nearest_image(&self, separation: Vec3) -> Vec3 {
        let mut nearest = separation.to_array();
        for (component, period) in nearest.iter_mut().zip(self.periods()) {
            *component -= period.map_or(0.0, |period| period * (*component / period).round());
        }
        nearest.into()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const POINT: Vec3 = Vec3::new(-7.0, 1.5, 2.5);

    #[test]
    fn walls_face_the_fluid() {
        let walls = |boundaries: Boundaries| boundaries.walls(POINT).collect::<Vec<_>>();
        assert_eq!(walls(Boundaries::unbounded()), []);
        assert_eq!(walls(Boundaries::periodic([3.0, 4.0, 5.0])), []);
        assert_eq!(walls(Boundaries::above_wall()), [(2.5, Vec3::Z)]);
        assert_eq!(
            walls(Boundaries::slip_channel([3.0, 4.0, 5.0])),
            [(1.5, Vec3::Y), (2.5, -Vec3::Y)]
        );
    }

    #[test]
    fn a_periodic_wall_has_images_and_is_no_box() {
        let plane = Boundaries::periodic_wall([Some(3.0), Some(2.0)]);
        assert_eq!(plane.nearest_image(POINT), Vec3::new(-1.0, -0.5, 2.5));
        assert!(plane.has_images() && !plane.has_open_axis() && plane.box_size().is_none());
        let strip = Boundaries::periodic_wall([None, Some(2.0)]);
        assert_eq!(strip.nearest_image(POINT), Vec3::new(-7.0, -0.5, 2.5));
        assert!(strip.has_images() && strip.has_open_axis());
        assert_eq!(strip.clearance(POINT), 2.5);
    }

    #[test]
    fn a_channel_is_a_box_that_does_not_repeat_across_its_walls() {
        let channel = Boundaries::slip_channel([3.0, 1.0, 2.5]).scaled(2.0);
        assert_eq!(channel.box_size(), Some([6.0, 2.0, 5.0]));
        assert_eq!(channel.channel(), Some((Axis::Y, 2.0)));
        assert_eq!(channel.shortest_period(), Some((Axis::Z, 5.0)));
        assert_eq!(channel.nearest_image(POINT), Vec3::new(-1.0, 1.5, -2.5));
        assert_eq!(Boundaries::above_wall().box_size(), None);
    }
}
