//! Pushing one body out of its overlaps, by a step of steepest descent.
//!
//! The function that descends is the penalty E = Σ d², summed over the body's contacts. Here d is the depth of a
//! contact: how far a blob must move to be a small margin clear of another blob, or of a wall.

use multiblob_forces::Interactions;
use multiblob_geometry::Boundaries;
use multiblob_lie::{Pose, Vec3};
use multiblob_rigid::{BLOB_DIAMETER, BLOB_RADIUS, BodyVector, Configuration};

use crate::contact_list::ContactList;
use crate::start::{Region, into_region};

/// The gap that a push aims to leave, in blob radii. With it, the overlaps end after finitely many pushes.
const MARGIN: f64 = 0.1;
/// The gap that a push aims to leave to a wall whose energy is infinite at contact, in blob radii.
const SINGULAR_WALL_MARGIN: f64 = 0.5;
/// The furthest that one push moves a blob.
const MAX_PUSH: f64 = BLOB_RADIUS;

/// The number of contacts between two bodies above which they count as passing through each other, as shells can.
/// The pushes on their blobs would then cancel.
const ENTANGLED_CONTACTS: usize = 10;

/// The length of a push, over the length that is best for the one body. Going further spreads pushes through a crowd
/// sooner.
const OVERSHOOT: f64 = 1.8;
/// How often a push that does not lower the penalty is halved, before it is taken anyway.
const MAX_HALVINGS: i32 = 4;

/// A blob of the body being pushed that is within the margin of another body's blob, or of a wall.
struct Contact {
    /// The other body, or `None` for a wall.
    other: Option<usize>,
    /// The vector from the pushed body's centroid to its blob.
    arm: Vec3,
    /// The unit vector along which the blob must move to get clear.
    normal: Vec3,
    /// How far the blob overlaps, in blob radii. It is negative if the blob is only within the margin.
    overlap: f64,
    /// The depth d: how far the blob must move to leave the margin, in blob radii.
    depth: f64,
}

/// Bodies that may overlap, with the workspace to push them apart one at a time.
pub struct Crowd<'a> {
    x: Configuration,
    /// The number that each body of `x` has in the scenario. Terms are added in the order of these numbers.
    numbers: &'a [usize],
    near: ContactList,
    boundaries: Boundaries,
    /// The gap that a push aims to leave to a wall, in blob radii.
    wall_margin: f64,
    /// The contacts of the body that was last given to [`find_contacts`](Self::find_contacts).
    contacts: Vec<Contact>,
}

impl<'a> Crowd<'a> {
    /// The bodies of `x`, which have these `numbers` in the scenario, among the walls of `interactions`.
    pub fn new(x: Configuration, numbers: &'a [usize], interactions: &Interactions) -> Self {
        let boundaries = interactions.boundaries;
        let wall_margin =
            if interactions.min_height() > 0.0 { SINGULAR_WALL_MARGIN } else { MARGIN };
        let near = ContactList::new(&x, numbers, BLOB_DIAMETER + MARGIN, boundaries);
        Self { x, numbers, near, boundaries, wall_margin, contacts: Vec::new() }
    }

    pub fn configuration(&self) -> &Configuration {
        &self.x
    }

    /// The number of blobs that a blob at `position` would be in contact with.
    pub fn count_near(&self, position: Vec3) -> usize {
        self.near.count_near(&self.x, position)
    }

    /// Finds a body's contacts, and returns the sum of its overlaps in blob radii.
    pub fn find_contacts(&mut self, body: usize) -> f64 {
        self.contacts.clear();
        let mut touches = self.near.touches(&self.x, body).iter().peekable();
        for (blob, &arm) in self.x.bodies().blobs(body).zip(self.x.arms_of(body)) {
            while let Some(touch) = touches.next_if(|touch| touch.own_blob == blob) {
                let overlap = BLOB_DIAMETER - touch.separation.norm();
                let normal = direction(touch.separation);
                let depth = overlap + MARGIN;
                self.contacts.push(Contact {
                    other: Some(touch.other_body),
                    arm,
                    normal,
                    overlap,
                    depth,
                });
            }
            for (height, normal) in self.boundaries.walls(self.x.positions()[blob]) {
                let depth = BLOB_RADIUS + self.wall_margin - height;
                if depth > 0.0 {
                    // Half of the margin counts as overlap, since a singular potential must not be grazed.
                    let overlap = depth - 0.5 * self.wall_margin;
                    self.contacts.push(Contact { other: None, arm, normal, overlap, depth });
                }
            }
        }
        self.contacts.iter().map(|contact| contact.overlap.max(0.0)).sum()
    }

    /// The other body of each contact that was last found.
    pub fn bodies_in_contact(&self) -> impl Iterator<Item = usize> {
        self.contacts.iter().filter_map(|contact| contact.other)
    }

    /// Pushes the body whose contacts were last found, keeping its tracking point in `region`. Returns the sum of
    /// its new overlaps, or zero if nothing pushes it.
    pub fn push(&mut self, body: usize, region: Region) -> f64 {
        let penalty_before = self.penalty();
        let is_entangled = self.redirect_entangled_contacts(body);
        // The way out of an entanglement may lead uphill.
        let to_beat = if is_entangled { f64::INFINITY } else { penalty_before };
        match self.descent(body) {
            Some((motion, length)) => self.line_search(body, region, motion, length, to_beat),
            None => 0.0,
        }
    }

    /// Puts a body's centroid at a new pose.
    pub fn move_to(&mut self, body: usize, centroid: Pose) {
        self.x.set_pose(body, centroid);
        self.near.follow(&self.x, body);
    }

    /// E = Σ d² over the contacts that were last found.
    fn penalty(&self) -> f64 {
        self.contacts.iter().map(|contact| contact.depth.powi(2)).sum()
    }

    /// Makes all contacts with a body that `body` passes through push the two centroids apart, without a torque.
    /// Returns whether there is such a body.
    fn redirect_entangled_contacts(&mut self, body: usize) -> bool {
        let poses = self.x.poses();
        let mut is_entangled = false;
        self.contacts.sort_by_key(|contact| contact.other.map(|other| self.numbers[other]));
        for shared in self.contacts.chunk_by_mut(|a, b| a.other == b.other) {
            if let Some(other) = shared[0].other.filter(|_| shared.len() > ENTANGLED_CONTACTS) {
                is_entangled = true;
                let separation = poses[body].position - poses[other].position;
                let apart = direction(self.boundaries.nearest_image(separation));
                for contact in shared {
                    contact.normal = apart;
                    contact.arm = Vec3::ZERO;
                }
            }
        }
        is_entangled
    }

    /// The motion V = (KᵀK)⁺ F under the forces d × normal at the contacts, and the multiple of V to move by.
    /// It is `None` if V moves no blob.
    fn descent(&self, body: usize) -> Option<(BodyVector, f64)> {
        let load_of =
            |contact: &Contact| BodyVector::force_at(contact.arm, contact.depth * contact.normal);
        let load: BodyVector = self.contacts.iter().map(load_of).sum();
        let motion = self.x.gram_inverse(body, load);

        let squares =
            self.x.arms_of(body).iter().map(|&arm| motion.velocity_at(arm).norm_squared());
        let fastest = squares.fold(0.0, f64::max).sqrt();
        if fastest == 0.0 {
            return None;
        }

        // A move by t V lowers each depth by t × rate, so E is least at t = V·F / Σ rate².
        let rate = |contact: &Contact| contact.normal.dot(motion.velocity_at(contact.arm));
        let curvature: f64 = self.contacts.iter().map(|contact| rate(contact).powi(2)).sum();
        let length = (OVERSHOOT * motion.dot(load) / curvature).min(MAX_PUSH / fastest);
        Some((motion, length))
    }

    /// Moves a body by `length` × `motion`, halving the move until the penalty is below `to_beat`. Returns the sum
    /// of the body's new overlaps.
    ///
    /// The descent knows nothing of new contacts. Without the halving, a body could bounce between them for ever.
    fn line_search(
        &mut self,
        body: usize,
        region: Region,
        motion: BodyVector,
        length: f64,
        to_beat: f64,
    ) -> f64 {
        let pose = self.x.poses()[body];
        let mut overlap = 0.0;
        for halvings in 0..=MAX_HALVINGS {
            let length = length * 0.5_f64.powi(halvings);
            let mut moved = pose.moved(length * motion.linear, length * motion.angular);
            let tracked = moved.transform(self.x.bodies().shape(body).tracking_point());
            moved.position += into_region(tracked, region, self.boundaries) - tracked;
            self.move_to(body, moved);
            overlap = self.find_contacts(body);
            if self.penalty() < to_beat {
                break;
            }
        }
        overlap
    }
}

/// The unit vector along `vector`. A zero vector gives x, so that coinciding blobs are pushed apart too.
fn direction(vector: Vec3) -> Vec3 {
    if vector == Vec3::ZERO { Vec3::X } else { vector / vector.norm() }
}
