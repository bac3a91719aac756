//! Propagates a spacecraft's attitude from its angular velocity during coning, the standard hard
//! case of inertial navigation, with the fourth-order Runge-Kutta-Munthe-Kaas method.
#![allow(clippy::print_stdout, reason = "an example shows its result")]

use multiblob_lie::{UnitQuaternion, Vec3, dexpinv};

const CONE_RATE: Vec3 = Vec3::new(0.0, 0.0, 3.0);
const SPIN_RATE: Vec3 = Vec3::new(1.5, 0.0, -2.0);

fn exact_attitude(time: f64) -> UnitQuaternion {
    UnitQuaternion::exp(time * CONE_RATE) * UnitQuaternion::exp(time * SPIN_RATE)
}

fn angular_velocity(time: f64) -> Vec3 {
    CONE_RATE + UnitQuaternion::exp(time * CONE_RATE).rotate(SPIN_RATE)
}

fn step(attitude: UnitQuaternion, time: f64, dt: f64) -> UnitQuaternion {
    let slope = |u: Vec3, fraction: f64| dt * (dexpinv(u) * angular_velocity(time + fraction * dt));
    let k1 = slope(Vec3::ZERO, 0.0);
    let k2 = slope(0.5 * k1, 0.5);
    let k3 = slope(0.5 * k2, 0.5);
    let k4 = slope(k3, 1.0);
    attitude.turned((k1 + 2.0 * (k2 + k3) + k4) / 6.0)
}

fn main() {
    let duration = 10.0;
    println!("steps  error in radians");
    for steps in [100, 200, 400, 800] {
        let dt = duration / f64::from(steps);
        let end = (0..steps).fold(exact_attitude(0.0), |q, n| step(q, f64::from(n) * dt, dt));
        println!("{steps:5}  {:.2e}", (end * exact_attitude(duration).inverse()).log().norm());
    }
}
