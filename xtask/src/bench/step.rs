//! The first step of a run of the command, read from its folder, and its distance from a more accurate step.

use std::f64::consts::{PI, TAU};
use std::fs;
use std::path::Path;

use anyhow::{Context, Result, bail};
use multiblob_formats::{Frame, TrajectoryReader};
use multiblob_geometry::{Boundaries, CellList};
use multiblob_lie::{Pose, Vec3};
use multiblob_rigid::BuiltInShape;
use serde::Deserialize;

/// Two bodies are neighbours if their tracking points are nearer than this many blob radii. It is the end of the first
/// peak of the hedgehogs' g(r), within which each has about 18 others.
const NEIGHBOUR_RANGE: f64 = 12.0;

/// How the bodies moved in one step, in the scenario's units.
pub struct Step {
    settings: Settings,
    /// The bodies' tracking points before the step.
    positions: Vec<Vec3>,
    /// Each tracking point's displacement over Δt.
    body_velocities: Vec<Vec3>,
    /// Each blob's displacement over Δt, less the background flow at its start. So it includes the bodies' rotation.
    blob_velocities: Vec<Vec3>,
    /// The iterations of the step's solves.
    pub iterations: f64,
    /// Whether the step was replaced by shorter ones.
    pub is_halved: bool,
}

/// What is needed of a run's `scenario.toml`, which has one group of bodies with a built-in shape.
#[derive(Deserialize)]
struct Settings {
    fluid: Fluid,
    domain: Domain,
    flow: Option<SinusoidalForce>,
    bodies: [Group; 1],
}

#[derive(Deserialize)]
struct Fluid {
    viscosity: f64,
    blob_radius: f64,
}

#[derive(Deserialize)]
struct Domain {
    /// The sides of a box.
    size: Option<[f64; 3]>,
}

#[derive(Deserialize)]
struct SinusoidalForce {
    force_density: f64,
}

#[derive(Deserialize)]
struct Group {
    shape: String,
}

impl Settings {
    /// The flow that the force drives without bodies, averaged over a blob's envelope of width σ = a/√π:
    /// u∞ = f₀ exp(−σ²k²/2) sin(ky) eₓ/(ηk²).
    fn background_flow(&self, blob: Vec3) -> Vec3 {
        let (Some(flow), Some(size)) = (&self.flow, self.domain.size) else { return Vec3::ZERO };
        let k = TAU / size[1];
        let envelope = (-0.5 * (self.fluid.blob_radius * k).powi(2) / PI).exp();
        let amplitude = flow.force_density / (self.fluid.viscosity * k * k);
        amplitude * envelope * (k * blob.y).sin() * Vec3::X
    }
}

impl Step {
    /// Reads a run of one step.
    pub fn read(folder: &Path) -> Result<Self> {
        let settings = toml::from_str(&fs::read_to_string(folder.join("scenario.toml"))?).context(
            "the error of a step needs one built-in shape, and no flow but a sinusoidal one",
        )?;
        let frames = TrajectoryReader::open(&folder.join("trajectory.gsd"))?;
        let [before, after] = &frames.collect::<Result<Vec<_>, _>>()?[..] else {
            bail!("a run of one step should have two frames");
        };
        Self::between(settings, before, after)
    }

    fn between(settings: Settings, before: &Frame, after: &Frame) -> Result<Self> {
        let shape = BuiltInShape::named(&settings.bodies[0].shape);
        let centres = shape.context("the shape is not built in")?.centres();
        let dt = after.time - before.time;
        let mut positions = Vec::new();
        let mut body_velocities = Vec::new();
        let mut blob_velocities = Vec::new();
        for (&start, &end) in before.poses.iter().zip(&after.poses) {
            let start = Pose::from_array(start).context("a pose is invalid")?;
            let end = Pose::from_array(end).context("a pose is invalid")?;
            positions.push(start.position);
            body_velocities.push((end.position - start.position) / dt);
            for &centre in &centres {
                let [from, to] =
                    [start, end].map(|pose| pose.transform(settings.fluid.blob_radius * centre));
                blob_velocities.push((to - from) / dt - settings.background_flow(from));
            }
        }
        let log = after.log.context("the frame has no log")?;
        Ok(Self {
            settings,
            positions,
            body_velocities,
            blob_velocities,
            iterations: log.iterations_per_step,
            is_halved: log.halved_steps > 0,
        })
    }

    /// The error of the blobs' velocities V, as |V − V′|/|V′ − u∞| over all blobs, where V′ is from the `tight` step.
    pub fn velocity_error(&self, tight: &Self) -> f64 {
        relative_error(
            self.blob_velocities.iter().copied().zip(tight.blob_velocities.iter().copied()),
        )
    }

    /// The relative error of Vᵢ − Vⱼ over all neighbouring bodies i and j, in a periodic box.
    ///
    /// A large box is dominated by its collective flow, in which this error would not show.
    pub fn neighbour_error(&self, tight: &Self) -> Result<f64> {
        let size = self.settings.domain.size.context("neighbours are sought only in a box")?;
        let range = NEIGHBOUR_RANGE * self.settings.fluid.blob_radius;
        let mut cells = CellList::new(range, &Boundaries::periodic(size));
        cells.rebuild(self.positions.chunks(1));
        let mut pairs = Vec::new();
        for (body, &position) in self.positions.iter().enumerate() {
            cells.for_each_near(body, position, |other, _| pairs.push((body, other)));
        }
        let relative =
            |step: &Self, i: usize, j: usize| step.body_velocities[i] - step.body_velocities[j];
        Ok(relative_error(
            pairs.iter().map(|&(i, j)| (relative(self, i, j), relative(tight, i, j))),
        ))
    }
}

/// The L2 norm of found − exact over that of exact, for pairs of a found and an exact vector.
fn relative_error(pairs: impl Iterator<Item = (Vec3, Vec3)>) -> f64 {
    let mut squared_error = 0.0;
    let mut squared_size = 0.0;
    for (found, exact) in pairs {
        squared_error += (found - exact).norm_squared();
        squared_size += exact.norm_squared();
    }
    f64::sqrt(squared_error / squared_size)
}

#[cfg(test)]
mod tests {
    use multiblob::{Job, Scenario};

    use super::*;

    /// A step of single blobs in a box that is 40 high, with a = 0.5. They are pulled along z and lie on a line along y.
    fn step_of_blobs(force_density: f64, force: f64) -> Step {
        let text = format!(
            "fluid = {{ viscosity = 2.3, kT = 0, blob_radius = 0.5 }}\n\
             domain = {{ kind = 'periodic', size = [8, 40, 8], tolerance = 1e-2 }}\n\
             flow = {{ kind = 'sinusoidal-force', force_density = {force_density} }}\n\
             run = {{ dt = 1e-3, steps = 1 }}\n\
             [[bodies]]\nshape = 'blob'\nforce = [0, 0, {force}]\n\
             poses = [[1, 1, 1, 1, 0, 0, 0], [1, 38, 1, 1, 0, 0, 0], [1, 12, 1, 1, 0, 0, 0]]"
        );
        let folder = tempfile::tempdir().unwrap();
        Job::new(&folder).run(&Scenario::parse(&text, &[]).unwrap()).unwrap();
        Step::read(folder.path()).unwrap()
    }

    #[test]
    fn a_fast_background_flow_does_not_hide_an_error() {
        let error = step_of_blobs(7.0, 1.01).velocity_error(&step_of_blobs(7.0, 1.0));
        assert!((error - 0.01).abs() < 1e-4, "{error}");
    }

    #[test]
    fn neighbours_are_found_across_a_face_and_a_common_motion_is_no_error() {
        let tight = step_of_blobs(7.0, 0.0);
        let mut found = step_of_blobs(7.07, 0.0);
        // The third blob is nobody's neighbour.
        found.body_velocities[2] += 50.0 * Vec3::Y;
        for velocity in &mut found.body_velocities {
            *velocity += 3.0 * Vec3::Z;
        }
        let error = found.neighbour_error(&tight).unwrap();
        assert!((error - 0.01).abs() < 1e-6, "{error}");
    }
}
