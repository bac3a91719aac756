//! The groups and the points that one of `[[forces]]` acts on.

use multiblob_forces::{Partners, Points};
use multiblob_formats::scenario::{Between, BodyGroup, ForceTable};
use multiblob_formats::{InputError, Located, unknown_name};

/// The keys `groups` and `between` of one force, with the groups' numbers in place of their names.
pub struct Scope {
    groups: Option<Located<Vec<usize>>>,
    between: Option<Between>,
    /// The number of groups in the scenario.
    group_count: usize,
}

impl Scope {
    pub fn new(table: &ForceTable, all: &[BodyGroup]) -> Result<Self, InputError> {
        let number = |name: &Located<String>| {
            let names = || all.iter().map(|group| group.name.as_str());
            let found = names().position(|known| known == name.value);
            found.ok_or_else(|| name.place.error(unknown_name("group", &name.value, names())))
        };
        let numbered = |names: &Located<Vec<Located<String>>>| {
            let value = names.value.iter().map(number).collect::<Result<_, _>>()?;
            Ok(Located { value, place: names.place.clone() })
        };
        let groups = table.groups.as_ref().map(numbered).transpose()?;
        Ok(Self { groups, between: table.between, group_count: all.len() })
    }

    /// Whether the force names no groups, and so acts on all.
    pub fn is_general(&self) -> bool {
        self.groups.is_none()
    }

    /// The groups that the force acts on, each once.
    pub fn groups(&self) -> impl Iterator<Item = usize> {
        let is_named =
            |group: &usize| self.groups.as_ref().is_none_or(|named| named.value.contains(group));
        (0..self.group_count).filter(is_named)
    }

    /// The partners of a force between pairs. One name stands for the pairs within that group.
    pub fn partners(&self) -> Result<Partners, InputError> {
        let pair = |named: &Located<Vec<usize>>| match named.value[..] {
            [only] => Ok([only; 2]),
            [first, second] => Ok([first.min(second), first.max(second)]),
            _ => Err(named.place.error(
                "a force between pairs acts within one group or between two; give a [[forces]] \
                 table for each pair of groups, or remove `groups`",
            )),
        };
        let points = match self.between {
            None | Some(Between::Blobs) => Points::Blobs,
            Some(Between::Bodies) => Points::TrackingPoint,
        };
        Ok(Partners { points, groups: self.groups.as_ref().map(pair).transpose()? })
    }
}
