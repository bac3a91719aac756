//! The grid method on the paper's hedgehogs, beside FFTW.

use std::io::{BufRead, BufReader, Write};
use std::path::Path;
use std::process::{Child, Stdio};

use anyhow::{Context, Result, ensure};
use multiblob_mobility::Precision;
use multiblob_simd::VectorPath;

use super::machine;
use super::rounds::{median, median_and_range};
use super::scenarios::{PAPER_FRACTION, PAPER_HEDGEHOGS, hedgehogs};
use super::table::print_header;
use super::timing::{Timing, bench, build_command, in_turns};
use crate::shell;

/// The Stokes solves in the paper's step: a thermal flow and five iterations, which it counts as 36 transforms.
const PAPER_SOLVES: f64 = 6.0;
/// The nodes along each axis of the paper's grid.
const PAPER_NODES: usize = 256;
/// The nodes along each axis that the plain method needs for the paper's box at our default tolerance. Fast FCM takes
/// fewer, and sums near pairs as well.
const PLAIN_NODES: usize = 128;

/// One way to run the hedgehogs.
#[derive(Clone, Copy)]
struct Case {
    scheme: &'static str,
    path: VectorPath,
    precision: Precision,
}

impl Case {
    /// The value of `solver.precision`.
    fn precision_name(self) -> &'static str {
        match self.precision {
            Precision::Mixed => "mixed",
            Precision::Double => "double",
        }
    }

    /// The time of a Stokes solve on `nodes` nodes, if only arithmetic limited it. Each of the six real
    /// transforms counts as 2.5 n log₂ n operations, and a multiply-add as two.
    fn arithmetic_seconds(self, nodes: f64) -> f64 {
        let peak = machine::multiplications_per_second(self.path, self.precision);
        15.0 * nodes * nodes.log2() / (2.0 * peak)
    }

    /// The bytes that a Stokes solve on `nodes` nodes moves: three components pass through memory four times.
    fn bytes_moved(self, nodes: f64) -> f64 {
        let bytes_per_value = match self.precision {
            Precision::Mixed => size_of::<f32>(),
            Precision::Double => size_of::<f64>(),
        };
        12.0 * bytes_per_value as f64 * nodes
    }

    /// The transforms' use of the peak arithmetic and of the `bandwidth`, in percent. The time of the transforms cannot
    /// be divided between two grids, so a step with coarse products has no such figures.
    fn use_of_machine(self, timing: &Timing, bandwidth: f64) -> Option<String> {
        if timing.coarse_products_per_step > 0.0 {
            return None;
        }
        let nodes = f64::from(timing.grid.iter().product::<u32>());
        // The thermal flow needs only the inverse transforms, so it counts as half a solve.
        let solve_seconds = timing.step_split.transforms / (timing.products_per_step + 0.5);
        let arithmetic = 100.0 * self.arithmetic_seconds(nodes) / solve_seconds;
        let memory = 100.0 * self.bytes_moved(nodes) / bandwidth / solve_seconds;
        Some(format!("{arithmetic:.0}%, {memory:.0}%"))
    }
}

pub fn run(python: &Path) -> Result<()> {
    let multiblob = build_command("")?;
    let scenario = hedgehogs(PAPER_HEDGEHOGS, PAPER_FRACTION).arguments()?;
    let threads = rayon::current_num_threads();
    let mut fftw_on_plain_grid = Fftw::plan(python, PLAIN_NODES, threads)?;
    let mut fftw_on_paper_grid = Fftw::plan(python, PAPER_NODES, threads)?;

    let mut cases = Vec::new();
    for path in VectorPath::available().filter(|path| path.name() != "scalar") {
        for scheme in ["projected-midpoint", "gdc-fd"] {
            let precisions = [Precision::Mixed, Precision::Double];
            cases.extend(precisions.map(|precision| Case { scheme, path, precision }));
        }
    }
    ensure!(!cases.is_empty(), "this processor has none of the vector instructions to be timed");
    let mut plain_grid_seconds = Vec::new();
    let mut paper_grid_seconds = Vec::new();
    // For each case, FFTW's time for the paper's step over that of our step just before it.
    let mut ratios = vec![Vec::new(); cases.len()];
    let numbered: Vec<_> = cases.iter().enumerate().collect();
    let timings = in_turns(&numbered, |&(index, case)| {
        let arguments = format!(
            "{scenario} --set run.scheme={} --set solver.simd={} --set solver.precision={}",
            case.scheme,
            case.path.name(),
            case.precision_name()
        );
        let timing = Timing::measure(bench(&multiblob, &arguments))?;
        let paper_solve = fftw_on_paper_grid.solve_seconds()?;
        paper_grid_seconds.push(paper_solve);
        plain_grid_seconds.push(fftw_on_plain_grid.solve_seconds()?);
        ratios[index].push(PAPER_SOLVES * paper_solve / timing.step_seconds);
        Ok(timing)
    })?;

    let fftw_solve = median(plain_grid_seconds);
    let fftw_paper_step = PAPER_SOLVES * median(paper_grid_seconds);
    let bandwidth = machine::bytes_per_second();
    let title = format!(
        "1,177 hedgehogs on {threads} threads of {}. FFTW takes {:.1} ms for six transforms at \
         128³, and {fftw_paper_step:.2} s for 36 at 256³. Memory moves {:.0} GB/s",
        machine::processor(),
        1e3 * fftw_solve,
        bandwidth / 1e9
    );
    let columns = format!(
        "Case | Product over FFTW's six at 128³ | FFTW's 36 over the step, with the range | \
         Transforms' share of peak arithmetic, and of bandwidth | {}",
        Timing::COLUMNS
    );
    print_header(&title, &columns);
    for ((case, timing), ratios) in cases.into_iter().zip(timings).zip(ratios) {
        println!(
            "| {}, {}, {} | {:.2} | {} | {} | {} |",
            case.scheme,
            case.path.name(),
            case.precision_name(),
            timing.product_seconds / fftw_solve,
            median_and_range(ratios),
            case.use_of_machine(&timing, bandwidth).unwrap_or_default(),
            timing.cells()
        );
    }
    Ok(())
}

/// A process of `benches/fftw_transforms.py` that waits for its turn. It ends when its input is closed.
struct Fftw(Child);

impl Fftw {
    /// Plans the transforms of a cubic grid with `nodes` along each axis.
    fn plan(python: &Path, nodes: usize, threads: usize) -> Result<Self> {
        let mut script =
            shell::command(python, &format!("benches/fftw_transforms.py {nodes} {threads}"));
        let mut fftw = Self(script.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?);
        // FFTW plans by timing its algorithms, so nothing else may run until its first answer.
        fftw.solve_seconds()?;
        Ok(fftw)
    }

    /// Times the six transforms of a Stokes solve.
    fn solve_seconds(&mut self) -> Result<f64> {
        let input = self.0.stdin.as_mut().context("no pipe")?;
        let output = self.0.stdout.as_mut().context("no pipe")?;
        let mut line = String::new();
        input.write_all(b"\n")?;
        BufReader::new(output).read_line(&mut line)?;
        line.trim().parse().context("benches/fftw_transforms.py failed")
    }
}
