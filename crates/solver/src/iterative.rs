//! The mobility problem by preconditioned GMRES, on the unknowns (λ, V) with the right side (−w, F).
//!
//! The first guess is the preconditioner's own solution. If the preconditioner solves a mobility problem with the
//! true K and any M, then Kᵀ λ = F holds in every iterate, and the whole residual is the mismatch M λ − K V + w
//! between the velocities of the fluid and of the blobs.

use bytemuck::cast_slice;
use multiblob_krylov::Operator;
use multiblob_lie::Vec3;
use multiblob_mobility::{Accuracy, SolverError};
use multiblob_rigid::{BodyVector, Configuration};

use crate::partition::Partition;
use crate::refinement::{LinearSystem, RefinedGmres};
use crate::saddle::Saddle;
use crate::scaling::{Magnitude, velocity_scale};
use crate::unknowns::split;

/// The workspace of iterative solves.
pub struct IterativeSolve {
    gmres: RefinedGmres,
    /// This rank's part of (−w, F), divided by [`Magnitude::unit`].
    right_side: Vec<f64>,
    /// This rank's part of (λ, V), divided by [`Magnitude::unit`].
    unknowns: Vec<f64>,
}

impl IterativeSolve {
    pub fn new(accuracy: Accuracy) -> Self {
        Self { gmres: RefinedGmres::new(accuracy), right_side: Vec::new(), unknowns: Vec::new() }
    }

    /// Takes w in `blobs` and F in `bodies`, leaves λ and V there, and returns the iterations.
    ///
    /// `preconditioner` maps this rank's part of a right side to an approximation of its unknowns.
    pub fn solve(
        &mut self,
        saddle: &mut Saddle,
        preconditioner: &mut dyn Operator,
        blobs: &mut [Vec3],
        bodies: &mut [BodyVector],
    ) -> Result<usize, SolverError> {
        let partition = saddle.partition;
        project_loads_onto_modes(saddle.x, bodies);
        let magnitude = Magnitude::of(blobs, bodies);
        self.take_right_side(partition, magnitude.unit(), blobs, bodies);

        self.unknowns.resize(self.right_side.len(), 0.0);
        preconditioner.apply(&self.right_side, &mut self.unknowns);
        let scale = velocity_scale(saddle.x, partition, &self.right_side, &self.unknowns);

        let system =
            &mut LinearSystem { saddle, preconditioner, right_side: &self.right_side, scale };
        let mut iterations =
            self.gmres.solve(system, &mut self.unknowns).map_err(SolverError::Solve)?;
        if !magnitude.is_zero() {
            iterations = self
                .gmres
                .refine(system, &mut self.unknowns, iterations)
                .map_err(SolverError::Solve)?;
        }

        self.give_solution(partition, magnitude.unit(), blobs, bodies);
        Ok(iterations)
    }

    fn take_right_side(
        &mut self,
        partition: Partition,
        unit: f64,
        w: &[Vec3],
        loads: &[BodyVector],
    ) {
        let own_w: &[f64] = cast_slice(&w[partition.own_blobs()]);
        let own_loads: &[f64] = cast_slice(&loads[partition.own_bodies()]);
        self.right_side.clear();
        self.right_side.extend(own_w.iter().map(|w| -w * unit.recip()));
        self.right_side.extend(own_loads.iter().map(|load| load * unit.recip()));
    }

    /// Writes λ and V of all bodies, on every rank.
    fn give_solution(
        &self,
        partition: Partition,
        unit: f64,
        forces: &mut [Vec3],
        motions: &mut [BodyVector],
    ) {
        let (own_forces, own_motions) = split(&self.unknowns, partition.own_blobs().len());
        for (force, &found) in forces[partition.own_blobs()].iter_mut().zip(own_forces) {
            *force = unit * found;
        }
        for (motion, &found) in motions[partition.own_bodies()].iter_mut().zip(own_motions) {
            *motion = unit * found;
        }
        partition.gather_blobs(forces);
        partition.gather_bodies(motions);
    }
}

/// Projects F onto the range of Kᵀ. What goes is a load that no blob can carry, such as a torque on a single blob.
fn project_loads_onto_modes(x: &Configuration, loads: &mut [BodyVector]) {
    for (body, load) in loads.iter_mut().enumerate() {
        *load = x.combine_modes(body, &mut x.modes(body).map(|mode| mode.dot(*load)));
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use multiblob_lie::{Pose, UnitQuaternion};
    use multiblob_mobility::{Mobility, Precision};
    use multiblob_ranks::Ranks;
    use multiblob_rigid::{Bodies, BuiltInShape, Shape};
    use multiblob_rpy::{DenseRpy, Kernel};
    use multiblob_simd::VectorPath;
    use multiblob_watch::Watch;

    use super::*;
    use crate::Solver;
    use crate::preconditioner::{BlockDiagonal, ShapeFactors};
    use crate::saddle::AllBlobs;

    const ACCURACY: Accuracy =
        Accuracy { tolerance: 1e-10, max_iterations: 500, precision: Precision::Double };

    #[test]
    fn any_preconditioner_gives_the_direct_solution_and_the_blocks_save_iterations() {
        let shape = Shape::new(&BuiltInShape::named("boomerang").unwrap().centres()).unwrap();
        let poses = [
            Pose::new([0.0, 0.0, 9.0], UnitQuaternion::exp([0.3, -0.2, 0.5])),
            Pose::new([3.0, -9.0, 12.0], UnitQuaternion::exp([-0.4, 0.1, 1.5])),
        ];
        let x = &Configuration::new(Arc::new(Bodies::new([(shape, 2)])), &poses);
        let w: Vec<_> = x.positions().iter().map(|position| 0.01 * position.z * Vec3::X).collect();
        let loads = [2.3 * BodyVector::unit(2), -0.7 * BodyVector::unit(4)];
        let mobility = || DenseRpy::new(Kernel::above_wall(VectorPath::best()));

        let mut exact = loads;
        let mut direct = Solver::new(Box::new(mobility()), ACCURACY);
        direct.at(x).solve(&mut w.clone(), &mut exact).unwrap();

        let partition = Partition { bodies: x.bodies(), ranks: &Ranks::default() };
        let watch = &Watch::default();
        let iterations_with = |preconditioner: &mut dyn Operator| {
            let mut mobility = mobility();
            let saddle = &mut Saddle {
                x,
                partition,
                mobility: mobility.at(x.positions()),
                all_blobs: &mut AllBlobs::default(),
                products: &mut 0,
                watch,
            };
            let mut found = loads;
            let iterations = IterativeSolve::new(ACCURACY)
                .solve(saddle, preconditioner, &mut w.clone(), &mut found)
                .unwrap();
            for (&found, &exact) in found.iter().zip(&exact) {
                assert!((found - exact).dot(found - exact) < 1e-12 * exact.dot(exact));
            }
            iterations
        };
        let factors = &ShapeFactors::of_all(x.bodies(), &mobility(), watch).unwrap();
        let with_blocks = iterations_with(&mut BlockDiagonal { factors, x }.on(partition));
        let without =
            iterations_with(&mut |input: &[f64], output: &mut [f64]| output.copy_from_slice(input));
        assert!(2 * with_blocks < without, "{with_blocks} iterations against {without}");
    }
}
