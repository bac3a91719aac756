//! The present command beside that of an earlier commit. It reports their times and errors, and asserts nothing.

use std::path::PathBuf;

use anyhow::{Context, Result, ensure};

use super::cases::{Case, Round, StandardCase, Work};
use super::codes::{self, Code};
use super::rounds::{ROUNDS, median, median_and_range};
use super::step_errors::Comparison;
use super::table::{milliseconds, print_header, relative_errors};
use super::timing::Timing;

/// The two commands to compare, and the cases to time.
#[derive(clap::Args)]
pub struct Options {
    #[command(flatten)]
    codes: codes::Options,
    /// Time these standard cases, parted by commas [default: hedgehogs, hedgehogs-gdc-fd, hedgehogs-dilute, suspension
    /// and boomerang, unless a scenario or an example is given]
    #[arg(long = "case", value_name = "NAME", value_delimiter = ',')]
    cases: Vec<StandardCase>,
    /// Time a scenario file; may be repeated
    #[arg(long = "scenario", value_name = "FILE")]
    scenarios: Vec<PathBuf>,
    /// Time a built-in scenario; may be repeated
    #[arg(long = "example", value_name = "NAME")]
    examples: Vec<String>,
    /// Time the Monte Carlo sweeps of each --scenario and --example, in place of their steps
    #[arg(long)]
    sample: bool,
    /// How often each command runs each case
    #[arg(long, value_name = "N", default_value_t = ROUNDS)]
    rounds: usize,
    /// Leave out the errors of the standard cases, which need tight solves
    #[arg(long)]
    no_errors: bool,
}

/// The rounds of one case, for the earlier code and the present one.
type Rounds = [Vec<Round>; 2];

pub fn run(options: &Options) -> Result<()> {
    ensure!(options.rounds > 0, "--rounds must be at least 1");
    ensure!(
        !(options.sample && options.scenarios.is_empty() && options.examples.is_empty()),
        "--sample needs --scenario or --example"
    );
    let codes = options.codes.build()?;
    let cases = chosen_cases(options)?;
    // The errors come first, so that a case that cannot be compared wastes no timings.
    let mut errors = Vec::new();
    for case in &cases {
        let found = if options.no_errors { Ok(None) } else { case.errors(&codes) };
        errors.push(found.with_context(|| format!("in the errors of {}", case.name))?);
    }
    let rounds = time_in_turns(&cases, &codes, options.rounds)?;

    let title = format!(
        "{}. Medians of {} rounds. Each pair is earlier and then present, and the errors are those \
         of one step's velocities against a tight solve",
        options.codes.title(),
        options.rounds
    );
    print_header(
        &title,
        "Case | Step (ms) | Times as fast, with the range | Error of a thermal step | \
         Error at kT = 0 | Product (ms) | Products + coarse ones | Memory (MB)",
    );
    for ((case, rounds), errors) in cases.iter().zip(&rounds).zip(errors) {
        let errors = errors.map_or("|".to_owned(), error_cells);
        let products = product_cells(rounds).unwrap_or("| |".to_owned());
        println!("| {} | {} | {errors} | {products} |", case.name, step_cells(rounds));
    }
    let place = |wanted| cases.iter().position(|case| case.standard == Some(wanted));
    if let (Some(dilute), Some(dense)) =
        (place(StandardCase::HedgehogsDilute), place(StandardCase::Hedgehogs))
    {
        let [earlier, present] =
            [0, 1].map(|code| time_ratio(&rounds[dilute][code], &rounds[dense][code]));
        println!("\nA step at 1% over one at 20%: {earlier} earlier, and {present} at present.");
    }
    Ok(())
}

fn chosen_cases(options: &Options) -> Result<Vec<Case>> {
    let none_chosen =
        options.cases.is_empty() && options.scenarios.is_empty() && options.examples.is_empty();
    let standard = if none_chosen { &StandardCase::DEFAULTS[..] } else { &options.cases };
    let mut cases = standard.iter().map(|case| case.to_case()).collect::<Result<Vec<_>>>()?;
    let work = if options.sample { Work::Sweeps } else { Work::Steps };
    for file in &options.scenarios {
        cases.push(Case::of_file(file, work)?);
    }
    cases.extend(options.examples.iter().map(|name| Case::of_example(name, work)));
    Ok(cases)
}

/// Each round times every case in both codes, so that cases can be compared with each other too.
fn time_in_turns(cases: &[Case], codes: &[Code; 2], count: usize) -> Result<Vec<Rounds>> {
    let mut all: Vec<Rounds> = cases.iter().map(|_| Rounds::default()).collect();
    for round in 0..count {
        eprintln!("Round {} of {count}", round + 1);
        for (case, rounds) in cases.iter().zip(&mut all) {
            // The two swap places, so that neither always follows the other.
            for code in [round % 2, 1 - round % 2] {
                rounds[code].push(case.time(&codes[code])?);
            }
        }
    }
    Ok(all)
}

/// The median and the range of one step's time over another's, in the same round.
fn time_ratio(above: &[Round], below: &[Round]) -> String {
    median_and_range(above.iter().zip(below).map(|(a, b)| a.step_seconds / b.step_seconds))
}

/// The median times of a step, and how many times as fast the present code is.
fn step_cells([earlier, present]: &Rounds) -> String {
    let time =
        |rounds: &[Round]| milliseconds(median(rounds.iter().map(|round| round.step_seconds)));
    format!("{}, {} | {}", time(earlier), time(present), time_ratio(earlier, present))
}

fn error_cells(Comparison { with_noise, without_noise }: Comparison<f64>) -> String {
    format!("{} | {}", relative_errors(with_noise), relative_errors(without_noise))
}

/// The median times of a product, the products in a step, and the peak memory. Monte Carlo has none.
fn product_cells(rounds: &Rounds) -> Option<String> {
    let median_timing = |rounds: &[Round]| {
        let timings: Option<Vec<_>> = rounds.iter().map(|round| round.timing.clone()).collect();
        timings.map(Timing::median)
    };
    let timings = [median_timing(&rounds[0])?, median_timing(&rounds[1])?];
    let pair = |cell: fn(&Timing) -> String| timings.each_ref().map(cell).join(", ");
    Some(format!(
        "{} | {} | {}",
        pair(|timing| milliseconds(timing.product_seconds)),
        pair(Timing::products),
        pair(|timing| format!("{:.0}", timing.peak_memory_bytes / 1e6))
    ))
}

#[test]
fn the_ratio_is_the_median_of_the_rounds_ratios_and_above_one_for_a_faster_present() {
    let rounds = |times: [f64; 3]| times.map(|step_seconds| Round { step_seconds, timing: None });
    let rounds = [rounds([0.012, 0.006, 0.002]).into(), rounds([0.004, 0.001, 0.004]).into()];
    assert_eq!(step_cells(&rounds), "6.00, 4.00 | 3.00 (0.50 to 6.00)");
    assert_eq!(product_cells(&rounds), None);
}
