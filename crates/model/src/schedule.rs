//! How long a run or a Monte Carlo sample is, and how a run takes its steps.

use multiblob_formats::scenario::{Run, Sample};
use multiblob_formats::{InputError, Located, Place, unknown_name};
use multiblob_integrators::SchemeKind;
use multiblob_rigid::BLOB_DIAMETER;

use crate::Units;

/// By default, a step is bad if it moves a blob by its diameter plus this many standard deviations of a free step.
const MAX_MOVE_DEVIATIONS: f64 = 6.0;

/// The work of a run or a sample, counted in steps or sweeps.
#[derive(Clone, Copy, Debug)]
pub struct Schedule {
    /// The number of independent trajectories.
    pub replicas: u64,
    /// The steps and sweeps that each replica takes before frame 0.
    pub preparation: u64,
    /// The steps or sweeps that each replica takes after frame 0.
    pub steps: u64,
    /// The steps or sweeps from one frame to the next.
    pub save_every: u64,
    /// The wall time from one checkpoint to the next, in seconds.
    pub checkpoint_seconds: f64,
}

impl Schedule {
    pub(crate) fn of_sample(sample: &Sample) -> Self {
        Self {
            replicas: sample.replicas,
            preparation: sample.burn_in(),
            steps: sample.sweeps,
            save_every: sample.save_every,
            checkpoint_seconds: sample.checkpoint_seconds,
        }
    }

    /// All the steps and sweeps of one replica, including its preparation.
    pub fn length(self) -> u64 {
        self.preparation + self.steps
    }

    /// The number of frames of a replica that has taken `done` steps and sweeps, including its preparation.
    pub fn frames(self, done: u64) -> u64 {
        done.checked_sub(self.preparation).map_or(0, |steps| 1 + steps / self.save_every)
    }
}

/// How a run takes its steps.
#[derive(Clone, Copy, Debug)]
pub struct RunSettings {
    /// The rule for one time step.
    pub scheme: SchemeKind,
    /// The time step Δt, in the scenario's unit of time.
    pub dt: f64,
    /// The furthest that a good step moves a blob, in blob radii.
    pub max_move: f64,
    /// The steps without noise or hydrodynamics that come first.
    pub relax_steps: u64,
    /// The Monte Carlo sweeps that come between the relaxation and the dynamics.
    pub equilibrate_sweeps: u64,
    /// The length of the run.
    pub schedule: Schedule,
}

impl RunSettings {
    /// Reads `[run]` of the scenario at `place`, and writes the default scheme and `max_move` into it.
    pub(crate) fn new(run: &mut Run, place: &Place, units: Units) -> Result<Self, InputError> {
        let default_scheme =
            || Located { value: SchemeKind::ALL[0].name().to_owned(), place: place.clone() };
        let scheme = scheme_named(run.scheme.get_or_insert_with(default_scheme))?;
        // A free blob's step has the standard deviation √(2 D Δt) = a √(2 Δt/τ_D) along each axis.
        let thermal_move = units.diffusion_time().map_or(0.0, |tau| (2.0 * run.dt / tau).sqrt());
        let default_move = units.length * (BLOB_DIAMETER + MAX_MOVE_DEVIATIONS * thermal_move);
        Ok(Self {
            scheme,
            dt: run.dt,
            max_move: *run.max_move.get_or_insert(default_move) / units.length,
            relax_steps: run.relax_steps,
            equilibrate_sweeps: run.equilibrate_sweeps,
            schedule: Schedule {
                replicas: run.replicas,
                preparation: run.relax_steps + run.equilibrate_sweeps,
                steps: run.steps,
                save_every: run.save_every,
                checkpoint_seconds: run.checkpoint_seconds,
            },
        })
    }
}

fn scheme_named(name: &Located<String>) -> Result<SchemeKind, InputError> {
    let known = SchemeKind::ALL.iter().copied();
    known.clone().find(|scheme| scheme.name() == name.value).ok_or_else(|| {
        name.place.error(unknown_name("scheme", &name.value, known.map(SchemeKind::name)))
    })
}
