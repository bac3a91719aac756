//! The steady concentration of a pollutant along a river, with a patchy source: Lanczos draws the
//! correlated source, and preconditioned GMRES solves the advection-diffusion equation.
#![allow(clippy::print_stdout, reason = "an example shows its result")]

use multiblob_krylov::{Error, Gmres, Lanczos};

/// The number of cells along the river. A cell is the unit of length.
const CELLS: usize = 400;
/// The river's speed u, in cells per unit time.
const FLOW: f64 = 1.0;
/// The diffusion coefficient D, in cells² per unit time.
const DIFFUSION: f64 = 2.0;
/// The pollutant's rate of decay k, per unit time.
const DECAY: f64 = 0.02;
/// The correlation length ℓ of the source's logarithm, in cells.
const PATCH_LENGTH: f64 = 10.0;

/// Multiplies by the covariance of the source's logarithm, exp(−|i − j| / ℓ) between cells i and j.
fn covariance(x: &[f64], y: &mut [f64]) {
    for (i, y) in y.iter_mut().enumerate() {
        let weight = |j: usize| (-(i.abs_diff(j) as f64) / PATCH_LENGTH).exp();
        *y = x.iter().enumerate().map(|(j, x)| weight(j) * x).sum();
    }
}

/// The rate u c′ − D c″ + k c at which each cell loses pollutant, for the concentration c.
fn transport(c: &[f64], loss: &mut [f64]) {
    for i in 0..CELLS {
        let upstream = if i > 0 { c[i - 1] } else { 0.0 };
        let downstream = c[(i + 1).min(CELLS - 1)];
        loss[i] = FLOW * (c[i] - upstream)
            + DIFFUSION * (2.0 * c[i] - upstream - downstream)
            + DECAY * c[i];
    }
}

/// The preconditioner: solves the problem without diffusion, in one sweep down the river.
fn sweep_downstream(source: &[f64], c: &mut [f64]) {
    let mut upstream = 0.0;
    for (c, source) in c.iter_mut().zip(source) {
        *c = (source + FLOW * upstream) / (FLOW + DECAY);
        upstream = *c;
    }
}

fn main() -> Result<(), Error> {
    // A chirp of unit variance stands in for white noise, to keep the example free of dependencies.
    let white: Vec<f64> = (0..CELLS).map(|i| 2.0_f64.sqrt() * ((i * i) as f64).sin()).collect();
    let mut source = vec![0.0; CELLS];
    let drawn = Lanczos::new(1e-6).sqrt(&mut covariance, &white, &mut source)?;
    for strength in &mut source {
        *strength = strength.exp();
    }
    println!("source drawn in {} iterations", drawn.iterations);

    let mut gmres = Gmres::new(1e-9).with_max_iterations(5000);
    let plain = gmres.solve(&mut transport, &source, &mut vec![0.0; CELLS])?;
    let mut c = vec![0.0; CELLS];
    let swept =
        gmres.solve_preconditioned(&mut transport, &mut sweep_downstream, &source, &mut c)?;
    println!("solved in {} iterations, or {} preconditioned", plain.iterations, swept.iterations);
    println!("concentration at the mouth: {:.2}", c[CELLS - 1]);
    Ok(())
}
