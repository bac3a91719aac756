//! A force law of one's own: an optical trap that drags a sphere through the fluid.
//!
//! `cargo run --release -p multiblob --example optical_trap`
#![allow(clippy::print_stdout, reason = "this is a program")]

use multiblob::{Drive, DriveError, Error, Scenario, Simulation};

const SCENARIO: &str = "
    fluid = { viscosity = 0.8, kT = 0, blob_radius = 0.5 }
    domain = { kind = 'unbounded' }
    bodies = [{ shape = 'sphere-12', poses = [[0, 0, 0, 1, 0, 0, 0]] }]
    run = { scheme = 'trapezoidal-slip', dt = 0.05, steps = 400 }";

struct MovingTrap {
    stiffness: f64,
    speed: f64,
}

impl Drive for MovingTrap {
    fn loads(
        &self,
        poses: &[[f64; 7]],
        time: f64,
        loads: &mut [[f64; 6]],
    ) -> Result<(), DriveError> {
        let focus = [self.speed * time, 0.0, 0.0];
        for axis in 0..3 {
            loads[0][axis] = self.stiffness * (focus[axis] - poses[0][axis]);
        }
        Ok(())
    }
}

fn main() -> Result<(), Error> {
    let stiffness = 30.0;
    let speed = 0.4;
    let scenario = Scenario::parse(SCENARIO, &[])?.with_drive(MovingTrap { stiffness, speed });
    let mut simulation = Simulation::new(&scenario, 0)?;
    (0..400).try_for_each(|_| simulation.step())?;

    let lag = speed * simulation.time() - simulation.poses()[0][0];
    let by_drag = speed / (stiffness * simulation.mobility(&|_, _| ())?.mobility[0][0]);
    println!("The sphere lags by {lag:.6}. Its drag over the stiffness is {by_drag:.6}.");
    assert!((lag / by_drag - 1.0).abs() < 1e-6);
    Ok(())
}

#[test]
fn the_lag_is_the_drag_over_the_stiffness() -> Result<(), Error> {
    main()
}
