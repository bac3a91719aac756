//! Assignments of the form `--set key=value`, which override a document's values.

use super::node::{Node, Value};
use super::parse::parse_value;
use crate::{InputError, Place};

/// The most parts in a key. `bodies.0.count` has three.
const MAX_DEPTH: usize = 8;

/// The most characters of an assignment that a message repeats. Python may give millions of poses
/// in one.
const MAX_QUOTED_LENGTH: usize = 200;

impl Node {
    /// Applies an assignment such as `run.dt=0.2` or `bodies.0.count=16`.
    pub(crate) fn set(&mut self, assignment: &str) -> Result<(), InputError> {
        let mut place = match assignment.char_indices().nth(MAX_QUOTED_LENGTH) {
            Some((end, _)) => Place::new(format_args!("--set {}…", &assignment[..end])),
            None => Place::new(format_args!("--set {assignment}")),
        };
        let (path, text) = assignment.split_once('=').unwrap_or_default();
        let path = path.replace('[', ".").replace(']', "");
        let parts: Vec<&str> = path.split('.').map(str::trim).collect();
        if parts.contains(&"") || parts.len() > MAX_DEPTH {
            return Err(
                place.error("write it as key=value, such as run.dt=0.2 or bodies.0.count=16")
            );
        }

        let mut node = self;
        for part in parts {
            node = node.descend(part, &mut place)?;
        }

        // The shell removes quotes, so whatever is not a TOML value counts as text.
        *node = parse_value(text.trim(), &place)?
            .unwrap_or_else(|| Node { value: Value::Text(text.trim().to_owned()), place });
        Ok(())
    }

    /// The member of this table or list that `part` names. A table that lacks the member gains it.
    /// The key in `place` is extended by `part`.
    fn descend(&mut self, part: &str, place: &mut Place) -> Result<&mut Self, InputError> {
        match &mut self.value {
            Value::Table(entries) => {
                *place = place.member(part);
                let index = entries.iter().position(|(key, _)| key == part).unwrap_or_else(|| {
                    let empty = Node { value: Value::Table(Vec::new()), place: place.clone() };
                    entries.push((part.to_owned(), empty));
                    entries.len() - 1
                });
                Ok(&mut entries[index].1)
            }
            Value::List(items) => {
                let length = items.len();
                let Some(index) = part.parse().ok().filter(|&index| index < length) else {
                    return Err(place.error(format!(
                        "`{part}` is no entry of this list, which has {length}; give its number, \
                         counting from 0, as in bodies.0.count"
                    )));
                };
                *place = place.element(index);
                items.entry_mut(index, &self.place)
            }
            Value::Integer(_)
            | Value::Float(_)
            | Value::Flag(_)
            | Value::Text(_)
            | Value::Unused(_) => {
                let message =
                    format!("this is a single value with no `{part}` in it; set it whole");
                Err(place.error(message))
            }
        }
    }
}
