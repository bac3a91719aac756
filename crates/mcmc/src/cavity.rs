//! The inside of a hollow shape, such as a shell of blobs that stands for a solid sphere.
//!
//! A point is inside if a probe, which keeps a set distance from every blob centre, cannot come there from far away.
//! We find those points by flooding a grid of voxels from its corner.

use std::collections::VecDeque;

use multiblob_lie::Vec3;
use multiblob_rigid::{BLOB_DIAMETER, Shape};

/// The fewest blobs that can enclose a point.
const FEWEST_BLOBS: usize = 4;
/// The distance that the probe of a shell with gaps keeps, over the spacing of its blobs. The centre of a hole is 0.58
/// spacings from the blobs in a mesh of triangles, and 0.71 in a mesh of squares.
const PROBE_OVER_SPACING: f64 = 0.9;
/// The probe's distance over a voxel's side. A shell is then too thick for the flood to step across.
const VOXELS_PER_PROBE: f64 = 2.0;
/// The most voxels. A shape that would need more gets a larger probe.
const MAX_VOXELS: f64 = 4e6;

/// The points that a shape encloses.
pub struct Cavity {
    /// One map for each probe that could not reach all free space.
    maps: Vec<VoxelMap>,
}

impl Cavity {
    /// The cavity of `shape`, if it has one.
    pub fn of(shape: &Shape) -> Option<Self> {
        let arms = shape.arms();
        if arms.len() < FEWEST_BLOBS {
            return None;
        }
        // One probe is a blob. A shell with gaps would let a blob through, so it gets a larger probe too.
        let wide_probe = PROBE_OVER_SPACING * median_spacing(arms);
        let probes = [Some(BLOB_DIAMETER), (wide_probe > BLOB_DIAMETER).then_some(wide_probe)];
        let maps: Vec<_> =
            probes.into_iter().flatten().filter_map(|probe| VoxelMap::new(arms, probe)).collect();
        (!maps.is_empty()).then_some(Self { maps })
    }

    /// Whether a `point` is inside. It is given from the shape's centroid, in the shape's frame and in blob radii.
    pub fn contains(&self, point: Vec3) -> bool {
        self.maps.iter().any(|map| map.contains(point))
    }
}

/// The median distance from a blob centre to the nearest other, judged by up to 100 or so blobs.
fn median_spacing(arms: &[Vec3]) -> f64 {
    let to_nearest = |&arm: &Vec3| {
        let distances = arms.iter().map(|&other| (arm - other).norm());
        distances.filter(|&distance| distance > 0.0).fold(f64::INFINITY, f64::min)
    };
    let mut spacings: Vec<f64> =
        arms.iter().step_by(arms.len().div_ceil(100)).map(to_nearest).collect();
    spacings.sort_by(f64::total_cmp);
    spacings[spacings.len() / 2]
}

/// What is known of a voxel.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Zone {
    /// Too near a blob for the probe.
    Shell,
    /// Within the probe's reach from far away.
    Outside,
    /// Not reached from far away, at least so far.
    Inside,
}

/// A voxel's number along each axis. The shape's centroid is the centre of the voxel [0, 0, 0].
type Voxel = [i64; 3];

/// The zones of the voxels in a box around a shape.
struct VoxelMap {
    /// The side of a voxel, in blob radii.
    side: f64,
    lowest: Voxel,
    highest: Voxel,
    /// The zone of each voxel, with z varying fastest.
    zones: Vec<Zone>,
}

impl VoxelMap {
    /// The map for a probe that keeps the distance `probe` from the blob centres `arms`, unless it can reach all free
    /// space.
    fn new(arms: &[Vec3], probe: f64) -> Option<Self> {
        let mut map = Self::around(arms, probe / VOXELS_PER_PROBE);
        for &arm in arms {
            map.mark_shell_near(arm);
        }
        let corner = map.index(map.lowest)?;
        map.zones[corner] = Zone::Outside;
        map.spread(VecDeque::from([map.lowest]), Zone::Inside);
        if !map.zones.contains(&Zone::Inside) {
            return None;
        }
        // The inside and the outside grow into the shell at the same pace, and so meet on its middle surface.
        let free = voxels(map.lowest, map.highest).filter(|&voxel| map.zone(voxel) != Zone::Shell);
        map.spread(free.collect(), Zone::Shell);
        Some(map)
    }

    fn contains(&self, point: Vec3) -> bool {
        self.zone(voxel_of(point, self.side)) == Zone::Inside
    }

    /// A box of voxels with at least this `side`, whose outermost layer is free for the probe.
    fn around(arms: &[Vec3], mut side: f64) -> Self {
        let margin = VOXELS_PER_PROBE as i64 + 1;
        loop {
            let along = |axis: usize| arms.iter().map(move |&arm| voxel_of(arm, side)[axis]);
            let lowest = [0, 1, 2].map(|axis| along(axis).fold(0, i64::min) - margin);
            let highest = [0, 1, 2].map(|axis| along(axis).fold(0, i64::max) + margin);
            let count: f64 = (0..3).map(|axis| (highest[axis] - lowest[axis] + 1) as f64).product();
            if count <= MAX_VOXELS {
                return Self { side, lowest, highest, zones: vec![Zone::Inside; count as usize] };
            }
            side *= 1.25;
        }
    }

    /// Marks the voxels whose centres are too near a blob `centre` for the probe.
    fn mark_shell_near(&mut self, centre: Vec3) {
        let probe = VOXELS_PER_PROBE * self.side;
        for voxel in neighbourhood(voxel_of(centre, self.side), VOXELS_PER_PROBE as i64) {
            let position = self.side * Vec3::from(voxel.map(|number| number as f64));
            if let Some(index) = self.index(voxel).filter(|_| (position - centre).norm() < probe) {
                self.zones[index] = Zone::Shell;
            }
        }
    }

    /// Passes the zone of each voxel of the `front` on to its neighbours of the zone `taken`, and so on from those.
    fn spread(&mut self, mut front: VecDeque<Voxel>, taken: Zone) {
        while let Some(voxel) = front.pop_front() {
            let zone = self.zone(voxel);
            for neighbour in neighbourhood(voxel, 1) {
                if let Some(index) =
                    self.index(neighbour).filter(|&index| self.zones[index] == taken)
                {
                    self.zones[index] = zone;
                    front.push_back(neighbour);
                }
            }
        }
    }

    fn zone(&self, voxel: Voxel) -> Zone {
        self.index(voxel).map_or(Zone::Outside, |index| self.zones[index])
    }

    /// The place of a voxel in `zones`, if it is in the box.
    fn index(&self, voxel: Voxel) -> Option<usize> {
        (0..3).try_fold(0, |index, axis| {
            let count = self.highest[axis] - self.lowest[axis] + 1;
            let offset = voxel[axis] - self.lowest[axis];
            (0..count).contains(&offset).then(|| index * count as usize + offset as usize)
        })
    }
}

/// The voxel that holds `point`, on a grid of this `side`.
fn voxel_of(point: Vec3, side: f64) -> Voxel {
    point.to_array().map(|coordinate| (coordinate / side).round() as i64)
}

/// The cube of voxels that are at most `steps` from `middle` along each axis.
fn neighbourhood(middle: Voxel, steps: i64) -> impl Iterator<Item = Voxel> {
    voxels(middle.map(|number| number - steps), middle.map(|number| number + steps))
}

/// The voxels of the box with these two corners.
fn voxels(lowest: Voxel, highest: Voxel) -> impl Iterator<Item = Voxel> {
    let along = move |axis: usize| lowest[axis]..highest[axis] + 1;
    along(0).flat_map(move |x| along(1).flat_map(move |y| along(2).map(move |z| [x, y, z])))
}

#[cfg(test)]
mod tests {
    use multiblob_rigid::BuiltInShape;

    use super::*;

    fn centres(name: &str) -> Vec<Vec3> {
        BuiltInShape::named(name).unwrap().centres()
    }

    fn cavity(centres: &[Vec3]) -> Option<Cavity> {
        Cavity::of(&Shape::new(centres).unwrap())
    }

    #[test]
    fn a_shell_holds_the_points_within_it_however_far_apart_its_blobs_are() {
        for stretch in [0.6, 1.0, 1.5, 3.0] {
            let shell: Vec<_> = centres("sphere-162").iter().map(|&arm| stretch * arm).collect();
            let radius = shell[0].norm();
            let margin = BLOB_DIAMETER * stretch.max(1.0);
            let cavity = cavity(&shell).unwrap();
            for direction in centres("sphere-642").iter().map(|&arm| arm / arm.norm()) {
                assert!(cavity.contains(0.5 * (radius - margin) * direction), "{stretch}");
                assert!(cavity.contains((radius - margin) * direction), "{stretch}");
                assert!(!cavity.contains((radius + margin) * direction), "{stretch}");
            }
        }
    }

    #[test]
    fn open_and_solid_shapes_have_no_cavity() {
        for name in ["blob", "boomerang", "rod", "hedgehog", "sphere-12"] {
            assert!(cavity(&centres(name)).is_none(), "{name}");
        }
        let mut bowl = centres("sphere-642");
        bowl.retain(|centre| centre.z < 8.0);
        assert!(cavity(&bowl).is_none());
    }
}
