//! A scenario's bodies, forces and flow, in internal units.

use std::hash::{BuildHasher, RandomState};
use std::sync::Arc;

use multiblob_forces::Interactions;
use multiblob_formats::scenario::{self, BodyGroup, Run, Sample, ShapeSource};
use multiblob_formats::{BodyType, InputError, Located, Place, unknown_name};
use multiblob_integrators::{Flow, SchemeKind};
use multiblob_lie::Vec3;
use multiblob_ranks::Ranks;
use multiblob_rigid::{Bodies, BuiltInShape, Configuration, Shape, ShapeError};

use crate::drive::Drives;
use crate::start::{Starts, fill_regions};
use crate::units::{Units, diffusion_time};
use crate::{domain, interactions};

const MAX_SHAPE_BLOBS: usize = 20_000;
const MAX_BLOBS: usize = 100_000_000;

pub const SLIP_NEEDS_SPIN: &str = "a single blob does not turn, nor a straight chain about its line, so this slip would keep a direction that it should lose; use a shape such as sphere-12, or a slip along the chain";

#[derive(Clone, Debug)]
pub struct Model {
    /// The scenario, with every default that its values decide filled in. The model is built from
    /// these same numbers, so running it again repeats the bits.
    pub file: scenario::Scenario,
    pub seed: u64,
    pub scheme: SchemeKind,
    pub drew_seed: bool,
    pub units: Units,
    pub bodies: Arc<Bodies>,
    pub interactions: Interactions,
    pub flow: Flow,
    /// The region chosen for groups that gave a count alone.
    pub default_region: Option<[[f64; 3]; 2]>,
    pub starts: Starts,
    pub drives: Drives,
    /// Those that share each product and solve.
    pub ranks: Ranks,
}

impl Model {
    pub fn new(mut file: scenario::Scenario) -> Result<Self, InputError> {
        let drew_seed = file.seed.is_none();
        // The standard library seeds its hashers from the system. 53 bits survive any JSON reader.
        let seed = *file.seed.get_or_insert_with(|| RandomState::new().hash_one(0) >> 11);
        let units = Units::new(file.fluid);
        let shapes = file
            .bodies
            .iter()
            .map(|group| Ok((shape(group, units)?, group.placement.value.count())));
        let shapes: Vec<(Shape, usize)> = shapes.collect::<Result<_, InputError>>()?;
        let blobs: usize = shapes.iter().map(|(shape, copies)| shape.arms().len() * copies).sum();
        if blobs > MAX_BLOBS {
            return Err(file.place.error(format!(
                "there are {blobs} blobs, and the limit is {MAX_BLOBS}; use fewer bodies"
            )));
        }
        crate::memory::check(
            &file.place,
            crate::hydrodynamics::STATE_BYTES_PER_BLOB * blobs as f64,
            "use fewer blobs",
        )?;
        let bodies = Arc::new(Bodies::new(shapes));

        let mut scheme = SchemeKind::ALL[0];
        if let Some(run) = &mut file.run {
            let name = run.scheme.get_or_insert_with(|| Located {
                value: scheme.name().to_owned(),
                place: file.place.clone(),
            });
            let known = SchemeKind::ALL.iter().copied();
            scheme = known.clone().find(|kind| kind.name() == name.value).ok_or_else(|| {
                name.place.error(unknown_name("scheme", &name.value, known.map(SchemeKind::name)))
            })?;
            let thermal_move =
                diffusion_time(file.fluid).map_or(0.0, |tau| (2.0 * run.dt / tau).sqrt());
            run.max_move.get_or_insert(units.length * (2.0 + 6.0 * thermal_move));
        }
        let interactions = interactions::build(&mut file, &bodies, units)?;
        domain::check_box(&file, &bodies, &interactions, units)?;
        let flow = domain::flow(&file, interactions.boundaries, units)?;
        let default_region = fill_regions(&mut file, &bodies, units);
        let starts = Starts::new(&file, units)?;
        Ok(Self {
            file,
            seed,
            scheme,
            drew_seed,
            units,
            bodies,
            interactions,
            flow,
            default_region,
            starts,
            drives: Drives::default(),
            ranks: Ranks::default(),
        })
    }

    pub fn run_settings(&self) -> Result<&Run, InputError> {
        self.file.run.as_ref().ok_or_else(|| {
            self.file.place.error("the table [run] is missing; add it, with `dt` and `steps`")
        })
    }

    pub fn sample_settings(&self) -> Result<&Sample, InputError> {
        self.file.sample.as_ref().ok_or_else(|| {
            self.file.place.error("the table [sample] is missing; add it, with `sweeps`")
        })
    }

    /// kT, in internal units.
    pub fn kt(&self) -> f64 {
        self.file.fluid.kt / self.units.energy
    }

    /// The blobs' summed volume.
    pub fn blob_volume(&self) -> f64 {
        self.bodies.blob_count() as f64 * 4.0 * std::f64::consts::FRAC_PI_3
    }

    /// That over the volume of the box, if there is one.
    pub fn volume_fraction(&self) -> Option<f64> {
        self.interactions.boundaries.box_size().map(|[x, y, z]| self.blob_volume() / (x * y * z))
    }

    pub fn box_size(&self) -> Option<[f64; 3]> {
        self.file.domain.gridded_box().map(|gridded| gridded.size.value)
    }

    /// The place of each slip, and the shape that has it.
    pub fn slips(&self) -> impl Iterator<Item = (&Place, &Shape)> {
        let groups = self.file.bodies.iter().zip(self.bodies.groups());
        groups.filter_map(|(group, (shape, _))| Some((&group.slip.as_ref()?.place, shape)))
    }

    /// Refuses a slip whose direction would depend on a thermal spin that the model lacks.
    pub fn check_slips(&self) -> Result<(), InputError> {
        match self.slips().find(|(_, shape)| shape.slip_needs_spin() && self.kt() > 0.0) {
            Some((place, _)) => Err(place.error(SLIP_NEEDS_SPIN)),
            None => Ok(()),
        }
    }

    /// The groups, as a trajectory describes them.
    pub fn body_types(&self) -> Vec<BodyType> {
        let blob_radius = self.units.length;
        let describe =
            |(group, (shape, copies)): (&BodyGroup, (&Shape, std::ops::Range<usize>))| BodyType {
                name: group.name.clone(),
                centres: shape
                    .arms()
                    .iter()
                    .map(|&arm| (blob_radius * (arm - shape.tracking_point())).into())
                    .collect(),
                blob_radius,
                count: copies.len(),
            };
        self.file.bodies.iter().zip(self.bodies.groups()).map(describe).collect()
    }

    /// Each tracking point's pose, in the scenario's units.
    pub fn poses_out(&self, x: &Configuration) -> Vec<[f64; 7]> {
        (0..self.bodies.count()).map(|body| self.units.pose_out(x.tracked_pose(body))).collect()
    }
}

fn shape(group: &BodyGroup, units: Units) -> Result<Shape, InputError> {
    let (source, place) = (&group.shape.value, &group.shape.place);
    let centres: Vec<Vec3> = match source {
        ShapeSource::BuiltIn(name) => {
            BuiltInShape::named(name).map(BuiltInShape::centres).unwrap_or_default()
        }
        ShapeSource::Blobs(rows) => rows
            .iter()
            .map(|row| units.checked_point_in(row.value, &row.place))
            .collect::<Result<_, _>>()?,
    };
    if centres.len() > MAX_SHAPE_BLOBS {
        return Err(place.error(format!(
            "the shape has {} blobs, and the limit is {MAX_SHAPE_BLOBS}; use a coarser one",
            centres.len()
        )));
    }
    let shape = Shape::new(&centres)
        .map_err(|error| match (error, source) {
            (ShapeError::Coincident(_, later), ShapeSource::Blobs(rows)) => {
                rows[later].place.error(error.to_string())
            }
            _ => place.error(error.to_string()),
        })?
        .with_fixed(group.fixed);
    match &group.slip {
        None => Ok(shape),
        Some(slip) if slip.value.len() == centres.len() => Ok(shape.with_slip(slip.value.iter().map(|&velocity| units.velocity_in(velocity)).collect())),
        Some(slip) => Err(slip.place.error(format!("there are {} slips, but the shape has {} blobs; give one for each blob, in the shape's order", slip.value.len(), centres.len()))),
    }
}
