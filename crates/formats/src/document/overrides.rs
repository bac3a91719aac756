//! `--set key=value`.

use toml::de::DeValue;

use super::{Node, Value, convert};
use crate::{InputError, Place};

impl Node {
    /// Applies an assignment such as `run.dt=0.2` or `bodies.0.count=16`.
    pub(crate) fn set(&mut self, assignment: &str) -> Result<(), InputError> {
        let mut place = Place::new(format_args!("--set {assignment}"));
        let (path, text) = assignment.split_once('=').unwrap_or_default();
        let path = path.replace('[', ".").replace(']', "");
        if path.split('.').any(|part| part.trim().is_empty()) || path.split('.').count() > 8 {
            return Err(
                place.error("write it as key=value, such as run.dt=0.2 or bodies.0.count=16")
            );
        }

        let mut node = self;
        for part in path.split('.').map(str::trim) {
            node = match &mut node.value {
                Value::Table(entries) => {
                    place = place.member(part);
                    let index =
                        entries.iter().position(|(key, _)| key == part).unwrap_or_else(|| {
                            entries.push((
                                part.to_owned(),
                                Node { value: Value::Table(Vec::new()), place: place.clone() },
                            ));
                            entries.len() - 1
                        });
                    &mut entries[index].1
                }
                Value::List(items) => {
                    let length = items.len();
                    let index = part.parse().ok().filter(|&index| index < length).ok_or_else(|| {
                        place.error(format!(
                            "`{part}` is no entry of this list, which has {length}; give its number, \
                             counting from 0, as in bodies.0.count"
                        ))
                    })?;
                    place = place.element(index);
                    &mut items[index]
                }
                _ => {
                    return Err(place.error(format!(
                        "this is a single value with no `{part}` in it; set it whole"
                    )));
                }
            };
        }

        // The shell removes quotes, so whatever is not a TOML value counts as text.
        *node = match DeValue::parse(text.trim()) {
            Ok(value) => convert(value, &place, &|place, _| place.clone()),
            Err(_) => Node { value: Value::Text(text.trim().to_owned()), place },
        };
        Ok(())
    }
}
