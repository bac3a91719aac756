//! The options of an input file: on each line a name and its words, and `#` for comments.

use std::collections::BTreeMap;

use super::notes::ImportNotes;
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
    pub notes: ImportNotes,
    /// Whether the user's own Python files lie beside the input file. They may read any option.
    pub has_own_code: bool,
}

/// One line of an input file.
pub struct Entry {
    pub name: String,
    /// The words after the name. There is at least one.
    pub words: Vec<String>,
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
        Ok(Self { file, entries, notes: ImportNotes::default(), has_own_code: false })
    }

    /// The place of the first line that has one of these names. The line stays unused.
    pub fn find(&self, names: &[&str]) -> Option<Place> {
        let (&line, entry) =
            self.entries.iter().find(|(_, entry)| names.contains(&&*entry.name))?;
        Some(self.file.at_line(line).member(&entry.name))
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
            self.notes.add_harmless(&earlier.place, "a later line replaces it");
        }
        last
    }

    /// Takes an option as text.
    pub fn word(&mut self, name: &str) -> Option<Located<String>> {
        self.take(name).map(|words| Located { value: words.value.join(" "), place: words.place })
    }

    /// Takes an option as text. If it is absent it has the `default`, at the place of the file.
    pub fn word_or(&mut self, name: &str, default: &str) -> Located<String> {
        let given = self.word(name);
        given
            .unwrap_or_else(|| Located { value: default.to_owned(), place: self.file.member(name) })
    }

    /// Takes an option whose words must all be numbers.
    pub fn numbers(&mut self, name: &str) -> Result<Option<Located<Vec<f64>>>, InputError> {
        let Some(Located { value, place }) = self.take(name) else { return Ok(None) };
        Ok(Some(Located {
            value: value
                .iter()
                .map(|word| unambiguous_number(word, &place))
                .collect::<Result<_, _>>()?,
            place,
        }))
    }

    /// Takes an option that must be one number, and obey `rule`.
    pub fn number(&mut self, name: &str, rule: Rule) -> Result<Option<Located<f64>>, InputError> {
        let Some(given) = self.numbers(name)? else { return Ok(None) };
        match given.value[..] {
            [value] if (rule.holds)(value) => Ok(Some(Located { value, place: given.place })),
            _ => Err(given.place.error(format!("this must be {}; correct it", rule.description))),
        }
    }

    /// Takes an option that must be one number, and obey `rule`. If it is absent, a note says that
    /// it has the `default` of RigidMultiblobsWall.
    pub fn number_or(&mut self, name: &str, rule: Rule, default: f64) -> Result<f64, InputError> {
        if let Some(given) = self.number(name, rule)? {
            return Ok(given.value);
        }
        let text =
            format!("`{name}` is not given, so it is {default:?}, as in RigidMultiblobsWall");
        self.notes.add_harmless(&self.file, text);
        Ok(default)
    }

    /// Notes that something at `place` looks like physics, but the released RigidMultiblobsWall
    /// ignores it, as `reason` says. If the user's own code may read it, it counts as lost.
    pub fn note_ignored(&mut self, place: &Place, reason: &str) {
        if self.has_own_code {
            let text = format!("{reason}, but your Python files may use it");
            self.notes.add_lost(place, text);
        } else {
            self.notes.add_surprising(place, reason);
        }
    }

    /// Takes every line that is still unused.
    pub fn take_remaining(&mut self) -> Vec<Located<Entry>> {
        let locate = |(line, entry): (usize, Entry)| Located {
            place: self.file.at_line(line).member(&excerpt(&entry.name)),
            value: entry,
        };
        std::mem::take(&mut self.entries).into_iter().map(locate).collect()
    }
}

/// The number in `word`. One such as `1,000` is refused, since its comma has two readings.
fn unambiguous_number(word: &str, place: &Place) -> Result<f64, InputError> {
    if let Some((whole, rest)) = word.trim_start_matches(['+', '-']).split_once(',')
        && rest.len() == 3
        && rest.bytes().all(|byte| byte.is_ascii_digit())
        && (1..=3).contains(&whole.len())
        && !whole.starts_with('0')
    {
        return Err(place.error(format!(
            "the comma in `{word}` may be a decimal mark or a thousands separator; write the \
             number without a comma"
        )));
    }
    number(word, place)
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
pub const POSITIVE_COUNT: Rule = Rule {
    description: "one whole number from 1 to 1e12",
    holds: |value| value.fract() == 0.0 && (1.0..=1e12).contains(&value),
};
pub const WHOLE: Rule = Rule {
    description: "one whole number, up to 1e12 in size",
    holds: |value| value.fract() == 0.0 && value.abs() <= 1e12,
};
pub const TOLERANCE: Rule = Rule {
    description: "one number from 1e-15 to below 1",
    holds: |value| (1e-15..1.0).contains(&value),
};
