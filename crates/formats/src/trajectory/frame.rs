//! What a trajectory holds, as plain data in the user's units.

/// A group of consecutive bodies with one shape, which viewers know as a particle type.
#[derive(Clone, Debug)]
pub struct BodyType {
    /// The name that viewers show.
    pub name: String,
    /// The blob centres in the shape's own frame, measured from the tracking point (length).
    pub centres: Vec<[f64; 3]>,
    /// The radius of each blob (length).
    pub blob_radius: f64,
    /// The number of bodies.
    pub count: usize,
}

/// The bodies at one moment.
#[derive(Clone, Debug, PartialEq)]
pub struct Frame {
    /// The number of steps, or of Monte Carlo sweeps, since the start.
    pub step: u64,
    /// The simulated time since the start (time). For Monte Carlo it is the number of sweeps.
    pub time: f64,
    /// Each body's tracking point (length) and quaternion, as `x y z q0 q1 q2 q3`.
    pub poses: Vec<[f64; 7]>,
    /// Statistics of the steps since the previous frame. Monte Carlo has none.
    pub log: Option<StepLog>,
}

/// Statistics of the steps since the previous frame. In frame 0, which follows no step, all are
/// zero.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct StepLog {
    /// The number of steps that had to be halved.
    pub halved_steps: u64,
    /// The mean number of the solver's iterations in a step.
    pub iterations_per_step: f64,
    /// For gDC, the root mean square of ν − 1, where ν is the dimensionless factor by which the
    /// scheme corrects the midpoint velocity.
    pub nu_sd: Option<f64>,
    /// Under a sinusoidal force, the mean amplitude of the flow (length/time).
    pub flow_amplitude: Option<f64>,
}

impl Frame {
    /// The CRC-32 of the poses and the step, which tells this frame from any other.
    pub fn checksum(&self) -> u32 {
        let numbers = self.poses.iter().flatten().map(|number| number.to_le_bytes());
        crate::checkpoint::checksum(numbers.chain([self.step.to_le_bytes()]))
    }

    /// Whether every number is finite, as in any frame that a run wrote.
    pub(super) fn is_finite(&self) -> bool {
        let logged = self
            .log
            .into_iter()
            .flat_map(|log| [Some(log.iterations_per_step), log.nu_sd, log.flow_amplitude]);
        self.poses
            .iter()
            .flatten()
            .copied()
            .chain([self.time])
            .chain(logged.flatten())
            .all(f64::is_finite)
    }
}
