//! The names that programs and people give to columns, and what each means.

use super::layout::{BLOBS, Layout, MOTIONS, POSES, Quantity, SLIPS};
use super::spelling::{Spelling, Unit};

// Every list here holds keys, in the form of `Spelling::key`.

/// What comes before or after the axis in the name of a coordinate, as in `pos_x` and `x_centre`.
#[rustfmt::skip]
const POSITION_STEMS: &[&str] = &[
    "", "p", "r", "t", "c", "i", "0", "1", "pos", "position", "positions", "coord", "coords", "coordinate",
    "coordinates", "koordinate", "center", "centre", "centroid", "com", "cm", "loc", "location", "point",
    "points", "trans", "translation", "blob", "body", "particle", "axis",
];
const SLIP_STEMS: &[&str] =
    &["", "u", "v", "s", "us", "vs", "slip", "uslip", "vslip", "vel", "velocity", "slipvelocity"];
const VELOCITY_STEMS: &[&str] = &["v", "u", "vel", "velocity", "linearvelocity", "linear"];
const ANGULAR_VELOCITY_STEMS: &[&str] =
    &["w", "o", "ω", "om", "omega", "angularvelocity", "angvel", "angular"];
const FORCE_STEMS: &[&str] = &["f", "force", "forces"];
const TORQUE_STEMS: &[&str] = &["t", "tq", "τ", "tau", "torque", "torques"];
const DISTANCES: &[&str] = &["distance", "dist", "separation", "r", "d", "height", "h", "z"];
const ENERGIES: &[&str] = &["energy", "potential", "potentialenergy", "pe", "u", "v", "e"];
const QUATERNION_STEMS: &[&str] =
    &["q", "quat", "quaternion", "orientation", "orient", "ori", "o", "rot", "rotation", "e"];
/// For each part of a quaternion, from the scalar one, what may follow the stem.
const QUATERNION_PARTS: [&[&str]; 4] =
    [&["w", "0", "r", "s", "real", "scalar"], &["x", "1", "i"], &["y", "2", "j"], &["z", "3", "k"]];
/// Words that a stem and a part of a quaternion spell by chance.
const ENGLISH_WORDS: &[&str] = &["or", "ok", "quaternions", "quats", "orientations", "rotations"];
const RADII: &[&str] = &["radius", "radii", "rad", "r", "a", "blobradius", "particleradius"];
const DIAMETERS: &[&str] = &["diameter", "diam", "dia", "blobdiameter", "particlediameter"];
const AXES: [&str; 3] = ["x", "y", "z"];

/// What comes before the number of a column that has no name, as in R's `V1`.
const UNNAMED_STEMS: &[&str] = &["", "v", "x", "c", "col", "column", "var", "field", "spalte"];

/// What a row of a shape may stand for. Such a word is a label, alone or before another as in
/// `particle id`.
const BLOB_NOUNS: &[&str] = &["blob", "particle", "atom", "bead", "point", "vertex"];
/// Further words that are a label, alone or before another.
const OTHER_NOUNS: &[&str] = &["body", "molecule", "mol", "row", "group"];
#[rustfmt::skip]
const NUMBER_LABELS: &[&str] = &[
    "", "id", "identifier", "index", "idx", "i", "n", "no", "nr", "num", "number", "type", "typeid", "tag",
    "level0",
];
#[rustfmt::skip]
const TEXT_LABELS: &[&str] = &[
    "name", "names", "label", "labels", "note", "notes", "comment", "comments", "remark", "remarks",
    "description", "element", "species", "symbol", "typename", "color", "colour",
];
const FRAME_LABELS: &[&str] = &["step", "timestep", "time", "timestamp", "frame", "replica"];

/// Angles, with which a file has coordinates or rotations of another kind than ours.
#[rustfmt::skip]
const ANGLES: &[&str] = &[
    "theta", "phi", "psi", "θ", "φ", "ϕ", "ψ", "alpha", "beta", "gamma", "azimuth", "elevation", "polar",
    "inclination", "lat", "lon", "latitude", "longitude", "roll", "pitch", "yaw", "angle",
    "zenith", "colatitude", "az", "el",
];
/// Further names of columns that no table of ours has.
#[rustfmt::skip]
const OTHER_QUANTITIES: &[&str] = &[
    "rho", "ρ", "east", "north", "length", "width", "height", "depth", "mass", "charge", "weight",
    "size", "xs", "ys", "zs", "fx", "fy", "fz", "alt", "altitude", "radial", "normal", "tangential",
    "binormal",
];

/// What a column holds.
#[derive(Clone, Copy, PartialEq)]
pub enum Meaning {
    /// The layout's column with this index.
    Column(usize),
    /// Twice a shape's column of radii.
    Diameter,
    Label(Label),
    /// An angle, which no layout has.
    Angle,
    /// A quantity that this layout does not have.
    OtherQuantity,
    Unknown,
}

/// A kind of column that holds none of a layout's numbers.
#[derive(Clone, Copy, PartialEq)]
pub enum Label {
    /// The number or the type of a row, which may look like a coordinate.
    Number,
    /// Free text, which a row may lack.
    Text,
    /// The step or the time of a trajectory's frame, which all rows must share.
    Frame,
}

impl Meaning {
    /// The index of the layout's column that this gives.
    pub fn column(self) -> Option<usize> {
        match self {
            Self::Column(index) => Some(index),
            Self::Diameter => Some(BLOBS.required),
            Self::Label(_) | Self::Angle | Self::OtherQuantity | Self::Unknown => None,
        }
    }

    pub fn is_label(self) -> bool {
        matches!(self, Self::Label(_))
    }

    /// Whether this is a column of the layout, or a label.
    pub fn is_understood(self) -> bool {
        self.column().is_some() || self.is_label()
    }

    /// Whether this is a quantity that we know, in this layout or not.
    pub fn is_quantity(self) -> bool {
        !self.is_label() && self != Self::Unknown
    }
}

/// A cell of a header.
#[derive(Clone)]
pub struct Name {
    /// The cell as it was written.
    pub text: String,
    /// The cell in the form of [`Spelling::key`].
    pub key: String,
    pub meaning: Meaning,
    pub unit: Option<Unit>,
}

impl Name {
    /// A name by itself, whatever stands beside it.
    pub fn new(text: &str, layout: &Layout) -> Self {
        let whole = Spelling::new(text);
        let is_column = |spelling: &Spelling| meaning_of(&spelling.key, layout).column().is_some();
        let is_unknown = meaning_of(&whole.key, layout) == Meaning::Unknown;
        let shorter = whole.without_joined_unit().find(|shorter| is_unknown && is_column(shorter));
        let Spelling { key, unit } = shorter.unwrap_or(whole);
        // The readers of R call a column without a name `...1`.
        let meaning = if text.starts_with("...") {
            Meaning::Label(Label::Number)
        } else if text.ends_with(':') {
            Meaning::Unknown
        } else {
            meaning_of(&key, layout)
        };
        Self { text: text.to_owned(), key, meaning, unit }
    }

    /// Whether this may be the subject of a title, as in `blob x y z`, and no column.
    pub fn is_subject(&self) -> bool {
        self.meaning == Meaning::Unknown || BLOB_NOUNS.contains(&&self.key[..])
    }
}

/// The names in the `cells` of one header, each in the light of the others.
pub fn read<'a>(cells: impl IntoIterator<Item = &'a str>, layout: &Layout) -> Vec<Name> {
    let mut names: Vec<_> = cells.into_iter().map(|cell| Name::new(cell, layout)).collect();
    if number_unnamed_columns(&mut names, layout) {
        return names;
    }
    name_numbered_vectors(&mut names, layout);
    if layout.has_quaternion() {
        // SciPy calls the parts of a quaternion x, y, z and w. pandas adds `.1` to a repeated name.
        let rename = |names: &mut [Name], keys| rename_run(names, keys, &[0, 1, 2, 4, 5, 6, 3]);
        rename(&mut names, &["x", "y", "z", "x", "y", "z", "w"]);
        rename(&mut names, &["x", "y", "z", "x1", "y1", "z1", "w"]);
        rename_run(&mut names, &["rx", "ry", "rz", "rw"], &[4, 5, 6, 3]);
        rename_run(&mut names, &["rw", "rx", "ry", "rz"], &[3, 4, 5, 6]);
        rename_run(&mut names, &["i", "j", "k"], &[4, 5, 6]);
        rename_run(&mut names, &["x", "y", "z", "w", "x", "y", "z"], &[0, 1, 2, 3, 4, 5, 6]);
        // The papers on rigid multiblobs write a quaternion as (s, p).
        rename_run(&mut names, &["s", "px", "py", "pz"], &[3, 4, 5, 6]);
        rename_run(&mut names, &["s", "p1", "p2", "p3"], &[3, 4, 5, 6]);
    } else if layout.has_velocity() {
        rename_run(&mut names, &["u", "v", "w"], &[0, 1, 2]);
    }
    // R gives the name `X` to the column of row names that it wrote itself.
    if let [first, others @ ..] = &mut names[..]
        && first.text == "X"
        && others.iter().any(|name| name.text == "x" && name.meaning == first.meaning)
    {
        first.meaning = Meaning::Label(Label::Number);
    }
    names
}

/// Gives the layout's order to columns that are only numbered, and tells whether they all are.
fn number_unnamed_columns(names: &mut [Name], layout: &Layout) -> bool {
    let has_index = names.first().is_some_and(|name| name.meaning.is_label());
    let mut columns: Vec<_> = names.iter_mut().filter(|name| !name.meaning.is_label()).collect();
    let keys: Vec<&str> = columns.iter().map(|name| &name.key[..]).collect();
    // Bare numbers are a header only after the empty cell above the index of pandas.
    let is_numbered = numbered_stem(&keys)
        .is_some_and(|stem| UNNAMED_STEMS.contains(&stem) && (has_index || !stem.is_empty()));
    if !is_numbered || !(layout.required..=layout.columns.len()).contains(&columns.len()) {
        return false;
    }
    for (index, name) in columns.iter_mut().enumerate() {
        name.meaning = Meaning::Column(index);
    }
    true
}

/// Reads three names such as `pos_0, pos_1, pos_2` or `x1, x2, x3` as the axes of a vector.
fn name_numbered_vectors(names: &mut [Name], layout: &Layout) {
    for start in 0..names.len().saturating_sub(2) {
        let keys: Vec<&str> = names[start..start + 3].iter().map(|name| &name.key[..]).collect();
        let Some(stem) = numbered_stem(&keys) else { continue };
        if stem.is_empty() || QUATERNION_STEMS.contains(&stem) {
            continue;
        }
        let stem = if stem == "x" { "" } else { stem };
        let meanings = AXES.map(|axis| meaning_of(&format!("{stem}{axis}"), layout));
        for (name, meaning) in names[start..].iter_mut().zip(meanings) {
            name.meaning = meaning;
        }
    }
}

/// What all `keys` start with, if the rest of them counts up from 0 or 1.
fn numbered_stem<'a>(keys: &[&'a str]) -> Option<&'a str> {
    let stem = keys.first()?.strip_suffix(['0', '1'])?;
    let first = usize::from(keys[0].ends_with('1'));
    keys.iter().zip(first..).all(|(key, number)| *key == format!("{stem}{number}")).then_some(stem)
}

/// Gives these `columns` to the first run of names that has these `keys`.
fn rename_run(names: &mut [Name], keys: &[&str], columns: &[usize]) {
    let is_run = |run: &[Name]| run.iter().map(|name| &name.key[..]).eq(keys.iter().copied());
    let Some(start) = names.windows(keys.len()).position(is_run) else { return };
    for (name, &column) in names[start..].iter_mut().zip(columns) {
        name.meaning = Meaning::Column(column);
    }
}

fn meaning_of(key: &str, layout: &Layout) -> Meaning {
    let is_in = |layout: &Layout| column_of(key, layout).is_some();
    if let Some(index) = column_of(key, layout) {
        Meaning::Column(index)
    } else if DIAMETERS.contains(&key) {
        if layout.is_shape() { Meaning::Diameter } else { Meaning::OtherQuantity }
    } else if let Some(label) = label_of(key) {
        Meaning::Label(label)
    } else if ANGLES.contains(&key) || key.ends_with("theta") || key.ends_with("phi") {
        Meaning::Angle
    } else if OTHER_QUANTITIES.contains(&key)
        || [&BLOBS, &SLIPS, &POSES, &MOTIONS].into_iter().any(is_in)
    {
        Meaning::OtherQuantity
    } else {
        Meaning::Unknown
    }
}

fn label_of(key: &str) -> Option<Label> {
    let after_noun = BLOB_NOUNS.iter().chain(OTHER_NOUNS).filter_map(|noun| key.strip_prefix(noun));
    let is_among =
        |labels: &[&str]| after_noun.clone().chain([key]).any(|key| labels.contains(&key));
    if is_among(NUMBER_LABELS) || key.starts_with("unnamed") {
        Some(Label::Number)
    } else if is_among(TEXT_LABELS) {
        Some(Label::Text)
    } else {
        FRAME_LABELS.contains(&key).then_some(Label::Frame)
    }
}

/// The index of the layout's column that `key` names.
fn column_of(key: &str, layout: &Layout) -> Option<usize> {
    let mut first = 0;
    for &quantity in layout.quantities {
        if let Some(component) = component_of(key, quantity) {
            return Some(first + component);
        }
        first += quantity.width();
    }
    None
}

/// The index within `quantity` of the component that `key` names.
fn component_of(key: &str, quantity: Quantity) -> Option<usize> {
    let axis = |stems: &[&str]| {
        let is_stem = |stem: Option<&str>| stem.is_some_and(|stem| stems.contains(&stem));
        AXES.iter().position(|axis| {
            // In LAMMPS, `xs` is a fraction of the box, and `xu` a coordinate that is not wrapped.
            is_stem(key.strip_suffix(axis)) || (key.len() > 2 && is_stem(key.strip_prefix(axis)))
        })
    };
    match quantity {
        Quantity::Position => axis(POSITION_STEMS).or_else(|| {
            let axis = key.strip_suffix(['u', 'c', 'p', 'i', '0', '1'])?;
            AXES.iter().position(|&known| known == axis)
        }),
        Quantity::Radius => RADII.contains(&key).then_some(0),
        Quantity::Quaternion if key == "w" => Some(0),
        Quantity::Quaternion if ENGLISH_WORDS.contains(&key) => None,
        Quantity::Quaternion => QUATERNION_STEMS.iter().find_map(|stem| {
            let part = key.strip_prefix(stem)?;
            QUATERNION_PARTS.iter().position(|names| names.contains(&part))
        }),
        Quantity::Slip => axis(SLIP_STEMS),
        Quantity::Velocity => axis(VELOCITY_STEMS),
        Quantity::AngularVelocity => axis(ANGULAR_VELOCITY_STEMS),
        Quantity::Force => axis(FORCE_STEMS),
        Quantity::Torque => axis(TORQUE_STEMS),
        Quantity::Distance => DISTANCES.contains(&key).then_some(0),
        Quantity::Energy => ENERGIES.contains(&key).then_some(0),
    }
}
