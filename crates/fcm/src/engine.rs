//! The passes of a product or a thermal flow, in one precision.

use multiblob_fourier::Float;
use multiblob_lie::Vec3;
use multiblob_ranks::Ranks;
use multiblob_simd::{Aligned, VectorPath};

use crate::clock::{Clock, Stage};
use crate::grid::Grid;
use crate::line_solve::{LineSolver, SolveSheet, Source};
use crate::modes::{Modes, Receive};
use crate::plane::Layout;
use crate::plane_transform::{Forward, Inverse, PlaneTransform};
use crate::sorting::Sorting;
use crate::stencils::{Stencils, row_length};
use crate::threads::fill;
use crate::transfer::{Average, Spread};
use crate::workers::{Worker, Workers};

/// The plans and the memory of a grid in one precision. Each large part is allocated when it is first used.
pub struct Engine<T: Float> {
    grid: Grid,
    /// The instructions that spread and average.
    path: VectorPath,
    /// The instructions that transpose and multiply the modes.
    tile_path: VectorPath,
    ranks: Ranks,
    stencils: Stencils<T>,
    /// Whether `stencils` has the weights of the present positions.
    has_weights: bool,
    transform: PlaneTransform<T>,
    solver: LineSolver<T>,
    modes: Modes<T>,
    workers: Workers<T>,
    /// The velocity of each blob, in sorted order.
    sorted: Vec<[T; 3]>,
    /// In spreading, the blobs' profiles. In averaging, each plane's share for each blob that touches it.
    scratch: Aligned<T>,
}

/// The blobs of a pass.
#[derive(Clone, Copy)]
pub struct Blobs<'a> {
    pub sorting: &'a Sorting,
    /// The centres, in blob radii.
    pub positions: &'a [Vec3],
}

impl<T: Float> Engine<T> {
    pub fn new(grid: Grid, path: VectorPath, ranks: Ranks) -> Self {
        let tile_path = path_for_tiles::<T>(grid, path);
        Self {
            grid,
            path,
            tile_path,
            stencils: Stencils::new(grid),
            has_weights: false,
            transform: PlaneTransform::new(grid, path, tile_path.complex_lanes::<T>()),
            solver: LineSolver::new(grid, path),
            modes: Modes::new(grid, ranks.clone()),
            ranks,
            workers: Workers::default(),
            sorted: Vec::new(),
            scratch: Aligned::default(),
        }
    }

    /// The wall-clock time of all passes so far.
    pub fn clock(&self) -> &Clock {
        &self.workers.clock
    }

    /// Notes that the blobs have moved, so that the next pass finds their weights again.
    pub fn forget_weights(&mut self) {
        self.has_weights = false;
    }

    /// Frees the modes and all that is held for each blob. The next pass allocates them again.
    pub fn free_memory(&mut self) {
        self.forget_weights();
        self.stencils = Stencils::new(self.grid);
        self.modes = Modes::new(self.grid, self.ranks.clone());
        self.sorted = Vec::new();
        self.scratch = Aligned::default();
    }

    /// Overwrites `velocities` with this rank's share of the grid's part of M, times `forces`.
    pub fn apply(&mut self, blobs: Blobs, forces: &[Vec3], velocities: &mut [Vec3]) {
        self.spread_and_transform(blobs, forces);
        self.solve(Source::Forces);
        self.invert_and_average(blobs, velocities);
    }

    fn allocate_workers(&mut self) {
        let threads = if self.grid.is_threaded() { rayon::current_num_threads() } else { 1 };
        self.workers.resize(threads, || Worker {
            plane: Aligned::zeros(Layout::of(self.grid).len()),
            for_planes: self.transform.workspace(),
            for_lines: self.solver.workspace(),
        });
    }

    /// Finds the blobs' weights on their nodes, unless they are up to date.
    fn update_weights(&mut self, Blobs { sorting, positions }: Blobs) {
        if self.has_weights {
            return;
        }
        self.has_weights = true;
        self.allocate_workers();
        self.workers.clock.time(Stage::Spreading, || {
            self.stencils.find_weights(self.path, sorting, positions);
        });
        self.sorted.resize(sorting.order.len(), Default::default());
        // A blob has a share in each of its planes, and those take no more room than its profile.
        let row = row_length(self.grid.stencil, self.path.lanes::<T>());
        let blobs = sorting.order.len();
        if self.scratch.len() < row * blobs {
            // The blobs that touch a rank's planes change in number, so leave room for an eighth more.
            self.scratch.ensure_length(row * positions.len().min(blobs + blobs / 8));
        }
    }

    /// The first pass: leaves twice the plane transforms of the spread forces in the modes.
    fn spread_and_transform(&mut self, blobs: Blobs, forces: &[Vec3]) {
        assert_eq!(forces.len(), blobs.positions.len(), "one force per blob");
        self.update_weights(blobs);
        self.modes.allocate();
        let Self { path, tile_path, ref stencils, ref transform, .. } = *self;
        let sorting = blobs.sorting;
        self.workers.clock.time(Stage::Spreading, || {
            stencils.write_profiles(path, sorting, forces, &mut self.scratch);
        });
        let profiles = &self.scratch[..];
        self.workers.run_pass(self.modes.planes(), |worker, stopwatch, (index, modes)| {
            let Worker { plane, for_planes: workspace, .. } = worker;
            stopwatch.time(Stage::Spreading, || {
                path.run(Spread { sorting, stencils, profiles, index, plane });
            });
            stopwatch.time(Stage::Transforms, || {
                tile_path.run_complex(Forward { transform, workspace, plane, modes });
            });
        });
        self.exchange(Receive::Sheets);
    }

    /// The second pass: leaves the plane transforms of a flow in the modes.
    pub fn solve(&mut self, source: Source) {
        self.allocate_workers();
        self.modes.allocate();
        let Self { tile_path, ref solver, .. } = *self;
        self.workers.run_pass(self.modes.sheets(), |worker, stopwatch, (z_mode, sheet)| {
            let workspace = &mut worker.for_lines;
            stopwatch.time(Stage::Transforms, || {
                tile_path.run_complex(SolveSheet { solver, workspace, source, z_mode, sheet });
            });
        });
        self.exchange(Receive::Planes);
    }

    fn exchange(&mut self, receive: Receive) {
        if self.ranks.count() > 1 {
            self.workers.clock.time(Stage::Transforms, || self.modes.exchange(receive));
        }
    }

    /// The third pass: overwrites `velocities` with each blob's average of the flow in the modes.
    pub fn invert_and_average(&mut self, blobs: Blobs, velocities: &mut [Vec3]) {
        self.update_weights(blobs);
        let Self { path, tile_path, ref stencils, ref transform, .. } = *self;
        let sorting = blobs.sorting;
        let pieces = self.modes.planes().zip(sorting.split_shares(self.scratch.as_chunks_mut().0));
        self.workers.run_pass(pieces, |worker, stopwatch, ((index, modes), shares)| {
            let Worker { plane, for_planes: workspace, .. } = worker;
            stopwatch.time(Stage::Transforms, || {
                tile_path.run_complex(Inverse { transform, workspace, modes, plane });
            });
            stopwatch.time(Stage::Averaging, || {
                path.run(Average { sorting, stencils, index, plane, shares });
            });
        });
        self.sum_shares(sorting, velocities);
    }

    /// Overwrites `flow` with this rank's planes of the flow in the modes.
    pub fn invert_into(&mut self, flow: &mut [T]) {
        let Self { grid, tile_path, ref transform, .. } = *self;
        let pieces = self.modes.planes().zip(flow.chunks_exact_mut(Layout::of(grid).len()));
        self.workers.run_pass(pieces, |worker, stopwatch, ((_, modes), kept)| {
            let Worker { plane, for_planes: workspace, .. } = worker;
            stopwatch.time(Stage::Transforms, || {
                tile_path.run_complex(Inverse { transform, workspace, modes, plane });
                kept.copy_from_slice(plane);
            });
        });
    }

    /// Overwrites `velocities` with each blob's average of a flow that [`invert_into`](Self::invert_into) wrote,
    /// in any precision.
    pub fn average<U: Float>(&mut self, blobs: Blobs, flow: &[U], velocities: &mut [Vec3]) {
        self.update_weights(blobs);
        let Self { grid, path, ref stencils, .. } = *self;
        let sorting = blobs.sorting;
        let slab = self.ranks.own_part(grid.nodes[0]);
        let planes = slab.zip(flow.chunks_exact(Layout::of(grid).len()));
        let pieces = planes.zip(sorting.split_shares(self.scratch.as_chunks_mut().0));
        self.workers.run_pass(pieces, |worker, stopwatch, ((index, kept), shares)| {
            stopwatch.time(Stage::Averaging, || {
                // Reading the plane in order also brings it into the cache far sooner than the blobs would.
                let plane = &mut worker.plane[..];
                for (node, kept) in plane.iter_mut().zip(kept) {
                    *node = T::of(kept.widened());
                }
                path.run(Average { sorting, stencils, index, plane, shares });
            });
        });
        self.sum_shares(sorting, velocities);
    }

    /// Overwrites `velocities` with the sum of each blob's shares in this rank's planes.
    fn sum_shares(&mut self, sorting: &Sorting, velocities: &mut [Vec3]) {
        let shares = self.scratch.as_chunks::<3>().0;
        let mut remaining = &mut self.sorted[..];
        let pieces = (0..self.grid.nodes[0]).map(|first_plane| {
            let count = sorting.starting_at(first_plane).len();
            (first_plane, remaining.split_off_mut(..count).unwrap_or_default())
        });
        let pieces = pieces.filter(|(_, sums)| !sums.is_empty());
        self.workers.run_pass(pieces, |_, stopwatch, (first_plane, sums)| {
            stopwatch.time(Stage::Averaging, || {
                let sums = sums.as_flattened_mut();
                sums.fill(T::default());
                for start in sorting.shares_from(first_plane) {
                    for (sum, &share) in sums.iter_mut().zip(shares[start..].as_flattened()) {
                        *sum += share;
                    }
                }
            });
        });
        self.workers.clock.time(Stage::Averaging, || {
            let velocity_at = |place: usize| {
                let [x, y, z] = self.sorted[place];
                Vec3::new(x.widened(), y.widened(), z.widened())
            };
            fill(velocities, |blob, velocity| {
                *velocity = sorting.place(blob).map_or(Vec3::ZERO, velocity_at);
            });
        });
    }
}

/// The path that moves a grid's tiles: `path` itself, unless its tiles are too large for the grid. The scalar
/// path's tiles fit every grid.
fn path_for_tiles<T: Float>(grid: Grid, path: VectorPath) -> VectorPath {
    // A channel's `Mirror` leaves the mode k_y = 0 out of its tiles.
    let along_y = grid.nodes[1] - usize::from(grid.is_channel);
    let shortest = grid.nodes[0].min(along_y).min(grid.z_modes());
    if path.complex_lanes::<T>() <= shortest { path } else { VectorPath::SCALAR }
}
