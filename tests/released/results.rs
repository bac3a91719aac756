//! The released items of `multiblob` that compute one result from a scenario or a run, and those results.

use std::fmt::{Debug, Display};
use std::path::{Path, PathBuf};

use multiblob::{
    Analysis, BodyMobility, Error, FlowField, Measurement, Overview, Point, Progress, Resistance,
    Scenario, SingleBody, StepSplit, Summary, Table, Timing, Unit, Velocities, Viscosity,
};
use serde::Serialize;

use crate::assertions::PlainData;

fn functions<P: AsRef<Path>>() {
    let _: fn(P, f64, Progress) -> Result<Analysis, Error> = multiblob::analyze;
    let _: fn(&Scenario) -> Result<Timing, Error> = multiblob::bench;
    let _: fn(&Scenario) -> Result<Overview, Error> = multiblob::check;
    let _: fn(&Scenario) -> Result<FlowField, Error> = multiblob::field;
    let _: fn(&Scenario, Progress) -> Result<BodyMobility, Error> = multiblob::mobility;
    let _: fn(&Scenario) -> Result<Resistance, Error> = multiblob::resistance;
    let _: fn(&Scenario) -> Result<Velocities, Error> = multiblob::velocities;
}

implements!(Analysis: Send + Sync + Unpin + Clone + Debug + Serialize + 'static);
fields!(Analysis {
    frames: u64,
    replicas: u64,
    finished: bool,
    estimates: Vec<Measurement>,
    tables: Vec<Table>,
    warnings: Vec<String>,
});

fn analysis<P: AsRef<Path>>() {
    let _: for<'a> fn(&'a Analysis, &str) -> Option<&'a Measurement> = Analysis::estimate;
    let _: for<'a> fn(&'a Analysis, &str) -> Option<&'a Table> = Analysis::table;
    let _: fn(&Analysis) -> bool = Analysis::is_sample;
    let _: fn(&Analysis, P, Option<&Analysis>) -> Result<Vec<PathBuf>, Error> = Analysis::write;
    let _: fn(&Analysis) -> String = Analysis::picture;
}

implements!(Measurement: PlainData + Clone + Debug + Serialize + Display);
fields!(Measurement {
    name: &'static str,
    group: Option<String>,
    value: f64,
    error: Option<f64>,
    unit: Unit,
    lag: Option<f64>,
});

implements!(Table: PlainData + Clone + Debug + Serialize);
fields!(Table {
    name: &'static str,
    group: Option<String>,
    x_unit: Unit,
    unit: Unit,
    points: Vec<Point>,
});

implements!(Point: PlainData + Copy + Debug + Serialize);
fields!(Point {
    x: f64,
    value: f64,
    error: Option<f64>,
});

implements!(Unit: PlainData + Copy + Debug + Display + Eq + Serialize);

implements!(FlowField: PlainData + Clone + Debug);
fields!(FlowField {
    origin: [f64; 3],
    spacing: [f64; 3],
    points: [usize; 3],
    velocities: Vec<[f64; 3]>,
});

fn flow_field<P: AsRef<Path>>() {
    let _: fn(&FlowField, P) -> Result<(), Error> = FlowField::write_vtk;
}

implements!(BodyMobility: PlainData + Clone + Debug + Serialize);
fields!(BodyMobility {
    mobility: Vec<Vec<f64>>,
    poses: Vec<[f64; 7]>,
    single_body: Option<SingleBody>,
});

implements!(SingleBody: PlainData + Clone + Debug + Serialize);
fields!(SingleBody {
    translational_diffusion: f64,
    rotational_diffusion: f64,
    hydrodynamic_radius: f64,
    centre_of_mobility: [f64; 3],
});

implements!(Overview: PlainData + Clone + Debug + Serialize);
fields!(Overview {
    bodies: usize,
    blobs: usize,
    volume_fraction: f64,
    diffusion_time: Option<f64>,
    dt_over_diffusion_time: Option<f64>,
    method: &'static str,
    precision: &'static str,
    grid: Option<[usize; 3]>,
    stencil: Option<usize>,
    memory_bytes: u64,
    trajectory_bytes: Option<u64>,
    warnings: Vec<String>,
});

implements!(Resistance: PlainData + Clone + Debug + Serialize);
fields!(Resistance {
    forces: Vec<[f64; 6]>,
    iterations: u64,
    poses: Vec<[f64; 7]>,
});

implements!(Velocities: PlainData + Clone + Debug + Serialize);
fields!(Velocities {
    velocities: Vec<[f64; 6]>,
    forces: Vec<[f64; 6]>,
    energy: f64,
    flow_amplitude: Option<f64>,
    iterations: u64,
    poses: Vec<[f64; 7]>,
});

implements!(Summary: PlainData + Clone + Debug + Default + Serialize);
fields!(Summary {
    finished: bool,
    steps: u64,
    time: f64,
    scheme: &'static str,
    seed: u64,
    replicas: u64,
    halved_steps: u64,
    products_per_step: f64,
    nu_sd: Option<f64>,
    viscosity: Option<Viscosity>,
    acceptance: Option<f64>,
    effective_samples: Option<f64>,
    method: Option<&'static str>,
    precision: Option<&'static str>,
    grid: Option<[usize; 3]>,
    simd: Option<&'static str>,
    wall_seconds: f64,
    warnings: Vec<String>,
});

implements!(Viscosity: PlainData + Copy + Debug + Serialize);
fields!(Viscosity {
    viscosity_ratio: Option<f64>,
    viscosity_ratio_error: Option<f64>,
    shear_rate: f64,
});

implements!(Timing: PlainData + Clone + Debug + Serialize);
fields!(Timing {
    blobs: usize,
    ranks: usize,
    threads: usize,
    simd: &'static str,
    method: &'static str,
    precision: &'static str,
    grid: Option<[usize; 3]>,
    product_seconds: f64,
    step_seconds: f64,
    products_per_step: f64,
    iterations_per_step: f64,
    step_split: Option<StepSplit>,
    peak_memory_bytes: Option<u64>,
    messages_per_step: Option<f64>,
    bytes_per_step: Option<f64>,
    run_seconds: f64,
});

implements!(StepSplit: PlainData + Copy + Debug + Serialize);
fields!(StepSplit { spreading: f64, transforms: f64, averaging: f64, forces: f64, solver: f64 });
