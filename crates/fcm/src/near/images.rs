//! The periodic and mirror images of a blob that lie within a cut-off of the box.
//!
//! Each is a point of its own. So a sum over neighbouring points needs no knowledge of the boundaries, even if the box is
//! shorter than the cut-off.

use multiblob_lie::Vec3;

use crate::grid::Grid;

/// The blob that a point stands for, and how.
#[derive(Clone, Copy, Default)]
pub struct Origin {
    pub blob: u32,
    pub kind: Kind,
}

/// What a point is to its blob.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Kind {
    /// The blob's place in the box. No other kind of point has a velocity.
    Home,
    /// A periodic image.
    Shifted,
    /// A reflection in a wall, or a periodic image of one.
    Mirrored,
    /// A point that only fills a register, and has no force.
    #[default]
    Spare,
}

impl Origin {
    /// The point's force or displacement, from those of all blobs.
    #[inline(always)]
    pub fn vector(self, of_blobs: &[Vec3]) -> Vec3 {
        self.turned(of_blobs[self.blob as usize])
    }

    /// The point's force or displacement, if its blob has this one.
    #[inline(always)]
    pub fn turned(self, vector: Vec3) -> Vec3 {
        // For each kind, the factors along the walls and across them. A branch would be mispredicted.
        const FACTORS: &[[f64; 2]; 4] = &[[1.0, 1.0], [1.0, 1.0], [1.0, -1.0], [0.0, 0.0]];
        let [along, across] = FACTORS[self.kind as usize];
        Vec3::new(along * vector.x, across * vector.y, along * vector.z)
    }
}

/// Calls `visit` with a blob's place in the box, and with each of its images within `cutoff` of the box.
#[inline(always)]
pub fn for_each_point(
    grid: Grid,
    cutoff: f64,
    blob: u32,
    position: Vec3,
    mut visit: impl FnMut(Origin, [f64; 3]),
) {
    let mut home = position.to_array();
    for (axis, coordinate) in home.iter_mut().enumerate() {
        let is_walled = grid.is_channel && axis == 1;
        if !is_walled && !(0.0..grid.size[axis]).contains(coordinate) {
            *coordinate = coordinate.rem_euclid(grid.size[axis]);
        }
    }
    visit(Origin { blob, kind: Kind::Home }, home);
    if (0..3).all(|axis| (cutoff..grid.size[axis] - cutoff).contains(&home[axis])) {
        return;
    }

    // The copies of a coordinate that are within the cut-off of the box, each with its number of periods from home.
    let copies = |axis: usize, coordinate: f64| {
        let period = grid.period(axis);
        let first = -(((coordinate + cutoff) / period).floor() as i32);
        (first..)
            .map(move |periods| (periods, coordinate + f64::from(periods) * period))
            .take_while(move |&(_, copy)| copy < grid.size[axis] + cutoff)
    };
    for is_mirrored in [false, true].into_iter().take(1 + usize::from(grid.is_channel)) {
        let kind = if is_mirrored { Kind::Mirrored } else { Kind::Shifted };
        for (j, y) in copies(1, if is_mirrored { -home[1] } else { home[1] }) {
            for (i, x) in copies(0, home[0]) {
                for (k, z) in copies(2, home[2]) {
                    if is_mirrored || [i, j, k] != [0; 3] {
                        visit(Origin { blob, kind }, [x, y, z]);
                    }
                }
            }
        }
    }
}
