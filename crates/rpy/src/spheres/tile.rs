//! The sum over the pairs of spheres in one tile. This is the inner loop of the product.

use multiblob_simd::{Isa, Job, Lanes, Real, VectorPath};

use super::pair::{Pair, SixVectors};
use super::sphere::SphereLanes;
use crate::packet::Packet;
use crate::span::Span;
use crate::tiles::TileSum;

/// Two vectors for each of `T::LINE` spheres: centre and size, force and torque, or velocity and angular velocity.
pub type TwoPackets<T> = [Packet<T>; 2];

/// The spheres along one side of a tile.
type SphereSpan<'a, T> = Span<'a, T, TwoPackets<T>>;

/// The tiles of spheres. `WALL` adds a no-slip wall at z = 0.
#[derive(Clone, Copy)]
pub struct SphereTiles<const WALL: bool>;

impl<T: Real, const WALL: bool> TileSum<T> for SphereTiles<WALL> {
    type Packets = TwoPackets<T>;

    fn triangle(self, path: VectorPath, span: &mut SphereSpan<T>) {
        for packet in 0..span.len() {
            let (_, mut rest) = span.split_at(packet);
            let (mut rows, mut columns) = rest.split_at(1);
            path.run(WithinPacket::<T, WALL>(&mut rows));
            self.rectangle(path, &mut rows, &mut columns);
        }
    }

    fn rectangle(self, path: VectorPath, rows: &mut SphereSpan<T>, columns: &mut SphereSpan<T>) {
        path.run(Between::<T, WALL> { rows, columns });
    }
}

/// All pairs within a span of one packet. Each direction of a pair is evaluated by itself.
struct WithinPacket<'a, 'b, T: Real, const WALL: bool>(&'a mut SphereSpan<'b, T>);

impl<T: Real, const WALL: bool> Job for WithinPacket<'_, '_, T, WALL> {
    #[inline(always)]
    fn run<S: Isa>(self, isa: S) {
        let Self(span) = self;
        for part in 0..Packet::<T>::parts::<S>() {
            let targets = spheres_in_part(isa, span, 0, part);
            let mut motions = load(isa, &span.velocities[0], part);
            for slot in 0..T::LINE {
                let pair = Pair::between::<WALL>(targets, sphere_in_slot(isa, span, 0, slot));
                motions = pair.add_product(splat(isa, &span.forces[0], slot), motions);
            }
            store(&mut span.velocities[0], part, motions);
        }
    }
}

/// All pairs of a sphere in `rows` and a sphere in `columns`. Each is evaluated once for both directions.
struct Between<'a, 'b, 'c, T: Real, const WALL: bool> {
    rows: &'a mut SphereSpan<'b, T>,
    columns: &'a mut SphereSpan<'c, T>,
}

impl<T: Real, const WALL: bool> Job for Between<'_, '_, '_, T, WALL> {
    #[inline(always)]
    fn run<S: Isa>(self, isa: S) {
        let Self { rows, columns } = self;
        for sphere in 0..rows.len() * T::LINE {
            let (row, slot) = (sphere / T::LINE, sphere % T::LINE);
            let target = sphere_in_slot(isa, rows, row, slot);
            let target_load = splat(isa, &rows.forces[row], slot);
            let mut motion = [[Lanes::splat(isa, T::default()); 3]; 2];
            for column in 0..columns.len() {
                for part in 0..Packet::<T>::parts::<S>() {
                    let sources = spheres_in_part(isa, columns, column, part);
                    let pair = Pair::between::<WALL>(target, sources);
                    motion = pair.add_product(load(isa, &columns.forces[column], part), motion);
                    let before = load(isa, &columns.velocities[column], part);
                    let after = pair.transposed().add_product(target_load, before);
                    store(&mut columns.velocities[column], part, after);
                }
            }
            rows.velocities[row][0].add_sum(slot, motion[0]);
            rows.velocities[row][1].add_sum(slot, motion[1]);
        }
    }
}

/// The spheres in one `part` of a `packet`.
#[inline(always)]
fn spheres_in_part<S: Isa, T: Real>(
    isa: S,
    span: &SphereSpan<T>,
    packet: usize,
    part: usize,
) -> SphereLanes<S, T> {
    let [centre, size] = load(isa, &span.positions[packet], part);
    SphereLanes::new([centre, span.rounding_errors[packet].load(isa, part)], size)
}

/// The sphere in one `slot` of a `packet`, in every lane.
#[inline(always)]
fn sphere_in_slot<S: Isa, T: Real>(
    isa: S,
    span: &SphereSpan<T>,
    packet: usize,
    slot: usize,
) -> SphereLanes<S, T> {
    let [centre, size] = splat(isa, &span.positions[packet], slot);
    SphereLanes::new([centre, span.rounding_errors[packet].splat(isa, slot)], size)
}

#[inline(always)]
fn load<S: Isa, T: Real>(isa: S, packets: &TwoPackets<T>, part: usize) -> SixVectors<S, T> {
    [packets[0].load(isa, part), packets[1].load(isa, part)]
}

#[inline(always)]
fn splat<S: Isa, T: Real>(isa: S, packets: &TwoPackets<T>, slot: usize) -> SixVectors<S, T> {
    [packets[0].splat(isa, slot), packets[1].splat(isa, slot)]
}

#[inline(always)]
fn store<S: Isa, T: Real>(packets: &mut TwoPackets<T>, part: usize, vectors: SixVectors<S, T>) {
    packets[0].store(part, vectors[0]);
    packets[1].store(part, vectors[1]);
}
