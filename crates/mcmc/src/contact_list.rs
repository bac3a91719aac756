//! Finding the blobs that touch a body, among bodies that move one at a time and mostly by little.
//!
//! Each blob has an anchor, which is where it was when its body was last listed. A body lists the blobs whose anchors
//! are near its own, and is listed anew once one of its blobs strays from its anchor. This is a Verlet list that is
//! kept up body by body.

use multiblob_geometry::{Boundaries, CellList};
use multiblob_lie::Vec3;
use multiblob_rigid::Configuration;

/// The furthest that a blob may be from its anchor, in blob radii.
const LEASH: f64 = 0.5;
/// A distance by which the searches err on the safe side, in blob radii. It is far above any rounding.
const SLACK: f64 = 1e-3;
/// The side of the cells that hold the anchors, in their range.
const CELL_SIDE: f64 = 2.0;

/// A blob of one body and a blob of another whose anchors are near each other.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Pair {
    own_blob: u32,
    other_blob: u32,
    other_body: u32,
    /// Whether the anchors are near only by way of a periodic image.
    is_across_face: bool,
}

/// A blob within range of a blob of the body that was searched.
pub struct Touch {
    /// The number of the searched body's blob.
    pub own_blob: usize,
    pub other_body: usize,
    /// The vector from the other blob, or from its image, to the searched body's.
    pub separation: Vec3,
    other_blob: usize,
    /// The steps along each axis from the own blob's cell to the other blob's. They are found only when needed.
    cell: Option<[i8; 3]>,
}

/// For each body of a configuration, the blobs of other bodies that may be within range of its own.
pub struct ContactList {
    range: f64,
    boundaries: Boundaries,
    /// The lowest and the highest corner of the space in which no periodic face is within range.
    interior: [[f64; 3]; 2],
    anchors: Vec<Vec3>,
    /// The anchors in cells, each under the number of its blob.
    anchor_cells: CellList,
    /// The body of each blob.
    owners: Vec<u32>,
    /// The pairs of each body. Every pair is in the lists of both its bodies.
    pairs: Vec<Vec<Pair>>,
    /// For each body, the turn at which it last moved.
    moved_at: Vec<u64>,
    turn: u64,
    /// Empty cells as wide as the range, which decide the order of the touches.
    narrow_cells: CellList,
    touches: Vec<Touch>,
}

impl ContactList {
    /// The list for finding the blobs of `x` within `range` of each other, in blob radii. The bodies count as
    /// having moved at these `turns`, which number them from 0.
    pub fn new(x: &Configuration, turns: &[usize], range: f64, boundaries: Boundaries) -> Self {
        let bodies = x.bodies();
        let anchor_range = range + 2.0 * LEASH + SLACK;
        let owners =
            (0..bodies.count()).flat_map(|body| bodies.blobs(body).map(move |_| body as u32));
        let periods = boundaries.periods();
        let low = periods.map(|period| period.map_or(f64::NEG_INFINITY, |_| range + 2.0 * SLACK));
        let high = periods
            .map(|period| period.map_or(f64::INFINITY, |period| period - range - 2.0 * SLACK));
        let mut list = Self {
            interior: [low, high],
            range,
            boundaries,
            anchors: x.positions().to_vec(),
            anchor_cells: CellList::with_wide_cells(
                anchor_range,
                CELL_SIDE * anchor_range,
                &boundaries,
            ),
            owners: owners.collect(),
            pairs: vec![Vec::new(); bodies.count()],
            moved_at: turns.iter().map(|&turn| turn as u64).collect(),
            turn: bodies.count() as u64,
            narrow_cells: CellList::new(range, &boundaries),
            touches: Vec::new(),
        };
        for body in 0..bodies.count() {
            list.add(x, body);
        }
        list
    }

    /// Takes note that `body` has moved to its place in `x`.
    pub fn follow(&mut self, x: &Configuration, body: usize) {
        self.moved_at[body] = self.turn;
        self.turn += 1;
        let anchors = &self.anchors[x.bodies().blobs(body)];
        let strays = |(&position, &anchor): (&Vec3, &Vec3)| {
            (position - anchor).norm_squared() > LEASH * LEASH
        };
        if x.positions_of(body).iter().zip(anchors).any(strays) {
            self.remove(x, body);
            self.add(x, body);
        }
    }

    /// The blobs and images within range of a body's blobs.
    ///
    /// They come blob by blob, in the order in which a [`CellList`] finds them if each body is inserted again after each
    /// move. Sums over them are rounded in that order, so the placement that a seed gives depends on it.
    pub fn touches(&mut self, x: &Configuration, body: usize) -> &[Touch] {
        let positions = x.positions();
        self.touches.clear();
        for batch in self.pairs[body].chunks(u64::BITS as usize) {
            // One bit for each pair that may be in range, since a branch on each pair would be mispredicted.
            let mut near = batch.iter().rev().fold(0_u64, |near, pair| {
                let mut separation =
                    positions[pair.own_blob as usize] - positions[pair.other_blob as usize];
                if pair.is_across_face {
                    separation = self.boundaries.nearest_image(separation);
                }
                near << 1 | u64::from(separation.norm_squared() < (self.range + SLACK).powi(2))
            });
            while near != 0 {
                let pair = batch[near.trailing_zeros() as usize];
                near &= near - 1;
                let [own_blob, other_blob, other_body] =
                    [pair.own_blob as usize, pair.other_blob as usize, pair.other_body as usize];
                let [own, other] = [positions[own_blob], positions[other_blob]];
                let mut add = |cell, separation| {
                    self.touches.push(Touch { own_blob, other_body, separation, other_blob, cell });
                };
                if pair.is_across_face || !is_within(self.interior, own) {
                    self.narrow_cells.for_each_image_near(own, other, |cell, separation| {
                        add(Some(cell), separation)
                    });
                } else if (own - other).norm_squared() < self.range * self.range {
                    add(None, own - other);
                }
            }
        }
        self.sort_touches(positions);
        &self.touches
    }

    /// Sorts `touches` by their own blob, and then by the other blob's cell, its body's last move, and its number.
    fn sort_touches(&mut self, positions: &[Vec3]) {
        self.touches.sort_unstable_by_key(|touch| touch.own_blob);
        let of_each_blob = self.touches.chunk_by_mut(|a, b| a.own_blob == b.own_blob);
        for touches in of_each_blob.filter(|touches| touches.len() > 1) {
            let (own_cell, _) = self.narrow_cells.locate(positions[touches[0].own_blob]);
            for touch in touches.iter_mut().filter(|touch| touch.cell.is_none()) {
                let (cell, _) = self.narrow_cells.locate(positions[touch.other_blob]);
                touch.cell =
                    Some([0, 1, 2].map(|axis| cell[axis].wrapping_sub(own_cell[axis]) as i8));
            }
            touches.sort_unstable_by_key(|touch| {
                (touch.cell, self.moved_at[touch.other_body], touch.other_blob)
            });
        }
    }

    /// The number of blobs and periodic images within range of `position`.
    pub fn count_near(&self, x: &Configuration, position: Vec3) -> usize {
        let mut near = Vec::new();
        self.anchor_cells.for_each_near(usize::MAX, position, |blob, _| near.push(blob));
        near.sort_unstable();
        near.dedup();
        let mut count = 0;
        for blob in near {
            self.narrow_cells.for_each_image_near(position, x.positions()[blob], |_, _| count += 1);
        }
        count
    }

    /// Anchors an unlisted body where it is in `x`, and lists its pairs.
    fn add(&mut self, x: &Configuration, body: usize) {
        let blobs = x.bodies().blobs(body);
        self.anchors[blobs.clone()].copy_from_slice(x.positions_of(body));
        let mut pairs = std::mem::take(&mut self.pairs[body]);
        for blob in blobs.clone() {
            let anchor = self.anchors[blob];
            self.anchor_cells.for_each_near(blob, anchor, |other, separation| {
                let image_shift = anchor - self.anchors[other] - separation;
                pairs.push(Pair {
                    own_blob: blob as u32,
                    other_blob: other as u32,
                    other_body: self.owners[other],
                    is_across_face: image_shift.norm_squared() > SLACK * SLACK,
                });
            });
        }
        if self
            .boundaries
            .shortest_period()
            .is_some_and(|(_, period)| period < 2.0 * (self.range + 2.0 * (LEASH + SLACK)))
        {
            merge_images(&mut pairs);
        }
        for &pair in &pairs {
            self.pairs[pair.other_body as usize].push(Pair {
                own_blob: pair.other_blob,
                other_blob: pair.own_blob,
                other_body: body as u32,
                ..pair
            });
        }
        self.pairs[body] = pairs;
        for blob in blobs {
            self.anchor_cells.insert(blob, &[self.anchors[blob]]);
        }
    }

    /// Takes a body's anchors and all its pairs out of the list.
    fn remove(&mut self, x: &Configuration, body: usize) {
        for blob in x.bodies().blobs(body) {
            self.anchor_cells.remove(blob, &[self.anchors[blob]]);
        }
        let mut pairs = std::mem::take(&mut self.pairs[body]);
        pairs.sort_unstable_by_key(|pair| pair.other_body);
        pairs.dedup_by_key(|pair| pair.other_body);
        for pair in pairs.drain(..) {
            self.pairs[pair.other_body as usize]
                .retain(|theirs| theirs.other_body as usize != body);
        }
        self.pairs[body] = pairs;
    }
}

/// Whether `point` lies between the corners `low` and `high`.
#[inline]
fn is_within([low, high]: [[f64; 3]; 2], point: Vec3) -> bool {
    let point = point.to_array();
    (0..3).all(|axis| low[axis] < point[axis] && point[axis] < high[axis])
}

/// Leaves one pair for any two blobs, in a period so short that a blob may be near several images of another.
fn merge_images(pairs: &mut Vec<Pair>) {
    for pair in pairs.iter_mut() {
        pair.is_across_face = true;
    }
    pairs.sort_unstable();
    pairs.dedup();
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use multiblob_lie::{Pose, UnitQuaternion};
    use multiblob_mobility::{Key, Purpose};
    use multiblob_rigid::{Bodies, Shape};
    use rand::RngExt;

    use super::*;

    #[test]
    fn touches_are_those_of_a_cell_list_bit_for_bit_and_in_its_order() {
        const RANGE: f64 = 2.1;
        const BODIES: usize = 30;
        let shape = Shape::new(&[Vec3::ZERO, Vec3::X, 2.0 * Vec3::X, 1.5 * Vec3::Y]).unwrap();
        let bodies = Arc::new(Bodies::new([(shape, BODIES)]));
        let mut generator = Key::new(3, 0).generator(Purpose::Placement, 0);
        for boundaries in [
            Boundaries::unbounded(),
            Boundaries::periodic([9.0, 14.0, 7.0]),
            Boundaries::periodic([2.5, 5.0, 20.0]),
        ] {
            let mut x = Configuration::new(bodies.clone(), &[Pose::default(); BODIES]);
            let mut list = ContactList::new(&x, &Vec::from_iter(0..BODIES), RANGE, boundaries);
            let mut cells = CellList::new(RANGE, &boundaries);
            cells.rebuild(x.positions_by_body());
            let mut compared = 0;
            for turn in 0..2000 {
                let body = generator.random_range(0..BODIES);
                let [shift, spin] = [(); 2]
                    .map(|()| Vec3::from([(); 3].map(|()| generator.random_range(-1.0..1.0))));
                let pose = match turn % 10 {
                    0 => Pose::new(6.0 * shift, UnitQuaternion::random(&mut generator)),
                    _ => x.poses()[body].moved(0.2 * shift, 0.05 * spin),
                };
                cells.remove(body, x.positions_of(body));
                x.set_pose(body, pose);
                cells.insert(body, x.positions_of(body));
                list.follow(&x, body);

                let mut expected = Vec::new();
                for blob in x.bodies().blobs(body) {
                    cells.for_each_near(body, x.positions()[blob], |other, separation| {
                        expected.push((blob, other, separation));
                    });
                }
                let found = list
                    .touches(&x, body)
                    .iter()
                    .map(|touch| (touch.own_blob, touch.other_body, touch.separation));
                assert_eq!(found.collect::<Vec<_>>(), expected, "{boundaries:?}");
                assert_eq!(list.count_near(&x, 3.0 * spin), cells.count_near(3.0 * spin));
                compared += expected.len();
            }
            assert!(compared > 2000);
        }
    }
}
