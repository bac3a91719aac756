//! The first column of the square root of a symmetric tridiagonal matrix T.
//!
//! With T = Q Λ Qᵀ, that column is T^½ e₁ = Q Λ^½ Qᵀ e₁. QR steps with Wilkinson's shift find Λ and Q
//! (Golub and Van Loan, Matrix Computations, section 8.3). Q is kept as its list of rotations, so
//! the cost is quadratic in the size.

use crate::givens::Givens;
use crate::outcome::Error;
use crate::vector::max_abs;

/// The most that rounding may push an eigenvalue below zero, relative to the largest entry of T.
const NEGATIVE_SLACK: f64 = 1e-10;

/// A symmetric tridiagonal matrix T that grows row by row, with storage to diagonalise it.
#[derive(Clone, Debug, Default)]
pub(crate) struct Tridiagonal {
    /// Whether every negative eigenvalue counts as zero, and not only those within rounding.
    pub is_clipped: bool,
    diagonal: Vec<f64>,
    /// The off-diagonal: entry k couples rows k and k + 1. The last entry lies outside T until the
    /// next row is pushed.
    coupling: Vec<f64>,
    /// A scaled copy of the diagonal, which the QR steps turn into the eigenvalues.
    eigenvalues: Vec<f64>,
    /// A scaled copy of the off-diagonal, which the QR steps drive to zero.
    remaining_coupling: Vec<f64>,
    /// The factors of Qᵀ in the order of their use. With the index k, a rotation acts on rows k and
    /// k + 1.
    rotations: Vec<(usize, Givens)>,
}

impl Tridiagonal {
    pub fn clear(&mut self) {
        self.diagonal.clear();
        self.coupling.clear();
    }

    /// Appends a row and a column.
    pub fn push(&mut self, diagonal: f64, coupling_to_next: f64) {
        self.diagonal.push(diagonal);
        self.coupling.push(coupling_to_next);
    }

    /// Overwrites `column` with T^½ e₁ for a T with one more row, whose diagonal entry is a guess.
    ///
    /// The guess repeats the last pivot of the Cholesky factorisation. The pivots settle as the rows
    /// grow, and a positive one keeps T positive definite. Returns false if T is not that.
    pub fn first_column_ahead(&mut self, column: &mut Vec<f64>) -> Result<bool, Error> {
        let (mut pivot, mut eliminated) = (0.0, 0.0);
        for (diagonal, coupling) in self.diagonal.iter().zip(&self.coupling) {
            pivot = diagonal - eliminated;
            if pivot <= NEGATIVE_SLACK * diagonal.abs() {
                return Ok(false);
            }
            eliminated = coupling * (coupling / pivot);
        }
        self.push(pivot + eliminated, 0.0);
        let outcome = self.first_column_of_sqrt(column);
        self.diagonal.pop();
        self.coupling.pop();
        outcome.map(|()| true)
    }

    /// Overwrites `column` with T^½ e₁. Fails if T has a negative eigenvalue beyond rounding.
    pub fn first_column_of_sqrt(&mut self, column: &mut Vec<f64>) -> Result<(), Error> {
        let scale = max_abs(&self.diagonal).max(max_abs(&self.coupling)).max(f64::MIN_POSITIVE);
        self.diagonalise(scale)?;
        column.clear();
        column.resize(self.diagonal.len(), 0.0);
        column[0] = 1.0;
        for &(k, rotation) in &self.rotations {
            rotation.apply(column, k);
        }
        for (entry, &eigenvalue) in column.iter_mut().zip(&self.eigenvalues) {
            if eigenvalue < -NEGATIVE_SLACK && !self.is_clipped {
                return Err(Error::Indefinite { eigenvalue: eigenvalue * scale });
            }
            *entry *= (eigenvalue.max(0.0) * scale).sqrt();
        }
        for &(k, rotation) in self.rotations.iter().rev() {
            rotation.inverse().apply(column, k);
        }
        Ok(())
    }

    /// Finds the eigenvalues of T / scale, and records the rotations that diagonalise it.
    fn diagonalise(&mut self, scale: f64) -> Result<(), Error> {
        self.eigenvalues.clear();
        self.eigenvalues.extend(self.diagonal.iter().map(|entry| entry / scale));
        self.remaining_coupling.clear();
        self.remaining_coupling.extend(self.coupling.iter().map(|entry| entry / scale));
        self.rotations.clear();

        let mut last = self.diagonal.len() - 1;
        // Wilkinson's shift converges for every finite matrix, in about two steps per eigenvalue.
        for _ in 0..64 * self.diagonal.len() {
            let coupled = |k: &usize| self.remaining_coupling[*k].abs() > 0.5 * f64::EPSILON;
            match (0..last).rev().take_while(coupled).last() {
                Some(first) => self.qr_step(first, last),
                None if last == 0 => return Ok(()),
                None => last -= 1,
            }
        }
        Err(Error::NotFinite)
    }

    /// Takes one implicit QR step on rows `first..=last`. The first rotation makes an entry outside
    /// the band, the bulge, and each later one moves it down a row until it leaves the matrix.
    fn qr_step(&mut self, first: usize, last: usize) {
        let d = &mut self.eigenvalues;
        let e = &mut self.remaining_coupling;
        // Wilkinson's shift is the eigenvalue of the last 2 × 2 block that is nearer to d[last].
        let half_gap = 0.5 * (d[last - 1] - d[last]);
        let corner = e[last - 1];
        let shift =
            d[last] - corner * corner / (half_gap + half_gap.hypot(corner).copysign(half_gap));
        // Each rotation takes the pair (kept, bulge) to (radius, 0).
        let mut kept = d[first] - shift;
        let mut bulge = e[first];
        for k in first..last {
            let radius = (kept * kept + bulge * bulge).sqrt();
            let rotation = if radius > 0.0 {
                Givens { cos: kept / radius, sin: bulge / radius }
            } else {
                Givens::IDENTITY
            };
            let Givens { cos, sin } = rotation;
            if k > first {
                e[k - 1] = radius;
            }
            let mix = sin * (d[k + 1] - d[k]) + 2.0 * cos * e[k];
            d[k] += sin * mix;
            d[k + 1] -= sin * mix;
            e[k] = cos * mix - e[k];
            if k + 1 < last {
                kept = e[k];
                bulge = sin * e[k + 1];
                e[k + 1] *= cos;
            }
            self.rotations.push((k, rotation));
        }
    }
}
