//! The clusters of bodies that springs join, found by union-find.

use multiblob_forces::Interactions;
use multiblob_rigid::Bodies;

/// The sets of bodies that springs join, in the order of their first bodies. A body without springs is a
/// set of its own.
pub fn clusters(bodies: &Bodies, interactions: &Interactions) -> Vec<Vec<usize>> {
    let mut parents: Vec<usize> = (0..bodies.count()).collect();
    for spring in interactions.springs.iter().filter(|spring| spring.stiffness > 0.0) {
        let [first, second] = spring.bodies.map(|body| root_of(&mut parents, body));
        parents[first.max(second)] = first.min(second);
    }
    let mut clusters = vec![Vec::new(); bodies.count()];
    for body in 0..bodies.count() {
        clusters[root_of(&mut parents, body)].push(body);
    }
    clusters.retain(|members| !members.is_empty());
    clusters
}

/// The first body of the cluster that `body` is in so far. The search also shortens the path that it follows.
fn root_of(parents: &mut [usize], mut body: usize) -> usize {
    while parents[body] != body {
        parents[body] = parents[parents[body]];
        body = parents[body];
    }
    body
}
