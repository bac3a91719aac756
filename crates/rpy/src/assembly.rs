//! The assembly of M as a dense matrix, from the same blocks that the matrix-free product uses.

use multiblob_simd::{Isa, Job, Lanes, Real};

use crate::coupling::{Coupling, PairTensor};
use crate::packet::Packet;

/// The number of blobs in a packet of `f64`.
const PACKET: usize = f64::LINE;

/// The job of writing the 3 × 3 blocks of M on and below the diagonal.
pub struct Assembly<'a, P> {
    pub tensor: P,
    /// The centres of the blobs, in blob radii.
    pub positions: &'a [Packet<f64>],
    /// The factor for each blob's rows and columns, padded to whole packets.
    pub weights: &'a [f64],
    /// The number of blobs, n.
    pub blobs: usize,
    /// The 3n × 3n result in units of 1/(η a), column by column.
    pub matrix: &'a mut [f64],
}

impl<P: PairTensor<f64>> Job for Assembly<'_, P> {
    #[inline(always)]
    fn run<S: Isa>(self, isa: S) {
        let size = 3 * self.blobs;
        let parts = PACKET / S::F64_LANES;
        // The source's three columns of M, in the rows of one packet of targets.
        let mut entries = [Packet::default(); 3];
        for (source, columns) in self.matrix.chunks_exact_mut(3 * size).enumerate() {
            let position = self.positions[source / PACKET].splat(isa, source % PACKET);
            for (packet, targets) in self.positions.iter().enumerate().skip(source / PACKET) {
                for part in 0..parts {
                    let scale = Lanes::load(isa, self.weights, packet * parts + part)
                        * self.weights[source];
                    // In f64 the rounding errors are never used, so the positions stand in for them.
                    let [x, y, z] = self
                        .tensor
                        .between([targets.load(isa, part); 2], [position; 2])
                        .columns(scale);
                    entries[0].store(part, x);
                    entries[1].store(part, y);
                    entries[2].store(part, z);
                }
                for (column, entries) in columns.chunks_exact_mut(size).zip(&entries) {
                    let rows = column[3 * PACKET * packet..].as_chunks_mut().0;
                    for (slot, row) in rows.iter_mut().take(PACKET).enumerate() {
                        *row = entries.get(slot).to_array();
                    }
                }
            }
        }
    }
}
