//! Tables with the headers, titles and labels that programs and people give them.
#![allow(clippy::unwrap_used, reason = "a failure here is a failed test")]

use multiblob_formats::Place;
use multiblob_formats::scenario::{Placement, Scenario, ShapeSource};

const SCENARIO: &str = "[fluid]\nviscosity = 2.3\nkT = 0.7\nblob_radius = 0.37\n[domain]\nkind = 'wall'\n\
    [[bodies]]\nshape = 'rod'\nposes = [[0, 0, 2, 1, 0, 0, 0]]\n";

/// Three blobs, with no two columns alike, as text and as numbers.
const BLOB_ROWS: &str = "0.5 0 -2\n1.5 3 0\n4 -1 2.5\n";
const BLOBS: [f64; 9] = [0.5, 0.0, -2.0, 1.5, 3.0, 0.0, 4.0, -1.0, 2.5];
/// A pose, with no two numbers alike.
const POSE: [f64; 7] = [1.5, 2.0, 3.0, 0.8, 0.1, 0.2, 0.4];

/// All numbers that the file `name` gives to `key`, or the error.
fn read(key: &str, name: &str, content: impl AsRef<[u8]>) -> Result<Vec<f64>, String> {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join(name), content).unwrap();
    let table = if key == "velocities" { "resistance" } else { "bodies.0" };
    let assignment = format!("{table}.{key}={name}");
    let scenario = Scenario::parse(SCENARIO, &Place::new("s.toml"), folder.path(), &[&assignment])
        .map_err(|error| error.to_string())?;
    let group = &scenario.bodies[0];
    Ok(match (key, &group.shape.value, &group.placement.value) {
        ("shape", ShapeSource::Blobs(rows), _) => rows.iter().flat_map(|row| row.value).collect(),
        ("poses", _, Placement::Given { poses }) => {
            poses.iter().flat_map(|row| row.value).collect()
        }
        ("slip", ..) => group.slip.as_ref().unwrap().value.concat(),
        _ => {
            scenario.resistance.unwrap().velocities.value.iter().flat_map(|row| row.value).collect()
        }
    })
}

/// The three blobs, each written by `pattern`. In it, X, Y and Z are the coordinates, and N is the
/// row's number from 1.
fn blob_rows(pattern: &str) -> String {
    let row = |(blob, number): (&[f64], usize)| {
        let numbers = blob.iter().map(f64::to_string).chain([number.to_string()]);
        let marks = ["X", "Y", "Z", "N"].into_iter().zip(numbers);
        marks.fold(pattern.to_owned(), |row, (mark, number)| row.replace(mark, &number)) + "\n"
    };
    BLOBS.chunks(3).zip(1..).map(row).collect()
}

/// Asserts that each file gives `expected`, and reports all that do not.
fn assert_read(key: &str, name: &str, files: impl IntoIterator<Item = String>, expected: &[f64]) {
    let fault = |file: String| match read(key, name, &file) {
        Ok(found) if found == expected => None,
        outcome => Some(format!("{file}gave {outcome:?}\n")),
    };
    let faults: Vec<_> = files.into_iter().filter_map(fault).collect();
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

/// Asserts that each file is refused with its name and with the phrase beside it.
fn assert_refused(key: &str, name: &str, files: &[(&str, &str)]) {
    let fault = |&(file, phrase): &(&str, &str)| match read(key, name, file) {
        Err(error) if error.contains(name) && error.contains(phrase) => None,
        outcome => Some(format!("{file}\nshould say {phrase:?}, but gave {outcome:?}\n")),
    };
    let faults: Vec<_> = files.iter().filter_map(fault).collect();
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn a_shape_is_read_by_the_names_of_its_columns() {
    #[rustfmt::skip]
    let forms = [
        // NumPy, gnuplot and MATLAB.
        ("# z y x", "Z Y X"), ("# z y x", "Z,Y,X"), ("# z, y, x", "Z Y X"), ("#\tz\ty\tx", "Z\tY\tX"),
        ("# columns: z (µm), y (µm), x (µm)", "Z Y X"), ("# Each row is id z y x", "N Z Y X"),
        ("# z y x of each blob", "Z Y X"), ("# (z, y, x)", "Z Y X"), ("# 1:z 2:y 3:x", "Z Y X"),
        ("% z y x", "Z Y X"), ("z / nm  y / nm  x / nm", "Z Y X"), ("# z y x", "Z Y X 0.37"),
        ("# blob x y z", "X Y Z 0.37"), ("# blob x y z", "N X Y Z"), ("# Trimer x y z", "X Y Z 0.37"),
        ("# z y x\nx y z", "X Y Z"), ("z y x\n# x y z are in microns", "Z Y X"),
        // pandas.
        (",z,y,x", "N,Z,Y,X"), ("\tz\ty\tx", "N0\tZ\tY\tX"), (",0,1,2", "N,X,Y,Z"),
        (",Unnamed: 0,x,y,z", "N,N,X,Y,Z"), ("     x    y    z", "N  X  Y  Z"),
        // R.
        (r#""","V1","V2","V3""#, r#""N",X,Y,Z"#), (r#""z" "y" "x""#, r#""N0" Z Y X"#),
        (r#""X","x","y","z""#, "N,X,Y,Z"), ("...1,x,y,z", "N,X,Y,Z"), ("X1,X2,X3", "X,Y,Z"),
        // OVITO and ParaView.
        (r#"# "Particle Identifier" "Position.Z" "Position.Y" "Position.X" Radius"#, "N Z Y X 0.37"),
        ("Particle Identifier Particle Type Position.X Position.Y Position.Z", "N 1 X Y Z"),
        (r#""Points:0","Points:1","Points:2","Point ID""#, "X,Y,Z,N"),
        // Spreadsheets.
        ("#,x,y,z", "N,X,Y,Z"), ("blob #;x;y;z", "N;X;Y;Z"), (",x,y,z,,", ",X,Y,Z,,"),
        ("Z coordinate [µm],Y coordinate [µm],X coordinate [µm]", "Z,Y,X"),
        ("z,y,x\nµm,µm,µm", "Z,Y,X"), ("\"z\n(µm)\",\"y\n(µm)\",\"x\n(µm)\"", "Z,Y,X"),
        ("sep=;\nRun;3;2024\n2024-01-15\n\nz;y;x", "Z;Y;X"), ("\"z y x\"", "\"Z Y X\""),
        ("| z | y | x |\n|---|---|---|", "| Z | Y | X |"),
        // Labels.
        ("name,x,y,z", "\"a; N, \"\"tip\"\"\",X,Y,Z"), ("name,x,y,z", "blob #N,X,Y,Z"),
        ("name,x,y,z", "#N,X,Y,Z"), ("name,x,y,z", "a; b; c,X,Y,Z # one, two"),
        ("name\tx\ty\tz", "arm N\tX\tY\tZ"), ("id\tname\tx\ty\tz", "N\t\tX\tY\tZ"),
        ("name x y z", "\"arm N\" X Y Z"), ("name,x,y,z", "5\" arm,X,Y,Z"), ("x y z", "C X Y Z"),
        ("name,type,group,x,y,z,notes,colour", "a,b,c,X,Y,Z,d,e"), ("x y z notes", "X Y Z the Nth arm"),
        ("x,y,z,notes", "X,Y,Z,\"was\n1,2,3,before\""), ("x,y,z,notes", "X,Y,Z,\""),
        ("x,y,z,notes", "X,Y,Z"), ("x,y,z,diameter", "X,Y,Z,0.74"), ("diameter,z,y,x", "0.74,Z,Y,X"),
    ];
    let files = forms.map(|(header, row)| format!("{header}\n{}", blob_rows(row)));
    assert_read("shape", "a.txt", files, &BLOBS);
}

#[test]
fn one_odd_row_is_read_like_the_others() {
    let files = [
        "name,x,y,z\n\"a; tip\",0.5,0,-2\nb,1.5,3,0\nc,4,-1,2.5",
        "color,x,y,z\n#ff0000,0.5,0,-2\nblue,1.5,3,0\nred,4,-1,2.5",
        "name,x,y,z\nblob #1,0.5,0,-2\nb,1.5,3,0\nc,4,-1,2.5",
        "name,x,y,z\n#1,0.5,0,-2\nb,1.5,3,0\n#old,9,9,9\nc,4,-1,2.5",
        "id,x,y,z\n#1,9,9,9\n2,0.5,0,-2\n3,1.5,3,0\n4,4,-1,2.5",
        "x,y,z,notes\n0.5,0,-2,corner\n1.5,3,0,\n4,-1,2.5,total length is 3",
        "0.5\t\t0\t\t-2\n1.5 3\t0\n4, -1, 2.5;",
        "0.5 0 –2 0.37\n1.5 3 0\n4 −1 2.5 0.37",
    ];
    assert_read("shape", "a.csv", files.map(str::to_owned), &BLOBS);
}

#[test]
fn titles_and_comments_stay_prose() {
    #[rustfmt::skip]
    let titles = [
        "My little dumbbell", "Boomerang, fine, final", "3 blobs in a triangle", "the x axis", "x y plane",
        "Blob radius a", "radius = 0.37", "x along the arm, y across, z up", "Shell of radius 2",
        "positions x y z in microns", "x, y, z of each blob", "blob centres x, y, z, and the radius",
        "Triangle with the sides 3 4 5", "Made on 12 03 2024 by Ann and Bob", "2024-01-15 12:30",
        "Author: A B C", "Format: plain ASCII text", "z is up", "x y z coordinates", "N = 3", "--- 1 ---",
        "vector_location_blob_0", "3 blobs, 2 arms", "Ann's \"best\" shape", "x y z radius",
        "z up model", "Y up, Z forward", "x y & z", "N x 3", "um um um", "opening angle theta",
    ];
    let mut files = Vec::new();
    for row in ["X Y Z", "X,Y,Z", "X\tY\tZ", "X Y Z 0.37", "X;Y;Z;0.37"] {
        for mark in ["", "# "] {
            files.extend(titles.map(|title| format!("{mark}{title}\n{}", blob_rows(row))));
        }
    }
    assert_read("shape", "a.txt", files, &BLOBS);
    let xyz = titles.map(|title| format!("3\n{title}\n{}", blob_rows("C X Y Z")));
    assert_read("shape", "a.xyz", xyz, &BLOBS);
}

#[test]
fn a_header_that_is_half_understood_is_refused() {
    let known = "The names that we know are x, y, z, radius or diameter, and labels";
    #[rustfmt::skip]
    assert_refused("shape", "a.csv", &[
        ("r,theta,phi\n2,0,0\n2,1.57,0", "line 1: the meaning of `theta`, `phi` is unclear"),
        ("# r theta phi\n2 0 0", "Cartesian"),
        ("# spherical coordinates r theta phi of the blobs\n2 0 0", "Cartesian"),
        ("rho phi z\n2 0 0", known),
        ("radius azimuth zenith\n2 0 0", "Cartesian"),
        ("lat lon alt\n2 0 0", known),
        ("# r theta phi\n# 2 0 0\n2 1 0", "Cartesian"),
        ("1 0 0 # z y x\n2 0 0", "line 1: this header gives other columns"),
        ("id,x,y\n1,0,0\n2,2.5,0", "has no column z"),
        ("# id x y\n1 0 0\n2 2.5 0", "has no column z"),
        ("x,y,radius\n1,0,0.37", "has no column z"),
        ("x,y,z,mass\n1,0,0,0.37", "`mass`"),
        ("x y angle\n1 0 0", "`angle`"),
        ("x,y,z", "no rows of numbers"),
        ("x y zed\n1 0 0", "`zed`"),
        ("Länge;Breite;Höhe\n1;0;0", "`Länge`, `Breite`, `Höhe`"),
        ("# foo,bar,baz\n1,0,0", known),
        ("u v w\n1 0 0", known),
        ("x,y,y\n1,0,0", "name the same column"),
        ("id,x,y,z\n1,0,0", "names 4 columns, but the rows have 3"),
        ("x (nm),y (nm),z (µm)\n1,0,0", "in nm and in um"),
        ("x,y,z\nnm,nm,mm\n1,0,0", "line 2: the columns are in nm and in mm"),
        ("# rotated about z y x\n1 0 0", "may give the order"),
        ("# x y z\n1 0 0\n# z y x\n1 0 0", "line 3: this header gives other columns"),
        ("0,1,2\n0.5,0.0,1.0", "pandas"),
        ("My shape\n0,1,2\n0.5,0.0,1.0", "pandas"),
        ("x,y,z,diameter\n0,0,0,1", "this blob's radius is 0.5"),
    ]);
}

#[test]
fn a_comment_may_name_numbers_that_are_no_row() {
    assert_read(
        "shape",
        "a.txt",
        [format!("# Lx Ly Lz\n# 10 10 10\n{}", blob_rows("X Y Z"))],
        &BLOBS,
    );
    assert_read(
        "shape",
        "a.vertex",
        [format!("# N Rg Rh\n3 1.0 1.2\n{}", blob_rows("X Y Z"))],
        &BLOBS,
    );
}

#[test]
fn a_legend_of_several_lines_must_not_contradict_our_order() {
    let agreeing = ["# column 1: x\n# column 2: y\n# column 3: z", "# 0 x\n# 1 y (nm)\n# 2 z (nm)"];
    let files = agreeing.map(|legend| format!("{legend}\n{}", blob_rows("X Y Z")));
    assert_read("shape", "a.txt", files, &BLOBS);
    #[rustfmt::skip]
    assert_refused("shape", "a.txt", &[
        ("# column 1: z\n# column 2: y\n# column 3: x\n1 0 0", "line 2: this line suggests"),
        ("# Column 1: r\n# Column 2: theta\n# Column 3: phi\n1 0 0", "not in our order"),
        ("# 1. x\n# 2. y\n# 3. z\n# 4. diameter\n1 0 0 0.37", "line 4: this line suggests"),
    ]);
}

#[test]
fn no_row_is_dropped_and_none_is_made_up() {
    #[rustfmt::skip]
    assert_refused("shape", "a.csv", &[
        ("O O 2.5\n1 0 0", "line 1: `O` is not a number"),
        ("0 0 0 the tip of the arm\n1 0 0", "line 1: `the` is not a number"),
        ("01.05.2024;02.05.2024;0\n1;0;0", "line 1"),
        ("#BEZUG!;0;0\n1;0;0", "line 1"),
        ("name,x,y,z\nthe tip,zero,zero,2.5\nb,1,0,0", "line 2: `zero` is not a number"),
        ("1,0,0\nx,y,z\n2,0,0", "line 2"),
        ("name x y z\narm 1 0 0 0\narm 2 1 0 0", "put a label in quotes"),
        ("x y z id\n1 0 0 1\n2 0 2", "line 3: this row has 3 cells"),
        ("x,y,z,notes\n1,0,0,a\n2,5,0,0,b", "line 3: this row has 5 cells"),
        ("x\ty\tz\tr\n1\t\t0\t0.37", "line 2"),
        ("1 0 0 0.37\n2 0 0.37", "line 2: this row ends in the radius"),
        ("\tx\ty\tz\n0\t1\t0\t0\n1\t2\t\t0", "line 3: this row has an empty cell"),
        ("name,x,y,z\na,0,0,0\nb,2.5,0,0\nc,0,2.5,0\nTotal,2.5,2.5,0", "line 5: `Total` seems to sum up"),
        ("id,x,y,z\n1,1,0,0\n2,0,3,0\n,1,3,0", "line 4: the last row seems to sum up"),
        ("id,x,y,z\n1,1,0,0\n2,0,3,0\nKeskiarvo,0.5,1.5,0", "line 4: the last row seems to sum up"),
        ("step,x,y,z\n0,1,0,0\n10,1,0,1", "line 3: this row is from another frame"),
    ]);
    // The last corner of a square is the sum of the others.
    let square = "name,x,y,z\na,0,0,0\nb,1,0,0\nc,0,1,0\nd,1,1,0";
    assert_eq!(read("shape", "a.csv", square).unwrap().len(), 12);
}

#[test]
fn a_quaternion_is_read_with_its_scalar_part_where_the_header_has_it() {
    #[rustfmt::skip]
    let scalar_last = [
        "# px py pz qx qy qz qw", "# columns: x y z qx qy qz qw", "x,y,z,rx,ry,rz,rw", "x y z x y z w",
        "x,y,z,x.1,y.1,z.1,w", "# tx ty tz qx qy qz qw (from SciPy)", "# we store x y z qx qy qz qw here",
        "# x, y, z, then qx, qy, qz and qw", "pos_0 pos_1 pos_2 quat_x quat_y quat_z quat_w",
        "Position.X Position.Y Position.Z Orientation.X Orientation.Y Orientation.Z Orientation.W",
        "position,,,rotation,,,\nx,y,z,x,y,z,w", "x y z q1 q2 q3 q0",
    ];
    let files = scalar_last.map(|header| format!("{header}\n1.5,2,3,0.1,0.2,0.4,0.8\n"));
    assert_read("poses", "a.csv", files, &POSE);
    let counted = scalar_last.map(|header| format!("1\n{header}\n1.5 2 3 0.1 0.2 0.4 0.8\n"));
    assert_read("poses", "a.clones", counted, &POSE);

    #[rustfmt::skip]
    let scalar_first = [
        "x y z q0 q1 q2 q3", "xu yu zu quatw quati quatj quatk", "rx ry rz q[0] q[1] q[2] q[3]", "x y z w i j k",
        "V1 V2 V3 V4 V5 V6 V7", "x1 x2 x3 e0 e1 e2 e3", "# x y z quaternion", "# position (x, y, z) and quaternion",
        "x y z s px py pz", "# x y z w x y z", "# qz is small, and qw near 1",
        "# converted from SciPy's scalar-last order", "# vector_location_body_0  quaternion_body_0",
    ];
    let files = scalar_first.map(|header| format!("{header}\n1.5 2 3 0.8 0.1 0.2 0.4\n"));
    assert_read("poses", "a.txt", files, &POSE);
    let exported = "step,time,body,group,x,y,z,q0,q1,q2,q3\n5,0.5,0,rod,1.5,2,3,0.8,0.1,0.2,0.4\n";
    assert_read("poses", "a.csv", [exported.to_owned()], &POSE);

    #[rustfmt::skip]
    assert_refused("poses", "a.txt", &[
        ("x y z q1 q2 q3 q4\n0 0 3 0 0 0 1", "call it qw"),
        ("x y z c_q[1] c_q[2] c_q[3] c_q[4]\n0 0 3 0 0 0 1", "call it qw"),
        ("# x y z a b c d\n0 0 3 0 0 0 1", "q0 or qw"),
        ("x,y,z,roll,pitch,yaw\n0,0,3,0,0,1", "convert them to a quaternion"),
        ("# qx qy qz qw\n0 0 3 0 0 0 1", "line 1"),
        ("# quaternions are scalar-last\n0 0 3 0 0 0 1", "comes last"),
        ("# position (x, y, z), rotation (x, y, z, w)\n0 0 3 0 0 0 1", "comes last"),
        ("0,1,2,3,4,5,6\n0,0,3,1,0,0,0", "pandas"),
    ]);
}

#[test]
fn slips_and_motions_have_names_of_their_own() {
    let slips = [
        "uz uy ux",
        "# Velocity.Z Velocity.Y Velocity.X",
        "slip_z (µm/s),slip_y (µm/s),slip_x (µm/s)",
    ];
    assert_read(
        "slip",
        "a.txt",
        slips.map(|names| format!("{names}\n{}", blob_rows("Z Y X"))),
        &BLOBS,
    );
    assert_read("slip", "a.txt", [format!("u v w\n{BLOB_ROWS}")], &BLOBS);
    assert_refused("slip", "a.txt", &[("# u_r u_theta u_phi\n0 1 0", "ux, uy, uz")]);

    let motions =
        ["# omegax omegay omegaz vx vy vz", "w1,w2,w3,v1,v2,v3", "ω_x ω_y ω_z u_x u_y u_z"];
    let files = motions.map(|names| format!("{names}\n4 5 6 1 2 3\n"));
    assert_read("velocities", "a.txt", files, &[1.0, 2.0, 3.0, 4.0, 5.0, 6.0]);
    #[rustfmt::skip]
    assert_refused("velocities", "a.txt", &[
        ("# fx fy fz tx ty tz\n1 2 3 4 5 6", "vx, vy, vz, wx, wy, wz"),
        ("vx,vy,vz,wx (deg/s),wy (deg/s),wz (deg/s)\n1,2,3,4,5,6", "radians"),
    ]);
}

#[test]
fn a_dump_of_lammps_is_read_in_the_order_of_its_ids() {
    let start =
        "ITEM: TIMESTEP\n100\nITEM: NUMBER OF ATOMS\n3\nITEM: BOX BOUNDS pp pp pp\n0 9\n0 9\n0 9\n";
    let atoms = "ITEM: ATOMS id type diameter xu yu zu\n10 1 0.74 4 -1 2.5\n1 2 0.74 0.5 0 -2\n2 1 0.74 1.5 3 0\n";
    let dump = format!("{start}{atoms}");
    assert_read("shape", "a.dump", [dump.clone(), atoms.to_owned()], &BLOBS);
    let pose = "ITEM: ATOMS id quati quatj quatk quatw x y z\n1 0.1 0.2 0.4 0.8 1.5 2 3\n";
    assert_read("poses", "a.dump", [pose.to_owned()], &POSE);
    #[rustfmt::skip]
    assert_refused("shape", "a.dump", &[
        (&dump.repeat(2), "line 13: another frame"),
        (&dump.replace("xu yu zu", "xs ys zs"), "dump xu yu zu"),
        (&dump.replace("ATOMS\n3", "ATOMS\n4"), "the count is 4, but 3 rows follow"),
    ]);
}

#[test]
fn the_comment_of_an_xyz_file_may_name_its_columns() {
    #[rustfmt::skip]
    let forms = [
        ("z y x", "C Z Y X"), ("z y x", "6 Z Y X"), ("z y x", "Z Y X"), ("x y z", "6 X Y Z"),
        ("element z y x diameter", "C Z Y X 0.74"), ("x y z radius", "X Y Z 0.37"), ("", "C X Y Z 0.37"),
        ("Properties=id:I:1:diameter:R:1:pos:R:3:force:R:3", "N 0.74 X Y Z 7 8 9"),
    ];
    let files = forms.map(|(comment, row)| format!("3\n{comment}\n{}", blob_rows(row)));
    assert_read("shape", "a.xyz", files, &BLOBS);
    #[rustfmt::skip]
    assert_refused("shape", "a.xyz", &[
        ("1\nr theta phi\nC 1 0 0", "line 2: the meaning of `theta`"),
        ("2\n\n6 1 0 0\n6 2 0", "line 4: this row has 2 numbers"),
        ("1\nProperties=species:S:1:pos:R:3:diameter:R:1\nC 0 0 0 0.37", "radius is 0.185"),
    ]);
}

#[test]
fn a_mesh_or_a_molecule_is_named_whatever_its_extension() {
    let ply = "ply\nformat ascii 1.0\nelement vertex 3\nproperty float x\nproperty float y\nproperty float z\n";
    let faces = "element face 1\nproperty list uchar int vertex_indices\n";
    let atom = "ATOM      1  CA  ALA A   1      11.104   6.134  -6.504  1.00  0.00           C\n";
    #[rustfmt::skip]
    assert_refused("shape", "a.txt", &[
        ("solid a\n facet normal 0 0 1\n  outer loop\n   vertex 0 0 0\n", "a mesh (STL)"),
        ("# Blender\no a\nv 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n", "a mesh (OBJ)"),
        (&format!("{ply}{faces}end_header\n{BLOB_ROWS}3 0 1 2\n"), "a mesh (PLY)"),
        (&format!("OFF\n3 1 0\n{BLOB_ROWS}3 0 1 2\n"), "a mesh (OFF)"),
        (&format!("# vtk DataFile Version 3.0\na\nASCII\nDATASET POLYDATA\nPOINTS 3 float\n{BLOB_ROWS}"), "a mesh (VTK)"),
        (&format!("HEADER    A PROTEIN\n{atom}END\n"), "a PDB file"),
        ("A run\n\n3 atoms\n1 atom types\n", "a LAMMPS data file"),
    ]);
    let binary_stl = [&b"solid"[..], &[b' '; 75], &1_u32.to_le_bytes(), &[0; 50]].concat();
    assert!(read("shape", "a.dat", binary_stl).unwrap_err().contains("a mesh (binary STL)"));
    assert!(read("shape", "a.xlsx", b"PK\x03\x04\0\0\0\0").unwrap_err().contains("save it as CSV"));

    // A list of points is a table, whatever its name.
    assert_read(
        "shape",
        "a.ply",
        [format!("{ply}end_header\n{BLOB_ROWS}"), BLOB_ROWS.to_owned()],
        &BLOBS,
    );
}
