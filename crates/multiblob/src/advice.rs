//! Warnings about results that would look plausible and be wrong, and about needless cost.

use multiblob_integrators::{Health, SchemeKind};

use crate::model::Model;

const MAX_HALVED_SHARE: f64 = 0.01;
const MAX_NU_SD: f64 = 0.3;
/// In radians per step. Beyond it, rotations about different axes no longer add.
const MAX_THERMAL_TURN: f64 = 0.5;
const MAX_GDC_FD_BODIES: usize = 4;

pub fn before_run(model: &Model) -> Vec<String> {
    let mut warnings = Vec::new();
    if let Some([low, high]) = model.default_region {
        warnings.push(format!(
            "`count` has no `region`, so bodies start in a dilute cube from {low:?} to {high:?}; give `region` to set the concentration"
        ));
    }
    let Some(run) = &model.file.run else { return warnings };
    if !run.steps.is_multiple_of(run.save_every) {
        warnings.push(format!(
            "the last {} steps come after the last frame; make run.steps a multiple of run.save_every",
            run.steps % run.save_every
        ));
    }
    if model.kt() == 0.0 {
        return warnings;
    }
    if run.scheme == SchemeKind::EulerMaruyama {
        warnings.push("euler-maruyama omits the thermal drift, so it does not sample the equilibrium; use it only as a control".to_owned());
    }
    let bodies = model.bodies.count();
    if run.scheme == SchemeKind::GdcFd && bodies > MAX_GDC_FD_BODIES {
        warnings.push(format!(
            "gdc-fd evaluates the noise {} times a step for {bodies} bodies; projected-midpoint does so once",
            6 * bodies + 2
        ));
    }
    for (group, (shape, _)) in model.file.bodies.iter().zip(model.bodies.groups()) {
        let turn = (2.0 * model.kt() * run.dt / model.units.time
            * shape.free_draining_spin_mobility())
        .sqrt();
        if turn > MAX_THERMAL_TURN {
            warnings.push(format!(
                "`{}` may turn by {turn:.1} radians a step, too far for its rotation to be right; lower run.dt, \
                 or if the shape is meant to be straight, put its blobs exactly on a line",
                group.name
            ));
        }
    }
    warnings
}

pub fn after_run(health: Health) -> Vec<String> {
    let mut warnings = Vec::new();
    let halved = health.halved_steps() as f64 / health.steps().max(1) as f64;
    if halved > MAX_HALVED_SHARE {
        warnings.push(format!(
            "{:.1}% of the steps were halved, which biases the results; lower run.dt",
            100.0 * halved
        ));
    }
    let spread = health.nu_sd();
    if spread > MAX_NU_SD {
        warnings.push(format!(
            "gDC's factor nu has a standard deviation of {spread:.2}, which makes diffusion about {:.0}% too fast; \
             use projected-midpoint, or lower run.dt",
            100.0 * spread * spread
        ));
    }
    warnings
}
