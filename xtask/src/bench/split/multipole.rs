//! The unbounded split product beside the fast multipole method of `fmm3dpy`, on the same blobs and random forces.
//!
//! `fmm3dpy` sums Stokeslets, and we sum the RPY tensor, so each code is judged against a direct sum of its own kernel.

use std::path::Path;
use std::time::Instant;

use anyhow::{Result, bail};
use multiblob_lie::Vec3;
use multiblob_mobility::{Accuracy, Mobility, Precision};
use multiblob_rpy::Tensor;
use multiblob_simd::VectorPath;
use multiblob_split::{SplitPlan, SplitRpy};
use serde::Deserialize;

use super::options::Options;
use super::problem::{Kernel, Problem};
use crate::bench::rounds::median;
use crate::bench::table::print_header;
use crate::boomerangs::Boomerangs;
use crate::shell;

/// The accuracy at which the codes are compared.
const TOLERANCE: f64 = 1e-4;
/// The boomerangs that have a million blobs.
const BODIES: u32 = 66_667;
/// The values of `eps` that `fmm3dpy` tries, from the loosest. Its error falls in jumps, of which one lies just
/// below 5e-4.
const EPS_LADDER: [f64; 5] = [1e-2, 1e-3, 4e-4, 1e-4, 1e-5];
/// The search for `eps` first tries each value on a system that is smaller by this factor.
const TRIAL_DIVISOR: u32 = 16;

/// How the boomerangs lie. There is no wall in either case.
#[derive(Clone, Copy)]
pub enum Arrangement {
    /// As in the example `periodic-suspension`, but over a wider square.
    Layer,
    /// Throughout a cube.
    Cloud,
}

impl Arrangement {
    fn problem(self, bodies: u32) -> Result<Problem> {
        Problem::new(&match self {
            Self::Layer => Boomerangs::at_open_wall(bodies),
            Self::Cloud => Boomerangs::in_cloud(bodies),
        })
    }

    fn name(self) -> &'static str {
        match self {
            Self::Layer => "layer",
            Self::Cloud => "cube",
        }
    }
}

/// One product by `fmm3dpy`.
struct TheirRound {
    eps: f64,
    seconds: f64,
    /// The processor's time over the wall time, which shows how many threads it used.
    threads: f64,
    error: f64,
}

/// What `benches/stokes_multipole.py` prints.
#[derive(Deserialize)]
struct ScriptOutput {
    seconds: f64,
    processor_seconds: f64,
    velocities: Vec<[f64; 3]>,
}

impl TheirRound {
    fn measure(python: &Path, problem: &Problem, eps: f64) -> Result<Self> {
        let file = tempfile::NamedTempFile::new()?;
        std::fs::write(&file, problem.to_bytes())?;
        let arguments = format!("benches/stokes_multipole.py {eps} {}", problem.stride());
        let mut script = shell::command(python, &arguments);
        script.arg(file.path()).env("OMP_NUM_THREADS", rayon::current_num_threads().to_string());
        let output: ScriptOutput = serde_json::from_str(&shell::output(&mut script)?)?;
        let error = problem.error(Kernel::Stokeslet, output.velocities.into_iter().map(Vec3::from));
        eprintln!(
            "fmm3dpy, {} points, eps {eps:.0e}: {:.1} s, with an error of {error:.1e}",
            problem.positions.len(),
            output.seconds
        );
        let threads = output.processor_seconds / output.seconds;
        Ok(Self { eps, seconds: output.seconds, threads, error })
    }

    /// The product at the loosest `eps` that meets [`TOLERANCE`]. An `eps` that fails on the smaller `trial` is not
    /// tried on `problem`, since the error grows with the depth of the tree.
    fn at_loosest_eps(python: &Path, trial: &Problem, problem: &Problem) -> Result<Self> {
        for eps in EPS_LADDER {
            if Self::measure(python, trial, eps)?.error <= TOLERANCE {
                let round = Self::measure(python, problem, eps)?;
                if round.error <= TOLERANCE {
                    return Ok(round);
                }
            }
        }
        bail!("fmm3dpy reached {TOLERANCE:e} with no eps of {EPS_LADDER:?}; give one with --eps")
    }
}

/// One way to run our product, and its rounds so far.
struct OurCase {
    threads: usize,
    precision: Precision,
    rounds: Vec<OurRound>,
}

/// Two products by the split, each with its binding.
struct OurRound {
    /// The time of the first product, which also plans the grid and allocates.
    first_seconds: f64,
    /// The time of the second product, as it would be in a run.
    again_seconds: f64,
    error: f64,
}

impl OurCase {
    fn add_round(&mut self, problem: &Problem) -> Result<()> {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(self.threads).build()?;
        let mut velocities = vec![Vec3::ZERO; problem.positions.len()];
        let [first_seconds, again_seconds] = pool.install(|| {
            let mut started = Instant::now();
            let mut mobility = self.mobility();
            [(); 2].map(|()| {
                mobility.at(&problem.positions).apply_rounded(&problem.forces, &mut velocities);
                std::mem::replace(&mut started, Instant::now()).elapsed().as_secs_f64()
            })
        });
        let error = problem.error(Kernel::Rpy, velocities.into_iter().step_by(problem.stride()));
        self.rounds.push(OurRound { first_seconds, again_seconds, error });
        Ok(())
    }

    fn mobility(&self) -> SplitRpy {
        let plan = SplitPlan {
            tensor: Tensor::Unbounded,
            tolerance: TOLERANCE,
            path: VectorPath::best(),
            ranks: Default::default(),
            watch: Default::default(),
        };
        let accuracy = Accuracy { tolerance: 1e-3, max_iterations: 100, precision: self.precision };
        SplitRpy::new(plan, accuracy)
    }
}

pub fn run(arrangement: Arrangement, options: &Options) -> Result<()> {
    let python = options.python()?;
    let bodies = options.shrunk(BODIES);
    let problem = arrangement.problem(bodies)?;
    let mut thread_counts = vec![1, rayon::current_num_threads()];
    thread_counts.dedup();
    let mut ours = Vec::new();
    for threads in thread_counts {
        for precision in [Precision::Double, Precision::Mixed] {
            ours.push(OurCase { threads, precision, rounds: Vec::new() });
        }
    }

    let mut theirs: Vec<TheirRound> = Vec::new();
    for _ in 0..options.rounds {
        theirs.push(match theirs.first().map(|first| first.eps).or(options.eps) {
            Some(eps) => TheirRound::measure(&python, &problem, eps)?,
            None => {
                let trial = arrangement.problem(bodies.div_ceil(TRIAL_DIVISOR))?;
                TheirRound::at_loosest_eps(&python, &trial, &problem)?
            }
        });
        for case in &mut ours {
            case.add_round(&problem)?;
        }
    }
    let blobs = problem.positions.len();
    let title = format!("An unbounded product of {blobs} blobs in a {}", arrangement.name());
    print_table(&title, &theirs, &ours);
    Ok(())
}

fn print_table(title: &str, theirs: &[TheirRound], ours: &[OurCase]) {
    print_header(
        title,
        "Code | Threads | Error | With set-up (s) | Times fmm3dpy | Binding and product (s) | \
         Times fmm3dpy",
    );
    let their_seconds = median(theirs.iter().map(|round| round.seconds));
    let TheirRound { eps, threads, error, .. } = theirs[0];
    println!(
        "| fmm3dpy, eps {eps:.0e} | {threads:.1} | {error:.1e} | {their_seconds:.2} | 1 | | |"
    );
    for OurCase { threads, precision, rounds } in ours {
        let first = median(rounds.iter().map(|round| round.first_seconds));
        let again = median(rounds.iter().map(|round| round.again_seconds));
        println!(
            "| Ours, {precision:?} | {threads} | {:.1e} | {first:.2} | {:.1} | {again:.2} | {:.1} |",
            rounds[0].error,
            their_seconds / first,
            their_seconds / again
        );
    }
}
