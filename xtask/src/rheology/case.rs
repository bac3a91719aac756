//! One run of sheared hedgehogs: its settings, and what it measures.

use std::f64::consts::{PI, TAU};

use anyhow::Result;
use multiblob::Analysis;
use multiblob_analysis::{Estimate, Series};
use multiblob_lie::Vec3;

use crate::runs::{Finished, Method, Runs, Size, estimate};

/// The time step of the hedgehog examples, in τ_D.
const DT: f64 = 1.0 / 600.0;
/// The share of each run that is left out, while the flow becomes steady.
const TRANSIENT: f64 = 0.3;
/// The side L of the paper's periodic box, in a.
const PAPER_SIDE: f64 = 77.65;

/// The potential between two blobs of different hedgehogs.
#[derive(Clone, Copy, PartialEq)]
pub enum Potential {
    /// A soft core, and a Gaussian well of 5 kT at 3 a.
    RepelAttract,
    /// A soft core, a Gaussian well of 5 kT at 3 a, and a Gaussian barrier of 5 kT at 3.5 a.
    RepelAttractRepel,
}

impl Potential {
    pub const ALL: [Self; 2] = [Self::RepelAttract, Self::RepelAttractRepel];

    /// The name of the potential in the examples and in the report.
    pub fn name(self) -> &'static str {
        match self {
            Self::RepelAttract => "repel-attract",
            Self::RepelAttractRepel => "repel-attract-repel",
        }
    }
}

/// The side of the periodic cube, as a part of the paper's.
#[derive(Clone, Copy)]
pub enum BoxSide {
    Half,
    Full,
}

impl BoxSide {
    /// The side, in a.
    pub fn length(self) -> f64 {
        match self {
            Self::Half => 0.5 * PAPER_SIDE,
            Self::Full => PAPER_SIDE,
        }
    }

    /// The number of hedgehogs that fill 20% of the cube.
    pub fn bodies(self) -> u32 {
        match self {
            Self::Half => 147,
            Self::Full => 1177,
        }
    }
}

/// The strength of the drive, and how long it acts.
#[derive(Clone, Copy)]
pub struct Forcing {
    /// The amplitude f₀ of the sinusoidal force on the fluid, in kT/a⁴.
    pub force_density: f64,
    pub steps: u32,
}

/// How the blob mobility is computed.
#[derive(Clone, Copy)]
pub enum Grid {
    /// To 1e-2, as in the other studies.
    Coarse,
    /// To the default tolerance, with the default width of the envelopes.
    Default,
    /// To the default tolerance, by the plain method, whose envelopes are the blobs' own.
    Plain,
}

impl Grid {
    fn overrides(self) -> &'static [&'static str] {
        match self {
            Self::Coarse => &[],
            Self::Default => &["domain.tolerance=1e-4"],
            Self::Plain => &["domain.tolerance=1e-4", "domain.width=1"],
        }
    }

    /// The end of a run's name.
    fn suffix(self) -> &'static str {
        match self {
            Self::Coarse => "",
            Self::Default => "-fine",
            Self::Plain => "-fine-plain",
        }
    }
}

/// The settings of one run.
#[derive(Clone, Copy)]
pub struct Case {
    pub potential: Potential,
    pub scheme: &'static str,
    pub side: BoxSide,
    pub forcing: Forcing,
    pub grid: Grid,
}

/// A finished run, and its results after the transient.
pub struct Outcome {
    pub case: Case,
    /// The suspension's viscosity over the fluid's, η_eff/η.
    pub viscosity: Estimate,
    /// The largest shear rate of the sinusoidal flow, in 1/τ_D.
    pub shear_rate: Estimate,
    pub analysis: Analysis,
    pub run: Finished,
}

impl Case {
    /// The length of the run, in τ_D.
    pub fn duration(self) -> f64 {
        f64::from(self.forcing.steps) * DT
    }

    /// The time before which frames are left out, in τ_D.
    fn transient(self) -> f64 {
        TRANSIENT * f64::from(self.forcing.steps) * DT
    }

    /// A name that no other case has, which is also that of the run's folder.
    pub fn name(self) -> String {
        let Self { potential, scheme, side, forcing, grid } = self;
        let force_density = forcing.force_density;
        format!("{}-{scheme}-{}-{force_density}{}", potential.name(), side.bodies(), grid.suffix())
    }

    /// Does the run, unless it was kept, and analyses it.
    pub fn measure(self, runs: &Runs, size: Size) -> Result<Outcome> {
        let example = match self.side {
            BoxSide::Half => format!("hedgehogs-{}-small", self.potential.name()),
            BoxSide::Full => format!("hedgehogs-{}", self.potential.name()),
        };
        let overrides: [&str; 6] = [
            &format!("run.scheme={}", self.scheme),
            &format!("flow.force_density={}", self.forcing.force_density),
            &format!("run.steps={}", self.forcing.steps),
            "run.save_every=10",
            // The bodies settle by relaxation alone, as in the runs whose results the full box is compared with.
            "run.minimise_steps=0",
            match size {
                Size::Paper => "run.relax_steps=1000",
                Size::Quick => "run.relax_steps=200",
            },
        ];
        let overrides = [&overrides, self.grid.overrides()].concat();
        let run = runs.finish(&self.name(), Method::Dynamics, &example, &overrides)?;
        let analysis = run.analyze(self.transient())?;
        let viscosity = estimate(&analysis, "viscosity_ratio")?;
        let shear_rate = estimate(&analysis, "shear_rate")?;
        Ok(Outcome { case: self, viscosity, shear_rate, analysis, run })
    }
}

/// The fluidity η/η_eff. Unlike the viscosity, it is linear in the noisy amplitude of the flow, and so has normal
/// errors.
pub fn fluidity(viscosity: Estimate) -> Estimate {
    viscosity.scaled(viscosity.value.powi(-2))
}

impl Outcome {
    /// The fluidity ⟨U⟩/U₀ in the earlier and in the later half of the time after the transient.
    pub fn fluidity_of_halves(&self) -> Result<[Estimate; 2]> {
        // U₀ = f₀/(ηk²), with η = 1/(6π).
        let wave_number = TAU / self.case.side.length();
        let free_amplitude = 6.0 * PI * self.case.forcing.force_density / wave_number.powi(2);
        let amplitudes = self.run.flow_amplitudes(self.case.transient())?;
        let (earlier, later) = amplitudes.split_at(amplitudes.len() / 2);
        let mean = |half: &[f64]| half.iter().copied().collect::<Series>().cautious_estimate();
        Ok([earlier, later].map(|half| mean(half).scaled(1.0 / free_amplitude)))
    }

    /// The centres of the bodies in each frame after the transient, in a.
    pub fn positions(&self) -> Result<Vec<Vec<Vec3>>> {
        self.run.positions(self.case.transient())
    }
}
