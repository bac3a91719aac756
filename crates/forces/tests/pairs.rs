//! Pair forces against a plain sum over all pairs and images, and their division among ranks.

use std::sync::mpsc::{Receiver, Sender, channel};
use std::sync::{Arc, Mutex};

use multiblob_forces::{ForceField, Interactions, PairLaw, PairPotential, PairTerm};
use multiblob_geometry::Boundaries;
use multiblob_lie::{Pose, UnitQuaternion, Vec3};
use multiblob_ranks::{Link, Ranks};
use multiblob_rigid::{Bodies, BodyVector, Configuration, Shape};
use multiblob_simd::VectorPath;

const CUTOFF: f64 = 3.5;

/// Boxes with one, two and many cells along each axis, and domains with open axes.
fn domains() -> [Boundaries; 5] {
    [
        Boundaries::periodic([3.6, 7.5, 19.0]),
        Boundaries::periodic([7.5, 19.0, 3.6]),
        Boundaries::periodic([19.0, 3.6, 7.5]),
        Boundaries::periodic_wall([None, Some(11.0)]),
        Boundaries::unbounded(),
    ]
}

fn field(boundaries: Boundaries) -> ForceField {
    let pairs = vec![PairTerm::between_all_blobs(PairPotential::new(
        PairLaw::Yukawa { strength: 2.3, range: 1.7 },
        CUTOFF,
    ))];
    ForceField::new(Interactions { pairs, ..Interactions::new(boundaries) })
}

/// Scattered dumbbells, of which the first five are fixed. Every other one lies `apart` along each axis.
fn dumbbells(count: usize, apart: f64) -> Configuration {
    let shape = Shape::new(&[Vec3::ZERO, Vec3::new(0.9, 1.1, 1.3)]).expect("the blobs are apart");
    let bodies = Bodies::new([(shape.clone().with_fixed(true), 5), (shape, count - 5)]);
    let pose_of = |body: usize| {
        let coordinate = |prime: f64| {
            17.0 * (body as f64 * prime.sqrt()).fract() - 8.0 + apart * (body % 2) as f64
        };
        Pose::new([2.0, 3.0, 5.0].map(coordinate), UnitQuaternion::IDENTITY)
    };
    Configuration::new(Arc::new(bodies), &(0..count).map(pose_of).collect::<Vec<_>>())
}

fn evaluate(mut field: ForceField, x: &Configuration) -> (f64, Vec<BodyVector>) {
    let mut loads = vec![BodyVector::ZERO; x.bodies().count()];
    (field.evaluate(x, &mut loads), loads)
}

/// The energy and the loads, from every ordered pair of blobs and every image within the cut-off.
fn plain_sum(boundaries: Boundaries, x: &Configuration) -> (f64, Vec<BodyVector>) {
    let yukawa = |r: f64| 2.3 * (-r / 1.7).exp() / r;
    let [along_x, along_y, along_z] =
        boundaries.periods().map(|period| if period.is_some() { -1..2 } else { 0..1 });
    let mut shifts = Vec::new();
    for i in along_x {
        for j in along_y.clone() {
            shifts.extend(along_z.clone().map(|k| boundaries.image_shift([i, j, k])));
        }
    }
    let mut energy = 0.0;
    let mut loads = vec![BodyVector::ZERO; x.bodies().count()];
    for (blob, &position) in x.positions().iter().enumerate() {
        let body = blob / 2;
        let acts = |&(other, _): &(usize, &Vec3)| other / 2 != body && body.max(other / 2) >= 5;
        for (_, &other) in x.positions().iter().enumerate().filter(acts) {
            let nearest = boundaries.nearest_image(position - other);
            for d in shifts.iter().map(|&shift| nearest + shift).filter(|d| d.norm() < CUTOFF) {
                let r = d.norm();
                energy += 0.5 * (yukawa(r) - yukawa(CUTOFF));
                let force = yukawa(r) * (1.0 / 1.7 + 1.0 / r) / r * d;
                loads[body] += BodyVector::force_at(x.arms_of(body)[blob % 2], force);
            }
        }
    }
    (energy, loads)
}

#[test]
fn every_pair_and_image_counts_once_on_every_path() {
    // Cells that are 2²¹ apart share a key, and the keys start again at cell 2²⁰.
    let far = |cells: i32| f64::from(cells) * CUTOFF;
    let near_origin =
        domains().into_iter().flat_map(|domain| [(domain, 40, 0.0), (domain, 300, 0.0)]);
    let far_out = [1 << 20, 1 << 21].map(|cells| (Boundaries::unbounded(), 300, far(cells)));
    for (domain, count, apart) in near_origin.chain(far_out) {
        let x = dumbbells(count, apart);
        let (expected_energy, expected_loads) = plain_sum(domain, &x);
        assert!(expected_energy > 0.1);
        for path in VectorPath::available() {
            let (energy, loads) = evaluate(field(domain).computed_on(path, Ranks::default()), &x);
            assert!((energy / expected_energy - 1.0).abs() < 1e-11, "{domain:?}");
            for (&load, &expected) in loads.iter().zip(&expected_loads) {
                let error = load - expected;
                assert!(error.dot(error) < 1e-20 * (1.0 + expected.dot(expected)), "{domain:?}");
            }
        }
    }
}

/// One thread's channels to and from each of the threads that stand for ranks.
struct Channels {
    to: Vec<Sender<Vec<u8>>>,
    from: Mutex<Vec<Receiver<Vec<u8>>>>,
}

impl Link for Channels {
    fn exchange(&self, outgoing: &[&[u8]], incoming: &mut [&mut [u8]]) {
        for (to, message) in self.to.iter().zip(outgoing) {
            to.send(message.to_vec()).expect("every rank is listening");
        }
        for (from, message) in self.from.lock().expect("no rank has failed").iter().zip(incoming) {
            message.copy_from_slice(&from.recv().expect("every rank sends"));
        }
    }
}

#[test]
fn any_number_of_ranks_gives_the_same_bits() {
    let x = dumbbells(300, 0.0);
    for (domain, count) in domains().into_iter().flat_map(|domain| [(domain, 2), (domain, 7)]) {
        let alone = evaluate(field(domain), &x);
        let mut senders = vec![Vec::new(); count];
        let mut receivers = Vec::new();
        for _ in 0..count {
            let connect = |to: &mut Vec<_>| {
                let (sender, receiver) = channel();
                to.push(sender);
                receiver
            };
            receivers.push(senders.iter_mut().map(connect).collect());
        }
        std::thread::scope(|scope| {
            for (rank, (to, from)) in senders.into_iter().zip(receivers).enumerate() {
                let ranks = Ranks::new(rank, count, Channels { to, from: Mutex::new(from) });
                let shared = field(domain).computed_on(VectorPath::best(), ranks);
                scope.spawn(|| assert!(evaluate(shared, &x) == alone));
            }
        });
    }
}
