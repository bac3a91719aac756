//! The work of each command, from its arguments to the text that it prints.

use std::path::Path;
use std::time::Instant;

use multiblob::{Analysis, Error, Job, Scenario, Summary};
use multiblob_ranks::Ranks;
use serde_json::json;

use crate::arguments::{self, Arguments, Command, Export, FieldFile, Folders, Recording, Source};
use crate::console::{self, warn};
use crate::files::{self, Exported};
use crate::import;
use crate::progress::{with_progress, with_status};
use crate::report;
use crate::signals::Signals;

/// The result of a command that did not fail.
pub struct Outcome {
    /// The text for standard output.
    pub text: String,
    /// The exit status. It is 0 unless a signal stopped a run.
    pub status: u8,
}

/// The form in which a result is printed.
#[derive(Clone, Copy)]
enum Style {
    /// Text for people.
    Text,
    /// One JSON object, on one line.
    Json,
}

impl Style {
    /// The outcome that prints `result`, either as JSON or through `as_text`.
    fn show<T: serde::Serialize>(self, result: &T, as_text: impl FnOnce(&T) -> String) -> Outcome {
        let text = match self {
            Self::Text => as_text(result),
            Self::Json => serde_json::to_string(result).expect("results are plain data") + "\n",
        };
        Outcome { text, status: 0 }
    }
}

/// The way in which `run` or `sample` makes its frames.
#[derive(Clone, Copy)]
enum Method {
    Dynamics,
    MonteCarlo,
}

impl Method {
    /// The name of what the progress bar counts.
    fn progress_unit(self) -> &'static str {
        match self {
            Self::Dynamics => "steps",
            Self::MonteCarlo => "sweeps",
        }
    }

    /// The warnings that can be given before the work starts.
    fn early_warnings(self, scenario: &Scenario) -> Vec<String> {
        match self {
            Self::Dynamics => scenario.run_warnings(),
            Self::MonteCarlo => scenario.sample_warnings(),
        }
    }

    fn perform(self, job: &Job, scenario: &Scenario) -> Result<Summary, Error> {
        match self {
            Self::Dynamics => job.run(scenario),
            Self::MonteCarlo => job.sample(scenario),
        }
    }
}

/// Carries out the command in `arguments`.
pub fn execute(arguments: &Arguments, ranks: &Ranks) -> Result<Outcome, Error> {
    let style = if arguments.json { Style::Json } else { Style::Text };
    match &arguments.command {
        Command::Example { name: None } => Ok(list_examples(style)),
        Command::Example { name: Some(name) } => print_example(name, style),
        Command::Check(source) => check(source, style),
        Command::Run(options) => record(Method::Dynamics, options, ranks, style),
        Command::Sample(options) => record(Method::MonteCarlo, options, ranks, style),
        Command::Mobility(source) => mobility(source, ranks, style),
        Command::Velocities(source) => velocities(source, ranks, style),
        Command::Resistance(source) => resistance(source, ranks, style),
        Command::Field(options) => field(options, style),
        Command::Analyze(folders) => analyze(folders, style),
        Command::Bench(source) => bench(source, ranks, style),
        Command::Import { file } => import(file, style),
        Command::Export(options) => export(options, style),
        Command::Completions { shell } => Ok(completions(*shell, style)),
    }
}

fn list_examples(style: Style) -> Outcome {
    let names: Vec<_> = multiblob::examples().map(|(name, _)| name).collect();
    style.show(&json!({ "examples": names }), |_| report::examples())
}

fn print_example(name: &str, style: Style) -> Result<Outcome, Error> {
    let text = Scenario::example_text(name)?;
    Ok(style.show(&json!({ "name": name, "scenario": text }), |_| text.to_owned()))
}

fn check(source: &Source, style: Style) -> Result<Outcome, Error> {
    let overview = with_status(|watch| multiblob::check(&source.load()?.watched_by(watch)))?;
    warn(&overview.warnings);
    Ok(style.show(&overview, report::overview))
}

/// Carries out `run` or `sample`, until the end, the time limit or a signal.
fn record(
    method: Method,
    options: &Recording,
    ranks: &Ranks,
    style: Style,
) -> Result<Outcome, Error> {
    let started = Instant::now();
    let scenario = Scenario::among(ranks, options.load())?;
    warn(&method.early_warnings(&scenario));

    let signals = Signals::catch();
    let mut job = Job::new(&options.out).existing(options.existing()).stop_when(&signals.stop);
    if let Some(limit) = options.max_time {
        job = job.max_time(limit.saturating_sub(started.elapsed()));
    }
    let summary = with_progress(method.progress_unit(), |watch, progress| {
        method.perform(&job.progress(progress), &scenario.watched_by(watch))
    })?;
    warn(&summary.warnings);

    let mut outcome = style.show(&summary, |summary| report::summary(summary, &options.out));
    if !summary.finished {
        outcome.status = signals.exit_status();
    }
    Ok(outcome)
}

/// Loads a scenario on every rank, and prints the warnings that hold for any use of it.
fn load_and_warn(source: &Source, ranks: &Ranks) -> Result<Scenario, Error> {
    let scenario = Scenario::among(ranks, source.load())?;
    warn(&scenario.warnings());
    Ok(scenario)
}

fn mobility(source: &Source, ranks: &Ranks, style: Style) -> Result<Outcome, Error> {
    let scenario = load_and_warn(source, ranks)?;
    let mobility = with_progress("solves", |watch, progress| {
        multiblob::mobility(&scenario.watched_by(watch), progress)
    })?;
    Ok(style.show(&mobility, report::mobility))
}

fn velocities(source: &Source, ranks: &Ranks, style: Style) -> Result<Outcome, Error> {
    let scenario = load_and_warn(source, ranks)?;
    let found = with_status(|watch| multiblob::velocities(&scenario.watched_by(watch)))?;
    Ok(style.show(&found, report::velocities))
}

fn resistance(source: &Source, ranks: &Ranks, style: Style) -> Result<Outcome, Error> {
    let scenario = load_and_warn(source, ranks)?;
    let found = with_status(|watch| multiblob::resistance(&scenario.watched_by(watch)))?;
    Ok(style.show(&found, report::resistance))
}

fn bench(source: &Source, ranks: &Ranks, style: Style) -> Result<Outcome, Error> {
    let scenario = Scenario::among(ranks, source.load())?;
    warn(&scenario.run_warnings());
    let timing = with_status(|watch| multiblob::bench(&scenario.watched_by(watch)))?;
    Ok(style.show(&timing, report::timing))
}

fn field(options: &FieldFile, style: Style) -> Result<Outcome, Error> {
    files::check_output_path(&options.out, options.overwrite)?;
    // A name that tells another format is refused before the work.
    multiblob_formats::vtk::Format::of(&options.out)?;
    let scenario = options.source.load()?;
    warn(&scenario.warnings());
    let field = with_status(|watch| multiblob::field(&scenario.watched_by(watch)))?;
    field.write_vtk(&options.out)?;
    let file = options.out.to_string_lossy();
    Ok(style.show(&json!({ "file": file, "points": field.points }), |_| {
        format!("Wrote the velocity at {} points to {file}.\n", field.velocities.len())
    }))
}

fn analyze(folders: &Folders, style: Style) -> Result<Outcome, Error> {
    let main = analyze_folder(&folders.folder, folders.skip)?;
    let overlay = match &folders.against {
        Some(folder) => Some(analyze_overlay(folder, folders, &main)?),
        None => None,
    };
    let files = main.write(folders.out.as_ref().unwrap_or(&folders.folder), overlay.as_ref())?;
    warn(&main.warnings);
    for warning in overlay.iter().flat_map(|overlay| &overlay.warnings) {
        console::print_line(format_args!("warning: in the overlay, {warning}"));
    }
    Ok(style.show(&main, |main| report::analysis(main, &files)))
}

fn analyze_folder(folder: &Path, skip: f64) -> Result<Analysis, Error> {
    with_progress("frames", |_, progress| multiblob::analyze(folder, skip, progress))
}

/// Analyses the folder of `--against`. Without `--skip-against`, `--skip` holds for it too if it is of the same kind as
/// the `main` analysis, a run or a sample. Only a first analysis tells its kind, so it may be analysed twice.
fn analyze_overlay(folder: &Path, options: &Folders, main: &Analysis) -> Result<Analysis, Error> {
    let overlay = analyze_folder(folder, options.skip_against.unwrap_or(0.0))?;
    let inherits_skip = options.skip_against.is_none()
        && options.skip > 0.0
        && overlay.is_sample() == main.is_sample();
    if inherits_skip { analyze_folder(folder, options.skip) } else { Ok(overlay) }
}

fn import(file: &Path, style: Style) -> Result<Outcome, Error> {
    Ok(style.show(&import::convert(file)?, |imported| imported.scenario.clone()))
}

fn export(options: &Export, style: Style) -> Result<Outcome, Error> {
    let Exported { file, frames, warnings } = with_status(|watch| files::export(options, watch))?;
    warn(&warnings);
    let result = json!({ "file": file.to_string_lossy(), "frames": frames, "warnings": warnings });
    Ok(style.show(&result, |_| {
        let noun = if frames == 1 { "frame" } else { "frames" };
        format!("Wrote {frames} {noun} to {}.\n", file.display())
    }))
}

fn completions(shell: clap_complete::Shell, style: Style) -> Outcome {
    let script = arguments::completions(shell);
    style.show(&json!({ "script": script }), |_| script.clone())
}
