//! A smooth energy through the rows of a table.

/// A cubic spline U(r). It continues linearly below its first row, and is constant from its last row on.
///
/// Its slope at each end is that of the polynomial through the four nearest rows. So it reproduces any cubic, and its error
/// falls with the fourth power of the rows' spacing, also near the ends.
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
        let knot = |(&[distance, energy], slope): (&[f64; 2], f64)| Knot {
            distance,
            energy: energy - shift,
            slope,
        };
        Self { knots: rows.iter().zip(slopes(rows)).map(knot).collect() }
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

/// The slope s at each row that makes the curvature continuous. With the widths h and the secants d of the intervals
/// before and after an inner row i, that takes
///
/// ```text
/// h₊ sᵢ₋₁ + 2 (h₋ + h₊) sᵢ + h₋ sᵢ₊₁ = 3 (h₊ d₋ + h₋ d₊)
/// ```
fn slopes(rows: &[[f64; 2]]) -> Vec<f64> {
    let last = rows.len() - 1;
    let mut slopes = vec![0.0; rows.len()];
    slopes[0] = slope_at_first(rows.iter());
    slopes[last] = slope_at_first(rows.iter().rev());

    // Elimination leaves sᵢ + upper[i] sᵢ₊₁ = slopes[i].
    let mut upper = vec![0.0; rows.len()];
    for i in 1..last {
        let [before, after] = [i - 1, i].map(|row| rows[row + 1][0] - rows[row][0]);
        let [rise_before, rise_after] = [i - 1, i].map(|row| rows[row + 1][1] - rows[row][1]);
        let right_side = 3.0 * (after * rise_before / before + before * rise_after / after);
        let pivot = 2.0 * (before + after) - after * upper[i - 1];
        upper[i] = before / pivot;
        slopes[i] = (right_side - after * slopes[i - 1]) / pivot;
    }
    for i in (1..last).rev() {
        slopes[i] -= upper[i] * slopes[i + 1];
    }
    slopes
}

/// The slope, at the first of the `rows`, of the polynomial through up to four of them, from Newton's divided differences.
fn slope_at_first<'a>(rows: impl Iterator<Item = &'a [f64; 2]>) -> f64 {
    let (distances, mut differences): (Vec<f64>, Vec<f64>) =
        rows.take(4).map(|&[distance, energy]| (distance, energy)).unzip();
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
    fn two_rows_give_a_line() {
        assert_eq!(Spline::new(&[[1.0, 5.0], [3.0, 1.0]]).evaluate(1.5), [3.0, -2.0]);
    }
}
