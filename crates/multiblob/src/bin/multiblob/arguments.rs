//! The commands and options. The doc comments of variants and fields are the text of `--help`.

use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::builder::PossibleValuesParser;
use clap::{Args, CommandFactory, Parser, Subcommand, ValueEnum, value_parser};
use multiblob::{Error, Existing, Scenario};

/// The lengths of a minute, an hour and a day, in seconds.
const MINUTE: f64 = 60.0;
const HOUR: f64 = 3600.0;
const DAY: f64 = 86_400.0;

/// Brownian dynamics of rigid particles of any shape in a viscous fluid.
#[derive(Parser)]
#[command(version, after_help = "Start with: multiblob run --example boomerang --out boomerang")]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,

    /// Use at most this many threads on each rank [default: one for each core]
    #[arg(long, global = true, value_name = "N", value_parser = value_parser!(u16).range(1..=4096))]
    pub threads: Option<u16>,

    /// Print the result as one JSON object
    #[arg(long, global = true)]
    pub json: bool,
}

#[derive(Subcommand)]
pub enum Command {
    /// List the built-in scenarios, or print one
    Example {
        /// The scenario to print
        name: Option<String>,
    },
    /// Validate a scenario and show its size
    Check(Source),
    /// Run the dynamics and write a trajectory
    Run(Recording),
    /// Sample the equilibrium by Monte Carlo, with the same outputs as a run
    Sample(Recording),
    /// Print the body mobility matrix, and for one body its diffusion coefficients
    Mobility(Source),
    /// Print forces, energy and velocities, without noise
    Velocities(Source),
    /// Print the forces and torques that given velocities need
    Resistance(Source),
    /// Write the fluid's velocity on a grid of points, as a VTK file
    Field(FieldFile),
    /// Write CSV tables and report.html for a run or a sample, even one that is still going
    Analyze(Folders),
    /// Time one product and one step, and estimate the whole run
    Bench(Source),
    /// Print the scenario for an input file of RigidMultiblobsWall
    Import {
        /// The input file, often a .dat
        #[arg(value_name = "INPUTFILE")]
        file: PathBuf,
    },
    /// Write a trajectory as .clones, CSV or extended XYZ
    Export(Export),
    /// Print the script that completes commands and options in a shell
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

/// The options of `analyze`.
#[derive(Args)]
pub struct Folders {
    /// The folder of a run or a sample
    #[arg(value_name = "DIR")]
    pub folder: PathBuf,

    /// Overlay another run, or a Monte Carlo sample
    #[arg(long, value_name = "DIR")]
    pub against: Option<PathBuf>,

    /// Leave out the transient before this time, in the scenario's unit (sweeps for a sample)
    #[arg(long, value_name = "TIME", default_value_t = 0.0, allow_negative_numbers = true)]
    pub skip: f64,

    /// Leave out the transient of the overlay before this time [default: --skip if both are runs or both samples, and otherwise 0]
    #[arg(long, value_name = "TIME", requires = "against", allow_negative_numbers = true)]
    pub skip_against: Option<f64>,

    /// The folder for the results [default: DIR]
    #[arg(long, value_name = "DIR")]
    pub out: Option<PathBuf>,
}

/// The options of `run` and `sample`.
#[derive(Args)]
#[command(mut_arg("scenario", |scenario| scenario.required_unless_present_any(["resume"])))]
pub struct Recording {
    #[command(flatten)]
    source: Source,

    /// The folder for the results
    #[arg(long, value_name = "DIR")]
    pub out: PathBuf,

    /// Go on from the checkpoint in DIR, or start if it has no run. SCENARIO may then be left out
    #[arg(long, conflicts_with = "overwrite")]
    resume: bool,

    /// Start again in a folder that holds a run
    #[arg(long)]
    overwrite: bool,

    /// Stop at a checkpoint before this much time has passed, such as 90s, 30m, 12h, 2d or 23:50:00
    #[arg(long, value_name = "TIME", value_parser = parse_duration)]
    pub max_time: Option<Duration>,
}

impl Recording {
    /// What to do with a run that is already in the folder.
    pub fn existing(&self) -> Existing {
        if self.resume {
            Existing::Resume
        } else if self.overwrite {
            Existing::Overwrite
        } else {
            Existing::Refuse
        }
    }

    /// Loads the scenario that the options name, or else the one in the folder of the run to resume.
    pub fn load(&self) -> Result<Scenario, Error> {
        self.source.load_or(&self.out.join("scenario.toml"))
    }
}

/// The options of `field`.
#[derive(Args)]
pub struct FieldFile {
    #[command(flatten)]
    pub source: Source,

    /// The file to write: FILE.vti for VTK's XML format, or FILE.vtk for its legacy format
    #[arg(long, value_name = "FILE")]
    pub out: PathBuf,

    /// Replace a file that is there
    #[arg(long)]
    pub overwrite: bool,
}

/// The options of `export`.
#[derive(Args)]
pub struct Export {
    /// The folder of a run or a sample
    #[arg(value_name = "DIR")]
    pub folder: PathBuf,

    /// What to write [default: by the extension of --out]
    #[arg(long, required_unless_present = "out", ignore_case = true)]
    pub format: Option<Format>,

    /// The file to write [default: in DIR, named after the trajectory]
    #[arg(long, value_name = "FILE")]
    pub out: Option<PathBuf>,

    /// Write one frame only, counted from 0, or from -1 for the last
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    pub frame: Option<i64>,

    /// Write one group of bodies only
    #[arg(long, value_name = "NAME")]
    pub group: Option<String>,

    /// The replica, if there are several
    #[arg(long, value_name = "N")]
    pub replica: Option<u64>,

    /// Replace a file that is there
    #[arg(long)]
    pub overwrite: bool,
}

/// A format that `export` writes.
#[derive(Clone, Copy, ValueEnum)]
pub enum Format {
    /// A count and the poses, for each frame
    Clones,
    /// A row for each body of each frame
    Csv,
    /// Extended XYZ, with every blob
    #[value(alias = "extxyz")]
    Xyz,
}

/// The options that name a scenario, and change it.
#[derive(Args)]
pub struct Source {
    /// A scenario file in TOML
    #[arg(required_unless_present = "example", conflicts_with = "example")]
    scenario: Option<PathBuf>,

    /// Use a built-in scenario
    #[arg(long, value_name = "NAME")]
    example: Option<String>,

    /// Override a key, as in run.dt=0.2 or bodies.0.count=16; may be repeated
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<String>,

    /// Take the poses from a frame of this trajectory, or of the one in this run's folder
    #[arg(long, value_name = "FILE.gsd")]
    from: Option<PathBuf>,

    /// The frame for --from, counted from 0, or from -1 for the last [default: -1]
    #[arg(long, value_name = "N", requires = "from", allow_negative_numbers = true)]
    frame: Option<i64>,
}

impl Source {
    /// Loads the scenario, with the changes of `--from` and `--set`.
    pub fn load(&self) -> Result<Scenario, Error> {
        // The parser has made sure that there is a file or an example, so the default is never used.
        self.load_or(Path::new(""))
    }

    /// Loads the scenario with its changes, from the file `default` if the options name no file and no example.
    fn load_or(&self, default: &Path) -> Result<Scenario, Error> {
        let start = self.start_override();
        let overrides: Vec<&str> = start.iter().chain(&self.set).map(String::as_str).collect();
        match &self.example {
            Some(name) => Scenario::example(name, &overrides),
            None => Scenario::load(self.scenario.as_deref().unwrap_or(default), &overrides),
        }
    }

    /// The override of the scenario's key `start` that `--from` and `--frame` stand for.
    fn start_override(&self) -> Option<String> {
        let from = self.from.as_ref()?;
        let path = if from.is_dir() { from.join("trajectory.gsd") } else { from.clone() };
        // A relative path in a scenario would start at the scenario's folder, and not at the working directory.
        let path = std::path::absolute(&path).unwrap_or(path);
        // JSON quotes a string as TOML does.
        let quoted_path = serde_json::json!(path.to_string_lossy());
        let frame = self.frame.unwrap_or(-1);
        Some(format!("start={{trajectory={quoted_path}, frame={frame}}}"))
    }
}

/// The script with which a shell completes the commands, the options and the examples' names.
pub fn completions(shell: clap_complete::Shell) -> String {
    let names = || PossibleValuesParser::new(multiblob::examples().map(|(name, _)| name));
    let with_names = |argument: clap::Arg| match argument.get_id().as_str() {
        "example" | "name" => argument.value_parser(names()),
        _ => argument,
    };
    let mut command = Arguments::command().mut_subcommands(|command| command.mut_args(with_names));
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut command, "multiblob", &mut script);
    String::from_utf8_lossy(&script).into_owned()
}

/// Reads the positive time of `--max-time`.
fn parse_duration(text: &str) -> Result<Duration, String> {
    let advice = "give a positive time in seconds, with a unit as in 30m, 12h or 2d, or as \
                  [DAYS-]HOURS:MINUTES:SECONDS";
    seconds_from_unit(text)
        .or_else(|| seconds_from_clock(text))
        .filter(|&seconds| seconds > 0.0)
        .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok())
        .ok_or_else(|| advice.to_owned())
}

/// The seconds in a number with an optional unit, such as `90` or `30m`.
fn seconds_from_unit(text: &str) -> Option<f64> {
    let units = [("", 1.0), ("s", 1.0), ("m", MINUTE), ("min", MINUTE), ("h", HOUR), ("d", DAY)];
    units.into_iter().find_map(|(unit, size)| Some(size * non_negative(text.strip_suffix(unit)?)?))
}

/// The seconds in a time of the form `[DAYS-]HOURS:MINUTES:SECONDS`.
fn seconds_from_clock(text: &str) -> Option<f64> {
    let (days, clock) = text.split_once('-').unwrap_or(("0", text));
    let [hours, minutes, seconds] = clock.split(':').collect::<Vec<_>>()[..] else {
        return None;
    };
    Some(
        DAY * non_negative(days)?
            + HOUR * non_negative(hours)?
            + MINUTE * non_negative(minutes)?
            + non_negative(seconds)?,
    )
}

fn non_negative(digits: &str) -> Option<f64> {
    digits.trim().parse().ok().filter(|&value| value >= 0.0)
}
