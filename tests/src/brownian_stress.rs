//! The Brownian stress, seen as the mean amplitude that thermal motion adds to a sinusoidal flow.

use multiblob_analysis::{Estimate, Mean};
use multiblob_integrators::{Flow, SchemeKind};
use multiblob_lie::Vec3;
use multiblob_mobility::Key;
use multiblob_rigid::{BodyVector, Configuration};

use crate::rig::{DIFFERENCE_STEP, Method, Rig};
use crate::sharp::DT;
use crate::units::{A, ETA, KT};

/// The reference force density f₀ = 1.5, in a rig's units, where a = 1.
const FORCE_DENSITY: f64 = 1.5 * A * A * A * A;

/// The amplitude that a scheme adds: its mean amplitude over pairs of steps with the noises W and −W, less the
/// amplitude without noise. It is in the reference units.
pub fn sampled(rig: &Rig, kind: SchemeKind, pairs: u64) -> Estimate {
    let x = &rig.x;
    let flow = flow(rig);
    let mut system = rig.system(Method::Iterative(1e-3)).with_flow(flow);
    let mut scheme = kind.build(&system, x);
    let mut velocity = vec![BodyVector::ZERO; x.bodies().count()];
    let without_noise = flow.amplitude(x, &free_in_flow(rig, x).blob_forces, 1.0, 0.0);
    let pair = |pair| {
        let key = Key::new(1, 0).at_step(pair);
        let [plus, minus] = [key, key.mirrored()].map(|key| {
            let outcome = scheme.step(&mut system, x, DT, key, &mut velocity);
            outcome.expect("so short a step is good").flow_amplitude
        });
        in_reference_units(0.5 * (plus + minus) - without_noise)
    };
    (0..pairs).map(pair).collect::<Mean>().estimate()
}

/// The exact added amplitude, in the reference units.
///
/// By reciprocity it is kT ∂·V / (f₀/2 × the box's volume), where V is the velocity of the free bodies in the flow.
/// The divergence is taken by central differences.
pub fn by_differences(rig: &Rig) -> f64 {
    let mut divergence = 0.0;
    for coordinate in 0..6 * rig.x.bodies().count() {
        for side in [1.0, -1.0] {
            let displaced = rig.displaced(coordinate, side * DIFFERENCE_STEP);
            let velocity = free_in_flow(rig, &displaced).velocities[coordinate / 6];
            let component = velocity.dot(BodyVector::unit(coordinate % 6));
            divergence += side * component / (2.0 * DIFFERENCE_STEP);
        }
    }
    in_reference_units(KT * divergence / (0.5 * FORCE_DENSITY * size(rig).iter().product::<f64>()))
}

/// The term of the added amplitude that is proportional to kT and depends on the poses alone, in the reference units.
/// A plain average of the flow at the midpoint would omit it, so it serves for a control.
pub fn local_term(rig: &Rig) -> f64 {
    let no_forces = vec![Vec3::ZERO; rig.x.positions().len()];
    let [warm, cold] = [KT, 0.0].map(|kt| flow(rig).amplitude(&rig.x, &no_forces, 1.0, kt));
    in_reference_units(warm - cold)
}

/// The motion of bodies on which no force or torque acts.
struct FreeMotion {
    /// The constraint force λ on each blob.
    blob_forces: Vec<Vec3>,
    /// The velocity and the spin V of each body.
    velocities: Vec<BodyVector>,
}

/// Solves for free bodies in the sinusoidal flow, at an `x` near the rig's own.
fn free_in_flow(rig: &Rig, x: &Configuration) -> FreeMotion {
    // The solve turns the flow at the blobs into λ, and the loads on the bodies into V.
    let mut blobs = vec![Vec3::ZERO; x.positions().len()];
    let mut bodies = vec![BodyVector::ZERO; x.bodies().count()];
    flow(rig).add_to(x, &mut blobs);
    rig.solve_near(x, &mut blobs, &mut bodies);
    FreeMotion { blob_forces: blobs, velocities: bodies }
}

fn flow(rig: &Rig) -> Flow {
    Flow::sinusoidal_force(FORCE_DENSITY, size(rig), multiblob_fcm::SIGMA)
}

fn size(rig: &Rig) -> [f64; 3] {
    rig.domain.box_size().expect("the rig is a periodic box")
}

/// Converts a speed. A rig has a = η = 1 and the reference unit of energy, so its unit of speed is 1/(ηa²).
fn in_reference_units(speed: f64) -> f64 {
    speed / (ETA * A * A)
}
