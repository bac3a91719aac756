//! Mean-square displacements over 1, 2, 4, … frames, in a memory that grows as the logarithm of the frames.

use multiblob_geometry::Axis;
use multiblob_lie::{Pose, Vec3};

use crate::profile::Profile;

/// The number of quantities at each lag. [`Displacements`] lists them.
const QUANTITIES: usize = 11;

/// The displacements of a group of bodies, at lags of 1, 2, 4, … frames. The windows of one lag do not overlap.
///
/// Each lag is a [`Profile`] of these quantities, with lengths in the unit of the poses and angles in radians:
///
/// | Number | Quantity |
/// |---|---|
/// | 0, 1, 2 | Δx², Δy² and Δz² |
/// | [`TRANSLATION`](Self::TRANSLATION) | Δx² + Δy² + Δz² |
/// | [`ROTATION`](Self::ROTATION) | The square of the summed rotation vectors |
/// | [`DRIFT`](Self::DRIFT) and the next two | Δx, Δy and Δz |
/// | [`ROTATION_ABOUT`](Self::ROTATION_ABOUT) and the next two | The squared components of the summed rotation vectors |
pub struct Displacements {
    /// The number of frames so far.
    frames: u64,
    /// The poses of the last frame.
    latest: Vec<Pose>,
    /// Each body's rotation vectors from frame to frame, added up. Unlike an angle, this has no bound.
    summed_rotations: Vec<Vec3>,
    /// The statistics of each lag. Entry k has windows of 2ᵏ frames.
    lags: Vec<Lag>,
}

/// The displacements over windows of one length.
struct Lag {
    /// Each body's coordinates at the start of the current window.
    origins: Vec<Coordinates>,
    /// The quantities of the finished windows, with each window as a frame.
    moments: Profile,
}

/// A body's position and its summed rotation vectors, at one frame.
#[derive(Clone, Copy, Default)]
struct Coordinates {
    position: Vec3,
    rotation: Vec3,
}

impl Displacements {
    /// The number of the quantity Δx² + Δy² + Δz², the squared displacement.
    pub const TRANSLATION: usize = 3;
    /// The number of the quantity that is the squared rotation, in radians².
    pub const ROTATION: usize = 4;
    /// The number of the quantity Δx, which Δy and Δz follow. The means of the three show a drift.
    pub const DRIFT: usize = 5;
    /// The number of the quantity that is the squared rotation about the lab's x axis. Those about y and z follow.
    pub const ROTATION_ABOUT: usize = 8;

    /// Empty statistics for this many `bodies`, with lags of up to `frames` − 1.
    pub fn new(bodies: usize, frames: u64) -> Self {
        let lags = frames.saturating_sub(1).checked_ilog2().map_or(0, |doublings| doublings + 1);
        let lag = |_| Lag {
            origins: vec![Coordinates::default(); bodies],
            moments: Profile::new(QUANTITIES, bodies),
        };
        Self {
            frames: 0,
            latest: Vec::new(),
            summed_rotations: vec![Vec3::ZERO; bodies],
            lags: (0..lags).map(lag).collect(),
        }
    }

    /// Adds the next frame, with positions that are not wrapped.
    pub fn push(&mut self, poses: Vec<Pose>) {
        for ((sum, before), now) in self.summed_rotations.iter_mut().zip(&self.latest).zip(&poses) {
            *sum += (now.orientation * before.orientation.inverse()).log();
        }
        let coordinates = poses
            .iter()
            .zip(&self.summed_rotations)
            .map(|(pose, &rotation)| Coordinates { position: pose.position, rotation });
        // A window of 2ᵏ frames ends, and the next starts, at each frame whose number 2ᵏ divides.
        let lags_at_boundary = self.frames.trailing_zeros() as usize + 1;
        for lag in self.lags.iter_mut().take(lags_at_boundary) {
            if self.frames > 0 {
                lag.end_window(coordinates.clone());
            }
            lag.start_window(coordinates.clone());
        }
        self.latest = poses;
        self.frames += 1;
    }

    /// The quantities at each lag, shortest lag first. Each window counts as one frame of its lag's profile.
    pub fn lags(&self) -> impl Iterator<Item = &Profile> {
        self.lags.iter().map(|lag| &lag.moments)
    }
}

impl Lag {
    fn start_window(&mut self, coordinates: impl Iterator<Item = Coordinates>) {
        for (origin, now) in self.origins.iter_mut().zip(coordinates) {
            *origin = now;
        }
    }

    /// Records each body's displacement from its origin to its current `coordinates`.
    fn end_window(&mut self, coordinates: impl Iterator<Item = Coordinates>) {
        for (body, (origin, now)) in self.origins.iter().zip(coordinates).enumerate() {
            let displacement = now.position - origin.position;
            let rotation = now.rotation - origin.rotation;
            let mut add = |quantity, value| self.moments.add(body, quantity, value);
            add(Displacements::TRANSLATION, displacement.norm_squared());
            add(Displacements::ROTATION, rotation.norm_squared());
            for axis in Axis::ALL {
                add(axis.index(), axis.of(displacement).powi(2));
                add(Displacements::DRIFT + axis.index(), axis.of(displacement));
                add(Displacements::ROTATION_ABOUT + axis.index(), axis.of(rotation).powi(2));
            }
        }
        self.moments.end_frame();
    }
}
