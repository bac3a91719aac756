//! Conversions between live values and the frozen types of a checkpoint.
//!
//! Each conversion names every field. A field that is added to a live type then fails to compile here, until it
//! is either given a value on resuming, or stored in a new version of the checkpoint.

use multiblob_analysis::{Mean, Series};
use multiblob_formats::checkpoint;
use multiblob_integrators::Health;
use multiblob_lie::Pose;
use multiblob_mcmc::{Acceptance, MoveKind};
use multiblob_model::Suspension;
use multiblob_rigid::{Bodies, Configuration};

/// A value that a checkpoint holds exactly.
pub trait Stored {
    /// The type that holds it in a checkpoint.
    type Form;

    fn to_stored(&self) -> Self::Form;

    fn from_stored(stored: &Self::Form) -> Self;
}

impl Stored for Health {
    type Form = checkpoint::Health;

    fn to_stored(&self) -> Self::Form {
        let Self { steps, halved_steps, nu_moments } = *self;
        checkpoint::Health { steps, halved_steps, nu_moments }
    }

    fn from_stored(&checkpoint::Health { steps, halved_steps, nu_moments }: &Self::Form) -> Self {
        Self { steps, halved_steps, nu_moments }
    }
}

impl Stored for Mean {
    type Form = checkpoint::Mean;

    fn to_stored(&self) -> Self::Form {
        let Self { count, mean, squared_deviations } = *self;
        checkpoint::Mean { count, mean, squared_deviations }
    }

    fn from_stored(&checkpoint::Mean { count, mean, squared_deviations }: &Self::Form) -> Self {
        Self { count, mean, squared_deviations }
    }
}

impl Stored for Series {
    type Form = checkpoint::Series;

    fn to_stored(&self) -> Self::Form {
        let Self { all, batches, doublings, unfinished } = self;
        checkpoint::Series {
            all: all.to_stored(),
            batches: batches.clone(),
            doublings: *doublings,
            unfinished: unfinished.to_stored(),
        }
    }

    fn from_stored(
        checkpoint::Series { all, batches, doublings, unfinished }: &Self::Form,
    ) -> Self {
        Self {
            all: Mean::from_stored(all),
            batches: batches.clone(),
            doublings: *doublings,
            unfinished: Mean::from_stored(unfinished),
        }
    }
}

impl Stored for Acceptance {
    type Form = checkpoint::Acceptance;

    fn to_stored(&self) -> Self::Form {
        let Self { offered, accepted } = *self;
        checkpoint::Acceptance { offered, accepted }
    }

    fn from_stored(&checkpoint::Acceptance { offered, accepted }: &Self::Form) -> Self {
        Self { offered, accepted }
    }
}

impl Stored for MoveKind {
    type Form = checkpoint::MoveKind;

    fn to_stored(&self) -> Self::Form {
        let Self { size, since_tuning } = *self;
        checkpoint::MoveKind { size, since_tuning: since_tuning.to_stored() }
    }

    fn from_stored(checkpoint::MoveKind { size, since_tuning }: &Self::Form) -> Self {
        Self { size: *size, since_tuning: Acceptance::from_stored(since_tuning) }
    }
}

/// The poses of the centroids, in blob radii. Unlike those of the tracking points, they give `x` back bit for bit.
pub fn centroids(x: &Configuration) -> Vec<[f64; 7]> {
    x.poses().iter().map(|pose| pose.to_array()).collect()
}

/// Whether stored `centroids` hold a valid pose for each of the bodies.
pub fn centroids_fit(centroids: &[[f64; 7]], bodies: &Bodies) -> bool {
    centroids.len() == bodies.count()
        && centroids.iter().all(|&pose| Pose::from_array(pose).is_some())
}

/// A replica's `state`, with the images that the springs of its configuration `x` are tied to.
pub fn tied<State>(state: State, x: &Configuration) -> checkpoint::Tied<State> {
    checkpoint::Tied { state, spring_images: x.spring_images().to_vec() }
}

/// Whether stored `spring_images` are absent, or one for each spring.
pub fn images_fit(spring_images: &[[i32; 3]], suspension: &Suspension) -> bool {
    spring_images.is_empty() || spring_images.len() == suspension.interactions.springs.len()
}

/// The configuration with stored `centroids` and `spring_images`, which must fit the suspension.
pub fn configuration(
    centroids: &[[f64; 7]],
    spring_images: &[[i32; 3]],
    suspension: &Suspension,
) -> Configuration {
    let bodies = &suspension.bodies;
    let mut x = Configuration::new(bodies.clone(), &vec![Pose::default(); bodies.count()]);
    for (body, pose) in centroids.iter().filter_map(|&pose| Pose::from_array(pose)).enumerate() {
        x.set_pose(body, pose);
    }
    if spring_images.is_empty() {
        // The springs of version 1 acted between the nearest images, so these give the forces that the run stopped with.
        suspension.interactions.tie_springs(&mut x);
    } else {
        x.set_spring_images(spring_images.to_vec());
    }
    x
}
