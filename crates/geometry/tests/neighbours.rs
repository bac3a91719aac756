//! Both neighbour searches, against a look at every pair and every image.

use multiblob_geometry::{Bookmarks, Boundaries, CellList, SortedBlobs};
use multiblob_lie::Vec3;

const RANGE: f64 = 1.3;

/// Open space, and periods that hold one, two, three and many cells.
fn domains() -> [Boundaries; 5] {
    [
        Boundaries::unbounded(),
        Boundaries::periodic([1.4, 2.7, 4.0]),
        Boundaries::periodic([9.1, 4.0, 2.7]),
        Boundaries::periodic([2.7, 12.3, 1.4]),
        Boundaries::periodic_wall([None, Some(8.2)]),
    ]
}

/// Points that fill a cube about the origin evenly, in no order, and one far from them.
fn points(count: usize, side: f64) -> Vec<Vec3> {
    let strides = [2.0_f64, 3.0, 5.0].map(f64::sqrt);
    let point = |index| strides.map(|stride| side * ((index as f64 * stride).fract() - 0.5));
    (0..count).map(point).chain([[3e5, -7e6, 1e4]]).map(Vec3::from).collect()
}

/// The number of images of `points` that are within range of `centre`.
fn count_by_pairs(domain: &Boundaries, points: &[Vec3], centre: Vec3) -> usize {
    let along = |axis: usize| if domain.periods()[axis].is_some() { -1..=1 } else { 0..=0 };
    let images =
        along(0).flat_map(|i| along(1).flat_map(move |j| along(2).map(move |k| [i, j, k])));
    let shifts: Vec<Vec3> = images.map(|image| domain.image_shift(image)).collect();
    let count_of = |&point: &Vec3| {
        let nearest = domain.nearest_image(point - centre);
        shifts.iter().filter(|&&shift| (nearest + shift).norm() < RANGE).count()
    };
    points.iter().map(count_of).sum()
}

#[test]
fn cells_of_any_width_count_every_image_in_range() {
    let points = points(200, 11.0);
    for domain in domains() {
        for side in [RANGE, 1.7 * RANGE, 3.0 * RANGE] {
            let mut cells = CellList::with_wide_cells(RANGE, side, &domain);
            cells.insert(0, &points);
            for &centre in &points {
                let expected = count_by_pairs(&domain, &points, centre);
                assert_eq!(cells.count_near(centre), expected, "{domain:?}, side {side}");
            }
        }
    }
}

#[test]
fn sorted_blobs_give_every_image_in_range_once_wherever_the_last_search_was() {
    // The larger crowd is sorted on threads.
    for (count, side, searches) in [(200, 11.0, 201), (3000, 23.0, 40)] {
        let points = points(count, side);
        for domain in domains() {
            let mut sorted = SortedBlobs::new(RANGE, &domain);
            sorted.sort(&points);
            let entries = sorted.entries();
            let mut bookmarks = Bookmarks::default();
            for search in 0..searches {
                // This stride jumps both forwards and backwards through the array.
                let entry = entries[search * 1237 % entries.len()];
                let centre = sorted.wrapped(points[entry.blob]);
                let mut found = 0;
                sorted.for_each_around(entry.cell, &mut bookmarks, |run, shift| {
                    for other in &entries[run] {
                        let image = sorted.wrapped(points[other.blob]) - shift;
                        found += usize::from((image - centre).norm() < RANGE);
                    }
                });
                assert_eq!(found, count_by_pairs(&domain, &points, centre), "{domain:?}");
            }
        }
    }
}
