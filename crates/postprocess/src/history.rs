//! What the steps between the frames recorded: the flow amplitude, and the signs of a step that is too long.

use multiblob_analysis::{Estimate, Mean, Series};
use multiblob_model::Suspension;

use crate::observer::Observer;
use crate::results::{Chart, Findings, Quantity, Section, Shape, Unit};
use crate::source::{Snapshot, Survey};
use crate::tallies::{Pools, Trace};
use crate::{viscosity, viscosity_warning};

const fn trace(title: &'static str, y: Quantity) -> Chart {
    Chart { title, x: ("time", Unit::TIME), y, shape: Shape::Trace }
}

const AMPLITUDE: Quantity =
    Quantity::new(Section::Flow, "flow_amplitude", "Flow amplitude U", Unit::SPEED);
const RATIO: Quantity =
    Quantity::new(Section::Flow, "viscosity_ratio", "Viscosity ratio η_eff/η", Unit::NONE);
const RATE: Quantity = Quantity::new(Section::Flow, "shear_rate", "Shear rate", Unit([0, -1, 0]));
const HALVED: Quantity = Quantity::new(Section::Health, "halved_steps", "Halved steps", Unit::NONE);
const HALVED_SHARE: Quantity =
    Quantity::new(Section::Health, "halved_share", "Share of steps halved", Unit::NONE);
const ITERATIONS: Quantity =
    Quantity::new(Section::Health, "iterations_per_step", "GMRES iterations a step", Unit::NONE);
const NU: Quantity = Quantity::new(Section::Health, "nu_sd", "sd(ν)", Unit::NONE);

/// In the order of [`History::traces`].
const CHARTS: [Chart; 4] = [
    trace("Flow amplitude", AMPLITUDE),
    trace("Halved steps", HALVED_SHARE),
    trace("Iterations", ITERATIONS),
    trace("The spread of gDC's factor ν", NU),
];

/// With a larger share of halved steps, their bias shows in the results.
const MAX_HALVED_SHARE: f64 = 0.01;
/// With a larger standard deviation of gDC's factor ν, diffusion is about a tenth too fast.
const MAX_NU_SD: f64 = 0.3;

/// The warnings that the time step is too long, from the share of steps that were halved and from sd(ν).
pub fn long_step_warnings(halved_share: f64, nu_sd: f64) -> Vec<String> {
    let mut warnings = Vec::new();
    if halved_share > MAX_HALVED_SHARE {
        warnings.push(format!(
            "{:.1}% of the steps were halved, which biases the results; lower run.dt",
            100.0 * halved_share
        ));
    }
    if nu_sd > MAX_NU_SD {
        warnings.push(format!(
            "gDC's factor nu has a standard deviation of {nu_sd:.2}, which makes diffusion about {:.0}% too fast; \
             use projected-midpoint, or lower run.dt",
            100.0 * nu_sd * nu_sd
        ));
    }
    warnings
}

pub struct History {
    /// U₀ and k. Lengths are in blob radii.
    wave: Option<(f64, f64)>,
    length: f64,
    thermal: bool,
    /// A finished run has given its own warnings.
    finished: bool,
    effective_frames: f64,
    traces: [Trace; 4],
    /// The step of the previous frame, and whether that frame counts.
    previous: (u64, bool),
    amplitudes: Series,
    intervals: u64,
    pools: Pools,
    /// These cover the transient too, since a fault there taints what follows.
    halved_steps: u64,
    health: [Mean; 3],
}

impl History {
    pub fn new(suspension: &Suspension, survey: &Survey, finished: bool) -> Self {
        let (previous, amplitudes, intervals, pools, halved_steps, health) = Default::default();
        Self {
            wave: suspension
                .flow
                .wave()
                .map(|(amplitude, wave_number)| (amplitude / suspension.units.time, wave_number)),
            length: suspension.units.length,
            thermal: suspension.is_thermal(),
            finished,
            effective_frames: 0.0,
            traces: [(); 4].map(|()| Trace::new(survey)),
            previous,
            amplitudes,
            intervals,
            pools,
            halved_steps,
            health,
        }
    }

    fn record(&mut self, Snapshot { index, frame, .. }: &Snapshot, counts: bool) {
        let (previous_step, previous_counts) =
            std::mem::replace(&mut self.previous, (frame.step, counts));
        let Some(log) = frame.log.filter(|_| frame.step > previous_step) else { return };
        let amplitude = log.flow_amplitude.map(|amplitude| amplitude / self.length);
        let halved_share = log.halved_steps as f64 / (frame.step - previous_step) as f64;
        let values = [amplitude, Some(halved_share), Some(log.iterations_per_step), log.nu_sd];
        for (trace, value) in self.traces.iter_mut().zip(values) {
            value.into_iter().for_each(|value| trace.push(*index, frame.time, value));
        }
        for (mean, value) in
            self.health.iter_mut().zip([values[1], values[2], log.nu_sd.map(|sd| sd * sd)])
        {
            value.into_iter().for_each(|value| mean.push(value));
        }
        self.halved_steps = self.halved_steps.saturating_add(log.halved_steps);
        if let Some(amplitude) = amplitude.filter(|_| previous_counts) {
            self.amplitudes.push(amplitude);
            self.intervals += 1;
        }
    }

    fn report_flow(&self, (free_amplitude, wave_number): (f64, f64), findings: &mut Findings) {
        findings.table(
            CHARTS[0],
            None,
            self.traces[0].points(),
            Some(("the fluid alone", &|_| free_amplitude)),
        );
        let Some(amplitude) = self.pools.get(0) else { return };
        let viscosity = viscosity(amplitude, free_amplitude, wave_number, self.thermal);
        let error = viscosity.viscosity_ratio_error.unwrap_or(f64::INFINITY);
        findings.estimate(
            RATIO,
            None,
            viscosity.viscosity_ratio.map(|value| Estimate { value, error }),
            None,
        );
        findings.estimate(RATE, None, Some(amplitude.scaled(wave_number)), None);
        findings.estimate(AMPLITUDE, None, Some(amplitude), None);
        let fresh =
            viscosity_warning(viscosity).filter(|warning| !findings.warnings.contains(warning));
        findings.warnings.extend(fresh);
        findings.rests_on("the flow amplitude".to_owned(), self.effective_frames);
    }
}

impl Observer for History {
    fn start_replica(&mut self, _: u64) {
        (self.previous, self.amplitudes, self.intervals) = Default::default();
    }

    fn skip(&mut self, snapshot: &Snapshot) {
        self.record(snapshot, false);
    }

    fn observe(&mut self, snapshot: &Snapshot) {
        self.record(snapshot, true);
    }

    fn end_replica(&mut self) {
        self.pools.push(vec![self.amplitudes.estimate()], self.intervals);
        self.effective_frames += self.amplitudes.effective_samples();
    }

    fn report(&self, findings: &mut Findings) {
        self.wave.into_iter().for_each(|wave| self.report_flow(wave, findings));
        findings.count(HALVED, self.halved_steps as f64);
        let [halved_share, iterations, nu_variance] =
            self.health.map(|mean| (mean.count() > 0).then(|| mean.estimate().value));
        if !self.finished {
            findings.warnings.extend(long_step_warnings(
                halved_share.unwrap_or(0.0),
                nu_variance.unwrap_or(0.0).sqrt(),
            ));
        }
        for (index, value) in (1..).zip([halved_share, iterations, nu_variance.map(f64::sqrt)]) {
            value.into_iter().for_each(|value| findings.count(CHARTS[index].y, value));
            if value.is_some_and(|value| value > 0.0) {
                findings.table(CHARTS[index], None, self.traces[index].points(), None);
            }
        }
    }
}
