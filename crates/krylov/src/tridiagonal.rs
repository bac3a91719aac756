//! T^½ e₁ for a symmetric tridiagonal T = Q Λ Qᵀ, by QR steps with Wilkinson's shift (Golub and
//! Van Loan, Matrix Computations, section 8.3). Q is kept as its list of rotations, so the cost is
//! quadratic in the size.

use crate::Error;
use crate::basis::largest;

/// A Ritz value this far below zero, relative to the largest entry, is more than rounding.
const NEGATIVE_SLACK: f64 = 1e-10;

#[derive(Clone, Debug, Default)]
pub(crate) struct Tridiagonal {
    diagonal: Vec<f64>,
    /// Entry k couples rows k and k + 1, so the last waits for the next row.
    coupling: Vec<f64>,
    eigenvalues: Vec<f64>,
    remaining_coupling: Vec<f64>,
    /// (k, cos, sin) for a rotation of rows k and k + 1.
    rotations: Vec<(usize, f64, f64)>,
}

impl Tridiagonal {
    pub fn clear(&mut self) {
        self.diagonal.clear();
        self.coupling.clear();
    }

    pub fn push(&mut self, diagonal: f64, coupling_to_next: f64) {
        self.diagonal.push(diagonal);
        self.coupling.push(coupling_to_next);
    }

    pub fn first_column_of_sqrt(&mut self, column: &mut Vec<f64>) -> Result<(), Error> {
        let scale = largest(&self.diagonal).max(largest(&self.coupling)).max(f64::MIN_POSITIVE);
        self.diagonalise(scale)?;
        column.clear();
        column.resize(self.diagonal.len(), 0.0);
        column[0] = 1.0;
        for &(k, cos, sin) in &self.rotations {
            rotate(column, k, cos, sin);
        }
        for (entry, &eigenvalue) in column.iter_mut().zip(&self.eigenvalues) {
            if eigenvalue < -NEGATIVE_SLACK {
                return Err(Error::Indefinite { eigenvalue: eigenvalue * scale });
            }
            *entry *= (eigenvalue.max(0.0) * scale).sqrt();
        }
        for &(k, cos, sin) in self.rotations.iter().rev() {
            rotate(column, k, cos, -sin);
        }
        Ok(())
    }

    /// Finds the eigenvalues of T / scale.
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

    /// One implicit step on rows `first..=last`, which chases a bulge down the band.
    fn qr_step(&mut self, first: usize, last: usize) {
        let (d, e) = (&mut self.eigenvalues, &mut self.remaining_coupling);
        let (half_gap, corner) = (0.5 * (d[last - 1] - d[last]), e[last - 1]);
        let shift =
            d[last] - corner * corner / (half_gap + half_gap.hypot(corner).copysign(half_gap));
        let (mut kept, mut bulge) = (d[first] - shift, e[first]);
        for k in first..last {
            let radius = (kept * kept + bulge * bulge).sqrt();
            let (cos, sin) =
                if radius > 0.0 { (kept / radius, bulge / radius) } else { (1.0, 0.0) };
            if k > first {
                e[k - 1] = radius;
            }
            let mix = sin * (d[k + 1] - d[k]) + 2.0 * cos * e[k];
            d[k] += sin * mix;
            d[k + 1] -= sin * mix;
            e[k] = cos * mix - e[k];
            if k + 1 < last {
                (kept, bulge) = (e[k], sin * e[k + 1]);
                e[k + 1] *= cos;
            }
            self.rotations.push((k, cos, sin));
        }
    }
}

fn rotate(vector: &mut [f64], k: usize, cos: f64, sin: f64) {
    let (upper, lower) = (vector[k], vector[k + 1]);
    (vector[k], vector[k + 1]) = (cos * upper + sin * lower, cos * lower - sin * upper);
}
