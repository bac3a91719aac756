//! What viewers show of a frame, and whether that is still the exact state.
//!
//! A frame holds each pose twice. Other programs edit the chunks that viewers show, and we read the exact ones.

use std::io;

use super::chunks;
use crate::{checkpoint, gsd};

/// The relative error that single precision may leave in a number that is shown.
const ROUNDING: f64 = 4.0 * f32::EPSILON as f64;

/// The [`chunks::SHOWN`] of one frame. Lengths are in the user's units.
pub struct Shown {
    /// The three sides of the box, and its three tilts.
    view_box: [f64; 6],
    positions: Vec<[f64; 3]>,
    orientations: Vec<[f64; 4]>,
    images: Vec<[i32; 3]>,
    /// The checksum that the four chunks had when they were written, if the file records it.
    first_checksum: Option<u32>,
}

/// The point of one side of the box that is the origin of the exact coordinates along it.
#[derive(Clone, Copy)]
enum SideOrigin {
    /// The lower end, for an axis with a period or two walls.
    LowerEnd,
    /// The middle, for an open axis.
    Middle,
}

impl Shown {
    /// Reads a frame of this many `bodies`, with the schema's defaults. It is `None` if it has nothing for viewers.
    pub fn read(
        container: &mut gsd::Reader,
        frame: u64,
        bodies: usize,
    ) -> io::Result<Option<Self>> {
        let Some(view_box) = container.inherited_reals::<1>(frame, chunks::BOX)? else {
            return Ok(None);
        };
        let view_box = view_box.as_flattened().try_into();
        let positions = container.inherited_reals(frame, chunks::POSITION)?;
        let orientations = container.inherited_reals(frame, chunks::ORIENTATION)?;
        let images = container.inherited(frame, chunks::IMAGE)?;
        let first_checksum = container.inherited(frame, chunks::VIEW_CHECKSUM)?;
        Ok(Some(Self {
            view_box: view_box.map_err(|_| gsd::invalid("its box is damaged"))?,
            positions: positions.unwrap_or_else(|| vec![[0.0; 3]; bodies]),
            orientations: orientations.unwrap_or_else(|| vec![[1.0, 0.0, 0.0, 0.0]; bodies]),
            images: images.unwrap_or_else(|| vec![[0; 3]; bodies]),
            first_checksum: first_checksum.map(|rows: Vec<[u32; 1]>| rows[0][0]),
        }))
    }

    /// How an edit for viewers has made the frame differ from its exact `poses`, if one may have.
    pub fn edit(&self, poses: &[[f64; 7]]) -> Option<String> {
        let difference = self.difference(poses)?;
        // If these chunks are as they were written, then the edit is in the exact ones, and takes effect.
        (self.first_checksum != Some(self.checksum())).then_some(difference)
    }

    /// The run's period or width along each axis that had one.
    pub fn extents(&self, poses: &[[f64; 7]]) -> [Option<f64>; 3] {
        [0, 1, 2].map(|axis| match self.origin(poses, axis) {
            SideOrigin::LowerEnd => Some(self.view_box[axis]),
            SideOrigin::Middle => None,
        })
    }

    /// The origin along an `axis` that puts more bodies at their exact `poses`.
    fn origin(&self, poses: &[[f64; 7]], axis: usize) -> SideOrigin {
        let misplaced = |origin| self.misplaced(poses, axis, origin).count();
        if misplaced(SideOrigin::LowerEnd) < misplaced(SideOrigin::Middle) {
            SideOrigin::LowerEnd
        } else {
            SideOrigin::Middle
        }
    }

    /// The first way in which the frame differs from its exact `poses`.
    fn difference(&self, poses: &[[f64; 7]]) -> Option<String> {
        let counts = [self.positions.len(), self.orientations.len(), self.images.len()];
        if let Some(count) = counts.into_iter().find(|&count| count != poses.len()) {
            return Some(format!(
                "viewers see {count} bodies, but {} has {}",
                chunks::EXACT_POSITION,
                poses.len()
            ));
        }
        let first_misplaced = |axis| self.misplaced(poses, axis, self.origin(poses, axis)).next();
        if let Some(body) = (0..3).filter_map(first_misplaced).min() {
            return Some(format!(
                "{}, with its image and box, puts body {body} elsewhere than {} does",
                chunks::POSITION,
                chunks::EXACT_POSITION
            ));
        }
        let mut orientations = self.orientations.iter().zip(poses);
        let body = orientations.position(|(shown, pose)| !is_same_rotation(shown, &pose[3..]))?;
        Some(format!(
            "{} turns body {body} otherwise than {} does",
            chunks::ORIENTATION,
            chunks::EXACT_ORIENTATION
        ))
    }

    /// The bodies that are not shown at their exact `poses` along an `axis`, if it is measured from this `origin`.
    fn misplaced(
        &self,
        poses: &[[f64; 7]],
        axis: usize,
        origin: SideOrigin,
    ) -> impl Iterator<Item = usize> {
        let offset = match origin {
            SideOrigin::LowerEnd => 0.5,
            SideOrigin::Middle => 0.0,
        };
        let side = self.view_box[axis];
        let bodies = self.positions.iter().zip(&self.images).zip(poses).enumerate();
        bodies.filter_map(move |(body, ((position, image), exact))| {
            let unwrapped = position[axis] + (f64::from(image[axis]) + offset) * side;
            let agrees = (unwrapped - exact[axis]).abs() <= ROUNDING * (exact[axis].abs() + side);
            (!agrees).then_some(body)
        })
    }

    /// The CRC-32 of the four chunks, in the types in which we write them.
    fn checksum(&self) -> u32 {
        let reals =
            [&self.view_box[..], self.positions.as_flattened(), self.orientations.as_flattened()];
        let reals = reals.into_iter().flatten().map(|&number| (number as f32).to_le_bytes());
        let images = self.images.as_flattened().iter().map(|image| image.to_le_bytes());
        checkpoint::checksum(reals.chain(images))
    }
}

/// Whether two quaternions are equal to single precision, or opposite, which is the same rotation.
fn is_same_rotation(shown: &[f64], exact: &[f64]) -> bool {
    let agrees = |sign: f64| shown.iter().zip(exact).all(|(a, b)| (sign * a - b).abs() <= ROUNDING);
    agrees(1.0) || agrees(-1.0)
}
