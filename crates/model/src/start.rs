//! Where each replica's bodies start: at given poses, or at random ones that the seed decides.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use multiblob_formats::scenario::{self, BodyGroup, Placement};
use multiblob_formats::{InputError, Place};
use multiblob_lie::Pose;
use multiblob_mcmc::{
    Container, Minimisation, NoRoom, NotPlaced, Obstacle, Start, containers, place,
};
use multiblob_mobility::Key;
use multiblob_rigid::Configuration;
use multiblob_watch::{Stopped, Watch};

use crate::hydrodynamics::choose_path;
use crate::poses::{checked_configuration, pose_in, tied_configuration};
use crate::{Suspension, Units, figure};

/// The most memory for the poses of later replicas that wait for their turn, in bytes.
const KEPT_BYTES: usize = 32 << 20;
/// The bytes that keeping a replica takes, beside its poses.
const BYTES_PER_KEPT_REPLICA: usize = 100;

/// The reason why a replica has no starting configuration.
#[derive(Debug)]
pub enum NoStart {
    /// The scenario's poses are wrong, or its bodies do not fit.
    Refused(InputError),
    /// The placement was asked to stop.
    Stopped(Stopped),
}

/// The seed and the starting poses of every replica.
#[derive(Debug)]
pub struct Starts {
    /// The scenario, for the places that errors point to.
    file: Arc<scenario::Scenario>,
    suspension: Arc<Suspension>,
    seed: u64,
    groups: Vec<Start>,
    /// The poses of the first few replicas, once they have passed their checks. Most commands need them twice, and a
    /// crowd is slow to place.
    kept: Mutex<BTreeMap<u64, Arc<[Pose]>>>,
}

impl Starts {
    /// The starts of `file`, in which every group that is placed at random must have its region.
    pub(crate) fn new(
        file: Arc<scenario::Scenario>,
        suspension: Arc<Suspension>,
        seed: u64,
    ) -> Result<Self, InputError> {
        let groups = file
            .bodies
            .iter()
            .map(|group| start(group, suspension.units))
            .collect::<Result<_, _>>()?;
        Ok(Self { file, suspension, seed, groups, kept: Mutex::default() })
    }

    /// The seed that the scenario gave, or that was drawn for lack of one.
    pub fn seed(&self) -> u64 {
        self.seed
    }

    /// The key of a replica's random numbers.
    pub fn key(&self, replica: u64) -> Key {
        let ancestry = self.file.ancestry.as_ref();
        Key::new(ancestry.map_or(self.seed, |ancestry| ancestry.value.salted(self.seed)), replica)
    }

    /// Refuses the seed of any earlier run that led to the starting poses, since its noise would repeat.
    pub fn check_seed(&self) -> Result<(), InputError> {
        let ancestry = self.file.ancestry.as_ref().filter(|_| self.suspension.is_thermal());
        let Some(ancestry) = ancestry else { return Ok(()) };
        let Some(fresh) = ancestry.value.replacement_for(self.seed) else { return Ok(()) };
        Err(ancestry.place.error(format!(
            "a run that led to the starting poses had the seed {} too, so this one would repeat \
             its noise; give another, as with --set seed={fresh}",
            self.seed
        )))
    }

    /// Whether the replicas start from different poses, because some bodies are placed at random.
    pub fn is_random(&self) -> bool {
        self.groups.iter().any(|start| match start {
            Start::Within(_) => true,
            Start::At(_) => false,
        })
    }

    /// A replica's starting configuration. `watch` counts the work of placing it, and can stop that.
    pub fn configuration(&self, replica: u64, watch: &Watch) -> Result<Configuration, NoStart> {
        let kept = self.kept().get(&replica).cloned();
        if let Some(poses) = kept {
            return Ok(tied_configuration(&self.suspension, &poses));
        }
        let poses = self.place(replica, watch)?;
        let x =
            checked_configuration(&self.suspension, &poses, &|body| self.place_of(body).clone())
                .map_err(NoStart::Refused)?;
        let bytes_each = size_of_val(&*poses) + BYTES_PER_KEPT_REPLICA;
        if replica <= (KEPT_BYTES / bytes_each) as u64 {
            self.kept().insert(replica, poses.into());
        }
        Ok(x)
    }

    /// The warning that a hollow body is taken as a container, though it holds only a part of a group's region.
    pub(crate) fn warning(&self) -> Option<String> {
        let Suspension { bodies, groups, .. } = &*self.suspension;
        let all = containers(bodies, &self.groups, self.suspension.boundaries());
        let Container { group, host, share } = all.into_iter().find(|found| found.share < 1.0)?;
        Some(format!(
            "{:.0}% of the `region` of `{}` is inside the hollow `{}`, so bodies start both inside and \
             outside it; put the region wholly inside, or enlarge it to keep them out",
            (100.0 * share).floor(),
            groups[group].name,
            groups[bodies.group_of(host)].name
        ))
    }

    /// The starting poses of a replica's tracking points.
    fn place(&self, replica: u64, watch: &Watch) -> Result<Vec<Pose>, NoStart> {
        let Suspension { bodies, interactions, .. } = &*self.suspension;
        let kt = self.suspension.kt();
        let minimisation = self.minimisation().map_err(NoStart::Refused)?;
        place(bodies, &self.groups, interactions, kt, minimisation, self.key(replica), watch)
            .map_err(|error| match error {
                NotPlaced::NoRoom(no_room) => NoStart::Refused(self.refusal(no_room)),
                NotPlaced::Stopped(stopped) => NoStart::Stopped(stopped),
            })
    }

    /// The minimisation that `run.minimise_steps` asks for.
    fn minimisation(&self) -> Result<Minimisation, InputError> {
        let steps = self.file.run.as_ref().map_or(0, |run| run.minimise_steps);
        // Monte Carlo ignores `[solver]`, unless it starts from a minimisation.
        let simd = self.file.solver.simd.as_ref().filter(|_| steps > 0);
        Ok(Minimisation { steps, path: choose_path(simd)? })
    }

    fn kept(&self) -> MutexGuard<'_, BTreeMap<u64, Arc<[Pose]>>> {
        self.kept.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The error for a group that found no room.
    fn refusal(&self, no_room: NoRoom) -> InputError {
        let suspension = &self.suspension;
        let group = &self.file.bodies[no_room.group];
        let message = if no_room.obstacle == Obstacle::Wall {
            let shape = suspension.bodies.shape(suspension.bodies.members(no_room.group).start);
            let remedy = match suspension.boundaries().channel() {
                Some((_, width)) => format!(
                    "widen the channel from {}, or move any `region` towards its middle",
                    figure(width * suspension.units.length)
                ),
                None => "raise `region`".to_owned(),
            };
            format!(
                "there is no room for `{}`, whose diameter is {}: it overlapped a wall in every pose that was \
                 tried; {remedy}",
                group.name,
                figure(shape.diameter() * suspension.units.length)
            )
        } else if no_room.obstacle == Obstacle::HollowBody {
            format!(
                "there is no room for `{}` unless a body lies inside a hollow one; enlarge `region`, or if \
                 that is meant, give the hollow body `poses` and put the others' `region` inside it",
                group.name
            )
        } else if let Some(fraction) = suspension.volume_fraction() {
            format!(
                "{no_room}, and all would take {}% of the box; lower `count`, or enlarge domain.size and any \
                 `region`",
                figure((1e3 * fraction).round() / 10.0)
            )
        } else {
            format!("{no_room}; enlarge `region`, or lower `count`")
        };
        group.placement.place.error(message)
    }

    /// The place in the input that decides a body's pose.
    fn place_of(&self, body: usize) -> &Place {
        let bodies = &self.suspension.bodies;
        let group = bodies.group_of(body);
        let placement = &self.file.bodies[group].placement;
        match &placement.value {
            Placement::Given { poses } => &poses[body - bodies.members(group).start].place,
            Placement::Random { .. } => &placement.place,
        }
    }
}

/// A group's `poses` or `region`, in blob radii.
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
