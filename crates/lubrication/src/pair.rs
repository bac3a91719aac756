//! The resistance of two spheres in an unbounded fluid.

use std::f64::consts::PI;

use multiblob_lie::{Mat3, Vec3};

use crate::bispherical::Bispherical;
use crate::blocks::{axisymmetric, place, unit};
use crate::gap_series::GapSeries;
use crate::{axial, spin, transverse};

/// The largest ratio of the larger radius to the smaller that a [`PairTable`] accepts.
pub const LARGEST_RATIO: f64 = 50.0;

/// The scalar functions of Jeffrey and Onishi (1984) for two spheres, at viscosity 1.
///
/// Entry `[i][j]` is a load on sphere i from a motion of sphere j. With e the unit vector from the
/// first centre to the second, and ∥ and ⊥ for the parts along and across it,
///
/// ```text
/// F_i = Σ_j  X^A_ij U_j∥ + Y^A_ij U_j⊥ + Y^B_ji e × Ω_j
/// T_i = Σ_j  X^C_ij Ω_j∥ + Y^C_ij Ω_j⊥ + Y^B_ij U_j × e
/// ```
///
/// The values keep their dimensions. Jeffrey and Onishi divide those of A by 3π(a_i + a_j), of B by
/// π(a_i + a_j)², and of C by π(a_i + a_j)³.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct PairResistance {
    /// X^A, the force per velocity along the line of centres.
    pub x_a: [[f64; 2]; 2],
    /// Y^A, the force per velocity across the line of centres.
    pub y_a: [[f64; 2]; 2],
    /// Y^B, the torque per velocity across the line of centres. It alone is not symmetric.
    pub y_b: [[f64; 2]; 2],
    /// X^C, the torque per angular velocity about the line of centres.
    pub x_c: [[f64; 2]; 2],
    /// Y^C, the torque per angular velocity about an axis across the line of centres.
    pub y_c: [[f64; 2]; 2],
}

impl PairResistance {
    /// The matrix from (U₁, Ω₁, U₂, Ω₂) to (F₁, T₁, F₂, T₂) in the lab frame. The `direction` points
    /// from the first centre to the second, and may have any length.
    ///
    /// # Panics
    ///
    /// If `direction` is zero or not finite.
    pub fn matrix(&self, direction: Vec3) -> [[f64; 12]; 12] {
        let axis = unit(direction);
        let mut matrix = [[0.0; 12]; 12];
        for (i, j) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
            let drag = axisymmetric(axis, self.x_a[i][j], self.y_a[i][j]);
            let torque = axisymmetric(axis, self.x_c[i][j], self.y_c[i][j]);
            let (row, column) = (6 * i, 6 * j);
            place(&mut matrix, row, column, drag);
            place(&mut matrix, row, column + 3, self.y_b[j][i] * Mat3::skew(axis));
            place(&mut matrix, row + 3, column, -self.y_b[i][j] * Mat3::skew(axis));
            place(&mut matrix, row + 3, column + 3, torque);
        }
        matrix
    }
}

/// The resistance of two spheres as a smooth function of the gap, for one ratio of their radii.
///
/// An entry R_ij of the matrix has an error under 1e-7 √(R_ii R_jj). So far away, an entry that tends
/// to zero has a small absolute error but not a small relative one.
#[derive(Clone, Debug)]
pub struct PairTable {
    /// Both radii, in units of the smaller.
    radii: [f64; 2],
    series: GapSeries<16>,
}

impl PairTable {
    /// Computes the table for a `ratio` of the second radius to the first. The time that this takes
    /// grows in proportion to the larger radius over the smaller.
    ///
    /// # Panics
    ///
    /// If `ratio` is not between 1/[`LARGEST_RATIO`] and [`LARGEST_RATIO`].
    pub fn new(ratio: f64) -> Self {
        assert!(
            (1.0 / LARGEST_RATIO..=LARGEST_RATIO).contains(&ratio),
            "the ratio of radii is {ratio}, and must be from 1/{LARGEST_RATIO} to {LARGEST_RATIO}"
        );
        let radii = if ratio >= 1.0 { [1.0, ratio] } else { [1.0 / ratio, 1.0] };
        let series = GapSeries::new(radii[0] + radii[1], |gap| regular_parts(radii, gap));
        Self { radii, series }
    }

    /// The resistance when the first sphere has the radius `first_radius`, and a `gap` lies between
    /// the two surfaces.
    ///
    /// # Panics
    ///
    /// If `first_radius` is not positive, or `gap` is not at least
    /// [`SMALLEST_GAP`](crate::SMALLEST_GAP) of the smaller radius.
    pub fn at(&self, first_radius: f64, gap: f64) -> PairResistance {
        assert!(first_radius > 0.0, "the radius is {first_radius}, and must be positive");
        let length = first_radius / self.radii[0];
        let gap = gap / length;
        let pole = pole(self.radii, gap);
        let [xa11, xa12, xa22, ya11, ya12, ya22, rest @ ..] = self.series.at(gap);
        let [yb11, yb12, yb21, yb22, xc11, xc12, xc22, yc11, yc12, yc22] = rest;
        let scaled = |power: i32, entries: [[f64; 2]; 2]| {
            entries.map(|row| row.map(|entry| length.powi(power) * entry))
        };
        PairResistance {
            x_a: scaled(1, [[xa11 + pole, xa12 - pole], [xa12 - pole, xa22 + pole]]),
            y_a: scaled(1, [[ya11, ya12], [ya12, ya22]]),
            y_b: scaled(2, [[yb11, yb12], [yb21, yb22]]),
            x_c: scaled(3, [[xc11, xc12], [xc12, xc22]]),
            y_c: scaled(3, [[yc11, yc12], [yc12, yc22]]),
        }
    }
}

/// The drag of the film that is squeezed out from between two spheres.
fn pole([a, b]: [f64; 2], gap: f64) -> f64 {
    6.0 * PI * (a * b / (a + b)).powi(2) / gap
}

/// The independent entries of [`PairResistance`] in their order, without the [`pole`].
fn regular_parts(radii: [f64; 2], gap: f64) -> [f64; 16] {
    let frame = Bispherical::pair(radii, gap);
    let across = transverse::resistance(&frame);
    let pole = pole(radii, gap);
    let [[xa11, xa12], [_, xa22]] = axial::resistance(&frame);
    let [xa11, xa12, xa22] = [xa11 - pole, xa12 + pole, xa22 - pole];
    let [[ya11, ya12], [_, ya22]] = across.drag;
    let [[yb11, yb12], [yb21, yb22]] = across.coupling;
    let [[xc11, xc12], [_, xc22]] = spin::resistance(&frame);
    let [[yc11, yc12], [_, yc22]] = across.torque;
    [xa11, xa12, xa22, ya11, ya12, ya22, yb11, yb12, yb21, yb22, xc11, xc12, xc22, yc11, yc12, yc22]
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::SMALLEST_GAP;

    /// The series give the entries 12 and 21 separately, and a table holds only the first. So this
    /// also tests that the series obey the reciprocal theorem.
    #[test]
    fn the_table_matches_the_series_between_its_nodes() {
        for radii in [[1.0, 1.0], [1.0, 2.5], [10.0, 1.0], [1.0, LARGEST_RATIO]] {
            let table = PairTable::new(radii[1] / radii[0]);
            for step in 0..20 {
                let gap = SMALLEST_GAP * 2.5_f64.powi(step);
                let frame = Bispherical::pair(radii, gap);
                let across = transverse::resistance(&frame);
                let exact = PairResistance {
                    x_a: axial::resistance(&frame),
                    y_a: across.drag,
                    y_b: across.coupling,
                    x_c: spin::resistance(&frame),
                    y_c: across.torque,
                }
                .matrix(Vec3::Z);
                let found = table.at(radii[0], gap).matrix(Vec3::Z);
                for (i, j) in (0..144).map(|entry| (entry / 12, entry % 12)) {
                    let error =
                        (found[i][j] - exact[i][j]).abs() / (exact[i][i] * exact[j][j]).sqrt();
                    assert!(error < 1e-7, "{radii:?}, gap {gap}: entry {i}, {j} is off by {error}");
                }
            }
        }
    }
}
