//! The pictures of systems that have too many blobs to draw each.

use std::f64::consts::TAU;

use multiblob::Analysis;
use multiblob_lie::Vec3;
use multiblob_tests::A;

use super::recording::{Dice, analysed, at, frames, group, planned};

/// The radius of the ring's centre line, in blob radii.
const RING: f64 = 300.0;
/// The height of the ring, in blob radii.
const DEPTH: f64 = -20_000.0;

/// A ring of 48,000 blobs that has fallen far, and has left 2,000 more in a tail.
fn fallen_ring() -> Analysis {
    let mut dice = Dice::new(5);
    let mut place = |blob: usize| {
        let (sin, cos) = (TAU * dice.uniform()).sin_cos();
        let middle = match blob % 25 {
            0 => Vec3::new(0.0, 0.0, 0.9 * DEPTH * dice.uniform()),
            _ => Vec3::new(RING * cos, RING * sin, DEPTH),
        };
        at(A * (middle + 30.0 * dice.vector()))
    };
    let poses = (0..50_000).map(&mut place).collect();
    analysed(&planned("unbounded", &group("cloud", "'blob'", 50_000), &[]), &[frames([poses])])
}

/// The column, the row and the length of each stroke in a panel.
fn strokes(panel: &str) -> Vec<[f64; 3]> {
    let paths = panel.split(" d=\"M").skip(1).map(|rest| rest.split('"').next().unwrap());
    let numbers = |stroke: &str| {
        let numbers: Vec<f64> = stroke.split([' ', 'h']).map(|n| n.parse().unwrap()).collect();
        numbers.try_into().unwrap()
    };
    paths.flat_map(|path| path.split('M')).map(numbers).collect()
}

#[test]
fn a_fallen_ring_is_flat_from_the_side_and_has_a_hole_from_above() {
    let analysis = fallen_ring();
    let picture = analysis.picture();
    let (from_side, from_above) = picture.split_once("From above").unwrap();
    let [from_side, from_above] = [from_side, from_above].map(strokes);
    let columns = |strokes: &[[f64; 3]]| strokes.iter().map(|s| s[0] + s[2]).fold(0.0, f64::max);
    let rows = |strokes: &[[f64; 3]]| strokes.iter().map(|s| s[1] + 0.5).fold(0.0, f64::max);
    assert!(columns(&from_side) > 50.0 && rows(&from_side) < 0.5 * columns(&from_side));

    // The ring reaches from 0.6 to 1.4 of its radius, so the picture is about 2.8 radii wide.
    let middle = [columns(&from_above), rows(&from_above)].map(|cells| 0.5 * cells);
    let is_shaded = |radii: f64| {
        let column = middle[0] * (1.0 + radii / 1.4);
        let covers = |&[start, row, length]: &[f64; 3]| {
            (row - middle[1]).abs() <= 0.5 && (start..start + length).contains(&column)
        };
        from_above.iter().any(covers)
    };
    assert_eq!([-1.0, -0.3, 0.0, 0.3, 1.0].map(is_shaded), [true, false, false, false, true]);

    let folder = tempfile::tempdir().unwrap();
    let page = std::fs::read_to_string(&analysis.write(&folder, None).unwrap()[0]).unwrap();
    assert!(page.contains("farthest 2000 of the 50000 blobs") && page.contains("all the blobs"));
    assert!(page.len() < 200_000, "{}", page.len());
}
