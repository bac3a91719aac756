//! Mean velocities, mean-square displacements, and the diffusion coefficients D = ⟨Δ²⟩/(2 d t) for d dimensions and
//! the lag t.
//!
//! They follow each body's centre of mobility. Any other point also moves as the body turns, and so
//! seems to diffuse faster at short times.
//!
//! The lags are 1, 2, 4, … frames. A lag's `level` is its place in that list, from 0.

use std::f64::consts::PI;

use multiblob_analysis::{Displacements, Estimate};
use multiblob_formats::folder::has_program_drives;
use multiblob_geometry::Axis;
use multiblob_lie::{Pose, Vec3};

use crate::centre_of_mobility::free_centre_of_mobility;
use crate::diffusion::{Component, TimeScale};
use crate::driven_motion::DrivenMotion;
use crate::drives::{Drives, driving_loads};
use crate::error::Error;
use crate::findings::{Findings, Law};
use crate::kinds::{Quantity, Section};
use crate::lags::Lags;
use crate::observer::{Group, Observer};
use crate::source::{Snapshot, Source};
use crate::survey::Survey;
use crate::traps::Traps;
use crate::unit::Unit;

/// The fewest displacements, over bodies and windows of time, from which a long lag gives a coefficient.
const SAMPLES_FOR_COEFFICIENT: u64 = 100;
/// The fewest displacements, over bodies and windows of time, from which a long lag gives a point of a curve.
const SAMPLES_FOR_POINT: u64 = 8;

/// The share of a mean square below which driven motion never matters.
const NEGLIGIBLE_DRIVEN_SHARE: f64 = 1e-3;
/// The share of a mean square above which driven motion always matters. In between, it must be within the error.
const MAX_DRIVEN_SHARE: f64 = 0.01;

/// The mean square of the rotation between frames, in radians², beyond which rotations can no longer be measured or
/// added up.
const MAX_SQUARED_ROTATION: f64 = 1.0;

/// The kind of result that is the mean velocity along `axis`.
fn mean_velocity(axis: Axis) -> Quantity {
    let (name, label) = match axis {
        Axis::X => ("mean_velocity_x", "Mean velocity along x"),
        Axis::Y => ("mean_velocity_y", "Mean velocity along y"),
        Axis::Z => ("mean_velocity_z", "Mean velocity along z"),
    };
    Quantity::new(Section::Motion, name, label, Unit::SPEED)
}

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
    /// The velocities that the drives give the group, unless they are unknown.
    driven: Option<DrivenMotion>,
    traps: Traps,
    /// The displacements of the current replica.
    displacements: Displacements,
    lags: Lags,
}

impl Motion {
    /// For each of `groups`, an observer if its bodies are free and the frames have an interval. `on_solve` is called
    /// after each solve of the whole system. Fails if the solve for a shape's centre of mobility does.
    pub fn of_groups(
        source: &Source,
        survey: &Survey,
        groups: &[Group],
        on_solve: &dyn Fn(),
    ) -> Result<Vec<Option<Self>>, Error> {
        let Some(interval) = survey.timeline.interval else {
            return Ok(groups.iter().map(|_| None).collect());
        };
        let suspension = source.model.suspension();
        let mut centres = Vec::new();
        for (shape, _) in suspension.bodies.groups() {
            centres.push(if shape.is_fixed() {
                Vec3::ZERO
            } else {
                free_centre_of_mobility(shape)?
            });
        }
        let driven = match driving_loads(suspension, survey) {
            None => Some(vec![DrivenMotion::default(); groups.len()]),
            // A spring passes a drive on to a body at any distance, and the solves leave springs out.
            Some(_) if !suspension.interactions.springs.is_empty() => None,
            Some(loads) => DrivenMotion::of_groups(source, survey, &loads, &centres, on_solve)?,
        };
        let mut drives = Drives::new(suspension);
        if has_program_drives(&source.folder) {
            drives = drives.with_program();
        }
        let traps = Traps::of_groups(suspension);

        let observer = |group: &Group| {
            // The rank counts a shape's free motions, of which three are translations. A fixed shape has none.
            let rotation_axes =
                suspension.bodies.shape(group.bodies.start).rank().checked_sub(3)?;
            Some(Self {
                group: group.clone(),
                centre: centres[group.index],
                interval,
                rotation_axes,
                drives,
                driven: driven.as_ref().map(|driven| driven[group.index]),
                traps: traps[group.index],
                displacements: Displacements::new(0, 0),
                lags: Lags::default(),
            })
        };
        Ok(groups.iter().map(observer).collect())
    }

    /// The lag at a level, as a time.
    fn lag(&self, level: usize) -> f64 {
        self.interval * 2_f64.powi(level as i32)
    }

    fn mean_square(&self, component: Component, level: usize) -> Option<Estimate> {
        self.lags.mean(component.index(), level)
    }

    /// Whether the velocities that the drives give could be a part of a mean square that matters.
    fn may_be_driven(&self, component: Component, level: usize) -> bool {
        self.driven.zip(self.mean_square(component, level)).is_none_or(|(driven, square)| {
            let driven_square = driven.squared_speed(component) * self.lag(level).powi(2);
            let allowed = square.error.min(MAX_DRIVEN_SHARE * square.value);
            driven_square > allowed.max(NEGLIGIBLE_DRIVEN_SHARE * square.value)
        })
    }

    /// Whether a wall, a weight, a tether or an obstacle confines the motion along `axis` over the lag of this level.
    fn is_confined(&self, axis: Axis, level: usize) -> bool {
        let Some(square) = self.mean_square(Component::Along(axis), level) else { return false };
        let is_level = self.traps.may_be_level(axis, square.value)
            && !self.lags.grows_freely(axis.index(), level);
        is_level
            || self.traps.reaches_walls(axis, square.value)
            || (self.traps.is_tethered() && level > 0)
            || (self.traps.may_confine(axis) && self.lags.grows_too_slowly(axis.index(), level))
    }

    /// Whether the rotation about some axis of the lab is confined over the lag of this level, as the tilt of a body
    /// that lies on a wall is. Free rotation about the other axes would hide that in their sum.
    fn is_held_at_an_angle(&self, level: usize) -> bool {
        let is_held = |axis: Axis| {
            let index = Displacements::ROTATION_ABOUT + axis.index();
            self.lags.grows_too_slowly(index, level)
                || (self.traps.may_be_aligned() && !self.lags.grows_freely(index, level))
        };
        self.traps.may_orient() && Axis::ALL.into_iter().any(is_held)
    }

    /// Whether the frames show motion that is not diffusion: a drift, a mean square that grows too fast, or a trap.
    fn contradicts_diffusion(&self, component: Component, level: usize) -> bool {
        self.lags.grows_too_fast(component.index(), level)
            || match component {
                Component::Translation => Axis::ALL
                    .into_iter()
                    .any(|axis| self.contradicts_diffusion(Component::Along(axis), level)),
                Component::Rotation => self.is_held_at_an_angle(level),
                Component::Along(axis) => {
                    self.lags.drifts(axis, level) || self.is_confined(axis, level)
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
            || self.may_be_driven(component, level)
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
        let points = (0..self.lags.levels_with(SAMPLES_FOR_POINT).max(1))
            .filter_map(|level| Some((self.lag(level), self.mean_square(component, level)?)));
        findings.table(component.chart(), name, points, law);

        let kind = component.coefficient(TimeScale::Short);
        findings.estimate(kind, name, short_time, Some(self.lag(0)));
        let longest = self.lags.levels_with(SAMPLES_FOR_COEFFICIENT).saturating_sub(1);
        if longest > 0 {
            let kind = component.coefficient(TimeScale::Long);
            let long_time = self.coefficient(component, longest);
            findings.estimate(kind, name, long_time, Some(self.lag(longest)));
        }
    }

    /// Adds the mean velocity along each axis on which the drives sustain one.
    fn report_velocities(&self, findings: &mut Findings) {
        for axis in Axis::ALL.into_iter().filter(|&axis| self.drives.sustain_drift_along(axis)) {
            let displacement = self.lags.mean(Displacements::DRIFT + axis.index(), 0);
            let velocity = displacement.map(|mean| mean.scaled(self.interval.recip()));
            findings.estimate(mean_velocity(axis), Some(&self.group.name), velocity, None);
        }
    }

    /// Adds the rotation, unless the frames are too far apart to follow it.
    fn report_rotation(&self, findings: &mut Findings) {
        let name = &self.group.name;
        let between_frames = self.mean_square(Component::Rotation, 0);
        if let Some(square) = between_frames.filter(|square| square.value > MAX_SQUARED_ROTATION) {
            findings.warnings.push(format!(
                "`{name}` turns by {:.1} radians between frames, too far to follow, so its \
                 rotation is left out; lower run.save_every",
                square.value.sqrt()
            ));
            return;
        }
        let driven_turn = self
            .driven
            .map_or(0.0, |driven| driven.squared_speed(Component::Rotation).sqrt() * self.interval);
        if driven_turn > PI {
            findings.warnings.push(format!(
                "`{name}` is driven to turn by {driven_turn:.1} radians between frames, so \
                 msd_rotation may miss whole turns; lower run.save_every"
            ));
        }
        self.report_component(Component::Rotation, findings);
    }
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
        self.lags.push(&self.displacements, self.group.bodies.len());
    }

    fn report(&self, findings: &mut Findings) {
        self.report_component(Component::Translation, findings);
        if !self.drives.are_isotropic() {
            for axis in Axis::ALL {
                self.report_component(Component::Along(axis), findings);
            }
        }
        if self.rotation_axes > 0 {
            self.report_rotation(findings);
        }
        self.report_velocities(findings);
    }
}
