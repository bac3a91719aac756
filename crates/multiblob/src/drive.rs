//! Forces and slips that a program supplies.

use std::sync::Arc;

use multiblob_formats::Place;
use multiblob_integrators::Cause;
use multiblob_lie::Vec3;
use multiblob_model::{SLIP_NEEDS_SPIN, Suspension, TORQUE_ON_A_BLOB};
use multiblob_rigid::{BodyVector, Configuration};

/// Forces or slips as a function of the poses and the time, for laws that a scenario file lacks.
///
/// A scheme asks wherever it needs them: at midpoints, in steps that it then discards, and from several replicas
/// at once. So the answer must depend on the arguments alone. Drives add to each other and to the scenario's
/// forces. They act from time 0, and not in relaxation or Monte Carlo. An error ends the step, and becomes the
/// `source` of its [`Error`](crate::Error).
///
/// ```
/// use multiblob::{Drive, DriveError, Scenario, Simulation};
///
/// struct Shaking;
///
/// impl Drive for Shaking {
///     fn loads(&self, _: &[[f64; 7]], time: f64, loads: &mut [[f64; 6]]) -> Result<(), DriveError> {
///         loads[0][0] = 5.0 * time.cos();
///         Ok(())
///     }
/// }
///
/// let scenario = Scenario::example("boomerang", &[])?.with_drive(Shaking);
/// let mut simulation = Simulation::new(&scenario, 0)?;
/// simulation.step()?;
/// assert!((simulation.velocities()?.forces[0][0] - 5.0 * 0.1_f64.cos()).abs() < 1e-12);
/// # Ok::<(), multiblob::Error>(())
/// ```
#[allow(unused_variables, reason = "the names document the defaults' arguments")]
pub trait Drive: Send + Sync {
    /// Writes each body's force, and its torque about the tracking point, in the lab frame. They start as zeros.
    /// Positions in `poses` are not wrapped into a box.
    ///
    /// # Errors
    ///
    /// Any error that the implementation returns ends the step. So does a value that is not finite, or a torque on a
    /// single blob.
    fn loads(
        &self,
        poses: &[[f64; 7]],
        time: f64,
        loads: &mut [[f64; 6]],
    ) -> Result<(), DriveError> {
        Ok(())
    }

    /// Writes the fluid's velocity relative to each blob, body after body, and in each body's frame as the key
    /// `slip` has it. They start as zeros.
    ///
    /// # Errors
    ///
    /// Any error that the implementation returns ends the step. So does a value that is not finite, or at kT > 0 a slip
    /// on a single blob or across a straight chain.
    fn slips(
        &self,
        poses: &[[f64; 7]],
        time: f64,
        slips: &mut [[f64; 3]],
    ) -> Result<(), DriveError> {
        Ok(())
    }
}

/// Any error of a [`Drive`].
pub type DriveError = Box<dyn std::error::Error + Send + Sync>;

/// The drives of a scenario, in the order in which they were added.
#[derive(Clone, Default)]
pub struct Drives(Vec<Arc<dyn Drive>>);

impl std::fmt::Debug for Drives {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(f, "{} drives", self.0.len())
    }
}

impl Drives {
    pub fn push(&mut self, drive: impl Drive + 'static) {
        self.0.push(Arc::new(drive));
    }

    pub fn count(&self) -> usize {
        self.0.len()
    }

    /// Adds the drives' loads at `x` to `loads`, and takes their slips off the fluid's velocities `w`. `time` is in
    /// the scenario's unit, and all else in internal units.
    pub fn apply(
        &self,
        suspension: &Suspension,
        x: &Configuration,
        time: f64,
        loads: &mut [BodyVector],
        w: &mut [Vec3],
    ) -> Result<(), Cause> {
        if self.0.is_empty() {
            return Ok(());
        }
        let units = suspension.units;
        let poses = suspension.poses_out(x);
        for (index, drive) in self.0.iter().enumerate() {
            let mut given_loads = vec![[0.0; 6]; loads.len()];
            let mut given_slips = vec![[0.0; 3]; w.len()];
            drive.loads(&poses, time, &mut given_loads)?;
            drive.slips(&poses, time, &mut given_slips)?;
            for (body, (load, &given_load)) in loads.iter_mut().zip(&given_loads).enumerate() {
                let blobs = suspension.bodies.blobs(body);
                let slips = &given_slips[blobs.clone()];
                if let Some(problem) = refusal(suspension, body, given_load, slips) {
                    let place =
                        format_args!("added force or slip {index}, at time {time}, on body {body}");
                    return Err(Place::new(place).error(problem).into());
                }
                *load += units.load_in(given_load).load_about(-x.tracking_arm(body));
                for (w, &slip) in w[blobs].iter_mut().zip(slips) {
                    *w -= x.rotation(body) * units.velocity_in(slip);
                }
            }
        }
        Ok(())
    }
}

/// Why a body cannot take the load and the slips that a drive gave it, if it cannot.
fn refusal(
    suspension: &Suspension,
    body: usize,
    load: [f64; 6],
    slips: &[[f64; 3]],
) -> Option<&'static str> {
    let shape = suspension.bodies.shape(body);
    let slipping = || shape.clone().with_slip(slips.iter().map(|&slip| slip.into()).collect());
    if !load.iter().chain(slips.as_flattened()).all(|value| value.is_finite()) {
        Some("a value is NaN or infinite; return finite numbers at every pose")
    } else if shape.is_free_blob() && load[3..] != [0.0; 3] {
        Some(TORQUE_ON_A_BLOB)
    } else if shape.rank() < 6
        && suspension.is_thermal()
        && slips.iter().any(|&slip| slip != [0.0; 3])
        && slipping().slip_needs_spin()
    {
        Some(SLIP_NEEDS_SPIN)
    } else {
        None
    }
}
