//! The steps of projected, preconditioned conjugate gradients for M λ − K V = −w and Kᵀ λ = F.
//!
//! Source: Gould, Hribar and Nocedal, SIAM J. Sci. Comput. 23, 2001.
//!
//! The solution minimises ½ λᵀM λ + wᵀλ among the forces with Kᵀ λ = F. Every iterate meets that constraint, so its
//! whole residual is the mismatch r = M λ − K V + w between the velocities of the fluid and of the blobs. With
//! `alone(w, F)` for the forces and motions that the bodies would have, each alone, an iteration is
//!
//! ```text
//! p ← z − p (z·q)/(p·q)       with the q of the last iteration
//! q = M p                     α = −(p·r)/(p·q)
//! λ ← λ + α p                 r ← r + α q
//! (z, U) = alone(r, 0)
//! V ← V + U                   r ← r − K U
//! ```
//!
//! The two coefficients are written so that they stay right when r is corrected by a more accurate product. The result
//! is the [smoothed](Smoothing) iterate, which is stored as its lag behind λ, V and r.

use std::ops::Range;

use multiblob_krylov::Error;
use multiblob_lie::Vec3;
use multiblob_rigid::BodyVector;

use crate::batches::Batch;
use crate::blob_vectors::{add_scaled, blend, dot, restore_loads, resultant, subtract_motions};
use crate::preconditioner::BlockDiagonal;
use crate::products::{Fidelity, Products};
use crate::smoothing::Smoothing;

/// The bodies whose motions are found at a time, in an array on the stack.
const BODIES_AT_ONCE: usize = 60;

/// This rank's part of the vectors of the iteration.
#[derive(Default)]
pub struct Vectors {
    /// The λ whose residual was last checked.
    checked: Vec<Vec3>,
    /// λ, less the checked one.
    correction: Vec<Vec3>,
    /// r.
    residual: Vec<Vec3>,
    /// z, the preconditioned residual.
    descent: Vec<Vec3>,
    /// p, the direction of the search.
    direction: Vec<Vec3>,
    /// q = M p.
    image: Vec<Vec3>,
    /// The last smoothed λ, less the plain one.
    force_lag: Vec<Vec3>,
    /// The last smoothed r, less the plain one.
    residual_lag: Vec<Vec3>,
    motions: Vec<Motion>,
}

/// One body's part of V.
#[derive(Clone, Copy, Default)]
struct Motion {
    plain: BodyVector,
    /// The last smoothed motion, less the plain one.
    lag: BodyVector,
}

/// One solve by conjugate gradients.
pub struct ConjugateGradients<'a, 'm> {
    vectors: &'a mut Vectors,
    products: Products<'a, 'm>,
    blocks: BlockDiagonal<'a>,
    /// This rank's part of w, and of λ at the end.
    ambient: &'a mut [Vec3],
    /// F of all bodies. This rank's part becomes V at the end.
    loads: &'a mut [BodyVector],
    sums: Sums,
    smoothing: Smoothing,
    /// p·q, unless the next direction is to start afresh.
    curvature: Option<f64>,
}

/// The norms of the parts of a mobility problem, all as velocities of the blobs.
pub struct Sizes {
    /// ‖w‖.
    pub ambient: f64,
    /// ‖w − K P w‖, the part of w that no rigid motion takes up.
    pub deforming: f64,
    /// ‖K V‖ for the motions that the loads would give the bodies, each alone.
    pub driven: f64,
}

/// The scalar products of the plain iterate, over all ranks. The letter d stands for the correction of λ.
#[derive(Clone, Copy, Default)]
struct Sums {
    rr: f64,
    dd: f64,
    zr: f64,
    zq: f64,
    pr: f64,
}

impl Vectors {
    /// The bytes for this many blobs and bodies.
    pub fn bytes(blobs: usize, bodies: usize) -> usize {
        8 * size_of::<Vec3>() * blobs + size_of::<Motion>() * bodies
    }

    /// The vectors over the blobs, in the order r, p, checked λ, correction, z, q and the two lags; and the motions.
    fn parts(&mut self) -> ([&mut Vec<Vec3>; 8], &mut Vec<Motion>) {
        let Self {
            checked,
            correction,
            residual,
            descent,
            direction,
            image,
            force_lag,
            residual_lag,
            motions,
        } = self;
        (
            [residual, direction, checked, correction, descent, image, force_lag, residual_lag],
            motions,
        )
    }
}

impl Motion {
    fn smoothed(self, weight: f64) -> BodyVector {
        self.plain + weight * self.lag
    }
}

impl<'a, 'm> ConjugateGradients<'a, 'm> {
    /// The iteration for this rank's part of w in `ambient`, and the `loads` F on all bodies.
    pub fn new(
        vectors: &'a mut Vectors,
        products: Products<'a, 'm>,
        blocks: BlockDiagonal<'a>,
        ambient: &'a mut [Vec3],
        loads: &'a mut [BodyVector],
    ) -> Self {
        let (per_blob, motions) = vectors.parts();
        for vector in per_blob {
            vector.resize(ambient.len(), Vec3::ZERO);
        }
        motions.resize(products.partition.own_bodies().len(), Motion::default());
        let (sums, smoothing) = Default::default();
        Self { vectors, products, blocks, ambient, loads, sums, smoothing, curvature: None }
    }

    /// The norm of the smoothed residual.
    pub fn residual_norm(&self) -> f64 {
        self.smoothing.residual_norm
    }

    /// The norm of the change of λ since the last check.
    pub fn correction_norm(&self) -> f64 {
        self.sums.dd.sqrt()
    }

    /// Finds the first iterate, `alone(w, F)`. Without loads it is λ = 0, whose residual needs no product.
    pub fn start(&mut self, fidelity: Fidelity) -> Result<Sizes, Error> {
        let blocks = self.blocks;
        let first_blob = self.products.partition.own_blobs().start;
        let (ambient, loads) = (&*self.ambient, &*self.loads);
        let (vectors, motions) = self.vectors.parts();
        let squares =
            self.products.sum(vectors.map(|vector| &mut vector[..]), motions, &|batch| {
                let Batch { bodies, mut per_blob, per_body: motions } = batch;
                for vector in &mut per_blob {
                    vector.fill(Vec3::ZERO);
                }
                let [residual, direction, ..] = per_blob;
                let driven = respond_to_loads(blocks, bodies.clone(), loads, direction, residual);

                // V = P w, and r = w − K V
                let first = blocks.x.bodies().blobs(bodies.start).start - first_blob;
                let ambient = &ambient[first..][..residual.len()];
                let by_body = ambient.chunks_exact(ambient.len() / bodies.len());
                for ((body, motion), w) in bodies.clone().zip(&mut *motions).zip(by_body) {
                    let plain = blocks.x.gram_inverse(body, resultant(blocks.x, body, w));
                    *motion = Motion { plain, lag: BodyVector::ZERO };
                }
                residual.copy_from_slice(ambient);
                subtract_motions(
                    blocks.x,
                    bodies,
                    motions.iter().map(|motion| motion.plain),
                    residual,
                );
                [dot(ambient, ambient), dot(residual, residual), driven]
            })?;
        let [ambient, deforming, driven] = squares.map(f64::sqrt);
        self.advance(0.0)?;

        if driven > 0.0 {
            let Vectors { descent, direction, image, .. } = self.vectors;
            add_scaled(direction, 1.0, descent);
            self.products.apply(fidelity, direction, image);
            self.advance(1.0)?;
        }
        self.forget_past();
        Ok(Sizes { ambient, deforming, driven })
    }

    /// Takes one iteration, and returns whether `accepts` agreed to its curvature p·q. If not, λ and V stay as they are.
    pub fn iterate(
        &mut self,
        fidelity: Fidelity,
        accepts: impl Fn(f64) -> bool,
    ) -> Result<bool, Error> {
        let Sums { zr, zq, pr, .. } = self.sums;
        let beta = self.curvature.take().map_or(0.0, |curvature| -zq / curvature);
        let Vectors { descent, direction, image, .. } = self.vectors;
        self.products.for_each([descent, direction], &|[descent, direction]| {
            blend(direction, beta, 1.0, descent)
        });

        self.products.apply(fidelity, direction, image);
        self.products.cost.iterations += 1;
        let [curvature] = self.products.sum([direction, image], &mut [(); 0], &|batch| {
            let [direction, image] = batch.per_blob;
            [dot(direction, image)]
        })?;
        if !accepts(curvature) {
            return Ok(false);
        }
        self.curvature = Some(curvature);
        self.advance(-(zr + beta * pr) / curvature)?;
        Ok(true)
    }

    /// Finds the residual of the smoothed iterate from a new product. It corrects r by the gap between
    /// that residual and the iteration's own. [`resume`](Self::resume) or [`restart`](Self::restart) must precede the
    /// next iteration.
    pub fn check(&mut self, fidelity: Fidelity) -> Result<Check, Error> {
        let x = self.blocks.x;
        let loads = &*self.loads;
        let weight = self.smoothing.weight;
        let Vectors {
            checked,
            correction,
            residual,
            descent,
            force_lag,
            residual_lag,
            motions,
            ..
        } = self.vectors;
        self.products.divide([checked, correction, force_lag], &mut [(); 0], &|batch| {
            let [checked, correction, force_lag] = batch.per_blob;
            add_scaled(correction, weight, force_lag);
            add_scaled(checked, 1.0, correction);
            restore_loads(x, batch.bodies, loads, checked);
            blend(correction, 0.0, -weight, force_lag);
            []
        });

        // The storage of z holds the true residual for a moment, and then the gap.
        self.products.apply(fidelity, checked, descent);
        let vectors = [&mut *self.ambient, residual, residual_lag, descent];
        let squares = self.products.sum(vectors, motions, &|batch| {
            let [ambient, residual, residual_lag, found] = batch.per_blob;
            let smoothed = batch.per_body.iter().map(|motion| motion.smoothed(weight));
            add_scaled(found, 1.0, ambient);
            subtract_motions(x, batch.bodies, smoothed, found);
            let residual_squared = dot(found, found);
            add_scaled(found, -1.0, residual);
            add_scaled(found, -weight, residual_lag);
            add_scaled(residual, 1.0, found);
            [residual_squared, dot(found, found)]
        })?;
        let [residual, gap] = squares.map(f64::sqrt);
        Ok(Check { residual, gap })
    }

    /// Goes on after a check, in the direction that the iteration had.
    pub fn resume(&mut self) -> Result<(), Error> {
        self.advance(0.0)
    }

    /// Goes on after a check, as if the iterate that was checked were the first.
    pub fn restart(&mut self) -> Result<(), Error> {
        let weight = self.smoothing.weight;
        let Vectors { correction, residual, residual_lag, motions, .. } = self.vectors;
        correction.fill(Vec3::ZERO);
        add_scaled(residual, weight, residual_lag);
        for motion in motions {
            motion.plain = motion.smoothed(weight);
        }
        self.advance(0.0)?;
        self.forget_past();
        Ok(())
    }

    /// Writes `unit` times this rank's smoothed λ over its w, and `unit` times its smoothed V over its F.
    pub fn finish(self, unit: f64) {
        let weight = self.smoothing.weight;
        let Vectors { checked, correction, force_lag, motions, .. } = self.vectors;
        let vectors = [&mut *self.ambient, checked, correction, force_lag];
        self.products.for_each(vectors, &|[forces, checked, correction, force_lag]| {
            add_scaled(correction, weight, force_lag);
            forces.copy_from_slice(checked);
            blend(forces, unit, unit, correction);
        });
        let own_bodies = self.products.partition.own_bodies();
        for (result, motion) in self.loads[own_bodies].iter_mut().zip(&*motions) {
            *result = unit * motion.smoothed(weight);
        }
    }

    /// Makes the plain iterate the smoothed one too, and lets the next direction start afresh.
    fn forget_past(&mut self) {
        self.smoothing = Smoothing { weight: 0.0, residual_norm: self.sums.rr.sqrt() };
        self.curvature = None;
    }

    /// Moves λ by `alpha` p, and brings all else up to date, in one pass over the vectors.
    fn advance(&mut self, alpha: f64) -> Result<(), Error> {
        let blocks = self.blocks;
        let weight = self.smoothing.weight;
        let (vectors, motions) = self.vectors.parts();
        let sums = self.products.sum(vectors.map(|vector| &mut vector[..]), motions, &|batch| {
            let [r, p, _, d, z, q, force_lag, u] = batch.per_blob;
            add_scaled(d, alpha, p);
            blend(force_lag, weight, -alpha, p);
            blend(u, weight, 1.0, r);
            add_scaled(r, alpha, q);
            precondition(blocks, batch.bodies, r, z, batch.per_body, weight);
            add_scaled(u, -1.0, r);
            [dot(r, r), dot(r, u), dot(u, u), dot(d, d), dot(z, r), dot(z, q), dot(p, r)]
        })?;
        let [rr, ru, uu, dd, zr, zq, pr] = sums;
        self.smoothing = Smoothing::new(rr, ru, uu);
        self.sums = Sums { rr, dd, zr, zq, pr };
        Ok(())
    }
}

/// The norms that a check finds.
pub struct Check {
    /// The true residual.
    pub residual: f64,
    /// The true residual, less the one that the iteration had.
    pub gap: f64,
}

/// Splits `copies` of one shape into runs of at most [`BODIES_AT_ONCE`]. It gives each run's bodies, and its place
/// among the `blobs` of all the copies.
fn runs(copies: Range<usize>, blobs: usize) -> impl Iterator<Item = (Range<usize>, Range<usize>)> {
    let blobs_each = blobs / copies.len();
    copies.clone().step_by(BODIES_AT_ONCE).map(move |first| {
        let end = copies.end.min(first + BODIES_AT_ONCE);
        (first..end, blobs_each * (first - copies.start)..blobs_each * (end - copies.start))
    })
}

/// Finds (λ, V) = alone(0, F) for `copies` of one shape, and returns ‖K V‖². `forces` goes from zero to λ, and
/// `velocities` from zero to −K V.
fn respond_to_loads(
    blocks: BlockDiagonal,
    copies: Range<usize>,
    loads: &[BodyVector],
    forces: &mut [Vec3],
    velocities: &mut [Vec3],
) -> f64 {
    for (run, blobs) in runs(copies, forces.len()) {
        let motions = &mut [BodyVector::ZERO; BODIES_AT_ONCE][..run.len()];
        motions.copy_from_slice(&loads[run.clone()]);
        blocks.solve_alone(run.clone(), &mut forces[blobs.clone()], motions);
        subtract_motions(blocks.x, run, motions.iter().copied(), &mut velocities[blobs]);
    }
    dot(velocities, velocities)
}

/// Finds (z, U) = alone(r, 0) for `copies` of one shape, and moves K U from the residual into the `motions`. `weight`
/// is that of the last smoothing.
fn precondition(
    blocks: BlockDiagonal,
    copies: Range<usize>,
    residual: &mut [Vec3],
    descent: &mut [Vec3],
    motions: &mut [Motion],
    weight: f64,
) {
    descent.copy_from_slice(residual);
    for ((run, blobs), motions) in
        runs(copies, residual.len()).zip(motions.chunks_mut(BODIES_AT_ONCE))
    {
        let changes = &mut [BodyVector::ZERO; BODIES_AT_ONCE][..run.len()];
        blocks.solve_alone(run.clone(), &mut descent[blobs.clone()], changes);
        subtract_motions(blocks.x, run, changes.iter().copied(), &mut residual[blobs]);
        for (motion, &change) in motions.iter_mut().zip(&*changes) {
            *motion = Motion { plain: motion.plain + change, lag: weight * motion.lag - change };
        }
    }
}
