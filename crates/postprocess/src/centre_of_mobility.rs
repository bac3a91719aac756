//! A body's centre of mobility: the point of it that diffuses least.

use std::sync::Arc;

use multiblob_dense::Cholesky;
use multiblob_lie::{Mat3, Pose, Vec3};
use multiblob_mobility::{Accuracy, Precision, SolverError};
use multiblob_rigid::{Bodies, BodyVector, Configuration, Shape};
use multiblob_rpy::{Kernel, PairwiseRpy};
use multiblob_simd::VectorPath;
use multiblob_solver::Solver;

/// The point of a body at which the trace of its translational mobility is least.
pub struct CentreOfMobility {
    /// The centre, from the point that N refers to, in the lab frame.
    pub offset: Vec3,
    /// A third of the trace of the translational mobility there.
    pub mean_mobility: f64,
}

/// The centre of mobility from the six `rows` of one body's N, in the units of those rows.
///
/// At r from the point that N refers to, the translational block has the trace tr N_tt − 2 b·r + r·A r, where
/// b = Σᵢ (N_rt eᵢ) × eᵢ and A = (tr N_rr) I − N_rr. That is least where A r = b.
pub fn centre_of_mobility(rows: &[Vec<f64>]) -> CentreOfMobility {
    let block = |row: usize, column: usize| {
        Mat3::from_rows([0, 1, 2].map(|i| [0, 1, 2].map(|j| rows[row + i][column + j])))
    };
    let translation = block(0, 0);
    let coupling = block(3, 0);
    let rotation = block(3, 3);
    let b: Vec3 =
        [Vec3::X, Vec3::Y, Vec3::Z].into_iter().map(|axis| (coupling * axis).cross(axis)).sum();
    let a = (rotation.trace() * Mat3::IDENTITY - rotation).to_rows();
    let mut offset = b.to_array();
    // A is zero only for a single blob, and then so is b.
    if let Ok(factor) = Cholesky::new(ndarray::aview2(&a)) {
        factor.solve(&mut offset);
    }
    let offset = Vec3::from(offset);
    CentreOfMobility { offset, mean_mobility: (translation.trace() - b.dot(offset)) / 3.0 }
}

/// A shape's centre of mobility in an unbounded fluid, from its tracking point and in blob radii.
pub fn free_centre_of_mobility(shape: &Shape) -> Result<Vec3, SolverError> {
    let x = Configuration::new(Arc::new(Bodies::new([(shape.clone(), 1)])), &[Pose::default()]);
    // For one body in an unbounded fluid, the preconditioner is the exact inverse.
    let accuracy = Accuracy { tolerance: 1e-6, max_iterations: 100, precision: Precision::Double };
    let mobility = PairwiseRpy::new(Kernel::unbounded(VectorPath::best()), accuracy);
    let mut solver = Solver::new(Box::new(mobility), accuracy);
    let mut rows = Vec::new();
    for component in 0..6 {
        let mut body = [BodyVector::unit(component)];
        solver.at(&x).solve(&mut vec![Vec3::ZERO; shape.arms().len()], &mut body)?;
        rows.push(body[0].to_array().to_vec());
    }
    Ok(centre_of_mobility(&rows).offset - shape.tracking_point())
}
