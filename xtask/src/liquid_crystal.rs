//! Does gDC give confined rods the layers and the tilts that Monte Carlo does?
//!
//! y is the height of a rod's centre over the lower wall, and θ is the angle between its axis and the walls. Lengths
//! are in blob radii a, and times in τ_D.

use std::f64::consts::PI;

use anyhow::Result;
use multiblob::Analysis;
use multiblob_analysis::Estimate;
use multiblob_report::{Axis, Curve, Plot, Style};
use multiblob_tests::BOUND;

use crate::checklist::{CONTROL, Checklist};
use crate::report::{Report, Row};
use crate::runs::{Method, Options, Point, Runs, Size, curve, estimate, number};

/// One of the paper's three channels.
struct Channel {
    /// The middle word of the name of its examples.
    name: &'static str,
    /// The width is the paper's side L over this number.
    width_divisor: u32,
    /// The steps of the quick study. A wider channel has more rods, and takes fewer.
    quick_steps: u32,
    /// A wrong distribution of θ that the few rods of the quick study can tell from the right one. Rods are nearly
    /// parallel to the walls of the narrow channel, and nearly free in the wide one, so neither control serves for all.
    angle_control: Control,
}

const CHANNELS: [Channel; 3] = [
    Channel { name: "narrow", width_divisor: 8, quick_steps: 1000, angle_control: Control::Free },
    Channel { name: "medium", width_divisor: 4, quick_steps: 500, angle_control: Control::Flat },
    Channel { name: "wide", width_divisor: 2, quick_steps: 250, angle_control: Control::Flat },
];

/// The independent Monte Carlo chains of each channel.
const CHAINS: u32 = 2;

/// The largest distance between two right distributions, in noise floors (see [`floors_apart`]). It is well above
/// 1, because a few slow modes make up the noise.
const MAX_FLOORS: f64 = 3.0;

/// Overrides that put six rods in the narrow channel, at a volume fraction of 10%, all parallel and in one layer.
const ONE_LAYER: [&str; 3] = [
    "domain.size=[24, 9.70625, 24]",
    "bodies=[{shape='rod', poses=[[3,2.7,2,1,0,0,0], [11,2.7,6,1,0,0,0], [19,2.7,10,1,0,0,0], \
     [3,2.7,14,1,0,0,0], [11,2.7,18,1,0,0,0], [19,2.7,22,1,0,0,0]]}]",
    // The equilibrium does not depend on the mobility, so the coarsest grid serves.
    "domain.tolerance=0.1",
];
/// The height at which the rods of [`ONE_LAYER`] start, in a.
const ONE_LAYER_HEIGHT: f64 = 2.7;
/// The width of the channel of [`ONE_LAYER`], in a.
const ONE_LAYER_WIDTH: f64 = 9.70625;

/// A coordinate of a rod whose distribution is compared.
#[derive(Clone, Copy)]
enum Coordinate {
    /// y, from 0 to the channel's width.
    Height,
    /// θ, from 0 to π/2.
    Angle,
}

impl Coordinate {
    /// The name of the distribution in an [`Analysis`].
    fn table(self) -> &'static str {
        match self {
            Self::Height => "profile_y",
            Self::Angle => "elevation",
        }
    }

    fn symbol(self) -> &'static str {
        match self {
            Self::Height => "y",
            Self::Angle => "θ",
        }
    }

    /// The probability density of rods that feel no force, at the centres of `bins`: 1/width for y, and cos θ for θ.
    fn density_of_free_rods(self, bins: &[Point]) -> Vec<Point> {
        let width = 2.0 * bins[0].0 * bins.len() as f64;
        let density = |x: f64| match self {
            Self::Height => width.recip(),
            Self::Angle => x.cos(),
        };
        bins.iter().map(|&(x, _)| (x, Estimate { value: density(x), error: 0.0 })).collect()
    }

    /// The cumulative distribution: for each edge between bins, the share of the rods that are nearer than that to
    /// either wall, or that are tilted by less than that.
    fn cumulative_shares(self, density: &[Point]) -> Vec<f64> {
        let bins: Vec<f64> = match self {
            Self::Height => folded(density)[..density.len() / 2].iter().map(value).collect(),
            Self::Angle => density.iter().map(value).collect(),
        };
        let total: f64 = bins.iter().sum();
        (1..bins.len()).map(|edge| bins[..edge].iter().sum::<f64>() / total).collect()
    }
}

/// A distribution that is wrong on purpose.
#[derive(Clone, Copy)]
enum Control {
    /// Rods that feel neither the walls nor each other.
    Free,
    /// Rods that are all parallel to the walls, with θ = 0.
    Flat,
}

/// Dynamics and Monte Carlo of one system.
struct Comparison {
    /// The name of the system in files.
    name: &'static str,
    /// The name of the system in text.
    title: String,
    dynamics: Analysis,
    sample: Analysis,
    dynamics_minutes: f64,
    sample_minutes: f64,
}

pub fn run(options: Options) -> Result<()> {
    let size = options.size();
    let (runs, mut report) = Runs::open("liquid-crystal", "Rods in slip channels", options)?;
    let mut comparisons = study_from_equilibrium(&runs, size, &mut report)?;
    comparisons.push(study_from_one_layer(&runs, size, &mut report)?);
    report.section(
        "Summary",
        "A layer is a peak of Monte Carlo's profile, folded about the middle, that stands out \
         from its noise.",
    );
    report.table("summary", &comparisons.iter().map(summary_row).collect::<Result<Vec<_>>>()?)?;
    report.finish()
}

/// Checks that gDC keeps the equilibrium of each channel.
fn study_from_equilibrium(runs: &Runs, size: Size, report: &mut Report) -> Result<Vec<Comparison>> {
    let comparisons: Vec<_> = CHANNELS
        .iter()
        .map(|channel| compare_in_channel(runs, channel, size))
        .collect::<Result<_>>()?;
    report.section(
        "From equilibrium",
        "Each run starts from a Monte Carlo sample of its own. Lengths are in a.",
    );
    report.figure("rods", "The wide channel", &comparisons[2].dynamics.picture())?;
    for (channel, comparison) in CHANNELS.iter().zip(&comparisons) {
        judge(comparison, size, report)?;
        judge_cumulative_shares(channel, comparison, size, &mut report.checklist)?;
    }
    let alignment = estimate(&comparisons[0].dynamics, "alignment")?;
    let description =
        format!("width L/8: the alignment {alignment} is not that of free rods{CONTROL}");
    report.checklist.check(alignment.deviation(0.0) > BOUND, description);
    Ok(comparisons)
}

fn compare_in_channel(runs: &Runs, channel: &Channel, size: Size) -> Result<Comparison> {
    let Channel { name, width_divisor, quick_steps, .. } = *channel;
    let (example, steps, sweeps) = match size {
        Size::Paper => (format!("rods-{name}"), 10_000, 5000),
        Size::Quick => (format!("rods-{name}-small"), quick_steps, 2000),
    };
    let overrides = [
        &format!("run.steps={steps}"),
        "run.save_every=10",
        &format!("sample.sweeps={sweeps}"),
        &format!("sample.replicas={CHAINS}"),
    ];
    compare(runs, name, format!("width L/{width_divisor}"), &example, &overrides, 0.0)
}

/// Checks that gDC finds the equilibrium of the narrow channel from a start that is far from it.
fn study_from_one_layer(runs: &Runs, size: Size, report: &mut Report) -> Result<Comparison> {
    let steps: u32 = match size {
        Size::Paper => 120_000,
        Size::Quick => 30_000,
    };
    let steps_per_time = 300.0;
    let run = format!(
        "run={{scheme='gdc-fd', dt={}, steps={steps}, save_every=100, replicas=2}}",
        1.0 / steps_per_time
    );
    let sample = format!("sample={{sweeps={steps}, burn_in=5000, save_every=20, replicas=2}}");
    let overrides = [&ONE_LAYER[..], &[&run, &sample]].concat();
    let first_third = f64::from(steps) / (3.0 * steps_per_time);
    let title = "from one layer".to_owned();
    let comparison =
        compare(runs, "one-layer", title, "rods-narrow-small", &overrides, first_third)?;

    report.section(
        "From one layer",
        "Six parallel rods start beside one wall. The first third of the run is left out.",
    );
    // The quick run is long enough to fill the second layer, but not for rods to tilt.
    if size == Size::Paper {
        judge(&comparison, size, report)?;
    }
    let height = estimate(&comparison.dynamics, "mean_height")?;
    let description =
        format!("one layer: the mean height {height} is that of the channel's middle");
    report.checklist.check(height.deviation(0.5 * ONE_LAYER_WIDTH) < BOUND, description);
    let description = format!("one layer: it is not that of the start{CONTROL}");
    report.checklist.check(height.deviation(ONE_LAYER_HEIGHT) > BOUND, description);
    Ok(comparison)
}

/// Runs an example by Monte Carlo and by dynamics. The analysis of the dynamics leaves out the time `transient`.
fn compare(
    runs: &Runs,
    name: &'static str,
    title: String,
    example: &str,
    overrides: &[&str],
    transient: f64,
) -> Result<Comparison> {
    // Another seed, or the run would start from the first chain's first sample.
    let sample = runs.finish(
        &format!("{name}-monte-carlo"),
        Method::MonteCarlo,
        example,
        &[overrides, &["seed=2"]].concat(),
    )?;
    let dynamics = runs.finish(name, Method::Dynamics, example, overrides)?;
    Ok(Comparison {
        name,
        title,
        dynamics: dynamics.analyze(transient)?,
        sample: sample.analyze(0.0)?,
        dynamics_minutes: dynamics.minutes,
        sample_minutes: sample.minutes,
    })
}

/// Compares two means, and the densities of y and θ bin by bin, and plots the densities.
fn judge(comparison: &Comparison, size: Size, report: &mut Report) -> Result<()> {
    let Comparison { title, dynamics, sample, .. } = comparison;
    for quantity in ["mean_wall_distance", "alignment"] {
        let found = estimate(dynamics, quantity)?;
        let sampled = estimate(sample, quantity)?;
        let description =
            format!("{title}: {quantity} is {found}, against Monte Carlo's {sampled}");
        report.checklist.check(found.minus(sampled).deviation(0.0) < BOUND, description);
    }

    for coordinate in [Coordinate::Height, Coordinate::Angle] {
        let found = curve(dynamics, coordinate.table())?;
        let floors = floors_apart(&found, &curve(sample, coordinate.table())?);
        let description = format!(
            "{title}: the distributions of {} are {floors:.1} noise floors apart",
            coordinate.symbol()
        );
        report.checklist.check(floors < MAX_FLOORS, description);
        // The bins of a quick run are too noisy to reject free rods. Its cumulative shares are not.
        if size == Size::Paper {
            let floors = floors_apart(&found, &coordinate.density_of_free_rods(&found));
            let description = format!("{title}: that of free rods is {floors:.1} away{CONTROL}");
            report.checklist.check(floors > MAX_FLOORS, description);
        }
        plot_densities(comparison, coordinate, report)?;
    }
    Ok(())
}

/// Compares the cumulative distributions of y and θ with those of Monte Carlo. A wrong distribution, put in place
/// of the run's, must fail the same comparison.
fn judge_cumulative_shares(
    channel: &Channel,
    Comparison { title, dynamics, sample, .. }: &Comparison,
    size: Size,
    checklist: &mut Checklist,
) -> Result<()> {
    // The rods that the examples have.
    let rods = match size {
        Size::Paper => 512 / channel.width_divisor,
        Size::Quick => 128 / channel.width_divisor,
    };
    for (coordinate, control) in
        [(Coordinate::Height, Control::Free), (Coordinate::Angle, channel.angle_control)]
    {
        let symbol = coordinate.symbol();
        let sampled_density = curve(sample, coordinate.table())?;
        let sampled = coordinate.cumulative_shares(&sampled_density);
        let found = coordinate.cumulative_shares(&curve(dynamics, coordinate.table())?);
        let deviation = largest_deviation(&found, &sampled, rods);
        let description = format!(
            "{title}: the cumulative distribution of {symbol} is within {deviation:.1} standard \
             errors of Monte Carlo's"
        );
        checklist.check(deviation < BOUND, description);

        let (name, wrong) = match control {
            Control::Free => {
                let density = coordinate.density_of_free_rods(&sampled_density);
                ("free rods", coordinate.cumulative_shares(&density))
            }
            Control::Flat => ("rods parallel to the walls", vec![1.0; sampled.len()]),
        };
        let deviation = largest_deviation(&wrong, &sampled, rods);
        let description = format!(
            "{title}: the cumulative distribution of {symbol} for {name} is {deviation:.1} \
             away{CONTROL}"
        );
        checklist.check(deviation > BOUND, description);
    }
    Ok(())
}

/// The largest difference between a run's cumulative shares and those of Monte Carlo, in standard errors.
///
/// Rods move so slowly that a whole run, or a whole chain, is taken to be worth only one snapshot of N independent
/// rods. Where Monte Carlo has the share p, the number of rods in a snapshot has the variance N p (1 − p). The
/// difference from the mean of C chains has 1 + 1/C times that. One is added, since a count of a few rods in a tail
/// is far from normal: no error is then less than one rod.
fn largest_deviation(shares: &[f64], sampled: &[f64], rods: u32) -> f64 {
    let rods = f64::from(rods);
    let deviation = |(&share, &p): (&f64, &f64)| {
        let variance = (1.0 + 1.0 / f64::from(CHAINS)) * rods * p * (1.0 - p) + 1.0;
        Estimate { value: rods * share, error: variance.sqrt() }.deviation(rods * p)
    };
    shares.iter().zip(sampled).map(deviation).fold(0.0, f64::max)
}

/// The L2 distance between two densities, in noise floors. The floor is the distance that their errors alone would give.
fn floors_apart(first: &[Point], second: &[Point]) -> f64 {
    let squares = |part: fn(Estimate) -> f64| {
        first.iter().zip(second).map(|(a, b)| part(a.1.minus(b.1)).powi(2)).sum::<f64>()
    };
    (squares(|difference| difference.value) / squares(|difference| difference.error)).sqrt()
}

fn plot_densities(
    comparison: &Comparison,
    coordinate: Coordinate,
    report: &mut Report,
) -> Result<()> {
    let Comparison { name, title, dynamics, sample, .. } = comparison;
    let found = curve(dynamics, coordinate.table())?;
    let sampled = curve(sample, coordinate.table())?;
    let symbol = coordinate.symbol();
    let (file, unit) = match coordinate {
        Coordinate::Height => (format!("rods-{name}-y"), "a"),
        Coordinate::Angle => (format!("rods-{name}-theta"), "rad"),
    };
    let rows = found.iter().zip(&sampled).map(|(&(x, found), &(_, sampled))| {
        vec![(symbol, x.into()), ("gDC", found.into()), ("Monte Carlo", sampled.into())]
    });
    report.data(&file, &rows.collect::<Vec<_>>())?;
    let plot = |y_axis: fn(String) -> Axis| Plot {
        title: format!("Rods, {title}"),
        x: Axis::Linear(format!("{symbol} ({unit})")),
        y: y_axis(format!("probability density (1/{unit})")),
        curves: vec![
            Curve {
                name: "Monte Carlo".to_owned(),
                style: Style::Reference,
                points: sampled.clone(),
            },
            Curve { name: "gdc-fd".to_owned(), style: Style::Line(5), points: found.clone() },
        ],
    };
    report.plot(&file, &plot(Axis::Linear))?;
    match coordinate {
        Coordinate::Height => Ok(()),
        Coordinate::Angle => report.plot(&format!("{file}-log"), &plot(Axis::Log)),
    }
}

fn summary_row(comparison: &Comparison) -> Result<Row> {
    let Comparison { title, dynamics, sample, .. } = comparison;
    let layers = peaks(&folded(&curve(sample, "profile_y")?));
    let tilts =
        peaks(&curve(sample, "elevation")?).into_iter().map(|theta| theta / (PI / 8.0)).collect();
    let list = |places: Vec<f64>| {
        places.iter().map(|place| format!("{place:.2}")).collect::<Vec<_>>().join(" ")
    };
    Ok(vec![
        ("case", title[..].into()),
        ("layers at y", list(layers)[..].into()),
        ("peaks of θ over π/8", list(tilts)[..].into()),
        ("iterations", number(dynamics, "iterations_per_step")?.into()),
        ("halved steps", number(dynamics, "halved_steps")?.into()),
        ("sd(nu)", number(dynamics, "nu_sd")?.into()),
        ("minutes of gDC", comparison.dynamics_minutes.into()),
        ("minutes of Monte Carlo", comparison.sample_minutes.into()),
    ])
}

/// The mean of a profile across the channel and its mirror image about the middle.
fn folded(profile: &[Point]) -> Vec<Point> {
    let mean = |(&(y, here), &(_, mirrored)): (&Point, &Point)| {
        // An estimate has `minus` but no `plus`.
        (y, here.minus(mirrored.scaled(-1.0)).scaled(0.5))
    };
    profile.iter().zip(profile.iter().rev()).map(mean).collect()
}

fn value((_, density): &Point) -> f64 {
    density.value
}

/// The places of the maxima from which a curve falls by two standard errors, on both sides, before it rises above them.
fn peaks(points: &[Point]) -> Vec<f64> {
    let is_peak = |&index: &usize| {
        let top = points[index].1;
        let is_far_below = |point: &Point| top.minus(point.1).deviation(0.0) > 2.0;
        let before = points[..index].iter().rev();
        let after = points[index + 1..].iter();
        (index == 0 || before.take_while(|point| value(point) < top.value).any(is_far_below))
            && after.take_while(|point| value(point) <= top.value).any(is_far_below)
    };
    (0..points.len()).filter(is_peak).map(|index| points[index].0).collect()
}
