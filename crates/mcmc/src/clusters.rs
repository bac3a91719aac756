use multiblob_forces::Interactions;
use multiblob_rigid::Bodies;

/// The sets of bodies that springs join, in the order of their first bodies. A body without springs is a
/// set of its own.
pub fn clusters(bodies: &Bodies, interactions: &Interactions) -> Vec<Vec<usize>> {
    let mut links: Vec<usize> = (0..bodies.count()).collect();
    for spring in interactions.springs.iter().filter(|spring| spring.stiffness > 0.0) {
        let [first, second] = spring.bodies.map(|body| leader_of(&mut links, body));
        links[first.max(second)] = first.min(second);
    }
    let mut clusters = vec![Vec::new(); bodies.count()];
    for body in 0..bodies.count() {
        clusters[leader_of(&mut links, body)].push(body);
    }
    clusters.retain(|members| !members.is_empty());
    clusters
}

fn leader_of(links: &mut [usize], mut body: usize) -> usize {
    while links[body] != body {
        links[body] = links[links[body]];
        body = links[body];
    }
    body
}
