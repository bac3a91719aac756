//! `[domain]` and `[flow]`: the space that the fluid fills, and its background motion.

use serde::Serialize;

use crate::document::{Node, Table};
use crate::{InputError, Located, Place};

/// The `tolerance` of a box that gives none.
pub const DEFAULT_GRID_TOLERANCE: f64 = 1e-4;
/// The least `tolerance` of any domain.
const MIN_DOMAIN_TOLERANCE: f64 = 1e-12;

/// `[domain]`: the space that the fluid fills.
#[derive(Clone, Debug, Serialize)]
#[serde(tag = "kind", rename_all = "kebab-case")]
pub enum Domain {
    /// All of space.
    Unbounded {
        /// The relative error of the blob mobility, if the split product applies it.
        tolerance: Option<f64>,
    },
    /// The half-space z > 0, above a no-slip wall.
    Wall {
        /// The relative error of the blob mobility, if the split product applies it.
        tolerance: Option<f64>,
    },
    /// The half-space z > 0 above a no-slip wall, repeating along the wall.
    PeriodicWall {
        /// The periods L_x and L_y (length). One is infinite if the fluid is open along its axis.
        size: Located<[f64; 2]>,
        /// The relative error of the blob mobility, if the split product applies it.
        tolerance: Option<f64>,
    },
    /// A box that repeats along every axis.
    Periodic(GriddedBox),
    /// A box that repeats along x and z, between walls without shear stress at y = 0 and y = L_y.
    SlipChannel(GriddedBox),
}

/// A box that starts at the origin, and the grid on which its flow is solved.
#[derive(Clone, Debug, Serialize)]
pub struct GriddedBox {
    /// The sides L_x, L_y and L_z (length).
    pub size: Located<[f64; 3]>,
    /// The relative error of the blob mobility, from 1e-12 to 0.1.
    pub tolerance: f64,
    /// Where `tolerance` was given, if it was.
    #[serde(skip)]
    pub tolerance_place: Option<Place>,
    /// Fast FCM's Σ/σ: the width of the envelope on the grid, over that of a blob. By default it is 1 if `grid` or
    /// `stencil` is given, and otherwise the concentration chooses it.
    pub width: Option<Located<f64>>,
    /// The number of nodes along each axis, counting only those between a channel's walls. By
    /// default `tolerance` chooses it.
    pub grid: Option<Located<[u64; 3]>>,
    /// The number of nodes that a blob touches along each axis. By default `tolerance` chooses it.
    pub stencil: Option<Located<u64>>,
}

/// A function that reads the table of one kind of domain.
type Reader = fn(Table) -> Result<Domain, InputError>;

/// The keys of a domain with a box, which include those of every other domain.
const BOX_KEYS: &[&str] = &["kind", "size", "tolerance", "grid", "stencil", "width"];
/// Each value of a domain's `kind`, with its reader.
const KINDS: &[(&str, Reader)] = &[
    ("unbounded", |table| read_open(&table).map(|tolerance| Domain::Unbounded { tolerance })),
    ("wall", |table| read_open(&table).map(|tolerance| Domain::Wall { tolerance })),
    ("periodic-wall", |table| read_periodic_wall(&table)),
    ("periodic", |table| GriddedBox::read(&table).map(Domain::Periodic)),
    ("slip-channel", |table| GriddedBox::read(&table).map(Domain::SlipChannel)),
];

impl Domain {
    /// The value of `kind` that selects this domain.
    pub fn name(&self) -> &'static str {
        match self {
            Self::Unbounded { .. } => "unbounded",
            Self::Wall { .. } => "wall",
            Self::PeriodicWall { .. } => "periodic-wall",
            Self::Periodic(_) => "periodic",
            Self::SlipChannel(_) => "slip-channel",
        }
    }

    /// The box, if the domain has one.
    pub fn gridded_box(&self) -> Option<&GriddedBox> {
        match self {
            Self::Unbounded { .. } | Self::Wall { .. } | Self::PeriodicWall { .. } => None,
            Self::Periodic(gridded) | Self::SlipChannel(gridded) => Some(gridded),
        }
    }

    /// The `tolerance` for the split product, if the domain has an RPY mobility and gives one.
    pub fn split_tolerance(&self) -> Option<f64> {
        match self {
            Self::Unbounded { tolerance }
            | Self::Wall { tolerance }
            | Self::PeriodicWall { tolerance, .. } => *tolerance,
            Self::Periodic(_) | Self::SlipChannel(_) => None,
        }
    }

    /// Gives or removes the `tolerance` for the split product. A domain with a grid stays as it is.
    pub fn set_split_tolerance(&mut self, value: Option<f64>) {
        match self {
            Self::Unbounded { tolerance }
            | Self::Wall { tolerance }
            | Self::PeriodicWall { tolerance, .. } => *tolerance = value,
            Self::Periodic(_) | Self::SlipChannel(_) => {}
        }
    }

    /// Where `size` was given, if the domain has one.
    pub fn size_place(&self) -> Option<&Place> {
        match self {
            Self::Unbounded { .. } | Self::Wall { .. } => None,
            Self::PeriodicWall { size, .. } => Some(&size.place),
            Self::Periodic(gridded) | Self::SlipChannel(gridded) => Some(&gridded.size.place),
        }
    }

    pub(super) fn read(node: &Node) -> Result<Self, InputError> {
        let table = node.table()?.allow(BOX_KEYS)?;
        let read = table.required("kind")?.choice("domain", KINDS)?;
        read(table)
    }
}

/// Reads the table of a domain that has no sides, and returns its `tolerance`.
fn read_open(table: &Table) -> Result<Option<f64>, InputError> {
    if let Some(size) = table.get("size") {
        return Err(size.place.error(
            "this domain has no box; remove the key, or set kind = \"periodic-wall\", \
             \"periodic\" or \"slip-channel\"",
        ));
    }
    refuse_grid_keys(table)?;
    table.optional("tolerance", read_tolerance)
}

fn read_periodic_wall(table: &Table) -> Result<Domain, InputError> {
    refuse_grid_keys(table)?;
    let size = table.required("size")?;
    let periods = size.array(
        "two periods, [x, y], since the fluid has no top; one of them may be inf",
        Node::positive_or_infinite,
    )?;
    if periods == [f64::INFINITY; 2] {
        return Err(size.place.error(
            "both periods are infinite, so nothing repeats; make one finite, or set \
             kind = \"wall\" and remove `size`",
        ));
    }
    let tolerance = table.optional("tolerance", read_tolerance)?;
    Ok(Domain::PeriodicWall { size: size.locate(periods), tolerance })
}

/// Checks that the table of a domain without a grid has none of a grid's keys.
fn refuse_grid_keys(table: &Table) -> Result<(), InputError> {
    match table.get("grid").or(table.get("stencil")).or(table.get("width")) {
        None => Ok(()),
        Some(extra) => Err(extra.place.error(
            "this domain has no box and no grid to set; remove the key, or set \
             kind = \"periodic\" or \"slip-channel\"",
        )),
    }
}

fn read_tolerance(node: &Node) -> Result<f64, InputError> {
    node.number_where("a number from 1e-12 to 0.1", |tolerance| {
        (MIN_DOMAIN_TOLERANCE..=0.1).contains(&tolerance)
    })
}

impl GriddedBox {
    /// The given `width`, or else 1, which is the plain method.
    pub fn width_or_plain(&self) -> f64 {
        self.width.as_ref().map_or(1.0, |width| width.value)
    }

    /// Whether the keys leave the grid, its stencil and its width all open.
    pub fn is_automatic(&self) -> bool {
        self.grid.is_none() && self.stencil.is_none() && self.width.is_none()
    }

    fn read(table: &Table) -> Result<Self, InputError> {
        let size = table.required("size")?;
        let count = |node: &Node| node.count(1, u32::MAX.into());
        Ok(Self {
            size: size.locate(size.array("three sides, [x, y, z]", Node::positive)?),
            tolerance: table
                .optional("tolerance", read_tolerance)?
                .unwrap_or(DEFAULT_GRID_TOLERANCE),
            tolerance_place: table.get("tolerance").map(|node| node.place.clone()),
            grid: table.optional("grid", |grid| {
                Ok(grid.locate(grid.array("three numbers of nodes, [x, y, z]", count)?))
            })?,
            stencil: table.optional("stencil", |stencil| Ok(stencil.locate(count(stencil)?)))?,
            width: table.optional("width", |width| {
                Ok(width.locate(width.number_where("a number from 1 to 32", |width| {
                    (1.0..=32.0).contains(&width)
                })?))
            })?,
        })
    }
}

/// `[flow]`: a motion of the fluid that is imposed from outside.
#[derive(Clone, Copy, Debug, Serialize)]
#[serde(tag = "kind", rename_all = "kebab-case")]
pub enum Flow {
    /// The force per volume f₀ sin(2πy/L_y) along x, in a periodic box.
    SinusoidalForce {
        /// The amplitude f₀ (force/length³).
        force_density: f64,
    },
    /// The simple shear u_x = rate · z, unbounded or above a wall.
    Shear {
        /// The shear rate (1/time).
        rate: f64,
    },
}

/// How to read one kind of flow, which a single number describes.
#[derive(Clone, Copy)]
struct FlowKind {
    /// The key that gives the number.
    key: &'static str,
    build: fn(f64) -> Flow,
}

/// Each value of a flow's `kind`, with how to read it.
const FLOWS: &[(&str, FlowKind)] = &[
    (
        "sinusoidal-force",
        FlowKind {
            key: "force_density",
            build: |force_density| Flow::SinusoidalForce { force_density },
        },
    ),
    ("shear", FlowKind { key: "rate", build: |rate| Flow::Shear { rate } }),
];

impl Flow {
    pub(super) fn read(node: &Node) -> Result<Located<Self>, InputError> {
        let table = node.table()?;
        let FlowKind { key, build } = table.required("kind")?.choice("flow", FLOWS)?;
        let value = table.allow(&["kind", key])?.required(key)?.number()?;
        Ok(node.locate(build(value)))
    }
}
