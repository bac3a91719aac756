//! Curves with errors on linear or logarithmic axes, as SVG.

use std::error::Error;

use multiblob_analysis::Estimate;
use multiblob_formats::rounded;
use plotters::coord::Shift;
use plotters::prelude::*;

use crate::scale::Scale;

/// Okabe and Ito's colours, which stay apart for colour-blind readers.
pub(crate) const COLOURS: [RGBColor; 6] = [
    RGBColor(0, 114, 178),
    RGBColor(0, 158, 115),
    RGBColor(230, 159, 0),
    RGBColor(204, 121, 167),
    RGBColor(86, 180, 233),
    RGBColor(213, 94, 0),
];

const SIZE: (u32, u32) = (760, 400);
const LEGEND_WIDTH: u32 = 190;
/// The characters in a line of the legend, and the most lines for one name.
const LEGEND_LINE: usize = 22;
const LEGEND_LINES: usize = 3;
const FONT: &str = "sans-serif";

/// How a curve is drawn. A solid line without markers has its errors as a band.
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

/// Values and their errors. An infinite error is not drawn.
pub struct Curve {
    /// Empty for no entry in the legend.
    pub name: String,
    /// How it is drawn.
    pub style: Style,
    /// In the order in which they are joined.
    pub points: Vec<(f64, Estimate)>,
}

impl Curve {
    /// A curve without errors.
    pub fn exact(name: &str, style: Style, points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        let points =
            points.into_iter().map(|(x, value)| (x, Estimate { value, error: 0.0 })).collect();
        Self { name: name.to_owned(), style, points }
    }
}

/// An axis and its label.
#[derive(Clone)]
pub enum Axis {
    /// Equal steps.
    Linear(String),
    /// Equal ratios. A curve has a gap where it is not positive.
    Log(String),
}

impl Axis {
    fn shows(&self, value: f64) -> bool {
        value.is_finite() && (value > 0.0 || matches!(self, Self::Linear(_)))
    }
}

/// Curves on one pair of axes.
#[allow(missing_docs, reason = "the names say it all")]
pub struct Plot {
    pub title: String,
    pub x: Axis,
    pub y: Axis,
    pub curves: Vec<Curve>,
}

impl Plot {
    /// The plot, with its legend on the right.
    pub fn to_svg(&self) -> String {
        let mut svg = String::new();
        self.draw(SVGBackend::with_string(&mut svg, SIZE).into_drawing_area())
            .expect("drawing into a string cannot fail");
        svg
    }

    fn draw(&self, page: DrawingArea<SVGBackend, Shift>) -> Result<(), Box<dyn Error>> {
        let shown = |&(x, y): &(f64, Estimate)| self.x.shows(x) && self.y.shows(y.value);
        // On a logarithmic axis, an error that nears zero is cut off.
        let ends = |y: Estimate| {
            let error = if y.error.is_finite() { y.error } else { 0.0 };
            let least = if matches!(self.y, Axis::Log(_)) { 0.25 * y.value } else { f64::MIN };
            [(y.value - error).max(least), y.value + error]
        };
        let points =
            || self.curves.iter().flat_map(|curve| &curve.points).filter(|point| shown(point));
        let x = Scale::around(&self.x, points().map(|&(x, _)| x));
        let y = Scale::around(&self.y, points().flat_map(|&(_, y)| ends(y)));

        page.fill(&WHITE)?;
        let (frame, legend) = page.split_horizontally(SIZE.0 - LEGEND_WIDTH);
        let mut chart = ChartBuilder::on(&frame)
            .caption(&self.title, (FONT, 19))
            .margin(12)
            .x_label_area_size(44)
            .y_label_area_size(74)
            .build_cartesian_2d(x, y)?;
        let [x_name, y_name] =
            [&self.x, &self.y].map(|(Axis::Linear(name) | Axis::Log(name))| name);
        chart
            .configure_mesh()
            .light_line_style(TRANSPARENT)
            .bold_line_style(BLACK.mix(0.1))
            .label_style((FONT, 15))
            .axis_desc_style((FONT, 17))
            .x_labels(8)
            .x_label_formatter(&|&value| rounded(value, 5))
            .y_label_formatter(&|&value| rounded(value, 5))
            .x_desc(x_name)
            .y_desc(y_name)
            .draw()?;

        for curve in &self.curves {
            let pen = curve.style.colour().stroke_width(2);
            for stretch in
                curve.points.split(|point| !shown(point)).filter(|stretch| !stretch.is_empty())
            {
                let line = stretch.iter().map(|&(x, y)| (x, y.value));
                let edge = |side: usize| stretch.iter().map(move |&(x, y)| (x, ends(y)[side]));
                if curve.style == Style::Guide {
                    chart.draw_series(DashedLineSeries::new(line, 7, 5, pen))?;
                    continue;
                }
                if matches!(curve.style, Style::Points(_)) || stretch.len() == 1 {
                    let bars = edge(0)
                        .zip(edge(1))
                        .map(|(low, high)| PathElement::new([low, high], pen.stroke_width(1)));
                    chart.draw_series(bars)?;
                    let radius = if matches!(curve.style, Style::Points(_)) { 3 } else { 2 };
                    chart.draw_series(
                        line.clone().map(|point| Circle::new(point, radius, pen.filled())),
                    )?;
                } else if edge(0).ne(edge(1)) {
                    let band: Vec<_> = edge(0).chain(edge(1).rev()).collect();
                    chart.draw_series([Polygon::new(band, curve.style.colour().mix(0.2))])?;
                }
                chart.draw_series(LineSeries::new(line, pen))?;
            }
        }
        self.draw_legend(&legend)?;
        Ok(page.present()?)
    }

    fn draw_legend(&self, legend: &DrawingArea<SVGBackend, Shift>) -> Result<(), Box<dyn Error>> {
        let mut row = 60;
        for curve in self.curves.iter().filter(|curve| !curve.name.is_empty()) {
            let dashes: &[_] =
                if curve.style == Style::Guide { &[(0, 9), (15, 24)] } else { &[(0, 24)] };
            for &(from, to) in dashes {
                legend.draw(&PathElement::new(
                    [(from, row), (to, row)],
                    curve.style.colour().stroke_width(2),
                ))?;
            }
            let characters: Vec<char> = curve.name.chars().collect();
            for line in characters.chunks(LEGEND_LINE).take(LEGEND_LINES) {
                legend.draw(&Text::new(String::from_iter(line), (32, row - 6), (FONT, 15)))?;
                row += 15;
            }
            row += 7;
        }
        Ok(())
    }
}

impl Style {
    fn colour(self) -> RGBColor {
        match self {
            Self::Line(number) | Self::Points(number) => COLOURS[number % COLOURS.len()],
            Self::Reference => BLACK,
            Self::Guide => RGBColor(110, 110, 110),
        }
    }
}
