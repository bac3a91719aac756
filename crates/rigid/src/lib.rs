//! Rigid bodies made of blobs: their shapes, where they are, and how they can move.
//!
//! K gives the velocities of the blobs from the rigid motions V of the bodies, and Kᵀ gives the loads on the bodies
//! from the forces λ on the blobs. P = K⁺ finds the rigid motion that is nearest to any velocities of the blobs.
//! Motions and loads refer to each body's centroid. Lengths are in blob radii.

mod bodies;
mod body_vector;
mod built_in;
mod configuration;
mod shape;

pub use bodies::Bodies;
pub use body_vector::BodyVector;
pub use built_in::BuiltInShape;
pub use configuration::Configuration;
pub use shape::{BLOB_DIAMETER, BLOB_RADIUS, COINCIDENT, Shape, ShapeError};
