//! The values in `tests/reference`, which come from an independent dense model. They are in the reference units.

use serde::Deserialize;
use serde::de::DeserializeOwned;

/// The domains that every mobility test covers.
pub const DOMAINS: [&str; 5] = ["unbounded", "wall", PERIODIC_WALL, "periodic", "slip-channel"];
/// The wall that repeats along both of its axes.
pub const PERIODIC_WALL: &str = "periodic-wall";
/// The domains of the RPY tensors.
pub const RPY_DOMAINS: [&str; 3] = ["unbounded", "wall", PERIODIC_WALL];
/// The domains in which nothing repeats.
pub const OPEN_DOMAINS: [&str; 2] = ["unbounded", "wall"];
/// The domains of the grid method.
pub const BOXES: [&str; 2] = ["periodic", "slip-channel"];

/// The sides of both reference boxes. The first two are the periods of the reference wall.
pub const SIZE: [f64; 3] = [7.0, 5.0, 6.0];

/// The error of the reference M at the periodic wall, relative to its largest entry. That model extrapolates its sum
/// over the images, which leaves six digits for a blob that is higher than a period.
pub const PERIODIC_BLOBS_ERROR: f64 = 1e-6;

/// Five loose blobs, of which two overlap, and their mobility.
#[derive(Deserialize)]
pub struct Blobs {
    /// The centre of each blob.
    pub positions: Vec<[f64; 3]>,
    /// The rows of the blob mobility M, which maps forces to velocities.
    #[serde(rename = "M")]
    pub mobility: Vec<Vec<f64>>,
}

/// A four-blob body and a dumbbell, and their mobility. Vectors have six numbers for each body, translation first, in
/// the lab frame and about the centroid.
#[derive(Deserialize)]
pub struct Bodies {
    /// The centres of each body's blobs, in its own frame.
    pub shapes: Vec<Vec<[f64; 3]>>,
    /// Each body's `[x, y, z, q0, q1, q2, q3]`.
    pub poses: Vec<[f64; 7]>,
    /// The rows of the body mobility N, which maps forces and torques to velocities and spins.
    #[serde(rename = "N")]
    pub mobility: Vec<Vec<f64>>,
    /// The thermal drift kT ∂·N.
    #[serde(rename = "kT_div_N")]
    pub drift: Vec<f64>,
}

/// The equilibrium of the example `boomerang` by quadrature. Unlike the other values, it has a = kT = 1.
#[derive(Deserialize)]
pub struct BoomerangEquilibrium {
    /// The mean height of the boomerang's corner over the wall.
    pub mean_height: f64,
    /// The mean of cos²θ, where θ is the angle between the body's z axis and the wall's normal.
    pub mean_cos2_theta: f64,
    /// The edges of equal bins of the height.
    pub height_edges: Vec<f64>,
    /// The probability of each bin of the height.
    pub height_probability: Vec<f64>,
}

/// The response of the periodic box's [`Bodies`] to a sinusoidal force on the fluid, of density 1.5.
#[derive(Deserialize)]
pub struct SinusoidalFlow {
    /// The velocity and the spin of each free body, at kT = 0.
    pub velocities: Vec<f64>,
    /// The amplitude of the fluid's velocity, at kT = 0.
    pub flow_amplitude: f64,
    /// The mean amplitude that thermal motion adds.
    pub brownian_flow_amplitude: f64,
}

/// Reads `sinusoidal-flow.json`.
pub fn sinusoidal_flow() -> SinusoidalFlow {
    load("sinusoidal-flow")
}

/// Reads the blobs of one of [`DOMAINS`].
pub fn blobs(domain: &str) -> Blobs {
    load(&format!("blobs-{domain}"))
}

/// Reads the bodies of one of [`DOMAINS`].
pub fn bodies(domain: &str) -> Bodies {
    load(&format!("bodies-{domain}"))
}

/// Reads `boomerang-equilibrium.json`.
pub fn boomerang_equilibrium() -> BoomerangEquilibrium {
    load("boomerang-equilibrium")
}

impl Bodies {
    /// The bodies as the `[[bodies]]` tables of a scenario.
    pub fn tables(&self) -> String {
        self.shapes
            .iter()
            .zip(&self.poses)
            .map(|(shape, pose)| format!("[[bodies]]\nshape = {shape:?}\nposes = [{pose:?}]\n"))
            .collect()
    }
}

fn load<T: DeserializeOwned>(name: &str) -> T {
    let text =
        std::fs::read_to_string(format!("{}/reference/{name}.json", env!("CARGO_MANIFEST_DIR")));
    serde_json::from_str(&text.expect("the file is in the repository")).expect("the file is valid")
}
