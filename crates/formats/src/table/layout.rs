//! What the columns of each kind of table mean, and the names that a header may give them.

use super::cells;
use crate::text::{self, excerpt};
use crate::{InputError, Place};

pub struct Layout {
    /// A row, for messages.
    pub description: &'static str,
    /// Each column's names.
    pub columns: &'static [&'static [&'static str]],
    /// The columns that every row has.
    pub required: usize,
    pub max_rows: usize,
    pub mebibytes: u64,
}

pub const BLOBS: Layout = Layout {
    description: "a blob is x y z, with an optional radius",
    columns: &[&["x"], &["y"], &["z"], &["radius", "r", "a", "blobradius"]],
    required: 3,
    max_rows: 20_000,
    mebibytes: text::SMALL_FILE_MIB,
};

pub const SLIPS: Layout = Layout {
    description: "a slip is ux uy uz",
    columns: &[
        &["ux", "vx", "slipx", "x"],
        &["uy", "vy", "slipy", "y"],
        &["uz", "vz", "slipz", "z"],
    ],
    ..BLOBS
};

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
    // So many fit into a scenario of the largest size, where a run records them.
    max_rows: 5_000_000,
    mebibytes: text::LARGE_FILE_MIB,
};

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

/// Columns that only label a row.
const LABELS: &[&str] = &["", "id", "index", "no", "blob", "body", "name", "label"];

impl Layout {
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

    pub fn check_rows(&self, count: usize, place: &Place) -> Result<(), InputError> {
        if count <= self.max_rows {
            return Ok(());
        }
        Err(place
            .error(format!("{count} rows are over the limit of {}; give fewer", self.max_rows)))
    }

    /// For each of our columns, its place in the rows below `header`. `None` means that they are in order, as
    /// far as the header tells.
    pub fn order(&self, header: &str, place: &Place) -> Result<Option<Vec<usize>>, InputError> {
        let names: Vec<String> =
            cells::split(&without_brackets(header)).into_iter().map(plain_name).collect();
        let meanings: Vec<_> = names.iter().map(|name| self.column_named(name)).collect();
        let is_header = meanings.iter().flatten().count() >= 3;
        if !is_header
            || (0..)
                .zip(&meanings)
                .all(|(cell, meaning)| meaning.is_none_or(|column| column == cell))
        {
            return Ok(None);
        }
        let find = |column| meanings.iter().position(|&meaning| meaning == Some(column));
        let order: Vec<usize> = (0..self.columns.len()).map_while(find).collect();
        let strange = (0..names.len())
            .find(|cell| !order.contains(cell) && !LABELS.contains(&&names[*cell][..]));
        let problem = match strange {
            None if order.len() >= self.required => return Ok(Some(order)),
            None => "some are missing".to_owned(),
            Some(cell) => format!("the meaning of `{}` is unclear", excerpt(&names[cell])),
        };
        Err(place.error(format!(
            "this header has the columns in an order of its own, and {problem}; {}, so keep only those, under those names",
            self.description
        )))
    }

    fn column_named(&self, name: &str) -> Option<usize> {
        let named = |name: &str| self.columns.iter().position(|names| names.contains(&name));
        let units = ["um", "µm", "μm", "nm", "mm", "m"];
        named(name).or_else(|| units.iter().find_map(|unit| named(name.strip_suffix(unit)?)))
    }
}

/// Brackets hold units.
fn without_brackets(line: &str) -> String {
    let mut inside = false;
    let keep = |c: &char| {
        let was_inside = inside;
        inside = (inside || "([".contains(*c)) && !")]".contains(*c);
        !inside && !was_inside
    };
    line.chars().filter(keep).collect()
}

/// `Quat_W` becomes `qw`, and `pos.x / nm` becomes `x`.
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
