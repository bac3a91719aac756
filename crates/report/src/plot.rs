//! Curves with errors on linear or logarithmic axes, as SVG.

use std::error::Error;

use multiblob_analysis::Estimate;
use multiblob_formats::rounded;
use plotters::coord::Shift;
use plotters::prelude::*;

use crate::axis::Axis;
use crate::colours::COLOURS;
use crate::scale::Scale;

/// The width and height of a plot with its legend, in pixels.
const SIZE: (u32, u32) = (760, 400);
/// The width of the legend, in pixels.
const LEGEND_WIDTH: u32 = 190;
/// The most characters in one line of the legend.
const LEGEND_LINE_LENGTH: usize = 22;
/// The most lines of the legend for one curve's name.
const LEGEND_LINES: usize = 3;
const FONT: &str = "sans-serif";

/// A region of the SVG to draw in.
type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;
/// The region within a plot's axes, whose coordinates are the plotted values.
type Chart<'a, 'b> = ChartContext<'a, SVGBackend<'b>, Cartesian2d<Scale, Scale>>;

/// The way in which a curve is drawn. A solid line without markers shows its errors as a band.
#[derive(Clone, Copy, PartialEq)]
pub enum Style {
    /// A line in the colour of this number.
    Line(usize),
    /// A line with markers and error bars, in the colour of this number.
    Points(usize),
    /// A black line.
    Reference,
    /// A dashed grey line.
    Guide,
}

/// A series of values with their errors. An infinite error is not drawn.
pub struct Curve {
    /// The entry in the legend. A curve with an empty name has none.
    pub name: String,
    /// The way in which the curve is drawn.
    pub style: Style,
    /// The points (x, y), in the order in which they are joined.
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

/// A set of curves on one pair of axes.
pub struct Plot {
    /// The text above the plot.
    pub title: String,
    /// The horizontal axis.
    pub x: Axis,
    /// The vertical axis.
    pub y: Axis,
    /// The curves, of which later ones are drawn over earlier ones.
    pub curves: Vec<Curve>,
}

impl Plot {
    /// Draws the plot, with its legend on the right.
    pub fn to_svg(&self) -> String {
        let mut svg = String::new();
        self.draw(SVGBackend::with_string(&mut svg, SIZE).into_drawing_area())
            .expect("drawing into a string cannot fail");
        svg
    }

    /// Whether a point has a place on both axes.
    fn shows(&self, &(x, y): &(f64, Estimate)) -> bool {
        self.x.shows(x) && self.y.shows(y.value)
    }

    /// The lower and upper ends of an error bar. On a logarithmic axis, the lower end stops at a
    /// quarter of the value, so that it stays away from zero.
    fn error_bar(&self, y: Estimate) -> [f64; 2] {
        let error = if y.error.is_finite() { y.error } else { 0.0 };
        let least = if self.y.is_log() { 0.25 * y.value } else { f64::MIN };
        [(y.value - error).max(least), y.value + error]
    }

    fn draw(&self, page: Area) -> Result<(), Box<dyn Error>> {
        let points =
            || self.curves.iter().flat_map(|curve| &curve.points).filter(|point| self.shows(point));
        let x = Scale::around(&self.x, points().map(|&(x, _)| x));
        let y = Scale::around(&self.y, points().flat_map(|&(_, y)| self.error_bar(y)));

        page.fill(&WHITE)?;
        let (frame, legend) = page.split_horizontally(SIZE.0 - LEGEND_WIDTH);
        let mut chart = ChartBuilder::on(&frame)
            .caption(&self.title, (FONT, 19))
            .margin(12)
            .x_label_area_size(44)
            .y_label_area_size(74)
            .build_cartesian_2d(x, y)?;
        self.draw_axes(&mut chart)?;
        for curve in &self.curves {
            // A point that the axes cannot show leaves a gap in the curve.
            let segments = curve.points.split(|point| !self.shows(point));
            for segment in segments.filter(|segment| !segment.is_empty()) {
                self.draw_segment(&mut chart, curve.style, segment)?;
            }
        }
        self.draw_legend(&legend)?;
        Ok(page.present()?)
    }

    /// Draws the grid, the ticks and the labels of both axes.
    fn draw_axes(&self, chart: &mut Chart) -> Result<(), Box<dyn Error>> {
        chart
            .configure_mesh()
            .light_line_style(TRANSPARENT)
            .bold_line_style(BLACK.mix(0.1))
            .label_style((FONT, 15))
            .axis_desc_style((FONT, 17))
            .x_labels(8)
            .x_label_formatter(&|&value| rounded(value, 5))
            .y_label_formatter(&|&value| rounded(value, 5))
            .x_desc(self.x.label())
            .y_desc(self.y.label())
            .draw()?;
        Ok(())
    }

    /// Draws a part of a curve that has no gap, with its errors.
    fn draw_segment(
        &self,
        chart: &mut Chart,
        style: Style,
        points: &[(f64, Estimate)],
    ) -> Result<(), Box<dyn Error>> {
        let pen = style.colour().stroke_width(2);
        let line = points.iter().map(|&(x, y)| (x, y.value));
        let lower = points.iter().map(|&(x, y)| (x, self.error_bar(y)[0]));
        let upper = points.iter().map(|&(x, y)| (x, self.error_bar(y)[1]));
        let marker_radius = match style {
            Style::Guide => {
                chart.draw_series(DashedLineSeries::new(line, 7, 5, pen))?;
                return Ok(());
            }
            Style::Points(_) => Some(3),
            // A line of one point would be invisible without a marker.
            Style::Line(_) | Style::Reference => (points.len() == 1).then_some(2),
        };
        if let Some(radius) = marker_radius {
            let bar = |(low, high)| PathElement::new([low, high], pen.stroke_width(1));
            chart.draw_series(lower.zip(upper).map(bar))?;
            chart
                .draw_series(line.clone().map(|point| Circle::new(point, radius, pen.filled())))?;
        } else if lower.clone().ne(upper.clone()) {
            let band: Vec<_> = lower.chain(upper.rev()).collect();
            chart.draw_series([Polygon::new(band, style.colour().mix(0.2))])?;
        }
        chart.draw_series(LineSeries::new(line, pen))?;
        Ok(())
    }

    /// Draws a sample of each named curve's line, and its name beside it.
    fn draw_legend(&self, legend: &Area) -> Result<(), Box<dyn Error>> {
        // The distance of the next entry from the top, in pixels.
        let mut row = 60;
        for curve in self.curves.iter().filter(|curve| !curve.name.is_empty()) {
            let dashes: &[_] = match curve.style {
                Style::Guide => &[(0, 9), (15, 24)],
                Style::Line(_) | Style::Points(_) | Style::Reference => &[(0, 24)],
            };
            for &(from, to) in dashes {
                legend.draw(&PathElement::new(
                    [(from, row), (to, row)],
                    curve.style.colour().stroke_width(2),
                ))?;
            }
            let characters: Vec<char> = curve.name.chars().collect();
            for line in characters.chunks(LEGEND_LINE_LENGTH).take(LEGEND_LINES) {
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
