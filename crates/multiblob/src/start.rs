//! Where a scenario's bodies start, and the checks of that.

use std::sync::OnceLock;

use multiblob_formats::scenario::{self, BodyGroup, Placement};
use multiblob_formats::{InputError, Place};
use multiblob_geometry::CellList;
use multiblob_lie::{Pose, Vec3};
use multiblob_mcmc::{NoRoom, Start, place};

use multiblob_mobility::Key;
use multiblob_rigid::{Bodies, COINCIDENT, Configuration};

use crate::domain::figure;
use crate::model::Model;
use crate::units::Units;

type PlaceOf<'a> = &'a dyn Fn(usize) -> Place;

/// The share of a default region that the bodies' bounding spheres fill.
const DEFAULT_FILLING: f64 = 0.1;

#[derive(Clone, Debug)]
pub struct Starts {
    groups: Vec<Start>,
    /// The first replica's poses. Most commands need them twice, and a crowd is slow to place.
    first: OnceLock<Result<Vec<Pose>, NoRoom>>,
}

impl Starts {
    pub fn new(file: &scenario::Scenario, units: Units) -> Result<Self, InputError> {
        let groups =
            file.bodies.iter().map(|group| start(group, units)).collect::<Result<_, _>>()?;
        Ok(Self { groups, first: OnceLock::new() })
    }
}

impl Model {
    /// Refuses to go on from another run's frame with that run's noise.
    pub fn check_seed(&self) -> Result<(), InputError> {
        match &self.file.earlier_seed {
            Some(earlier) if earlier.value == self.seed && self.kt() > 0.0 => Err(earlier.place.error(format!(
                "that run had the seed {} too, so this one would repeat its noise; give another, as with --set seed={}", self.seed, self.seed ^ 1 << 10
            ))),
            _ => Ok(()),
        }
    }

    /// A replica's starting configuration.
    pub fn start(&self, replica: u64) -> Result<Configuration, InputError> {
        let key = Key::new(self.seed, replica);
        let place = || place(&self.bodies, &self.starts.groups, &self.interactions, self.kt(), key);
        let poses =
            if replica == 0 { self.starts.first.get_or_init(place).clone() } else { place() };
        let poses = poses.map_err(|full| self.no_room(full))?;
        let x = Configuration::new(self.bodies.clone(), &poses);
        self.check_poses(x, &|body| self.place_of(body).clone())
    }

    /// The configuration of poses that a program gives.
    pub fn configuration_at(&self, poses: &[[f64; 7]]) -> Result<Configuration, InputError> {
        if poses.len() != self.bodies.count() {
            return Err(Place::new("poses").error(format!(
                "there are {} rows, but {} bodies; give one for each body",
                poses.len(),
                self.bodies.count()
            )));
        }
        let place_of = |body| Place::new(format_args!("poses[{body}]"));
        let tracked = poses
            .iter()
            .enumerate()
            .map(|(body, &pose)| pose_in(pose, &place_of(body), self.units));
        let tracked: Vec<_> = tracked.collect::<Result<_, _>>()?;
        self.check_poses(Configuration::new(self.bodies.clone(), &tracked), &place_of)
    }

    fn check_poses(
        &self,
        x: Configuration,
        place_of: PlaceOf,
    ) -> Result<Configuration, InputError> {
        self.check_walls(&x, place_of)?;
        self.check_coincidence(&x, place_of)?;
        Ok(x)
    }

    /// Tries every replica's start, so that none fails after hours of the others' work.
    /// Returns the first one's.
    pub fn check_starts(&self, replicas: u64) -> Result<Configuration, InputError> {
        let first = self.start(0)?;
        let differ = self.starts.groups.iter().any(|start| matches!(start, Start::Within(_)));
        if differ {
            (1..replicas).try_for_each(|replica| self.start(replica).map(drop))?;
        }
        Ok(first)
    }

    fn no_room(&self, full: NoRoom) -> InputError {
        let place = &self.file.bodies[full.group].placement.place;
        if full.hits_wall {
            let (group, shape) =
                (&self.file.bodies[full.group], self.bodies.groups().nth(full.group));
            let diameter =
                figure(shape.map_or(0.0, |(shape, _)| shape.diameter()) * self.units.length);
            let remedy = match self.file.domain.gridded_box() {
                Some(gridded) => format!(
                    "widen the channel from {}, or move any `region` towards its middle",
                    figure(gridded.size.value[1])
                ),
                None => "raise `region`".to_owned(),
            };
            return place.error(format!("there is no room for `{}`, whose diameter is {diameter}: it overlapped a wall in every pose that was tried; {remedy}", group.name));
        }
        place.error(match self.volume_fraction() {
  Some(fraction) => format!("{full}, and all would take {}% of the box; lower `count`, or enlarge domain.size and any `region`", figure((1e3 * fraction).round() / 10.0)),
  None => format!("{full}; enlarge `region`, or lower `count`"),
 })
    }

    fn check_walls(&self, x: &Configuration, place_of: PlaceOf) -> Result<(), InputError> {
        let Some(body) = (0..self.bodies.count()).find(|&body| !self.interactions.admits(x, body))
        else {
            return Ok(());
        };
        let heights = x
            .positions_of(body)
            .iter()
            .map(|&position| self.interactions.boundaries.clearance(position));
        let lowest = self.units.length * heights.fold(f64::INFINITY, f64::min);
        let floor = self.units.length * self.interactions.floor_of(x, body);
        let remedy = if self.interactions.boundaries.has_walls()
            && self.interactions.boundaries.channel().is_none()
        {
            "raise the body"
        } else {
            "move the body towards the middle of the channel"
        };
        let reason = if floor > 0.0 { ", where wall-yukawa is infinite" } else { "" };
        Err(place_of(body).error(format!(
            "body {body} starts inside the wall: a blob centre is at a height of {lowest:.4e} over it, and must be \
             above {floor}{reason}; {remedy}"
        )))
    }

    fn check_coincidence(&self, x: &Configuration, place_of: PlaceOf) -> Result<(), InputError> {
        let mut earlier = CellList::new(COINCIDENT, &self.interactions.boundaries);
        for body in 0..self.bodies.count() {
            for &position in x.positions_of(body) {
                // The mobility sees a blob that overlaps a no-slip wall at a height of one radius.
                let lifted = self.interactions.boundaries.has_walls()
                    && self.interactions.boundaries.channel().is_none()
                    && position.z < 1.0;
                let seen = if lifted { Vec3 { z: 1.0, ..position } } else { position };
                let mut met = None;
                earlier.for_each_near(usize::MAX, seen, |other, _| met = Some(other));
                if let Some(other) = met {
                    let how = if seen == position {
                        "; move the bodies apart"
                    } else {
                        " where both overlap the wall; raise or tilt the body"
                    };
                    return Err(place_of(body).error(format!(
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

fn pose_in(given: [f64; 7], place: &Place, units: Units) -> Result<Pose, InputError> {
    let pose = Pose::from_array(given).ok_or_else(|| {
        place.error(
            "this is not a pose; give seven finite numbers, with a quaternion that is not zero",
        )
    })?;
    Ok(Pose::new(units.checked_point_in(pose.position.into(), place)?, pose.orientation))
}

fn start(group: &BodyGroup, units: Units) -> Result<Start, InputError> {
    let place = &group.placement.place;
    match &group.placement.value {
        Placement::Given { poses } => poses
            .iter()
            .map(|row| pose_in(row.value, &row.place, units))
            .collect::<Result<_, _>>()
            .map(Start::At),
        Placement::Random { region, .. } => {
            let [low, high] = region.unwrap_or_default();
            Ok(Start::Within([
                units.checked_point_in(low, place)?,
                units.checked_point_in(high, place)?,
            ]))
        }
    }
}

/// Gives the groups without a region the whole box. In an open domain they get one dilute cube, clear of
/// any wall, which is returned.
pub fn fill_regions(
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
    if let Some(gridded) = file.domain.gridded_box() {
        missing.into_iter().for_each(|region| *region = Some([[0.0; 3], gridded.size.value]));
        return None;
    }
    let half = (0.5 * (volume / DEFAULT_FILLING).cbrt()).ceil();
    let bottom =
        if matches!(file.domain, scenario::Domain::Wall) { reach.ceil() + 2.0 } else { -half };
    let cube = [[-half, -half, bottom], [half, half, bottom + 2.0 * half]]
        .map(|corner| corner.map(|c| c * units.length));
    missing.iter_mut().for_each(|region| **region = Some(cube));
    (!missing.is_empty()).then_some(cube)
}
