//! A scenario's forces, in internal units.

use std::sync::Arc;

use multiblob_forces::{
    Dipoles, Gaussian, Interactions, Magnet, MagneticField, PairLaw, PairPotential, Spline, Spring,
    WallPotential,
};
use multiblob_formats::scenario::{self, Force};
use multiblob_formats::{InputError, Located, Place};
use multiblob_geometry::{Axis, Boundaries};
use multiblob_lie::Vec3;
use multiblob_rigid::Bodies;

use crate::force_scope::Scope;
use crate::{Units, group_forces, spring_images};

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
        all.of_groups.push(group_forces::constant_loads(group, shape, units)?);
        all.magnetism.magnets.push(group_forces::magnet(group, shape, units)?);
    }
    for Located { value: table, place } in &mut file.forces {
        let scope = Scope::new(table, &file.bodies)?;
        let force = &mut table.force;
        Target { all: &mut all, scope, place }.add(force, units)?;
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

/// The interactions that one of `[[forces]]` is added to, with what that force acts on, and its place for errors.
struct Target<'a> {
    all: &'a mut Interactions,
    scope: Scope,
    place: &'a Place,
}

impl Target<'_> {
    /// Converts the force, and adds it.
    fn add(&mut self, force: &mut Force, units: Units) -> Result<(), InputError> {
        let energy = |value: f64| value / units.energy;
        let length = |value: f64| value / units.length;
        let spline = |values: &[Located<[f64; 2]>]| {
            let row = |row: &Located<[f64; 2]>| [length(row.value[0]), energy(row.value[1])];
            Arc::new(Spline::new(&values.iter().map(row).collect::<Vec<_>>()))
        };
        match *force {
            Force::Gravity { per_blob } => self.add_gravity(Vec3::from(per_blob) / units.force()),
            Force::WallYukawa { strength, range } => self.add_wall(WallPotential::Yukawa {
                strength: energy(strength),
                range: length(range),
            })?,
            Force::WallSoft { strength, range } => self.add_wall(WallPotential::Soft {
                strength: energy(strength),
                range: length(range),
            })?,
            Force::WallHarmonic { stiffness, cutoff } => {
                self.add_wall(WallPotential::Harmonic {
                    stiffness: stiffness / units.stiffness(),
                    cutoff: length(cutoff),
                })?
            }
            Force::WallTable { ref values } => {
                self.add_wall(WallPotential::Table(spline(values)))?
            }
            Force::SoftSphere { strength, range, ref gaussians, ref mut cutoff } => {
                let scaled = |g: &scenario::Gaussian| Gaussian {
                    height: energy(g.height),
                    centre: length(g.centre),
                    width: length(g.width),
                };
                let gaussians = gaussians.iter().map(scaled).collect();
                let law = PairLaw::SoftSphere {
                    strength: energy(strength),
                    range: length(range),
                    gaussians,
                };
                self.add_pair(law, cutoff, units)?;
            }
            Force::Yukawa { strength, range, ref mut cutoff } => {
                let law = PairLaw::Yukawa { strength: energy(strength), range: length(range) };
                self.add_pair(law, cutoff, units)?;
            }
            Force::Table { ref values } => {
                self.add_pair(PairLaw::Table(spline(values)), &mut None, units)?;
            }
            Force::MagneticField { field, angular_velocity } => {
                self.check_magnets()?;
                self.all.magnetism.fields.push(MagneticField {
                    start: field.map(energy).into(),
                    angular_velocity: units.time * Vec3::from(angular_velocity.unwrap_or_default()),
                    groups: self.scope.groups().collect(),
                });
            }
            Force::Dipole { strength, cutoff } => {
                self.check_magnets()?;
                self.all.magnetism.dipoles.push(Dipoles {
                    strength: energy(strength) / units.length.powi(3),
                    cutoff: length(cutoff),
                    groups: self.scope.partners()?.groups,
                });
            }
            Force::Spring { bodies, stiffness, length: rest, image } => {
                self.all.springs.push(Spring {
                    bodies: bodies.map(|body| body as usize),
                    stiffness: stiffness / units.stiffness(),
                    length: length(rest),
                    starting_image: image,
                });
            }
        }
        Ok(())
    }

    fn add_gravity(&mut self, weight: Vec3) {
        if self.scope.is_general() {
            self.all.gravity += weight;
        } else {
            for group in self.scope.groups() {
                self.all.of_groups[group].gravity += weight;
            }
        }
    }

    fn add_wall(&mut self, potential: WallPotential) -> Result<(), InputError> {
        if !self.all.boundaries.has_walls() {
            return Err(self.place.error(
                "this domain has no wall; remove this force, or set domain.kind to \"wall\", \
                 \"periodic-wall\" or \"slip-channel\"",
            ));
        }
        if self.scope.is_general() {
            self.all.walls.push(potential);
        } else {
            for group in self.scope.groups() {
                self.all.of_groups[group].walls.push(potential.clone());
            }
        }
        Ok(())
    }

    /// Adds a law with its cut-off. If the scenario gives no `cutoff`, the default is written there, in the scenario's units.
    fn add_pair(
        &mut self,
        law: PairLaw,
        cutoff: &mut Option<f64>,
        units: Units,
    ) -> Result<(), InputError> {
        let cutoff = *cutoff.get_or_insert(units.length * law.default_cutoff());
        self.all.add_pair(self.scope.partners()?, PairPotential::new(law, cutoff / units.length));
        Ok(())
    }

    /// Refuses a magnetic force whose groups have nothing for it to act on.
    fn check_magnets(&self) -> Result<(), InputError> {
        let magnets = &self.all.magnetism.magnets;
        if self.scope.groups().any(|group| magnets[group] != Magnet::default()) {
            return Ok(());
        }
        Err(self.place.error(
            "no body that this force acts on is magnetic; give a group a `moment` or a \
             `susceptibility`, or remove this force",
        ))
    }
}
