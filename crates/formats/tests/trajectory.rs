//! Trajectories read back exactly, those that are cut short give their whole frames, and damaged ones give errors.
#![allow(clippy::unwrap_used, reason = "a failure here is a failed test")]

use std::fs::File;
use std::io;
use std::ops::Range;
use std::path::Path;

use multiblob_formats::{BodyType, Frame, StepLog, TrajectoryReader, TrajectoryWriter};
use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::RngSeed;

fn frame(step: u64) -> Frame {
    let time = 0.1 * step as f64;
    let log = Some(StepLog {
        halved_steps: step,
        iterations_per_step: time,
        nu_sd: None,
        flow_amplitude: Some(-time),
    });
    Frame { step, time, poses: vec![[time.sin(), -1e-9, 1e7 * time, 0.6, 0.0, 0.8, 0.0]; 3], log }
}

fn types() -> [BodyType; 2] {
    [("one", 1), ("two", 2)].map(|(name, count)| BodyType {
        name: name.into(),
        centres: vec![[0.0; 3]],
        blob_radius: 0.37,
        count,
    })
}

fn create(path: &Path) -> io::Result<TrajectoryWriter> {
    TrajectoryWriter::create(path, &types(), [None; 3], 7, &frame(0))
}

fn read(path: &Path) -> io::Result<Vec<Frame>> {
    TrajectoryReader::open(path)?.collect()
}

#[test]
fn every_flush_leaves_all_frames_so_far() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("t.gsd");
    let mut writer = create(&path).unwrap();
    let mut written = vec![frame(0)];
    for batch in [0, 1, 3, 20, 7, 5000, 6000] {
        for _ in 0..batch {
            written.push(frame(written.len() as u64));
            writer.append(written.last().unwrap()).unwrap();
        }
        writer.flush().unwrap();
        assert_eq!(read(&path).unwrap(), written);
    }
    for kept in [9000, 4000, 3, 1] {
        let mut writer = TrajectoryWriter::resume(&path, &types(), [None; 3], kept as u64).unwrap();
        assert_eq!(read(&path).unwrap(), written[..kept]);
        for frame in &written[kept..kept + 700] {
            writer.append(frame).unwrap();
        }
        writer.flush().unwrap();
        assert_eq!(read(&path).unwrap(), written[..kept + 700]);
    }
}

/// Appends the frames of these steps, and flushes them.
fn extend(writer: &mut TrajectoryWriter, steps: Range<u64>) {
    for step in steps {
        writer.append(&frame(step)).unwrap();
    }
    writer.flush().unwrap();
}

/// The offset just past each frame in a file's bytes, found without its index. A frame is known by its time and its
/// log, which a checksum and its exact poses follow.
fn frame_ends(bytes: &[u8], frames: u64) -> Vec<usize> {
    let end = |step: u64| {
        let Frame { time, poses, .. } = frame(step);
        let log =
            [time.to_le_bytes(), step.to_le_bytes(), time.to_le_bytes(), (-time).to_le_bytes()];
        let log = log.as_flattened();
        let start = bytes.windows(log.len()).position(|window| window == log).unwrap();
        start + log.len() + size_of::<u32>() + size_of_val(poses.as_slice())
    };
    (1..frames).map(end).collect()
}

#[test]
fn a_file_that_is_cut_at_any_byte_gives_its_whole_frames_and_a_warning() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("t.gsd");
    let mut writer = create(&path).unwrap();
    // The index moves with the second batch and with the fourth.
    for steps in [1..3, 3..12, 12..15, 15..27, 27..29] {
        extend(&mut writer, steps);
    }
    assert_eq!(TrajectoryReader::open(&path).unwrap().warning(), None);

    let bytes = std::fs::read(&path).unwrap();
    let ends = frame_ends(&bytes, 29);
    let first_end = ends[0] - (ends[1] - ends[0]);
    let file = File::options().write(true).open(&path).unwrap();
    // To save time, only the bytes at the ends of frames are all tried. The stride is prime to every size in the file.
    let is_tried = |length: &usize| {
        length.is_multiple_of(29) || ends.iter().any(|end| end.abs_diff(*length) < 2)
    };
    for length in (0..bytes.len()).rev().filter(is_tried) {
        file.set_len(length as u64).unwrap();
        let Ok(mut reader) = TrajectoryReader::open(&path) else {
            assert!(length < first_end, "{length} bytes");
            continue;
        };
        let last = ends.partition_point(|&end| end <= length) as u64;
        assert_eq!(reader.frames(), last + 1, "{length} bytes");
        assert_eq!(reader.frame(last).unwrap(), frame(last), "{length} bytes");
        assert!(reader.warning().unwrap().contains("t.gsd is cut short"));
    }
}

#[test]
fn a_file_that_was_resumed_and_cut_gives_true_frames_and_resumes_only_with_its_index() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("t.gsd");
    let mut writer = create(&path).unwrap();
    extend(&mut writer, 1..20);
    // The first resumption drops frames that lie before the index, and the second frames that lie after it.
    let mut writer = TrajectoryWriter::resume(&path, &types(), [None; 3], 14).unwrap();
    extend(&mut writer, 14..30);
    extend(&mut writer, 30..40);
    extend(&mut TrajectoryWriter::resume(&path, &types(), [None; 3], 35).unwrap(), 35..90);
    let bytes = std::fs::read(&path).unwrap();
    let ends = frame_ends(&bytes, 90);
    let all: Vec<_> = (0..90).map(frame).collect();

    for length in (ends[0]..bytes.len()).step_by(2999) {
        std::fs::write(&path, &bytes[..length]).unwrap();
        let found = read(&path).unwrap();
        assert!(all.starts_with(&found), "{length} bytes");
        let whole = 1 + ends.partition_point(|&end| end <= length);
        assert!(found.len() == whole || (whole == 20 && found.len() >= 14), "{length} bytes");
        // The index is at the end of the file, and only its unused room comes after it.
        let has_index = TrajectoryReader::open(&path).unwrap().warning().is_none();
        assert_eq!(TrajectoryWriter::resume(&path, &types(), [None; 3], 1).is_ok(), has_index);
    }

    // Frames that come after the index can be cut without it.
    std::fs::write(&path, &bytes).unwrap();
    let mut writer = TrajectoryWriter::resume(&path, &types(), [None; 3], 90).unwrap();
    extend(&mut writer, 90..91);
    extend(&mut writer, 91..95);
    let bytes = std::fs::read(&path).unwrap();
    std::fs::write(&path, &bytes[..frame_ends(&bytes, 95)[92] - 1]).unwrap();
    assert!(TrajectoryWriter::resume(&path, &types(), [None; 3], 94).is_err());
    extend(&mut TrajectoryWriter::resume(&path, &types(), [None; 3], 93).unwrap(), 93..95);
    assert_eq!(TrajectoryReader::open(&path).unwrap().warning(), None);
    assert_eq!(read(&path).unwrap(), (0..95).map(frame).collect::<Vec<_>>());
}

#[test]
fn a_dropped_writer_writes_nothing_more() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("t.gsd");
    let mut writer = create(&path).unwrap();
    // These are several batches, so some frames are in the file and some in memory.
    for step in 1..8000 {
        writer.append(&frame(step)).unwrap();
    }
    let before = std::fs::read(&path).unwrap();
    drop(writer);
    assert!(std::fs::read(&path).unwrap() == before);

    let found = read(&path).unwrap();
    assert!(found.iter().zip(0..).all(|(found, step)| *found == frame(step)));
    extend(&mut TrajectoryWriter::resume(&path, &types(), [None; 3], 1).unwrap(), 1..3);
    assert_eq!(read(&path).unwrap(), [0, 1, 2].map(frame));
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 1000,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn damage_never_panics_and_a_cut_is_noticed(place: Index, byte: u8, cut: Index) {
        let folder = tempfile::tempdir()?;
        let path = folder.path().join("t.gsd");
        let mut writer = create(&path)?;
        writer.append(&frame(1))?;
        writer.flush()?;
        let mut bytes = std::fs::read(&path)?;

        std::fs::write(&path, &bytes[..cut.index(bytes.len())])?;
        prop_assert!(TrajectoryReader::open(&path).map_or(true, |cut| cut.warning().is_some()));

        *place.get_mut(&mut bytes) = byte;
        std::fs::write(&path, &bytes)?;
        prop_assert!(read(&path).map_or(true, |frames| frames.len() <= 2));
        if let Ok(mut writer) = TrajectoryWriter::resume(&path, &types(), [None; 3], 2) {
            writer.append(&frame(2)).and_then(|()| writer.flush())?;
            prop_assert!(std::fs::metadata(&path)?.len() < 1 << 20);
        }
    }
}
