//! The systems that `bench against` times in both codes.

use std::path::{Path, PathBuf, absolute};

use anyhow::{Context, Result};
use clap::ValueEnum;
use serde::Deserialize;

use super::codes::Code;
use super::prepared::Prepared;
use super::scenarios::{
    DEFAULT_SCHEME, DIRECT, PAPER_FRACTION, PAPER_HEDGEHOGS, hedgehogs, hedgehogs_of,
};
use super::step_errors::{self, Comparison};
use super::timing::Timing;
use crate::shell;

/// The systems that stand for what users run.
#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum StandardCase {
    /// The paper's 1,177 hedgehogs at 20%, under the default scheme
    Hedgehogs,
    /// 1,177 hedgehogs under gdc-fd
    HedgehogsGdcFd,
    /// 1,177 hedgehogs at 1%, under the default scheme
    HedgehogsDilute,
    /// 1,177 hedgehogs under gdc-fd, in double precision
    HedgehogsDouble,
    /// A million blobs of hedgehogs at 20%, under the default scheme
    HedgehogsMillion,
    /// 256 boomerangs above an open wall, with each code's defaults
    Suspension,
    /// 256 boomerangs above a wall, by the direct sum in mixed precision
    SuspensionMixed,
    /// 256 boomerangs above a wall, by the direct sum in double precision
    SuspensionDouble,
    /// One boomerang, by the dense method, under the default scheme
    Boomerang,
    /// One boomerang under gdc-rfd
    BoomerangGdcRfd,
    /// One boomerang under gdc-fd
    BoomerangGdcFd,
    /// 35 hedgehogs in a periodic box, under gdc-fd
    SmallBox,
    /// 64 rods in a slip channel, under gdc-fd
    Channel,
    /// Monte Carlo sweeps of 64 rods in a slip channel
    MonteCarlo,
}

impl StandardCase {
    /// The cases that are timed if none is chosen.
    pub const DEFAULTS: [Self; 5] = [
        Self::Hedgehogs,
        Self::HedgehogsGdcFd,
        Self::HedgehogsDilute,
        Self::Suspension,
        Self::Boomerang,
    ];

    /// Prepares the case's poses, unless they were kept.
    pub fn to_case(self) -> Result<Case> {
        const GDC_FD: &str = "--set run.scheme=gdc-fd";
        const DOUBLE: &str = "--set solver.precision=double";
        let paper = hedgehogs(PAPER_HEDGEHOGS, PAPER_FRACTION);
        let suspension = Prepared::new("boomerang-suspension");
        let boomerang = Prepared::new("boomerang");
        let rods = Prepared::new("rods-narrow").prepared_with(["run.equilibrate_sweeps=0".into()]);
        let (prepared, settings) = match self {
            Self::Hedgehogs => (paper, DEFAULT_SCHEME),
            Self::HedgehogsGdcFd => (paper, GDC_FD),
            Self::HedgehogsDilute => (hedgehogs(PAPER_HEDGEHOGS, 0.01), DEFAULT_SCHEME),
            Self::HedgehogsDouble => (paper, DOUBLE),
            Self::HedgehogsMillion => {
                (hedgehogs(hedgehogs_of(1_000_000), PAPER_FRACTION), DEFAULT_SCHEME)
            }
            Self::Suspension => (suspension, ""),
            Self::SuspensionMixed => (suspension, "--set solver.precision=mixed"),
            Self::SuspensionDouble => (suspension, DOUBLE),
            Self::Boomerang => (boomerang, DEFAULT_SCHEME),
            Self::BoomerangGdcRfd => (boomerang, "--set run.scheme=gdc-rfd"),
            Self::BoomerangGdcFd => (boomerang, GDC_FD),
            Self::SmallBox => (hedgehogs(35, PAPER_FRACTION), GDC_FD),
            Self::Channel => (rods, GDC_FD),
            Self::MonteCarlo => (rods, "--set sample.sweeps=200 --set sample.burn_in=0"),
        };
        Ok(Case {
            name: self.to_possible_value().context("a case has no name")?.get_name().to_owned(),
            work: if self == Self::MonteCarlo { Work::Sweeps } else { Work::Steps },
            standard: Some(self),
            arguments: format!("{} {settings}", prepared.arguments()?),
            file: None,
        })
    }
}

/// What is timed.
#[derive(Clone, Copy, PartialEq)]
pub enum Work {
    /// Steps and products, by `multiblob bench`.
    Steps,
    /// Monte Carlo sweeps, by a whole `multiblob sample`, with its placement, burn-in and output.
    Sweeps,
}

/// One row of the table.
pub struct Case {
    pub name: String,
    /// `None` for a scenario of the user's choice.
    pub standard: Option<StandardCase>,
    work: Work,
    /// The arguments of the command that select the scenario, parted by spaces.
    arguments: String,
    /// The user's scenario file, whose path may hold spaces.
    file: Option<PathBuf>,
}

/// What one code measured for one case in one round.
pub struct Round {
    /// The mean time of a step, or of a sweep.
    pub step_seconds: f64,
    /// The figures of products, which Monte Carlo lacks.
    pub timing: Option<Timing>,
}

/// What is needed of the output of `multiblob sample --json`.
#[derive(Deserialize)]
struct SampleSummary {
    steps: f64,
    wall_seconds: f64,
}

impl Case {
    pub fn of_file(file: &Path, work: Work) -> Result<Self> {
        let name = file.display().to_string();
        Ok(Self {
            name,
            standard: None,
            work,
            arguments: String::new(),
            file: Some(absolute(file)?),
        })
    }

    pub fn of_example(name: &str, work: Work) -> Self {
        let arguments = format!("--example {name}");
        Self { name: name.to_owned(), standard: None, work, arguments, file: None }
    }

    /// Times one round.
    pub fn time(&self, code: &Code) -> Result<Round> {
        let command = |subcommand: &str| {
            let mut command = code.command(&format!("{subcommand} {}", self.arguments_for(code)));
            command.args(&self.file);
            command
        };
        match self.work {
            Work::Steps => {
                let timing = Timing::measure(command("bench"))?;
                Ok(Round { step_seconds: timing.step_seconds, timing: Some(timing) })
            }
            Work::Sweeps => {
                let folder = tempfile::tempdir()?;
                // A short sample warns that it is short, in every round.
                let json =
                    shell::quiet_output(command("sample --json").arg("--out").arg(folder.path()))?;
                let summary: SampleSummary = serde_json::from_str(&json)?;
                Ok(Round { step_seconds: summary.wall_seconds / summary.steps, timing: None })
            }
        }
    }

    /// The errors of a step's velocities. Only the steps of a standard case are sure to start from the same poses at any kT.
    pub fn errors(&self, codes: &[Code; 2]) -> Result<Option<Comparison<f64>>> {
        if self.standard.is_none() || self.work == Work::Sweeps {
            return Ok(None);
        }
        let arguments = codes.each_ref().map(|code| self.arguments_for(code));
        let subjects = [0, 1].map(|index| (&codes[index], arguments[index].as_str()));
        step_errors::compare(subjects, |step, tight| Ok(step.velocity_error(tight))).map(Some)
    }

    /// A code that has the split must be told if a case is about the direct sum. One that lacks it always sums directly.
    fn arguments_for(&self, code: &Code) -> String {
        let direct_cases = [StandardCase::SuspensionMixed, StandardCase::SuspensionDouble];
        if self.standard.is_some_and(|case| direct_cases.contains(&case)) && code.accepts(DIRECT) {
            format!("{} {DIRECT}", self.arguments)
        } else {
            self.arguments.clone()
        }
    }
}
