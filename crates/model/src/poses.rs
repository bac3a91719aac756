//! The checks of a set of poses: no blob is in a wall, and no two blobs coincide.

use multiblob_formats::{InputError, Place};
use multiblob_geometry::{BlobInCell, Bookmarks, Boundaries, SortedBlobs};
use multiblob_lie::{Pose, Vec3};
use multiblob_rigid::{COINCIDENT, Configuration};

use crate::domain::MobilityKind;
use crate::{Suspension, Units};

/// Gives the place in the input of a body's pose, for an error to point to.
type PlaceOf<'a> = &'a dyn Fn(usize) -> Place;

/// The configuration with the `poses` that a program gives, in the scenario's units. They are checked as a start is.
/// The springs stay tied as they were `before`.
pub fn configuration_at(
    suspension: &Suspension,
    poses: &[[f64; 7]],
    before: &Configuration,
) -> Result<Configuration, InputError> {
    if poses.len() != suspension.bodies.count() {
        return Err(Place::new("poses").error(format!(
            "there are {} rows, but {} bodies; give one for each body",
            poses.len(),
            suspension.bodies.count()
        )));
    }
    let place_of = |body| Place::new(format_args!("poses[{body}]"));
    let tracked: Vec<_> = poses
        .iter()
        .enumerate()
        .map(|(body, &pose)| pose_in(pose, &place_of(body), suspension.units))
        .collect::<Result<_, _>>()?;
    let mut x = checked_configuration(suspension, &tracked, &place_of)?;
    suspension.interactions.carry_springs(before, &mut x);
    Ok(x)
}

/// A pose that the user gave at `place`, in blob radii and with its quaternion normalised.
pub fn pose_in(given: [f64; 7], place: &Place, units: Units) -> Result<Pose, InputError> {
    let pose = Pose::from_array(given).ok_or_else(|| {
        place.error(
            "this is not a pose; give seven finite numbers, with a quaternion that is not zero",
        )
    })?;
    Ok(Pose::new(units.checked_point_in(pose.position.into(), place)?, pose.orientation))
}

/// The configuration with these poses of the tracking points and its springs newly tied, unless it fails a check.
pub fn checked_configuration(
    suspension: &Suspension,
    tracked: &[Pose],
    place_of: PlaceOf,
) -> Result<Configuration, InputError> {
    let x = tied_configuration(suspension, tracked);
    check_walls(suspension, &x, place_of)?;
    check_coincidence(suspension, &x, place_of)?;
    Ok(x)
}

/// The configuration with these poses of the tracking points, and with its springs newly tied.
pub fn tied_configuration(suspension: &Suspension, tracked: &[Pose]) -> Configuration {
    let mut x = Configuration::new(suspension.bodies.clone(), tracked);
    suspension.interactions.tie_springs(&mut x);
    x
}

fn check_walls(
    suspension: &Suspension,
    x: &Configuration,
    place_of: PlaceOf,
) -> Result<(), InputError> {
    let Suspension { interactions, units, .. } = suspension;
    let Some(body) = (0..x.bodies().count()).find(|&body| !interactions.admits(x, body)) else {
        return Ok(());
    };
    let heights =
        x.positions_of(body).iter().map(|&position| suspension.boundaries().clearance(position));
    let lowest = units.length * heights.fold(f64::INFINITY, f64::min);
    let min_height = units.length * interactions.min_height_of(x, body);
    let reason = if min_height > 0.0 { ", where wall-yukawa is infinite" } else { "" };
    let remedy = match suspension.boundaries().channel() {
        Some(_) => "move the body towards the middle of the channel",
        None => "raise the body",
    };
    Err(place_of(body).error(format!(
        "body {body} starts inside the wall: a blob centre is at a height of {lowest:.4e} over it, and must be \
         above {min_height}{reason}; {remedy}"
    )))
}

/// Refuses two blobs that the mobility sees at one point, since M is then singular.
fn check_coincidence(
    suspension: &Suspension,
    x: &Configuration,
    place_of: PlaceOf,
) -> Result<(), InputError> {
    let as_seen = |&position: &Vec3| position_in_mobility(&suspension.domain.mobility, position);
    let seen: Vec<Vec3> = x.positions().iter().map(as_seen).collect();
    let Some([blob, earlier]) = first_coincidence(&seen, suspension.boundaries()) else {
        return Ok(());
    };
    let [body, other] = [blob, earlier].map(|blob| x.bodies().count_before(blob + 1) - 1);
    let remedy = if seen[blob] == x.positions()[blob] {
        "; move the bodies apart"
    } else {
        " where both overlap the wall; raise or tilt the body"
    };
    Err(place_of(body)
        .error(format!("a blob of body {body} coincides with a blob of body {other}{remedy}")))
}

/// The numbers of the first blob that coincides with an earlier one, and of that earlier blob.
fn first_coincidence(positions: &[Vec3], boundaries: &Boundaries) -> Option<[usize; 2]> {
    let mut sorted = SortedBlobs::new(COINCIDENT, boundaries);
    sorted.sort(positions);
    let mut bookmarks = Bookmarks::default();
    let mut first: Option<[usize; 2]> = None;
    for &BlobInCell { cell, blob } in sorted.entries() {
        // Without this, a file that has all its bodies at one point would take quadratic time.
        if first.is_some_and(|[found, _]| found < blob) {
            continue;
        }
        sorted.for_each_around(cell, &mut bookmarks, |run, shift| {
            let coincides = |other: &&BlobInCell| {
                let image = sorted.wrapped(positions[other.blob]) - shift;
                (sorted.wrapped(positions[blob]) - image).norm() < COINCIDENT
            };
            let mut earlier = sorted.entries()[run].iter().filter(|other| other.blob < blob);
            if let Some(other) = earlier.find(coincides) {
                first = Some([blob, other.blob]);
            }
        });
    }
    first
}

/// Where the mobility evaluates a blob. The wall tensor lifts one that overlaps the wall until it only touches.
fn position_in_mobility(mobility: &MobilityKind, position: Vec3) -> Vec3 {
    match mobility {
        MobilityKind::Rpy(tensor) => tensor.evaluation_point(position),
        MobilityKind::Fcm(_) => position,
    }
}
