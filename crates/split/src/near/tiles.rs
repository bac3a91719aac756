//! The sum over the pairs within the cut-off, with each pair evaluated once for both directions.
//!
//! The triangle of pairs of clusters is split along the nodes of the k-d tree, down to tiles, and a branch ends where
//! its two nodes are out of each other's reach. Tiles that run at the same time share no blob, so they add straight
//! into the result, in an order that does not depend on the threads.

use std::ops::Range;

use multiblob_ranks::Ranks;
use multiblob_rpy::{Block, Coupling, Vectors};
use multiblob_simd::{Isa, Job, Lanes, Real, VectorPath};
use multiblob_watch::Watch;

use super::clusters::{CLUSTER, Clusters, Lines};
use super::short_range::{ANY_DEGREE, Pair, ShortRange};
use crate::bounds::Bounds;

/// The most clusters along a tile's side.
const TILE: usize = 16;

/// All that the sum reads. The slices have one entry for each cluster.
pub struct PairSum<'a, T: Real> {
    pub tensor: &'a ShortRange<T>,
    pub has_wall: bool,
    pub periods: [Option<f64>; 3],
    pub cutoff: f64,
    pub clusters: &'a Clusters,
    /// The centres of the blobs rounded to `T`, and their rounding errors.
    pub points: &'a [[Lines<T>; 2]],
    pub forces: &'a [Lines<T>],
    pub path: VectorPath,
    /// The processes that share the tiles.
    pub ranks: &'a Ranks,
    /// Once this asks to stop, the remaining tiles are left out.
    pub watch: &'a Watch,
}

/// The clusters below one node of the tree.
struct Span<'a, T> {
    node: usize,
    /// The index of the first cluster.
    first: usize,
    /// For each cluster, the sum of block × force over the pairs that are done so far.
    velocities: &'a mut [Lines<T>],
}

impl<T> Span<'_, T> {
    fn clusters(&self) -> Range<usize> {
        self.first..self.first + self.velocities.len()
    }

    fn halves(&mut self) -> (Span<'_, T>, Span<'_, T>) {
        let middle = self.velocities.len() / 2;
        let (lower, upper) = self.velocities.split_at_mut(middle);
        (
            Span { node: 2 * self.node, first: self.first, velocities: lower },
            Span { node: 2 * self.node + 1, first: self.first + middle, velocities: upper },
        )
    }
}

impl<T: Real> PairSum<'_, T> {
    /// Adds this rank's share of all pairs to `velocities`.
    pub fn add_to(&self, velocities: &mut [Lines<T>]) {
        self.triangle(&mut Span { node: 1, first: 0, velocities });
    }

    /// Adds the pairs within `span`.
    fn triangle(&self, span: &mut Span<T>) {
        if span.velocities.len() > TILE {
            let (mut first, mut second) = span.halves();
            rayon::join(|| self.triangle(&mut first), || self.triangle(&mut second));
            self.rectangle(&mut first, &mut second);
        } else if self.is_own(span.node) {
            self.path.run(Tile { sum: self, rows: span, columns: None });
        }
    }

    /// Adds the pairs of a blob in `rows` and a blob in `columns`.
    fn rectangle(&self, rows: &mut Span<T>, columns: &mut Span<T>) {
        let nodes = &self.clusters.nodes;
        if self.shifts(nodes[rows.node], nodes[columns.node]).next().is_none() {
            return;
        }
        if columns.velocities.len() > TILE {
            // Opposite quarters share no blob, so they run at the same time.
            let (mut top, mut bottom) = rows.halves();
            let (mut left, mut right) = columns.halves();
            let tile = |rows: &mut Span<T>, columns: &mut Span<T>| self.rectangle(rows, columns);
            rayon::join(|| tile(&mut top, &mut left), || tile(&mut bottom, &mut right));
            rayon::join(|| tile(&mut top, &mut right), || tile(&mut bottom, &mut left));
        } else if self.is_own(rows.node) {
            self.path.run(Tile { sum: self, rows, columns: Some(columns) });
        }
    }

    /// Whether this rank is to evaluate the tile in the row of this node. The ranks take the rows in turn.
    fn is_own(&self, row: usize) -> bool {
        row % self.ranks.count() == self.ranks.rank() && !self.watch.is_stopped()
    }

    /// The whole periods along x and y that bring the box `moved` within the cut-off of the box `fixed`.
    #[inline(always)]
    fn shifts(&self, moved: Bounds, fixed: Bounds) -> impl Iterator<Item = [f64; 2]> {
        let along = move |axis: usize| {
            let cells = self.periods[axis].map_or(0..=0, |period| {
                let least = fixed.lowest[axis] - moved.highest[axis] - self.cutoff;
                let most = fixed.highest[axis] - moved.lowest[axis] + self.cutoff;
                (least / period).ceil() as i64..=(most / period).floor() as i64
            });
            cells.map(move |cell| cell as f64 * self.periods[axis].unwrap_or_default())
        };
        along(0)
            .flat_map(move |x| along(1).map(move |y| [x, y]))
            .filter(move |&shift| self.reaches(moved.shifted(shift), fixed))
    }

    #[inline(always)]
    fn reaches(&self, first: Bounds, second: Bounds) -> bool {
        first.squared_gap(second) < self.cutoff * self.cutoff
    }
}

/// The pairs between the clusters of `rows` and of `columns`, or without columns, among those of `rows`.
struct Tile<'a, 'b, 'c, T: Real> {
    sum: &'a PairSum<'a, T>,
    rows: &'a mut Span<'b, T>,
    columns: Option<&'a mut Span<'c, T>>,
}

impl<T: Real> Job for Tile<'_, '_, '_, T> {
    #[inline(always)]
    fn run<S: Isa>(self, isa: S) {
        let Self { sum, rows, mut columns } = self;
        let column_box = sum.clusters.nodes[columns.as_ref().map_or(rows.node, |span| span.node)];
        let pairs = &mut [Pair::blank(isa); CLUSTER];
        for cluster in rows.clusters() {
            for shift in sum.shifts(sum.clusters.bounds[cluster], column_box) {
                let mut row = Row::new(isa, sum, cluster, shift);
                let (others, velocities) = match &mut columns {
                    Some(columns) => (columns.clusters(), &mut *columns.velocities),
                    None => {
                        (cluster..rows.clusters().end, &mut rows.velocities[cluster - rows.first..])
                    }
                };
                for (other, velocities) in others.zip(velocities) {
                    // A cluster meets itself in both directions, so only one of them may count.
                    let mut discarded = Lines::default();
                    let velocities = if other == cluster { &mut discarded } else { velocities };
                    row.meet(other, velocities, pairs);
                }
                row.add_to(&mut rows.velocities[cluster - rows.first]);
            }
        }
    }
}

/// Some slots of a cluster, as one bit for each.
#[derive(Clone)]
struct Slots(u32);

impl Iterator for Slots {
    type Item = usize;

    #[inline(always)]
    fn next(&mut self) -> Option<usize> {
        let bits = self.0;
        self.0 &= bits.wrapping_sub(1);
        (bits != 0).then_some(bits.trailing_zeros() as usize % CLUSTER)
    }
}

/// One periodic image of a cluster, while it meets the clusters of a tile.
struct Row<'a, S: Isa, T: Real> {
    isa: S,
    sum: &'a PairSum<'a, T>,
    cluster: usize,
    shift: [f64; 2],
    bounds: Bounds,
    points: [Lines<T>; 2],
    own_forces: &'a Lines<T>,
    /// For each slot, the velocity from the blobs met so far, with a partial sum in each lane.
    velocities: [Vectors<S, T>; CLUSTER],
}

impl<'a, S: Isa, T: Real> Row<'a, S, T> {
    #[inline(always)]
    fn new(isa: S, sum: &'a PairSum<'a, T>, cluster: usize, shift: [f64; 2]) -> Self {
        Self {
            isa,
            sum,
            cluster,
            shift,
            bounds: sum.clusters.bounds[cluster].shifted(shift),
            points: sum.clusters.centres[cluster].rounded(shift),
            own_forces: &sum.forces[cluster],
            velocities: [[Lanes::splat(isa, T::default()); 3]; CLUSTER],
        }
    }

    /// Adds the pairs with the cluster `other`, to this row and to that cluster's `velocities`. `pairs` is
    /// workspace.
    #[inline(always)]
    fn meet(&mut self, other: usize, velocities: &mut Lines<T>, pairs: &mut [Pair<S, T>; CLUSTER]) {
        let other_box = self.sum.clusters.bounds[other];
        if !self.sum.reaches(self.bounds, other_box) {
            return;
        }
        let slots = self.slots_that_reach(other_box);
        // A known degree unrolls the polynomials. These two serve the coarse product and the default tolerance.
        match (T::IS_SINGLE, self.sum.tensor.degree) {
            (true, 9) => self.add_pairs::<9>(slots, other, velocities, pairs),
            (true, 13) => self.add_pairs::<13>(slots, other, velocities, pairs),
            _ => self.add_pairs::<ANY_DEGREE>(slots, other, velocities, pairs),
        }
    }

    /// The slots whose blobs are within the cut-off of `other_box`.
    #[inline(always)]
    fn slots_that_reach(&self, other_box: Bounds) -> Slots {
        let target = other_box.shifted([-self.shift[0], -self.shift[1]]);
        let [x, y, z] = &self.sum.clusters.centres[self.cluster].0;
        let mut slots = 0;
        for slot in 0..CLUSTER {
            let point = [x[slot], y[slot], z[slot]];
            let reaches = self.sum.reaches(Bounds { lowest: point, highest: point }, target);
            slots |= u32::from(reaches) << slot;
        }
        Slots(slots)
    }

    /// Adds the pairs of the blobs in `slots` with all blobs of the cluster `other`. This is the inner loop.
    #[inline(always)]
    fn add_pairs<const DEGREE: usize>(
        &mut self,
        slots: Slots,
        other: usize,
        velocities: &mut Lines<T>,
        pairs: &mut [Pair<S, T>; CLUSTER],
    ) {
        let Self { isa, sum, .. } = *self;
        let [positions, errors] = &sum.points[other];
        for part in 0..CLUSTER / Lanes::<S, T>::COUNT {
            let source = [positions.load(isa, part), errors.load(isa, part)];
            let (mut reaching, mut with_image) = (0, 0);
            for slot in slots.clone() {
                let target = [self.points[0].splat(isa, slot), self.points[1].splat(isa, slot)];
                let [direct, image] = sum.tensor.find_separation(target, source, &mut pairs[slot]);
                reaching |= u32::from(direct) << slot;
                with_image |= u32::from(image) << slot;
            }
            let with_image = if sum.has_wall { with_image & reaching } else { 0 };
            for slot in Slots(reaching) {
                sum.tensor.find_direct::<S, DEGREE>(isa, &mut pairs[slot]);
            }
            let source_height = source[0][2];
            for slot in Slots(with_image) {
                let z_sum = source_height + self.height(slot);
                sum.tensor.find_image::<S, DEGREE>(isa, z_sum, &mut pairs[slot]);
            }
            let force = sum.forces[other].load(isa, part);
            let mut velocity = velocities.load(isa, part);
            for slot in Slots(with_image) {
                let block = pairs[slot].block::<true>(self.height(slot), source_height);
                velocity = self.exchange(slot, block, force, velocity);
            }
            for slot in Slots(reaching & !with_image) {
                let block = pairs[slot].block::<false>(self.height(slot), source_height);
                velocity = self.exchange(slot, block, force, velocity);
            }
            velocities.store(part, velocity);
        }
    }

    /// The height of the blob in `slot`, in every lane.
    #[inline(always)]
    fn height(&self, slot: usize) -> Lanes<S, T> {
        self.points[0].splat(self.isa, slot)[2]
    }

    /// Adds the flow of the other blobs' `force` to the blob in `slot`, and returns their `velocity` plus the flow of
    /// that blob's force.
    #[inline(always)]
    fn exchange(
        &mut self,
        slot: usize,
        block: Block<S, T>,
        force: Vectors<S, T>,
        velocity: Vectors<S, T>,
    ) -> Vectors<S, T> {
        self.velocities[slot] = block.add_product(force, self.velocities[slot]);
        block.transposed().add_product(self.own_forces.splat(self.isa, slot), velocity)
    }

    #[inline(always)]
    fn add_to(&self, velocities: &mut Lines<T>) {
        for (slot, partial_sums) in self.velocities.iter().enumerate() {
            for (line, partial_sums) in velocities.0.iter_mut().zip(partial_sums) {
                line[slot] += partial_sums.sum();
            }
        }
    }
}
