//! The list of bodies, and the numbering of their blobs.

use std::ops::Range;

use rayon::prelude::*;

use crate::shape::Shape;

/// The fewest blobs that a thread takes at a time. For fewer, waking it would cost more than it saves.
const BLOBS_PER_TASK: usize = 4096;

/// The bodies of a system, in groups that are each copies of one shape. Bodies are numbered group by group, and
/// blobs body by body, from 0.
#[derive(Clone, Debug)]
pub struct Bodies {
    /// Each group's shape, and the numbers of its bodies.
    groups: Vec<(Shape, Range<usize>)>,
    /// The group of each body.
    group_of: Vec<usize>,
    /// Each body's first blob, and then the number of blobs.
    first_blob: Vec<usize>,
}

impl Bodies {
    /// The bodies of these shapes, each with its number of copies.
    pub fn new(groups: impl IntoIterator<Item = (Shape, usize)>) -> Self {
        let mut bodies = Self { groups: Vec::new(), group_of: Vec::new(), first_blob: vec![0] };
        for (shape, copies) in groups {
            let first = bodies.count();
            for _ in 0..copies {
                bodies.first_blob.push(bodies.blob_count() + shape.arms().len());
                bodies.group_of.push(bodies.groups.len());
            }
            bodies.groups.push((shape, first..first + copies));
        }
        bodies
    }

    /// A copy in which every body is held in place if `fixed`, and free if not.
    #[must_use]
    pub fn with_fixed(&self, fixed: bool) -> Self {
        Self::new(
            self.groups().map(|(shape, copies)| (shape.clone().with_fixed(fixed), copies.len())),
        )
    }

    /// The number of bodies.
    pub fn count(&self) -> usize {
        self.group_of.len()
    }

    /// The number of blobs.
    pub fn blob_count(&self) -> usize {
        self.first_blob[self.count()]
    }

    /// The number of independent rigid motions, which is the rank of K.
    pub fn mode_count(&self) -> usize {
        self.groups().map(|(shape, bodies)| shape.rank() * bodies.len()).sum()
    }

    /// Each group's shape and bodies.
    pub fn groups(&self) -> impl Iterator<Item = (&Shape, Range<usize>)> {
        self.groups.iter().map(|(shape, bodies)| (shape, bodies.clone()))
    }

    /// The group that a body belongs to.
    #[inline]
    pub fn group_of(&self, body: usize) -> usize {
        self.group_of[body]
    }

    /// A body's shape.
    #[inline]
    pub fn shape(&self, body: usize) -> &Shape {
        &self.groups[self.group_of[body]].0
    }

    /// The numbers of a body's blobs.
    #[inline]
    pub fn blobs(&self, body: usize) -> Range<usize> {
        self.first_blob[body]..self.first_blob[body + 1]
    }

    /// The numbers of the blobs of consecutive bodies.
    #[inline]
    pub fn blobs_of_all(&self, bodies: Range<usize>) -> Range<usize> {
        self.first_blob[bodies.start]..self.first_blob[bodies.end]
    }

    /// The number of bodies whose first blob comes before `blob`.
    pub fn count_before(&self, blob: usize) -> usize {
        self.first_blob.partition_point(|&first| first < blob)
    }

    /// The numbers of the bodies in one group.
    pub fn members(&self, group: usize) -> Range<usize> {
        self.groups[group].1.clone()
    }

    /// The result of `test` for the first body that has one. Threads share the search of a large system.
    #[inline]
    pub fn find_first<T: Send>(&self, test: impl Fn(usize) -> Option<T> + Sync) -> Option<T> {
        let mut all = 0..self.count();
        match self.bodies_per_task(all.clone()) {
            Some(per_task) => all.into_par_iter().with_min_len(per_task).find_map_first(&test),
            None => all.find_map(test),
        }
    }

    /// The fewest of these consecutive `bodies` that a thread should take at a time. It is `None` if they have too few
    /// blobs for threads.
    #[inline]
    pub(crate) fn bodies_per_task(&self, bodies: Range<usize>) -> Option<usize> {
        let tasks = self.blobs_of_all(bodies.clone()).len() / BLOBS_PER_TASK;
        (tasks >= 2).then(|| bodies.len() / tasks)
    }
}
