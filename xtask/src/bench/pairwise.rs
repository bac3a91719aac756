//! The wall product beside PyStokes and through Python, on the same blobs and threads, and the examples' steps.

use std::path::Path;
use std::process::Command;
use std::time::Instant;

use anyhow::{Result, ensure};
use multiblob::Scenario;
use multiblob_integrators::SchemeKind;
use multiblob_lie::Vec3;
use multiblob_mobility::{Accuracy, Mobility, Precision};
use multiblob_rpy::{Kernel, PairwiseRpy};
use multiblob_simd::VectorPath;
use multiblob_tests::relative_error;

use super::machine;
use super::rounds::{ROUNDS, median};
use super::table::print_header;
use crate::{dist, shell};

/// The distance between neighbouring blobs along x and y, in blob radii. It exceeds a diameter, since
/// PyStokes has no formula for overlaps.
const SPACING: f64 = 2.5;
/// The blobs in each row along x.
const ROW_LENGTH: u32 = 64;

/// A product U = M F with the time that it took. `benches/wall_product.py` prints one as JSON.
#[derive(serde::Deserialize)]
struct TimedProduct {
    seconds: f64,
    velocities: Vec<[f64; 3]>,
}

impl TimedProduct {
    fn from_script(script: &mut Command) -> Result<Self> {
        Ok(serde_json::from_str(&shell::output(script)?)?)
    }

    /// The relative difference of the velocities from those of `reference`.
    fn difference_from(&self, reference: &Self) -> f64 {
        relative_error(&self.velocities.concat(), &reference.velocities.concat())
    }
}

/// A layer of blobs above a wall, with a force on each.
struct Blobs {
    positions: Vec<Vec3>,
    forces: Vec<Vec3>,
}

impl Blobs {
    /// A square lattice at irregular heights.
    fn new(count: u32) -> Self {
        let position = |i: u32| {
            let height = 2.0 + f64::from(i).sin();
            SPACING * Vec3::new(f64::from(i % ROW_LENGTH), f64::from(i / ROW_LENGTH), height)
        };
        let positions: Vec<Vec3> = (0..count).map(position).collect();
        let forces = positions.iter().map(|p| Vec3::new(p.y.sin(), p.z.cos(), p.x.cos())).collect();
        Self { positions, forces }
    }

    /// The command that times the fastest of `repeats` products by the Python `package`.
    fn script(&self, python: &Path, package: &str, repeats: usize) -> Result<Command> {
        let input = shell::path("target/bench-blobs.json");
        let json = serde_json::to_string(&[arrays(&self.positions), arrays(&self.forces)])?;
        std::fs::write(&input, json)?;
        let mut script =
            shell::command(python, &format!("benches/wall_product.py {package} {repeats}"));
        script.arg(input).env("OMP_NUM_THREADS", rayon::current_num_threads().to_string());
        Ok(script)
    }

    /// The fastest of `repeats` products in Rust. Binding the positions is timed too, as it is in Python.
    fn product(&self, path: VectorPath, precision: Precision, repeats: usize) -> TimedProduct {
        let mut mobility = PairwiseRpy::new(
            Kernel::above_wall(path),
            Accuracy { tolerance: 1e-3, max_iterations: 100, precision },
        );
        let mut velocities = self.forces.clone();
        let mut seconds = f64::INFINITY;
        // Within the pool, as in a run, no product waits to be handed to a worker.
        rayon::scope(|_| {
            for _ in 0..repeats {
                let started = Instant::now();
                mobility.at(&self.positions).apply_rounded(&self.forces, &mut velocities);
                seconds = seconds.min(started.elapsed().as_secs_f64());
            }
        });
        TimedProduct { seconds, velocities: arrays(&velocities) }
    }
}

fn arrays(vectors: &[Vec3]) -> Vec<[f64; 3]> {
    vectors.iter().map(|vector| vector.to_array()).collect()
}

/// One of our kernels, and the time of its product in each round.
struct Case {
    path: VectorPath,
    precision: Precision,
    seconds: Vec<f64>,
}

impl Case {
    /// The time of a product of `blobs` blobs, if the processor multiplied at its peak rate.
    fn seconds_at_peak(&self, blobs: u32) -> f64 {
        // Counted in the wall block of `multiblob-rpy`, for one unordered pair.
        let multiplications_per_pair = match self.precision {
            Precision::Double => 61.0,
            Precision::Mixed => 57.0,
        };
        let pairs = 0.5 * f64::from(blobs).powi(2);
        let peak = machine::multiplications_per_second(self.path, self.precision);
        pairs * multiplications_per_pair / peak
    }
}

pub fn run(python: &Path) -> Result<()> {
    beside_pystokes(python)?;
    steps_of_examples()
}

fn beside_pystokes(python: &Path) -> Result<()> {
    const BLOBS: u32 = 15_360;
    const REPEATS: usize = 2;
    print_header(
        &format!("The wall product of 15,360 blobs on {} threads", rayon::current_num_threads()),
        "Code | Time (ms) | Times PyStokes | Share of peak arithmetic",
    );
    let blobs = Blobs::new(BLOBS);
    let mut script = blobs.script(python, "pystokes", REPEATS)?;
    let mut cases = Vec::new();
    for path in VectorPath::available() {
        for precision in [Precision::Double, Precision::Mixed] {
            cases.push(Case { path, precision, seconds: Vec::new() });
        }
    }
    let mut pystokes_seconds = Vec::new();
    for _ in 0..ROUNDS {
        let pystokes = TimedProduct::from_script(&mut script)?;
        pystokes_seconds.push(pystokes.seconds);
        for case in &mut cases {
            let ours = blobs.product(case.path, case.precision, REPEATS);
            case.seconds.push(ours.seconds);
            // This only shows that both solved one problem. PyStokes's wall matrix is not symmetric
            // in its terms of order a²/r³, which puts it 0.2% from the tensor of Swan and Brady here.
            let difference = ours.difference_from(&pystokes);
            ensure!(difference < 1e-2, "the product differs from PyStokes's by {difference:.1e}");
        }
    }

    let pystokes_seconds = median(pystokes_seconds);
    println!("| PyStokes | {:.0} | 1 | |", 1e3 * pystokes_seconds);
    for case in cases {
        let seconds = median(case.seconds.iter().copied());
        // The compiler vectorises the scalar path's measure of the peak, but not its kernel.
        let share_of_peak = if case.path.name() == "scalar" {
            String::new()
        } else {
            format!("{:.0}%", 100.0 * case.seconds_at_peak(BLOBS) / seconds)
        };
        println!(
            "| {}, {:?} | {:.0} | {:.1} | {share_of_peak} |",
            case.path.name(),
            case.precision,
            1e3 * seconds,
            pystokes_seconds / seconds
        );
    }
    Ok(())
}

/// Times one product through our Python package and directly, to show what the binding costs.
pub fn through_python(python: &Path) -> Result<()> {
    const REPEATS: usize = 50;
    let mut install = shell::command(python, "-m pip install --quiet --force-reinstall --no-deps");
    shell::run(install.arg(dist::wheel()?))?;
    let blobs = Blobs::new(3840);
    let mut script = blobs.script(python, "multiblob", REPEATS)?;
    let mut rust_seconds = Vec::new();
    let mut python_seconds = Vec::new();
    for _ in 0..ROUNDS {
        let from_python = TimedProduct::from_script(&mut script)?;
        let from_rust = blobs.product(VectorPath::best(), Precision::Double, REPEATS);
        let difference = from_rust.difference_from(&from_python);
        ensure!(difference < 1e-14, "the product differs from Python's by {difference:.1e}");
        rust_seconds.push(from_rust.seconds);
        python_seconds.push(from_python.seconds);
    }
    let rust_ms = 1e3 * median(rust_seconds);
    let python_ms = 1e3 * median(python_seconds);
    print_header("The wall product of 3,840 blobs", "From Rust (ms) | From Python (ms) | Ratio");
    println!("| {rust_ms:.2} | {python_ms:.2} | {:.3} |", python_ms / rust_ms);
    Ok(())
}

/// Times a step of one boomerang, and of their suspension, by the direct sum under each scheme.
fn steps_of_examples() -> Result<()> {
    println!("\n| Example | Scheme | Step (ms) | Products per step |\n|---|---|---|---|");
    for example in ["boomerang", "boomerang-suspension"] {
        for &scheme in SchemeKind::ALL {
            // For the suspension, gdc-fd would evaluate the noise 1,538 times a step.
            if example == "boomerang-suspension" && scheme == SchemeKind::GdcFd {
                continue;
            }
            let overrides = [&format!("run.scheme={}", scheme.name()), "solver.summation=direct"];
            let scenario = Scenario::example(example, &overrides)?;
            let timing = multiblob::bench(&scenario)?;
            println!(
                "| {example} | {} | {:.4} | {:.1} |",
                scheme.name(),
                1e3 * timing.step_seconds,
                timing.products_per_step
            );
        }
    }
    Ok(())
}
