//! Where the bodies are, and the maps between bodies and blobs there: K, and P = K⁺ = (KᵀK)⁺ Kᵀ.

use std::ops::Range;
use std::sync::Arc;

use multiblob_lie::{Mat3, Pose, Vec3};
use rayon::prelude::*;

use crate::bodies::Bodies;
use crate::body_vector::BodyVector;
use crate::shape::Shape;

/// The configuration x: the pose of every body, with the blob positions that follow from it.
///
/// Lengths are in blob radii, and positions are not wrapped into a periodic box.
#[derive(Clone, Debug)]
pub struct Configuration {
    bodies: Arc<Bodies>,
    /// The position of each body's centroid, and the body's orientation.
    poses: Vec<Pose>,
    /// Each body's orientation as a matrix, from its own frame to the lab frame.
    rotations: Vec<Mat3>,
    /// For each blob, the vector from its body's centroid to its centre, in the lab frame.
    arms: Vec<Vec3>,
    /// The centre of each blob.
    positions: Vec<Vec3>,
    /// For each spring in a box, the periodic image of its second body that it is tied to, in periods along each axis.
    /// Poses alone do not tell, once a spring is longer than half the box.
    spring_images: Vec<[i32; 3]>,
}

impl Configuration {
    /// The bodies with their tracking points at `tracked`, one pose for each.
    pub fn new(bodies: Arc<Bodies>, tracked: &[Pose]) -> Self {
        assert_eq!(tracked.len(), bodies.count(), "one pose per body");
        let mut x = Self {
            poses: tracked.to_vec(),
            rotations: vec![Mat3::IDENTITY; bodies.count()],
            arms: vec![Vec3::ZERO; bodies.blob_count()],
            positions: vec![Vec3::ZERO; bodies.blob_count()],
            spring_images: Vec::new(),
            bodies,
        };
        for (body, &pose) in tracked.iter().enumerate() {
            x.set_pose(body, x.bodies.shape(body).centroid_pose(pose));
        }
        x
    }

    /// The bodies.
    #[inline]
    pub fn bodies(&self) -> &Bodies {
        &self.bodies
    }

    /// The poses of the centroids.
    pub fn poses(&self) -> &[Pose] {
        &self.poses
    }

    /// The blob centres.
    pub fn positions(&self) -> &[Vec3] {
        &self.positions
    }

    /// A body's blob centres.
    pub fn positions_of(&self, body: usize) -> &[Vec3] {
        &self.positions[self.bodies.blobs(body)]
    }

    /// The blob centres of each body in turn.
    pub fn positions_by_body(&self) -> impl Iterator<Item = &[Vec3]> {
        (0..self.bodies.count()).map(|body| self.positions_of(body))
    }

    /// The vectors from a body's centroid to its blob centres, in the lab frame.
    #[inline]
    pub fn arms_of(&self, body: usize) -> &[Vec3] {
        &self.arms[self.bodies.blobs(body)]
    }

    /// The vector from a body's centroid to its tracking point, in the lab frame.
    pub fn tracking_arm(&self, body: usize) -> Vec3 {
        self.rotations[body] * self.bodies.shape(body).tracking_point()
    }

    /// The pose of a body's tracking point.
    pub fn tracked_pose(&self, body: usize) -> Pose {
        Pose::new(self.poses[body].position + self.tracking_arm(body), self.poses[body].orientation)
    }

    /// For each spring, the periodic image of its second body that it is tied to. The list is empty if no axis repeats.
    #[inline]
    pub fn spring_images(&self) -> &[[i32; 3]] {
        &self.spring_images
    }

    /// Ties the springs to these images, which every displacement keeps.
    pub fn set_spring_images(&mut self, images: Vec<[i32; 3]>) {
        self.spring_images = images;
    }

    /// Puts a body's centroid at `pose`.
    pub fn set_pose(&mut self, body: usize, pose: Pose) {
        let blobs = self.bodies.blobs(body);
        let shape = self.bodies.shape(body);
        self.poses[body] = pose;
        self.rotations[body] =
            place_blobs(shape, pose, &mut self.arms[blobs.clone()], &mut self.positions[blobs]);
    }

    /// Sets this configuration to `from + factor × motion`. Each free body is translated by `factor` times its
    /// velocity, and turned by q ← exp(u) q, where u is `factor` times its angular velocity.
    pub fn displace(&mut self, from: &Self, factor: f64, motion: &[BodyVector]) {
        self.spring_images.clone_from(&from.spring_images);
        let moved = |shape: &Shape, body: usize| {
            let pose = from.poses[body];
            let BodyVector { linear, angular } = motion[body];
            // Even a motion of zero would normalise the quaternion, and might change its last bit.
            if shape.is_fixed() { pose } else { pose.moved(factor * linear, factor * angular) }
        };
        for (shape, members) in from.bodies.groups() {
            if let Some(per_task) = from.bodies.bodies_per_task(members.clone()) {
                self.set_poses_on_threads(shape, members, per_task, |body| moved(shape, body));
            } else {
                for body in members {
                    self.set_pose(body, moved(shape, body));
                }
            }
        }
    }

    /// Puts the centroid of each of the `members` of one group, which have this `shape`, at `pose_of` that body.
    fn set_poses_on_threads(
        &mut self,
        shape: &Shape,
        members: Range<usize>,
        bodies_per_task: usize,
        pose_of: impl Fn(usize) -> Pose + Sync,
    ) {
        let blobs = self.bodies.blobs_of_all(members.clone());
        let blobs_each = shape.arms().len();
        let by_body = (
            members.clone(),
            &mut self.poses[members.clone()],
            &mut self.rotations[members],
            self.arms[blobs.clone()].par_chunks_exact_mut(blobs_each),
            self.positions[blobs].par_chunks_exact_mut(blobs_each),
        );
        by_body.into_par_iter().with_min_len(bodies_per_task).for_each(
            |(body, pose, rotation, arms, positions)| {
                *pose = pose_of(body);
                *rotation = place_blobs(shape, *pose, arms, positions);
            },
        );
    }

    /// Subtracts each blob's active slip, turned into the lab frame, from its entry of `velocities`.
    pub fn subtract_slip(&self, velocities: &mut [Vec3]) {
        for (shape, copies) in self.bodies.groups().filter(|(shape, _)| !shape.slip().is_empty()) {
            for body in copies {
                let of_body = &mut velocities[self.bodies.blobs(body)];
                for (velocity, &slip) in of_body.iter_mut().zip(shape.slip()) {
                    *velocity -= self.rotations[body] * slip;
                }
            }
        }
    }

    /// K V: the velocity U + Ω × arm that the rigid `motions` give each blob.
    pub fn blob_velocities(&self, motions: &[BodyVector]) -> impl Iterator<Item = Vec3> {
        let of_body = |(body, &motion): (usize, &BodyVector)| {
            self.arms_of(body).iter().map(move |&arm| motion.velocity_at(arm))
        };
        motions.iter().enumerate().flat_map(of_body)
    }

    /// One body's part of Kᵀ λ: the total force on its blobs, and their torque about its centroid.
    /// `forces` has an entry for every blob of the system.
    #[inline]
    pub fn resultant(&self, body: usize, forces: &[Vec3]) -> BodyVector {
        let forces = &forces[self.bodies.blobs(body)];
        self.arms_of(body)
            .iter()
            .zip(forces)
            .map(|(&arm, &force)| BodyVector::force_at(arm, force))
            .sum()
    }

    /// One body's part of P v: the rigid motion that fits the velocities of its blobs best, by least squares.
    /// `velocities` has an entry for every blob of the system.
    pub fn nearest_motion(&self, body: usize, velocities: &[Vec3]) -> BodyVector {
        self.gram_inverse(body, self.resultant(body, velocities))
    }

    /// Overwrites `motions` with P v: for every body, the rigid motion that best fits the `velocities` of its blobs.
    pub fn project(&self, velocities: &[Vec3], motions: &mut [BodyVector]) {
        let fit = |(body, motion): (usize, &mut BodyVector)| {
            *motion = self.nearest_motion(body, velocities);
        };
        match self.bodies.bodies_per_task(0..motions.len()) {
            Some(per_task) => {
                motions.par_iter_mut().enumerate().with_min_len(per_task).for_each(fit)
            }
            None => motions.iter_mut().enumerate().for_each(fit),
        }
    }

    /// Overwrites `forces` with Pᵀ F = K (KᵀK)⁺ F: the blob forces of least norm that add up to the `loads`.
    pub fn distribute(&self, loads: &[BodyVector], forces: &mut [Vec3]) {
        let spread = |(body, forces): (usize, &mut [Vec3])| {
            let motion = self.gram_inverse(body, loads[body]);
            for (force, &arm) in forces.iter_mut().zip(self.arms_of(body)) {
                *force = motion.velocity_at(arm);
            }
        };
        for (shape, members) in self.bodies.groups() {
            let forces = &mut forces[self.bodies.blobs_of_all(members.clone())];
            let blobs_each = shape.arms().len();
            if let Some(per_task) = self.bodies.bodies_per_task(members.clone()) {
                let by_body = (members, forces.par_chunks_mut(blobs_each)).into_par_iter();
                by_body.with_min_len(per_task).for_each(spread);
            } else {
                members.zip(forces.chunks_mut(blobs_each)).for_each(spread);
            }
        }
    }

    /// One body's block of (KᵀK)⁺, times `vector`. It is zero for a fixed body.
    ///
    /// About the centroid, KᵀK does not couple translation and rotation. Its two blocks are the number of blobs
    /// times I, and the inertia tensor of blobs of unit mass.
    pub fn gram_inverse(&self, body: usize, vector: BodyVector) -> BodyVector {
        let shape = self.bodies.shape(body);
        let rotation = self.rotations[body];
        if shape.is_fixed() {
            return BodyVector::ZERO;
        }
        BodyVector {
            linear: vector.linear / shape.arms().len() as f64,
            angular: rotation * (shape.inverse_inertia() * (rotation.transpose() * vector.angular)),
        }
    }

    /// The matrix that turns a body's own frame into the lab frame.
    #[inline]
    pub fn rotation(&self, body: usize) -> Mat3 {
        self.rotations[body]
    }

    /// An orthonormal basis of the motions that move a body's blobs.
    #[inline]
    pub fn modes(&self, body: usize) -> impl Iterator<Item = BodyVector> {
        self.bodies.shape(body).modes(self.rotations[body])
    }

    /// The sum of a body's [`modes`](Self::modes), each times the next number from `weights`. It takes one number
    /// for each mode, and leaves the rest for the bodies that follow.
    #[inline]
    pub fn combine_modes(
        &self,
        body: usize,
        weights: &mut impl Iterator<Item = f64>,
    ) -> BodyVector {
        self.modes(body).zip(weights).map(|(mode, weight)| weight * mode).sum()
    }
}

/// Writes the `arms` and the `positions` of the blobs of a body whose centroid is at `pose`, and returns its rotation.
#[inline]
fn place_blobs(shape: &Shape, pose: Pose, arms: &mut [Vec3], positions: &mut [Vec3]) -> Mat3 {
    let rotation = pose.orientation.to_matrix();
    for ((arm, position), &own_arm) in arms.iter_mut().zip(positions).zip(shape.arms()) {
        *arm = rotation * own_arm;
        *position = pose.position + *arm;
    }
    rotation
}
