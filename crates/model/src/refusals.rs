//! Features of a scenario that do not work with dynamics, or with Monte Carlo.

use multiblob_formats::{InputError, Place, scenario};
use multiblob_mcmc::{check_force_balance, check_torques};
use multiblob_rigid::Shape;

use crate::{RunSettings, SLIP_NEEDS_SPIN, Suspension};

/// Refuses dynamics whose results would be wrong, or whose preparation has no equilibrium to find.
pub fn check_dynamics(
    file: &scenario::Scenario,
    suspension: &Suspension,
    run: Option<&RunSettings>,
) -> Result<(), InputError> {
    if let Some(run) = run {
        check_brownian_stress(file, suspension, run)?;
        if run.equilibrate_sweeps > 0 {
            check_equilibration(&file.place, suspension)?;
        }
    }
    // Such a slip's direction would depend on a thermal spin that the body does not have.
    match slip_where(file, suspension, Shape::slip_needs_spin) {
        Some(place) if suspension.is_thermal() => Err(place.error(SLIP_NEEDS_SPIN)),
        Some(_) | None => Ok(()),
    }
}

/// Refuses a system that has no Gibbs-Boltzmann distribution to sample.
pub fn check_sampling(
    file: &scenario::Scenario,
    suspension: &Suspension,
) -> Result<(), InputError> {
    if let Some(flow) = file.flow.as_ref().filter(|_| suspension.flow.is_moving()) {
        return Err(flow.place.error(
            "there is no equilibrium to sample in a flow; remove [flow], or set its force_density or rate to 0",
        ));
    }
    if let Some(place) = slip_where(file, suspension, Shape::is_active) {
        return Err(place.error("there is no equilibrium to sample with an active slip; remove it"));
    }
    let Suspension { bodies, interactions, .. } = suspension;
    if interactions.magnetism.is_turning() {
        return Err(file.place.error(
            "there is no equilibrium to sample in a magnetic field that turns; remove its angular_velocity",
        ));
    }
    check_torques(bodies, interactions).and(check_force_balance(bodies, interactions)).map_err(
        |reason| file.place.error(format!("there is no equilibrium to sample: {reason}")),
    )?;
    check_thermal_motion(&file.place, suspension)
}

/// Refuses a scheme whose flow amplitude under a sinusoidal force would lack the Brownian stress.
fn check_brownian_stress(
    file: &scenario::Scenario,
    suspension: &Suspension,
    run: &RunSettings,
) -> Result<(), InputError> {
    let Some(flow) = &file.flow else { return Ok(()) };
    if suspension.flow.wave().is_none()
        || !suspension.is_thermal()
        || run.scheme.has_brownian_stress()
    {
        return Ok(());
    }
    Err(flow.place.error(format!(
        "{} does not give the Brownian stress, so its viscosity under a sinusoidal force would be wrong; set \
         run.scheme to projected-midpoint, gdc-fd or gdc-rfd",
        run.scheme.name()
    )))
}

/// The checks of Monte Carlo before a run. Constant torques, slips and flows have no energy, so they pass: the run
/// starts from the equilibrium without them.
fn check_equilibration(place: &Place, suspension: &Suspension) -> Result<(), InputError> {
    check_force_balance(&suspension.bodies, &suspension.interactions).map_err(|reason| {
        place.error(format!("run.equilibrate_sweeps needs an equilibrium: {reason}"))
    })?;
    check_thermal_motion(place, suspension)
}

fn check_thermal_motion(place: &Place, suspension: &Suspension) -> Result<(), InputError> {
    if suspension.bodies.mode_count() == 0 {
        Err(place.error("Monte Carlo has nothing to move, since every body is fixed; free one"))
    } else if !suspension.is_thermal() {
        Err(place.error("Monte Carlo needs a temperature, but fluid.kT is 0; make it positive"))
    } else {
        Ok(())
    }
}

/// The place of the first `slip` whose shape meets a condition.
fn slip_where<'a>(
    file: &'a scenario::Scenario,
    suspension: &Suspension,
    condition: fn(&Shape) -> bool,
) -> Option<&'a Place> {
    let mut groups = file.bodies.iter().zip(suspension.bodies.groups());
    groups.find_map(|(group, (shape, _))| {
        Some(&group.slip.as_ref().filter(|_| condition(shape))?.place)
    })
}
