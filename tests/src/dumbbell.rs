//! A heavy dumbbell on a soft wall. It relaxes in about 0.3 τ_D, so a scheme's bias is cheap to resolve, and
//! its equilibrium is an integral over height and tilt.

use multiblob::Scenario;

use crate::{A, KT, scenario};

// In units of a and kT. Each blob rests at a height of about 2, where its mobility changes fast.
const HALF_LENGTH: f64 = 1.5;
const WEIGHT_PER_BLOB: f64 = 8.0;
const STRENGTH: f64 = 20.0;
const RANGE: f64 = 1.0;

/// The scenario, in the reference units. It has `[sample]`, and a `[run]` whose `dt` is to be overridden.
pub fn dumbbell(overrides: &[&str]) -> Scenario {
    let half = HALF_LENGTH * A;
    on_soft_wall(
        &format!(
            "[[bodies]]\nshape = [[-{half}, 0, 0], [{half}, 0, 0]]\nposes = [[0, 0, {}, 1, 0, 0, 0]]",
            3.0 * A
        ),
        overrides,
    )
}

/// Its two blobs as bodies, high up, and joined by a spring so stiff that their equilibrium is the same.
pub fn tethered_blobs() -> Scenario {
    let (length, height) = (2.0 * HALF_LENGTH * A, 60.0 * A);
    let tables = format!(
        "[[bodies]]\nshape = 'blob'\nposes = [[0, 0, {height}, 1, 0, 0, 0], [{length}, 0, {height}, 1, 0, 0, 0]]\n\
         [[forces]]\nkind = 'spring'\nbodies = [0, 1]\nstiffness = 1e7\nlength = {length}"
    );
    on_soft_wall(&tables, &[])
}

fn on_soft_wall(bodies: &str, overrides: &[&str]) -> Scenario {
    let tables = format!(
        "{bodies}\n\
         [[forces]]\nkind = 'gravity'\nper_blob = [0, 0, -{weight}]\n\
         [[forces]]\nkind = 'wall-soft'\nstrength = {strength}\nrange = {range}\n\
         [run]\ndt = 1\nsteps = 1\nequilibrate_sweeps = 500\n[sample]\nsweeps = 1",
        weight = WEIGHT_PER_BLOB * KT / A,
        strength = STRENGTH * KT,
        range = RANGE * A,
    );
    scenario("wall", &tables, overrides)
}

/// What is averaged: the height of the centre less 2, in units of a; its square; and the squared sine of the
/// axis's angle to the wall.
pub fn observe([_, _, z, w, x, y, k]: [f64; 7]) -> [f64; 3] {
    observables(z / A, 2.0 * (x * k - w * y))
}

/// The equilibrium mean and standard deviation of each of [`observe`], by the midpoint rule.
pub fn exact() -> [(f64, f64); 3] {
    let energy = |h: f64| {
        let depth = (1.0 - h) / RANGE;
        let repulsion = if depth > 0.0 { 1.0 + depth } else { depth.exp() };
        if h > 0.0 { WEIGHT_PER_BLOB * h + STRENGTH * repulsion } else { f64::INFINITY }
    };
    let (mut total, mut moments) = (0.0, [[0.0; 2]; 3]);
    for (i, j) in (0..800).flat_map(|i| (0..500).map(move |j| (i, j))) {
        let (z, sine) = (0.01 * (f64::from(i) + 0.5), 0.002 * (f64::from(j) + 0.5));
        let weight = (-energy(z + HALF_LENGTH * sine) - energy(z - HALF_LENGTH * sine)).exp();
        total += weight;
        for ([first, second], value) in moments.iter_mut().zip(observables(z, sine)) {
            *first += weight * value;
            *second += weight * value * value;
        }
    }
    moments
        .map(|[first, second]| (first / total, (second / total - (first / total).powi(2)).sqrt()))
}

/// The same as [`observe`], from the height in units of a and the sine of the tilt.
pub fn observables(height: f64, sine_of_tilt: f64) -> [f64; 3] {
    [height - 2.0, (height - 2.0).powi(2), sine_of_tilt.powi(2)]
}
