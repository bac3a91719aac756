//! Spreading forces onto the grid, and gathering its flow with the same B-splines, which keeps M symmetric.
//!
//! A blob's *stencil* is the cube of nodes that its splines cover. A plane of constant x has a row for each y, and
//! each row holds a vector for each z.

use std::array::from_fn;

use multiblob_fourier::tile_starts;
use multiblob_lie::Vec3;
use multiblob_rpy::{Tensor, nearest_whole};
use multiblob_simd::{ComplexJob, ComplexLanes, Isa, Job, Lanes, MAX_LANES, Real, VectorPath};
use rayon::prelude::*;

use super::splines;
use crate::grid_shape::{Axis, GridShape};
use crate::layout::PlacedGrid;

/// The blobs that one thread takes at a time.
const TASK_BLOBS: usize = 256;

/// The most registers that a stencil's part of a row fills: three components on 16 nodes, two to a register.
const MOST_REGISTERS: usize = 24;

/// Calls a function that is generic in the order of the splines. A fixed order lets the compiler use whole registers.
macro_rules! for_order {
    ($shape:expr, $job:ident.$method:ident$(::<$lanes:ty>)?($($argument:expr)?)) => {
        match $shape.resolution.order {
            4 => $job.$method::<4 $(, $lanes)?>($($argument)?),
            8 => $job.$method::<8 $(, $lanes)?>($($argument)?),
            12 => $job.$method::<12 $(, $lanes)?>($($argument)?),
            16 => $job.$method::<16 $(, $lanes)?>($($argument)?),
            order => unreachable!("no resolution has splines of the order {order}"),
        }
    };
}

/// The stencils of the bulk, in the order of their first nodes.
#[derive(Default)]
pub struct Stencils {
    sorted: Vec<Stencil>,
    /// For each plane and one more, the number of stencils that begin before it.
    plane_starts: Vec<usize>,
    /// For each blob of the system, where it lies within its cell. Outliers' entries are not used.
    offsets: Vec<Offset>,
    /// For each blob of the system, its place among the sorted stencils. An outlier has none.
    places: Vec<Option<u32>>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Stencil {
    /// The first node along each axis.
    first: [u16; 3],
    blob: u32,
}

#[derive(Clone, Copy, Default)]
struct Offset {
    /// The fraction of a spacing by which the blob lies beyond the corner of its cell.
    fractions: [f64; 3],
    /// The factor of the blob's rows and columns of M.
    weight: f64,
}

/// What products need for each sorted stencil, in the precision `T`.
#[derive(Default)]
pub struct Weighted<T> {
    /// The splines along x, y and z, of which the first includes the blob's weight. It is empty until a product
    /// needs it.
    weights: Vec<T>,
    /// The blob's force, and later its velocity.
    vectors: Vec<[T; 3]>,
}

impl Stencils {
    /// Places the blobs with the indices `bulk` on `grid`.
    pub fn sort(&mut self, tensor: Tensor, grid: &PlacedGrid, positions: &[Vec3], bulk: &[u32]) {
        let PlacedGrid { shape, origin, .. } = grid;
        self.offsets.resize(positions.len(), Offset::default());
        self.sorted.clear();
        for &blob in bulk {
            let position = positions[blob as usize];
            let point = tensor.evaluation_point(position).to_array();
            let cells = [0, 1, 2].map(|axis| {
                locate(point[axis] - origin[axis], shape.axes[axis], shape.resolution.order)
            });
            self.sorted.push(Stencil { first: cells.map(|(cell, _)| cell), blob });
            let fractions = cells.map(|(_, fraction)| fraction);
            self.offsets[blob as usize] = Offset { fractions, weight: tensor.weight(position) };
        }
        self.sorted.par_sort_unstable_by_key(|&Stencil { first: [x, y, z], blob }| {
            (u64::from(x) << 32 | u64::from(y) << 16 | u64::from(z), blob)
        });

        let start = |x| self.sorted.partition_point(|stencil| usize::from(stencil.first[0]) < x);
        self.plane_starts.clear();
        self.plane_starts.extend((0..=shape.axes[0].nodes).map(start));
        self.places.clear();
        self.places.resize(positions.len(), None);
        for (place, stencil) in self.sorted.iter().enumerate() {
            self.places[stencil.blob as usize] = Some(place as u32);
        }
    }

    /// Moves the blobs a short way to these `positions`, and keeps their stencils. A blob may so leave its cell, whose
    /// splines then continue smoothly.
    pub fn follow(&mut self, tensor: Tensor, grid: &PlacedGrid, positions: &[Vec3]) {
        for &Stencil { first, blob } in &self.sorted {
            let position = positions[blob as usize];
            let point = tensor.evaluation_point(position).to_array();
            let fractions = [0, 1, 2].map(|axis| {
                let Axis { nodes, spacing, is_periodic } = grid.shape.axes[axis];
                let fraction = (point[axis] - grid.origin[axis]) / spacing - f64::from(first[axis]);
                let periods =
                    if is_periodic { nearest_whole(fraction / nodes as f64) } else { 0.0 };
                fraction - periods * nodes as f64
            });
            self.offsets[blob as usize] = Offset { fractions, weight: tensor.weight(position) };
        }
    }
}

/// The cell of a point at this `distance` from the origin, and the fraction of a spacing that is left.
#[inline]
fn locate(distance: f64, axis: Axis, order: usize) -> (u16, f64) {
    let in_spacings = distance / axis.spacing;
    if axis.is_periodic {
        let cell = in_spacings.floor();
        ((cell as i64).rem_euclid(axis.nodes as i64) as u16, in_spacings - cell)
    } else {
        // Rounding may put a blob just off the grid. The splines of the last cell then continue smoothly.
        let cell = (in_spacings as usize).min(axis.nodes - order);
        (cell as u16, in_spacings - cell as f64)
    }
}

/// The node `step` beyond `first`, on an axis of this many `nodes`. Only a periodic axis ever wraps around.
#[inline(always)]
fn wrapped(first: u16, step: usize, nodes: usize) -> usize {
    let node = usize::from(first) + step;
    if node >= nodes { node - nodes } else { node }
}

impl<T: Real> Weighted<T> {
    pub fn forget_weights(&mut self) {
        self.weights.clear();
    }

    /// Takes in the `forces` on all blobs.
    pub fn load(
        &mut self,
        stencils: &Stencils,
        shape: &GridShape,
        forces: &[Vec3],
        path: VectorPath,
    ) {
        let sorted = stencils.sorted.par_iter().with_min_len(4 * TASK_BLOBS);
        sorted
            .map(|stencil| forces[stencil.blob as usize].to_array().map(T::of))
            .collect_into_vec(&mut self.vectors);
        if self.weights.is_empty() {
            let per_blob = 3 * shape.resolution.order;
            self.weights.resize(per_blob * stencils.sorted.len(), T::default());
            let tasks = self.weights.par_chunks_mut(per_blob * TASK_BLOBS);
            tasks.zip(stencils.sorted.par_chunks(TASK_BLOBS)).for_each(|(weights, sorted)| {
                path.run(Weighing { shape, offsets: &stencils.offsets, sorted, weights });
            });
        }
    }

    /// Overwrites the nodes of the plane number `x` with the forces that it receives.
    pub fn spread(
        &self,
        stencils: &Stencils,
        shape: &GridShape,
        x: usize,
        plane: &mut [T],
        path: VectorPath,
    ) {
        plane[..shape.axes[1].nodes * shape.row_length()].fill(T::default());
        path.run_complex(Spreading { blobs: self, stencils, shape, x, plane });
    }

    /// Adds the flow on the `planes`, averaged over each stencil, to `velocities`.
    pub fn gather(
        &mut self,
        stencils: &Stencils,
        shape: &GridShape,
        planes: &[T],
        path: VectorPath,
        velocities: &mut [Vec3],
    ) {
        let weights = self.weights.par_chunks(3 * shape.resolution.order * TASK_BLOBS);
        let tasks = stencils.sorted.par_chunks(TASK_BLOBS).zip(weights);
        tasks.zip(self.vectors.par_chunks_mut(TASK_BLOBS)).for_each(
            |((sorted, weights), velocities)| {
                path.run_complex(Gathering { shape, planes, sorted, weights, velocities });
            },
        );
        let blobs = velocities.par_iter_mut().zip(&stencils.places);
        blobs.with_min_len(4 * TASK_BLOBS).for_each(|(velocity, place)| {
            if let Some(place) = *place {
                *velocity += Vec3::from(self.vectors[place as usize].map(T::widened));
            }
        });
    }
}

/// The splines along x, y and z of each blob.
#[inline(always)]
fn splines_of<T, const ORDER: usize>(weights: &[T]) -> &[[[T; ORDER]; 3]] {
    weights.as_chunks().0.as_chunks().0
}

/// The job that finds the splines of some stencils.
struct Weighing<'a, T> {
    shape: &'a GridShape,
    offsets: &'a [Offset],
    sorted: &'a [Stencil],
    weights: &'a mut [T],
}

impl<T: Real> Job for Weighing<'_, T> {
    #[inline(always)]
    fn run<S: Isa>(self, isa: S) {
        for_order!(self.shape, self.with_order::<S>(isa));
    }
}

impl<T: Real> Weighing<'_, T> {
    /// Each lane takes one blob.
    #[inline(always)]
    fn with_order<const ORDER: usize, S: Isa>(self, isa: S) {
        let lanes = Lanes::<S>::COUNT;
        let blobs = self.weights.as_chunks_mut::<ORDER>().0.as_chunks_mut::<3>().0;
        for (stencils, blobs) in self.sorted.chunks(lanes).zip(blobs.chunks_mut(lanes)) {
            let mut lines = [[0.0; MAX_LANES]; 4];
            for (lane, stencil) in stencils.iter().enumerate() {
                let Offset { fractions: [x, y, z], weight } = self.offsets[stencil.blob as usize];
                for (line, value) in lines.iter_mut().zip([x, y, z, weight]) {
                    line[lane] = value;
                }
            }
            let [fractions @ .., weights] = &lines;
            for (axis, fractions) in fractions.iter().enumerate() {
                let total =
                    if axis == 0 { Lanes::load(isa, weights, 0) } else { Lanes::splat(isa, 1.0) };
                let spline = splines::weights::<S, ORDER>(Lanes::load(isa, fractions, 0), total);
                let mut nodes = [[0.0; MAX_LANES]; ORDER];
                for (node, weight) in nodes.iter_mut().zip(spline) {
                    weight.store(node, 0);
                }
                for (lane, splines) in blobs.iter_mut().enumerate() {
                    for (weight, node) in splines[axis].iter_mut().zip(&nodes) {
                        *weight = T::of(node[lane]);
                    }
                }
            }
        }
    }
}

/// The job that adds to one plane the forces of all stencils that cross it.
struct Spreading<'a, T> {
    blobs: &'a Weighted<T>,
    stencils: &'a Stencils,
    shape: &'a GridShape,
    x: usize,
    plane: &'a mut [T],
}

impl<T: Real> ComplexJob<T> for Spreading<'_, T> {
    #[inline(always)]
    fn run<L: ComplexLanes<T>>(self, isa: L::Isa) {
        for_order!(self.shape, self.with_order::<L>(isa));
    }
}

impl<T: Real> Spreading<'_, T> {
    #[inline(always)]
    fn with_order<const ORDER: usize, L: ComplexLanes<T>>(self, isa: L::Isa) {
        let Self { blobs, stencils, shape, x, plane } = self;
        let [planes, rows, _] = shape.axes.map(|axis| axis.nodes);
        let (row_length, pairs) = (shape.row_length(), 3 * ORDER / 2);
        let masks = Masks::<T, ORDER>::new();
        let splines = splines_of::<T, ORDER>(&blobs.weights);
        for step_x in 0..ORDER {
            // No stencil begins in the last planes of an open axis, so wrapping around finds none there.
            let first_x = (x + planes - step_x) % planes;
            let places = stencils.plane_starts[first_x]..stencils.plane_starts[first_x + 1];
            let begun = stencils.sorted[places.clone()].iter().zip(&splines[places.clone()]);
            for ((stencil, [along_x, along_y, along_z]), force) in begun.zip(&blobs.vectors[places])
            {
                let [_, first_y, first_z] = stencil.first;
                let weight_x = L::splat(isa, [along_x[step_x]; 2]);
                let mut profile = [weight_x; MOST_REGISTERS];
                for (register, first) in profile.iter_mut().zip(tile_starts(pairs, L::COUNT)) {
                    *register = masks.outer_product::<L>(isa, along_z, force, first) * weight_x;
                }
                for (step_y, &weight_y) in along_y.iter().enumerate() {
                    let start =
                        wrapped(first_y, step_y, rows) * row_length + 3 * usize::from(first_z);
                    let nodes = plane[start..start + 3 * ORDER].as_chunks_mut().0;
                    let weight_y = L::splat(isa, [weight_y; 2]);
                    // The last register may overlap the others, so all are read before any is written.
                    let mut sums = profile;
                    for (sum, first) in sums.iter_mut().zip(tile_starts(pairs, L::COUNT)) {
                        *sum = sum.mul_add(weight_y, L::load(isa, nodes, first));
                    }
                    for (sum, first) in sums.iter().zip(tile_starts(pairs, L::COUNT)) {
                        sum.store(nodes, first);
                    }
                }
            }
        }
    }
}

/// Patterns of ones and zeros over a stencil's part of a row. Sums of their multiples interleave numbers within
/// registers, which is several times as fast as a detour through memory.
struct Masks<T, const ORDER: usize> {
    /// For each node along z, ones at its three components.
    nodes: [[[T; 3]; ORDER]; ORDER],
    /// For each component, ones at that component of every node.
    components: [[[T; 3]; ORDER]; 3],
}

impl<T: Real, const ORDER: usize> Masks<T, ORDER> {
    #[inline(always)]
    fn new() -> Self {
        let one_if = |is_set: bool| T::of(f64::from(is_set));
        Self {
            nodes: from_fn(|set| from_fn(|node| [one_if(node == set); 3])),
            components: from_fn(|set| [from_fn(|component| one_if(component == set)); ORDER]),
        }
    }

    /// One register's worth of the `force` times each weight `along_z`, from the pair of numbers `first` on.
    #[inline(always)]
    fn outer_product<L: ComplexLanes<T>>(
        &self,
        isa: L::Isa,
        along_z: &[T; ORDER],
        force: &[T; 3],
        first: usize,
    ) -> L {
        let nodes = 2 * first / 3..(2 * (first + L::COUNT)).div_ceil(3);
        let weights = Self::combine::<L>(isa, &self.nodes[nodes.clone()], &along_z[nodes], first);
        weights * Self::combine(isa, &self.components, force, first)
    }

    /// One register's worth of the sum of `masks` times their `factors`.
    #[inline(always)]
    fn combine<L: ComplexLanes<T>>(
        isa: L::Isa,
        masks: &[[[T; 3]; ORDER]],
        factors: &[T],
        first: usize,
    ) -> L {
        let mut sum = L::factor(isa, 0.0);
        for (mask, &factor) in masks.iter().zip(factors) {
            let mask = L::load(isa, mask.as_flattened().as_chunks().0, first);
            sum = mask.mul_add(L::splat(isa, [factor; 2]), sum);
        }
        sum
    }
}

/// The job that overwrites the velocities of some stencils with their averages of the flow.
struct Gathering<'a, T> {
    shape: &'a GridShape,
    planes: &'a [T],
    sorted: &'a [Stencil],
    weights: &'a [T],
    velocities: &'a mut [[T; 3]],
}

impl<T: Real> ComplexJob<T> for Gathering<'_, T> {
    #[inline(always)]
    fn run<L: ComplexLanes<T>>(self, isa: L::Isa) {
        for_order!(self.shape, self.with_order::<L>(isa));
    }
}

impl<T: Real> Gathering<'_, T> {
    #[inline(always)]
    fn with_order<const ORDER: usize, L: ComplexLanes<T>>(self, isa: L::Isa) {
        let [planes, rows, _] = self.shape.axes.map(|axis| axis.nodes);
        let (plane_length, row_length) = (self.shape.plane_length(), self.shape.row_length());
        // A stencil's part of a row is read as pairs of numbers, with a last register that may overlap the others.
        let pairs = 3 * ORDER / 2;
        let blobs = self.sorted.iter().zip(splines_of::<T, ORDER>(self.weights));
        for ((stencil, [along_x, along_y, along_z]), velocity) in blobs.zip(self.velocities) {
            let [first_x, first_y, first_z] = stencil.first;
            let mut row_starts = [0; ORDER];
            for (step_y, start) in row_starts.iter_mut().enumerate() {
                *start = wrapped(first_y, step_y, rows) * row_length + 3 * usize::from(first_z);
            }
            let mut total = [L::factor(isa, 0.0); MOST_REGISTERS];
            for (step_x, &weight_x) in along_x.iter().enumerate() {
                let plane = &self.planes[wrapped(first_x, step_x, planes) * plane_length..];
                let mut sums = [L::factor(isa, 0.0); MOST_REGISTERS];
                for (&start, &weight_y) in row_starts.iter().zip(along_y) {
                    let nodes = plane[start..start + 3 * ORDER].as_chunks().0;
                    let weight_y = L::splat(isa, [weight_y; 2]);
                    for (sum, first) in sums.iter_mut().zip(tile_starts(pairs, L::COUNT)) {
                        *sum = L::load(isa, nodes, first).mul_add(weight_y, *sum);
                    }
                }
                for (total, sum) in total[..pairs.div_ceil(L::COUNT)].iter_mut().zip(sums) {
                    *total = sum.mul_add(L::splat(isa, [weight_x; 2]), *total);
                }
            }

            let mut profile = [[T::default(); 3]; ORDER];
            for (total, first) in total.iter().zip(tile_starts(pairs, L::COUNT)) {
                total.store(profile.as_flattened_mut().as_chunks_mut().0, first);
            }
            let mut sum = [T::default(); 3];
            for (vector, &weight) in profile.iter().zip(along_z) {
                for (component, &value) in sum.iter_mut().zip(vector) {
                    *component += weight * value;
                }
            }
            *velocity = sum;
        }
    }
}
