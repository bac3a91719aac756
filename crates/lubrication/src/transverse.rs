//! Translation along x and rotation about y, across the line of centres.
//!
//! This follows Dean and O'Neill (1963) and O'Neill (1964) for a wall, and O'Neill and Majumdar
//! (1970) for two spheres. The flow is written with four functions Q, U, V and W:
//!
//! ```text
//! p   = Q cos φ / c                   Q = √Δ sin θ  Σ Q_n(ξ) P_n′(cos θ)
//! u_ρ = ½ (ρQ/c + V + U) cos φ        U = √Δ        Σ U_n(ξ) P_n(cos θ)
//! u_φ = ½ (V − U) sin φ               V = √Δ sin²θ  Σ V_n(ξ) P_n″(cos θ)
//! u_z = ½ (zQ/c + 2W) cos φ           W = √Δ sin θ  Σ W_n(ξ) P_n′(cos θ)
//! ```
//!
//! The momentum equation holds if each coefficient is a sum of exp(±(n + ½)ξ). The part that grows
//! towards a surface is the flow that this surface sends out.
//!
//! On a surface, no slip gives all four functions from the rigid motion and from one unknown,
//! `S = Q/2Δ = √Δ sin θ Σ S_n P_n′`. That the flow from each surface has no divergence then ties
//! together three consecutive degrees of S on both surfaces, which is a block-tridiagonal system.

use std::array::from_fn;
use std::f64::consts::{PI, SQRT_2};

use crate::bispherical::{Bispherical, Surface};
use crate::tridiagonal::{self, Block, Row};

/// The count of unit motions. Sphere j slides in motion 2j, and turns in motion 2j + 1.
const MOTIONS: usize = 4;

/// The loads on sphere i from a unit motion of sphere j, at `[i][j]`. A wall's entries are zero.
#[derive(Default)]
pub struct Transverse {
    /// The force along x, from a velocity along x.
    pub drag: [[f64; 2]; 2],
    /// The torque about y, from a velocity along x.
    pub coupling: [[f64; 2]; 2],
    /// The torque about y, from a rotation about y.
    pub torque: [[f64; 2]; 2],
}

/// Solves for the flow of every unit motion, and finds the loads.
pub fn resistance(frame: &Bispherical) -> Transverse {
    let last = frame.last_degree();
    let mut window = [0, 0, 1].map(|n| Degree::new(frame, n));
    let rows = (1..=last).map(|n| {
        window.rotate_left(1);
        window[2] = Degree::new(frame, n + 1);
        continuity(frame, n, &window)
    });
    loads(frame, &tridiagonal::solve(rows))
}

/// The coefficients Q_n, U_n, V_n and W_n of one degree, or weights for them.
#[derive(Clone, Copy, Default)]
struct Coefficients {
    q: f64,
    u: f64,
    v: f64,
    w: f64,
}

impl Coefficients {
    fn dot(self, other: Self) -> f64 {
        self.q * other.q + self.u * other.u + self.v * other.v + self.w * other.w
    }
}

/// What no slip demands of the coefficients of degree n, on each of the two surfaces.
struct Degree {
    /// The coefficients for a unit of S_{n−1}, of S_n and of S_{n+1}.
    per_unknown: [[Coefficients; 3]; 2],
    /// The coefficients for a unit of sliding and of turning. They are zero on a wall.
    per_motion: [[Coefficients; 2]; 2],
    /// The factor exp(−(n + ½)|ξ|), by which the part from a surface decays on its way to infinity.
    decay: [f64; 2],
    /// The share of the value on surface j in the part from surface i, at `[i][j]`.
    shares: [[f64; 2]; 2],
}

impl Degree {
    fn new(frame: &Bispherical, degree: usize) -> Self {
        let n = degree as f64;
        let decay = frame.surfaces.map(|surface| (-(n + 0.5) * surface.xi).exp());
        let mut per_motion = [[Coefficients::default(); 2]; 2];
        for j in 0..frame.spheres {
            per_motion[j] = rigid_motions(frame.focus, frame.surfaces[j], n, decay[j]);
        }
        let own = -1.0 / (-(2.0 * n + 1.0) * frame.width()).exp_m1();
        let other = -own * decay[0] * decay[1];
        Self {
            per_unknown: frame.surfaces.map(|surface| unknown_terms(surface, n)),
            per_motion,
            decay,
            shares: [[own, other], [other, own]],
        }
    }
}

/// Degree n of `Q = 2ΔS`, `U = V = −S sin θ` and `W = −S sinh ξ`, for S_{n−1}, S_n and S_{n+1}.
fn unknown_terms(surface: Surface, n: f64) -> [Coefficients; 3] {
    let below = 1.0 / (2.0 * n - 1.0);
    let above = 1.0 / (2.0 * n + 3.0);
    let lower = (n - 1.0) * below;
    let upper = (n + 2.0) * above;
    [
        Coefficients { q: -2.0 * lower, u: n * lower, v: -below, w: 0.0 },
        Coefficients { q: 2.0 * surface.cosh, u: 0.0, v: 0.0, w: -surface.sinh },
        Coefficients { q: -2.0 * upper, u: -(n + 1.0) * upper, v: above, w: 0.0 },
    ]
}

/// Degree n of sliding, `U = 2`, and of turning about the centre z₀, `U = 2(z − z₀)` and `W = −ρ`.
fn rigid_motions(focus: f64, sphere: Surface, n: f64, decay: f64) -> [Coefficients; 2] {
    let size = 2.0 * SQRT_2 * decay;
    let arm = focus * (sphere.side * (2.0 * n + 1.0) - sphere.cosh / sphere.sinh);
    [
        Coefficients { q: 0.0, u: size, v: 0.0, w: 0.0 },
        Coefficients { q: 0.0, u: size * arm, v: 0.0, w: -size * focus },
    ]
}

/// The weights of the degrees n − 1, n and n + 1 in degree n of the divergence of a flow that varies
/// as exp(side (n + ½) ξ).
fn divergence_weights(n: f64, side: f64) -> [Coefficients; 3] {
    let below = n - 1.0;
    let above = n + 2.0;
    [
        Coefficients { q: -below, u: -1.0, v: below * (n - 2.0), w: -2.0 * side * below },
        Coefficients { q: 5.0, u: 2.0, v: -2.0 * below * above, w: side * (4.0 * n + 2.0) },
        Coefficients { q: above, u: -1.0, v: above * (n + 3.0), w: -2.0 * side * above },
    ]
}

/// The two equations that degree n of the divergence is zero, for the flow from each surface.
/// `window` holds the degrees n − 1, n and n + 1.
fn continuity(frame: &Bispherical, n: usize, window: &[Degree; 3]) -> Row<MOTIONS> {
    // The blocks of S_{n−2} to S_{n+2}. The terms of the outer two cancel.
    let mut blocks = [[[0.0; 2]; 2]; 5];
    let mut right = [[0.0; MOTIONS]; 2];
    for (i, source) in frame.surfaces.iter().enumerate() {
        let weights = divergence_weights(n as f64, source.side);
        // Each equation is divided by the decay of degree n, which could underflow.
        let growth = source.cosh + source.sinh.abs();
        let relative_decay = [growth, 1.0, 1.0 / growth];
        for (k, degree) in window.iter().enumerate() {
            for j in 0..2 {
                let share = relative_decay[k] * degree.shares[i][j];
                for (m, &term) in degree.per_unknown[j].iter().enumerate() {
                    blocks[k + m][i][j] += share * weights[k].dot(term);
                }
                for (m, &term) in degree.per_motion[j].iter().enumerate() {
                    right[i][2 * j + m] -= share * weights[k].dot(term);
                }
            }
        }
    }
    Row { blocks: [blocks[1], blocks[2], blocks[3]], right }
}

/// The loads, from `unknowns` that hold S_1, S_2 and so on for each surface and motion.
///
/// Far away, the flow from a sphere is that of its force and of its torque about the origin:
///
/// ```text
/// F = 4√2 π c Σ U_n(0)        T = −8√2 π c² Σ n(n + 1) W_n(0)
/// ```
fn loads(frame: &Bispherical, unknowns: &[Block<MOTIONS>]) -> Transverse {
    let force_scale = 4.0 * SQRT_2 * PI * frame.focus;
    let mut forces = [[0.0; MOTIONS]; 2];
    let mut torques = [[0.0; MOTIONS]; 2];
    for n in 0..unknowns.len() {
        let degree = Degree::new(frame, n);
        let nearby: [Block<MOTIONS>; 3] =
            from_fn(|m| (n + m).checked_sub(2).map_or_else(Block::default, |row| unknowns[row]));
        let torque_scale = -2.0 * frame.focus * force_scale * n as f64 * (n + 1) as f64;
        for j in 0..2 {
            for motion in 0..MOTIONS {
                let moves = motion / 2 == j;
                let rigid =
                    if moves { degree.per_motion[j][motion % 2] } else { Default::default() };
                let mut u = rigid.u;
                let mut w = rigid.w;
                for (term, unknown) in degree.per_unknown[j].iter().zip(&nearby) {
                    u += term.u * unknown[j][motion];
                    w += term.w * unknown[j][motion];
                }
                for i in 0..2 {
                    let share = degree.decay[i] * degree.shares[i][j];
                    forces[i][motion] += force_scale * share * u;
                    torques[i][motion] += torque_scale * share * w;
                }
            }
        }
    }
    about_centres(frame, forces, torques)
}

/// Moves each torque from the origin to the centre of its sphere, and sorts the loads by motion.
fn about_centres(
    frame: &Bispherical,
    forces: Block<MOTIONS>,
    torques: Block<MOTIONS>,
) -> Transverse {
    let mut loads = Transverse::default();
    for (i, sphere) in frame.surfaces[..frame.spheres].iter().enumerate() {
        let centre = frame.focus * sphere.cosh / sphere.sinh;
        for j in 0..frame.spheres {
            let (sliding, turning) = (2 * j, 2 * j + 1);
            loads.drag[i][j] = forces[i][sliding];
            loads.coupling[i][j] = torques[i][sliding] - centre * forces[i][sliding];
            loads.torque[i][j] = torques[i][turning] - centre * forces[i][turning];
        }
    }
    loads
}
