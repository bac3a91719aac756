//! The plots of the page, in units of the blob radius a and of the diffusion time τ_D = 6πηa³/kT.

use multiblob_analysis::Estimate;
use multiblob_report::{Axis, Curve, Plot, Style};

use crate::analysis::Analysis;
use crate::kinds::{Chart, ChartStyle};
use crate::results::Table;
use crate::unit::Unit;
use crate::view::View;

/// The scale of an axis of a plot.
#[derive(Clone, Copy)]
enum Scale {
    Linear,
    Log,
}

/// A unit in which an axis is drawn.
struct PlotUnit {
    /// The size of the unit, in the scenario's units.
    size: f64,
    name: String,
}

/// The plots of one kind of curve, each with the curves of all analyses in the view.
pub fn plots(view: &View, chart: Chart) -> Vec<Plot> {
    let with_scales = |x, y| plot(view, chart, x, y);
    match chart.style {
        ChartStyle::Curve | ChartStyle::Trace => vec![with_scales(Scale::Linear, Scale::Linear)],
        ChartStyle::Distribution => {
            vec![with_scales(Scale::Linear, Scale::Linear), with_scales(Scale::Linear, Scale::Log)]
        }
        ChartStyle::PowerLaw => vec![with_scales(Scale::Log, Scale::Log)],
    }
}

/// Whether a `table` of `analysis` belongs in the plot of `chart`. It must be of that kind, and have the horizontal
/// unit of the main analysis: a curve against sweeps cannot join one against time.
pub fn belongs_in_plot(view: &View, analysis: &Analysis, table: &Table, chart: Chart) -> bool {
    let x_unit = |analysis| plot_unit(analysis, chart.x.unit).name;
    table.kind.title == chart.title && x_unit(analysis) == x_unit(view.main.analysis)
}

fn plot(view: &View, chart: Chart, x_scale: Scale, y_scale: Scale) -> Plot {
    let main = view.main.analysis;
    let (mut curves, mut guide) = curves_and_guide(view, chart);
    if chart.style == ChartStyle::Trace {
        let [low, high] = value_range(&curves);
        // A guide at a level far from the data would flatten the data.
        guide = guide.filter(|guide| {
            let (_, level) = guide.points[0];
            level.value.abs() < 2.0 * low.abs().max(high.abs())
        });
        if main.context.has_transient {
            let start = main.context.times[0] / plot_unit(main, Unit::TIME).size;
            let ends = [(start, low), (start, high)];
            curves.push(Curve::exact("end of transient", Style::Guide, ends));
        }
    }
    curves.extend(guide);
    Plot {
        title: chart.title.to_owned(),
        x: axis(main, chart.x.label, chart.x.unit, x_scale),
        y: axis(main, chart.y.label, chart.y.unit, y_scale),
        curves,
    }
}

/// A curve for each table that belongs in the plot of `chart`, and the first guide that any of these tables has.
fn curves_and_guide(view: &View, chart: Chart) -> (Vec<Curve>, Option<Curve>) {
    let mut curves = Vec::new();
    let mut first_guide = None;
    for (index, run) in view.runs().enumerate() {
        let is_overlay = index > 0;
        let x_size = plot_unit(run.analysis, chart.x.unit).size;
        let y_size = plot_unit(run.analysis, chart.y.unit).size;
        let belongs = |table: &&Table| belongs_in_plot(view, run.analysis, table, chart);
        let tables: Vec<_> = run.analysis.tables.iter().filter(belongs).collect();
        let has_several_groups = tables.len() > 1;
        for table in tables {
            let group = table.group.as_deref().unwrap_or("all bodies");
            let name = if view.overlay.is_none() {
                group.to_owned()
            } else if has_several_groups {
                format!("{}: {group}", run.name)
            } else {
                run.name.clone()
            };
            let colour = curves.len();
            let style = if chart.style == ChartStyle::PowerLaw {
                Style::Points(colour)
            } else if is_overlay && !has_several_groups {
                Style::Reference
            } else {
                Style::Line(colour)
            };
            let points = table.points.iter().map(|point| {
                // The error of an empty bin of g(r) at a small r would dwarf the curve.
                let error = point.error.filter(|_| point.value != 0.0).unwrap_or(0.0);
                let y = Estimate { value: point.value, error };
                (point.x / x_size, y.scaled(y_size.recip()))
            });
            curves.push(Curve { name, style, points: points.collect() });
            if let (None, Some(guide)) = (&first_guide, &table.guide) {
                let points = guide.points.iter().map(|&(x, y)| (x / x_size, y / y_size));
                first_guide = Some(Curve::exact(guide.name, Style::Guide, points));
            }
        }
    }
    (curves, first_guide)
}

/// The lowest and the highest value on any of the curves.
fn value_range(curves: &[Curve]) -> [f64; 2] {
    let values = curves.iter().flat_map(|curve| &curve.points).map(|(_, y)| y.value);
    values.fold([f64::MAX, f64::MIN], |[low, high], value| [low.min(value), high.max(value)])
}

fn axis(analysis: &Analysis, name: &str, unit: Unit, scale: Scale) -> Axis {
    let label = if unit == Unit::NONE {
        name.to_owned()
    } else {
        format!("{name} ({})", plot_unit(analysis, unit).name)
    };
    match scale {
        Scale::Linear => Axis::Linear(label),
        Scale::Log => Axis::Log(label),
    }
}

/// The unit in which the plots show a quantity of an analysis. Lengths are in a. Times are in τ_D, or in sweeps for a
/// Monte Carlo sample, or in the scenario's unit if kT = 0.
fn plot_unit(analysis: &Analysis, unit: Unit) -> PlotUnit {
    let units = analysis.context.suspension.units;
    let (time_size, time_name) = if analysis.context.is_sample {
        (1.0, "sweeps")
    } else if let Some(diffusion_time) = units.diffusion_time() {
        (diffusion_time, "τ_D")
    } else {
        (1.0, "time unit")
    };
    PlotUnit {
        size: unit.size(units.length, time_size),
        name: unit.spelt(["a", time_name, "rad"], "²"),
    }
}
