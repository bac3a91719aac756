#![doc = include_str!("../README.md")]
#![warn(clippy::missing_errors_doc, clippy::missing_panics_doc)]

mod jacobian;
mod matrix;
mod pose;
mod quaternion;
mod vector;

pub use jacobian::{dexp, dexpinv};
pub use matrix::Mat3;
pub use pose::Pose;
pub use quaternion::UnitQuaternion;
pub use vector::Vec3;
