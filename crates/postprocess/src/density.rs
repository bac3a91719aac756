//! The number of bodies on each unit of a periodic wall's area, or of its length if it repeats along one axis only.

use multiblob_analysis::{Estimate, PairSpace};
use multiblob_model::Suspension;

use crate::findings::Findings;
use crate::kinds::{Quantity, Section};
use crate::unit::Unit;

const AREA_DENSITY: Quantity =
    Quantity::new(Section::Structure, "area_density", "Bodies per area of wall", Unit::PER_AREA);
const LINE_DENSITY: Quantity =
    Quantity::new(Section::Structure, "line_density", "Bodies per length", Unit::PER_LENGTH);

/// Adds the density of each group, and that of all bodies if there are several groups. A box or an open domain has none.
pub fn report_densities(suspension: &Suspension, findings: &mut Findings) {
    let boundaries = suspension.boundaries();
    let kind = match PairSpace::of(boundaries) {
        Some(PairSpace::Plane) => AREA_DENSITY,
        Some(PairSpace::Line(_)) => LINE_DENSITY,
        Some(PairSpace::Box) | None => return,
    };
    let cell: f64 = boundaries.periods().into_iter().flatten().product();
    let density =
        |bodies: usize| Some(Estimate { value: bodies as f64 / cell, error: f64::INFINITY });
    for (group, _, bodies) in suspension.named_groups() {
        findings.estimate(kind, Some(&group.name), density(bodies.len()), None);
    }
    if suspension.groups.len() > 1 {
        findings.estimate(kind, None, density(suspension.bodies.count()), None);
    }
}
