//! The pair correlation g(r) of the hedgehogs' centres: its plots, and the check that the centres keep apart.
//!
//! A sheared suspension has no equilibrium that Monte Carlo could give, and the first peak of g is only a few standard
//! errors high. So the check is of the hole that the repulsion leaves below that peak.

use anyhow::{Context, Result};
use multiblob_analysis::{Estimate, PairCorrelation};
use multiblob_geometry::Boundaries;
use multiblob_lie::Vec3;
use multiblob_mobility::{Key, Purpose};
use multiblob_report::{Axis, Curve, Plot, Style};
use multiblob_tests::BOUND;

use super::case::{BoxSide, Outcome};
use crate::checklist::{CONTROL, Checklist};
use crate::report::Report;
use crate::runs::{Point, curve};

/// The distance from a hedgehog's centre to the last blob of an arm, in a. Few orientations let two centres come so
/// near.
const ARM_LENGTH: f64 = 6.0;

/// The first peak of g(r) is sought below this distance, in a.
const END_OF_FIRST_PEAK: f64 = 12.0;

/// Checks that a run has fewer pairs of centres within an arm's length than an ideal gas has.
///
/// The control is an ideal gas made from the same frames. It must have g = 1, and so also checks the normalisation.
pub fn judge_hole(outcome: &Outcome, checklist: &mut Checklist) -> Result<()> {
    let name = outcome.case.name();
    let side = outcome.case.side.length();
    let frames = outcome.positions()?;
    let found = mean_within_an_arm(&frames, side)?;
    let description =
        format!("{name}: centres keep apart, with g = {found} within an arm's length");
    checklist.check(found.value < 1.0 && found.deviation(1.0) > BOUND, description);

    let control = mean_within_an_arm(&scattered(&frames, side), side)?;
    let description = format!("{name}: scattered at random, they have g = {control}{CONTROL}");
    checklist.check(control.deviation(1.0) < BOUND, description);
    Ok(())
}

/// An ideal gas that moves as the bodies do: each body's whole path is shifted by a random vector of its own.
fn scattered(frames: &[Vec<Vec3>], side: f64) -> Vec<Vec<Vec3>> {
    let mut shifts = vec![[0.0; 3]; frames[0].len()];
    Key::new(1, 0).fill_normal(Purpose::Placement, shifts.as_flattened_mut());
    // A normal distribution as wide as the periodic box is uniform in it, to one part in 10⁸.
    let shifted = |(&position, &shift): (&Vec3, &[f64; 3])| position + side * Vec3::from(shift);
    frames.iter().map(|positions| positions.iter().zip(&shifts).map(shifted).collect()).collect()
}

/// The mean of g(r) over the ball r < [`ARM_LENGTH`], in a periodic cube. One wide bin has a true standard error, which
/// a sum of the correlated bins of a curve has not.
fn mean_within_an_arm(frames: &[Vec<Vec3>], side: f64) -> Result<Estimate> {
    let cube = Boundaries::periodic([side; 3]);
    let mut pairs = PairCorrelation::new(cube, 0.0..side, frames[0].len(), ARM_LENGTH, 1)
        .context("g(r) needs two bodies")?;
    for positions in frames {
        pairs.push(positions);
    }
    Ok(pairs.bins()[0].correlation)
}

/// The place and the height of the first peak of g(r): the highest mean over a stretch of 1 a.
pub fn first_peak(bins: &[Point]) -> Point {
    // The centre of the first bin is half a bin's width.
    let bins_per_radius = (0.5 / bins[0].0).round() as usize;
    bins.windows(bins_per_radius)
        .take_while(|stretch| stretch[bins_per_radius - 1].0 < END_OF_FIRST_PEAK)
        .map(mean_of_bins)
        .max_by(|a, b| a.1.value.total_cmp(&b.1.value))
        .unwrap_or(bins[0])
}

/// The mean r and the mean g of neighbouring bins. The error is cautious: it assumes that they rise and fall together.
fn mean_of_bins(bins: &[Point]) -> Point {
    let mean = |part: fn(&Point) -> f64| bins.iter().map(part).sum::<f64>() / bins.len() as f64;
    let g = Estimate { value: mean(|(_, g)| g.value), error: mean(|(_, g)| g.error) };
    (mean(|&(r, _)| r), g)
}

/// Plots g(r) of the centres for the runs of one potential, as far as the half box reaches.
pub fn plot(outcomes: &[Outcome], report: &mut Report) -> Result<()> {
    let mut curves = Vec::new();
    let mut rows = Vec::new();
    for (colour, outcome) in outcomes.iter().enumerate() {
        let rate = outcome.shear_rate.value;
        let bins = curve(&outcome.analysis, "pair_correlation")?;
        // The half box has narrower bins, and fewer pairs in each.
        let bins_per_point = match outcome.case.side {
            BoxSide::Half => 3,
            BoxSide::Full => 1,
        };
        let mut points: Vec<_> = bins.chunks_exact(bins_per_point).map(mean_of_bins).collect();
        points.retain(|&(r, _)| r < 0.5 * BoxSide::Half.length());
        for &(r, g) in &points {
            rows.push(vec![("shear rate", rate.into()), ("r", r.into()), ("g", g.into())]);
        }
        let name = format!("shear rate {rate:.2}");
        curves.push(Curve { name, style: Style::Line(colour), points });
    }
    let potential = outcomes[0].case.potential.name();
    let file = match outcomes[0].case.side {
        BoxSide::Half => format!("pairs-{potential}"),
        BoxSide::Full => format!("pairs-full-box-{potential}"),
    };
    report.data(&file, &rows)?;
    let plot = Plot {
        title: format!("g(r), {potential}, {} bodies", outcomes[0].case.side.bodies()),
        x: Axis::Linear("r (a)".into()),
        y: Axis::Linear("g(r)".into()),
        curves,
    };
    report.plot(&file, &plot)
}
