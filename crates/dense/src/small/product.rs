//! The product of a small factor with vectors.

use multiblob_simd::{Isa, Job};

use super::padded::{LINE, MAX_SIZE, Padded};
use super::tile::terms_of_first;

/// The job of replacing each of the `vectors` v by L v.
pub struct LowerProduct<'a> {
    pub factor: &'a Padded,
    pub vectors: &'a mut [f64],
}

impl Job for LowerProduct<'_> {
    #[inline(always)]
    fn run<S: Isa>(self, isa: S) {
        let Self { factor, vectors } = self;
        let mut v = [[0.0; LINE]; MAX_SIZE / LINE];
        let v = &mut v[..factor.rows() / LINE];
        for vector in vectors.chunks_exact_mut(factor.size) {
            v.as_flattened_mut()[..factor.size].copy_from_slice(vector);
            // Start at the last segment, so that each is read before it is overwritten.
            for segment in (0..v.len()).rev() {
                v[segment] = terms_of_first(isa, factor, &v[..=segment], segment);
            }
            vector.copy_from_slice(&v.as_flattened()[..factor.size]);
        }
    }
}
