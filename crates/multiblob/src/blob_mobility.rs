//! The mobility of loose blobs, for programs with a method of their own.

use bytemuck::{cast_slice, cast_slice_mut};
use multiblob_formats::{InputError, Place};
use multiblob_geometry::Boundaries;
use multiblob_lie::Vec3;
use multiblob_mobility::{ApproximateRoot, BoundMobility, Draw, Key, Mobility};

use crate::hydrodynamics::{Hydrodynamics, Task};
use crate::units::{MAX_DISTANCE, Units};
use crate::{Error, Scenario};

/// The matrix M that maps forces on any blobs to their velocities.
///
/// ```
/// use multiblob::{BlobMobility, Scenario};
///
/// let mut mobility = BlobMobility::new(&Scenario::example("boomerang", &[])?)?;
/// let velocities = mobility.at(&[[0.0, 0.0, 1e6]])?.apply(&[[2.0, 0.0, 0.0]])?;
/// assert!((velocities[0][0] - 2.0).abs() < 1e-5);
/// # Ok::<(), multiblob::Error>(())
/// ```
pub struct BlobMobility {
    mobility: Box<dyn Mobility>,
    domain: Boundaries,
    units: Units,
    /// 1/ηa.
    scale: f64,
}

/// M at given positions.
pub struct BoundBlobs<'a> {
    mobility: &'a mut dyn BoundMobility,
    blobs: usize,
    scale: f64,
}

impl BlobMobility {
    /// That of a scenario's fluid, domain and solver. Its bodies play no part.
    pub fn new(scenario: &Scenario) -> Result<Self, Error> {
        let model = scenario.model();
        let mut chosen = Hydrodynamics::choose(model, Task::Velocities)?;
        (chosen.dense, chosen.accuracy.precision) = Default::default();
        let scale = (model.file.fluid.viscosity * model.units.length).recip();
        Ok(Self {
            mobility: chosen.mobility(model),
            domain: model.interactions.boundaries,
            units: model.units,
            scale,
        })
    }

    /// Binds the blobs' centres. They may overlap each other and a wall, and lie outside a periodic box.
    pub fn at(&mut self, positions: &[[f64; 3]]) -> Result<BoundBlobs<'_>, Error> {
        if positions.is_empty() {
            return Err(Place::new("positions")
                .error("there is no blob; give at least one")
                .into());
        }
        let centres: Vec<Vec3> =
            positions.iter().map(|&position| self.units.point_in(position)).collect();
        check_finite("positions", positions)?;
        let is_amiss =
            |&centre: &Vec3| centre.norm() > MAX_DISTANCE || self.domain.clearance(centre) <= 0.0;
        if let Some(blob) = centres.iter().position(is_amiss) {
            let place = Place::new(format_args!("positions[{blob}]"));
            self.units.checked_point_in(positions[blob], &place)?;
            let fluid = if self.domain.channel().is_none() { "z > 0" } else { "0 < y < Ly" };
            return Err(place
                .error(format!(
                    "this centre is inside the wall; move it into the fluid, at {fluid}"
                ))
                .into());
        }
        Ok(BoundBlobs {
            mobility: self.mobility.at(&centres),
            blobs: centres.len(),
            scale: self.scale,
        })
    }
}

impl BoundBlobs<'_> {
    /// M times a force on each blob.
    pub fn apply(&mut self, forces: &[[f64; 3]]) -> Result<Vec<[f64; 3]>, Error> {
        if forces.len() != self.blobs {
            let problem = format!(
                "there are {} rows, but {} blobs; give one for each blob",
                forces.len(),
                self.blobs
            );
            return Err(Place::new("forces").error(problem).into());
        }
        check_finite("forces", forces)?;
        let mut velocities = vec![[0.0; 3]; self.blobs];
        self.mobility.apply(cast_slice(forces), cast_slice_mut(&mut velocities));
        scaled(velocities, self.scale)
    }

    /// Normal velocities of covariance M. Times √(2 kT Δt), they are a step's Brownian displacements, without the
    /// drift. One seed always gives the same.
    pub fn noise(&mut self, seed: u64) -> Result<Vec<[f64; 3]>, Error> {
        let mut velocities = vec![[0.0; 3]; self.blobs];
        self.mobility.noise(
            Draw::Once(Key::new(seed, 0)),
            &mut Identity,
            cast_slice_mut(&mut velocities),
        )?;
        scaled(velocities, self.scale.sqrt())
    }
}

fn scaled(mut velocities: Vec<[f64; 3]>, factor: f64) -> Result<Vec<[f64; 3]>, Error> {
    velocities.as_flattened_mut().iter_mut().for_each(|entry| *entry *= factor);
    if velocities.as_flattened().iter().all(|entry| entry.is_finite()) {
        return Ok(velocities);
    }
    Err(Place::new("forces")
        .error("the velocities overflow; use smaller forces, or other units")
        .into())
}

fn check_finite(name: &str, rows: &[[f64; 3]]) -> Result<(), InputError> {
    match rows.as_flattened().iter().position(|entry| !entry.is_finite()) {
        Some(entry) => Err(Place::new(format_args!("{name}[{}]", entry / 3))
            .error("a value is NaN or infinite; give finite numbers")),
        None => Ok(()),
    }
}

/// A loose blob's own block is a multiple of I, so there is nothing to precondition with.
struct Identity;

impl ApproximateRoot for Identity {
    fn multiply(&mut self, _: &mut [Vec3]) {}
    fn solve(&mut self, _: &mut [Vec3]) {}
    fn solve_transposed(&mut self, _: &mut [Vec3]) {}
}
