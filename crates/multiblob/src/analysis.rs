//! What a run's frames say: distributions, diffusion coefficients and the viscosity.

use std::path::{Path, PathBuf};

use multiblob_postprocess as postprocess;
use serde::Serialize;

use crate::{Error, Measurement, Progress, Table};

/// The results of a run or of a Monte Carlo sample, in the scenario's units.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Analysis {
    /// The number of frames that the estimates rest on, over all replicas.
    pub frames: u64,
    /// The number of replicas that have a frame.
    pub replicas: u64,
    /// Whether the run had ended.
    pub finished: bool,
    /// The results that are single numbers.
    pub estimates: Vec<Measurement>,
    /// The results that are curves.
    pub tables: Vec<Table>,
    /// Reasons to doubt the results, from the run and from the analysis.
    pub warnings: Vec<String>,
    #[serde(skip)]
    context: postprocess::Context,
}

/// Analyses the run in `folder`, which may still be going. Estimates leave out the frames before the time
/// `skip`, which for Monte Carlo is in sweeps.
///
/// # Errors
///
/// If the folder holds no run or no frame yet, if its files are damaged or do not belong together, if the frames'
/// times go back or those of a run are uneven, or if `skip` is negative or after the last frame.
pub fn analyze(folder: impl AsRef<Path>, skip: f64, progress: Progress) -> Result<Analysis, Error> {
    let postprocess::Analysis { frames, replicas, finished, estimates, tables, warnings, context } =
        postprocess::analyze(folder.as_ref(), skip, progress).map_err(Error::postprocessing)?;
    Ok(Analysis { frames, replicas, finished, estimates, tables, warnings, context })
}

impl Analysis {
    /// The estimate of this name, for the first group that has one.
    pub fn estimate(&self, name: &str) -> Option<&Measurement> {
        self.estimates.iter().find(|estimate| estimate.name == name)
    }

    /// The table of this name, for the first group that has one.
    pub fn table(&self, name: &str) -> Option<&Table> {
        self.tables.iter().find(|table| table.name == name)
    }

    /// Whether the frames are Monte Carlo samples.
    pub fn is_sample(&self) -> bool {
        self.context.is_sample()
    }

    /// A picture of the first replica's last frame, as SVG.
    pub fn picture(&self) -> String {
        self.context.picture()
    }

    /// Writes `report.html`, `estimates.csv` and a CSV file for each kind of table, and returns their paths.
    /// With `against`, they show that analysis too.
    ///
    /// # Errors
    ///
    /// If `folder` has a file of one of these names that no analysis wrote, or if a file cannot be written. The
    /// results of an earlier analysis are replaced only once all the new ones are on the disk.
    pub fn write(
        &self,
        folder: impl AsRef<Path>,
        against: Option<&Self>,
    ) -> Result<Vec<PathBuf>, Error> {
        let against = against.map(Self::to_internal);
        self.to_internal().write(folder.as_ref(), against.as_ref()).map_err(Error::postprocessing)
    }

    /// A copy in the type that writes reports. It shows any change that the caller made to the public fields.
    fn to_internal(&self) -> postprocess::Analysis {
        let Self { frames, replicas, finished, estimates, tables, warnings, context } =
            self.clone();
        postprocess::Analysis { frames, replicas, finished, estimates, tables, warnings, context }
    }
}
