//! A scenario's forces, in internal units.

use multiblob_forces::{Gaussian, Interactions, PairLaw, PairPotential, Spring, WallPotential};
use multiblob_formats::scenario::{self, BodyGroup, Force};
use multiblob_formats::{InputError, Located, Place};
use multiblob_geometry::{Axis, Boundaries};
use multiblob_lie::Vec3;
use multiblob_rigid::{Bodies, BodyVector, Shape};

use crate::{Units, spring_images};

/// The refusal of a torque on a body of one blob.
pub const TORQUE_ON_A_BLOB: &str =
    "a single blob cannot turn; remove the torque, or use a shape such as sphere-12";

/// Builds the interactions, and records in `file` the default cut-offs, and the springs' images in any starting frame.
pub fn build(
    file: &mut scenario::Scenario,
    boundaries: Boundaries,
    bodies: &Bodies,
    units: Units,
) -> Result<Interactions, InputError> {
    spring_images::take_from_start(file, &boundaries.scaled(units.length));
    let mut all = Interactions::new(boundaries);
    for (group, (shape, _)) in file.bodies.iter().zip(bodies.groups()) {
        all.constant_loads.push(constant_load(group, shape, units)?);
    }
    for Located { value: force, place } in &mut file.forces {
        add(&mut all, force, units);
        if !all.boundaries.has_walls() && !all.walls.is_empty() {
            return Err(place.error(
                "this domain has no wall; remove this force, or set domain.kind to \"wall\", \
                 \"periodic-wall\" or \"slip-channel\"",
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
        if let Force::Spring { image: Some(image), .. } = *force {
            check_image(image, &boundaries, place)?;
        }
    }
    Ok(all)
}

/// Refuses a spring's `image` along an axis that does not repeat.
fn check_image(image: [i32; 3], boundaries: &Boundaries, place: &Place) -> Result<(), InputError> {
    let has_no_image =
        |axis: &Axis| image[axis.index()] != 0 && boundaries.along(*axis).period().is_none();
    Axis::ALL.into_iter().find(has_no_image).map_or(Ok(()), |axis| {
        Err(place.error(format!(
            "this domain does not repeat along {axis}; make that part of `image` 0, or remove it"
        )))
    })
}

/// A group's `force` and `torque`, which act on each of its bodies at the tracking point.
fn constant_load(group: &BodyGroup, shape: &Shape, units: Units) -> Result<BodyVector, InputError> {
    if let Some(torque) = &group.torque
        && shape.is_free_blob()
        && torque.value != [0.0; 3]
    {
        return Err(torque.place.error(TORQUE_ON_A_BLOB));
    }
    let [fx, fy, fz] = group.force.unwrap_or_default();
    let [tx, ty, tz] = group.torque.as_ref().map_or([0.0; 3], |torque| torque.value);
    Ok(units.load_in([fx, fy, fz, tx, ty, tz]))
}

/// Converts one of `[[forces]]`, and adds it to `all`.
fn add(all: &mut Interactions, force: &mut Force, units: Units) {
    let energy = |value: f64| value / units.energy;
    let length = |value: f64| value / units.length;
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
        Force::Spring { bodies, stiffness, length: rest, image } => {
            let bodies = bodies.map(|body| body as usize);
            all.springs.push(Spring {
                bodies,
                stiffness: stiffness / units.stiffness(),
                length: length(rest),
                starting_image: image,
            });
        }
    }
}

/// A law with its cut-off. If the scenario gives no `cutoff`, the default is written there, in the scenario's units.
fn pair(law: PairLaw, cutoff: &mut Option<f64>, units: Units) -> PairPotential {
    let cutoff = *cutoff.get_or_insert(units.length * law.default_cutoff());
    PairPotential::new(law, cutoff / units.length)
}
