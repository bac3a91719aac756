//! Errors that say where the input is wrong.

use std::fmt;
use std::sync::Arc;

/// The source of a value: a file or an option, with the line and the key if it has them.
#[derive(Clone, Debug, PartialEq)]
pub struct Place {
    origin: Arc<str>,
    line: Option<usize>,
    key: Option<Arc<str>>,
}

impl Place {
    /// The place of a whole file, or of an option on the command line.
    pub fn new(origin: impl fmt::Display) -> Self {
        Self { origin: origin.to_string().into(), line: None, key: None }
    }

    /// An error at this place. The message says what is wrong and how to mend it.
    pub fn error(&self, message: impl Into<String>) -> InputError {
        InputError { place: self.clone(), message: message.into() }
    }

    /// This place, at a `line` that is counted from 1.
    pub fn at_line(&self, line: usize) -> Self {
        Self { line: Some(line), ..self.clone() }
    }

    /// The place that is `lines` further down in the file, if this one has a line.
    pub fn lines_down(&self, lines: usize) -> Self {
        Self { line: self.line.map(|line| line + lines), ..self.clone() }
    }

    /// The place of the key `name` within the table at this place.
    pub fn member(&self, name: &str) -> Self {
        let key = self.key.as_ref().map_or_else(|| name.to_owned(), |key| format!("{key}.{name}"));
        Self { key: Some(key.into()), ..self.clone() }
    }

    /// The place of entry `index` of the list at this place.
    pub fn element(&self, index: usize) -> Self {
        Self { key: self.key.as_ref().map(|key| format!("{key}[{index}]").into()), ..self.clone() }
    }
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.origin)?;
        if let Some(line) = self.line {
            write!(f, ", line {line}")?;
        }
        if let Some(key) = &self.key {
            write!(f, ": {key}")?;
        }
        Ok(())
    }
}

/// Input that cannot be used.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("{place}: {message}")]
pub struct InputError {
    place: Place,
    message: String,
}

/// A value and where it came from, for checks that come after reading.
#[derive(Clone, Debug, serde::Serialize)]
#[serde(transparent)]
pub struct Located<T> {
    /// The value.
    pub value: T,
    /// Where the value was given.
    #[serde(skip)]
    pub place: Place,
}

impl<const N: usize> std::borrow::Borrow<[f64; N]> for Located<[f64; N]> {
    fn borrow(&self) -> &[f64; N] {
        &self.value
    }
}

/// The least likeness, from 0 for none to 1 for equal names, at which a name is suggested.
const MIN_LIKENESS: f64 = 0.5;
/// The most characters of a name that are compared, which bounds the cost for a very long one.
const MAX_COMPARED_LENGTH: usize = 64;

/// The message for a `name` that is not among the `known` ones, which suggests the nearest. `what`
/// is the noun for such a name, such as "key".
pub fn unknown_name<'a>(
    what: &str,
    name: &str,
    known: impl Iterator<Item = &'a str> + Clone,
) -> String {
    let lower: String = name.to_lowercase().chars().take(MAX_COMPARED_LENGTH).collect();
    let likeness = |candidate: &str| {
        let candidate = candidate.to_lowercase();
        // An abbreviation or an extension of a known name is always alike enough.
        let contained =
            lower.len() > 2 && (candidate.contains(&lower) || lower.starts_with(&candidate));
        // So is the same name with other separators, which must not lose to a name that it extends.
        let has_same_letters = letters(&lower).eq(letters(&candidate));
        strsim::normalized_damerau_levenshtein(&lower, &candidate)
            + if contained || has_same_letters { MIN_LIKENESS } else { 0.0 }
    };
    let nearest = known.clone().max_by(|a, b| likeness(a).total_cmp(&likeness(b)));
    let choices = known.collect::<Vec<_>>().join(", ");
    match nearest.filter(|nearest| likeness(nearest) >= MIN_LIKENESS) {
        Some(nearest) => {
            format!("unknown {what} `{name}`; did you mean `{nearest}`? The choices are: {choices}")
        }
        None => format!("unknown {what} `{name}`. The choices are: {choices}"),
    }
}

/// The letters and digits of a name, without its separators.
fn letters(name: &str) -> impl Iterator<Item = char> {
    name.chars().filter(|character| character.is_alphanumeric())
}
