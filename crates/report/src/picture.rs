//! Spheres in a box, seen from afar and a little from above.

use multiblob_formats::rounded;
use multiblob_lie::Vec3;

use crate::markup::escaped;
use crate::plot::COLOURS;

const WIDTH: f64 = 760.0;
const MAX_HEIGHT: f64 = 620.0;
const MARGIN: f64 = 30.0;
/// In pixels, so that bodies far apart still show.
const MIN_RADIUS: f64 = 1.0;

/// Of more, the nearest are drawn. They hide most of the rest.
const MAX_SPHERES: usize = 40_000;

const AZIMUTH: f64 = 0.45;
const ELEVATION: f64 = 0.4;

/// A sphere of radius 1.
#[derive(Clone, Copy)]
pub struct Sphere {
    /// Where it is.
    pub centre: Vec3,
    /// The number of its colour.
    pub colour: usize,
}

/// What a picture shows.
pub struct Scene {
    /// One or more.
    pub spheres: Vec<Sphere>,
    /// The lowest and highest corners of a box to outline.
    pub outline: Option<[Vec3; 2]>,
    /// The axis that points up, counted from 0.
    pub up: usize,
    /// Whether the outline's bottom is a wall.
    pub floor: bool,
    /// The name of the spheres' radius, for the scale bar.
    pub unit: &'static str,
}

impl Scene {
    /// The picture.
    pub fn to_svg(&self) -> String {
        let corner = |index: usize| {
            let corners = self.outline?.map(Vec3::to_array);
            Some(self.view([0, 1, 2].map(|axis| corners[index >> axis & 1][axis]).into()))
        };
        let corners: Vec<Vec3> = (0..8).filter_map(corner).collect();
        let mut spheres: Vec<_> =
            self.spheres.iter().map(|sphere| (self.view(sphere.centre), sphere.colour)).collect();
        spheres.sort_by(|a, b| a.0.z.total_cmp(&b.0.z));
        spheres.drain(..spheres.len().saturating_sub(MAX_SPHERES));

        let span = |coordinate: fn(&Vec3) -> f64| {
            let values = spheres.iter().map(|(centre, _)| centre).chain(&corners).map(coordinate);
            let (low, high) =
                values.fold((f64::MAX, f64::MIN), |(low, high), v| (low.min(v), high.max(v)));
            (0.5 * (low + high), (high - low + 2.0).max(12.0))
        };
        let ((middle_x, width), (middle_y, height)) =
            (span(|point| point.x), span(|point| point.y));
        let scale = ((WIDTH - 2.0 * MARGIN) / width).min((MAX_HEIGHT - 3.0 * MARGIN) / height);
        let bottom = scale * height + 3.0 * MARGIN;
        let place = |point: Vec3| {
            (
                0.5 * WIDTH + scale * (point.x - middle_x),
                0.5 * (bottom - MARGIN) - scale * (point.y - middle_y),
            )
        };
        let path = |indices: &[usize]| {
            let points = indices
                .iter()
                .map(|&index| place(corners[index]))
                .map(|(x, y)| format!("{x:.1},{y:.1}"));
            points.collect::<Vec<_>>().join(" ")
        };

        let mut svg = format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" viewBox=\"0 0 {WIDTH} {bottom:.0}\" width=\"{WIDTH}\" \
             height=\"{bottom:.0}\" font-family=\"sans-serif\" font-size=\"13\">\n{}\
             <rect width=\"100%\" height=\"100%\" fill=\"#fff\"/>\n",
            shading()
        );
        if self.floor && !corners.is_empty() {
            let [a, b] = [1, 2].map(|offset| 1 << ((self.up + offset) % 3));
            svg += &format!("<polygon points=\"{}\" fill=\"#e4e4e4\"/>\n", path(&[0, a, a | b, b]));
        }
        // Edges at the far corner lie behind the spheres, and the rest in front.
        let far = (0..corners.len()).min_by(|&a, &b| corners[a].z.total_cmp(&corners[b].z));
        let edges = |behind: bool| -> String {
            let all = (0..corners.len()).flat_map(|from| [1, 2, 4].map(|bit| [from, from | bit]));
            all.filter(|&[from, to]| from != to && (far == Some(from) || far == Some(to)) == behind)
                .map(|edge| format!("<polyline points=\"{}\" stroke=\"#777\"/>\n", path(&edge)))
                .collect()
        };
        svg += &edges(true);
        let radius = scale.max(MIN_RADIUS);
        svg.extend(spheres.iter().map(|&(centre, colour)| {
            let ((x, y), colour) = (place(centre), colour % COLOURS.len());
            format!("<circle cx=\"{x:.1}\" cy=\"{y:.1}\" r=\"{radius:.1}\" fill=\"url(#shade{colour})\"/>\n")
        }));
        svg + &edges(false) + &self.key(scale, bottom) + "</svg>\n"
    }

    /// A point's coordinates to the right, upwards, and towards the viewer.
    fn view(&self, point: Vec3) -> Vec3 {
        let (up, towards) = if self.up == 2 { (point.z, -point.y) } else { (point.y, point.z) };
        let ((sine, cosine), (rise, run)) = (AZIMUTH.sin_cos(), ELEVATION.sin_cos());
        let (right, towards) =
            (cosine * point.x - sine * towards, sine * point.x + cosine * towards);
        Vec3::new(right, run * up - rise * towards, rise * up + run * towards)
    }

    /// The axes, and a scale bar.
    fn key(&self, scale: f64, bottom: f64) -> String {
        let (left, base) = (MARGIN + 10.0, bottom - MARGIN);
        let arrow = |(axis, name): (Vec3, char)| {
            let at = |length: f64| {
                (left + length * self.view(axis).x, base - length * self.view(axis).y)
            };
            let ((x, y), (text_x, text_y)) = (at(24.0), at(38.0));
            format!(
                "<path d=\"M{left},{base:.1}L{x:.1},{y:.1}\" stroke=\"#000\"/>\
                 <text x=\"{text_x:.1}\" y=\"{:.1}\" text-anchor=\"middle\">{name}</text>\n",
                text_y + 4.0
            )
        };
        let length = 10_f64.powf((0.3 * WIDTH / scale).log10().floor());
        [(Vec3::X, 'x'), (Vec3::Y, 'y'), (Vec3::Z, 'z')].map(arrow).concat()
            + &format!(
                "<path d=\"M{right},{base:.1}h-{:.1}\" stroke=\"#000\" stroke-width=\"3\"/>\
                 <text x=\"{right}\" y=\"{:.1}\" text-anchor=\"end\">{} {}</text>\n",
                scale * length,
                base + 18.0,
                rounded(length, 1),
                escaped(self.unit),
                right = WIDTH - MARGIN
            )
    }
}

/// For each colour, a gradient that makes a disc look like a sphere.
fn shading() -> String {
    let gradient = |(number, colour): (usize, &plotters::style::RGBColor)| {
        let stop = |offset: f64, gain: f64, white: f64| {
            let [r, g, b] =
                [colour.0, colour.1, colour.2].map(|part| gain * f64::from(part) + 255.0 * white);
            format!("<stop offset=\"{offset}\" stop-color=\"rgb({r:.0},{g:.0},{b:.0})\"/>")
        };
        let stops = stop(0.0, 0.45, 0.55) + &stop(0.5, 1.0, 0.0) + &stop(1.0, 0.4, 0.0);
        format!(
            "<radialGradient id=\"shade{number}\" cx=\"0.38\" cy=\"0.35\" r=\"0.68\">{stops}</radialGradient>\n"
        )
    };
    format!("<defs>\n{}</defs>\n", COLOURS.iter().enumerate().map(gradient).collect::<String>())
}
