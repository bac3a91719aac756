//! Spreading forces onto a plane, and its adjoint, averaging a plane's flow over the blobs.
//!
//! With wᵢ(n) the weight of blob i on node n,
//!
//! ```text
//! spreading: f(n) = Σᵢ wᵢ(n) Fᵢ          averaging: Uᵢ = Σₙ wᵢ(n) u(n)
//! ```
//!
//! The x, y and z components take turns along a register. So a blob's vector is kept in the order of its first
//! register's lanes, and is [`rotated`] for each later register.

use bytemuck::{cast_slice, cast_slice_mut};
use multiblob_simd::{Isa, Job, Lanes, MAX_LANES, Real};

use crate::sorting::{Run, Sorting};
use crate::stencils::{Footprint, Stencils};

/// The job that overwrites a plane with the force on each of its nodes.
pub struct Spread<'a, T> {
    pub sorting: &'a Sorting,
    pub stencils: &'a Stencils<T>,
    /// The force on each sorted blob, in the order of its first register's lanes.
    pub forces: &'a [[T; 3]],
    /// The plane's index along x.
    pub index: usize,
    pub plane: &'a mut [T],
}

/// The job that writes a plane's share of the average for each blob that touches it.
pub struct Average<'a, T> {
    pub sorting: &'a Sorting,
    pub stencils: &'a Stencils<T>,
    /// The plane's index along x.
    pub index: usize,
    /// The flow on the plane, with its margin filled.
    pub plane: &'a [T],
    /// Each blob's share, in the order of its first register's lanes.
    pub shares: &'a mut [[T; 3]],
}

/// A register for each of the three components, in the order in which they take turns.
type Triple<S, T> = [Lanes<S, T>; 3];

/// The part of a blob's stencil in one plane that is still to be visited. It is taken in strips, each up to three
/// registers wide, so that a strip's weights and sums stay in registers.
struct Strips<'a, S: Isa, T: Real> {
    isa: S,
    /// Ones in every third lane, from the first, the second and the third lane on.
    masks: &'a Triple<S, T>,
    /// The registers from one row of the plane to the next.
    width: usize,
    /// The next strip's first register in the plane.
    corner: usize,
    /// The weights along y, from the next strip on.
    row_weights: &'a [T::Register<S>],
    z_weights: &'a [T],
}

impl<T: Real> Job for Spread<'_, T> {
    #[inline(always)]
    fn run<S: Isa>(self, isa: S) {
        let layout = self.stencils.sizes.layout;
        let masks = masks(isa);
        self.plane.fill(T::default());
        let plane = cast_slice_mut::<T, T::Register<S>>(self.plane);
        self.sorting.for_each_run(
            self.index,
            #[inline(always)]
            |Run { depth, blobs, .. }| {
                let footprints = self.stencils.footprints(depth, blobs.clone());
                for (footprint, &[a, b, c]) in footprints.zip(&self.forces[blobs]) {
                    let mut force = [
                        Lanes::splat(isa, a * footprint.x_weight),
                        Lanes::splat(isa, b * footprint.x_weight),
                        Lanes::splat(isa, c * footprint.x_weight),
                    ];
                    let mut strips = Strips::new(isa, &masks, layout.width, &footprint);
                    loop {
                        match strips.row_weights.len() {
                            0 => break,
                            1 => strips.spread::<1>(&mut force, plane),
                            2 | 4 => strips.spread::<2>(&mut force, plane),
                            _ => strips.spread::<3>(&mut force, plane),
                        }
                    }
                }
            },
        );
        layout.fold(self.plane);
    }
}

impl<T: Real> Job for Average<'_, T> {
    #[inline(always)]
    fn run<S: Isa>(self, isa: S) {
        let width = self.stencils.sizes.layout.width;
        let masks = masks(isa);
        let plane = cast_slice::<T, T::Register<S>>(self.plane);
        // The strips rotate the totals by a row's numbers. Twice as many more make a multiple of 3.
        let rotation_back = 2 * self.stencils.sizes.row % 3;
        self.sorting.for_each_run(
            self.index,
            #[inline(always)]
            |Run { depth, blobs, share }| {
                let footprints = self.stencils.footprints(depth, blobs);
                for (footprint, share) in footprints.zip(&mut self.shares[share..]) {
                    let mut totals = [Lanes::splat(isa, T::default()); 3];
                    let mut strips = Strips::new(isa, &masks, width, &footprint);
                    loop {
                        match strips.row_weights.len() {
                            0 => break,
                            1 => strips.average::<1>(&mut totals, plane),
                            2 | 4 => strips.average::<2>(&mut totals, plane),
                            _ => strips.average::<3>(&mut totals, plane),
                        }
                    }
                    let sums = [
                        footprint.x_weight * totals[0].sum(),
                        footprint.x_weight * totals[1].sum(),
                        footprint.x_weight * totals[2].sum(),
                    ];
                    *share = rotated(sums, rotation_back);
                }
            },
        );
    }
}

impl<'a, S: Isa, T: Real> Strips<'a, S, T> {
    /// All of a stencil, in a plane whose rows are `width` numbers apart.
    #[inline(always)]
    fn new(isa: S, masks: &'a Triple<S, T>, width: usize, footprint: &Footprint<'a, T>) -> Self {
        Self {
            isa,
            masks,
            width: width / Lanes::<S, T>::COUNT,
            corner: footprint.start / Lanes::<S, T>::COUNT,
            row_weights: cast_slice(footprint.row_weights),
            z_weights: footprint.z_weights,
        }
    }

    /// Adds the weighted force to the next `WIDE` registers of every row, and rotates `force` past them.
    #[inline(always)]
    fn spread<const WIDE: usize>(
        &mut self,
        force: &mut Triple<S, T>,
        plane: &mut [T::Register<S>],
    ) {
        let Self { isa, masks, width, .. } = *self;
        let strip = &mut plane[self.corner..];
        let mut profiles = [masks[0]; WIDE];
        for (profile, &weights) in profiles.iter_mut().zip(&self.row_weights[..WIDE]) {
            let interleaved =
                masks[0].mul_add(force[0], masks[1].mul_add(force[1], masks[2] * force[2]));
            *profile = interleaved * Lanes::new(isa, weights);
            *force = rotated(*force, Lanes::<S, T>::COUNT);
        }
        for (row, &weight) in self.z_weights.iter().enumerate() {
            let weight = Lanes::splat(isa, weight);
            for (nodes, profile) in strip[row * width..row * width + WIDE].iter_mut().zip(profiles)
            {
                *nodes = profile.mul_add(weight, Lanes::new(isa, *nodes)).register();
            }
        }
        self.advance(WIDE);
    }

    /// Adds the weighted flow in the next `WIDE` registers of every row to `totals`, and rotates `totals` past them.
    #[inline(always)]
    fn average<const WIDE: usize>(&mut self, totals: &mut Triple<S, T>, plane: &[T::Register<S>]) {
        let Self { isa, masks, width, .. } = *self;
        let strip = &plane[self.corner..];
        let mut sums = [Lanes::splat(isa, T::default()); WIDE];
        for (row, &weight) in self.z_weights.iter().enumerate() {
            let weight = Lanes::splat(isa, weight);
            for (sum, &nodes) in sums.iter_mut().zip(&strip[row * width..row * width + WIDE]) {
                *sum = Lanes::new(isa, nodes).mul_add(weight, *sum);
            }
        }
        for (sum, &weights) in sums.into_iter().zip(&self.row_weights[..WIDE]) {
            let weighted = sum * Lanes::new(isa, weights);
            let added = [
                weighted.mul_add(masks[0], totals[0]),
                weighted.mul_add(masks[1], totals[1]),
                weighted.mul_add(masks[2], totals[2]),
            ];
            *totals = rotated(added, Lanes::<S, T>::COUNT);
        }
        self.advance(WIDE);
    }

    #[inline(always)]
    fn advance(&mut self, registers: usize) {
        self.corner += registers;
        self.row_weights = &self.row_weights[registers..];
    }
}

/// A vector's components, in the order in which they take turns from a place this many numbers later in a row.
#[inline(always)]
pub fn rotated<T>([a, b, c]: [T; 3], numbers: usize) -> [T; 3] {
    match numbers % 3 {
        0 => [a, b, c],
        1 => [b, c, a],
        _ => [c, a, b],
    }
}

/// Registers with ones in every third lane, from the first, the second and the third lane on.
#[inline(always)]
fn masks<S: Isa, T: Real>(isa: S) -> Triple<S, T> {
    let ones: [T; MAX_LANES + 2] = std::array::from_fn(|place| T::of(f64::from(place % 3 == 2)));
    [Lanes::load(isa, &ones[2..], 0), Lanes::load(isa, &ones[1..], 0), Lanes::load(isa, &ones, 0)]
}
