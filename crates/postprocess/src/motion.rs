//! Mean-square displacements, and the diffusion coefficients that they allow.
//!
//! They follow each body's centre of mobility. Any other point also moves as the body turns, and so
//! seems to diffuse faster at short times.

use multiblob_analysis::{Displacements, Estimate};
use multiblob_lie::{Pose, Vec3};
use multiblob_model::Suspension;

use crate::Error;
use crate::centre_of_mobility::free_centre_of_mobility;
use crate::observer::{Group, Observer};
use crate::results::{Chart, Findings, Quantity, Section, Shape, Unit};
use crate::source::{Snapshot, Survey};
use crate::tallies::Pools;

/// The displacements, over bodies and windows, that a long lag needs for a coefficient, and that any
/// needs to be shown.
const SAMPLES_FOR_COEFFICIENT: u64 = 100;
const SAMPLES_FOR_POINT: u64 = 8;

/// When the lag doubles, a mean square doubles in diffusion. It quadruples in steady motion, and stays in a trap.
const GROWTH: std::ops::Range<f64> = 1.7..2.3;
const MAX_DRIFT_SHARE: f64 = 0.01;
/// A tenth of the mean square at which a channel saturates, over the square of its width.
const MAX_SQUARE_OVER_WIDTH: f64 = 1.0 / 60.0;
/// The standard errors by which the frames must show a drift or a wrong growth.
const CLEAR: f64 = 3.5;

/// The mean square of a turn between frames, beyond which turns can no longer be told or added.
const MAX_SQUARED_TURN: f64 = 1.0;

const fn chart(
    title: &'static str,
    name: &'static str,
    label: &'static str,
    unit: [i32; 3],
) -> Chart {
    let y = Quantity::new(Section::Motion, name, label, Unit(unit));
    Chart { title, x: ("lag", Unit::TIME), y, shape: Shape::PowerLaw }
}

/// By the quantities of [`Displacements`].
const CHARTS: [Chart; 5] = [
    chart("Mean-square displacement along x", "msd_x", "⟨Δx²⟩", [2, 0, 0]),
    chart("Mean-square displacement along y", "msd_y", "⟨Δy²⟩", [2, 0, 0]),
    chart("Mean-square displacement along z", "msd_z", "⟨Δz²⟩", [2, 0, 0]),
    chart("Mean-square displacement", "msd", "⟨Δr²⟩", [2, 0, 0]),
    chart("Mean-square rotation", "msd_rotation", "⟨Δφ²⟩", [0, 0, 2]),
];

const fn coefficients(
    names: [&'static str; 2],
    label: &'static str,
    unit: [i32; 3],
) -> [Quantity; 2] {
    [
        Quantity::new(Section::Motion, names[0], label, Unit(unit)),
        Quantity::new(Section::Motion, names[1], label, Unit(unit)),
    ]
}

/// The same, at the shortest lag and at a long one.
const COEFFICIENTS: [[Quantity; 2]; 5] = [
    coefficients(["diffusion_x", "diffusion_x_long"], "Diffusion along x", [2, -1, 0]),
    coefficients(["diffusion_y", "diffusion_y_long"], "Diffusion along y", [2, -1, 0]),
    coefficients(["diffusion_z", "diffusion_z_long"], "Diffusion along z", [2, -1, 0]),
    coefficients(
        ["translational_diffusion", "translational_diffusion_long"],
        "Translational diffusion",
        [2, -1, 0],
    ),
    coefficients(
        ["rotational_diffusion", "rotational_diffusion_long"],
        "Rotational diffusion",
        [0, -1, 2],
    ),
];

pub struct Motion {
    group: Group,
    centre: Vec3,
    interval: f64,
    spin_axes: usize,
    /// For each quantity, whether it is diffusive at short and at long times.
    diffusive: [[bool; 2]; 5],
    isotropic: bool,
    /// That of a channel.
    width: Option<f64>,
    displacements: Displacements,
    /// For each lag, the squares and their number.
    lags: Vec<(Pools, u64)>,
}

impl Motion {
    pub fn new(suspension: &Suspension, group: &Group, survey: &Survey) -> Result<Self, Error> {
        let (shape, interactions) =
            (suspension.bodies.shape(group.bodies.start), &suspension.interactions);
        // The fluid carries any body's drift to all the others.
        let loads = || {
            suspension.bodies.groups().enumerate().filter(|(_, (shape, _))| !shape.is_fixed()).map(
                |(index, (shape, _))| {
                    let load = interactions.constant_load(index);
                    (load.linear + shape.arms().len() as f64 * interactions.gravity, load.angular)
                },
            )
        };
        let (sheared, passive) = (
            suspension.flow.is_moving(),
            suspension.bodies.groups().all(|(shape, _)| !shape.is_active()),
        );
        let turned = sheared || loads().any(|(_, torque)| torque != Vec3::ZERO);
        let along = |axis: Vec3| {
            let walled =
                interactions.boundaries.walls(Vec3::ZERO).any(|(_, normal)| normal == axis);
            // A torque makes a body roll along a wall.
            let driven = loads().any(|(force, _)| force.dot(axis) != 0.0)
                || (sheared && axis == Vec3::X)
                || (turned && interactions.boundaries.has_walls());
            [walled || !driven, !walled && !driven]
        };
        let [x, y, z] = [Vec3::X, Vec3::Y, Vec3::Z].map(along);
        let whole = [0, 1].map(|time| x[time] && y[time] && z[time]);
        let diffusive = [x, y, z, whole, [!turned; 2]]
            .map(|times| times.map(|is| is && passive && suspension.is_thermal()));
        Ok(Self {
            group: group.clone(),
            centre: free_centre_of_mobility(shape)?,
            interval: survey.interval,
            spin_axes: shape.rank() - 3,
            diffusive,
            isotropic: !interactions.boundaries.has_walls() && whole[1],
            width: interactions
                .boundaries
                .box_size()
                .filter(|_| interactions.boundaries.has_walls())
                .map(|size| size[1]),
            displacements: Displacements::new(0, 0),
            lags: Vec::new(),
        })
    }

    fn lag(&self, doublings: usize) -> f64 {
        self.interval * 2_f64.powi(doublings as i32)
    }

    fn mean(&self, quantity: usize, lag: usize) -> Option<Estimate> {
        self.lags.get(lag)?.0.get(quantity)
    }

    /// Whether the frames themselves show motion that is not diffusion: a drift, or a mean square that grows
    /// too fast, or across a wall too slowly.
    fn contradicts_diffusion(&self, quantity: usize, lag: usize) -> bool {
        let is_clear = |excess: Estimate| excess.value > CLEAR * excess.error;
        let growth = self.mean(quantity, lag.max(1) - 1).zip(self.mean(quantity, lag.max(1)));
        let too_fast =
            growth.is_some_and(|(now, later)| is_clear(later.minus(now.scaled(GROWTH.end))));
        let too_slow =
            growth.is_some_and(|(now, later)| is_clear(now.scaled(GROWTH.start).minus(later)));
        match quantity {
            Displacements::TRANSLATION => (0..3).any(|axis| self.contradicts_diffusion(axis, lag)),
            Displacements::ROTATION => too_fast,
            axis => {
                let drifts = self
                    .mean(Displacements::DRIFT + axis, lag)
                    .zip(self.mean(axis, lag))
                    .is_some_and(|(drift, square)| {
                        drift.deviation(0.0) > CLEAR
                            && drift.value.powi(2) > MAX_DRIFT_SHARE * square.value
                    });
                let is_confined =
                    self.width.zip(self.mean(axis, lag)).is_some_and(|(width, square)| {
                        axis == 1 && square.value > MAX_SQUARE_OVER_WIDTH * width * width
                    });
                drifts || too_fast || is_confined || (too_slow && !self.diffusive[axis][1])
            }
        }
    }

    fn report_quantity(&self, quantity: usize, dimensions: usize, findings: &mut Findings) {
        let (name, scale) = (Some(&self.group.name[..]), 2.0 * dimensions as f64);
        let enough = |samples| self.lags.iter().take_while(|lag| lag.1 >= samples).count();
        let coefficient = |lag: usize| {
            let is_diffusion =
                self.diffusive[quantity][lag.min(1)] && !self.contradicts_diffusion(quantity, lag);
            Some(
                self.mean(quantity, lag)
                    .filter(|_| is_diffusion)?
                    .scaled((scale * self.lag(lag)).recip()),
            )
        };
        let free = coefficient(0).map(|found| move |lag: f64| scale * found.value * lag);
        let points = (0..enough(SAMPLES_FOR_POINT).max(1))
            .filter_map(|lag| Some((self.lag(lag), self.mean(quantity, lag)?)));
        findings.table(
            CHARTS[quantity],
            name,
            points,
            free.as_ref().map(|law| ("slope 1", law as _)),
        );
        findings.estimate(COEFFICIENTS[quantity][0], name, coefficient(0), Some(self.lag(0)));
        if let Some(last) = enough(SAMPLES_FOR_COEFFICIENT).checked_sub(1).filter(|&last| last > 0)
        {
            findings.estimate(
                COEFFICIENTS[quantity][1],
                name,
                coefficient(last),
                Some(self.lag(last)),
            );
        }
    }
}

impl Observer for Motion {
    fn start_replica(&mut self, frames: u64) {
        self.displacements = Displacements::new(self.group.bodies.len(), frames);
    }

    fn observe(&mut self, snapshot: &Snapshot) {
        let centred = |pose: &Pose| Pose::new(pose.transform(self.centre), pose.orientation);
        self.displacements
            .push(snapshot.poses[self.group.bodies.clone()].iter().map(centred).collect());
    }

    fn end_replica(&mut self) {
        self.lags
            .resize(self.lags.len().max(self.displacements.lags().count()), Default::default());
        for ((pools, samples), squares) in self.lags.iter_mut().zip(self.displacements.lags()) {
            pools.push(squares.estimates(), squares.frames());
            *samples += squares.frames() * self.group.bodies.len() as u64;
        }
    }

    fn report(&self, findings: &mut Findings) {
        self.report_quantity(Displacements::TRANSLATION, 3, findings);
        (0..3).filter(|_| !self.isotropic).for_each(|axis| self.report_quantity(axis, 1, findings));
        match self.lags.first().and_then(|(pools, _)| pools.get(Displacements::ROTATION)) {
            Some(turn) if turn.value > MAX_SQUARED_TURN => findings.warnings.push(format!(
                "`{}` turns by {:.1} radians between frames, too far to follow, so its rotation is left out; lower run.save_every",
                self.group.name,
                turn.value.sqrt()
            )),
            _ if self.spin_axes > 0 => self.report_quantity(Displacements::ROTATION, self.spin_axes, findings),
            _ => {}
        }
    }
}
