//! The energy of one body among the others, as Monte Carlo needs it. Its cost does not depend on the number of bodies.

use multiblob_geometry::CellList;
use multiblob_lie::Vec3;
use multiblob_rigid::Configuration;

use crate::interactions::Interactions;
use crate::partners::Partners;

/// The bodies' points in cells, for each pair term and then for each interaction between dipoles.
pub struct Surroundings {
    lists: Vec<(Partners, CellList)>,
    /// The applied magnetic field on each group, at time 0.
    fields: Vec<Vec3>,
}

impl Surroundings {
    /// The surroundings that hold every body of `x`.
    pub fn new(interactions: &Interactions, x: &Configuration) -> Self {
        let Interactions { pairs, magnetism, boundaries, .. } = interactions;
        let central = pairs.iter().map(|term| (term.partners, term.range()));
        let dipolar = magnetism.dipoles.iter().map(|dipoles| (dipoles.partners(), dipoles.cutoff));
        let list = |(partners, range)| (partners, CellList::new(range, boundaries));
        // A lone body has no partner.
        let lists = central.chain(dipolar).filter(|_| x.bodies().count() > 1).map(list).collect();
        let groups = 0..x.bodies().groups().count();
        let fields = groups.map(|group| magnetism.field_on(group, 0.0)).collect();
        let mut surroundings = Self { lists, fields };
        for body in 0..x.bodies().count() {
            surroundings.insert(x, body);
        }
        surroundings
    }

    /// Adds a body, at its pose in `x`.
    pub fn insert(&mut self, x: &Configuration, body: usize) {
        self.for_each_list(x, body, |cells, points| cells.insert(body, points));
    }

    /// Takes out a body that was inserted at its pose in `x`.
    pub fn remove(&mut self, x: &Configuration, body: usize) {
        self.for_each_list(x, body, |cells, points| cells.remove(body, points));
    }

    /// The energy of a body with the bodies that are held here, and with everything else but springs. It is infinite if a
    /// blob has entered a wall.
    pub fn energy_of(&self, interactions: &Interactions, x: &Configuration, body: usize) -> f64 {
        if !interactions.admits(x, body) {
            return f64::INFINITY;
        }
        let group = x.bodies().group_of(body);
        let mut energy = interactions.constant_force_energy(x, body);
        for &position in x.positions_of(body) {
            energy += interactions.external(group, position).0;
        }

        let mut lists = self.lists.iter();
        for (term, list) in interactions.pairs.iter().zip(&mut lists) {
            for_each_partner(list, x, body, |_, separation| energy += term.energy(separation));
        }
        let magnetism = &interactions.magnetism;
        if magnetism.acts() {
            let state = |body| magnetism.state(x, body, self.fields[x.bodies().group_of(body)]);
            let own = state(body);
            energy += own.energy();
            for (dipoles, list) in magnetism.dipoles.iter().zip(lists) {
                for_each_partner(list, x, body, |other, separation| {
                    energy += dipoles.effect(own.moment, state(other).moment, separation).energy;
                });
            }
        }
        energy
    }

    /// Calls `visit` with each list that a body belongs in, and with its points for that list.
    fn for_each_list(
        &mut self,
        x: &Configuration,
        body: usize,
        visit: impl Fn(&mut CellList, &[Vec3]),
    ) {
        for (partners, cells) in &mut self.lists {
            if partners.includes(x.bodies().group_of(body)) {
                partners.with_points(x, body, |points| visit(cells, points));
            }
        }
    }
}

/// Calls `visit` for each pair of a point of `body` and a partner's point within range, with the partner and the vector from
/// its point.
#[inline]
fn for_each_partner(
    (partners, cells): &(Partners, CellList),
    x: &Configuration,
    body: usize,
    mut visit: impl FnMut(usize, Vec3),
) {
    partners.with_points(x, body, |points| {
        for &point in points {
            cells.for_each_near(body, point, |other, separation| {
                if partners.joins(x, [body, other]) {
                    visit(other, separation);
                }
            });
        }
    });
}
