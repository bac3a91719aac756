//! The pair correlation g(r) of sheared hedgehogs: its plots, and checks of what the potentials dictate.
//!
//! A sheared gel has no equilibrium that Monte Carlo could give, and the first peak of g is only a few standard errors
//! high. So the checks ask on which side of 1 g lies in wide shells, where the potential leaves no doubt.

use std::f64::consts::{PI, SQRT_2};
use std::ops::Range;

use anyhow::{Context, Result};
use multiblob_analysis::{Estimate, Profile};
use multiblob_geometry::{Boundaries, CellList};
use multiblob_lie::{Pose, Vec3};
use multiblob_report::{Axis, Curve, Plot, Style};
use multiblob_rigid::BuiltInShape;
use multiblob_tests::BOUND;

use super::case::{Outcome, Potential};
use crate::checklist::{CONTROL, Checklist};
use crate::report::Report;
use crate::runs::{Point, curve};

/// The distances between two centres, in a, that are less than the length of an arm. Few orientations let two
/// hedgehogs come so near.
const WITHIN_AN_ARM: Range<f64> = 0.0..6.0;

/// The first peak of the centres' g(r) is sought below this distance, in a.
const END_OF_FIRST_PEAK: f64 = 12.0;

/// A range of distances between blobs that one of the two potentials favours or avoids, and the other does not.
struct Feature {
    name: &'static str,
    /// The potential that has the feature.
    potential: Potential,
    /// The distances, in a.
    shell: Range<f64>,
    /// Whether g in the shell lies on the side of 1 that the potential dictates.
    is_shown_by: fn(Estimate) -> bool,
}

/// The mean Boltzmann factor exp(−U/kT) over the well's shell is about 8 without the barrier, and 1 with it. Over the
/// barrier's shell it is about 3.5 without the barrier, and 0.04 with it.
const FEATURES: [Feature; 2] = [
    Feature {
        name: "blobs gather in the well",
        potential: Potential::RepelAttract,
        shell: 2.75..3.25,
        is_shown_by: is_enriched,
    },
    Feature {
        name: "blobs avoid the barrier",
        potential: Potential::RepelAttractRepel,
        shell: 3.25..3.75,
        is_shown_by: is_depleted,
    },
];

/// Whether g is above the ideal gas's 1, by more than chance allows.
fn is_enriched(g: Estimate) -> bool {
    g.value > 1.0 && g.deviation(1.0) > BOUND
}

/// Whether g is below the ideal gas's 1, by more than chance allows.
fn is_depleted(g: Estimate) -> bool {
    g.value < 1.0 && g.deviation(1.0) > BOUND
}

/// Checks that the centres of a run keep apart. The control is an ideal gas made from the same frames, which must
/// have g = 1, and so also checks the normalisation.
pub fn judge_centres(outcome: &Outcome, checklist: &mut Checklist) -> Result<()> {
    let name = outcome.case.name();
    let side = outcome.case.side.length();
    let frames = outcome.frames()?;
    let found = mean_in_shell(&frames, &[Vec3::ZERO], side, &WITHIN_AN_ARM);
    let description =
        format!("{name}: centres keep apart, with g = {found} within an arm's length");
    checklist.check(is_depleted(found), description);

    let gas: Vec<_> = frames.iter().map(|poses| shuffled(poses)).collect();
    let control = mean_in_shell(&gas, &[Vec3::ZERO], side, &WITHIN_AN_ARM);
    let description = format!("{name}: with shuffled coordinates, g = {control}{CONTROL}");
    checklist.check(control.deviation(1.0) < BOUND, description);
    Ok(())
}

/// Checks that the g(r) of blobs shows each potential's feature, in runs at one forcing. The run with the other
/// potential is the control.
pub fn judge_blobs(outcomes: &[&Outcome], checklist: &mut Checklist) -> Result<()> {
    let blobs = BuiltInShape::named("hedgehog").context("there is no hedgehog")?.centres();
    for outcome in outcomes {
        let frames = outcome.frames()?;
        for Feature { name, potential, shell, is_shown_by } in &FEATURES {
            let found = mean_in_shell(&frames, &blobs, outcome.case.side.length(), shell);
            let is_control = *potential != outcome.case.potential;
            let description = format!(
                "{}: {name}, with g = {found} from {} a to {} a{}",
                outcome.case.name(),
                shell.start,
                shell.end,
                if is_control { CONTROL } else { "" }
            );
            checklist.check(is_shown_by(found) != is_control, description);
        }
    }
    Ok(())
}

/// An ideal gas that moves as slowly as the bodies do: each body keeps its x, and takes the y and the z of two others.
fn shuffled(poses: &[Pose]) -> Vec<Pose> {
    let position = |body: usize| poses[body % poses.len()].position;
    let pose = |body: usize| {
        let mixed = [position(body).x, position(body + 1).y, position(body + 2).z];
        Pose::new(mixed, poses[body].orientation)
    };
    (0..poses.len()).map(pose).collect()
}

/// The mean of g(r) over a spherical shell, for the points `sites` of different bodies in a periodic cube.
///
/// It is the number of pairs in the shell, over the number that an ideal gas would have there. Counting the whole
/// shell at once gives a true standard error, which the correlated bins of a curve cannot.
fn mean_in_shell(frames: &[Vec<Pose>], sites: &[Vec3], side: f64, shell: &Range<f64>) -> Estimate {
    let bodies = frames[0].len();
    let mut neighbours = Profile::new(1, bodies);
    let mut cells = CellList::new(shell.end, &Boundaries::periodic([side; 3]));
    for poses in frames {
        let points: Vec<Vec3> =
            poses.iter().flat_map(|pose| sites.iter().map(|&site| pose.transform(site))).collect();
        cells.rebuild(points.chunks(sites.len()));
        for (index, &point) in points.iter().enumerate() {
            let body = index / sites.len();
            cells.for_each_near(body, point, |_, separation| {
                neighbours.add(body, 0, f64::from(separation.norm() >= shell.start));
            });
        }
        neighbours.end_frame();
    }
    let shell_volume = 4.0 / 3.0 * PI * (shell.end.powi(3) - shell.start.powi(3));
    let pairs_of_a_body = (sites.len() * sites.len() * (bodies - 1)) as f64;
    let g = neighbours.estimates()[0].scaled(side.powi(3) / (pairs_of_a_body * shell_volume));
    // Each pair counts for both its bodies, so the spread between bodies gives only half the variance.
    Estimate { error: SQRT_2 * g.error, ..g }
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

/// Plots g(r) of the centres for the runs of one potential, with three bins in each point.
pub fn plot(outcomes: &[Outcome], report: &mut Report) -> Result<()> {
    let mut curves = Vec::new();
    let mut rows = Vec::new();
    for (colour, outcome) in outcomes.iter().enumerate() {
        let rate = outcome.shear_rate.value;
        let bins = curve(&outcome.analysis, "pair_correlation")?;
        let points: Vec<_> = bins.chunks_exact(3).map(mean_of_bins).collect();
        for &(r, g) in &points {
            rows.push(vec![("shear rate", rate.into()), ("r", r.into()), ("g", g.into())]);
        }
        let name = format!("shear rate {rate:.2}");
        curves.push(Curve { name, style: Style::Line(colour), points });
    }
    let potential = outcomes[0].case.potential.name();
    let file = format!("pairs-{potential}");
    report.data(&file, &rows)?;
    let plot = Plot {
        title: format!("g(r), {potential}"),
        x: Axis::Linear("r (a)".into()),
        y: Axis::Linear("g(r)".into()),
        curves,
    };
    report.plot(&file, &plot)
}
