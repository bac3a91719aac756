//! What drives the bodies of a run, and so keeps a component of their motion from being diffusion.

use multiblob_forces::{GroupForces, Interactions};
use multiblob_geometry::Axis;
use multiblob_lie::Vec3;
use multiblob_model::Suspension;
use multiblob_rigid::BodyVector;

use crate::diffusion::{Component, TimeScale};
use crate::survey::Survey;

/// The axis along which every background flow runs.
const FLOW_AXIS: Axis = Axis::X;

/// The work of the force across a wall on one body, in kT, that no fluctuation of an equilibrium explains. The mean over
/// n bodies needs 1/√n of it.
const SETTLING_WORK: f64 = 10.0;
/// The work on a body from one frame to the next, in kT, at which its drift is 1% of its mean-square displacement.
const NEGLIGIBLE_WORK: f64 = 0.02;

/// The drives and walls of a scenario, which decide whether a component of the motion can be diffusion.
///
/// They hold for all groups alike, since the fluid carries any body's drift to all the others.
#[derive(Clone, Copy)]
pub struct Drives {
    /// Whether there is thermal noise, no body is active, no field turns, and no program added forces or slips.
    is_brownian: bool,
    /// Whether a torque or the flow turns the bodies.
    drives_rotation: bool,
    /// For each axis, whether a force, the flow or rolling moves the bodies along it.
    drives_translation: [bool; 3],
    wall_axis: Option<Axis>,
}

impl Drives {
    pub fn new(suspension: &Suspension) -> Self {
        let interactions = &suspension.interactions;
        let is_sheared = suspension.flow.is_moving();
        let mut drives_rotation = is_sheared;
        let mut drives_translation = Axis::ALL.map(|axis| is_sheared && axis == FLOW_AXIS);
        for body in free_bodies(suspension) {
            let force = interactions.net_force(&suspension.bodies, body);
            drives_rotation |=
                interactions.constant_load(&suspension.bodies, body).angular != Vec3::ZERO;
            for axis in Axis::ALL {
                drives_translation[axis.index()] |= axis.of(force) != 0.0;
            }
        }
        // A body that is turned near a wall rolls along it.
        if drives_rotation && interactions.boundaries.has_walls() {
            drives_translation = [true; 3];
        }
        let drives = Self {
            is_brownian: suspension.is_thermal() && !has_active_bodies(suspension),
            drives_rotation,
            drives_translation,
            wall_axis: interactions.boundaries.wall_axis(),
        };
        // A field that turns may roll the bodies, and stir them through their dipoles, in any direction.
        if interactions.magnetism.is_turning() { drives.with_program() } else { drives }
    }

    /// A copy that also has the forces or slips of a program, which may move any body in any way.
    #[must_use]
    pub fn with_program(self) -> Self {
        Self { is_brownian: false, drives_translation: [true; 3], ..self }
    }

    /// Whether the scenario lets a component of the motion be diffusion on this time scale.
    pub fn allow_diffusion(&self, component: Component, time_scale: TimeScale) -> bool {
        let is_free = match component {
            Component::Along(axis) => self.is_free_along(axis, time_scale),
            Component::Translation => self.is_free_along_all_axes(time_scale),
            Component::Rotation => !self.drives_rotation,
        };
        self.is_brownian && is_free
    }

    /// Whether a force, the flow or rolling can keep the bodies moving along `axis`. A wall stops any drift along its
    /// normal.
    pub fn sustain_drift_along(&self, axis: Axis) -> bool {
        self.drives_translation[axis.index()] && self.wall_axis != Some(axis)
    }

    /// Whether neither a wall nor a drive sets one axis apart from the others.
    pub fn are_isotropic(&self) -> bool {
        self.is_free_along_all_axes(TimeScale::Long)
    }

    fn is_free_along_all_axes(&self, time_scale: TimeScale) -> bool {
        Axis::ALL.into_iter().all(|axis| self.is_free_along(axis, time_scale))
    }

    /// Whether the motion along `axis` is neither driven nor confined. A wall stops any drift along its normal, so the
    /// motion there is free over short times. Over long times the wall confines it.
    fn is_free_along(&self, axis: Axis, time_scale: TimeScale) -> bool {
        let is_across_walls = self.wall_axis == Some(axis);
        let is_driven = self.drives_translation[axis.index()];
        match time_scale {
            TimeScale::Short => is_across_walls || !is_driven,
            TimeScale::Long => !is_across_walls && !is_driven,
        }
    }
}

/// Gravity and the constant loads, as far as they keep the bodies from an equilibrium. A wall bears the forces across it,
/// unless the bodies are still settling. It is `None` if no such load, no slip and no flow drives the bodies.
pub fn driving_loads(suspension: &Suspension, survey: &Survey) -> Option<Interactions> {
    let all = &suspension.interactions;
    let borne =
        all.boundaries.wall_axis().filter(|&normal| !is_settling(suspension, survey, normal));
    let unborne =
        |force: Vec3| borne.map_or(force, |axis| force - axis.of(force) * axis.direction());
    let unborne_load = |load: &BodyVector| BodyVector { linear: unborne(load.linear), ..*load };

    let mut loads = Interactions::new(all.boundaries);
    loads.gravity = unborne(all.gravity);
    let of_group = |forces: &GroupForces| GroupForces {
        gravity: unborne(forces.gravity),
        walls: Vec::new(),
        load: unborne_load(&forces.load),
        loads: forces.loads.iter().map(unborne_load).collect(),
    };
    loads.of_groups = all.of_groups.iter().map(of_group).collect();
    let is_loaded = has_constant_loads(suspension, &loads);
    (is_loaded || suspension.flow.is_moving() || has_active_bodies(suspension)).then_some(loads)
}

/// Whether anything from outside the suspension holds or pushes a body, or a body swims.
pub fn has_external_forces(suspension: &Suspension) -> bool {
    let interactions = &suspension.interactions;
    has_constant_loads(suspension, interactions)
        || !interactions.magnetism.fields.is_empty()
        || suspension.bodies.groups().any(|(shape, _)| shape.is_fixed() || shape.is_active())
}

/// Whether gravity or a constant load of `interactions` acts on any free body.
fn has_constant_loads(suspension: &Suspension, interactions: &Interactions) -> bool {
    let bodies = &suspension.bodies;
    free_bodies(suspension).any(|body| {
        interactions.gravity_on(bodies.group_of(body)) != Vec3::ZERO
            || interactions.constant_load(bodies, body) != BodyVector::ZERO
    })
}

/// The largest sum of gravity and the constant force along `axis` on any body of a group, with its sign and in internal
/// units.
pub fn strongest_force(suspension: &Suspension, group: usize, axis: Axis) -> f64 {
    let Suspension { bodies, interactions, .. } = suspension;
    let forces = bodies.members(group).map(|body| axis.of(interactions.net_force(bodies, body)));
    forces.max_by(|a, b| a.abs().total_cmp(&b.abs())).unwrap_or(0.0)
}

/// Whether any group follows its force along the walls' `normal` clearly, and fast enough to matter.
fn is_settling(suspension: &Suspension, survey: &Survey, normal: Axis) -> bool {
    let negligible = NEGLIGIBLE_WORK * survey.mean_intervals();
    free_groups(suspension).any(|group| {
        let rise = survey.rises[group];
        let work = strongest_force(suspension, group, normal) * rise.mean;
        work * (rise.count as f64).sqrt() > SETTLING_WORK && work > negligible
    })
}

/// The numbers of the groups that are not held in place.
fn free_groups(suspension: &Suspension) -> impl Iterator<Item = usize> {
    let groups = suspension.bodies.groups().enumerate();
    groups.filter(|(_, (shape, _))| !shape.is_fixed()).map(|(group, _)| group)
}

fn free_bodies(suspension: &Suspension) -> impl Iterator<Item = usize> {
    free_groups(suspension).flat_map(|group| suspension.bodies.members(group))
}

fn has_active_bodies(suspension: &Suspension) -> bool {
    suspension.bodies.groups().any(|(shape, _)| shape.is_active())
}
