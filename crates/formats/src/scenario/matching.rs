//! Which of a trajectory's groups each group of a scenario stands for.

use std::collections::HashMap;

use super::bodies::BodyGroup;
use crate::trajectory::StoredGroup;

/// The most groups that a message lists.
const MAX_LISTED: usize = 6;

/// The `stored` groups in the order of the scenario's. They are matched by name, or by their order if some have been
/// renamed. If neither fits, the error is a message for the user.
pub fn matched<'a>(
    stored: &'a [StoredGroup],
    groups: &[BodyGroup],
) -> Result<Vec<&'a StoredGroup>, String> {
    let by_name: HashMap<_, _> = stored.iter().map(|group| (group.name.as_str(), group)).collect();
    let namesakes: Vec<_> =
        groups.iter().map(|group| by_name.get(group.name.as_str()).copied()).collect();
    let all_named: Option<Vec<_>> = namesakes.iter().copied().collect();
    let partners = all_named.unwrap_or_else(|| stored.iter().collect());

    let fits = |index: usize| {
        let partner = partners[index];
        // If only some names are known, and one of them has moved, then neither names nor order can be trusted.
        namesakes[index].is_none_or(|namesake| namesake.name == partner.name)
            && partner.members.len() == groups[index].placement.value.count()
    };
    if stored.len() == groups.len() && (0..groups.len()).all(fits) {
        return Ok(partners);
    }
    let theirs = stored.iter().map(|group| describe(&group.name, group.members.len()));
    let ours = groups.iter().map(|group| describe(&group.name, group.placement.value.count()));
    Err(format!(
        "this trajectory has the groups {}, but the scenario has {}; give it the same groups, \
         with the same `name` and number of bodies",
        list(theirs),
        list(ours)
    ))
}

fn describe(name: &str, count: usize) -> String {
    format!("`{name}` of {count}")
}

fn list(descriptions: impl ExactSizeIterator<Item = String>) -> String {
    let unlisted = descriptions.len().saturating_sub(MAX_LISTED);
    let listed = descriptions.take(MAX_LISTED).collect::<Vec<_>>().join(", ");
    if unlisted == 0 { format!("[{listed}]") } else { format!("[{listed} and {unlisted} more]") }
}
