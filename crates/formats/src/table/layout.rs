//! What the columns of each kind of table mean, and the names that a header may give them.

use super::cells;
use crate::text::{self, excerpt};
use crate::{InputError, Place, memory};

/// The most memory that a row takes while it is read, with its place.
const BYTES_PER_ROW: f64 = 350.0;

/// The columns and the size limits of one kind of table.
pub struct Layout {
    /// A clause that says what a row holds, for error messages.
    pub description: &'static str,
    /// For each column, the names that a header may give it, in the form of [`plain_name`].
    pub columns: &'static [&'static [&'static str]],
    /// The number of columns that every row has. Any further ones are optional.
    pub required: usize,
    pub max_rows: usize,
    /// The limit on the file's size, in MiB.
    pub max_mebibytes: u64,
}

/// The blob centres of a shape.
pub const BLOBS: Layout = Layout {
    description: "a blob is x y z, with an optional radius",
    columns: &[&["x"], &["y"], &["z"], &["radius", "r", "a", "blobradius"]],
    required: 3,
    max_rows: 20_000,
    max_mebibytes: text::SMALL_FILE_MIB,
};

/// The slip velocity at each blob of a shape.
pub const SLIPS: Layout = Layout {
    description: "a slip is ux uy uz",
    columns: &[
        &["ux", "vx", "slipx", "x"],
        &["uy", "vy", "slipy", "y"],
        &["uz", "vz", "slipz", "z"],
    ],
    ..BLOBS
};

/// Each body's tracking point and quaternion.
pub const POSES: Layout = Layout {
    description: "a pose is x y z q0 q1 q2 q3",
    columns: &[
        &["x"],
        &["y"],
        &["z"],
        &["q0", "qw", "w"],
        &["q1", "qx"],
        &["q2", "qy"],
        &["q3", "qz"],
    ],
    required: 7,
    // A run records its poses in a scenario, and this many fit into one of the largest size.
    max_rows: 5_000_000,
    max_mebibytes: text::LARGE_FILE_MIB,
};

/// Each body's velocity and angular velocity.
pub const MOTIONS: Layout = Layout {
    description: "a motion is vx vy vz wx wy wz",
    columns: &[
        &["vx", "ux"],
        &["vy", "uy"],
        &["vz", "uz"],
        &["wx", "omegax"],
        &["wy", "omegay"],
        &["wz", "omegaz"],
    ],
    required: 6,
    ..POSES
};

/// The names of columns that only label a row, and are ignored.
const LABELS: &[&str] = &["", "id", "index", "no", "blob", "body", "name", "label"];

/// The units of length that may end a column's name, as in `x_um`. They are not converted.
const LENGTH_UNITS: &[&str] = &["um", "µm", "μm", "nm", "mm", "m"];

/// The fewest known column names that make a line a header.
const MIN_HEADER_NAMES: usize = 3;

impl Layout {
    /// Whether the rows are the blobs of a shape.
    pub fn is_shape(&self) -> bool {
        self.description == BLOBS.description
    }

    /// Checks that a row may have `found` numbers.
    pub fn check_width(&self, found: usize, place: &Place) -> Result<(), InputError> {
        if (self.required..=self.columns.len()).contains(&found) {
            return Ok(());
        }
        let hint = if found == 1 {
            " (only .vertex, .clones, .slip and .xyz files start with a count)"
        } else {
            ""
        };
        Err(place.error(format!(
            "this row has {found} numbers, but {}{hint}; correct the row",
            self.description
        )))
    }

    /// Checks that a table may have `count` rows, and that there is memory to read them.
    pub fn check_rows(&self, count: usize, place: &Place) -> Result<(), InputError> {
        self.check_limit(count, place)?;
        memory::check(place, BYTES_PER_ROW * count as f64, "give fewer rows")
    }

    /// Checks that `count` rows are within the limit.
    pub fn check_limit(&self, count: usize, place: &Place) -> Result<(), InputError> {
        if count <= self.max_rows {
            return Ok(());
        }
        Err(place
            .error(format!("{count} rows are over the limit of {}; give fewer", self.max_rows)))
    }

    /// For each column of this layout, the index of its cell in the rows below `header`. Returns
    /// `None` if the line is no header, or if the columns that it names are in this layout's order.
    pub fn column_order(
        &self,
        header: &str,
        place: &Place,
    ) -> Result<Option<Vec<usize>>, InputError> {
        let names: Vec<String> =
            cells::split(&without_brackets(header)).into_iter().map(plain_name).collect();
        let meanings: Vec<_> = names.iter().map(|name| self.column_named(name)).collect();
        let is_header = meanings.iter().flatten().count() >= MIN_HEADER_NAMES;
        let is_in_order = meanings
            .iter()
            .enumerate()
            .all(|(cell, meaning)| meaning.is_none_or(|column| column == cell));
        if !is_header || is_in_order {
            return Ok(None);
        }
        let find = |column| meanings.iter().position(|&meaning| meaning == Some(column));
        let order: Vec<usize> = (0..self.columns.len()).map_while(find).collect();
        let unclear = (0..names.len())
            .find(|cell| !order.contains(cell) && !LABELS.contains(&&names[*cell][..]));
        let problem = match unclear {
            None if order.len() >= self.required => return Ok(Some(order)),
            None => "some are missing".to_owned(),
            Some(cell) => format!("the meaning of `{}` is unclear", excerpt(&names[cell])),
        };
        Err(place.error(format!(
            "this header has the columns in an order of its own, and {problem}; {}, so keep \
             only those, under those names",
            self.description
        )))
    }

    /// The index of the column that has this name, with or without a unit of length.
    fn column_named(&self, name: &str) -> Option<usize> {
        let named = |name: &str| self.columns.iter().position(|names| names.contains(&name));
        named(name).or_else(|| LENGTH_UNITS.iter().find_map(|unit| named(name.strip_suffix(unit)?)))
    }
}

/// A header without its brackets and what they enclose, which is usually a unit.
fn without_brackets(line: &str) -> String {
    let mut inside = false;
    let mut kept = String::new();
    for c in line.chars() {
        let was_inside = inside;
        inside = (inside || "([".contains(c)) && !")]".contains(c);
        if !inside && !was_inside {
            kept.push(c);
        }
    }
    kept
}

/// A header's cell in the form that layouts list: `Quat_W` becomes `qw`, and `pos.x / nm` becomes
/// `x`.
fn plain_name(cell: &str) -> String {
    let name = cell
        .chars()
        .take_while(|&c| c != '/')
        .filter(|c| c.is_alphanumeric())
        .collect::<String>()
        .to_lowercase();
    let prefixes =
        [("quaternion", "q"), ("quat", "q"), ("orientation", "q"), ("position", ""), ("pos", "")];
    let shortened = prefixes
        .iter()
        .find_map(|(long, short)| Some(format!("{short}{}", name.strip_prefix(long)?)));
    shortened.unwrap_or(name)
}
