//! Where the bodies are, and the maps between bodies and blobs there: K, and P = K⁺ = (KᵀK)⁺ Kᵀ.

use std::sync::Arc;

use multiblob_lie::{Mat3, Pose, Vec3};

use crate::{Bodies, BodyVector};

/// The pose of every body, with the blob positions that follow from it.
#[derive(Clone, Debug)]
pub struct Configuration {
    bodies: Arc<Bodies>,
    /// Of the centroids.
    poses: Vec<Pose>,
    rotations: Vec<Mat3>,
    /// From each blob's centroid to the blob, in the lab frame.
    arms: Vec<Vec3>,
    positions: Vec<Vec3>,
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

    /// A body's blob centres, from its centroid.
    #[inline]
    pub fn arms_of(&self, body: usize) -> &[Vec3] {
        &self.arms[self.bodies.blobs(body)]
    }

    /// A body's tracking point, from its centroid.
    pub fn tracking_arm(&self, body: usize) -> Vec3 {
        self.rotations[body] * self.bodies.shape(body).tracking_point()
    }

    /// The pose of a body's tracking point.
    pub fn tracked_pose(&self, body: usize) -> Pose {
        Pose::new(self.poses[body].position + self.tracking_arm(body), self.poses[body].orientation)
    }

    /// Puts a body's centroid at `pose`.
    pub fn set_pose(&mut self, body: usize, pose: Pose) {
        let rotation = pose.orientation.to_matrix();
        (self.poses[body], self.rotations[body]) = (pose, rotation);
        for (blob, &arm) in self.bodies.blobs(body).zip(self.bodies.shape(body).arms()) {
            self.arms[blob] = rotation * arm;
            self.positions[blob] = pose.position + self.arms[blob];
        }
    }

    /// Becomes `from + factor × motion`: each free body translated, and turned by q ← exp(u) q.
    pub fn displace(&mut self, from: &Self, factor: f64, motion: &[BodyVector]) {
        for (body, (pose, motion)) in from.poses.iter().zip(motion).enumerate() {
            // Even a motion of zero would normalise the quaternion, and might change its last bit.
            if self.bodies.shape(body).is_fixed() {
                self.set_pose(body, *pose);
            } else {
                self.set_pose(body, pose.moved(factor * motion.linear, factor * motion.angular));
            }
        }
    }

    /// Takes each blob's active slip off `velocities`.
    pub fn subtract_slip(&self, velocities: &mut [Vec3]) {
        for (shape, copies) in self.bodies.groups().filter(|(shape, _)| !shape.slip().is_empty()) {
            for body in copies {
                for (velocity, &slip) in
                    velocities[self.bodies.blobs(body)].iter_mut().zip(shape.slip())
                {
                    *velocity -= self.rotations[body] * slip;
                }
            }
        }
    }

    /// K V: the blob velocities of rigid motions.
    pub fn blob_velocities(&self, motions: &[BodyVector]) -> impl Iterator<Item = Vec3> {
        let of_body = |(body, &motion): (usize, &BodyVector)| {
            self.arms_of(body).iter().map(move |&arm| motion.velocity_at(arm))
        };
        motions.iter().enumerate().flat_map(of_body)
    }

    /// One body's part of Kᵀ λ: the load of the forces on its blobs.
    #[inline]
    pub fn resultant(&self, body: usize, forces: &[Vec3]) -> BodyVector {
        let forces = &forces[self.bodies.blobs(body)];
        self.arms_of(body)
            .iter()
            .zip(forces)
            .map(|(&arm, &force)| BodyVector::force_at(arm, force))
            .sum()
    }

    /// One body's part of P v: the rigid motion nearest to the velocities of its blobs.
    pub fn nearest_motion(&self, body: usize, velocities: &[Vec3]) -> BodyVector {
        self.gram_inverse(body, self.resultant(body, velocities))
    }

    /// P v, for all bodies.
    pub fn project(&self, velocities: &[Vec3], motions: &mut [BodyVector]) {
        for (body, motion) in motions.iter_mut().enumerate() {
            *motion = self.nearest_motion(body, velocities);
        }
    }

    /// Pᵀ F: the least forces on the blobs that add up to the loads.
    pub fn distribute(&self, loads: &[BodyVector], forces: &mut [Vec3]) {
        for (body, &load) in loads.iter().enumerate() {
            let field = self.gram_inverse(body, load);
            for blob in self.bodies.blobs(body) {
                forces[blob] = field.velocity_at(self.arms[blob]);
            }
        }
    }

    /// (KᵀK)⁺ for one body. About the centroid, it does not couple translation and rotation.
    pub fn gram_inverse(&self, body: usize, vector: BodyVector) -> BodyVector {
        let (shape, rotation) = (self.bodies.shape(body), self.rotations[body]);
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

    /// The combination of a body's modes with the next weights.
    #[inline]
    pub fn combine_modes(
        &self,
        body: usize,
        weights: &mut impl Iterator<Item = f64>,
    ) -> BodyVector {
        self.modes(body).zip(weights).map(|(mode, weight)| weight * mode).sum()
    }
}
