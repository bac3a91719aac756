//! The sharp test of a scheme. From a fixed x and with a small Δt, the mean of Δx/Δt must be kT ∂·N
//! and the covariance of Δx must be 2kT Δt N. Pairs of steps with the noises W and −W cancel the leading noise
//! in the mean, so this needs about a thousandth of the work of a histogram that shows the same fault.

use multiblob_analysis::Mean;
use multiblob_integrators::SchemeKind;
use multiblob_mobility::Key;
use multiblob_rigid::BodyVector;
use multiblob_simd::VectorPath;
use multiblob_solver::Solver;

use crate::comparison::BOUND;
use crate::reference;
use crate::rig::{DIFFERENCE_STEP, Method, Rig, flatten};
use crate::units::{A, ETA, KT};

/// The time step in a rig's units. It is 4e-5 τ_D, at which the bias of the moments is far below their errors.
pub(crate) const DT: f64 = 1e-3;

/// A configuration, with the moments that a step from it must have.
pub struct SharpTest {
    rig: Rig,
    /// The thermal drift kT ∂·N, with six numbers for each body.
    drift: Vec<f64>,
    /// The rows of N.
    mobility: Vec<Vec<f64>>,
}

/// The outcome of a sharp test, in standard errors.
#[derive(Clone, Copy, Debug)]
pub struct Verdict {
    /// The largest error in a component of the drift.
    pub drift: f64,
    /// The largest error in an entry of the covariance.
    pub covariance: f64,
    /// The largest component of the exact drift, which is the error that a scheme without drift would show.
    pub resolution: f64,
}

impl Verdict {
    /// Whether the moments are right, and the samples are enough to notice if half of the drift were missing.
    pub fn passes(self) -> bool {
        self.drift < BOUND && self.covariance < BOUND && self.resolution > 3.0 * BOUND
    }
}

impl SharpTest {
    /// The test of the reference bodies against their reference drift and mobility, converted to a = η = 1.
    pub fn reference(domain: &str) -> Self {
        let reference::Bodies { mobility, drift, .. } = reference::bodies(domain);
        // A translation has a length in its unit, and a rotation has none.
        let length = |component: usize| if component % 6 < 3 { 1.0 / A } else { 1.0 };
        let scaled = |values: &[f64], factor: f64| -> Vec<f64> {
            values
                .iter()
                .enumerate()
                .map(|(i, value)| value * length(i) * factor * ETA * A.powi(3))
                .collect()
        };
        let mobility = mobility.iter().enumerate().map(|(i, row)| scaled(row, length(i))).collect();
        Self { rig: Rig::reference(domain), drift: scaled(&drift, 1.0), mobility }
    }

    /// The test of a rig against N from exact solves, and against the drift from central differences of N.
    pub fn by_differences(rig: Rig) -> Self {
        let mut drift = vec![0.0; 6 * rig.x.bodies().count()];
        for coordinate in 0..drift.len() {
            for side in [1.0, -1.0] {
                let displaced = rig.displaced(coordinate, side * DIFFERENCE_STEP);
                for (sum, entry) in drift.iter_mut().zip(rig.mobility_row(&displaced, coordinate)) {
                    *sum += side * KT * entry / (2.0 * DIFFERENCE_STEP);
                }
            }
        }
        Self { mobility: rig.mobility(), drift, rig }
    }

    /// The cheapest test in a domain: the reference bodies in an open one, and [`Rig::compact`] in a box.
    pub fn quick(domain: &str) -> Self {
        if reference::BOXES.contains(&domain) {
            Self::by_differences(Rig::compact(domain))
        } else {
            Self::reference(domain)
        }
    }

    /// Takes the steps on the grid of this tolerance. It changes nothing in an open domain.
    #[must_use]
    pub fn with_grid(self, tolerance: f64) -> Self {
        Self { rig: self.rig.with_grid(tolerance), ..self }
    }

    /// The ways to solve the hydrodynamics in the test's domain.
    pub fn methods(&self) -> impl Iterator<Item = Method> + use<> {
        self.rig.methods(1e-3)
    }

    /// The drift kT ∂·N that a scheme must have.
    pub fn drift(&self) -> &[f64] {
        &self.drift
    }

    /// Takes `pairs` pairs of steps, all from the same configuration, and judges their moments.
    pub fn run(&self, kind: SchemeKind, method: Method, pairs: u64) -> Verdict {
        self.run_with(kind, self.rig.solver(method, VectorPath::best()), pairs)
    }

    /// Takes and judges the steps of [`run`](Self::run), with any `solver` for the rig's domain.
    pub fn run_with(&self, kind: SchemeKind, solver: Solver, pairs: u64) -> Verdict {
        let x = &self.rig.x;
        let size = self.drift.len();
        let mut system = self.rig.system_with(solver);
        let mut scheme = kind.build(&system, x);
        let mut velocity = vec![BodyVector::ZERO; x.bodies().count()];
        let mut drift = vec![Mean::default(); size];
        let mut covariance = vec![Mean::default(); size * size];
        for pair in 0..pairs {
            let key = Key::new(1, 0).at_step(pair);
            let [plus, minus] = [key, key.mirrored()].map(|key| {
                scheme
                    .step(&mut system, x, DT, key, &mut velocity)
                    .expect("so short a step is good");
                flatten(&velocity)
            });
            for i in 0..size {
                drift[i].push(0.5 * (plus[i] + minus[i]));
                for j in 0..size {
                    covariance[i * size + j].push(plus[i] * plus[j] * DT / (2.0 * KT));
                }
            }
        }
        let worst = |means: &[Mean], exact: &[f64]| {
            means
                .iter()
                .zip(exact)
                // A fixed body's entries are exactly zero.
                .filter(|&(mean, &exact)| mean.estimate().value != exact)
                .map(|(mean, &exact)| mean.estimate().deviation(exact))
                .fold(0.0, f64::max)
        };
        let resolved =
            drift.iter().zip(&self.drift).map(|(mean, exact)| exact.abs() / mean.estimate().error);
        Verdict {
            drift: worst(&drift, &self.drift),
            covariance: worst(&covariance, &self.mobility.concat()),
            resolution: resolved.fold(0.0, f64::max),
        }
    }
}

/// The schemes that must pass the sharp test: all but Euler-Maruyama.
pub fn drift_correcting() -> impl Iterator<Item = SchemeKind> {
    SchemeKind::ALL.iter().copied().filter(|&kind| kind != SchemeKind::EulerMaruyama)
}
