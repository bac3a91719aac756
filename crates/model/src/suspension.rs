//! What is simulated: the bodies, the forces on them, and the fluid around them.

use std::f64::consts::FRAC_PI_3;
use std::ops::Range;
use std::sync::Arc;

use multiblob_forces::Interactions;
use multiblob_formats::{BodyType, InputError, scenario};
use multiblob_geometry::Boundaries;
use multiblob_integrators::Flow;
use multiblob_rigid::{Bodies, Configuration, Shape};

use crate::{Domain, Group, Units, bodies, domain, fit, flow, interactions};

/// The physical system of a scenario, in internal units. It says nothing of poses, or of how to compute.
#[derive(Debug)]
pub struct Suspension {
    /// The size of the internal units, in the scenario's units.
    pub units: Units,
    /// The region that the fluid fills.
    pub domain: Domain,
    /// The shapes, and the number of copies of each.
    pub bodies: Arc<Bodies>,
    /// The name and the axis of each group of `bodies`.
    pub groups: Vec<Group>,
    /// Everything that acts on the bodies, other than the fluid.
    pub interactions: Interactions,
    /// The flow that the fluid would have without the bodies.
    pub flow: Flow,
}

impl Suspension {
    /// Converts and checks the scenario's physics, and writes the default cut-offs into `file`.
    pub(crate) fn new(file: &mut scenario::Scenario) -> Result<Self, InputError> {
        let units = Units::new(file.fluid);
        let domain = domain::build(&file.domain, units);
        let bodies = Arc::new(bodies::build(file, units)?);
        let interactions = interactions::build(file, domain.boundaries, &bodies, units)?;
        fit::check_box(file, &domain, &bodies, units)?;
        let flow = flow::build(file.flow.as_ref(), &domain.boundaries, units)?;
        let groups = file.bodies.iter().map(Group::new).collect();
        Ok(Self { units, domain, bodies, groups, interactions, flow })
    }

    /// What bounds each axis.
    pub fn boundaries(&self) -> &Boundaries {
        &self.domain.boundaries
    }

    /// kT in internal units, which is 1 or 0.
    pub fn kt(&self) -> f64 {
        self.units.thermal_energy / self.units.energy
    }

    /// Whether there is Brownian motion.
    pub fn is_thermal(&self) -> bool {
        self.kt() > 0.0
    }

    /// Each group, with its shape and the numbers of its bodies.
    pub fn named_groups(&self) -> impl Iterator<Item = (&Group, &Shape, Range<usize>)> {
        self.groups
            .iter()
            .zip(self.bodies.groups())
            .map(|(group, (shape, members))| (group, shape, members))
    }

    /// The summed volume of the blobs, each 4πa³/3, in units of a³. Overlaps count twice.
    pub fn blob_volume(&self) -> f64 {
        self.bodies.blob_count() as f64 * 4.0 * FRAC_PI_3
    }

    /// The volume of the blobs over that of the box, if there is a box.
    pub fn volume_fraction(&self) -> Option<f64> {
        self.boundaries().box_size().map(|[x, y, z]| self.blob_volume() / (x * y * z))
    }

    /// The groups as a trajectory describes them, in the scenario's units.
    pub fn body_types(&self) -> Vec<BodyType> {
        let blob_radius = self.units.length;
        self.named_groups()
            .map(|(group, shape, members)| BodyType {
                name: group.name.clone(),
                centres: shape
                    .arms()
                    .iter()
                    .map(|&arm| (blob_radius * (arm - shape.tracking_point())).into())
                    .collect(),
                blob_radius,
                count: members.len(),
            })
            .collect()
    }

    /// The pose of each body's tracking point, in the scenario's units.
    pub fn poses_out(&self, x: &Configuration) -> Vec<[f64; 7]> {
        (0..self.bodies.count()).map(|body| self.units.pose_out(x.tracked_pose(body))).collect()
    }
}
