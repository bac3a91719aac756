//! Trajectories read back exactly, and damaged ones give errors.

use std::io;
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
    TrajectoryWriter::create(path, &types(), None, 7, &frame(0))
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
        let mut writer = TrajectoryWriter::resume(&path, &types(), None, kept as u64).unwrap();
        assert_eq!(read(&path).unwrap(), written[..kept]);
        for frame in &written[kept..kept + 700] {
            writer.append(frame).unwrap();
        }
        writer.flush().unwrap();
        assert_eq!(read(&path).unwrap(), written[..kept + 700]);
    }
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
        prop_assert!(read(&path).is_err());

        *place.get_mut(&mut bytes) = byte;
        std::fs::write(&path, &bytes)?;
        prop_assert!(read(&path).map_or(true, |frames| frames.len() <= 2));
        if let Ok(mut writer) = TrajectoryWriter::resume(&path, &types(), None, 2) {
            writer.append(&frame(2)).and_then(|()| writer.flush())?;
            prop_assert!(std::fs::metadata(&path)?.len() < 1 << 20);
        }
    }
}
