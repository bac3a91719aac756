//! A column's name without its case, punctuation and unit.

/// The units of length, each with its other spellings. They are not converted.
#[rustfmt::skip]
const LENGTH_UNITS: &[&[&str]] = &[
    &["um", "µm", "μm", "micron", "microns", "micrometer", "micrometers", "micrometre", "micrometres"],
    &["nm", "nanometer", "nanometers", "nanometre", "nanometres"],
    &["mm", "millimeter", "millimeters", "millimetre", "millimetres"],
    &["cm"],
    &["m", "meter", "meters", "metre", "metres"],
    &["å", "ang", "angstrom", "angstroms"],
    &["px", "pixel", "pixels"],
];

/// The units of angle and of turning that are not radians.
const DEGREE_UNITS: &[&str] = &["deg", "degree", "degrees", "rpm", "rev", "hz"];

/// The brackets that may enclose a unit or an index.
pub const OPENING_BRACKETS: [char; 3] = ['(', '[', '{'];
pub const CLOSING_BRACKETS: [char; 3] = [')', ']', '}'];

/// The most words of a name that may come before its unit.
const MAX_WORDS: usize = 5;

/// A unit that a header gives.
#[derive(Clone, Copy, PartialEq)]
pub enum Unit {
    /// A unit of length, or a unit of speed that starts with it, by its symbol.
    Length(&'static str),
    Radians,
    /// Degrees or whole turns.
    OtherAngle,
}

impl Unit {
    /// The unit with which `text` starts, as `µm/s` and `(in nm)` do.
    pub fn at_start_of(text: &str) -> Option<Self> {
        if text.contains('°') {
            return Some(Self::OtherAngle);
        }
        let text = text.to_lowercase();
        let word = words(&text).find(|&word| word != "in")?;
        if DEGREE_UNITS.contains(&word) {
            Some(Self::OtherAngle)
        } else if word == "rad" {
            Some(Self::Radians)
        } else {
            LENGTH_UNITS
                .iter()
                .find(|names| names.contains(&word))
                .map(|names| Self::Length(names[0]))
        }
    }
}

/// The parts of a column's name.
pub struct Spelling {
    /// The letters and digits of the name itself, in lower case: `Position.X (µm)` has `positionx`,
    /// and `q[0]` has `q0`.
    pub key: String,
    pub unit: Option<Unit>,
}

impl Spelling {
    pub fn new(name: &str) -> Self {
        let name = name.to_lowercase();
        // Some programs number their columns, as in `1:x`.
        let unnumbered = name.trim_start_matches(|c: char| c.is_ascii_digit()).strip_prefix(':');
        let mut bare = String::new();
        let mut unit = None;
        for (index, part) in unnumbered.unwrap_or(&name).split(OPENING_BRACKETS).enumerate() {
            let (inside, after) = match part.split_once(CLOSING_BRACKETS) {
                Some(parts) if index > 0 => parts,
                Some(_) | None => ("", part),
            };
            if is_index(inside) {
                bare.extend([" ", inside]);
            } else {
                unit = unit.or(Unit::at_start_of(inside));
            }
            bare.extend([" ", after]);
        }
        let (bare, divisor) = bare.split_once('/').unwrap_or((&bare, ""));

        let words: Vec<&str> = words(bare).collect();
        let starts_unit = |index: &usize| Unit::at_start_of(&words[*index..].join(" ")).is_some();
        let unit_start = (1..words.len().min(MAX_WORDS)).find(starts_unit).unwrap_or(words.len());
        let unit = unit
            .or(Unit::at_start_of(&words[unit_start..].join(" ")))
            .or(Unit::at_start_of(divisor));
        Self { key: words[..unit_start].concat(), unit }
    }

    /// Each way to read the key as a shorter one with a unit joined to it, as in `xum`.
    pub fn without_joined_unit(&self) -> impl Iterator<Item = Self> {
        LENGTH_UNITS.iter().flat_map(move |names| {
            names
                .iter()
                .filter_map(|name| self.key.strip_suffix(name))
                .map(|key| Self { key: key.to_owned(), unit: Some(Unit::Length(names[0])) })
        })
    }
}

/// Whether the text within brackets picks a component, as in `q[0]` and `pos(x)`.
fn is_index(inside: &str) -> bool {
    let inside = inside.trim_matches([',', '_', ' ']);
    ["x", "y", "z", "w"].contains(&inside) || inside.parse::<u8>().is_ok()
}

/// The runs of letters and digits in `text`.
pub fn words(text: &str) -> impl Iterator<Item = &str> + Clone {
    text.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty())
}
