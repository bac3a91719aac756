//! Mean-square displacements, and the diffusion coefficients D = ⟨Δ²⟩/(2 d t) for d dimensions and the lag t.
//!
//! They follow each body's centre of mobility. Any other point also moves as the body turns, and so
//! seems to diffuse faster at short times.
//!
//! The lags are 1, 2, 4, … frames. A lag's `level` is its place in that list, from 0.

use multiblob_analysis::{Displacements, Estimate};
use multiblob_geometry::{Axis, Boundaries};
use multiblob_lie::{Pose, Vec3};
use multiblob_model::Suspension;

use crate::centre_of_mobility::free_centre_of_mobility;
use crate::diffusion::{Component, Drives, TimeScale};
use crate::error::Error;
use crate::findings::{Findings, Law};
use crate::observer::{Group, Observer};
use crate::source::Snapshot;
use crate::survey::Survey;
use crate::tallies::Pools;

/// The fewest displacements, over bodies and windows of time, from which a long lag gives a coefficient.
const SAMPLES_FOR_COEFFICIENT: u64 = 100;
/// The fewest displacements, over bodies and windows of time, from which a long lag gives a point of a curve.
const SAMPLES_FOR_POINT: u64 = 8;

/// The factors by which a mean square may grow when the lag doubles, and still pass for diffusion. The factor is 2 in
/// diffusion, 4 in steady motion, and 1 in a trap.
const DIFFUSIVE_GROWTH: std::ops::Range<f64> = 1.7..2.3;
/// The largest ratio ⟨Δx⟩²/⟨Δx²⟩ at which a drift is negligible.
const MAX_DRIFT_SHARE: f64 = 0.01;
/// The largest ratio ⟨Δx²⟩/w² at which motion across a channel of width w is still free. It is a tenth of the 1/6 at
/// which that ratio saturates.
const MAX_SQUARE_OVER_SQUARED_WIDTH: f64 = 1.0 / 60.0;
/// The number of standard errors by which the frames must show a drift or a wrong growth.
const SIGNIFICANCE: f64 = 3.5;

/// The mean square of the rotation between frames, in radians², beyond which rotations can no longer be measured or
/// added up.
const MAX_SQUARED_ROTATION: f64 = 1.0;

/// The observer of one group's displacements. Lengths are in blob radii, and times in the scenario's unit.
pub struct Motion {
    group: Group,
    /// The centre of mobility, from the tracking point and in the body's frame.
    centre: Vec3,
    /// The time from one frame to the next.
    interval: f64,
    /// The number of axes about which the shape can turn.
    rotation_axes: usize,
    drives: Drives,
    boundaries: Boundaries,
    /// The displacements of the current replica.
    displacements: Displacements,
    /// The statistics at each level of lag, over the finished replicas.
    lags: Vec<LagStatistics>,
}

/// The statistics of the displacements over one lag.
#[derive(Clone, Default)]
struct LagStatistics {
    /// The mean of each quantity of [`Displacements`].
    means: Pools,
    /// The number of displacements, over bodies and windows of time.
    samples: u64,
}

impl Motion {
    /// An observer for `group`. Fails if the solve for the shape's centre of mobility does.
    pub fn new(suspension: &Suspension, group: &Group, survey: &Survey) -> Result<Self, Error> {
        let shape = suspension.bodies.shape(group.bodies.start);
        Ok(Self {
            group: group.clone(),
            centre: free_centre_of_mobility(shape)?,
            interval: survey.interval,
            // The rank counts a shape's free motions, of which three are translations.
            rotation_axes: shape.rank() - 3,
            drives: Drives::new(suspension),
            boundaries: suspension.interactions.boundaries,
            displacements: Displacements::new(0, 0),
            lags: Vec::new(),
        })
    }

    /// The lag at a level, as a time.
    fn lag(&self, level: usize) -> f64 {
        self.interval * 2_f64.powi(level as i32)
    }

    /// The number of levels, from the shortest lag on, that have at least this many `samples`.
    fn levels_with(&self, samples: u64) -> usize {
        self.lags.iter().take_while(|lag| lag.samples >= samples).count()
    }

    fn mean_square(&self, component: Component, level: usize) -> Option<Estimate> {
        self.lags.get(level)?.means.get(component.index())
    }

    fn mean_displacement(&self, axis: Axis, level: usize) -> Option<Estimate> {
        self.lags.get(level)?.means.get(Displacements::DRIFT + axis.index())
    }

    /// The mean squares at half a level's lag and at the whole of it. Level 0 takes the pair of level 1.
    fn doubling(&self, component: Component, level: usize) -> Option<(Estimate, Estimate)> {
        let level = level.max(1);
        self.mean_square(component, level - 1).zip(self.mean_square(component, level))
    }

    /// Whether a mean square grows clearly faster than in diffusion.
    fn grows_too_fast(&self, component: Component, level: usize) -> bool {
        self.doubling(component, level).is_some_and(|(shorter, longer)| {
            is_clearly_positive(longer.minus(shorter.scaled(DIFFUSIVE_GROWTH.end)))
        })
    }

    /// Whether a mean square grows clearly slower than in diffusion.
    fn grows_too_slowly(&self, component: Component, level: usize) -> bool {
        self.doubling(component, level).is_some_and(|(shorter, longer)| {
            is_clearly_positive(shorter.scaled(DIFFUSIVE_GROWTH.start).minus(longer))
        })
    }

    /// Whether the mean displacement along `axis` is clearly not zero, and is large enough to matter.
    fn drifts(&self, axis: Axis, level: usize) -> bool {
        let square = self.mean_square(Component::Along(axis), level);
        self.mean_displacement(axis, level).zip(square).is_some_and(|(drift, square)| {
            drift.deviation(0.0) > SIGNIFICANCE
                && drift.value.powi(2) > MAX_DRIFT_SHARE * square.value
        })
    }

    /// Whether `axis` runs across a channel, and the bodies move far enough along it for the walls to confine them.
    fn is_confined(&self, axis: Axis, level: usize) -> bool {
        let square = self.mean_square(Component::Along(axis), level);
        self.boundaries.along(axis).width().zip(square).is_some_and(|(width, square)| {
            square.value > MAX_SQUARE_OVER_SQUARED_WIDTH * width * width
        })
    }

    /// Whether the frames themselves show motion that is not diffusion: a drift, or a mean square that grows
    /// too fast, or across a wall too slowly.
    fn contradicts_diffusion(&self, component: Component, level: usize) -> bool {
        match component {
            Component::Translation => Axis::ALL
                .into_iter()
                .any(|axis| self.contradicts_diffusion(Component::Along(axis), level)),
            Component::Rotation => self.grows_too_fast(component, level),
            Component::Along(axis) => {
                let may_be_trapped = !self.drives.allow_diffusion(component, TimeScale::Long);
                self.drifts(axis, level)
                    || self.grows_too_fast(component, level)
                    || self.is_confined(axis, level)
                    || (may_be_trapped && self.grows_too_slowly(component, level))
            }
        }
    }

    /// The factor 2d in ⟨Δ²⟩ = 2 d D t, for a component with d dimensions.
    fn twice_dimensions(&self, component: Component) -> f64 {
        let dimensions = match component {
            Component::Along(_) => 1,
            Component::Translation => 3,
            Component::Rotation => self.rotation_axes,
        };
        2.0 * dimensions as f64
    }

    /// The coefficient D at a level of lag, unless the scenario or the frames show that the motion is not diffusion.
    fn coefficient(&self, component: Component, level: usize) -> Option<Estimate> {
        let time_scale = if level == 0 { TimeScale::Short } else { TimeScale::Long };
        if !self.drives.allow_diffusion(component, time_scale)
            || self.contradicts_diffusion(component, level)
        {
            return None;
        }
        let factor = (self.twice_dimensions(component) * self.lag(level)).recip();
        Some(self.mean_square(component, level)?.scaled(factor))
    }

    /// Adds a component's mean square against the lag, and its coefficients at the shortest lag and at the longest
    /// that has enough samples.
    fn report_component(&self, component: Component, findings: &mut Findings) {
        let name = Some(self.group.name.as_str());
        let short_time = self.coefficient(component, 0);

        let free_diffusion = short_time.map(|coefficient| {
            move |lag: f64| self.twice_dimensions(component) * coefficient.value * lag
        });
        let law = free_diffusion.as_ref().map(|value_at| Law { name: "slope 1", value_at });
        let points = (0..self.levels_with(SAMPLES_FOR_POINT).max(1))
            .filter_map(|level| Some((self.lag(level), self.mean_square(component, level)?)));
        findings.table(component.chart(), name, points, law);

        let kind = component.coefficient(TimeScale::Short);
        findings.estimate(kind, name, short_time, Some(self.lag(0)));
        let longest = self.levels_with(SAMPLES_FOR_COEFFICIENT).saturating_sub(1);
        if longest > 0 {
            let kind = component.coefficient(TimeScale::Long);
            let long_time = self.coefficient(component, longest);
            findings.estimate(kind, name, long_time, Some(self.lag(longest)));
        }
    }
}

fn is_clearly_positive(estimate: Estimate) -> bool {
    estimate.value > SIGNIFICANCE * estimate.error
}

impl Observer for Motion {
    fn start_replica(&mut self, frames: u64) {
        self.displacements = Displacements::new(self.group.bodies.len(), frames);
    }

    fn observe(&mut self, snapshot: &Snapshot) {
        let centred = |pose: &Pose| Pose::new(pose.transform(self.centre), pose.orientation);
        let poses = snapshot.poses[self.group.bodies.clone()].iter().map(centred).collect();
        self.displacements.push(poses);
    }

    fn end_replica(&mut self) {
        let levels = self.lags.len().max(self.displacements.lags().count());
        self.lags.resize(levels, LagStatistics::default());
        for (lag, windows) in self.lags.iter_mut().zip(self.displacements.lags()) {
            lag.means.push(windows.estimates(), windows.frames());
            lag.samples += windows.frames() * self.group.bodies.len() as u64;
        }
    }

    fn report(&self, findings: &mut Findings) {
        self.report_component(Component::Translation, findings);
        if !self.drives.are_isotropic() {
            for axis in Axis::ALL {
                self.report_component(Component::Along(axis), findings);
            }
        }
        let between_frames = self.mean_square(Component::Rotation, 0);
        if let Some(square) = between_frames.filter(|square| square.value > MAX_SQUARED_ROTATION) {
            findings.warnings.push(format!(
                "`{}` turns by {:.1} radians between frames, too far to follow, so its rotation is \
                 left out; lower run.save_every",
                self.group.name,
                square.value.sqrt()
            ));
        } else if self.rotation_axes > 0 {
            self.report_component(Component::Rotation, findings);
        }
    }
}
