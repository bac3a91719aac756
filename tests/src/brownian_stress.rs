//! The amplitude that thermal motion adds to a sinusoidal flow, in the mean.

use multiblob_analysis::{Estimate, Mean};
use multiblob_integrators::{Flow, SchemeKind};
use multiblob_lie::Vec3;
use multiblob_mobility::Key;
use multiblob_rigid::{BodyVector, Configuration};

use crate::rig::{Method, Rig};
use crate::sharp::DT;
use crate::{A, ETA, KT};

const FORCE_DENSITY: f64 = 1.5 * A * A * A * A;

/// A scheme's mean amplitude over pairs (W, −W), less the amplitude without noise. It is in the reference
/// units, in which the force density is 1.5.
pub fn sampled(rig: &Rig, kind: SchemeKind, pairs: u64) -> Estimate {
    let (x, flow) = (&rig.x, flow(rig));
    let mut system = rig.system(Method::Iterative(1e-3)).with_flow(flow);
    let mut scheme = kind.build(&system, x);
    let mut velocity = vec![BodyVector::ZERO; x.bodies().count()];
    let without_noise = flow.amplitude(x, &blob_forces(rig, x, flow, &mut velocity), 1.0, 0.0);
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

/// The exact mean. By reciprocity it is kT ∂·V, where V is the bodies' velocity in the flow, over f₀/2 times
/// the volume.
pub fn by_differences(rig: &Rig) -> f64 {
    let (bodies, step) = (rig.x.bodies().count(), 1e-4);
    let (mut divergence, mut displaced) = (0.0, rig.x.clone());
    for (coordinate, side) in
        (0..6 * bodies).flat_map(|coordinate| [(coordinate, 1.0), (coordinate, -1.0)])
    {
        let (mut motion, unit) = (vec![BodyVector::ZERO; bodies], BodyVector::unit(coordinate % 6));
        motion[coordinate / 6] = unit;
        displaced.displace(&rig.x, side * step, &motion);
        blob_forces(rig, &displaced, flow(rig), &mut motion);
        divergence += side * motion[coordinate / 6].dot(unit) / (2.0 * step);
    }
    in_reference_units(KT * divergence / (0.5 * FORCE_DENSITY * size(rig).iter().product::<f64>()))
}

/// The part of the amplitude that a plain average of the midpoint flow would omit, beside ν.
pub fn local_term(rig: &Rig) -> f64 {
    let none = vec![Vec3::ZERO; rig.x.positions().len()];
    let [warm, cold] = [KT, 0.0].map(|kt| flow(rig).amplitude(&rig.x, &none, 1.0, kt));
    in_reference_units(warm - cold)
}

/// λ of free bodies in the flow. Their velocities are left in `motions`.
fn blob_forces(rig: &Rig, x: &Configuration, flow: Flow, motions: &mut [BodyVector]) -> Vec<Vec3> {
    let mut blobs = vec![Vec3::ZERO; x.positions().len()];
    flow.add_to(x, &mut blobs);
    motions.fill(BodyVector::ZERO);
    rig.solve_near(x, &mut blobs, motions);
    blobs
}

fn flow(rig: &Rig) -> Flow {
    Flow::sinusoidal_force(FORCE_DENSITY, size(rig), multiblob_fcm::SIGMA)
}

fn size(rig: &Rig) -> [f64; 3] {
    rig.domain.box_size().expect("the rig is a periodic box")
}

/// A rig has the reference unit of energy, so its unit of speed is 1/(ηa²).
fn in_reference_units(speed: f64) -> f64 {
    speed / (ETA * A * A)
}
