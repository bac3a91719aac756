//! A heavy dumbbell on a soft wall. It relaxes in about 0.3 τ_D, so a scheme's bias is cheap to resolve, and
//! its equilibrium is an integral over height and tilt.

use multiblob::Scenario;

use crate::scenarios::scenario;
use crate::units::{A, KT};

/// Half the distance between the two blobs, in a.
const HALF_LENGTH: f64 = 1.5;
/// The weight of a blob, in kT/a. It presses each blob down to a height of about 2 a, where its mobility changes fast.
const WEIGHT_PER_BLOB: f64 = 8.0;
/// The energy of the wall's repulsion for a blob that touches it, in kT.
const STRENGTH: f64 = 20.0;
/// The decay length of the wall's repulsion, in a.
const RANGE: f64 = 1.0;

/// The dumbbell's scenario, in the reference units. It has `[sample]`, and a `[run]` whose `dt` is to be overridden.
pub fn dumbbell(overrides: &[&str]) -> Scenario {
    let half = HALF_LENGTH * A;
    on_soft_wall(
        &format!(
            "[[bodies]]\nshape = [[-{half}, 0, 0], [{half}, 0, 0]]\n\
             poses = [[0, 0, {}, 1, 0, 0, 0]]",
            3.0 * A
        ),
        overrides,
    )
}

/// The dumbbell's two blobs as separate bodies, which start high up. They are joined by a spring so stiff that they
/// have the dumbbell's equilibrium.
pub fn tethered_blobs() -> Scenario {
    let length = 2.0 * HALF_LENGTH * A;
    let height = 60.0 * A;
    let tables = format!(
        "[[bodies]]\nshape = 'blob'\n\
         poses = [[0, 0, {height}, 1, 0, 0, 0], [{length}, 0, {height}, 1, 0, 0, 0]]\n\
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

/// The three [`observables`] of a pose in the reference units.
pub fn observe([_, _, z, q0, q1, q2, q3]: [f64; 7]) -> [f64; 3] {
    // The sine is the z component of the body's x axis.
    observables(z / A, 2.0 * (q1 * q3 - q0 * q2))
}

/// The first two moments of an observable in equilibrium.
#[derive(Clone, Copy, Debug)]
pub struct Moments {
    /// The mean.
    pub mean: f64,
    /// The standard deviation.
    pub standard_deviation: f64,
}

/// The moments of the three [`observables`], by the midpoint rule over the height and the sine of the tilt.
pub fn exact() -> [Moments; 3] {
    // The energy of one blob at the height h.
    let energy = |h: f64| {
        let depth = (1.0 - h) / RANGE;
        let repulsion = if depth > 0.0 { 1.0 + depth } else { depth.exp() };
        if h > 0.0 { WEIGHT_PER_BLOB * h + STRENGTH * repulsion } else { f64::INFINITY }
    };
    let mut total = 0.0;
    let mut moments = [[0.0; 2]; 3];
    for (i, j) in (0..800).flat_map(|i| (0..500).map(move |j| (i, j))) {
        let z = 0.01 * (f64::from(i) + 0.5);
        let sine = 0.002 * (f64::from(j) + 0.5);
        let weight = (-energy(z + HALF_LENGTH * sine) - energy(z - HALF_LENGTH * sine)).exp();
        total += weight;
        for ([first, second], value) in moments.iter_mut().zip(observables(z, sine)) {
            *first += weight * value;
            *second += weight * value * value;
        }
    }
    moments.map(|[first, second]| {
        let mean = first / total;
        Moments { mean, standard_deviation: (second / total - mean.powi(2)).sqrt() }
    })
}

/// The three quantities that are averaged: h − 2, (h − 2)² and sin²θ. h is the height of the centre in units of a,
/// and θ is the angle between the dumbbell and the wall.
pub fn observables(height: f64, sine_of_tilt: f64) -> [f64; 3] {
    [height - 2.0, (height - 2.0).powi(2), sine_of_tilt.powi(2)]
}
