//! The resistance of one sphere at a no-slip wall.

use std::f64::consts::PI;

use multiblob_lie::{Mat3, Vec3};

use crate::bispherical::Bispherical;
use crate::blocks::{axisymmetric, place, unit};
use crate::gap_series::GapSeries;
use crate::{axial, spin, transverse};

/// The five scalars that make up the resistance of a sphere of radius a at a wall, at viscosity 1.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct WallResistance {
    /// Force per velocity along the normal. It tends to 6πa far away.
    pub normal_drag: f64,
    /// Force per velocity along the wall. It tends to 6πa far away.
    pub parallel_drag: f64,
    /// Torque per velocity along the wall, `T = coupling U × n`, with the normal n pointing into the
    /// fluid. It is positive, and tends to zero far away.
    pub coupling: f64,
    /// Torque per angular velocity about an axis along the wall. It tends to 8πa³ far away.
    pub rolling_torque: f64,
    /// Torque per angular velocity about the normal. It tends to 8πa³ far away.
    pub spin_torque: f64,
}

impl WallResistance {
    /// The matrix from (U, Ω) to (F, T) in the lab frame. The `normal` points from the wall into the
    /// fluid, and may have any length.
    ///
    /// # Panics
    ///
    /// If `normal` is zero or not finite.
    pub fn matrix(&self, normal: Vec3) -> [[f64; 6]; 6] {
        let normal = unit(normal);
        let coupling = -self.coupling * Mat3::skew(normal);
        let mut matrix = [[0.0; 6]; 6];
        place(&mut matrix, 0, 0, axisymmetric(normal, self.normal_drag, self.parallel_drag));
        place(&mut matrix, 3, 0, coupling);
        place(&mut matrix, 0, 3, coupling.transpose());
        place(&mut matrix, 3, 3, axisymmetric(normal, self.spin_torque, self.rolling_torque));
        matrix
    }
}

/// The resistance at a wall as a smooth function of the gap, for spheres of every radius.
///
/// An entry R_ij of the matrix has an error under 1e-7 √(R_ii R_jj). So far away, the coupling has a
/// small absolute error but not a small relative one.
#[derive(Clone, Debug)]
pub struct WallTable {
    series: GapSeries<5>,
}

impl WallTable {
    /// Computes the table, which takes some milliseconds.
    pub fn new() -> Self {
        Self { series: GapSeries::new(1.0, regular_parts) }
    }

    /// The resistance of a sphere of this `radius`, with a `gap` between its surface and the wall.
    ///
    /// # Panics
    ///
    /// If `radius` is not positive, or `gap` is not at least [`SMALLEST_GAP`](crate::SMALLEST_GAP) radii.
    pub fn at(&self, radius: f64, gap: f64) -> WallResistance {
        assert!(radius > 0.0, "the radius is {radius}, and must be positive");
        let gap = gap / radius;
        let [normal, parallel, coupling, rolling, spin] = self.series.at(gap);
        WallResistance {
            normal_drag: radius * (normal + pole(gap)),
            parallel_drag: radius * parallel,
            coupling: radius.powi(2) * coupling,
            rolling_torque: radius.powi(3) * rolling,
            spin_torque: radius.powi(3) * spin,
        }
    }
}

impl Default for WallTable {
    fn default() -> Self {
        Self::new()
    }
}

/// The drag of the film that is squeezed out from under a sphere of radius 1.
fn pole(gap: f64) -> f64 {
    6.0 * PI / gap
}

/// The fields of [`WallResistance`] in their order, at a radius of 1 and without the [`pole`].
fn regular_parts(gap: f64) -> [f64; 5] {
    let frame = Bispherical::wall(gap);
    let across = transverse::resistance(&frame);
    [
        axial::resistance(&frame)[0][0] - pole(gap),
        across.drag[0][0],
        -across.coupling[0][0],
        across.torque[0][0],
        spin::resistance(&frame)[0][0],
    ]
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::SMALLEST_GAP;

    #[test]
    fn the_table_matches_the_series_between_its_nodes() {
        let table = WallTable::new();
        for step in 0..60 {
            let gap = SMALLEST_GAP * 1.35_f64.powi(step);
            for (found, exact) in table.series.at(gap).into_iter().zip(regular_parts(gap)) {
                assert!((found - exact).abs() < 1e-7 * 6.0 * PI, "gap {gap}: {found}, {exact}");
            }
        }
    }
}
