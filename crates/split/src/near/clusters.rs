//! The blobs in compact clusters of 16, which are the leaves of a k-d tree.
//!
//! The tree halves the blobs along the longest side of their box, again and again. So it adapts to layers and clumps
//! alike, and every cluster but the last fills whole vector registers.

use multiblob_lie::Vec3;
use multiblob_rpy::{Tensor, Vectors};
use multiblob_simd::{Isa, Lanes, Real};
use rayon::prelude::*;

use crate::bounds::Bounds;

/// The blobs in a cluster. A blob's place in its cluster is its *slot*.
pub const CLUSTER: usize = 16;

/// The fewest clusters whose sorting or copying is worth a thread.
pub const TASK_CLUSTERS: usize = 64;

/// A vector for each blob of a cluster, as one line each of x, y and z.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
pub struct Lines<T>(pub [[T; CLUSTER]; 3]);

/// The blobs of the bulk, in the order of the tree's leaves.
#[derive(Default)]
pub struct Clusters {
    members: Vec<Member>,
    /// The centres of each cluster's blobs, in blob radii. Spare slots of the last cluster repeat its last blob.
    pub centres: Vec<Lines<f64>>,
    /// The box around each cluster.
    pub bounds: Vec<Bounds>,
    /// The box around each node of the tree. The root is node 1, and node n has the halves 2n and 2n + 1.
    pub nodes: Vec<Bounds>,
    /// The factor of each member's rows and columns of M.
    pub weights: Vec<f64>,
    /// For each blob of the system, its place among the members. An outlier has none.
    pub places: Vec<Option<u32>>,
}

#[derive(Clone, Copy)]
struct Member {
    /// Where the tensor is evaluated for the blob, moved into the periodic cell.
    centre: [f64; 3],
    blob: u32,
}

impl Clusters {
    /// Sorts the blobs with the indices `bulk` into clusters.
    pub fn sort(&mut self, tensor: Tensor, positions: &[Vec3], bulk: &[u32]) {
        let member =
            |&blob: &u32| Member { centre: centre(tensor, positions[blob as usize]), blob };
        self.members.clear();
        self.members.extend(bulk.iter().map(member));
        halve(&mut self.members);

        self.places.clear();
        self.places.resize(positions.len(), None);
        for (place, member) in self.members.iter().enumerate() {
            self.places[member.blob as usize] = Some(place as u32);
        }
        self.describe(tensor, positions);
    }

    /// Moves the blobs to these `positions`, and keeps each in its cluster.
    pub fn follow(&mut self, tensor: Tensor, positions: &[Vec3]) {
        for member in &mut self.members {
            member.centre = centre(tensor, positions[member.blob as usize]);
        }
        self.describe(tensor, positions);
    }

    /// Finds the centres, the boxes and the weights of the members.
    fn describe(&mut self, tensor: Tensor, positions: &[Vec3]) {
        self.centres.clear();
        self.bounds.clear();
        for cluster in self.members.chunks(CLUSTER) {
            let centre = |slot: usize| cluster[slot.min(cluster.len() - 1)].centre;
            let line = |axis: usize| std::array::from_fn(|slot| centre(slot)[axis]);
            self.centres.push(Lines([line(0), line(1), line(2)]));
            self.bounds.push(bounds_of(cluster));
        }
        self.nodes.resize(2 * self.bounds.len().next_power_of_two(), Bounds::EMPTY);
        enclose(&mut self.nodes, 1, &self.bounds);

        let weight = |member: &Member| tensor.weight(positions[member.blob as usize]);
        self.weights.clear();
        self.weights.extend(self.members.iter().map(weight));
    }

    /// Overwrites `packed` with each member's force times its weight. Spare slots bear no force.
    pub fn pack<T: Real>(&self, forces: &[Vec3], packed: &mut Vec<Lines<T>>) {
        let clusters = self.members.par_chunks(CLUSTER).zip(self.weights.par_chunks(CLUSTER));
        let pack = |(members, weights): (&[Member], &[f64])| {
            let mut lines = Lines::default();
            for (slot, (member, &weight)) in members.iter().zip(weights).enumerate() {
                let force = weight * forces[member.blob as usize];
                for (line, component) in lines.0.iter_mut().zip(force.to_array()) {
                    line[slot] = T::of(component);
                }
            }
            lines
        };
        clusters.with_min_len(TASK_CLUSTERS).map(pack).collect_into_vec(packed);
    }
}

/// Where the tensor is evaluated for a blob at `position`, moved into the periodic cell.
#[inline]
fn centre(tensor: Tensor, position: Vec3) -> [f64; 3] {
    let mut centre = tensor.evaluation_point(position).to_array();
    for (x, period) in centre.iter_mut().zip(tensor.periods()) {
        *x -= period.map_or(0.0, |period| period * (*x / period).floor());
    }
    centre
}

fn bounds_of(members: &[Member]) -> Bounds {
    Bounds::around(members.iter().map(|member| member.centre))
}

/// Orders `members` as the leaves of the tree. The first half of a node has half of its clusters, rounded down.
fn halve(members: &mut [Member]) {
    let clusters = members.len().div_ceil(CLUSTER);
    if clusters < 2 {
        return;
    }
    let sides = bounds_of(members).sides();
    let axis = (0..3).max_by(|&a, &b| sides[a].total_cmp(&sides[b])).unwrap_or_default();
    let middle = clusters / 2 * CLUSTER;
    members.select_nth_unstable_by(middle, |a, b| a.centre[axis].total_cmp(&b.centre[axis]));
    let (first, second) = members.split_at_mut(middle);
    if clusters > TASK_CLUSTERS {
        rayon::join(|| halve(first), || halve(second));
    } else {
        halve(first);
        halve(second);
    }
}

/// Finds the box of `node`, which holds the clusters with these `leaves`, and of all nodes below it.
fn enclose(nodes: &mut [Bounds], node: usize, leaves: &[Bounds]) -> Bounds {
    nodes[node] = match leaves {
        [leaf] => *leaf,
        _ => {
            let (first, second) = leaves.split_at(leaves.len() / 2);
            enclose(nodes, 2 * node, first).union(enclose(nodes, 2 * node + 1, second))
        }
    };
    nodes[node]
}

impl Lines<f64> {
    /// The points moved along x and y, and rounded to `T`, with their rounding errors. The errors let distances
    /// keep their digits in `f32`, however far they are from the origin.
    #[inline(always)]
    pub fn rounded<T: Real>(&self, [along_x, along_y]: [f64; 2]) -> [Lines<T>; 2] {
        let [mut rounded, mut errors] = [Lines::default(); 2];
        for (axis, shift) in [along_x, along_y, 0.0].into_iter().enumerate() {
            for slot in 0..CLUSTER {
                let exact = self.0[axis][slot] + shift;
                rounded.0[axis][slot] = T::of(exact);
                errors.0[axis][slot] = T::of(exact - T::of(exact).widened());
            }
        }
        [rounded, errors]
    }
}

impl<T: Real> Lines<T> {
    /// One blob's vector, in double precision.
    #[inline(always)]
    pub fn get(&self, slot: usize) -> Vec3 {
        let [x, y, z] = &self.0;
        Vec3::new(x[slot].widened(), y[slot].widened(), z[slot].widened())
    }

    /// One blob's vector in every lane.
    #[inline(always)]
    pub fn splat<S: Isa>(&self, isa: S, slot: usize) -> Vectors<S, T> {
        let [x, y, z] = &self.0;
        [Lanes::splat(isa, x[slot]), Lanes::splat(isa, y[slot]), Lanes::splat(isa, z[slot])]
    }

    /// The vectors in the `part`th register's worth of slots.
    #[inline(always)]
    pub fn load<S: Isa>(&self, isa: S, part: usize) -> Vectors<S, T> {
        let [x, y, z] = &self.0;
        [Lanes::load(isa, x, part), Lanes::load(isa, y, part), Lanes::load(isa, z, part)]
    }

    /// Overwrites the vectors in the `part`th register's worth of slots.
    #[inline(always)]
    pub fn store<S: Isa>(&mut self, part: usize, [x, y, z]: Vectors<S, T>) {
        x.store(&mut self.0[0], part);
        y.store(&mut self.0[1], part);
        z.store(&mut self.0[2], part);
    }
}
