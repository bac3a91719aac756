//! A scenario's bodies and where they start, in internal units.

use std::sync::Arc;

use multiblob_forces::{CellList, Interactions};
use multiblob_formats::scenario::{self, BodyGroup, Placement, Run, Sample, ShapeSource};
use multiblob_formats::{InputError, Place};
use multiblob_lie::{Pose, Vec3};
use multiblob_mcmc::{Start, place};
use multiblob_mobility::Key;
use multiblob_rigid::{Bodies, BuiltInShape, COINCIDENT, Configuration, Shape, ShapeError};

use crate::interactions;
use crate::units::{Units, diffusion_time};

const MAX_SHAPE_BLOBS: usize = 20_000;
const MAX_BLOBS: usize = 100_000_000;

/// In blob radii. Further out, rounding would swamp the schemes' finite differences.
const MAX_DISTANCE: f64 = 1e8;

/// The share of a default region that the bodies' bounding spheres fill.
const DEFAULT_FILLING: f64 = 0.1;

#[derive(Debug)]
pub struct Model {
    /// The scenario, with every default that its values decide filled in. The model is built from
    /// these same numbers, so running it again repeats the bits.
    pub file: scenario::Scenario,
    pub seed: u64,
    pub units: Units,
    pub bodies: Arc<Bodies>,
    pub interactions: Interactions,
    /// The region chosen for groups that gave a count alone.
    pub default_region: Option<[[f64; 3]; 2]>,
    starts: Vec<Start>,
}

impl Model {
    pub fn new(mut file: scenario::Scenario, seed: u64) -> Result<Self, InputError> {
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
        crate::hydrodynamics::check_memory(
            &file.place,
            crate::hydrodynamics::BYTES_PER_BLOB * blobs as f64,
        )?;
        let bodies = Arc::new(Bodies::new(shapes));

        if let Some(run) = &mut file.run {
            let thermal_move =
                diffusion_time(file.fluid).map_or(0.0, |tau| (2.0 * run.dt / tau).sqrt());
            run.max_move.get_or_insert(units.length * (2.0 + 6.0 * thermal_move));
        }
        let default_region = fill_regions(&mut file, &bodies, units);
        let starts =
            file.bodies.iter().map(|group| start(group, units)).collect::<Result<_, _>>()?;
        let interactions = interactions::build(&mut file, &bodies, units)?;
        Ok(Self { file, seed, units, bodies, interactions, default_region, starts })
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

    /// A replica's starting configuration.
    pub fn start(&self, replica: u64) -> Result<Configuration, InputError> {
        let poses = place(
            &self.bodies,
            &self.starts,
            &self.interactions,
            self.kt(),
            Key::new(self.seed, replica),
        )
        .map_err(|full| {
            self.file.bodies[full.group]
                .placement
                .place
                .error(format!("{full}; enlarge `region`, or lower `count`"))
        })?;
        let x = Configuration::new(self.bodies.clone(), &poses);
        self.check_walls(&x)?;
        self.check_coincidence(&x)?;
        Ok(x)
    }

    /// Tries every replica's start, so that none fails after hours of the others' work.
    /// Returns the first one's.
    pub fn check_starts(&self, replicas: u64) -> Result<Configuration, InputError> {
        let first = self.start(0)?;
        let differ = self.starts.iter().any(|start| matches!(start, Start::Within(_)));
        if differ {
            (1..replicas).try_for_each(|replica| self.start(replica).map(drop))?;
        }
        Ok(first)
    }

    /// Each tracking point's pose, in the scenario's units.
    pub fn poses_out(&self, x: &Configuration) -> Vec<[f64; 7]> {
        (0..self.bodies.count()).map(|body| self.units.pose_out(x.tracked_pose(body))).collect()
    }

    fn check_walls(&self, x: &Configuration) -> Result<(), InputError> {
        let Some(body) =
            (0..self.bodies.count()).find(|&body| !self.interactions.admits(x.positions_of(body)))
        else {
            return Ok(());
        };
        let heights = x
            .positions_of(body)
            .iter()
            .map(|&position| self.interactions.domain.clearance(position));
        let lowest = self.units.length * heights.fold(f64::INFINITY, f64::min);
        let floor = self.units.length * self.interactions.floor();
        let reason = if floor > 0.0 { ", where wall-yukawa is infinite" } else { "" };
        Err(self.place_of(body).error(format!(
            "body {body} starts inside the wall: a blob centre is at a height of {lowest:.4e}, and must be \
             above {floor}{reason}; raise the body"
        )))
    }

    fn check_coincidence(&self, x: &Configuration) -> Result<(), InputError> {
        let mut earlier = CellList::new(COINCIDENT);
        for body in 0..self.bodies.count() {
            for &position in x.positions_of(body) {
                // The mobility sees a blob that overlaps the wall at a height of one radius.
                let lifts = self
                    .interactions
                    .domain
                    .walls(position)
                    .map(|(height, normal)| (1.0 - height).max(0.0) * normal);
                let seen = position + lifts.sum();
                let mut met = None;
                earlier.for_each_near(usize::MAX, seen, |other, _| met = Some(other));
                if let Some(other) = met {
                    let how = if seen == position {
                        "; move the bodies apart"
                    } else {
                        " where both overlap the wall; raise or tilt the body"
                    };
                    return Err(self.place_of(body).error(format!(
                        "a blob of body {body} coincides with a blob of body {other}{how}"
                    )));
                }
                earlier.insert(body, &[seen]);
            }
        }
        Ok(())
    }

    fn place_of(&self, body: usize) -> &Place {
        let group = self.bodies.group_of(body);
        let earlier: usize =
            self.file.bodies[..group].iter().map(|group| group.placement.value.count()).sum();
        let placement = &self.file.bodies[group].placement;
        match &placement.value {
            Placement::Given { poses } => &poses[body - earlier].place,
            Placement::Random { .. } => &placement.place,
        }
    }
}

fn shape(group: &BodyGroup, units: Units) -> Result<Shape, InputError> {
    let (source, place) = (&group.shape.value, &group.shape.place);
    let centres: Vec<Vec3> = match source {
        ShapeSource::BuiltIn(name) => {
            BuiltInShape::named(name).map(BuiltInShape::centres).unwrap_or_default()
        }
        ShapeSource::Blobs(rows) => {
            rows.iter().map(|row| point(row.value, &row.place, units)).collect::<Result<_, _>>()?
        }
    };
    if centres.len() > MAX_SHAPE_BLOBS {
        return Err(place.error(format!(
            "the shape has {} blobs, and the limit is {MAX_SHAPE_BLOBS}; use a coarser one",
            centres.len()
        )));
    }
    Shape::new(&centres).map_err(|error| match (error, source) {
        (ShapeError::Coincident(_, later), ShapeSource::Blobs(rows)) => {
            rows[later].place.error(error.to_string())
        }
        _ => place.error(error.to_string()),
    })
}

fn start(group: &BodyGroup, units: Units) -> Result<Start, InputError> {
    let place = &group.placement.place;
    match &group.placement.value {
        Placement::Given { poses } => {
            let pose = |row: &multiblob_formats::Located<[f64; 7]>| {
                let pose = Pose::from_array(row.value)
                    .ok_or_else(|| row.place.error("this is not a pose; correct it"))?;
                Ok(Pose::new(point(pose.position.into(), &row.place, units)?, pose.orientation))
            };
            poses.iter().map(pose).collect::<Result<_, _>>().map(Start::At)
        }
        Placement::Random { region, .. } => {
            let [low, high] = region.unwrap_or_default();
            Ok(Start::Within([point(low, place, units)?, point(high, place, units)?]))
        }
    }
}

fn point(given: [f64; 3], place: &Place, units: Units) -> Result<Vec3, InputError> {
    let point = units.point_in(given);
    if point.norm() > MAX_DISTANCE {
        return Err(place.error(format!(
            "this point is {:.1e} blob radii from the origin, and the limit is {MAX_DISTANCE:.0e}; check that \
             it has the units of fluid.blob_radius",
            point.norm()
        )));
    }
    Ok(point)
}

/// Gives the groups without a region one dilute cube, clear of any wall, and returns it.
fn fill_regions(
    file: &mut scenario::Scenario,
    bodies: &Bodies,
    units: Units,
) -> Option<[[f64; 3]; 2]> {
    let mut missing = Vec::new();
    let (mut volume, mut reach) = (0.0, 0.0_f64);
    for (group, (shape, copies)) in file.bodies.iter_mut().zip(bodies.groups()) {
        if let Placement::Random { region: region @ None, .. } = &mut group.placement.value {
            volume +=
                copies.len() as f64 * std::f64::consts::FRAC_PI_6 * (shape.length() + 2.0).powi(3);
            reach = shape
                .arms()
                .iter()
                .map(|&arm| (arm - shape.tracking_point()).norm())
                .fold(reach, f64::max);
            missing.push(region);
        }
    }
    let half = (0.5 * (volume / DEFAULT_FILLING).cbrt()).ceil();
    let bottom = if file.domain == scenario::Domain::Wall { reach.ceil() + 2.0 } else { -half };
    let cube = [[-half, -half, bottom], [half, half, bottom + 2.0 * half]]
        .map(|corner| corner.map(|c| c * units.length));
    missing.iter_mut().for_each(|region| **region = Some(cube));
    (!missing.is_empty()).then_some(cube)
}
