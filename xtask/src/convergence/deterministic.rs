//! The order of each scheme at kT = 0.

use anyhow::Result;
use multiblob_integrators::SchemeKind::{self, GdcFd, TrapezoidalSlip};
use multiblob_report::{Axis, Curve, Plot};
use multiblob_tests::deterministic::{Errors, is_order_of};

use super::cases::points_style;
use crate::report::Report;

pub fn study(report: &mut Report) -> Result<()> {
    report.section(
        "Order without noise",
        "A boomerang falls and is spun above a wall, at kT = 0. The error is that of its last \
         position in blob radii, plus that of its orientation in radians. All schemes but \
         trapezoidal-slip are then Euler's method, and share one line.",
    );
    let mut orders = Vec::new();
    let mut errors = Vec::new();
    let mut curves = Vec::new();
    for &kind in SchemeKind::ALL {
        let measured = Errors::of(kind);
        let order = measured.order();
        report.checklist.check(
            is_order_of(kind, order),
            format!("order at kT = 0, {}: {order:.3}", kind.name()),
        );
        orders.push(vec![("scheme", kind.name().into()), ("order", order.into())]);
        errors.extend(measured.by_time_step.iter().map(|&(dt, error)| {
            vec![("scheme", kind.name().into()), ("dt", dt.into()), ("error", error.value.into())]
        }));
        if matches!(kind, GdcFd | TrapezoidalSlip) {
            let name = if kind == GdcFd { "gDC and the rest" } else { kind.name() };
            curves.push(Curve {
                name: name.to_owned(),
                style: points_style(kind),
                points: measured.by_time_step,
            });
        }
    }
    report.table("deterministic-orders", &orders)?;
    report.data("deterministic-errors", &errors)?;
    report.plot(
        "deterministic",
        &Plot {
            title: "Error at kT = 0".to_owned(),
            x: Axis::Log("Δt".into()),
            y: Axis::Log("error of the last pose".into()),
            curves,
        },
    )
}
