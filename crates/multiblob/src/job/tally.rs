//! The statistics of a replica's steps, for its frames and for the summary.

use std::mem::{replace, take};

use multiblob_analysis::{Mean, Series};
use multiblob_formats::{StepLog, checkpoint};
use multiblob_integrators::{Health, SchemeKind, Stepper};
use multiblob_model::Suspension;
use multiblob_solver::Cost;

use crate::stored::Stored;

/// What the frames and the summary need of the steps so far.
#[derive(Default)]
pub struct Tally {
    /// The counts of all steps.
    pub health: Health,
    /// The products with M in all steps.
    pub products: u64,
    /// The independent samples that the untuned half of any equilibration was worth.
    pub equilibration: Option<f64>,
    /// The flow amplitude of each step, in blob radii per unit of the scenario's time.
    pub amplitudes: Series,
    /// The counts of the steps up to the last frame.
    health_at_frame: Health,
    iterations_since_frame: u64,
    amplitudes_since_frame: Mean,
}

impl Tally {
    /// Adds the step that `stepper` has just taken. `before` is the solver's cost before that step.
    pub fn add_step(&mut self, stepper: &Stepper, before: Cost, suspension: &Suspension) {
        let cost = stepper.cost();
        self.health = stepper.health();
        self.products += cost.products - before.products;
        self.iterations_since_frame += cost.iterations - before.iterations;
        if suspension.flow.wave().is_some() {
            let amplitude = stepper.flow_amplitude() / suspension.units.time;
            self.amplitudes_since_frame.push(amplitude);
            self.amplitudes.push(amplitude);
        }
    }

    /// The log of the steps since the last frame. The next log starts from here.
    pub fn end_frame(&mut self, scheme: SchemeKind, suspension: &Suspension) -> StepLog {
        let health = self.health.since(replace(&mut self.health_at_frame, self.health));
        let amplitude = take(&mut self.amplitudes_since_frame).estimate().value;
        StepLog {
            halved_steps: health.halved_steps,
            iterations_per_step: take(&mut self.iterations_since_frame) as f64
                / health.steps.max(1) as f64,
            nu_sd: scheme.has_nu().then(|| health.nu_rms()),
            flow_amplitude: suspension.flow.wave().map(|_| amplitude * suspension.units.length),
        }
    }
}

impl Stored for Tally {
    type Form = checkpoint::Tally;

    fn to_stored(&self) -> Self::Form {
        let Self {
            health,
            products,
            equilibration,
            amplitudes,
            health_at_frame,
            iterations_since_frame,
            amplitudes_since_frame,
        } = self;
        checkpoint::Tally {
            health: health.to_stored(),
            products: *products,
            equilibration: *equilibration,
            amplitudes: amplitudes.to_stored(),
            health_at_frame: health_at_frame.to_stored(),
            iterations_since_frame: *iterations_since_frame,
            amplitudes_since_frame: amplitudes_since_frame.to_stored(),
        }
    }

    fn from_stored(stored: &Self::Form) -> Self {
        Self {
            health: Health::from_stored(&stored.health),
            products: stored.products,
            equilibration: stored.equilibration,
            amplitudes: Series::from_stored(&stored.amplitudes),
            health_at_frame: Health::from_stored(&stored.health_at_frame),
            iterations_since_frame: stored.iterations_since_frame,
            amplitudes_since_frame: Mean::from_stored(&stored.amplitudes_since_frame),
        }
    }
}
