//! The mobility problem of one body alone in an unbounded fluid, in the body's own frame.
//!
//! The body's block of M is constant there, so one Cholesky factor L₀ serves all copies of a shape.

use bytemuck::cast_slice_mut;
use multiblob_dense::{Cholesky, FactorError};
use multiblob_lie::{Mat3, Vec3};
use multiblob_mobility::Mobility;
use multiblob_rigid::{Bodies, BodyVector, Shape};
use multiblob_watch::Watch;

use crate::elimination::{Elimination, Mode};
use crate::table::{self, Table};

/// The factors of one shape. Each method works in place on any number of its copies.
pub struct ShapeFactors {
    blobs: usize,
    /// An orthonormal basis of the motions that move a blob.
    modes: Vec<BodyVector>,
    /// L₀, with L₀ L₀ᵀ the body's block of M.
    root: Cholesky,
    elimination: Elimination,
    tables: Option<Tables>,
}

/// The maps of a small shape as plain matrices, which are several times as fast as triangular solves of that size.
struct Tables {
    solution: Table,
    /// One table for each [`RootMap`], in the order of their declaration.
    of_root: [Table; 3],
}

/// A map that is made of the factor L₀.
#[derive(Clone, Copy)]
pub enum RootMap {
    /// L₀.
    Root,
    /// L₀⁻¹.
    Inverse,
    /// L₀⁻ᵀ.
    InverseTransposed,
}

impl ShapeFactors {
    /// The factors of each group's shape.
    pub fn of_all(
        bodies: &Bodies,
        mobility: &dyn Mobility,
        watch: &Watch,
    ) -> Result<Vec<Self>, FactorError> {
        let of_group = |(shape, copies): (_, std::ops::Range<_>)| {
            let mut factors = Self::new(shape, mobility, watch)?;
            factors.tables = has_tables(shape, copies.len()).then(|| factors.tabulate());
            Ok(factors)
        };
        bodies.groups().map(of_group).collect()
    }

    /// The bytes of the factors of a shape with this many `copies`.
    pub fn bytes(shape: &Shape, copies: usize) -> f64 {
        let blobs = shape.arms().len();
        let tables = if has_tables(shape, copies) { 4 * Table::bytes(blobs) } else { 0 };
        size_of::<f64>() as f64 * (3.0 * blobs as f64).powi(2) + tables as f64
    }

    fn new(shape: &Shape, mobility: &dyn Mobility, watch: &Watch) -> Result<Self, FactorError> {
        let arms = shape.arms();
        let mut root = Cholesky::watched_by(watch.clone());
        root.refactorise(3 * arms.len(), |block| mobility.free_space_block(arms, block))?;
        let modes: Vec<_> = shape.modes(Mat3::IDENTITY).collect();
        let columns = modes.iter().map(|&motion| Mode { motion, first_blob: 0, arms });
        let mut elimination = Elimination::default();
        elimination.rebuild(&root, arms.len(), columns)?;
        Ok(Self { blobs: arms.len(), modes, root, elimination, tables: None })
    }

    fn tabulate(&self) -> Tables {
        let solve = |blobs: &mut _, bodies: &mut _| self.solve(blobs, bodies);
        Tables {
            solution: Table::on_blobs_and_body(self.blobs, solve),
            of_root: [RootMap::Root, RootMap::Inverse, RootMap::InverseTransposed]
                .map(|map| Table::on_blobs(self.blobs, |blobs| self.apply(map, blobs))),
        }
    }

    /// Solves the mobility problem of each body: `blobs` goes from w to λ, and `bodies` from F to V.
    pub fn solve(&self, blobs: &mut [Vec3], bodies: &mut [BodyVector]) {
        if let Some(tables) = &self.tables {
            return tables.solution.apply(blobs, bodies);
        }
        // y = L⁻¹ w
        self.apply(RootMap::Inverse, blobs);

        // From y and F to Lᵀ λ and V.
        for (vector, whitened) in bodies.iter_mut().zip(blobs.chunks_exact_mut(self.blobs)) {
            let mut weights = [0.0; 6];
            let weights = &mut weights[..self.modes.len()];
            for (weight, mode) in weights.iter_mut().zip(&self.modes) {
                *weight = mode.dot(*vector);
            }
            self.elimination.solve(cast_slice_mut(whitened), weights);
            *vector = weights.iter().zip(&self.modes).map(|(&weight, &mode)| weight * mode).sum();
        }

        // λ = L⁻ᵀ (Lᵀ λ)
        self.apply(RootMap::InverseTransposed, blobs);
    }

    /// Applies `map` to the vectors of each body's blobs.
    pub fn apply(&self, map: RootMap, blobs: &mut [Vec3]) {
        if let Some(tables) = &self.tables {
            return tables.of_root[map as usize].apply(blobs, &mut []);
        }
        let vectors = cast_slice_mut(blobs);
        match map {
            RootMap::Root => self.root.multiply_lower(vectors),
            RootMap::Inverse => self.root.solve_lower(vectors),
            RootMap::InverseTransposed => self.root.solve_upper(vectors),
        }
    }
}

/// Whether a shape is small, and has enough `copies` to repay the time and the memory of its tables.
fn has_tables(shape: &Shape, copies: usize) -> bool {
    let blobs = shape.arms().len();
    blobs <= table::MAX_BLOBS && copies > blobs
}

#[cfg(test)]
mod tests {
    use bytemuck::cast_slice;
    use multiblob_mobility::{Key, Purpose};
    use multiblob_rigid::BuiltInShape;
    use multiblob_rpy::{DenseRpy, Kernel};
    use multiblob_simd::VectorPath;

    use super::*;

    #[test]
    fn tables_give_what_the_triangular_factors_give() {
        const COPIES: usize = 47;
        let mobility = DenseRpy::new(Kernel::above_wall(VectorPath::best()));
        let named = |name| BuiltInShape::named(name).unwrap().centres();
        for centres in
            [vec![Vec3::ZERO], vec![-Vec3::X, Vec3::X], named("boomerang"), named("sphere-42")]
        {
            let shape = Shape::new(&centres).unwrap();
            let bodies = Bodies::new([(shape.clone(), COPIES), (shape, 1)]);
            let factors = ShapeFactors::of_all(&bodies, &mobility, &Watch::default()).unwrap();
            assert!(factors[0].tables.is_some() && factors[1].tables.is_none());

            let results = |factors: &ShapeFactors| {
                let mut blobs = vec![Vec3::ZERO; COPIES * centres.len()];
                let mut bodies = [BodyVector::ZERO; COPIES];
                Key::new(1, 0).fill_normal(Purpose::Difference, cast_slice_mut(&mut blobs));
                Key::new(2, 0).fill_normal(Purpose::Difference, cast_slice_mut(&mut bodies));
                let mut all = [RootMap::Root, RootMap::Inverse, RootMap::InverseTransposed]
                    .map(|map| {
                        let mut blobs = blobs.clone();
                        factors.apply(map, &mut blobs);
                        blobs
                    })
                    .concat();
                factors.solve(&mut blobs, &mut bodies);
                all.extend(blobs.iter().chain(cast_slice(&bodies)));
                all
            };
            for (tabled, solved) in results(&factors[0]).into_iter().zip(results(&factors[1])) {
                assert!((tabled - solved).norm() < 1e-11 * (1.0 + solved.norm()));
            }
        }
    }
}
