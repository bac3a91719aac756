//! Writes frames to a trajectory, both for viewers and exactly.

use std::io;
use std::ops::Range;
use std::path::Path;
use std::time::{Duration, Instant};

use super::chunks;
use super::frame::{BodyType, Frame, StepLog};
use super::origin::{Bond, Origin};
use super::reader::TrajectoryReader;
use super::view_box::ViewBox;
use crate::checkpoint;
use crate::gsd::{self, Batch};

/// Version 1.4 of the HOOMD schema. The upper 16 bits hold the major version.
const SCHEMA_VERSION: u32 = 1 << 16 | 4;

/// The time since the last commit after which the next frame causes another. Each commit waits for the disk.
const COMMIT_INTERVAL: Duration = Duration::from_secs(1);
/// The size above which a batch of frames is written, to wait in the file for the next commit.
const BATCH_BYTES: usize = 1 << 20;

/// A writer that appends frames to a trajectory. Every frame's log must have the same parts as the
/// first frame's.
///
/// It touches the file only within its methods. A writer that is dropped writes nothing more, so frames since the
/// last [`flush`](Self::flush) may be lost.
pub struct TrajectoryWriter {
    container: gsd::Writer,
    batch: Batch,
    view: ViewBox,
    last_commit: Instant,
}

impl TrajectoryWriter {
    /// Replaces any file at `path` by one with the `first` frame. `extents` has the domain's period
    /// or width along each axis that has one.
    pub fn create(
        path: &Path,
        types: &[BodyType],
        extents: [Option<f64>; 3],
        origin: impl Into<Origin>,
        first: &Frame,
    ) -> io::Result<Self> {
        let origin = &origin.into();
        let mut batch = Batch::new(chunk_names(first.log, origin), 0);
        let mut view = view_box(types, extents);
        encode(&mut batch, &mut view, first, Some(RunDescription { types, origin }));
        let container = gsd::Writer::create(path, "hoomd", SCHEMA_VERSION, &mut batch)?;
        Ok(Self { container, batch, view, last_commit: Instant::now() })
    }

    /// Continues a file after its first `frames`, which are at least one, and drops any later ones.
    pub fn resume(
        path: &Path,
        types: &[BodyType],
        extents: [Option<f64>; 3],
        frames: u64,
    ) -> io::Result<Self> {
        let mut reader = TrajectoryReader::open(path)?;
        let last = frames.saturating_sub(1);
        let log = reader.frame(last)?.log;
        // The file keeps the chunks that it began with, which are fewer if an earlier release began it.
        let is_kept = |name: &&str| {
            let is_optional = chunks::OPTIONAL.contains(name);
            is_logged(name, log) && (!is_optional || reader.container.lists(name))
        };
        let batch = Batch::new(chunks::ALL.iter().copied().filter(is_kept).collect(), frames);
        let stored_box = reader.container.chunk::<f32, 1>(last, chunks::BOX)?;
        let Some(&sides) = stored_box.as_flattened().first_chunk() else {
            return Err(gsd::invalid("its box is damaged"));
        };
        let mut view = view_box(types, extents);
        view.resume(sides);
        let container = gsd::Writer::reopen(path, &reader.container, &batch)?;
        Ok(Self { container, batch, view, last_commit: Instant::now() })
    }

    /// Adds a frame. Readers may not see it until [`flush`](Self::flush).
    pub fn append(&mut self, frame: &Frame) -> io::Result<()> {
        encode(&mut self.batch, &mut self.view, frame, None);
        if self.last_commit.elapsed() > COMMIT_INTERVAL {
            return self.commit();
        }
        if self.batch.bytes() > BATCH_BYTES {
            self.write_batch()?;
        }
        Ok(())
    }

    /// Waits until every frame so far is on the disk, and returns their number.
    pub fn flush(&mut self) -> io::Result<u64> {
        self.commit()?;
        self.container.sync().map(|()| self.batch.frames())
    }

    /// Lets readers see every frame so far.
    fn commit(&mut self) -> io::Result<()> {
        self.write_batch()?;
        self.container.commit()?;
        self.last_commit = Instant::now();
        Ok(())
    }

    /// Writes the batch. If that fails, as on a full disk, earlier batches are committed so that they are not lost.
    fn write_batch(&mut self) -> io::Result<()> {
        self.container.write(&mut self.batch).inspect_err(|_| {
            // A failure to commit must not hide the error that came first.
            let _ = self.container.commit();
        })
    }
}

/// The chunks of a new file whose frames have such a `log`. No others may be listed, because the Python
/// package `gsd` fails on a log chunk that is listed and never written.
fn chunk_names(log: Option<StepLog>, origin: &Origin) -> Vec<&'static str> {
    let is_written = |name: &&str| match *name {
        chunks::SPRING_SHIFTS => !origin.bonds.is_empty(),
        chunks::USED_SEEDS => !origin.ancestry.seeds.is_empty(),
        _ => is_logged(name, log),
    };
    chunks::ALL.iter().copied().filter(is_written).collect()
}

/// Whether frames with such a `log` have a value for the chunk `name`. It is true of any chunk outside the log.
fn is_logged(name: &str, log: Option<StepLog>) -> bool {
    match name {
        chunks::HALVED_STEPS | chunks::ITERATIONS => log.is_some(),
        chunks::NU_SD => log.is_some_and(|log| log.nu_sd.is_some()),
        chunks::FLOW_AMPLITUDE => log.is_some_and(|log| log.flow_amplitude.is_some()),
        _ => true,
    }
}

fn view_box(types: &[BodyType], extents: [Option<f64>; 3]) -> ViewBox {
    let surface_distances = types.iter().flat_map(|group| {
        group.centres.iter().map(|&[x, y, z]| x.hypot(y).hypot(z) + group.blob_radius)
    });
    ViewBox::new(extents, surface_distances.fold(0.0, f64::max))
}

/// The facts of a run that only its first frame records.
#[derive(Clone, Copy)]
struct RunDescription<'a> {
    types: &'a [BodyType],
    origin: &'a Origin,
}

/// Adds a frame's chunks to the batch, in the order of [`chunks::ALL`].
fn encode(batch: &mut Batch, view: &mut ViewBox, frame: &Frame, run: Option<RunDescription>) {
    view.enclose(&frame.poses);
    let columns = |range: Range<usize>| {
        frame.poses.iter().flat_map(move |pose| pose[range.clone()].iter().copied())
    };
    let wrapped =
        || frame.poses.iter().flat_map(|pose| [0, 1, 2].map(|axis| view.wrap(axis, pose[axis])));

    batch.chunk(chunks::STEP, 1, [frame.step]);
    batch.chunk(chunks::BOX, 1, view.sides().into_iter().chain([0.0; 3]));
    batch.chunk(chunks::COUNT, 1, [frame.poses.len() as u32]);
    if let Some(run) = run {
        encode_types(batch, run.types);
    }
    batch.chunk(chunks::POSITION, 3, wrapped().map(|(position, _)| position));
    batch.chunk(chunks::ORIENTATION, 4, columns(3..7).map(|value| value as f32));
    batch.chunk(chunks::IMAGE, 3, wrapped().map(|(_, image)| image));
    batch.chunk(chunks::TIME, 1, [frame.time]);
    if let Some(log) = frame.log {
        encode_log(batch, log);
    }
    if batch.lists(chunks::VIEW_CHECKSUM) {
        let checksum = checkpoint::checksum(chunks::SHOWN.map(|name| batch.last_chunk(name)));
        batch.chunk(chunks::VIEW_CHECKSUM, 1, [checksum]);
    }
    batch.chunk(chunks::EXACT_POSITION, 3, columns(0..3));
    batch.chunk(chunks::EXACT_ORIENTATION, 4, columns(3..7));
    if let Some(run) = run {
        encode_origin(batch, run.origin);
    }
    batch.end_frame();
}

/// Adds the name and the shape of each type, and the type of each body.
fn encode_types(batch: &mut Batch, types: &[BodyType]) {
    encode_strings(batch, chunks::TYPES, types.iter().map(|group| group.name.clone()).collect());
    let ids = (0_u32..).zip(types).flat_map(|(id, group)| std::iter::repeat_n(id, group.count));
    batch.chunk(chunks::TYPE_ID, 1, ids);
    encode_strings(batch, chunks::TYPE_SHAPES, types.iter().map(sphere_union).collect());
}

fn encode_origin(batch: &mut Batch, origin: &Origin) {
    if batch.lists(chunks::SPRING_SHIFTS) {
        let numbers = |&Bond { bodies: [first, second], shift: [x, y, z] }| {
            [first as f64, second as f64, x, y, z]
        };
        batch.chunk(chunks::SPRING_SHIFTS, 1, origin.bonds.iter().flat_map(numbers));
    }
    batch.chunk(chunks::SEED, 1, [origin.seed]);
    batch.chunk(chunks::SALT, 1, [origin.ancestry.salt]);
    if batch.lists(chunks::USED_SEEDS) {
        batch.chunk(chunks::USED_SEEDS, 1, origin.ancestry.seeds.iter().copied());
    }
}

fn encode_log(batch: &mut Batch, log: StepLog) {
    batch.chunk(chunks::HALVED_STEPS, 1, [log.halved_steps]);
    batch.chunk(chunks::ITERATIONS, 1, [log.iterations_per_step]);
    if let Some(nu_sd) = log.nu_sd {
        batch.chunk(chunks::NU_SD, 1, [nu_sd]);
    }
    if let Some(amplitude) = log.flow_amplitude {
        batch.chunk(chunks::FLOW_AMPLITUDE, 1, [amplitude]);
    }
}

/// A shape in the JSON form that viewers draw.
fn sphere_union(body: &BodyType) -> String {
    let diameters = vec![2.0 * body.blob_radius; body.centres.len()];
    serde_json::json!({ "type": "SphereUnion", "centers": body.centres, "diameters": diameters })
        .to_string()
}

/// Adds a chunk with one string in each row, padded with zeros.
fn encode_strings(batch: &mut Batch, name: &str, strings: Vec<String>) {
    let width = 1 + strings.iter().map(String::len).max().unwrap_or(0);
    batch.chunk(
        name,
        width,
        strings.iter().flat_map(|text| text.bytes().chain(std::iter::repeat(0)).take(width)),
    );
}
