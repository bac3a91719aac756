//! The flow that the fluid would have without the bodies.
//!
//! The force density f₀ sin(ky) eₓ drives a flow of amplitude U₀ = f₀/k². Let c be the blob vector whose x
//! entries are 2 exp(−σ²k²/2) sin(k yᵢ)/(k² V). The flow at the blobs is (f₀V/2) c, and by reciprocity the
//! amplitude with the bodies is
//!
//! ```text
//! U = U₀ + ν cᵀλ + kT ∂·(P c)
//! ```
//!
//! Here V is the volume of the box, σ the width of a blob's envelope, and λ the forces of the blobs on the fluid.
//! The factor ν and the last term belong to the Brownian stress. Both are right for a solve at gDC's midpoint.

use std::f64::consts::TAU;

use multiblob_lie::Vec3;
use multiblob_rigid::Configuration;

use crate::divergence::{self, LocalFlow};

/// A background flow. The default is a fluid at rest.
#[derive(Clone, Copy, Debug, Default)]
pub struct Flow(FlowKind);

#[derive(Clone, Copy, Debug, Default)]
enum FlowKind {
    #[default]
    AtRest,
    /// The simple shear u = γ̇ z eₓ.
    Shear {
        /// The shear rate γ̇, in inverse time.
        rate: f64,
    },
    /// The flow u = U₀ sin(ky) eₓ.
    SinusoidalForce(SinusoidalForce),
}

/// The force density f₀ sin(ky) eₓ in a periodic box, described by the flow that it drives.
#[derive(Clone, Copy, Debug)]
struct SinusoidalForce {
    /// k = 2π/L_y, in inverse blob radii.
    wave_number: f64,
    /// The amplitude U₀ = f₀/k² of the flow without bodies, in blob radii per time.
    amplitude: f64,
    /// exp(−σ²k²/2): the flow averaged over a blob's envelope, divided by the flow at its centre.
    envelope_factor: f64,
    /// 2 exp(−σ²k²/2)/(k² V), in 1/(ηa): the change in U for a unit force along x on a blob at a crest of the wave.
    response: f64,
}

/// The flow U₀ sin(ky) eₓ that a sinusoidal force drives in the fluid alone.
#[derive(Clone, Copy, Debug)]
pub struct Wave {
    /// The amplitude U₀, in blob radii per unit of time.
    pub free_amplitude: f64,
    /// The wave number k, in inverse blob radii.
    pub wave_number: f64,
}

impl Flow {
    /// The flow that the force density f₀ sin(2πy/L_y) eₓ drives in a periodic box with the sides `size`.
    ///
    /// f₀ is `force_density`, and `envelope_width` is the width σ of a blob's Gaussian. Lengths are in blob radii.
    pub fn sinusoidal_force(force_density: f64, size: [f64; 3], envelope_width: f64) -> Self {
        let k = TAU / size[1];
        let volume: f64 = size.iter().product();
        let envelope_factor = (-0.5 * (envelope_width * k).powi(2)).exp();
        Self(FlowKind::SinusoidalForce(SinusoidalForce {
            wave_number: k,
            amplitude: force_density / (k * k),
            envelope_factor,
            response: 2.0 * envelope_factor / (k * k * volume),
        }))
    }

    /// The simple shear u = `rate` z eₓ, with the rate in inverse time.
    pub fn shear(rate: f64) -> Self {
        Self(FlowKind::Shear { rate })
    }

    /// Whether the fluid would move without the bodies.
    pub fn is_moving(self) -> bool {
        match self.0 {
            FlowKind::AtRest => false,
            FlowKind::Shear { rate } => rate != 0.0,
            FlowKind::SinusoidalForce(force) => force.amplitude != 0.0,
        }
    }

    /// Whether this is a simple shear with a rate that is not zero.
    pub fn is_shear(self) -> bool {
        match self.0 {
            FlowKind::Shear { rate } => rate != 0.0,
            FlowKind::AtRest | FlowKind::SinusoidalForce(_) => false,
        }
    }

    /// The velocity u of the flow at a point, in blob radii per time.
    pub fn at(self, point: Vec3) -> Vec3 {
        let speed = match self.0 {
            FlowKind::AtRest => 0.0,
            FlowKind::Shear { rate } => rate * point.z,
            FlowKind::SinusoidalForce(force) => {
                force.amplitude * (force.wave_number * point.y).sin()
            }
        };
        // Adding zero turns −0 into 0, so that a point where the flow vanishes shows no sign.
        (speed + 0.0) * Vec3::X
    }

    /// Under a sinusoidal force, the flow that it would drive without the bodies.
    pub fn wave(self) -> Option<Wave> {
        match self.0 {
            FlowKind::SinusoidalForce(force) => {
                Some(Wave { free_amplitude: force.amplitude, wave_number: force.wave_number })
            }
            FlowKind::AtRest | FlowKind::Shear { .. } => None,
        }
    }

    /// Adds the flow, averaged over each blob, to that blob's entry of `w`, and subtracts the blob's active slip.
    pub fn add_to(self, x: &Configuration, w: &mut [Vec3]) {
        x.subtract_slip(w);
        if !self.is_moving() {
            return;
        }
        let envelope_factor = match self.0 {
            // A linear flow is its own average over a blob.
            FlowKind::AtRest | FlowKind::Shear { .. } => 1.0,
            FlowKind::SinusoidalForce(force) => force.envelope_factor,
        };
        for (w, &position) in w.iter_mut().zip(x.positions()) {
            *w += envelope_factor * self.at(position);
        }
    }

    /// The amplitude U = U₀ + ν cᵀλ + kT ∂·(P c) of the flow with the bodies, in blob radii per time.
    ///
    /// `forces` are the blob forces λ of a solve at `x`. Without a sinusoidal force, the result is zero.
    pub fn amplitude(self, x: &Configuration, forces: &[Vec3], nu: f64, kt: f64) -> f64 {
        match self.0 {
            FlowKind::SinusoidalForce(force) => force.amplitude_with_bodies(x, forces, nu, kt),
            FlowKind::AtRest | FlowKind::Shear { .. } => 0.0,
        }
    }
}

impl SinusoidalForce {
    /// U = U₀ + ν cᵀλ + kT ∂·(P c), where c is `response` times u = sin(ky) eₓ at the blobs.
    fn amplitude_with_bodies(self, x: &Configuration, forces: &[Vec3], nu: f64, kt: f64) -> f64 {
        // uᵀλ
        let projected_force: f64 = forces
            .iter()
            .zip(x.positions())
            .map(|(force, position)| force.x * (self.wave_number * position.y).sin())
            .sum();
        // ∂·(P u)
        let divergence: f64 = (0..x.bodies().count()).map(|body| self.divergence(x, body)).sum();
        self.amplitude + self.response * (nu * projected_force + kt * divergence)
    }

    /// One body's ∂·(P u), for u = sin(ky) eₓ.
    fn divergence(self, x: &Configuration, body: usize) -> f64 {
        let flows = x.positions_of(body).iter().map(|position| {
            let (sine, cosine) = (self.wave_number * position.y).sin_cos();
            let along_y = self.wave_number * cosine * Vec3::X;
            LocalFlow { velocity: sine * Vec3::X, derivatives: [Vec3::ZERO, along_y, Vec3::ZERO] }
        });
        divergence::of_body(x, body, flows)
    }
}
