//! The fluid's velocity at points.

use std::f64::consts::{PI, TAU};

use multiblob_lie::Vec3;
use multiblob_tests::reference::SIZE;
use multiblob_tests::{A, ETA, relative_error, scenario};

const CENTRE: [f64; 3] = [1.1, 0.9, 1.3];
const FORCE: [f64; 3] = [0.3, -1.1, 0.7];

/// The table of one blob at [`CENTRE`], pulled by [`FORCE`].
fn blob() -> String {
    format!(
        "[[bodies]]\nshape = 'blob'\nposes = [{:?}]\nforce = {FORCE:?}\n",
        [&CENTRE[..], &[1.0, 0.0, 0.0, 0.0]].concat()
    )
}

/// The fluid's velocity at a point, round the pulled [`blob`].
fn flow_at(domain: &str, point: Vec3, overrides: &[&str]) -> Vec3 {
    let tables =
        format!("{}[field]\nregion = {:?}\npoints = [1, 1, 1]", blob(), [point.to_array(); 2]);
    multiblob::field(&scenario(domain, &tables, overrides)).unwrap().velocities[0].into()
}

#[test]
fn a_blob_drives_the_flow_of_a_sphere() {
    let d = Vec3::new(0.5, -0.4, 0.2);
    let force = Vec3::from(FORCE);
    let ratio = A / d.norm();
    let along = d.dot(force) / d.norm_squared() * d;
    let expected = (0.75 * ratio * (force + along) + 0.25 * ratio.powi(3) * (force - 3.0 * along))
        / (6.0 * PI * ETA * A);
    assert!((flow_at("unbounded", Vec3::from(CENTRE) + d, &[]) - expected).norm() < 1e-14);
}

#[test]
fn above_a_wall_the_flow_vanishes_on_it_and_its_mean_over_a_sphere_moves_a_blob() {
    assert!(flow_at("wall", Vec3::new(0.4, 1.7, 0.0), &[]).norm() < 1e-15);
    // By Faxén's law, since a Stokes flow is biharmonic. An icosahedron averages to the fifth order.
    let probe = Vec3::new(4.0, -2.0, 2.5);
    let corners = multiblob_rigid::BuiltInShape::named("sphere-12").unwrap().centres();
    let mean = corners
        .iter()
        .map(|&corner| flow_at("wall", probe + A / corner.norm() * corner, &[]))
        .sum::<Vec3>()
        / 12.0;
    let pair = format!("{}[[bodies]]\nshape = 'blob'\nposes = [[4, -2, 2.5, 1, 0, 0, 0]]", blob());
    let expected = multiblob::velocities(&scenario("wall", &pair, &[])).unwrap().velocities[1];
    assert!(relative_error(&mean.to_array(), &expected[..3]) < 1e-4);
}

#[test]
fn in_a_box_the_flow_is_the_fourier_sum() {
    // The flow at the offset d from a Gaussian blob in a periodic box. A channel is a box of twice the width, with
    // the blob's mirror image.
    let sum = |size: [f64; 3], d: Vec3, force: Vec3| -> Vec3 {
        let modes = (-45..=45)
            .flat_map(|i| (-60..=60).flat_map(move |j| (-45..=45).map(move |l| [i, j, l])))
            .filter(|&mode| mode != [0; 3]);
        let term = |mode: [i32; 3]| {
            let k = Vec3::from([0, 1, 2].map(|axis| TAU * f64::from(mode[axis]) / size[axis]));
            let square = k.norm_squared();
            (-0.5 * square * A * A / PI).exp() * k.dot(d).cos() / square
                * (force - k.dot(force) / square * k)
        };
        modes.map(term).sum::<Vec3>() / (ETA * size.iter().product::<f64>())
    };
    let centre = Vec3::from(CENTRE);
    let force = Vec3::from(FORCE);
    let mirrored = |v: Vec3| Vec3 { y: -v.y, ..v };
    for point in [Vec3::new(1.3, 1.0, 1.2), Vec3::new(-0.6, 0.0, 2.9), Vec3::new(0.6, SIZE[1], 1.9)]
    {
        let doubled = [SIZE[0], 2.0 * SIZE[1], SIZE[2]];
        let channel = sum(doubled, point - centre, force)
            + sum(doubled, point - mirrored(centre), mirrored(force));
        for (domain, expected) in
            [("periodic", sum(SIZE, point - centre, force)), ("slip-channel", channel)]
        {
            let error = (flow_at(domain, point, &["domain.tolerance=1e-8"]) - expected).norm()
                * 6.0
                * PI
                * ETA
                * A;
            assert!(error < 1e-7, "{domain} {point:?}: {error:e}");
        }
    }
}

#[test]
fn the_background_flow_is_included() {
    let point = Vec3::new(0.2, 0.7, 3.0);
    let sheared =
        flow_at("wall", point, &["bodies.0.force=[0,0,0]", "flow={kind='shear',rate=0.6}"]);
    assert!((sheared - 1.8 * Vec3::X).norm() < 1e-13);
}
