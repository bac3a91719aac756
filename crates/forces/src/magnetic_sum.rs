//! The magnetic loads on all bodies: the torques of the applied fields, and the dipoles' forces and torques.

use multiblob_geometry::{Boundaries, CellList};
use multiblob_rigid::{BodyVector, Configuration};
use rayon::prelude::*;

use crate::dipoles::Dipoles;
use crate::magnetism::{Magnetised, Magnetism};

/// The fewest bodies that a thread takes at a time. For fewer, waking it would cost more than it saves.
const BODIES_PER_TASK: usize = 256;

/// The workspace for the magnetic loads.
#[derive(Clone, Debug)]
pub struct MagneticSum {
    states: Vec<Magnetised>,
    /// The tracking points in cells, for each interaction between dipoles.
    cells: Vec<CellList>,
    /// Each body's half of the energy of its pairs.
    energies: Vec<f64>,
}

impl MagneticSum {
    pub fn new(magnetism: &Magnetism, boundaries: &Boundaries) -> Self {
        let cells = |dipoles: &Dipoles| CellList::new(dipoles.cutoff, boundaries);
        let cells = magnetism.dipoles.iter().map(cells).collect();
        Self { states: Vec::new(), cells, energies: Vec::new() }
    }

    /// Adds the loads at this `time`, and returns their energy. A fixed body has none with a field or another fixed body.
    pub fn add_loads(
        &mut self,
        magnetism: &Magnetism,
        x: &Configuration,
        time: f64,
        loads: &mut [BodyVector],
    ) -> f64 {
        let mut energy = 0.0;
        self.states.clear();
        for (group, (shape, members)) in x.bodies().groups().enumerate() {
            let field = magnetism.field_on(group, time);
            for body in members {
                let state = magnetism.state(x, body, field);
                self.states.push(state);
                if !shape.is_fixed() {
                    energy += state.energy();
                    loads[body].angular += state.torque();
                }
            }
        }
        for (index, &dipoles) in magnetism.dipoles.iter().enumerate() {
            energy += self.add_dipoles(index, dipoles, x, loads);
        }
        energy
    }

    /// Adds the loads of the `dipoles` with this `index`, and returns their energy. Each pair is taken from both sides, so
    /// that no two threads write to one body.
    fn add_dipoles(
        &mut self,
        index: usize,
        dipoles: Dipoles,
        x: &Configuration,
        loads: &mut [BodyVector],
    ) -> f64 {
        let Self { states, cells, energies } = self;
        let partners = dipoles.partners();
        let cells = &mut cells[index];
        cells.rebuild(std::iter::empty());
        for body in partners.bodies(x) {
            partners.with_points(x, body, |point| cells.insert(body, point));
        }

        let is_fixed = |body| x.bodies().shape(body).is_fixed();
        let add_pairs = |(body, (load, energy)): (usize, (&mut BodyVector, &mut f64))| {
            *energy = 0.0;
            let own = states[body];
            cells.for_each_near(body, x.tracked_pose(body).position, |other, separation| {
                if partners.joins(x, [body, other]) && !(is_fixed(body) && is_fixed(other)) {
                    let effect = dipoles.effect(own.moment, states[other].moment, separation);
                    *energy += 0.5 * effect.energy;
                    *load += BodyVector::force_at(x.tracking_arm(body), effect.force);
                    load.angular += own.permanent.cross(effect.field);
                }
            });
        };
        energies.resize(loads.len(), 0.0);
        if loads.len() > BODIES_PER_TASK {
            let by_body = loads.par_iter_mut().zip(&mut *energies).enumerate();
            by_body.with_min_len(BODIES_PER_TASK).for_each(add_pairs);
        } else {
            loads.iter_mut().zip(&mut *energies).enumerate().for_each(add_pairs);
        }
        energies.iter().sum()
    }
}
