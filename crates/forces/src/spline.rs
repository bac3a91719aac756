//! A smooth energy through the rows of a table.

/// A cubic Hermite spline U(r), whose slope is continuous. It continues linearly below its first row, and is constant from
/// its last row on.
///
/// The slope at a row is that of the polynomial through the five nearest rows, so the error falls with the fourth power of
/// their spacing. A spline with a continuous curvature would couple all rows, and the huge energies of a repulsive core
/// would make it ring throughout the well.
#[derive(Clone, Debug, PartialEq)]
pub struct Spline {
    knots: Vec<Knot>,
}

/// One row of the table, with the slope that the spline has there.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Knot {
    distance: f64,
    energy: f64,
    slope: f64,
}

impl Spline {
    /// The spline through two or more `rows` of a distance and an energy, whose distances rise. All energies are shifted
    /// by one amount, which makes the last one zero.
    pub fn new(rows: &[[f64; 2]]) -> Self {
        assert!(rows.len() >= 2 && rows.is_sorted_by(|a, b| a[0] < b[0]), "rising distances");
        let [_, shift] = rows[rows.len() - 1];
        let secant = |pair: &[[f64; 2]]| (pair[1][1] - pair[0][1]) / (pair[1][0] - pair[0][0]);
        let secants: Vec<f64> = rows.windows(2).map(secant).collect();
        let knot = |(row, &[distance, energy]): (usize, &[f64; 2])| Knot {
            distance,
            energy: energy - shift,
            slope: limited(polynomial_slope(rows, row), &secants, row),
        };
        Self { knots: rows.iter().enumerate().map(knot).collect() }
    }

    /// The distance of the last row, from which the energy is zero.
    pub fn end(&self) -> f64 {
        self.knots[self.knots.len() - 1].distance
    }

    /// The energy U and its slope dU/dr.
    pub fn evaluate(&self, distance: f64) -> [f64; 2] {
        let next = self.knots.partition_point(|knot| knot.distance <= distance);
        let Some(&right) = self.knots.get(next) else { return [0.0; 2] };
        if next == 0 {
            return [right.energy + right.slope * (distance - right.distance), right.slope];
        }
        // The cubic with the values and the slopes of both knots, in the fraction t of the way between them.
        let left = self.knots[next - 1];
        let width = right.distance - left.distance;
        let t = (distance - left.distance) / width;
        let secant = (right.energy - left.energy) / width;
        let quadratic = 3.0 * secant - 2.0 * left.slope - right.slope;
        let cubic = left.slope + right.slope - 2.0 * secant;
        [
            left.energy + width * t * (left.slope + t * (quadratic + t * cubic)),
            left.slope + t * (2.0 * quadratic + 3.0 * t * cubic),
        ]
    }
}

/// The `slope` at a `row`, held within the bounds that keep the spline from overshooting. `secants` has the slope of the
/// straight line from each row to the next.
///
/// A cubic is monotone if the slopes at its ends are from 0 to 3 times its secant (Fritsch and Carlson, SIAM J. Numer. Anal.
/// 17, 1980). That would flatten a smooth well, so near a turning point the bounds are widened by the least change
/// between nearby secants.
fn limited(slope: f64, secants: &[f64], row: usize) -> f64 {
    let within = |reach: usize| &secants[row.saturating_sub(reach)..secants.len().min(row + reach)];
    let changes = within(2).windows(2).map(|pair| (pair[1] - pair[0]).abs());
    let turns = within(2).windows(2).any(|pair| pair[0] * pair[1] <= 0.0);
    let slack = changes.reduce(f64::min).filter(|_| turns).unwrap_or(0.0);
    let lowest = within(1).iter().map(|secant| 3.0 * secant.min(0.0)).fold(f64::MIN, f64::max);
    let highest = within(1).iter().map(|secant| 3.0 * secant.max(0.0)).fold(f64::MAX, f64::min);
    slope.max(lowest - slack).min(highest + slack)
}

/// The slope at a `row` of the polynomial through it and up to four rows around it, from Newton's divided differences.
fn polynomial_slope(rows: &[[f64; 2]], row: usize) -> f64 {
    let count = rows.len().min(5);
    let first = row.saturating_sub(2).min(rows.len() - count);
    let others = (first..first + count).filter(|&other| other != row);
    let (distances, mut differences): (Vec<f64>, Vec<f64>) =
        [row].into_iter().chain(others).map(|index| <(f64, f64)>::from(rows[index])).unzip();
    let mut slope = 0.0;
    let mut product = 1.0;
    for order in 1..distances.len() {
        for i in 0..distances.len() - order {
            differences[i] =
                (differences[i + 1] - differences[i]) / (distances[i + order] - distances[i]);
        }
        slope += product * differences[0];
        product *= distances[0] - distances[order];
    }
    slope
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn uneven_rows_of_a_cubic_give_that_cubic() {
        let energy = |r: f64| 2.0 - 3.0 * r + 0.7 * r * r - 0.2 * r.powi(3);
        let slope = |r: f64| -3.0 + 1.4 * r - 0.6 * r * r;
        let spline = Spline::new(&[0.5, 0.6, 1.1, 1.3, 2.4, 2.5, 3.0].map(|r| [r, energy(r)]));
        for r in [0.5, 0.55, 0.9, 1.3, 2.0, 2.99] {
            let [found, found_slope] = spline.evaluate(r);
            assert!((found - energy(r) + energy(3.0)).abs() < 1e-12, "{r}");
            assert!((found_slope - slope(r)).abs() < 1e-12, "{r}");
        }
        let below = energy(0.5) - energy(3.0) - 0.3 * slope(0.5);
        assert!((spline.evaluate(0.2)[0] - below).abs() < 1e-12);
        assert_eq!(spline.evaluate(3.0), [0.0; 2]);
    }

    #[test]
    fn a_steep_core_leaves_the_well_of_lennard_and_jones_whole() {
        let energy = |r: f64| 4.0 * (r.powi(-12) - r.powi(-6));
        for (spacing, bound) in [(0.02, 1e-3), (0.06, 3e-2), (0.13, 0.5)] {
            let rows: Vec<_> =
                (1..=150).map(|row| spacing * f64::from(row)).map(|r| [r, energy(r)]).collect();
            let spline = Spline::new(&rows);
            for r in (110..250).map(|step| 0.01 * f64::from(step)) {
                let error = spline.evaluate(r)[0] + energy(spline.end()) - energy(r);
                assert!(error.abs() < bound, "{error} at {r}, with rows {spacing} apart");
            }
            let core = (1..100).map(|step| spline.evaluate(0.01 * f64::from(step))[0]);
            assert!(core.into_iter().all(|energy| energy > -1.0), "rows {spacing} apart");
        }
    }

    #[test]
    fn two_rows_give_a_line() {
        assert_eq!(Spline::new(&[[1.0, 5.0], [3.0, 1.0]]).evaluate(1.5), [3.0, -2.0]);
    }
}
