//! The steady concentration of a pollutant along a river, with a patchy source: Lanczos draws the
//! correlated source, and preconditioned GMRES solves the advection-diffusion equation.
#![allow(clippy::print_stdout, reason = "an example shows its result")]

use multiblob_krylov::{Error, Gmres, Lanczos};

const CELLS: usize = 400;
const FLOW: f64 = 1.0;
const DIFFUSION: f64 = 2.0;
const DECAY: f64 = 0.02;
const PATCH_LENGTH: f64 = 10.0;

fn covariance(x: &[f64], y: &mut [f64]) {
    for (i, y) in y.iter_mut().enumerate() {
        let weight = |j: usize| (-(i.abs_diff(j) as f64) / PATCH_LENGTH).exp();
        *y = x.iter().enumerate().map(|(j, x)| weight(j) * x).sum();
    }
}

fn transport(c: &[f64], loss: &mut [f64]) {
    for i in 0..CELLS {
        let (upstream, downstream) =
            (if i > 0 { c[i - 1] } else { 0.0 }, c[(i + 1).min(CELLS - 1)]);
        loss[i] = FLOW * (c[i] - upstream)
            + DIFFUSION * (2.0 * c[i] - upstream - downstream)
            + DECAY * c[i];
    }
}

/// Solves the problem without diffusion, in one sweep down the river.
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
    source.iter_mut().for_each(|s| *s = s.exp());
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
