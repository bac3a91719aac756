//! Pictures of spheres in a box as SVG, in a parallel projection from a little above.

use multiblob_formats::rounded;
use multiblob_geometry::Axis;
use multiblob_lie::Vec3;
use plotters::style::RGBColor;

use crate::colours::COLOURS;
use crate::markup::escaped;

/// The radius of every sphere, which is the scene's unit of length.
const SPHERE_RADIUS: f64 = 1.0;
/// The least width and height that a picture shows, in sphere radii.
const MIN_EXTENT: f64 = 12.0;

/// The picture's width, in pixels.
const WIDTH: f64 = 760.0;
/// The picture's greatest height, in pixels.
const MAX_HEIGHT: f64 = 620.0;
/// The empty border around the scene, in pixels. Below the scene it is doubled, for the key.
const MARGIN: f64 = 30.0;
/// The least radius with which a sphere is drawn, in pixels, so that bodies far apart still show.
const MIN_RADIUS: f64 = 1.0;

/// The angle by which the view is turned about the vertical axis, in radians.
const AZIMUTH: f64 = 0.45;
/// The angle by which the viewer is raised above the horizontal plane, in radians.
const ELEVATION: f64 = 0.4;

/// A sphere of radius 1.
#[derive(Clone, Copy)]
pub struct Sphere {
    /// The position of the centre, in sphere radii.
    pub centre: Vec3,
    /// The number of the sphere's colour. Colours repeat after six.
    pub colour: usize,
}

/// The content of a picture.
pub struct Scene {
    /// The spheres, of which there must be at least one.
    pub spheres: Vec<Sphere>,
    /// The lowest and highest corners of a box to outline, in sphere radii.
    pub outline: Option<[Vec3; 2]>,
    /// The axis that points up.
    pub up: Axis,
    /// Whether the outline's bottom is a wall, which is then shaded.
    pub floor: bool,
    /// The name of the spheres' radius, for the scale bar.
    pub unit: &'static str,
}

impl Scene {
    /// The most spheres that are drawn. If there are more, the nearest are drawn.
    pub const MAX_SPHERES: usize = 40_000;

    /// Draws the scene from back to front, with a key of the axes and a scale bar.
    pub fn to_svg(&self) -> String {
        let corners = self.viewed_corners();
        let spheres = self.viewed_spheres();
        let points = spheres.iter().map(|sphere| sphere.centre).chain(corners.iter().copied());
        let canvas = Canvas::around(points);

        let mut svg = canvas.header();
        if self.floor && !corners.is_empty() {
            let [a, b] = [1, 2].map(|offset| 1 << ((self.up.index() + offset) % 3));
            let floor = canvas.point_list(&[0, a, a | b, b].map(|index: usize| corners[index]));
            svg += &format!("<polygon points=\"{floor}\" fill=\"#e4e4e4\"/>\n");
        }
        svg += &canvas.edges(&corners, Layer::BehindSpheres);
        let discs: String = spheres.iter().map(|sphere| canvas.disc(sphere)).collect();
        let near_edges = canvas.edges(&corners, Layer::InFrontOfSpheres);
        // A flat outline lies on the wall, where no edge of it can hide a sphere.
        let is_flat = self.outline.is_some_and(|[low, high]| self.up.of(high - low) == 0.0);
        svg.extend(if is_flat { [near_edges, discs] } else { [discs, near_edges] });
        svg += &self.axis_arrows(&canvas);
        svg += &self.scale_bar(&canvas);
        svg + "</svg>\n"
    }

    /// A point in the viewer's coordinates: to the right, upwards, and towards the viewer.
    fn view(&self, point: Vec3) -> Vec3 {
        // A right-handed frame with the chosen axis upwards, before it is turned and tilted.
        let [sideways, up, forwards] = match self.up {
            Axis::X => [point.z, point.x, point.y],
            Axis::Y => [point.x, point.y, point.z],
            Axis::Z => [point.x, point.z, -point.y],
        };
        let (sin_azimuth, cos_azimuth) = AZIMUTH.sin_cos();
        let (sin_elevation, cos_elevation) = ELEVATION.sin_cos();
        let right = cos_azimuth * sideways - sin_azimuth * forwards;
        let towards = sin_azimuth * sideways + cos_azimuth * forwards;
        Vec3::new(
            right,
            cos_elevation * up - sin_elevation * towards,
            sin_elevation * up + cos_elevation * towards,
        )
    }

    /// The eight corners of the outline in the viewer's coordinates, or none without an outline.
    /// Bit k of a corner's index is set if the corner is at the high end of axis k.
    fn viewed_corners(&self) -> Vec<Vec3> {
        let Some(outline) = self.outline else { return Vec::new() };
        let ends = outline.map(Vec3::to_array);
        let corner = |index: usize| Vec3::from([0, 1, 2].map(|axis| ends[index >> axis & 1][axis]));
        (0..8).map(|index| self.view(corner(index))).collect()
    }

    /// The spheres to draw, in the viewer's coordinates and from the farthest to the nearest.
    fn viewed_spheres(&self) -> Vec<Sphere> {
        let viewed = |&sphere: &Sphere| Sphere { centre: self.view(sphere.centre), ..sphere };
        let mut spheres: Vec<Sphere> = self.spheres.iter().map(viewed).collect();
        spheres.sort_by(|a, b| a.centre.z.total_cmp(&b.centre.z));
        spheres.drain(..spheres.len().saturating_sub(Self::MAX_SPHERES));
        spheres
    }

    /// The directions of x, y and z, drawn at the bottom left.
    fn axis_arrows(&self, canvas: &Canvas) -> String {
        let left = MARGIN + 10.0;
        let base = canvas.height - MARGIN;
        let arrow = |(axis, name): (Vec3, char)| {
            let direction = self.view(axis);
            let at = |length: f64| (left + length * direction.x, base - length * direction.y);
            let (x, y) = at(24.0);
            let (text_x, text_y) = at(38.0);
            format!(
                "<path d=\"M{left},{base:.1}L{x:.1},{y:.1}\" stroke=\"#000\"/>\
                 <text x=\"{text_x:.1}\" y=\"{:.1}\" text-anchor=\"middle\">{name}</text>\n",
                text_y + 4.0
            )
        };
        [(Vec3::X, 'x'), (Vec3::Y, 'y'), (Vec3::Z, 'z')].map(arrow).concat()
    }

    /// A bar at the bottom right, whose length in sphere radii is a power of ten.
    fn scale_bar(&self, canvas: &Canvas) -> String {
        let right = WIDTH - MARGIN;
        let base = canvas.height - MARGIN;
        let length = 10_f64.powf((0.3 * WIDTH / canvas.scale).log10().floor());
        format!(
            "<path d=\"M{right},{base:.1}h-{:.1}\" stroke=\"#000\" stroke-width=\"3\"/>\
             <text x=\"{right}\" y=\"{:.1}\" text-anchor=\"end\">{} {}</text>\n",
            canvas.scale * length,
            base + 18.0,
            rounded(length, 1),
            escaped(self.unit),
        )
    }
}

/// The place of an edge of the outline in the order of drawing.
#[derive(Clone, Copy, PartialEq)]
enum Layer {
    BehindSpheres,
    InFrontOfSpheres,
}

/// The interval that a picture shows along one of the viewer's axes, in sphere radii.
struct Extent {
    middle: f64,
    length: f64,
}

impl Extent {
    /// An interval that holds whole spheres at all these coordinates.
    fn around(coordinates: impl Iterator<Item = f64>) -> Self {
        let mut low = f64::MAX;
        let mut high = f64::MIN;
        for coordinate in coordinates {
            low = low.min(coordinate);
            high = high.max(coordinate);
        }
        let length = (high - low + 2.0 * SPHERE_RADIUS).max(MIN_EXTENT);
        Self { middle: 0.5 * (low + high), length }
    }
}

/// The map from the viewer's coordinates to the pixels of a picture.
struct Canvas {
    horizontal: Extent,
    vertical: Extent,
    /// The pixels per sphere radius.
    scale: f64,
    /// The picture's height, in pixels.
    height: f64,
}

impl Canvas {
    /// The canvas with the largest scale that shows all `points`, given in the viewer's coordinates.
    fn around(points: impl Iterator<Item = Vec3> + Clone) -> Self {
        let horizontal = Extent::around(points.clone().map(|point| point.x));
        let vertical = Extent::around(points.map(|point| point.y));
        let scale = ((WIDTH - 2.0 * MARGIN) / horizontal.length)
            .min((MAX_HEIGHT - 3.0 * MARGIN) / vertical.length);
        let height = scale * vertical.length + 3.0 * MARGIN;
        Self { horizontal, vertical, scale, height }
    }

    /// A point's pixel (x, y), counted from the top left.
    fn pixel(&self, point: Vec3) -> (f64, f64) {
        let x = 0.5 * WIDTH + self.scale * (point.x - self.horizontal.middle);
        let y = 0.5 * (self.height - MARGIN) - self.scale * (point.y - self.vertical.middle);
        (x, y)
    }

    /// The opening tag of the SVG, the gradients of the spheres, and a white background.
    fn header(&self) -> String {
        let height = self.height;
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" viewBox=\"0 0 {WIDTH} {height:.0}\" \
             width=\"{WIDTH}\" height=\"{height:.0}\" font-family=\"sans-serif\" \
             font-size=\"13\">\n{}\
             <rect width=\"100%\" height=\"100%\" fill=\"#fff\"/>\n",
            shading()
        )
    }

    /// The value of the SVG attribute `points` for a line through `points`.
    fn point_list(&self, points: &[Vec3]) -> String {
        let pixels = points.iter().map(|&point| self.pixel(point));
        pixels.map(|(x, y)| format!("{x:.1},{y:.1}")).collect::<Vec<_>>().join(" ")
    }

    /// The edges of the outline that belong to one layer. The three edges at the farthest of the
    /// `corners` lie behind the spheres, and the other nine in front.
    fn edges(&self, corners: &[Vec3], layer: Layer) -> String {
        let farthest = (0..corners.len()).min_by(|&a, &b| corners[a].z.total_cmp(&corners[b].z));
        let mut svg = String::new();
        for from in 0..corners.len() {
            for to in [1, 2, 4].map(|axis_bit| from | axis_bit) {
                let is_behind = farthest == Some(from) || farthest == Some(to);
                let edge_layer =
                    if is_behind { Layer::BehindSpheres } else { Layer::InFrontOfSpheres };
                if from != to && edge_layer == layer {
                    let ends = self.point_list(&[corners[from], corners[to]]);
                    svg += &format!("<polyline points=\"{ends}\" stroke=\"#777\"/>\n");
                }
            }
        }
        svg
    }

    /// The shaded disc that stands for a sphere.
    fn disc(&self, sphere: &Sphere) -> String {
        let (x, y) = self.pixel(sphere.centre);
        let radius = (self.scale * SPHERE_RADIUS).max(MIN_RADIUS);
        let colour = sphere.colour % COLOURS.len();
        format!(
            "<circle cx=\"{x:.1}\" cy=\"{y:.1}\" r=\"{radius:.1}\" fill=\"url(#shade{colour})\"/>\n"
        )
    }
}

/// For each colour, a gradient that makes a disc look like a sphere.
fn shading() -> String {
    let gradient = |(number, colour): (usize, &RGBColor)| {
        let stop = |offset: f64, gain: f64, white: f64| {
            let [r, g, b] =
                [colour.0, colour.1, colour.2].map(|part| gain * f64::from(part) + 255.0 * white);
            format!("<stop offset=\"{offset}\" stop-color=\"rgb({r:.0},{g:.0},{b:.0})\"/>")
        };
        // A highlight in the middle, the pure colour halfway out, and a shadow at the rim.
        let stops = stop(0.0, 0.45, 0.55) + &stop(0.5, 1.0, 0.0) + &stop(1.0, 0.4, 0.0);
        format!(
            "<radialGradient id=\"shade{number}\" cx=\"0.38\" cy=\"0.35\" r=\"0.68\">\
             {stops}</radialGradient>\n"
        )
    };
    format!("<defs>\n{}</defs>\n", COLOURS.iter().enumerate().map(gradient).collect::<String>())
}
