//! What the steps between the frames recorded: the flow amplitude, and the signs of a step that is too long.

use multiblob_analysis::{Estimate, Mean, Series};
use multiblob_integrators::Wave;
use multiblob_model::{Schedule, Suspension};

use crate::findings::{Findings, Law};
use crate::kinds::{Chart, ChartStyle, Quantity, Section, Variable};
use crate::observer::Observer;
use crate::source::Snapshot;
use crate::survey::Survey;
use crate::tallies::{Pools, Trace};
use crate::unit::Unit;
use crate::viscosity::{viscosity, viscosity_warning};

const VISCOSITY_RATIO: Quantity =
    Quantity::new(Section::Flow, "viscosity_ratio", "Viscosity ratio η_eff/η", Unit::NONE);
const SHEAR_RATE: Quantity =
    Quantity::new(Section::Flow, "shear_rate", "Shear rate", Unit::PER_TIME);
const HALVED_STEPS: Quantity =
    Quantity::new(Section::Health, "halved_steps", "Halved steps", Unit::NONE);

const AMPLITUDE: Chart = against_time(
    "Flow amplitude",
    Quantity::new(Section::Flow, "flow_amplitude", "Flow amplitude U", Unit::SPEED),
);
const HALVED_SHARE: Chart = against_time(
    "Halved steps",
    Quantity::new(Section::Health, "halved_share", "Share of steps halved", Unit::NONE),
);
const ITERATIONS: Chart = against_time(
    "Iterations",
    Quantity::new(Section::Health, "iterations_per_step", "Solver iterations a step", Unit::NONE),
);
const NU_SD: Chart = against_time(
    "The spread of gDC's factor ν",
    Quantity::new(Section::Health, "nu_sd", "sd(ν)", Unit::NONE),
);

const fn against_time(title: &'static str, y: Quantity) -> Chart {
    Chart { title, x: Variable::TIME, y, style: ChartStyle::Trace }
}

/// The fraction of halved steps above which their bias shows in the results.
const MAX_HALVED_SHARE: f64 = 0.01;
/// The standard deviation of gDC's factor ν above which diffusion is about a tenth too fast, or more.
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
            "gDC's factor nu has a standard deviation of {nu_sd:.2}, which makes diffusion about \
             {:.0}% too fast; use projected-midpoint, or lower run.dt",
            100.0 * nu_sd * nu_sd
        ));
    }
    warnings
}

/// The observer of the log that each frame keeps of the steps since the run saved the frame before it.
pub struct History {
    /// The number of steps that each log covers, even if another program has dropped frames since.
    save_every: u64,
    previous: PreviousFrame,
    flow: FlowHistory,
    health: Health,
}

/// The frame that was read last in the current replica.
#[derive(Clone, Copy, Default)]
struct PreviousFrame {
    step: u64,
    is_after_transient: bool,
}

/// The statistics of the flow's amplitude U, in blob radii per unit of the scenario's time.
struct FlowHistory {
    /// The driven flow, if there is one, with the scenario's unit of time.
    wave: Option<Wave>,
    /// The blob radius a, in the scenario's unit of length.
    blob_radius: f64,
    is_thermal: bool,
    trace: Trace,
    /// The mean of U over each interval between two frames, in the current replica and after the transient.
    amplitudes: Series,
    /// The number of samples in `amplitudes`.
    intervals: u64,
    /// The mean ⟨U⟩ over the finished replicas, as the only quantity.
    pools: Pools,
    /// The number of independent frames that ⟨U⟩ rests on.
    effective_frames: f64,
}

/// The signs of trouble in the steps. They cover the transient too, since a fault there taints what follows.
struct Health {
    /// The steps up to the last frame that the run saved, summed over the replicas. It is known once the run has ended.
    saved_steps: Option<u64>,
    /// The steps up to the last frame in each file, summed over the replicas.
    steps: u64,
    /// The number of those steps that the logs of the frames cover.
    logged_steps: u64,
    /// Whether any frame has a log.
    has_logs: bool,
    halved_steps: u64,
    /// The fraction of steps that were halved.
    halved_share: Mean,
    halved_share_trace: Trace,
    /// The solver's iterations in a step.
    iterations: Mean,
    iterations_trace: Trace,
    /// The variance of gDC's factor ν.
    nu_variance: Mean,
    nu_sd_trace: Trace,
}

impl History {
    pub fn new(
        suspension: &Suspension,
        survey: &Survey,
        schedule: Schedule,
        is_finished: bool,
    ) -> Self {
        let wave = suspension.flow.wave().map(|wave| Wave {
            free_amplitude: wave.free_amplitude / suspension.units.time,
            ..wave
        });
        let Schedule { replicas, steps, save_every, .. } = schedule;
        let saved_steps = replicas.saturating_mul(steps - steps % save_every);
        Self {
            save_every,
            previous: PreviousFrame::default(),
            flow: FlowHistory {
                wave,
                blob_radius: suspension.units.length,
                is_thermal: suspension.is_thermal(),
                trace: Trace::new(&survey.timeline),
                amplitudes: Series::default(),
                intervals: 0,
                pools: Pools::default(),
                effective_frames: 0.0,
            },
            health: Health {
                saved_steps: is_finished.then_some(saved_steps),
                steps: 0,
                logged_steps: 0,
                has_logs: false,
                halved_steps: 0,
                halved_share: Mean::default(),
                halved_share_trace: Trace::new(&survey.timeline),
                iterations: Mean::default(),
                iterations_trace: Trace::new(&survey.timeline),
                nu_variance: Mean::default(),
                nu_sd_trace: Trace::new(&survey.timeline),
            },
        }
    }

    /// Records the log of the steps that led to `snapshot`, if there were any.
    fn record(&mut self, snapshot: &Snapshot) {
        let frame = &snapshot.frame;
        let steps = frame.step.saturating_sub(self.previous.step);
        self.health.steps = self.health.steps.saturating_add(steps);
        self.health.has_logs |= frame.log.is_some();
        let Some(log) = frame.log.filter(|_| steps > 0) else { return };
        let logged_steps = steps.min(self.save_every);

        let flow = &mut self.flow;
        if let Some(amplitude) = log.flow_amplitude {
            let amplitude = amplitude / flow.blob_radius;
            flow.trace.push(snapshot, amplitude);
            if self.previous.is_after_transient {
                flow.amplitudes.push(amplitude);
                flow.intervals += 1;
            }
        }

        let health = &mut self.health;
        let halved_share = log.halved_steps as f64 / logged_steps as f64;
        health.logged_steps = health.logged_steps.saturating_add(logged_steps);
        health.halved_steps = health.halved_steps.saturating_add(log.halved_steps);
        health.halved_share.push(halved_share);
        health.halved_share_trace.push(snapshot, halved_share);
        health.iterations.push(log.iterations_per_step);
        health.iterations_trace.push(snapshot, log.iterations_per_step);
        if let Some(nu_sd) = log.nu_sd {
            health.nu_variance.push(nu_sd * nu_sd);
            health.nu_sd_trace.push(snapshot, nu_sd);
        }
    }
}

impl Observer for History {
    fn start_replica(&mut self, _: u64) {
        self.previous = PreviousFrame::default();
        self.flow.amplitudes = Series::default();
        self.flow.intervals = 0;
    }

    fn skip(&mut self, snapshot: &Snapshot) {
        self.record(snapshot);
        self.previous = PreviousFrame { step: snapshot.frame.step, is_after_transient: false };
    }

    fn observe(&mut self, snapshot: &Snapshot) {
        self.record(snapshot);
        self.previous = PreviousFrame { step: snapshot.frame.step, is_after_transient: true };
    }

    fn end_replica(&mut self) {
        let flow = &mut self.flow;
        flow.pools.push(vec![flow.amplitudes.cautious_estimate()], flow.intervals);
        flow.effective_frames += flow.amplitudes.cautious_effective_samples();
    }

    fn report(&self, findings: &mut Findings) {
        self.flow.report(findings);
        self.health.report(findings);
    }
}

impl FlowHistory {
    /// Adds U against time, the viscosity ratio U₀/⟨U⟩, the shear rate k⟨U⟩ and ⟨U⟩, if a flow is driven.
    fn report(&self, findings: &mut Findings) {
        let Some(Wave { free_amplitude, wave_number }) = self.wave else { return };
        let fluid_alone = Law { name: "the fluid alone", value_at: &|_| free_amplitude };
        findings.table(AMPLITUDE, None, self.trace.points(), Some(fluid_alone));

        let Some(amplitude) = self.pools.get(0) else { return };
        let viscosity = viscosity(amplitude, free_amplitude, wave_number, self.is_thermal);
        let error = viscosity.viscosity_ratio_error.unwrap_or(f64::INFINITY);
        let ratio = viscosity.viscosity_ratio.map(|value| Estimate { value, error });
        findings.estimate(VISCOSITY_RATIO, None, ratio, None);
        findings.estimate(SHEAR_RATE, None, Some(amplitude.scaled(wave_number)), None);
        findings.estimate(AMPLITUDE.y, None, Some(amplitude), None);

        // A finished run may have given this warning already.
        let new_warning =
            viscosity_warning(viscosity).filter(|warning| !findings.warnings.contains(warning));
        findings.warnings.extend(new_warning);
        findings.check_effective_frames("the flow amplitude".to_owned(), self.effective_frames);
    }
}

impl Health {
    /// Adds the mean of each sign of trouble, and its curve against time unless the mean is zero.
    fn report(&self, findings: &mut Findings) {
        if !self.has_logs {
            return;
        }
        let steps = self.steps.max(self.saved_steps.unwrap_or(0));
        if self.logged_steps < steps {
            findings.warnings.push(format!(
                "frames are missing, so halved_steps and the other tallies of the steps cover \
                 only {} of the {steps} steps",
                self.logged_steps
            ));
        }
        let value_of = |mean: Mean| (mean.count() > 0).then(|| mean.estimate().value);
        let halved_share = value_of(self.halved_share);
        let iterations = value_of(self.iterations);
        let nu_sd = value_of(self.nu_variance).map(f64::sqrt);

        findings.count(HALVED_STEPS, self.halved_steps as f64);
        // A run that has ended has given its own warnings.
        if self.saved_steps.is_none() {
            let warnings = long_step_warnings(halved_share.unwrap_or(0.0), nu_sd.unwrap_or(0.0));
            findings.warnings.extend(warnings);
        }
        for (chart, value, trace) in [
            (HALVED_SHARE, halved_share, &self.halved_share_trace),
            (ITERATIONS, iterations, &self.iterations_trace),
            (NU_SD, nu_sd, &self.nu_sd_trace),
        ] {
            let Some(value) = value else { continue };
            findings.count(chart.y, value);
            if value > 0.0 {
                findings.table(chart, None, trace.points(), None);
            }
        }
    }
}
