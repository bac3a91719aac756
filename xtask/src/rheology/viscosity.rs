//! The viscosity against the shear rate: its plot, and the check that it falls.

use multiblob_report::{Axis, Curve, Plot, Style};
use multiblob_tests::BOUND;

use super::case::{BoxSide, Outcome, fluidity};
use crate::checklist::Checklist;

/// A curve for each potential, and a single point for each cross-check.
pub fn plot(flow_curves: &[Vec<Outcome>], cross_checks: &[Outcome]) -> Plot {
    let point = |outcome: &Outcome| (outcome.shear_rate.value, outcome.viscosity);
    let lines = flow_curves.iter().map(|outcomes| {
        (outcomes[0].case.potential.name().to_owned(), outcomes.iter().map(point).collect())
    });
    let single_points = cross_checks.iter().map(|outcome| {
        let name = match outcome.case.side {
            BoxSide::Half => outcome.case.scheme.to_owned(),
            BoxSide::Full => format!("{} bodies", BoxSide::Full.bodies()),
        };
        (name, vec![point(outcome)])
    });
    let colours = [0, 5, 1, 3];
    Plot {
        title: "Viscosity of hedgehogs at 20%".to_owned(),
        x: Axis::Log("shear rate (1/τ_D)".into()),
        y: Axis::Log("η_eff / η".into()),
        curves: lines
            .chain(single_points)
            .zip(colours)
            .map(|((name, points), colour)| Curve { name, style: Style::Points(colour), points })
            .collect(),
    }
}

/// Checks that one potential's `outcomes`, from the weakest forcing to the strongest, thin and never thicken.
pub fn judge_thinning(outcomes: &[Outcome], checklist: &mut Checklist) {
    let potential = outcomes[0].case.potential.name();
    // The rise of the fluidity, in standard errors.
    let gain = |from: &Outcome, to: &Outcome| {
        let change = fluidity(to.viscosity).minus(fluidity(from.viscosity));
        change.value / change.error
    };
    let whole = gain(&outcomes[0], &outcomes[outcomes.len() - 1]);
    let description = format!(
        "{potential} thins: from the weakest forcing to the strongest, it flows more easily by \
         {whole:.1} standard errors"
    );
    checklist.check(whole > BOUND, description);
    let least = outcomes.windows(2).map(|pair| gain(&pair[0], &pair[1])).fold(f64::MAX, f64::min);
    let description = format!(
        "{potential} does not thicken: its least gain from one forcing to the next is \
         {least:+.1} standard errors"
    );
    checklist.check(least > -BOUND, description);
}
