//! Pushing overlapping bodies apart, one at a time, by steepest descent on the sum of squared overlaps.

use std::sync::Arc;

use multiblob_geometry::{Boundaries, CellList};
use multiblob_lie::{Pose, Vec3};

use multiblob_rigid::{Bodies, BodyVector, Configuration};
use rand::Rng;

use crate::Start;
use crate::placement::{PATIENCE_IN_CROWD, Search};

/// Blobs are pushed this far past contact, so that the overlaps end after finitely many pushes.
const MARGIN: f64 = 0.1;
/// The same for a wall whose energy is infinite at contact.
const SINGULAR_WALL_MARGIN: f64 = 0.5;
const MAX_PUSH: f64 = 1.0;
/// The side of the cubes in which bodies are taken together.
const BLOCK: f64 = 16.0;

/// Two bodies with more contacts pass through each other, as shells can, and their blobs' pushes cancel.
const ENTANGLED_CONTACTS: usize = 10;

/// Pushes go this many times as far as is best for the one body, which spreads them through a crowd sooner.
const OVERSHOOT: f64 = 1.8;
const MAX_HALVINGS: i32 = 4;

/// The sweeps without progress after which bodies are stuck.
const STALLED_SWEEPS: u32 = 40;
/// How often the worst of them may be placed anew.
const MAX_STALLS: usize = 40;
/// When fewer than one body in this many overlaps, the knots are far apart, and many can be undone at once.
/// Otherwise a large system would run out of stalls.
const SPARSE_KNOTS: usize = 50;

struct Contact {
    other: Option<usize>,
    arm: Vec3,
    normal: Vec3,
    /// Negative within the margin.
    overlap: f64,
    push: f64,
}

/// The tracked poses with no overlap of a randomly placed body left, if there are such.
pub fn separate(
    bodies: &Bodies,
    tracked: &[Pose],
    starts: &[Start],
    search: &mut Search<impl Rng>,
) -> Option<Vec<Pose>> {
    // Obstacles that are placed at random give way too.
    let x = Configuration::new(Arc::new(bodies.with_fixed(false)), tracked);
    let boundaries = search.interactions.boundaries;
    let wall_margin = if search.interactions.floor() > 0.0 { SINGULAR_WALL_MARGIN } else { MARGIN };
    let mut cells = CellList::new(2.0 + MARGIN, &boundaries);
    cells.rebuild(x.positions_by_body());
    let mut crowd = Crowd { x, cells, boundaries, wall_margin, contacts: Vec::new() };
    let region = |body: usize| match starts[bodies.group_of(body)] {
        Start::Within(region) => Some(region),
        Start::At(_) => None,
    };

    let mut suspect = vec![true; bodies.count()];
    let mut order: Vec<_> =
        (0..bodies.count()).filter_map(|body| Some((body, region(body)?))).collect();
    // Neighbours in turn, which keeps their cells in the cache.
    order.sort_by_key(|&(body, _)| {
        tracked[body].position.to_array().map(|c| (c / BLOCK).floor() as i64)
    });
    let movable = order.len();
    let (mut record, mut since_record, mut stalls) = (f64::INFINITY, 0, 0);
    loop {
        let mut overlaps = Vec::new();
        for &(body, region) in &order {
            if !std::mem::take(&mut suspect[body]) {
                continue;
            }
            let overlap = crowd.find_contacts(body);
            if overlap > 0.0 {
                overlaps.push((overlap, body, region));
                crowd
                    .contacts
                    .iter()
                    .filter_map(|contact| contact.other)
                    .for_each(|other| suspect[other] = true);
            }
            // A neighbour that only touches gives way too, or it would cage the overlap.
            suspect[body] = crowd.push(body, region) > 0.0 || overlap > 0.0;
        }
        if !suspect.contains(&true) {
            break;
        }

        let total: f64 = overlaps.iter().map(|&(overlap, ..)| overlap).sum();
        (record, since_record) =
            if total < 0.98 * record { (total, 0) } else { (record, since_record + 1) };
        if since_record < STALLED_SWEEPS {
            continue;
        }
        record = f64::INFINITY;
        stalls += 1;
        let jammed = 4 * overlaps.len() > 3 * movable;
        if jammed || stalls > MAX_STALLS {
            return None;
        }
        overlaps.sort_by(|a, b| b.0.total_cmp(&a.0));
        let share = if SPARSE_KNOTS * overlaps.len() < movable { 3 } else { 20 };
        for &(_, body, region) in &overlaps[..overlaps.len().div_ceil(share)] {
            let shape = bodies.shape(body);
            let (pose, _) = search.best_pose(shape, region, &crowd.cells, PATIENCE_IN_CROWD)?;
            crowd.move_to(body, shape.centroid_pose(pose));
        }
    }
    let pose = |body: usize| region(body).map_or(tracked[body], |_| crowd.x.tracked_pose(body));
    Some((0..bodies.count()).map(pose).collect())
}

struct Crowd {
    x: Configuration,
    cells: CellList,
    boundaries: Boundaries,
    wall_margin: f64,
    /// Those of the body last looked at.
    contacts: Vec<Contact>,
}

impl Crowd {
    /// Returns the sum of the body's overlaps.
    fn find_contacts(&mut self, body: usize) -> f64 {
        self.contacts.clear();
        for (&position, &arm) in self.x.positions_of(body).iter().zip(self.x.arms_of(body)) {
            self.cells.for_each_near(body, position, |other, separation| {
                let overlap = 2.0 - separation.norm();
                let (other, normal) = (Some(other), direction(separation));
                self.contacts.push(Contact { other, arm, normal, overlap, push: overlap + MARGIN });
            });
            for (height, normal) in self.boundaries.walls(position) {
                // Half of the margin counts as overlap, since a singular potential must not be grazed.
                let push = 1.0 + self.wall_margin - height;
                let overlap = push - 0.5 * self.wall_margin;
                self.contacts.extend((push > 0.0).then_some(Contact {
                    other: None,
                    arm,
                    normal,
                    overlap,
                    push,
                }));
            }
        }
        self.contacts.iter().map(|contact| contact.overlap.max(0.0)).sum()
    }

    /// Moves the body whose contacts were last found, and returns the sum of its new overlaps.
    fn push(&mut self, body: usize, region: [Vec3; 2]) -> f64 {
        let (x, pose) = (&self.x, self.x.poses()[body]);
        let mut to_beat = self.energy();
        self.contacts.sort_by_key(|contact| contact.other);
        for shared in self.contacts.chunk_by_mut(|a, b| a.other == b.other) {
            if let Some(other) = shared[0].other.filter(|_| shared.len() > ENTANGLED_CONTACTS) {
                to_beat = f64::INFINITY;
                let apart = direction(
                    self.boundaries.nearest_image(pose.position - x.poses()[other].position),
                );
                shared
                    .iter_mut()
                    .for_each(|contact| (contact.normal, contact.arm) = (apart, Vec3::ZERO));
            }
        }

        let load: BodyVector =
            self.contacts.iter().map(|c| BodyVector::force_at(c.arm, c.push * c.normal)).sum();
        let motion = x.gram_inverse(body, load);
        let curvature: f64 =
            self.contacts.iter().map(|c| c.normal.dot(motion.velocity_at(c.arm)).powi(2)).sum();
        let fastest =
            x.arms_of(body).iter().map(|&arm| motion.velocity_at(arm).norm()).fold(0.0, f64::max);
        if fastest == 0.0 {
            return 0.0;
        }
        let length = (OVERSHOOT * motion.dot(load) / curvature).min(MAX_PUSH / fastest);

        // The step knows nothing of new contacts. Without this check, a body can bounce between them for ever.
        let mut overlap = 0.0;
        self.cells.remove(body, self.x.positions_of(body));
        for length in (0..=MAX_HALVINGS).map(|halvings| length * 0.5_f64.powi(halvings)) {
            let mut moved = pose.moved(length * motion.linear, length * motion.angular);
            let tracked = moved.transform(self.x.bodies().shape(body).tracking_point());
            moved.position += into_region(tracked, region, self.boundaries) - tracked;
            self.x.set_pose(body, moved);
            overlap = self.find_contacts(body);
            if self.energy() < to_beat {
                break;
            }
        }
        self.cells.insert(body, self.x.positions_of(body));
        overlap
    }

    fn energy(&self) -> f64 {
        self.contacts.iter().map(|contact| contact.push.powi(2)).sum()
    }

    fn move_to(&mut self, body: usize, centroid: Pose) {
        self.cells.remove(body, self.x.positions_of(body));
        self.x.set_pose(body, centroid);
        self.cells.insert(body, self.x.positions_of(body));
    }
}

fn direction(vector: Vec3) -> Vec3 {
    if vector == Vec3::ZERO { Vec3::X } else { vector / vector.norm() }
}

/// The point's image in the region, or else the region's nearest point.
fn into_region(point: Vec3, corners: [Vec3; 2], boundaries: Boundaries) -> Vec3 {
    let (point, [low, high]) = (point.to_array(), corners.map(Vec3::to_array));
    Vec3::from([0, 1, 2].map(|axis| match boundaries.periods()[axis] {
        Some(period) if high[axis] - low[axis] >= period => {
            low[axis] + (point[axis] - low[axis]).rem_euclid(period)
        }
        _ => point[axis].clamp(low[axis], high[axis]),
    }))
}
