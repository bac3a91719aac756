//! Groups that only their order tells apart: they have one size, and default names such as `rod` and `rod-2`.
//!
//! A trajectory cannot show that such groups have changed places in a scenario, since their names change with them.
//! The scenario that the earlier run stored beside its trajectory can.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::Path;

use super::bodies::{self, BodyGroup, Placement};
use super::file;
use crate::folder::SCENARIO;
use crate::{InputError, Place, document};

/// What some property of a set of twins says about their order.
#[derive(Clone, Copy, PartialEq)]
enum Order {
    /// Each twin has the property that its namesake had.
    Kept,
    /// The twins have the properties of the earlier ones, under other names.
    Exchanged,
    /// The property has changed in some other way.
    Unknown,
}

/// Refuses, at `place`, `groups` whose twins have changed places since the run that wrote `trajectory`. Returns a
/// warning if that cannot be ruled out.
pub fn check(
    groups: &[BodyGroup],
    trajectory: &Path,
    place: &Place,
) -> Result<Option<String>, InputError> {
    let sets = sets_of_twins(groups);
    if sets.is_empty() {
        return Ok(None);
    }
    let earlier = stored_groups(&trajectory.with_file_name(SCENARIO)).unwrap_or_default();
    let by_name: HashMap<_, _> = earlier.iter().map(|group| (&group.name, group)).collect();
    let mut warning = None;
    for twins in sets {
        let namesakes: Option<Vec<_>> =
            twins.iter().map(|twin| by_name.get(&twin.name).copied()).collect();
        let names = format!("`{}` and `{}`", twins[0].name, twins[1].name);
        match namesakes.map_or(Order::Unknown, |namesakes| order(&twins, &namesakes)) {
            Order::Kept => {}
            Order::Exchanged => {
                return Err(place.error(format!(
                    "groups such as {names} seem to have changed places since that run; put them \
                     back, or give each the `name` that it had. With new names, they are matched by \
                     their order"
                )));
            }
            Order::Unknown => {
                warning = Some(format!(
                    "only their order tells groups such as {names} apart, so they are taken to be \
                     in the order of the trajectory; give each group a `name`"
                ));
            }
        }
    }
    Ok(warning)
}

/// The sets of two or more groups with one size, whose names are one default name with its suffixes.
fn sets_of_twins(groups: &[BodyGroup]) -> Vec<Vec<&BodyGroup>> {
    let names: HashSet<&str> = groups.iter().map(|group| group.name.as_str()).collect();
    let mut sets = BTreeMap::<_, Vec<_>>::new();
    for group in groups {
        let is_suffixed =
            |&(stem, suffix): &(&str, &str)| names.contains(stem) && suffix.parse::<u64>().is_ok();
        let stem = group.name.rsplit_once('-').filter(is_suffixed).map(|(stem, _)| stem);
        let key = (stem.unwrap_or(&group.name), group.placement.value.count());
        sets.entry(key).or_default().push(group);
    }
    sets.into_values().filter(|set| set.len() > 1).collect()
}

/// The groups of the scenario that a run stored at `path`, if it can be read.
fn stored_groups(path: &Path) -> Option<Vec<BodyGroup>> {
    let root = document::parse(&file::read(path).ok()?, &Place::new(path.display())).ok()?;
    // A stored scenario names no file, and only the rows of a file give radii to check.
    bodies::read_all(root.table().ok()?.get("bodies")?, Path::new(""), 1.0).ok()
}

/// The order of `twins`, beside their earlier `namesakes`. The starts decide if they can, since a user may well mean
/// to exchange two groups' loads.
fn order(twins: &[&BodyGroup], namesakes: &[&BodyGroup]) -> Order {
    let order_by = |property: fn(&BodyGroup) -> u64| {
        let [mut now, mut before] = [twins, namesakes]
            .map(|groups| groups.iter().map(|group| property(group)).collect::<Vec<_>>());
        if now == before {
            return Order::Kept;
        }
        now.sort_unstable();
        before.sort_unstable();
        if now == before { Order::Exchanged } else { Order::Unknown }
    };
    let starts_differ = twins.iter().any(|twin| start_hash(twin) != start_hash(twins[0]));
    match order_by(start_hash) {
        Order::Kept if starts_differ => Order::Kept,
        Order::Exchanged => Order::Exchanged,
        Order::Kept | Order::Unknown => order_by(drive_hash),
    }
}

/// A hash of a group's `poses` or `region`.
fn start_hash(group: &BodyGroup) -> u64 {
    match &group.placement.value {
        Placement::Given { poses } => hash_of(poses.iter().flat_map(|pose| pose.value)),
        Placement::Random { region, .. } => hash_of(region.iter().flatten().flatten().copied()),
    }
}

/// A hash of what holds or drives a group's bodies.
fn drive_hash(group: &BodyGroup) -> u64 {
    let torque = group.torque.as_ref().map(|torque| torque.value);
    let loads = [group.force, torque].into_iter().flat_map(Option::unwrap_or_default);
    let slips = group.slip.iter().flat_map(|slip| slip.value.iter().flatten().copied());
    hash_of(loads.chain(slips).chain([f64::from(u8::from(group.fixed))]))
}

fn hash_of(numbers: impl Iterator<Item = f64>) -> u64 {
    let mut hasher = DefaultHasher::new();
    for number in numbers {
        number.to_bits().hash(&mut hasher);
    }
    hasher.finish()
}
