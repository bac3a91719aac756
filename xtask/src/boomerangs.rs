//! Any number of boomerangs with the fluid and the forces of the example `periodic-suspension`, for studies and
//! benchmarks.

use anyhow::{Context, Result};
use multiblob::Scenario;
use multiblob_lie::{Pose, Vec3};
use multiblob_rigid::BuiltInShape;

/// The blobs of one boomerang.
pub const BLOBS_PER_BODY: u32 = 15;

/// The blob radius a of the example, in micrometres.
const BLOB_RADIUS: f64 = 0.324557;
/// The bodies of the example.
const EXAMPLE_BODIES: f64 = 256.0;
/// The periodic side of the example, in micrometres.
const EXAMPLE_SIDE: f64 = 45.339607409;
/// The side of the cube that each boomerang of a cloud has to itself, in micrometres. The boomerangs of the
/// example's layer are about as far apart.
const CLOUD_SPACING: f64 = 3.0;

/// An example, and the keys that are overridden in it.
#[derive(Clone)]
pub struct Boomerangs {
    example: &'static str,
    /// Assignments such as `run.dt=0.1`, without spaces.
    overrides: Vec<String>,
}

impl Boomerangs {
    /// A layer at a periodic wall, at the example's concentration.
    pub fn at_periodic_wall(bodies: u32) -> Self {
        let side = layer_side(bodies);
        Self::placed("periodic-suspension", bodies, [side, side, 3.0])
            .with(&format!("domain.size=[{side},{side}]"))
            // Monte Carlo would take far longer than the steps that a benchmark times.
            .with("run.equilibrate_sweeps=0")
    }

    /// A square patch above an open wall, at the example's concentration.
    pub fn at_open_wall(bodies: u32) -> Self {
        let side = layer_side(bodies);
        Self::placed("boomerang-suspension", bodies, [side, side, 3.0])
    }

    /// A cubic cloud in an unbounded fluid.
    pub fn in_cloud(bodies: u32) -> Self {
        let side = CLOUD_SPACING * f64::from(bodies).cbrt();
        Self::placed("boomerang-suspension", bodies, [side; 3])
            .with("domain.kind=unbounded")
            // The example's second force is the wall's repulsion, and an override cannot remove it.
            .with("forces.1={kind='gravity',per_blob=[0,0,0]}")
    }

    /// Places the corners at random in a box with these sides, whose floor is a micrometre above z = 0.
    fn placed(example: &'static str, bodies: u32, [x, y, z]: [f64; 3]) -> Self {
        Self { example, overrides: Vec::new() }
            .with(&format!("bodies.0.count={bodies}"))
            .with(&format!("bodies.0.region=[[0,0,1],[{x},{y},{}]]", 1.0 + z))
    }

    /// Overrides one more key. Of two assignments to one key, the later counts.
    #[must_use]
    pub fn with(mut self, assignment: &str) -> Self {
        self.overrides.push(assignment.to_owned());
        self
    }

    pub fn scenario(&self) -> Result<Scenario> {
        let overrides: Vec<&str> = self.overrides.iter().map(String::as_str).collect();
        Ok(Scenario::example(self.example, &overrides)?)
    }

    /// The arguments that give this scenario to the command, parted by spaces.
    pub fn arguments(&self) -> String {
        format!("--example {} --set {}", self.example, self.overrides.join(" --set "))
    }
}

/// The side of the square that holds `bodies` at the example's concentration, in micrometres.
fn layer_side(bodies: u32) -> f64 {
    EXAMPLE_SIDE * (f64::from(bodies) / EXAMPLE_BODIES).sqrt()
}

/// The side of the square that holds `bodies` at the example's concentration, in blob radii.
pub fn layer_side_in_radii(bodies: u32) -> f64 {
    layer_side(bodies) / BLOB_RADIUS
}

/// The centres of the blobs in blob radii, body by body, for poses in micrometres.
pub fn blob_centres(poses: &[[f64; 7]]) -> Result<Vec<Vec3>> {
    let shape = BuiltInShape::named("boomerang").context("there is no boomerang")?.centres();
    let mut centres = Vec::new();
    for &pose in poses {
        let pose = Pose::from_array(pose).context("a pose is invalid")?;
        let in_radii = Pose::new(pose.position / BLOB_RADIUS, pose.orientation);
        centres.extend(shape.iter().map(|&centre| in_radii.transform(centre)));
    }
    Ok(centres)
}

#[test]
fn the_constants_are_those_of_the_example() -> Result<()> {
    let example: toml::Table = Scenario::example_text("periodic-suspension")?.parse()?;
    assert_eq!(example["fluid"]["blob_radius"].as_float(), Some(BLOB_RADIUS));
    assert_eq!(example["domain"]["size"][0].as_float(), Some(EXAMPLE_SIDE));
    assert_eq!(example["bodies"][0]["count"].as_integer(), Some(EXAMPLE_BODIES as i64));
    for build in [Boomerangs::at_periodic_wall, Boomerangs::at_open_wall, Boomerangs::in_cloud] {
        assert_eq!(multiblob::check(&build(7).scenario()?)?.blobs, 7 * BLOBS_PER_BODY as usize);
    }
    Ok(())
}
