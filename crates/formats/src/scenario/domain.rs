//! `[domain]` and `[flow]`: the space that the fluid fills, and its background motion.

use serde::Serialize;

use crate::document::{Node, Table};
use crate::{InputError, Located, Place};

/// The `tolerance` of a box that gives none.
pub const DEFAULT_GRID_TOLERANCE: f64 = 1e-4;

/// `[domain]`: the space that the fluid fills.
#[derive(Clone, Debug, Serialize)]
#[serde(tag = "kind", rename_all = "kebab-case")]
pub enum Domain {
    /// All of space.
    Unbounded,
    /// The half-space z > 0, above a no-slip wall.
    Wall,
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
    /// The number of nodes along each axis, counting only those between a channel's walls. By
    /// default `tolerance` chooses it.
    pub grid: Option<Located<[u64; 3]>>,
    /// The number of nodes that a blob touches along each axis. By default `tolerance` chooses it.
    pub stencil: Option<Located<u64>>,
}

/// A function that reads the table of one kind of domain.
type Reader = fn(Table) -> Result<Domain, InputError>;

/// The keys of a domain with a box, which include those of every other domain.
const BOX_KEYS: &[&str] = &["kind", "size", "tolerance", "grid", "stencil"];
/// Each value of a domain's `kind`, with its reader.
const KINDS: &[(&str, Reader)] = &[
    ("unbounded", |table| refuse_box_keys(&table).map(|()| Domain::Unbounded)),
    ("wall", |table| refuse_box_keys(&table).map(|()| Domain::Wall)),
    ("periodic", |table| GriddedBox::read(&table).map(Domain::Periodic)),
    ("slip-channel", |table| GriddedBox::read(&table).map(Domain::SlipChannel)),
];

impl Domain {
    /// The value of `kind` that selects this domain.
    pub fn name(&self) -> &'static str {
        match self {
            Self::Unbounded => "unbounded",
            Self::Wall => "wall",
            Self::Periodic(_) => "periodic",
            Self::SlipChannel(_) => "slip-channel",
        }
    }

    /// The box, if the domain has one.
    pub fn gridded_box(&self) -> Option<&GriddedBox> {
        match self {
            Self::Unbounded | Self::Wall => None,
            Self::Periodic(gridded) | Self::SlipChannel(gridded) => Some(gridded),
        }
    }

    pub(super) fn read(node: &Node) -> Result<Self, InputError> {
        let table = node.table()?.allow(BOX_KEYS)?;
        let read = table.required("kind")?.choice("domain", KINDS)?;
        read(table)
    }
}

/// Checks that the table of a domain without a box has no key but `kind`.
fn refuse_box_keys(table: &Table) -> Result<(), InputError> {
    match BOX_KEYS.iter().filter(|&&key| key != "kind").find_map(|key| table.get(key)) {
        None => Ok(()),
        Some(extra) => Err(extra.place.error(
            "this domain has no box and no grid; remove the key, or set kind = \"periodic\" or \
             \"slip-channel\"",
        )),
    }
}

impl GriddedBox {
    fn read(table: &Table) -> Result<Self, InputError> {
        let size = table.required("size")?;
        let tolerance = |node: &Node| {
            node.number_where("a number from 1e-12 to 0.1", |tolerance| {
                (1e-12..=0.1).contains(&tolerance)
            })
        };
        let count = |node: &Node| node.count(1, u32::MAX.into());
        Ok(Self {
            size: size.locate(size.array("three sides, [x, y, z]", Node::positive)?),
            tolerance: table.optional("tolerance", tolerance)?.unwrap_or(DEFAULT_GRID_TOLERANCE),
            tolerance_place: table.get("tolerance").map(|node| node.place.clone()),
            grid: table.optional("grid", |grid| {
                Ok(grid.locate(grid.array("three numbers of nodes, [x, y, z]", count)?))
            })?,
            stencil: table.optional("stencil", |stencil| Ok(stencil.locate(count(stencil)?)))?,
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
