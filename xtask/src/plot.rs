//! Curves with error bars on linear or logarithmic axes, as SVG.

use std::ops::Range;

use anyhow::Result;
use multiblob_analysis::Estimate;
use plotters::coord::ranged1d::{DefaultFormatting, KeyPointHint};
use plotters::coord::types::RangedCoordf64;
use plotters::prelude::*;

use crate::report::rounded;

/// Okabe and Ito's colours, which stay apart for colour-blind readers.
const COLOURS: [RGBColor; 6] = [
    RGBColor(0, 114, 178),
    RGBColor(0, 158, 115),
    RGBColor(230, 159, 0),
    RGBColor(204, 121, 167),
    RGBColor(86, 180, 233),
    RGBColor(213, 94, 0),
];

const SIZE: (u32, u32) = (760, 400);
const LEGEND_WIDTH: u32 = 190;
const FONT: &str = "sans-serif";

#[derive(Clone, Copy, PartialEq)]
pub enum Style {
    /// A line in the colour of this number.
    Line(usize),
    /// The same, with markers and error bars.
    Points(usize),
    /// A black line.
    Reference,
    /// A dashed grey line.
    Guide,
}

pub struct Curve {
    /// Empty for no entry in the legend.
    pub name: String,
    pub style: Style,
    pub points: Vec<(f64, Estimate)>,
}

impl Curve {
    /// A curve without errors.
    pub fn exact(name: &str, style: Style, points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        Self {
            name: name.to_owned(),
            style,
            points: points
                .into_iter()
                .map(|(x, value)| (x, Estimate { value, error: 0.0 }))
                .collect(),
        }
    }
}

#[derive(Clone, Copy)]
pub enum Axis {
    Linear(&'static str),
    Log(&'static str),
}

pub struct Plot {
    pub title: String,
    pub x: Axis,
    pub y: Axis,
    pub curves: Vec<Curve>,
}

impl Plot {
    pub fn to_svg(&self) -> Result<String> {
        let points = || self.curves.iter().flat_map(|curve| &curve.points);
        let x = Scale::around(self.x, points().map(|&(x, _)| x));
        // On a logarithmic axis, a bar that nears zero is cut off at the frame.
        let lowest = |y: &Estimate| {
            if matches!(self.y, Axis::Log(_)) {
                (y.value - y.error).max(0.5 * y.value)
            } else {
                y.value - y.error
            }
        };
        let y = Scale::around(self.y, points().flat_map(|(_, y)| [lowest(y), y.value + y.error]));
        let floor = y.range.start;

        let mut svg = String::new();
        let page = SVGBackend::with_string(&mut svg, SIZE).into_drawing_area();
        page.fill(&WHITE)?;
        let (frame, legend) = page.split_horizontally(SIZE.0 - LEGEND_WIDTH);
        let mut chart = ChartBuilder::on(&frame)
            .caption(&self.title, (FONT, 19))
            .margin(12)
            .x_label_area_size(44)
            .y_label_area_size(70)
            .build_cartesian_2d(x, y)?;
        let [x_name, y_name] = [self.x, self.y].map(|(Axis::Linear(name) | Axis::Log(name))| name);
        chart
            .configure_mesh()
            .light_line_style(TRANSPARENT)
            .bold_line_style(BLACK.mix(0.1))
            .label_style((FONT, 15))
            .axis_desc_style((FONT, 17))
            .x_label_formatter(&|&value| rounded(value))
            .y_label_formatter(&|&value| rounded(value))
            .x_desc(x_name)
            .y_desc(y_name)
            .draw()?;

        let mut row = 60;
        for curve in &self.curves {
            let line = curve.points.iter().map(|&(x, y)| (x, y.value.max(floor)));
            let pen = match curve.style {
                Style::Line(number) | Style::Points(number) => {
                    COLOURS[number % COLOURS.len()].stroke_width(2)
                }
                Style::Reference => BLACK.stroke_width(2),
                Style::Guide => RGBColor(110, 110, 110).stroke_width(2),
            };
            let sample = if curve.style == Style::Guide {
                chart.draw_series(DashedLineSeries::new(line.clone(), 7, 5, pen))?;
                vec![(0, 9), (15, 24)]
            } else {
                chart.draw_series(LineSeries::new(line.clone(), pen))?;
                vec![(0, 24)]
            };
            if let Style::Points(_) = curve.style {
                let bar = |&(x, y): &(f64, Estimate)| {
                    PathElement::new(
                        [(x, (y.value - y.error).max(floor)), (x, y.value + y.error)],
                        pen.stroke_width(1),
                    )
                };
                chart.draw_series(curve.points.iter().map(bar))?;
                chart.draw_series(line.map(|point| Circle::new(point, 3, pen.filled())))?;
            }
            if !curve.name.is_empty() {
                sample.into_iter().try_for_each(|(from, to)| {
                    legend.draw(&PathElement::new([(from, row), (to, row)], pen))
                })?;
                legend.draw(&Text::new(curve.name.clone(), (32, row - 6), (FONT, 15)))?;
                row += 22;
            }
        }
        page.present()?;
        drop((chart, frame, legend, page));
        Ok(svg)
    }
}

/// One type for both kinds of axis, with ticks at 1, 2 and 5 on a logarithmic one that is short.
struct Scale {
    log: bool,
    range: Range<f64>,
}

impl Scale {
    fn around(axis: Axis, values: impl Iterator<Item = f64>) -> Self {
        let log = matches!(axis, Axis::Log(_));
        let positions = values
            .map(|value| if log { value.ln() } else { value })
            .filter(|position| position.is_finite());
        let (low, high) = positions.fold((f64::MAX, f64::MIN), |(low, high), position| {
            (low.min(position), high.max(position))
        });
        let margin = if high > low { 0.05 * (high - low) } else { 1.0 };
        let range = if log {
            (low - margin).exp()..(high + margin).exp()
        } else {
            low - margin..high + margin
        };
        Self { log, range }
    }
}

impl Ranged for Scale {
    type FormatOption = DefaultFormatting;
    type ValueType = f64;

    fn map(&self, &value: &f64, pixels: (i32, i32)) -> i32 {
        let position = |value: f64| if self.log { value.ln() } else { value };
        RangedCoordf64::from(position(self.range.start)..position(self.range.end))
            .map(&position(value), pixels)
    }

    fn key_points<Hint: KeyPointHint>(&self, hint: Hint) -> Vec<f64> {
        if !self.log {
            return RangedCoordf64::from(self.range.clone()).key_points(hint);
        }
        let digits: &[f64] = match self.range.end / self.range.start {
            ..6.0 => &[1.0, 1.5, 2.0, 3.0, 5.0, 7.0],
            ..1000.0 => &[1.0, 2.0, 5.0],
            _ => &[1.0],
        };
        let ticks = (-20..20)
            .flat_map(|decade| digits.iter().map(move |digit| digit * 10_f64.powi(decade)));
        ticks.filter(|tick| self.range.contains(tick)).collect()
    }

    fn range(&self) -> Range<f64> {
        self.range.clone()
    }
}
