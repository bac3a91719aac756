//! The storage of a small matrix, and then of its factor.

use multiblob_simd::{Aligned, Real};
use ndarray::{ArrayViewMut2, ShapeBuilder};

/// The most rows of a small matrix. It covers every system for which a run chooses the dense solver
/// by default for its dynamics.
pub const MAX_SIZE: usize = 112;

/// The number of `f64` values in a cache line.
pub const LINE: usize = f64::LINE;

/// A square matrix that is extended by the identity, until each column fills whole cache lines.
///
/// The extension keeps the matrix positive definite, and is its own factor. So no loop over rows or
/// columns needs a remainder.
#[derive(Default)]
pub struct Padded {
    /// The number of rows and of columns without the padding.
    pub size: usize,
    /// The entries, column by column. A factor has zeros above the diagonal in each cache line that crosses it.
    pub entries: Aligned<f64>,
    /// The inverse of each entry on the factor's diagonal.
    pub inverse_diagonal: Vec<f64>,
}

impl Padded {
    /// The identity with `size` rows, before padding.
    pub fn identity(size: usize) -> Self {
        let rows = size.next_multiple_of(LINE);
        let mut entries = Aligned::zeros(rows * rows);
        for entry in entries.iter_mut().step_by(rows + 1) {
            *entry = 1.0;
        }
        Self { size, entries, inverse_diagonal: vec![1.0; rows] }
    }

    /// The number of rows and of columns with the padding.
    #[inline(always)]
    pub fn rows(&self) -> usize {
        self.size.next_multiple_of(LINE)
    }

    /// The matrix's own columns, each with its padding.
    pub fn columns_mut(&mut self) -> ArrayViewMut2<'_, f64> {
        let rows = self.rows();
        let entries = &mut self.entries[..rows * self.size];
        ArrayViewMut2::from_shape((rows, self.size).f(), entries).expect("the lengths agree")
    }
}
