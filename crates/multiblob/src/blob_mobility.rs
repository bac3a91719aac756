//! The mobility of loose blobs, for programs with a method of their own.

use bytemuck::{cast_slice, cast_slice_mut};
use multiblob_formats::{InputError, Place};
use multiblob_geometry::Boundaries;
use multiblob_lie::Vec3;
use multiblob_mobility::{BoundMobility, Draw, IdentityRoot, Key, Mobility};
use multiblob_model::{MAX_DISTANCE, Task, Units};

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
    scenario: Scenario,
    mobility: Box<dyn Mobility>,
    /// The summation of `mobility`, unless it is on a grid.
    summation: Option<&'static str>,
    /// The number of blobs that `mobility` was chosen for.
    blobs: usize,
    boundaries: Boundaries,
    units: Units,
}

/// The mobility M at given positions of the blobs.
pub struct BoundBlobs<'a> {
    mobility: &'a mut dyn BoundMobility,
    blobs: usize,
    /// The unit of mobility, 1/ηa, in the scenario's units.
    scale: f64,
}

impl BlobMobility {
    /// The mobility in a scenario's fluid and domain, with its solver's settings. The scenario's bodies play no part.
    ///
    /// Unless `solver.summation` says otherwise, an open domain gets the direct sum. A periodic wall gets whichever
    /// summation is faster for the number of blobs that are bound.
    ///
    /// # Errors
    ///
    /// If `[solver]` or the grid's settings are invalid for the domain, or if the grid would not fit in memory.
    pub fn new(scenario: &Scenario) -> Result<Self, Error> {
        let hydrodynamics = scenario.fitting_hydrodynamics(Task::Products { blobs: 1 })?;
        let suspension = scenario.suspension();
        Ok(Self {
            scenario: scenario.clone(),
            mobility: hydrodynamics.mobility(),
            summation: hydrodynamics.summation_name(),
            blobs: 1,
            boundaries: *suspension.boundaries(),
            units: suspension.units,
        })
    }

    /// Binds the blobs' centres. They may overlap each other and a wall, and lie outside a periodic box.
    ///
    /// # Errors
    ///
    /// If there is no blob, or if a centre is not finite, is on or beyond a wall, or is over 10⁸ radii from the origin.
    /// Also if the split product of so many blobs would not fit in memory.
    pub fn at(&mut self, positions: &[[f64; 3]]) -> Result<BoundBlobs<'_>, Error> {
        if positions.is_empty() {
            return Err(Place::new("positions")
                .error("there is no blob; give at least one")
                .into());
        }
        let centres: Vec<Vec3> =
            positions.iter().map(|&position| self.units.point_in(position)).collect();
        check_finite("positions", positions)?;
        let is_amiss = |&centre: &Vec3| {
            centre.norm() > MAX_DISTANCE || self.boundaries.clearance(centre) <= 0.0
        };
        if let Some(blob) = centres.iter().position(is_amiss) {
            let place = Place::new(format_args!("positions[{blob}]"));
            self.units.checked_point_in(positions[blob], &place)?;
            let fluid = fluid_region(&self.boundaries);
            return Err(place
                .error(format!(
                    "this centre is inside the wall; move it into the fluid, at {fluid}"
                ))
                .into());
        }
        self.adapt_to(centres.len())?;
        Ok(BoundBlobs {
            mobility: self.mobility.at(&centres),
            blobs: centres.len(),
            scale: (self.units.viscosity * self.units.length).recip(),
        })
    }

    /// Chooses the summation anew, if the number of `blobs` has changed.
    fn adapt_to(&mut self, blobs: usize) -> Result<(), InputError> {
        if blobs == self.blobs || self.summation.is_none() {
            return Ok(());
        }
        let hydrodynamics = self.scenario.hydrodynamics(Task::Products { blobs })?;
        if blobs > self.blobs {
            hydrodynamics.check_memory_of_split(&Place::new("positions"))?;
        }
        if hydrodynamics.summation_name() != self.summation {
            self.mobility = hydrodynamics.mobility();
            self.summation = hydrodynamics.summation_name();
        }
        self.blobs = blobs;
        Ok(())
    }
}

impl BoundBlobs<'_> {
    /// The velocities M f of the blobs, from a force f on each.
    ///
    /// # Errors
    ///
    /// If there is not one finite force for each blob, or if a velocity overflows.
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
    /// drift. One seed always gives the same velocities.
    ///
    /// # Errors
    ///
    /// If the Lanczos iteration does not converge, as when two blobs coincide.
    pub fn noise(&mut self, seed: u64) -> Result<Vec<[f64; 3]>, Error> {
        let mut velocities = vec![[0.0; 3]; self.blobs];
        // A loose blob's own block is a multiple of I, so there is nothing to precondition with.
        self.mobility.noise(
            Draw::Once(Key::new(seed, 0)),
            &mut IdentityRoot,
            cast_slice_mut(&mut velocities),
        )?;
        scaled(velocities, self.scale.sqrt())
    }
}

/// Where the fluid is, as an inequality for a message.
fn fluid_region(boundaries: &Boundaries) -> String {
    match (boundaries.channel(), boundaries.wall_axis()) {
        (Some((axis, _)), _) => format!("0 < {axis} < L{axis}"),
        (None, Some(axis)) => format!("{axis} > 0"),
        (None, None) => "any point".to_owned(),
    }
}

/// Multiplies the velocities by `factor`, and refuses a result that is not finite.
fn scaled(mut velocities: Vec<[f64; 3]>, factor: f64) -> Result<Vec<[f64; 3]>, Error> {
    for entry in velocities.as_flattened_mut() {
        *entry *= factor;
    }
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
