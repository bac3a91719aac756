//! The dynamics of a periodic layer of boomerangs against Monte Carlo, with Euler-Maruyama as the control.
//!
//! The runs are independent, so their spread gives every standard error.

use anyhow::Result;
use multiblob::{Sampler, Simulation};
use multiblob_analysis::{Estimate, Mean};
use multiblob_integrators::SchemeKind::{self, EulerMaruyama, ProjectedMidpoint};
use multiblob_report::{Axis, Curve, Plot, Style};
use multiblob_tests::BOUND;
use serde::{Deserialize, Serialize};

use super::structure::{BODIES, DISTANCES, HEIGHTS, Structure, height_histogram, pair_distances};
use crate::boomerangs::{Boomerangs, layer_side_in_radii};
use crate::checklist::{CONTROL, Checklist};
use crate::report::{Report, Row};
use crate::store::Store;

/// The time step in seconds, which is 0.22 τ_D. It is three times the example's, since the standard errors follow
/// the time that the runs cover.
const TIME_STEP: f64 = 0.03;
/// The steps or the sweeps from one frame to the next.
const FRAME_INTERVAL: u32 = 5;

/// How long the runs are.
#[derive(Clone, Copy, Debug)]
pub struct Effort {
    /// The runs of each scheme, and the chains of Monte Carlo.
    pub runs: u64,
    /// The sweeps of Monte Carlo before each run or chain.
    pub burn_in: u32,
    /// The steps of each run.
    pub steps: u32,
    /// The sweeps of each chain.
    pub sweeps: u32,
    /// Whether the runs are long enough to be judged.
    pub is_conclusive: bool,
}

/// What produces the frames of a run.
#[derive(Clone, Copy, Debug)]
enum Source {
    MonteCarlo,
    Dynamics(SchemeKind),
}

/// A run or a chain that has ended.
#[derive(Serialize, Deserialize)]
struct Run {
    structure: Structure,
    halved_steps: u64,
}

/// The layer, before a source is chosen. The split is forced on, since it is what larger layers use.
fn layer(burn_in: u32) -> Boomerangs {
    Boomerangs::at_periodic_wall(BODIES)
        .with("solver.summation=split")
        .with(&format!("run.dt={TIME_STEP}"))
        .with(&format!("run.equilibrate_sweeps={burn_in}"))
        .with(&format!("sample.burn_in={burn_in}"))
}

fn simulation(scheme: SchemeKind, burn_in: u32, replica: u64) -> Result<Simulation> {
    let scenario = layer(burn_in).with(&format!("run.scheme={}", scheme.name())).scenario()?;
    Ok(Simulation::new(&scenario, replica)?)
}

/// The bits of the poses after a few sweeps and steps. A change to the physics alters them, and so outdates the
/// kept runs.
pub fn fingerprint() -> Result<Vec<[u64; 7]>> {
    let mut ends = Vec::new();
    for scheme in [ProjectedMidpoint, EulerMaruyama] {
        let mut simulation = simulation(scheme, 10, 0)?;
        simulation.step()?;
        ends.extend(simulation.poses().iter().map(|pose| pose.map(f64::to_bits)));
    }
    Ok(ends)
}

impl Source {
    fn name(self) -> &'static str {
        match self {
            Self::MonteCarlo => "Monte Carlo",
            Self::Dynamics(scheme) => scheme.name(),
        }
    }

    fn run(self, effort: Effort, replica: u64) -> Result<Run> {
        match self {
            Self::MonteCarlo => {
                let mut sampler = Sampler::new(&layer(effort.burn_in).scenario()?, replica)?;
                let structure = Structure::of(effort.sweeps / FRAME_INTERVAL, || {
                    for _ in 0..FRAME_INTERVAL {
                        sampler.sweep();
                    }
                    Ok(sampler.poses())
                })?;
                Ok(Run { structure, halved_steps: 0 })
            }
            Self::Dynamics(scheme) => {
                let mut simulation = simulation(scheme, effort.burn_in, replica)?;
                let structure = Structure::of(effort.steps / FRAME_INTERVAL, || {
                    for _ in 0..FRAME_INTERVAL {
                        simulation.step()?;
                    }
                    Ok(simulation.poses())
                })?;
                Ok(Run { structure, halved_steps: simulation.halved_steps() })
            }
        }
    }
}

/// A curve that every run measures.
struct Quantity {
    /// The name of the quantity's files.
    file: &'static str,
    title: &'static str,
    /// The label of the abscissa.
    x: &'static str,
    /// The label of the values.
    y: &'static str,
    abscissae: fn() -> Vec<f64>,
    values: fn(&Structure) -> &[f64],
}

const HEIGHT_DENSITY: Quantity = Quantity {
    file: "layer-heights",
    title: "Heights of the blobs",
    x: "height (a)",
    y: "probability density",
    abscissae: || height_histogram().centres(),
    values: |structure| &structure.height_density,
};
const SHARE_BELOW: Quantity = Quantity {
    file: "layer-share-below",
    title: "Share of the blobs below a height",
    x: "height (a)",
    y: "share",
    abscissae: || HEIGHTS.into(),
    values: |structure| &structure.share_below,
};
const PAIR_CORRELATION: Quantity = Quantity {
    file: "layer-pairs",
    title: "g(r) of the centroids in the plane",
    x: "r (a)",
    y: "g(r)",
    abscissae: pair_distances,
    values: |structure| &structure.pair_correlation,
};
const NEIGHBOURS: Quantity = Quantity {
    file: "layer-neighbours",
    title: "Blobs of other bodies near a blob",
    x: "distance (a)",
    y: "blobs",
    abscissae: || DISTANCES.into(),
    values: |structure| &structure.neighbours,
};

/// All the runs of one source.
struct Ensemble {
    source: Source,
    style: Style,
    runs: Vec<Run>,
}

impl Ensemble {
    /// The mean over the runs, at each abscissa of a quantity.
    fn means(&self, quantity: &Quantity) -> Vec<Estimate> {
        let mean_at = |point: usize| {
            let values = self.runs.iter().map(|run| (quantity.values)(&run.structure)[point]);
            values.collect::<Mean>().estimate()
        };
        (0..(quantity.abscissae)().len()).map(mean_at).collect()
    }

    /// The largest difference of a quantity from that of `other`, in standard errors.
    fn deviation_from(&self, other: &Self, quantity: &Quantity) -> f64 {
        let pairs = self.means(quantity).into_iter().zip(other.means(quantity));
        pairs.map(|(own, other)| own.minus(other).deviation(0.0)).fold(0.0, f64::max)
    }
}

/// The three sources that are compared.
struct Comparison {
    monte_carlo: Ensemble,
    midpoint: Ensemble,
    control: Ensemble,
}

pub fn study(effort: Effort, store: &Store, report: &mut Report) -> Result<()> {
    // No two runs share a replica number, so none starts from a sample that another has.
    let ensemble = |source: Source, style, first_replica: u64| -> Result<Ensemble> {
        let jobs: Vec<_> = (0..effort.runs).map(|run| (effort, first_replica + run)).collect();
        let runs = store
            .results(source.name(), &jobs, |&(effort, replica)| source.run(effort, replica))?;
        Ok(Ensemble { source, style, runs })
    };
    let comparison = Comparison {
        monte_carlo: ensemble(Source::MonteCarlo, Style::Reference, 0)?,
        midpoint: ensemble(Source::Dynamics(ProjectedMidpoint), Style::Line(0), effort.runs)?,
        control: ensemble(Source::Dynamics(EulerMaruyama), Style::Line(1), 2 * effort.runs)?,
    };
    comparison.show(effort, report)?;
    if effort.is_conclusive {
        comparison.judge(&mut report.checklist);
    }
    Ok(())
}

impl Comparison {
    fn show(&self, effort: Effort, report: &mut Report) -> Result<()> {
        let halved =
            |ensemble: &Ensemble| -> u64 { ensemble.runs.iter().map(|run| run.halved_steps).sum() };
        let Effort { runs, steps, sweeps, .. } = effort;
        let text = format!(
            "{BODIES} boomerangs lie in a periodic cell of side {:.1} a. Each scheme makes {runs} \
             runs of {steps} steps of {TIME_STEP} s, each from a Monte Carlo sample of its own. \
             The default scheme halved {} steps, and Euler-Maruyama {}. Monte Carlo has {runs} \
             chains of {sweeps} sweeps.",
            layer_side_in_radii(BODIES),
            halved(&self.midpoint),
            halved(&self.control),
        );
        report.section("A layer of boomerangs", &text);
        for quantity in [&HEIGHT_DENSITY, &PAIR_CORRELATION] {
            report.data(quantity.file, &self.rows(quantity))?;
            report.plot(quantity.file, &self.plot(quantity))?;
        }
        for quantity in [&SHARE_BELOW, &NEIGHBOURS] {
            report.section(quantity.title, "Each ± is one standard error.");
            report.table(quantity.file, &self.rows(quantity))?;
        }
        Ok(())
    }

    fn rows(&self, quantity: &Quantity) -> Vec<Row> {
        let mut rows: Vec<Row> =
            (quantity.abscissae)().into_iter().map(|x| vec![(quantity.x, x.into())]).collect();
        for ensemble in [&self.monte_carlo, &self.midpoint, &self.control] {
            for (row, mean) in rows.iter_mut().zip(ensemble.means(quantity)) {
                row.push((ensemble.source.name(), mean.into()));
            }
        }
        rows
    }

    fn plot(&self, quantity: &Quantity) -> Plot {
        let curve = |ensemble: &Ensemble| Curve {
            name: ensemble.source.name().to_owned(),
            style: ensemble.style,
            points: (quantity.abscissae)().into_iter().zip(ensemble.means(quantity)).collect(),
        };
        Plot {
            title: quantity.title.to_owned(),
            x: Axis::Linear(quantity.x.into()),
            y: Axis::Linear(quantity.y.into()),
            curves: [&self.midpoint, &self.control, &self.monte_carlo].map(curve).into(),
        }
    }

    /// Checks that the default scheme agrees with Monte Carlo at every point, and that a control does not.
    ///
    /// In the plane, bodies at different heights pass over each other, and g(r) hardly tells Euler-Maruyama from the
    /// truth. So the control for g(r) is an ideal gas, and the close blobs show Euler-Maruyama's error in the structure.
    fn judge(&self, checklist: &mut Checklist) {
        let describe = |ensemble: &Ensemble, quantity: &Quantity, deviation: f64| {
            format!(
                "{}, {}: up to {deviation:.1} standard errors from Monte Carlo",
                quantity.title,
                ensemble.source.name()
            )
        };
        for quantity in [&SHARE_BELOW, &PAIR_CORRELATION, &NEIGHBOURS] {
            let deviation = self.midpoint.deviation_from(&self.monte_carlo, quantity);
            checklist.check(deviation < BOUND, describe(&self.midpoint, quantity, deviation));
        }
        for quantity in [&SHARE_BELOW, &NEIGHBOURS] {
            let deviation = self.control.deviation_from(&self.monte_carlo, quantity);
            let description = describe(&self.control, quantity, deviation) + CONTROL;
            checklist.check(deviation > BOUND, description);
        }
        let bins = self.midpoint.means(&PAIR_CORRELATION);
        let deviation = bins.iter().map(|g| g.deviation(1.0)).fold(0.0, f64::max);
        let description = format!(
            "{}, an ideal gas: up to {deviation:.1} standard errors from the dynamics{CONTROL}",
            PAIR_CORRELATION.title
        );
        checklist.check(deviation > BOUND, description);
    }
}
