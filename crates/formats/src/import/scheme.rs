//! Which program of RigidMultiblobsWall runs an input file, and by which scheme. The file does not
//! name the program, so its options have to tell.

use super::options::Options;
use crate::text::excerpt;
use crate::{Located, Place};

/// A way in which RigidMultiblobsWall treats an input file. Each reads the options differently.
#[derive(Clone, Copy, PartialEq)]
pub enum Driver {
    /// Time steps that solve by GMRES, with the mobility product.
    IterativeSteps,
    /// Time steps that invert the blob mobility matrix.
    DenseSteps,
    /// Time steps of single blobs that can spin.
    Rollers,
    /// Brownian time steps of spheres with lubrication, above a wall.
    Lubrication,
    /// Brownian time steps by the C++ code whose geometry the option `domType` sets.
    DoublyPeriodic,
    /// Monte Carlo above a wall.
    MonteCarlo,
    /// The velocities for given forces, by GMRES.
    Mobility,
    /// The forces for given velocities, from the blob mobility matrix.
    Resistance,
    /// The body mobility matrix, from the blob mobility matrix.
    BodyMobility,
}

impl Driver {
    /// Whether it forms the blob mobility matrix, and so never uses the mobility product.
    pub fn is_dense(self) -> bool {
        matches!(self, Self::DenseSteps | Self::Resistance | Self::BodyMobility)
    }

    /// Whether it solves with the product that `mobility_vector_prod_implementation` names.
    pub fn uses_product(self) -> bool {
        matches!(self, Self::IterativeSteps | Self::Mobility)
    }

    /// Whether it is one of the main program's time steppers for bodies of many blobs.
    pub fn steps_rigid_bodies(self) -> bool {
        matches!(self, Self::IterativeSteps | Self::DenseSteps)
    }

    /// Whether it holds an `obstacle` in place. The other drivers take one for a `structure`. The
    /// dense time steps refuse to start with one, and we can do as the file asks.
    pub fn fixes_obstacles(self) -> bool {
        self.steps_rigid_bodies() || matches!(self, Self::MonteCarlo | Self::Mobility)
    }

    /// Whether a `.slip` file has any effect.
    pub fn uses_slip(self) -> bool {
        !matches!(self, Self::Rollers | Self::Lubrication | Self::MonteCarlo)
    }

    /// Whether forces on the bodies have any effect.
    pub fn uses_forces(self) -> bool {
        !matches!(self, Self::Resistance | Self::BodyMobility)
    }
}

/// The driver and the scheme of an input file.
pub struct Scheme {
    pub driver: Driver,
    /// The value of the option `scheme`. It is empty for a driver that does not read the option.
    pub name: String,
    /// The line that tells the driver, or else the whole file.
    pub place: Place,
}

/// The scheme that the main program takes if the input file names none.
const DEFAULT_SCHEME: &str = "deterministic_forward_euler";

/// The options that only the lubrication drivers read.
pub const LUBRICATION_OPTIONS: [&str; 3] = ["firm_delta", "repulsion_strength_firm", "Lub_Cut"];
/// The options that only the doubly periodic driver reads.
pub const DOUBLY_PERIODIC_OPTIONS: [&str; 3] = ["domType", "zmin", "zmax"];

const ITERATIVE_SCHEMES: [&str; 13] = [
    "deterministic_forward_euler",
    "deterministic_adams_bashforth",
    "deterministic_midpoint",
    "stochastic_EM",
    "stochastic_first_order_RFD",
    "stochastic_adams_bashforth",
    "stochastic_traction_EM",
    "stochastic_traction_AB",
    "stochastic_Slip_Trapz",
    "stochastic_Slip_Mid",
    "stochastic_GDC_RFD",
    "articulated_deterministic_forward_euler",
    "articulated_deterministic_midpoint",
];

const DENSE_SCHEMES: [&str; 4] = [
    "deterministic_forward_euler_dense_algebra",
    "stochastic_first_order_RFD_dense_algebra",
    "Fixman",
    "stochastic_Slip_Mid_DLA",
];

impl Scheme {
    /// Takes the option `scheme`, or else tells the driver from the other options.
    pub fn take(options: &mut Options) -> Self {
        match options.word("scheme") {
            Some(given) => Self::named(options, given),
            None => Self::unnamed(options),
        }
    }

    fn named(options: &mut Options, given: Located<String>) -> Self {
        let Located { value: name, place } = given;
        let driver = match &name[..] {
            "mobility" => Driver::Mobility,
            "resistance" => Driver::Resistance,
            "body_mobility" => Driver::BodyMobility,
            name if name.contains("rollers") => Driver::Rollers,
            name if DENSE_SCHEMES.contains(&name) => Driver::DenseSteps,
            name if ITERATIVE_SCHEMES.contains(&name) => Driver::IterativeSteps,
            name => {
                let text = format!(
                    "the released RigidMultiblobsWall has no scheme `{}`, so the scenario takes \
                     plain time steps; check its spelling, and fluid.kT",
                    excerpt(name)
                );
                options.notes.add_lost(&place, text);
                Driver::IterativeSteps
            }
        };
        Self { driver, name, place }
    }

    fn unnamed(options: &mut Options) -> Self {
        let other_program = |driver, place| Self { driver, name: String::new(), place };
        if let Some(place) = options.find(&LUBRICATION_OPTIONS) {
            options.notes.add_lost(
                &place,
                "this marks an input of the lubrication driver, but the scenario has no \
                 lubrication, no firm repulsion, and none of the torques that the driver applies",
            );
            return other_program(Driver::Lubrication, place);
        }
        if let Some(place) = options.find(&DOUBLY_PERIODIC_OPTIONS) {
            options.notes.add_lost(
                &place,
                "this marks an input of the doubly periodic driver, but the scenario has one \
                 no-slip wall whatever `domType` says, and the main program's forces",
            );
            return other_program(Driver::DoublyPeriodic, place);
        }
        let place = options.file.clone();
        if options.find(&["dt"]).is_none() {
            return other_program(Driver::MonteCarlo, place);
        }
        let text = format!("`scheme` is not given, so it is {DEFAULT_SCHEME}");
        options.notes.add_harmless(&place, text);
        Self { driver: Driver::IterativeSteps, name: DEFAULT_SCHEME.to_owned(), place }
    }

    /// Whether the scheme leaves out Brownian motion, whatever the option `kT` says.
    pub fn is_deterministic(&self) -> bool {
        self.name.contains("deterministic")
    }

    /// Our name for this time-stepping scheme, if we have it. Without noise, `projected-midpoint`
    /// is the forward Euler method.
    pub fn equivalent(&self) -> Option<&'static str> {
        match &self.name[..] {
            "stochastic_GDC_RFD" => Some("gdc-rfd"),
            "stochastic_Slip_Trapz" => Some("trapezoidal-slip"),
            "stochastic_traction_EM" => Some("em-traction"),
            "stochastic_EM" | "stochastic_EM_rollers" => Some("euler-maruyama"),
            name if name.contains(DEFAULT_SCHEME) => Some("projected-midpoint"),
            _ => None,
        }
    }

    /// The scheme of ours that stands in for one that we lack. The deterministic ones that we lack
    /// are all of second order.
    pub fn substitute(&self) -> &'static str {
        if self.is_deterministic() { "trapezoidal-slip" } else { "projected-midpoint" }
    }
}
