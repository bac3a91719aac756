//! A scenario's forces, in internal units.

use multiblob_forces::{Gaussian, Interactions, PairLaw, PairPotential, Spring, WallPotential};
use multiblob_formats::scenario::{self, BodyGroup, Force};
use multiblob_formats::{InputError, Located};
use multiblob_lie::Vec3;
use multiblob_rigid::{Bodies, BodyVector, Shape};

use crate::units::Units;

pub const TORQUE_ON_A_BLOB: &str =
    "a single blob cannot turn; remove the torque, or use a shape such as sphere-12";

/// Builds the interactions, and records the default cut-offs in `file`.
pub fn build(
    file: &mut scenario::Scenario,
    bodies: &Bodies,
    units: Units,
) -> Result<Interactions, InputError> {
    let mut all = Interactions::new(crate::domain::build(&file.domain, units));
    for (group, (shape, _)) in file.bodies.iter().zip(bodies.groups()) {
        all.constant_loads.push(constant_load(group, shape, units)?);
    }
    for Located { value: force, place } in &mut file.forces {
        add(&mut all, force, units);
        if !all.boundaries.has_walls() && !all.walls.is_empty() {
            return Err(place.error(
                "this domain has no wall; remove this force, or set domain.kind to \"wall\" or \"slip-channel\"",
            ));
        }
        if let Force::Spring { bodies: [first, second], .. } = *force
            && (first == second || first.max(second) >= bodies.count() as u64)
        {
            return Err(place.error(format!(
                "a spring cannot join bodies {first} and {second}; give two different numbers from 0 to {}",
                bodies.count() - 1
            )));
        }
    }
    Ok(all)
}

fn constant_load(group: &BodyGroup, shape: &Shape, units: Units) -> Result<BodyVector, InputError> {
    let torque = match &group.torque {
        Some(torque) if shape.rank() == 3 && torque.value != [0.0; 3] => {
            return Err(torque.place.error(TORQUE_ON_A_BLOB));
        }
        torque => torque.as_ref().map_or(Vec3::ZERO, |torque| torque.value.into()),
    };
    Ok(units
        .load_in(BodyVector { linear: group.force.unwrap_or_default().into(), angular: torque }))
}

fn add(all: &mut Interactions, force: &mut Force, units: Units) {
    let (energy, length) = (|value: f64| value / units.energy, |value: f64| value / units.length);
    match *force {
        Force::Gravity { per_blob } => all.gravity += Vec3::from(per_blob) / units.force(),
        Force::WallYukawa { strength, range } => {
            all.walls
                .push(WallPotential::Yukawa { strength: energy(strength), range: length(range) });
        }
        Force::WallSoft { strength, range } => {
            all.walls
                .push(WallPotential::Soft { strength: energy(strength), range: length(range) });
        }
        Force::WallHarmonic { stiffness, cutoff } => {
            all.walls.push(WallPotential::Harmonic {
                stiffness: stiffness / units.stiffness(),
                cutoff: length(cutoff),
            });
        }
        Force::SoftSphere { strength, range, ref gaussians, ref mut cutoff } => {
            let scaled = |g: &scenario::Gaussian| Gaussian {
                height: energy(g.height),
                centre: length(g.centre),
                width: length(g.width),
            };
            let gaussians = gaussians.iter().map(scaled).collect();
            all.pairs.push(pair(
                PairLaw::SoftSphere { strength: energy(strength), range: length(range), gaussians },
                cutoff,
                units,
            ));
        }
        Force::Yukawa { strength, range, ref mut cutoff } => {
            all.pairs.push(pair(
                PairLaw::Yukawa { strength: energy(strength), range: length(range) },
                cutoff,
                units,
            ));
        }
        Force::Spring { bodies, stiffness, length: rest } => {
            let bodies = bodies.map(|body| body as usize);
            all.springs.push(Spring {
                bodies,
                stiffness: stiffness / units.stiffness(),
                length: length(rest),
            });
        }
    }
}

fn pair(law: PairLaw, cutoff: &mut Option<f64>, units: Units) -> PairPotential {
    let cutoff = *cutoff.get_or_insert(units.length * law.default_cutoff());
    PairPotential::new(law, cutoff / units.length)
}
