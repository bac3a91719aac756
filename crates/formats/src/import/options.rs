//! The options of an input file: on each line a name and its words, and `#` for comments.

use std::collections::BTreeMap;

use super::reasons::why_dropped;
use crate::table::number;
use crate::text::excerpt;
use crate::{InputError, Located, Place};

/// The options of an input file that are still unused, and the notes for the user so far. Each
/// option is removed as it is used, so that notes can name the rest.
pub struct Options {
    /// The input file.
    pub file: Place,
    /// The unused options, by the number of their line.
    entries: BTreeMap<usize, Entry>,
    /// A sentence on each option that was dropped, and on each default that was assumed.
    pub notes: Vec<String>,
}

/// One line of an input file.
struct Entry {
    name: String,
    /// The words after the name. There is at least one.
    words: Vec<String>,
}

impl Options {
    pub fn parse(text: &str, file: Place) -> Result<Self, InputError> {
        let mut entries = BTreeMap::new();
        for (line, number) in text.lines().zip(1..) {
            let mut words =
                line.split('#').next().unwrap_or_default().split_whitespace().map(str::to_owned);
            let Some(name) = words.next() else { continue };
            let words: Vec<_> = words.collect();
            if words.is_empty() {
                return Err(file.at_line(number).error(format!(
                    "`{}` has no value; give one, or start the line with #",
                    excerpt(&name)
                )));
            }
            entries.insert(number, Entry { name, words });
        }
        Ok(Self { file, entries, notes: Vec::new() })
    }

    /// Takes the words of every line with this name.
    pub fn take_all(&mut self, name: &str) -> Vec<Located<Vec<String>>> {
        let lines: Vec<usize> = self
            .entries
            .iter()
            .filter(|(_, entry)| entry.name == name)
            .map(|(&line, _)| line)
            .collect();
        let take = |line| {
            Some(Located {
                value: self.entries.remove(&line)?.words,
                place: self.file.at_line(line).member(name),
            })
        };
        lines.into_iter().filter_map(take).collect()
    }

    /// Takes the words of the last line with this name, which is the one that counts. Any earlier
    /// one gets a note.
    pub fn take(&mut self, name: &str) -> Option<Located<Vec<String>>> {
        let mut all = self.take_all(name);
        let last = all.pop();
        for earlier in &all {
            self.note_dropped(&earlier.place, "a later line replaces it");
        }
        last
    }

    /// Takes an option as text.
    pub fn word(&mut self, name: &str) -> Option<Located<String>> {
        self.take(name).map(|words| Located { value: words.value.join(" "), place: words.place })
    }

    /// Takes an option whose words must all be numbers.
    pub fn numbers(&mut self, name: &str) -> Result<Option<Located<Vec<f64>>>, InputError> {
        let Some(Located { value, place }) = self.take(name) else { return Ok(None) };
        Ok(Some(Located {
            value: value.iter().map(|word| number(word, &place)).collect::<Result<_, _>>()?,
            place,
        }))
    }

    /// Takes an option that must be one number, and obey `rule`.
    pub fn number(&mut self, name: &str, rule: Rule) -> Result<Option<f64>, InputError> {
        let Some(given) = self.numbers(name)? else { return Ok(None) };
        match given.value[..] {
            [value] if (rule.holds)(value) => Ok(Some(value)),
            _ => Err(given.place.error(format!("this must be {}; correct it", rule.description))),
        }
    }

    /// Takes an option that must be one number, and obey `rule`. If it is absent, a note says that
    /// it has the `default` of RigidMultiblobsWall.
    pub fn number_or(&mut self, name: &str, rule: Rule, default: f64) -> Result<f64, InputError> {
        Ok(self.number(name, rule)?.unwrap_or_else(|| {
            self.notes.push(format!(
                "{}: `{name}` is not given, so it is {default:e}, as in RigidMultiblobsWall",
                self.file
            ));
            default
        }))
    }

    /// Adds a note that the option at `place` is not carried over.
    pub fn note_dropped(&mut self, place: &Place, reason: &str) {
        self.notes.push(format!("{place}: not carried over: {reason}"));
    }

    /// Drops every option that is still unused, each with a note.
    pub fn drop_remaining(&mut self) {
        for (line, Entry { name, .. }) in std::mem::take(&mut self.entries) {
            self.note_dropped(&self.file.at_line(line).member(&excerpt(&name)), why_dropped(&name));
        }
    }
}

/// A condition on the number that an option gives.
#[derive(Clone, Copy)]
pub struct Rule {
    /// The condition in words, which follow "this must be" in an error message.
    description: &'static str,
    holds: fn(f64) -> bool,
}

pub const ANY: Rule = Rule { description: "one number", holds: |_| true };
pub const POSITIVE: Rule =
    Rule { description: "one positive number", holds: |value| value >= 1e-30 };
pub const NOT_NEGATIVE: Rule = Rule {
    description: "one number that is not negative",
    holds: |value| value == 0.0 || value >= 1e-30,
};
pub const COUNT: Rule = Rule {
    description: "one whole number, up to 1e12",
    holds: |value| value.fract() == 0.0 && (0.0..=1e12).contains(&value),
};
pub const TOLERANCE: Rule = Rule {
    description: "one number from 1e-15 to below 1",
    holds: |value| (1e-15..1.0).contains(&value),
};
