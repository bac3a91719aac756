//! The density of very many points as SVG, seen from the side and from above.
//!
//! The points are counted in square cells, so the size of the picture does not grow with their number.

use multiblob_formats::rounded;
use multiblob_geometry::Axis;
use multiblob_lie::Vec3;

use crate::markup::escaped;

/// The picture's width, in pixels. Each of the two panels has half of it.
const WIDTH: f64 = 760.0;
/// The greatest width of a panel, in pixels.
const MAX_PANEL_WIDTH: f64 = 300.0;
/// The greatest height of a panel, in pixels.
const MAX_PANEL_HEIGHT: f64 = 420.0;
/// The least width and height of a panel, in pixels. A shorter side of the region is stretched to it.
const MIN_PANEL_SIDE: f64 = 120.0;
/// The largest ratio between the scales of a panel's two axes at which it still passes for true to scale.
const MAX_DISTORTION: f64 = 1.05;
/// The room for labels to the left of a panel, in pixels.
const LEFT_MARGIN: f64 = 70.0;
/// The room for a title above a panel, in pixels.
const TOP_MARGIN: f64 = 30.0;
/// The room for labels and the key below a panel, in pixels.
const BOTTOM_MARGIN: f64 = 80.0;

/// The least side of a cell, in pixels, which bounds the number of cells.
const MIN_CELL: f64 = 2.0;
/// The greatest side of a cell, in pixels.
const MAX_CELL: f64 = 10.0;
/// The number of points for each cell of a full square panel. Fewer would show mostly their noise.
const POINTS_PER_CELL: f64 = 12.0;

/// The number of shades, apart from the white of an empty cell.
const SHADES: usize = 16;
/// The red, green and blue of a cell that has hardly any points.
const LIGHTEST: [f64; 3] = [214.0, 232.0, 246.0];
/// The red, green and blue of the fullest cell.
const DARKEST: [f64; 3] = [0.0, 42.0, 96.0];
/// The width of one shade in the key, in pixels.
const SWATCH_WIDTH: f64 = 6.0;

/// Two maps of the number of points on each unit of area. They share one scale of length, but a thin region is stretched.
pub struct Projections<'a> {
    /// The points, of which there must be at least one.
    pub points: &'a [Vec3],
    /// The lowest and the highest corner of the box whose points are counted. Its sides must be positive.
    pub region: [Vec3; 2],
    /// The axis that points up.
    pub up: Axis,
    /// The name of the points, in the plural.
    pub name: &'static str,
    /// The name of the unit of length.
    pub unit: &'static str,
}

impl Projections<'_> {
    /// Draws the view from the side on the left, and the view from above on the right.
    pub fn to_svg(&self) -> String {
        let [across, depth] = [1, 2].map(|offset| Axis::ALL[(self.up.index() + offset) % 3]);
        let side = |axis: Axis| axis.of(self.region[1] - self.region[0]);
        let tallest = side(self.up).max(side(depth));
        let scale = (MAX_PANEL_WIDTH / side(across)).min(MAX_PANEL_HEIGHT / tallest);

        let from_side = self.panel([across, self.up], scale);
        let from_above = self.panel([across, depth], scale);
        let height = TOP_MARGIN + from_side.pixels(1).max(from_above.pixels(1)) + BOTTOM_MARGIN;
        let placed = |panel: &Panel, title: &str, left: f64| {
            let remark = if panel.is_to_scale() { "" } else { ", not to scale" };
            format!(
                "<g transform=\"translate({left},{TOP_MARGIN})\">\n\
                 <text y=\"-10\" font-size=\"15\">{title}{remark}</text>\n{}{}{}</g>\n",
                panel.cells(),
                panel.frame(self.unit),
                panel.key(self.name, self.unit),
            )
        };
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" viewBox=\"0 0 {WIDTH} {height:.0}\" \
             width=\"{WIDTH}\" height=\"{height:.0}\" font-family=\"sans-serif\" \
             font-size=\"13\">\n<rect width=\"100%\" height=\"100%\" fill=\"#fff\"/>\n{}{}</svg>\n",
            placed(&from_side, "From the side", LEFT_MARGIN),
            placed(&from_above, "From above", LEFT_MARGIN + 0.5 * WIDTH),
        )
    }

    /// The number of points outside the region, which neither map shows.
    pub fn left_out(&self) -> usize {
        self.points.iter().filter(|&&point| !self.holds(point)).count()
    }

    fn holds(&self, point: Vec3) -> bool {
        let [low, high] = self.region;
        Axis::ALL.into_iter().all(|axis| (axis.of(low)..=axis.of(high)).contains(&axis.of(point)))
    }

    /// Counts the points for a view with these horizontal and vertical `axes`, at `scale` pixels per unit of length.
    fn panel(&self, axes: [Axis; 2], scale: f64) -> Panel {
        let cells_across = (self.points.len() as f64 / POINTS_PER_CELL).sqrt();
        let cell_pixels = (MAX_PANEL_WIDTH / cells_across).clamp(MIN_CELL, MAX_CELL);
        let rulers = axes.map(|axis| {
            let [low, high] = self.region.map(|corner| axis.of(corner));
            let pixels = (scale * (high - low)).max(MIN_PANEL_SIDE);
            Ruler { axis, low, high, pixels, cells: (pixels / cell_pixels).ceil() as usize }
        });
        let [horizontal, vertical] = &rulers;
        let mut counts = vec![0; horizontal.cells * vertical.cells];
        for &point in self.points.iter().filter(|&&point| self.holds(point)) {
            counts[vertical.cell_of(point) * horizontal.cells + horizontal.cell_of(point)] += 1;
        }
        Panel { rulers, counts }
    }
}

/// The division of the region into equal cells along one axis.
struct Ruler {
    axis: Axis,
    low: f64,
    high: f64,
    /// The length on the page, in pixels.
    pixels: f64,
    /// The number of cells, which is at least one.
    cells: usize,
}

impl Ruler {
    fn cell_length(&self) -> f64 {
        (self.high - self.low) / self.cells as f64
    }

    fn cell_of(&self, point: Vec3) -> usize {
        (((self.axis.of(point) - self.low) / self.cell_length()) as usize).min(self.cells - 1)
    }
}

/// One view. It is drawn with the origin at its top left.
struct Panel {
    /// The horizontal and the vertical axis.
    rulers: [Ruler; 2],
    /// The number of points in each cell, row by row from the bottom.
    counts: Vec<usize>,
}

impl Panel {
    /// The width for `direction` 0, and the height for 1, in pixels.
    fn pixels(&self, direction: usize) -> f64 {
        self.rulers[direction].pixels
    }

    fn is_to_scale(&self) -> bool {
        let [across, up] =
            self.rulers.each_ref().map(|ruler| ruler.pixels / (ruler.high - ruler.low));
        across.max(up) <= MAX_DISTORTION * across.min(up)
    }

    fn largest_count(&self) -> usize {
        self.counts.iter().copied().max().unwrap_or(0).max(1)
    }

    /// A path for each shade. Each row's neighbouring cells of one shade make one stroke.
    fn cells(&self) -> String {
        let largest = self.largest_count();
        let shade_of = |count: &usize| (SHADES * count).div_ceil(largest);
        let mut strokes = vec![String::new(); SHADES + 1];
        for (row, counts) in self.counts.chunks(self.rulers[0].cells).enumerate() {
            let mut column = 0;
            for run in counts.chunk_by(|a, b| shade_of(a) == shade_of(b)) {
                strokes[shade_of(&run[0])] += &format!("M{column} {row}.5h{}", run.len());
                column += run.len();
            }
        }
        let [width, height] = self.rulers.each_ref().map(|ruler| ruler.pixels / ruler.cells as f64);
        let mut svg = format!(
            "<g transform=\"translate(0,{:.1}) scale({width:.4},-{height:.4})\" \
             shape-rendering=\"crispEdges\">\n",
            self.pixels(1)
        );
        for (shade, path) in strokes.iter().enumerate().skip(1) {
            if !path.is_empty() {
                svg += &format!("<path stroke=\"{}\" d=\"{path}\"/>\n", colour(shade));
            }
        }
        svg + "</g>\n"
    }

    /// The border, with the name of each axis and the coordinates at its ends.
    fn frame(&self, unit: &str) -> String {
        let [width, height] = [0, 1].map(|direction| self.pixels(direction));
        let mut svg = format!(
            "<rect width=\"{width:.1}\" height=\"{height:.1}\" fill=\"none\" stroke=\"#777\"/>\n"
        );
        let labels = |direction: usize| {
            let Ruler { axis, low, high, .. } = self.rulers[direction];
            [format!("{low:.0}"), format!("{axis} ({})", escaped(unit)), format!("{high:.0}")]
        };
        let text = |x: f64, y: f64, anchor: &str, label: &str| {
            format!("<text x=\"{x:.1}\" y=\"{y:.1}\" text-anchor=\"{anchor}\">{label}</text>\n")
        };
        let [left, name, right] = labels(0);
        svg += &text(0.0, height + 16.0, "start", &left);
        svg += &text(0.5 * width, height + 30.0, "middle", &name);
        svg += &text(width, height + 16.0, "end", &right);
        let [bottom, name, top] = labels(1);
        svg += &text(-5.0, height, "end", &bottom);
        svg += &text(-5.0, 0.5 * height + 4.0, "end", &name);
        svg + &text(-5.0, 10.0, "end", &top)
    }

    /// The shades in a row, and the densities that they span.
    fn key(&self, name: &str, unit: &str) -> String {
        let top = self.pixels(1) + 44.0;
        let swatch = |shade: usize| {
            format!(
                "<rect x=\"{}\" y=\"{top:.1}\" width=\"{SWATCH_WIDTH}\" height=\"12\" \
                 fill=\"{}\" shape-rendering=\"crispEdges\"/>",
                SWATCH_WIDTH * (shade - 1) as f64,
                colour(shade)
            )
        };
        let cell_area: f64 = self.rulers.iter().map(Ruler::cell_length).product();
        format!(
            "{}\n<text x=\"{}\" y=\"{:.1}\">0 to {} {} per {}²</text>\n",
            (1..=SHADES).map(swatch).collect::<String>(),
            SWATCH_WIDTH * (SHADES + 1) as f64,
            top + 11.0,
            rounded(self.largest_count() as f64 / cell_area, 2),
            escaped(name),
            escaped(unit),
        )
    }
}

/// The colour of a shade from 1 to [`SHADES`].
fn colour(shade: usize) -> String {
    let darkness = (shade - 1) as f64 / (SHADES - 1) as f64;
    let [red, green, blue] =
        [0, 1, 2].map(|part| LIGHTEST[part] + darkness * (DARKEST[part] - LIGHTEST[part]));
    format!("rgb({red:.0},{green:.0},{blue:.0})")
}

#[cfg(test)]
mod tests {
    use super::*;

    fn in_cube(points: &[Vec3]) -> Projections<'_> {
        let region = [Vec3::new(-10.0, 0.0, 20.0), Vec3::new(20.0, 30.0, 50.0)];
        Projections { points, region, up: Axis::Z, name: "blobs", unit: "a" }
    }

    #[test]
    fn each_view_counts_a_point_at_its_own_two_coordinates() {
        let points = [[-7.5, 4.5, 26.5], [-7.5, 4.5, 49.5], [0.0, 31.0, 30.0]].map(Vec3::from);
        let projections = in_cube(&points);
        assert_eq!(projections.left_out(), 1);
        // The cells are of the largest size, which is one unit of length here.
        let svg = projections.to_svg();
        let (from_side, from_above) = svg.split_once("From above").unwrap();
        assert!(
            from_side.contains("d=\"M2 6.5h1M2 29.5h1\"") && from_side.contains("0 to 1 blobs")
        );
        assert!(from_above.contains("d=\"M2 4.5h1\"") && from_above.contains("0 to 2 blobs"));
        assert!(!svg.contains("not to scale"));
    }

    #[test]
    fn a_thin_layer_fills_its_view_from_the_side_which_says_so() {
        let points = [Vec3::new(1050.0, 50.0, 5.5)];
        let region = [Vec3::ZERO, Vec3::new(3000.0, 3000.0, 12.0)];
        let svg = Projections { region, ..in_cube(&points) }.to_svg();
        let (from_side, from_above) = svg.split_once("From above").unwrap();
        assert!(from_side.contains("d=\"M10 5.5h1\"") && from_side.contains(">12<"));
        assert!(from_side.contains("not to scale") && !from_above.contains("not to scale"));
    }
}
