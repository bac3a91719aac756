//! What becomes of a run at a periodic wall: its trajectory, its export, a new run from it, and its report.

use crate::Desk;

/// Two blobs that are pushed along x, across several faces. They meet across a face, and one lies outside the cell.
const SCENARIO: &str = "seed = 2
fluid = { viscosity = 2.3, kT = 0.0, blob_radius = 0.37 }
domain = { kind = 'periodic-wall', size = [5, 7] }
run = { dt = 1, steps = 6 }
[[bodies]]
shape = 'blob'
force = [40, 0, 0]
poses = [[0.25, -8.5, 1.5, 1, 0, 0, 0], [4.5, 6, 2.25, 1, 0, 0, 0]]
";

/// Whether a file has these numbers in a row, in single precision.
fn has_floats(bytes: &[u8], numbers: &[f32]) -> bool {
    let sought: Vec<_> = numbers.iter().flat_map(|number| number.to_le_bytes()).collect();
    bytes.windows(sought.len()).any(|window| window == sought)
}

#[test]
fn viewers_get_the_periods_wrapped_positions_and_true_heights() {
    let desk = Desk::new(SCENARIO);
    let enclosing = |half: f64| (2.0 * 1.001 * half) as f32;
    let height = enclosing(2.25 + 0.37);
    desk.succeed("run s.toml --out plane");
    let bytes = desk.read("plane/trajectory.gsd");
    assert!(has_floats(&bytes, &[5.0, 7.0, height, 0.0, 0.0, 0.0]));
    assert!(has_floats(&bytes, &[-2.25, 2.0, 1.5, 2.0, 2.5, 2.25]));

    // Along the open axis, the box is twice the bodies' spread.
    desk.succeed("run s.toml --out line --set domain.size=[5,inf]");
    let bytes = desk.read("line/trajectory.gsd");
    assert!(has_floats(&bytes, &[5.0, enclosing(14.5 + 0.74), height, 0.0, 0.0, 0.0]));
    assert!(has_floats(&bytes, &[-2.25, -8.5, 1.5, 2.0, 6.0, 2.25]));

    for (folder, cell, axes) in [
        ("plane", "Lattice=\"5.0 0 0 0 7.0 0 0 0 2.62\" Prop", "pbc=\"T T F\""),
        ("line", " 0 0 0 2.62\" Origin=\"0.0 -8.5 0.0\" Prop", "pbc=\"T F F\""),
    ] {
        // No frame passes for edited, so each position with its image gives the exact one.
        let exported = desk.succeed(&format!("export {folder} --out {folder}.xyz"));
        assert!(!exported.stderr.contains("warning"), "{}", exported.stderr);
        let text = String::from_utf8(desk.read(&format!("{folder}.xyz"))).unwrap();
        let comment = text.lines().nth(1).unwrap();
        assert!(comment.contains(cell) && comment.contains(axes), "{comment}");
        assert!(desk.frames(&format!("{folder}/trajectory.gsd"))[6].poses[0][0] > 10.0);
    }
}

#[test]
fn a_new_run_is_warned_of_a_period_that_it_lacks() {
    let desk = Desk::new(SCENARIO);
    desk.succeed("run s.toml --out plane");
    desk.succeed("run s.toml --out line --set domain.size=[inf,7]");
    for (options, expected) in [
        ("plane", None),
        ("line --set domain.size=[inf,7]", None),
        ("line", None),
        ("plane --set domain.size=[5,7.1]", Some("a period of 5 along x and 7 along y;")),
        ("plane --set domain.size=[inf,7]", Some("a period of 5 along x and 7 along y;")),
        ("line --set domain={kind='wall'}", Some("a period of 7 along y;")),
    ] {
        let stderr = desk.succeed(&format!("check s.toml --from {options}")).stderr;
        assert_eq!(stderr.contains("another box"), expected.is_some(), "{options}: {stderr}");
        assert!(stderr.contains(expected.unwrap_or_default()), "{options}: {stderr}");
    }
}

#[test]
fn the_report_has_the_cell_and_displacements_that_cross_its_faces() {
    let desk = Desk::new(SCENARIO);
    desk.succeed("run s.toml --out out");
    let analysis = desk.json("analyze out");
    let page = String::from_utf8(desk.read("out/report.html")).unwrap();
    for part in
        ["periodic-wall, 5 × 7", "one period along x and y", "plane of the wall", "per area"]
    {
        assert!(page.contains(part), "{part}");
    }

    let picture = page.split("</svg>").next().unwrap();
    assert!(picture.rfind("<polyline").unwrap() < picture.find("<circle").unwrap());

    let frames = desk.frames("out/trajectory.gsd");
    let squares = frames.windows(2).flat_map(|pair| {
        [0, 1].map(|body| (pair[1].poses[body][0] - pair[0].poses[body][0]).powi(2))
    });
    let exact = squares.sum::<f64>() / 12.0;
    let tables = analysis["tables"].as_array().unwrap();
    let along_x = tables.iter().find(|table| table["name"] == "msd_x").unwrap();
    assert!((along_x["points"][0]["value"].as_f64().unwrap() / exact - 1.0).abs() < 1e-12);
}
