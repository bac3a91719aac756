//! The space in which g(r) measures distances. It has the axes along which the points have a mean density.

use multiblob_geometry::{Axis, Boundaries};
use multiblob_lie::Vec3;

/// The axes that have a period or two walls. Distances leave out any other axis.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PairSpace {
    /// All three axes.
    Box,
    /// The two axes along a wall that repeats along both.
    Plane,
    /// The only axis that repeats.
    Line(Axis),
}

impl PairSpace {
    /// The space of these boundaries. There is none if no axis repeats.
    pub fn of(boundaries: &Boundaries) -> Option<Self> {
        let (axis, _) = boundaries.shortest_period()?;
        Some(if boundaries.box_size().is_some() {
            Self::Box
        } else if boundaries.periods().iter().flatten().count() == 2 {
            Self::Plane
        } else {
            Self::Line(axis)
        })
    }

    /// The side of the cube, the square or the interval that each of this many `points` has to itself.
    pub fn mean_spacing(self, boundaries: &Boundaries, points: usize) -> f64 {
        let extents = boundaries.axes().into_iter().filter_map(|boundary| boundary.extent());
        let share = extents.product::<f64>() / points as f64;
        match self {
            Self::Box => share.cbrt(),
            Self::Plane => share.sqrt(),
            Self::Line(_) => share,
        }
    }
}

/// `position`, with zero for its coordinate along each axis that is not of the boundaries' [`PairSpace`].
pub fn projected(position: Vec3, boundaries: &Boundaries) -> Vec3 {
    Axis::ALL.map(|axis| boundaries.along(axis).extent().map_or(0.0, |_| axis.of(position))).into()
}
