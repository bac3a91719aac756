//! The points of `[field]`, and the velocity of the fluid there.

use std::f64::consts::SQRT_2;
use std::sync::Arc;

use multiblob_fcm::{FcmPlan, Grid, Usage};
use multiblob_formats::scenario::{self, GriddedBox};
use multiblob_formats::{InputError, memory};
use multiblob_geometry::Boundaries;
use multiblob_lie::Vec3;
use multiblob_mobility::Mobility;
use multiblob_simd::VectorPath;
use multiblob_watch::{Watch, Work};
use rayon::prelude::*;

use crate::Suspension;
use crate::bodies::STATE_BYTES_PER_BLOB;
use crate::domain::MobilityKind;
use crate::oversize::Blame;

/// The points that one product on a grid serves.
const POINTS_PER_PRODUCT: usize = 1 << 19;
/// The bytes for each point: its position, and its velocity in internal units and in the scenario's.
const BYTES_PER_POINT: f64 = 72.0;

/// A regular lattice of points in the fluid. Its lengths are in the scenario's units.
pub struct Probes {
    /// The first point.
    pub origin: [f64; 3],
    /// The distance from one point to the next along each axis.
    pub spacing: [f64; 3],
    /// The number of points along each axis.
    pub counts: [usize; 3],
    /// The last point, which rounding must not carry a point past.
    far_corner: [f64; 3],
    suspension: Arc<Suspension>,
}

impl Probes {
    pub(crate) fn new(
        given: &scenario::Field,
        suspension: &Arc<Suspension>,
    ) -> Result<Self, InputError> {
        let place = &given.region.place;
        for corner in given.region.value {
            if suspension.boundaries().clearance(suspension.units.checked_point_in(corner, place)?)
                < 0.0
            {
                return Err(place.error(
                    "this reaches beyond a wall, where there is no fluid; end it at the wall",
                ));
            }
        }
        let bytes = BYTES_PER_POINT * given.points.value.iter().product::<u64>() as f64;
        memory::check(&given.points.place, bytes, "give fewer points")?;

        let [origin, far_corner] = given.region.value;
        let counts = given.points.value.map(|count| count as usize);
        let spacing = [0, 1, 2]
            .map(|axis| (far_corner[axis] - origin[axis]) / (counts[axis] - 1).max(1) as f64);
        Ok(Self { origin, spacing, counts, far_corner, suspension: suspension.clone() })
    }

    /// The fluid's velocity at each point, in the scenario's units, with x varying fastest and z slowest.
    ///
    /// It is the background flow, plus the flow that `forces` on the blobs at `positions` drive. Those are in
    /// internal units.
    pub fn velocities(
        &self,
        positions: &[Vec3],
        forces: &[Vec3],
        watch: &Watch,
    ) -> Result<Vec<[f64; 3]>, InputError> {
        let Suspension { units, domain, flow, .. } = &*self.suspension;
        let points: Vec<Vec3> =
            (0..self.counts.iter().product()).map(|index| self.point(index)).collect();
        watch.expect(Work::FieldPoint, points.len() as u64);
        let driven: Vec<Vec3> = match &domain.mobility {
            MobilityKind::Rpy(tensor) => points
                .par_iter()
                .map(|&point| multiblob_rpy::flow_at(point, positions, forces, *tensor))
                .inspect(|_| watch.count(Work::FieldPoint, 1))
                .collect(),
            MobilityKind::Fcm(settings) => {
                flow_on_grid(&domain.boundaries, settings, positions, forces, &points, watch)?
            }
        };
        let speed_unit = units.length / units.time;
        Ok(driven
            .into_iter()
            .zip(&points)
            .map(|(driven, &point)| (speed_unit * (driven + flow.at(point))).to_array())
            .collect())
    }

    /// The point of this number, in blob radii.
    fn point(&self, index: usize) -> Vec3 {
        let [nx, ny, _] = self.counts;
        let steps = [index % nx, index / nx % ny, index / (nx * ny)];
        let coordinate = |axis: usize| {
            (self.origin[axis] + steps[axis] as f64 * self.spacing[axis]).min(self.far_corner[axis])
        };
        self.suspension.units.point_in([0, 1, 2].map(coordinate))
    }
}

/// The flow that blobs drive at `points`, by the force-coupling method.
///
/// A blob's Gaussian is the convolution of two that are narrower by √2. So spreading with it, and then reading a
/// point, is a product between blobs of radius 1/√2, or between blobs of radius 1 in a box that is larger by √2.
fn flow_on_grid(
    boundaries: &Boundaries,
    settings: &GriddedBox,
    positions: &[Vec3],
    forces: &[Vec3],
    points: &[Vec3],
    watch: &Watch,
) -> Result<Vec<Vec3>, InputError> {
    let larger_box = boundaries.scaled(SQRT_2);
    let grid = Grid::new(larger_box, settings.tolerance, None, None)
        .map_err(|error| settings.size.place.error(error.to_string()))?;
    let plan = FcmPlan::new(grid, VectorPath::best());
    let blobs = positions.len() + points.len().min(POINTS_PER_PRODUCT);
    let grid_bytes = plan.node_bytes(Usage::default()) + plan.blob_bytes(blobs, Usage::default());
    let blob_bytes = STATE_BYTES_PER_BLOB * positions.len() as f64;
    let mut blame = Blame::automatic_grid(grid, grid_bytes, larger_box, settings);
    blame.remedy.insert_str(0, "a field needs a finer grid than a run, and ");
    blame.check(grid_bytes + blob_bytes)?;

    let mut mobility = plan.build();
    let mut driven = Vec::new();
    for batch in points.chunks(POINTS_PER_PRODUCT) {
        // The points join the blobs, and feel no force.
        let all_positions: Vec<_> =
            positions.iter().chain(batch).map(|&point| SQRT_2 * point).collect();
        let mut all_forces = forces.to_vec();
        all_forces.resize(all_positions.len(), Vec3::ZERO);
        let mut velocities = vec![Vec3::ZERO; all_positions.len()];
        mobility.at(&all_positions).apply(&all_forces, &mut velocities);
        driven.extend(velocities[positions.len()..].iter().map(|&velocity| SQRT_2 * velocity));
        watch.count(Work::FieldPoint, batch.len() as u64);
    }
    Ok(driven)
}
