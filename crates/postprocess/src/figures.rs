//! The pictures of a configuration that suit its number of blobs, each with its caption.

use multiblob_formats::rounded;
use multiblob_geometry::{Axis, Boundaries, Boundary};
use multiblob_lie::Vec3;
use multiblob_model::Suspension;
use multiblob_report::{Projections, Scene};

use crate::picture::scene;

/// The fewest bodies in an unbounded fluid that are also mapped as a cloud, whose outer spheres hide its inside.
const CLOUD_BODIES: usize = 1000;
/// The share of the blobs that makes the bulk along an axis. A falling cloud leaves the others in a long tail.
const BULK_SHARE: f64 = 0.75;
/// The margin that a map leaves around the bulk, as a multiple of the bulk's longest side.
const BULK_MARGIN: f64 = 0.6;
/// The share of the blobs that a map of the bulk may leave out, without a second map that has them all.
const NEGLIGIBLE_SHARE: f64 = 0.005;
/// The radius of a blob, by which a map extends beyond the outermost centres along an open axis.
const BLOB_RADIUS: f64 = 1.0;

/// A picture for the page.
pub struct Figure {
    pub svg: String,
    /// What a reader needs to know of the picture, if anything.
    pub caption: Option<String>,
}

/// One or more pictures of the bodies at `poses`, which are in the scenario's units. The first one is the main one.
pub fn figures(suspension: &Suspension, poses: &[[f64; 7]]) -> Vec<Figure> {
    let boundaries = suspension.boundaries();
    let scene = scene(suspension, poses);
    let has_too_many = scene.spheres.len() > Scene::MAX_SPHERES;
    let is_unbounded = !boundaries.has_walls() && !boundaries.has_images();

    let mut figures = Vec::new();
    // The nearest spheres of a full box show its texture, but those of a cloud or a layer would give it a false shape.
    if !has_too_many || boundaries.box_size().is_some() {
        figures.push(Figure { svg: scene.to_svg(), caption: caption_of(&scene, boundaries) });
    }
    if has_too_many || (is_unbounded && poses.len() >= CLOUD_BODIES) {
        figures.extend(maps(&scene, boundaries));
    }
    figures
}

fn caption_of(scene: &Scene, boundaries: &Boundaries) -> Option<String> {
    if scene.spheres.len() > Scene::MAX_SPHERES {
        return Some(format!(
            "Only the nearest {} of the {} blobs are drawn.",
            Scene::MAX_SPHERES,
            scene.spheres.len()
        ));
    }
    let repeats = |axis: &Axis| boundaries.along(*axis).period().is_some();
    let axes: Vec<_> = Axis::ALL.into_iter().filter(repeats).map(|axis| axis.to_string()).collect();
    (boundaries.has_images() && boundaries.box_size().is_none()).then(|| {
        format!(
            "The shaded part of the wall is one period along {}. Each body is drawn whole, as the \
             image whose centroid lies in that period.",
            axes.join(" and ")
        )
    })
}

/// The density of the bulk of the blobs from the side and from above, and that of all blobs if many lie outside it.
fn maps(scene: &Scene, boundaries: &Boundaries) -> Vec<Figure> {
    let centres: Vec<_> =
        scene.spheres.iter().map(|sphere| wrapped(sphere.centre, boundaries)).collect();
    let of_region =
        |region| Projections { points: &centres, region, up: scene.up, name: "blobs", unit: "a" };
    let whole = whole_region(&centres, boundaries);
    let bulk = of_region(bulk_region(&centres, boundaries, whole));

    let left_out = bulk.left_out();
    let mut caption =
        "The shade gives the number of blobs on each unit of area, along the line of sight."
            .to_owned();
    let share = left_out as f64 / centres.len() as f64;
    if left_out > 0 {
        caption += &format!(
            " These views leave out the farthest {left_out} of the {} blobs, or {}%.",
            centres.len(),
            rounded(100.0 * share, 2)
        );
    }
    let mut figures = vec![Figure { svg: bulk.to_svg(), caption: Some(caption) }];
    if share > NEGLIGIBLE_SHARE {
        let caption = Some("These views have all the blobs.".to_owned());
        figures.push(Figure { svg: of_region(whole).to_svg(), caption });
    }
    figures
}

/// The image of `point` that lies in the first period of each axis that repeats.
fn wrapped(point: Vec3, boundaries: &Boundaries) -> Vec3 {
    let coordinate = |axis: Axis| match boundaries.along(axis).period() {
        Some(period) => axis.of(point).rem_euclid(period),
        None => axis.of(point),
    };
    Axis::ALL.map(coordinate).into()
}

/// The lowest and the highest corner of a box that holds all `centres`, every wall and every period.
fn whole_region(centres: &[Vec3], boundaries: &Boundaries) -> [Vec3; 2] {
    corners(Axis::ALL.map(|axis| {
        let coordinates = || centres.iter().map(|&centre| axis.of(centre));
        let lowest = coordinates().fold(f64::MAX, f64::min) - BLOB_RADIUS;
        let highest = coordinates().fold(f64::MIN, f64::max) + BLOB_RADIUS;
        match boundaries.along(axis) {
            Boundary::Periodic { period } => [0.0, period],
            Boundary::Channel { width, .. } => [0.0, width],
            Boundary::Wall(_) => [0.0, highest.max(BLOB_RADIUS)],
            Boundary::Open => [lowest, highest],
        }
    }))
}

/// The part of the `whole` region that is near most of the `centres`. It keeps every period, and a channel's width.
fn bulk_region(centres: &[Vec3], boundaries: &Boundaries, whole: [Vec3; 2]) -> [Vec3; 2] {
    let bulk = Axis::ALL.map(|axis| shortest_interval(centres, axis));
    let longest = bulk.iter().map(|[low, high]| high - low).fold(0.0, f64::max);
    let margin = BULK_MARGIN * longest + BLOB_RADIUS;
    corners(Axis::ALL.map(|axis| {
        let [lowest, highest] = whole.map(|corner| axis.of(corner));
        let [low, high] = bulk[axis.index()];
        match boundaries.along(axis).extent() {
            Some(_) => [lowest, highest],
            None => [lowest.max(low - margin), highest.min(high.max(lowest) + margin)],
        }
    }))
}

/// The ends of the shortest interval of `axis` that holds the [`BULK_SHARE`] of the `centres`.
fn shortest_interval(centres: &[Vec3], axis: Axis) -> [f64; 2] {
    let mut sorted: Vec<_> = centres.iter().map(|&centre| axis.of(centre)).collect();
    sorted.sort_unstable_by(f64::total_cmp);
    let members = (BULK_SHARE * sorted.len() as f64).ceil() as usize;
    let intervals = sorted.windows(members).map(|window| [window[0], window[members - 1]]);
    intervals.min_by(|a, b| (a[1] - a[0]).total_cmp(&(b[1] - b[0]))).unwrap_or_default()
}

/// The lowest and the highest corner of the box that has these `ranges` along x, y and z.
fn corners(ranges: [[f64; 2]; 3]) -> [Vec3; 2] {
    [0, 1].map(|end| ranges.map(|range| range[end]).into())
}
