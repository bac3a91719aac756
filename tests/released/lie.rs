//! The released items of `multiblob-lie`, with its features `bytemuck` and `rand`.

use std::fmt::Debug;
use std::iter::Sum;
use std::ops::{Add, AddAssign, Div, Mul, Neg, Sub, SubAssign};

use multiblob_lie::{Mat3, Pose, UnitQuaternion, Vec3, dexp, dexpinv};

use crate::assertions::PlainData;

fn jacobians<U: Into<Vec3>>() {
    let _: fn(U) -> Mat3 = dexp;
    let _: fn(U) -> Mat3 = dexpinv;
}

implements!(Vec3: PlainData + Copy + Debug + Default + PartialEq + bytemuck::Pod + Sum);
implements!(Vec3: From<[f64; 3]> + AddAssign + SubAssign);
implements!(Vec3: Add<Output = Vec3> + Sub<Output = Vec3> + Neg<Output = Vec3>);
implements!(Vec3: Mul<f64, Output = Vec3> + Div<f64, Output = Vec3>);
implements!(f64: Mul<Vec3, Output = Vec3>);
implements!([f64; 3]: From<Vec3>);
fields!(Vec3 { x: f64, y: f64, z: f64 });

fn vector() {
    const _: [Vec3; 4] = [Vec3::ZERO, Vec3::X, Vec3::Y, Vec3::Z];
    // A literal needs every field, and a constant needs `const fn`.
    const _: Vec3 = Vec3 { x: 0.0, y: 0.0, z: 0.0 };
    const _: [f64; 3] = Vec3::new(0.0, 0.0, 0.0).to_array();
    // The layout is that of an array.
    const _: () = assert!(size_of::<Vec3>() == 24);
    const _: () =
        assert!(std::mem::offset_of!(Vec3, y) == 8 && std::mem::offset_of!(Vec3, z) == 16);
    let _: fn(f64, f64, f64) -> Vec3 = Vec3::new;
    let _: fn(Vec3) -> [f64; 3] = Vec3::to_array;
    let _: fn(Vec3, Vec3) -> f64 = Vec3::dot;
    let _: fn(Vec3, Vec3) -> Vec3 = Vec3::cross;
    let _: fn(Vec3) -> f64 = Vec3::norm_squared;
    let _: fn(Vec3) -> f64 = Vec3::norm;
    let _: fn(Vec3) -> bool = Vec3::is_finite;
}

implements!(Mat3: PlainData + Copy + Debug + Default + PartialEq);
implements!(Mat3: Add<Output = Mat3> + Sub<Output = Mat3>);
implements!(Mat3: Mul<Output = Mat3> + Mul<Vec3, Output = Vec3>);
implements!(f64: Mul<Mat3, Output = Mat3>);

fn matrix<U: Into<Vec3>>() {
    const _: [Mat3; 2] = [Mat3::ZERO, Mat3::IDENTITY];
    let _: fn([U; 3]) -> Mat3 = Mat3::from_rows;
    let _: fn(Mat3) -> [[f64; 3]; 3] = Mat3::to_rows;
    let _: fn(Vec3) -> Mat3 = Mat3::skew;
    let _: fn(Vec3, Vec3) -> Mat3 = Mat3::outer;
    let _: fn(Mat3) -> Mat3 = Mat3::transpose;
    let _: fn(Mat3) -> f64 = Mat3::trace;
}

implements!(UnitQuaternion: PlainData + Copy + Debug + Default + PartialEq);
implements!(UnitQuaternion: Mul<Output = UnitQuaternion>);

fn quaternion<U: Into<Vec3>, R: rand::Rng + ?Sized>() {
    const _: UnitQuaternion = UnitQuaternion::IDENTITY;
    let _: fn([f64; 4]) -> Option<UnitQuaternion> = UnitQuaternion::new;
    let _: fn(UnitQuaternion) -> [f64; 4] = UnitQuaternion::to_array;
    let _: fn(U) -> UnitQuaternion = UnitQuaternion::exp;
    let _: fn(UnitQuaternion) -> Vec3 = UnitQuaternion::log;
    let _: fn(UnitQuaternion, U) -> UnitQuaternion = UnitQuaternion::turned;
    let _: fn(UnitQuaternion) -> UnitQuaternion = UnitQuaternion::inverse;
    let _: fn(UnitQuaternion, U) -> Vec3 = UnitQuaternion::rotate;
    let _: fn(UnitQuaternion) -> Mat3 = UnitQuaternion::to_matrix;
    let _: fn(Mat3) -> Option<UnitQuaternion> = UnitQuaternion::from_matrix;
    let _: fn(UnitQuaternion) -> [[f64; 3]; 4] = UnitQuaternion::psi;
    let _: fn(&mut R) -> UnitQuaternion = UnitQuaternion::random::<R>;
}

implements!(Pose: PlainData + Copy + Debug + Default + PartialEq + Mul<Output = Pose>);
fields!(Pose { position: Vec3, orientation: UnitQuaternion });

fn pose<U: Into<Vec3>, V: Into<Vec3>>() {
    // A literal needs every field.
    const _: Pose = Pose { position: Vec3::ZERO, orientation: UnitQuaternion::IDENTITY };
    let _: fn(U, UnitQuaternion) -> Pose = Pose::new;
    let _: fn([f64; 7]) -> Option<Pose> = Pose::from_array;
    let _: fn(Pose) -> [f64; 7] = Pose::to_array;
    let _: fn(Pose, U) -> Vec3 = Pose::transform;
    let _: fn(Pose, U, V) -> Pose = Pose::moved;
    let _: fn(Pose) -> Pose = Pose::inverse;
}
