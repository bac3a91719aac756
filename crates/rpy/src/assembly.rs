//! The assembly of M as a dense matrix, from the same blocks that the matrix-free product uses.

use multiblob_simd::{Isa, Job, Lanes, Real};

use crate::coupling::{Coupling, PairTensor};
use crate::distances::Points;
use crate::packet::{Packet, Vectors};

/// The number of blobs in a packet of `f64`.
const PACKET: usize = f64::LINE;

/// The job of writing the 3 × 3 blocks of M on and below the diagonal.
pub struct Assembly<'a, P> {
    pub tensor: P,
    /// The centres of the blobs, in blob radii.
    pub positions: &'a [Packet<f64>],
    /// The factor for each blob's rows and columns, padded with zeros to whole packets.
    pub weights: &'a [f64],
    /// The number of blobs, n.
    pub blobs: usize,
    /// The 3n columns of the result, in units of 1/(η a). Any rows past the first 3n may get zeros.
    pub matrix: &'a mut [f64],
}

impl<P: PairTensor<f64>> Job for Assembly<'_, P> {
    #[inline(always)]
    fn run<S: Isa>(self, isa: S) {
        let Self { tensor, positions, weights, blobs, matrix } = self;
        let rows = matrix.len() / (3 * blobs).max(1);
        let parts = Packet::<f64>::parts::<S>();
        // Each register of targets gives some rows of M, from the first column to the diagonal.
        for register in 0..blobs.div_ceil(S::F64_LANES) {
            let first_target = register * S::F64_LANES;
            let targets = [positions[register / parts].load(isa, register % parts); 2];
            let target_weights = Lanes::load(isa, weights, register);
            let sources = blobs.min(first_target + S::F64_LANES);

            // The distances to each source are found one turn early, so that no block waits for them.
            let mut ahead = tensor.distances(targets, point(isa, positions, 0));
            for (source, &weight) in weights[..sources].iter().enumerate() {
                let distances = ahead;
                if source + 1 < sources {
                    ahead = tensor.distances(targets, point(isa, positions, source + 1));
                }
                let heights = [targets[0][2], point(isa, positions, source)[0][2]];
                let [x, y, z] = tensor.block(distances, heights).columns(target_weights * weight);
                let (x_column, rest) = matrix[3 * source * rows..].split_at_mut(rows);
                let (y_column, rest) = rest.split_at_mut(rows);
                write_rows(x, &mut x_column[3 * first_target..]);
                write_rows(y, &mut y_column[3 * first_target..]);
                write_rows(z, &mut rest[3 * first_target..rows]);
            }
        }
    }
}

/// The centre of one `blob`, in every lane. In `f64` the rounding errors are never used, so the position
/// stands in for them.
#[inline(always)]
fn point<S: Isa>(isa: S, positions: &[Packet<f64>], blob: usize) -> Points<S, f64> {
    [positions[blob / PACKET].splat(isa, blob % PACKET); 2]
}

/// Writes one lane's vector after another to the start of `column`, as far as it reaches.
#[inline(always)]
fn write_rows<S: Isa>(vectors: Vectors<S, f64>, column: &mut [f64]) {
    let [first, second, third] = Lanes::interleaved(vectors);
    if column.len() >= 3 * S::F64_LANES {
        first.store(column, 0);
        second.store(column, 1);
        third.store(column, 2);
    } else {
        let registers = [first.register(), second.register(), third.register()];
        column.copy_from_slice(&bytemuck::cast_slice(&registers)[..column.len()]);
    }
}
