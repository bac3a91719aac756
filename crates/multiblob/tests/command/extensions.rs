//! The names of output files, which must not tell another format than the one that is written.

use crate::{Desk, SCENARIO};

const FIELD: &str = "field s.toml --set field={region=[[-1,2,0.5],[2,2,1.5]],points=[4,1,3]}";

fn text_of(desk: &Desk, name: &str) -> String {
    String::from_utf8(desk.read(name)).unwrap()
}

#[test]
fn a_field_has_the_format_of_its_extension() {
    let desk = Desk::new(SCENARIO);
    for name in ["f.vtk", "f.vti", "upper.VTI", "plain", "rate-0.5"] {
        desk.succeed(&format!("{FIELD} --out {name}"));
    }
    let legacy = text_of(&desk, "f.vtk");
    assert!(legacy.starts_with("# vtk DataFile"));
    assert!(text_of(&desk, "plain") == legacy && text_of(&desk, "rate-0.5") == legacy);

    let xml = text_of(&desk, "f.vti");
    let (_, rows) = legacy.split_once("VECTORS velocity double\n").unwrap();
    assert_eq!(rows.lines().count(), 12);
    for part in [
        r#"<VTKFile type="ImageData""#,
        r#"WholeExtent="0 3 0 0 0 2" Origin="-1.0 2.0 0.5" Spacing="1.0 1.0 0.5""#,
        r#"<Piece Extent="0 3 0 0 0 2">"#,
        &format!("NumberOfComponents=\"3\" format=\"ascii\">\n{rows}</DataArray>"),
    ] {
        assert!(xml.contains(part), "{part} is not in {xml}");
    }
    assert_eq!(text_of(&desk, "upper.VTI"), xml);
}

#[test]
fn a_name_that_tells_another_format_is_refused() {
    let desk = Desk::new(SCENARIO);
    for name in ["f.vtu", "f.CSV", "f.vtk.gz", "f.npy"] {
        desk.fail(&format!("{FIELD} --out {name}"), 2, &[name, ".vti or .vtk"]);
        assert!(!desk.path(name).exists());
    }
    // The name is refused before any work, and so before the lack of a [field] shows.
    desk.fail("field s.toml --out f.vtu", 2, &[".vti or .vtk"]);

    desk.succeed("run s.toml --out out");
    for (format, name) in
        [("csv", "a.xyz"), ("xyz", "a.clones"), ("clones", "a.csv"), ("csv", "a.xlsx")]
    {
        let export = format!("export out --format {format} --out {name}");
        desk.fail(&export, 2, &[name, &format!("end its name in .{format}")]);
        assert!(!desk.path(name).exists());
    }
    for (format, name) in [("csv", "b.txt"), ("xyz", "b.extxyz"), ("clones", "b"), ("csv", "b.CSV")]
    {
        desk.succeed(&format!("export out --format {format} --out {name}"));
    }
}

#[test]
fn the_library_follows_the_extension_too() {
    let desk = Desk::new("");
    let scenario = multiblob::Scenario::example("drag", &["field.points=[2,1,2]"]).unwrap();
    let field = multiblob::field(&scenario).unwrap();
    field.write_vtk(desk.path("f.vti")).unwrap();
    assert!(text_of(&desk, "f.vti").starts_with("<?xml"));
    assert!(field.write_vtk(desk.path("f.vtu")).unwrap_err().is_bad_input());
}
