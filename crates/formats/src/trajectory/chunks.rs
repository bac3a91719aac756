//! The names of a trajectory's chunks.

pub const STEP: &str = "configuration/step";
/// The three sides of the box that viewers show, and its three tilts, which are zero.
pub const BOX: &str = "configuration/box";
pub const COUNT: &str = "particles/N";
pub const TYPES: &str = "particles/types";
pub const TYPE_ID: &str = "particles/typeid";
pub const TYPE_SHAPES: &str = "particles/type_shapes";
pub const POSITION: &str = "particles/position";
pub const ORIENTATION: &str = "particles/orientation";
/// The whole number of sides by which each [`POSITION`] was moved into the box, along each axis.
pub const IMAGE: &str = "particles/image";
pub const TIME: &str = "log/time";
pub const HALVED_STEPS: &str = "log/halved_steps";
pub const ITERATIONS: &str = "log/iterations_per_step";
pub const NU_SD: &str = "log/nu_sd";
pub const FLOW_AMPLITUDE: &str = "log/flow_amplitude";
/// The CRC-32 of the [`SHOWN`] chunks as they were written. It tells an edit of them from an edit of the exact state.
pub const VIEW_CHECKSUM: &str = "log/view_checksum";
/// Each tracking point in `f64`, never wrapped into the box.
pub const EXACT_POSITION: &str = "log/particles/unwrapped_position";
/// Each body's quaternion in `f64`.
pub const EXACT_ORIENTATION: &str = "log/particles/quaternion";
/// Five numbers for each spring in a box: its two bodies, and the vector from the second to the image that the spring is
/// tied to. It is in frame 0 only. As a log it survives rewriting by the `gsd` package, whose `read_log` needs it flat.
pub const SPRING_SHIFTS: &str = "log/spring_shifts";
/// The run's seed, in frame 0 only. Other programs ignore this chunk.
pub const SEED: &str = "multiblob/seed";
/// The salt of the run's noise, in frame 0 only. A file without it does not record its ancestry.
pub const SALT: &str = "multiblob/salt";
/// The seeds whose noise has moved the bodies, in this run and in those before it. It is in frame 0, if there are any.
pub const USED_SEEDS: &str = "multiblob/used_seeds";

/// The chunks that place the bodies for viewers.
pub const SHOWN: [&str; 4] = [BOX, POSITION, ORIENTATION, IMAGE];

/// Every chunk, in the order in which a frame must write them.
pub const ALL: &[&str] = &[
    STEP,
    BOX,
    COUNT,
    TYPES,
    TYPE_ID,
    TYPE_SHAPES,
    POSITION,
    ORIENTATION,
    IMAGE,
    TIME,
    HALVED_STEPS,
    ITERATIONS,
    NU_SD,
    FLOW_AMPLITUDE,
    VIEW_CHECKSUM,
    EXACT_POSITION,
    EXACT_ORIENTATION,
    SPRING_SHIFTS,
    SEED,
    SALT,
    USED_SEEDS,
];

/// The chunks that frame 0 alone has.
pub const FIRST_ONLY: &[&str] =
    &[TYPES, TYPE_ID, TYPE_SHAPES, SPRING_SHIFTS, SEED, SALT, USED_SEEDS];

/// The chunks that a file may lack, whatever its frames log.
pub const OPTIONAL: &[&str] = &[VIEW_CHECKSUM, SPRING_SHIFTS, SALT, USED_SEEDS];
