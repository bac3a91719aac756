//! What the columns of each kind of table mean.

use crate::{InputError, Place, memory, text};

/// The most memory that a row takes while it is read, with its place.
const BYTES_PER_ROW: f64 = 350.0;

/// The columns and the size limits of one kind of table.
pub struct Layout {
    /// A clause that says what a row holds, for error messages.
    pub description: &'static str,
    /// What the columns hold, in their order.
    pub(super) quantities: &'static [Quantity],
    /// For each column, its chief names, for error messages.
    pub(super) columns: &'static [&'static str],
    /// The number of columns that every row has. Any further ones are optional.
    pub required: usize,
    /// The limit on the number of rows.
    pub max_rows: usize,
    /// The limit on the file's size, in MiB.
    pub max_mebibytes: u64,
}

/// What one column holds, or several that follow each other.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Quantity {
    Position,
    Radius,
    /// A rotation, with the scalar part first.
    Quaternion,
    Slip,
    Velocity,
    AngularVelocity,
    Force,
    Torque,
    Distance,
    Energy,
}

impl Quantity {
    /// The number of columns.
    pub fn width(self) -> usize {
        match self {
            Self::Radius | Self::Distance | Self::Energy => 1,
            Self::Position
            | Self::Slip
            | Self::Velocity
            | Self::AngularVelocity
            | Self::Force
            | Self::Torque => 3,
            Self::Quaternion => 4,
        }
    }
}

/// The blob centres of a shape.
pub const BLOBS: Layout = Layout {
    description: "a blob is x y z, with an optional radius",
    quantities: &[Quantity::Position, Quantity::Radius],
    columns: &["x", "y", "z", "radius or diameter"],
    required: 3,
    max_rows: 20_000,
    max_mebibytes: text::SMALL_FILE_MIB,
};

/// The slip velocity at each blob of a shape.
pub const SLIPS: Layout = Layout {
    description: "a slip is ux uy uz",
    quantities: &[Quantity::Slip],
    columns: &["ux", "uy", "uz"],
    ..BLOBS
};

/// Each body's tracking point and quaternion.
pub const POSES: Layout = Layout {
    description: "a pose is x y z q0 q1 q2 q3",
    quantities: &[Quantity::Position, Quantity::Quaternion],
    columns: &["x", "y", "z", "q0 or qw", "q1 or qx", "q2 or qy", "q3 or qz"],
    required: 7,
    // A run records its poses in a scenario, and this many fit into one of the largest size.
    max_rows: 5_000_000,
    max_mebibytes: text::LARGE_FILE_MIB,
};

/// Each body's velocity and angular velocity.
pub const MOTIONS: Layout = Layout {
    description: "a motion is vx vy vz wx wy wz",
    quantities: &[Quantity::Velocity, Quantity::AngularVelocity],
    columns: &["vx", "vy", "vz", "wx", "wy", "wz"],
    required: 6,
    ..POSES
};

/// Each body's force and torque.
pub const LOADS: Layout = Layout {
    description: "a load is fx fy fz tx ty tz",
    quantities: &[Quantity::Force, Quantity::Torque],
    columns: &["fx", "fy", "fz", "tx", "ty", "tz"],
    ..MOTIONS
};

/// A potential's energy at each distance.
pub const ENERGIES: Layout = Layout {
    description: "a row of a potential is its distance and its energy",
    quantities: &[Quantity::Distance, Quantity::Energy],
    columns: &["distance", "energy"],
    required: 2,
    max_rows: 100_000,
    max_mebibytes: text::SMALL_FILE_MIB,
};

impl Layout {
    /// Whether the rows start with a velocity.
    pub fn has_velocity(&self) -> bool {
        matches!(self.quantities, [Quantity::Slip | Quantity::Velocity, ..])
    }

    /// Whether the rows are the blobs of a shape.
    pub fn is_shape(&self) -> bool {
        self.quantities == BLOBS.quantities
    }

    /// Whether the rows hold a quaternion.
    pub fn has_quaternion(&self) -> bool {
        self.quantities.contains(&Quantity::Quaternion)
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
}
