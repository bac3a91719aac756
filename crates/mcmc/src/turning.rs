//! Whether Monte Carlo may turn a cluster as a whole, where the fluid repeats.
//!
//! Springs may join a cluster across the faces of the cell, so what turns is the image of each member that its
//! springs end on. A move leaves out the members' energy with each other, so it is offered only while no member
//! can feel another's further images. A turn does not change that condition, which keeps the move symmetric.

use multiblob_forces::{Interactions, PairTerm, Points};
use multiblob_lie::Vec3;
use multiblob_rigid::Configuration;

/// How a single body or a cluster is turned.
pub enum Turning {
    /// It is only translated.
    Never,
    /// The members turn where they are.
    InPlace,
    /// The members' images turn, which lie at these vectors from them.
    AsImages(Vec<Vec3>),
}

impl Turning {
    /// The turning of `members`, which are in ascending order. `springs_of` has the springs that end on each body.
    pub fn of(
        members: &[usize],
        springs_of: &[Vec<usize>],
        interactions: &Interactions,
        x: &Configuration,
    ) -> Self {
        let boundaries = &interactions.boundaries;
        if let [body] = *members {
            // A single blob has only its three translations.
            return if x.bodies().shape(body).can_turn() { Self::InPlace } else { Self::Never };
        }
        // An induced moment does not turn with its body, so a turn would change the members' energy with each other.
        if !interactions.magnetism.dipoles.is_empty() {
            return Self::Never;
        }
        if !boundaries.has_images() {
            return Self::InPlace;
        }
        // Only the reach of the blobs is checked before a turn, and a tracking point may lie beyond it.
        let is_between_bodies = |term: &PairTerm| term.partners.points == Points::TrackingPoint;
        if interactions.pairs.iter().any(is_between_bodies) {
            return Self::Never;
        }
        // The moves are part of what a stored seed means, and chains in a whole box have no such move.
        if boundaries.box_size().is_some() {
            return Self::Never;
        }
        joined_images(members, springs_of, interactions, x).map_or(Self::Never, |images| {
            Self::AsImages(images.into_iter().map(|image| boundaries.image_shift(image)).collect())
        })
    }

    /// The vector from the member of this `index` to the image of it that turns.
    pub fn shift(&self, index: usize) -> Vec3 {
        match self {
            Self::Never | Self::InPlace => Vec3::ZERO,
            Self::AsImages(shifts) => shifts[index],
        }
    }

    /// The point that the `members` turn about: the mean of the centroids of the images that turn.
    pub fn pivot(&self, members: &[usize], x: &Configuration) -> Vec3 {
        let centroid =
            |(index, &body): (usize, &usize)| x.poses()[body].position + self.shift(index);
        members.iter().enumerate().map(centroid).sum::<Vec3>() / members.len() as f64
    }

    /// Whether the `members` may be turned from where they are in `x`.
    pub fn is_allowed(
        &self,
        members: &[usize],
        interactions: &Interactions,
        x: &Configuration,
    ) -> bool {
        let shifts = match self {
            Self::Never => return false,
            Self::InPlace => return true,
            Self::AsImages(shifts) => shifts,
        };
        let Some(range) = interactions.pair_range() else { return true };
        let pivot = self.pivot(members, x);
        let distances = members.iter().zip(shifts).flat_map(|(&body, &shift)| {
            x.positions_of(body).iter().map(move |&position| (position + shift - pivot).norm())
        });
        let diameter = 2.0 * distances.fold(0.0, f64::max);
        interactions.boundaries.shortest_period().is_none_or(|(_, side)| diameter + range <= side)
    }
}

/// The image of each member, such that the springs join these images. A cluster that winds round the cell has none.
fn joined_images(
    members: &[usize],
    springs_of: &[Vec<usize>],
    interactions: &Interactions,
    x: &Configuration,
) -> Option<Vec<[i32; 3]>> {
    let mut images: Vec<Option<[i32; 3]>> = vec![None; members.len()];
    images[0] = Some([0; 3]);
    let mut unvisited = vec![0];
    while let Some(index) = unvisited.pop() {
        let body = members[index];
        let own = images[index]?;
        let pulls = |&&spring: &&usize| interactions.springs[spring].stiffness > 0.0;
        for &spring in springs_of[body].iter().filter(pulls) {
            let [first, second] = interactions.springs[spring].bodies;
            // A spring ends on its image of the second body, as seen from the first.
            let other = if body == first { second } else { first };
            let step = if body == first { i32::checked_add } else { i32::checked_sub };
            let tied = x.spring_images()[spring];
            let image = [step(own[0], tied[0])?, step(own[1], tied[1])?, step(own[2], tied[2])?];
            let other_index = members.binary_search(&other).ok()?;
            match images[other_index].replace(image) {
                None => unvisited.push(other_index),
                Some(earlier) if earlier == image => {}
                Some(_) => return None,
            }
        }
    }
    images.into_iter().collect()
}
