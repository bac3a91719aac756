//! The near part: M less its far part, summed over the pairs within the cut-off.

mod clusters;
mod fit;
mod short_range;
mod tiles;

use multiblob_lie::Vec3;
use multiblob_mobility::{Part, Precision};
use multiblob_ranks::Ranks;
use multiblob_rpy::Tensor;
use multiblob_simd::{Real, VectorPath};
use multiblob_watch::Watch;
use rayon::prelude::*;

use self::clusters::{CLUSTER, Clusters, Lines, TASK_CLUSTERS};
use self::short_range::ShortRange;
use self::tiles::PairSum;
use crate::grid_shape::GridShape;
use crate::layout::{Layout, Level, PlacedGrid};

/// The near part at the positions that were last bound.
pub struct Near {
    tensor: Tensor,
    path: VectorPath,
    ranks: Ranks,
    watch: Watch,
    /// The grid whose far part this completes. Without one there is no near part.
    grid: Option<PlacedGrid>,
    clusters: Clusters,
    double: Storage<f64>,
    single: Storage<f32>,
}

/// What products need in the precision `T`, with one entry for each cluster.
#[derive(Default)]
struct Storage<T: Real> {
    /// For each [`Level`], the grid of its last product, and the tensor that completes it.
    tensors: [Option<(GridShape, ShortRange<T>)>; 2],
    /// The centres of the blobs rounded to `T`, and their rounding errors. It is empty until a product needs it.
    points: Vec<[Lines<T>; 2]>,
    /// Each blob's force times its weight.
    forces: Vec<Lines<T>>,
    /// Each blob's velocity, before it is multiplied by the blob's weight.
    velocities: Vec<Lines<T>>,
}

impl Near {
    pub fn new(tensor: Tensor, path: VectorPath, ranks: Ranks, watch: Watch) -> Self {
        Self {
            tensor,
            path,
            ranks,
            watch,
            grid: None,
            clusters: Clusters::default(),
            double: Storage::default(),
            single: Storage::default(),
        }
    }

    pub fn bind(&mut self, positions: &[Vec3], layout: &Layout) {
        self.grid = layout.grid;
        self.forget_points();
        if self.grid.is_some() {
            self.clusters.sort(self.tensor, positions, layout.bulk());
        }
    }

    /// Binds `positions` close to those last given to [`bind`](Self::bind), and keeps the clusters.
    pub fn follow(&mut self, positions: &[Vec3]) {
        self.forget_points();
        if self.grid.is_some() {
            self.clusters.follow(self.tensor, positions);
        }
    }

    fn forget_points(&mut self) {
        self.double.points.clear();
        self.single.points.clear();
    }

    fn add(&mut self, level: Level, precision: Precision, forces: &[Vec3], total: &mut [Vec3]) {
        match precision {
            Precision::Double => {
                let mut storage = std::mem::take(&mut self.double);
                self.add_with(level, &mut storage, forces, total);
                self.double = storage;
            }
            Precision::Mixed => {
                let mut storage = std::mem::take(&mut self.single);
                self.add_with(level, &mut storage, forces, total);
                self.single = storage;
            }
        }
    }

    fn add_with<T: Real>(
        &self,
        level: Level,
        storage: &mut Storage<T>,
        forces: &[Vec3],
        total: &mut [Vec3],
    ) {
        let Some(grid) = &self.grid else { return };
        let shape = grid.shape_of(level);
        let tensor = &mut storage.tensors[level as usize];
        tensor.take_if(|(earlier, _)| earlier != shape);
        let (_, tensor) = tensor.get_or_insert_with(|| (*shape, ShortRange::new(shape)));

        let clusters = &self.clusters;
        if storage.points.is_empty() {
            let centres = clusters.centres.par_iter().with_min_len(TASK_CLUSTERS);
            storage.points.par_extend(centres.map(|centres| centres.rounded([0.0; 2])));
        }
        clusters.pack(forces, &mut storage.forces);
        storage.velocities.clear();
        storage.velocities.resize(storage.forces.len(), Lines::default());

        let sum = PairSum {
            tensor,
            has_wall: self.tensor.has_wall(),
            periods: self.tensor.periods(),
            cutoff: shape.cutoff,
            clusters,
            points: &storage.points,
            forces: &storage.forces,
            path: self.path,
            ranks: &self.ranks,
            watch: &self.watch,
        };
        sum.add_to(&mut storage.velocities);

        let blobs = total.par_iter_mut().zip(&clusters.places);
        blobs.with_min_len(TASK_CLUSTERS * CLUSTER).for_each(|(total, place)| {
            if let Some(place) = place.map(|place| place as usize) {
                let velocity = storage.velocities[place / CLUSTER].get(place % CLUSTER);
                *total += clusters.weights[place] * velocity;
            }
        });
    }
}

impl Part for Near {
    fn add_product(&mut self, precision: Precision, forces: &[Vec3], velocities: &mut [Vec3]) {
        self.add(Level::Fine, precision, forces, velocities);
    }

    fn add_coarse_product(
        &mut self,
        precision: Precision,
        forces: &[Vec3],
        velocities: &mut [Vec3],
    ) {
        self.add(Level::Coarse, precision, forces, velocities);
    }
}
