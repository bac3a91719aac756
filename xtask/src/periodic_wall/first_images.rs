//! How far a sum over the first images alone, in 3 × 3 cells, is from the sum over all images of a periodic wall.
//!
//! Far along the wall, a force F along x at the height h drives the velocity u_x = 3 h² F cos²φ/(2πη r³) at that
//! height, where φ is the angle from x. Summed over the omitted images, this predicts what the short sum lacks. The
//! prediction owes nothing to the periodic tensor, and so also checks its sum.

use std::f64::consts::{PI, SQRT_2};

use anyhow::Result;
use multiblob_lie::Vec3;
use multiblob_mobility::{Accuracy, Mobility, Precision};
use multiblob_report::{Axis, Curve, Plot, Style};
use multiblob_rpy::{Kernel, PairwiseRpy, Tensor};
use multiblob_simd::VectorPath;

use crate::boomerangs::layer_side_in_radii;
use crate::checklist::{CONTROL, Checklist};
use crate::report::{Cell, Report};

/// The height h of every blob, in a. It is the mean height of a lone boomerang of the example.
const HEIGHT: f64 = 11.0;
/// The distance along x between the two blobs of the pair, in a.
const PAIR_DISTANCE: f64 = 3.0;
/// The blobs along one side of the example's cell, if its 3,840 blobs formed a square lattice.
const EXAMPLE_ROW: f64 = 62.0;

/// The sum of 1/|n|³ over the points n of a square lattice of unit spacing, beyond the origin and its eight
/// neighbours. The sum over all n ≠ 0 is 4 ζ(3/2) β(3/2).
const LATTICE_SUM: f64 = 9.033_621_683_1 - 4.0 - SQRT_2;

/// The most by which the layer's drift may differ between cells, relative to itself. Each of thousands of pairs is
/// summed to about 1e-10.
const DRIFT_TOLERANCE: f64 = 1e-6;

/// A velocity along x under forces of 1 along x, with a = η = 1.
struct Velocity {
    /// The velocity from all images.
    full: f64,
    /// The velocity from the 3 × 3 cells round the blob.
    first_images: f64,
    /// The far field's prediction of `full` less `first_images`.
    predicted_lack: f64,
}

impl Velocity {
    /// The velocity of the blob at `target` among `blobs`, of which none is over half the `side` from it.
    fn of(target: usize, blobs: &[Vec3], forces: &[Vec3], side: f64, predicted_lack: f64) -> Self {
        // The central cell comes first, so that the target keeps its index.
        let shifts = [0.0, -side, side];
        let cells = shifts.iter().flat_map(|&x| shifts.map(|y| Vec3::new(x, y, 0.0)));
        let copies: Vec<Vec3> =
            cells.flat_map(|shift| blobs.iter().map(move |&blob| blob + shift)).collect();
        let periodic = Tensor::PeriodicWall { periods: [Some(side); 2] };
        Self {
            full: product(periodic, blobs, forces)[target].x,
            first_images: product(Tensor::AboveWall, &copies, &forces.repeat(9))[target].x,
            predicted_lack,
        }
    }

    /// The share of the full velocity that the first images lack.
    fn relative_lack(&self) -> f64 {
        1.0 - self.first_images / self.full
    }
}

fn product(tensor: Tensor, blobs: &[Vec3], forces: &[Vec3]) -> Vec<Vec3> {
    let accuracy = Accuracy { tolerance: 1e-8, max_iterations: 1, precision: Precision::Double };
    let mut mobility = PairwiseRpy::new(Kernel::new(tensor, VectorPath::best()), accuracy);
    let mut velocities = vec![Vec3::ZERO; blobs.len()];
    mobility.at(blobs).apply(forces, &mut velocities);
    velocities
}

/// The two measurements in a square cell of one size.
struct Case {
    /// The cell's side L, in a.
    side: f64,
    /// The velocity of a blob when its neighbour is pulled.
    pair: Velocity,
    /// The drift of a square lattice of blobs that are all pulled.
    layer: Velocity,
}

impl Case {
    /// Measures the cell that holds `row` × `row` blobs at the example's concentration.
    fn measure(row: u32) -> Self {
        let spacing = layer_side_in_radii(256) / EXAMPLE_ROW;
        let side = spacing * f64::from(row);
        // The far field is this strength over r³, once cos²φ is averaged to a half.
        let strength = 3.0 * HEIGHT.powi(2) / (4.0 * PI);

        let two_blobs = [0.0, PAIR_DISTANCE].map(|x| Vec3::new(x, 0.0, HEIGHT));
        let pair_lack = strength * LATTICE_SUM / side.powi(3);
        let pair = Velocity::of(0, &two_blobs, &[Vec3::ZERO, Vec3::X], side, pair_lack);

        let site =
            |i: u32| Vec3::new(spacing * f64::from(i % row), spacing * f64::from(i / row), HEIGHT);
        let lattice: Vec<Vec3> = (0..row * row).map(site).collect();
        let middle = (row / 2 * (row + 1)) as usize;
        // The integral of 1/r³ outside a square of half side b is 4√2/b.
        let layer_lack = strength / spacing.powi(2) * 4.0 * SQRT_2 / (1.5 * side);
        let layer = Velocity::of(middle, &lattice, &vec![Vec3::X; lattice.len()], side, layer_lack);
        Self { side, pair, layer }
    }
}

/// One of the two measurements of every [`Case`].
struct Measurement {
    name: &'static str,
    velocity: fn(&Case) -> &Velocity,
}

const MEASUREMENTS: [Measurement; 2] = [
    Measurement { name: "one pair", velocity: |case| &case.pair },
    Measurement { name: "drift of the layer", velocity: |case| &case.layer },
];

/// Compares the two sums in cells with each of these numbers of blobs along a side.
pub fn study(rows: &[u32], report: &mut Report) -> Result<()> {
    let cases: Vec<Case> = rows.iter().map(|&row| Case::measure(row)).collect();
    show(&cases, report)?;
    judge(&cases, &mut report.checklist);
    Ok(())
}

fn show(cases: &[Case], report: &mut Report) -> Result<()> {
    let text = format!(
        "Blobs at a height of {HEIGHT} a are pulled along the wall: one of a pair that is \
         {PAIR_DISTANCE} a apart, or all of a square lattice with as many blobs in each area as \
         the example has. Velocities are in units of the force over η a."
    );
    report.section("First images alone", &text);
    let mut rows = Vec::new();
    let mut curves = Vec::new();
    for (colour, Measurement { name, velocity }) in MEASUREMENTS.iter().enumerate() {
        let mut measured = Vec::new();
        let mut predicted = Vec::new();
        for case in cases {
            let velocity = velocity(case);
            let prediction = velocity.predicted_lack / velocity.full;
            measured.push((case.side, velocity.relative_lack()));
            predicted.push((case.side, prediction));
            rows.push(vec![
                ("measurement", Cell::from(*name)),
                ("side", case.side.into()),
                ("all images", velocity.full.into()),
                ("first images", velocity.first_images.into()),
                ("share that is lacking", velocity.relative_lack().into()),
                ("predicted share", prediction.into()),
            ]);
        }
        let legend = if colour + 1 == MEASUREMENTS.len() { "far field" } else { "" };
        curves.push(Curve::exact(name, Style::Points(colour), measured));
        curves.push(Curve::exact(legend, Style::Guide, predicted));
    }
    report.table("first-images", &rows)?;
    let plot = Plot {
        title: "What a sum over first images lacks".to_owned(),
        x: Axis::Log("side of the cell (a)".into()),
        y: Axis::Log("share of the full velocity".into()),
        curves,
    };
    report.plot("first-images", &plot)
}

fn judge(cases: &[Case], checklist: &mut Checklist) {
    // The far field's next term lowers the lack by 0.7 (h/L)² of itself for the pair, and 0.8 (h/L)² for the layer.
    for Measurement { name, velocity } in MEASUREMENTS {
        let misfit = |case: &Case| {
            let Velocity { full, first_images, predicted_lack } = velocity(case);
            ((full - first_images) / predicted_lack - 1.0).abs() * (case.side / HEIGHT).powi(2)
        };
        let worst = cases.iter().map(misfit).max_by(f64::total_cmp).unwrap_or(f64::NAN);
        let description = format!(
            "{name}: the first images lack what the far field predicts, within {worst:.2} (h/L)²"
        );
        checklist.check(worst < 1.0, description);
    }

    // Every cell repeats into one and the same infinite lattice.
    let spread = |drift: fn(&Velocity) -> f64| {
        let change = |case: &Case| (drift(&case.layer) / drift(&cases[0].layer) - 1.0).abs();
        cases.iter().map(change).max_by(f64::total_cmp).unwrap_or(f64::NAN)
    };
    let full = spread(|drift| drift.full);
    let description = format!("with all images, the drift differs between cells by {full:.0e}");
    checklist.check(full < DRIFT_TOLERANCE, description);
    let short = spread(|drift| drift.first_images);
    let description =
        format!("with first images, the drift differs between cells by {short:.2}{CONTROL}");
    checklist.check(short > DRIFT_TOLERANCE, description);
}
