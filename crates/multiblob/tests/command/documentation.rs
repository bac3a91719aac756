//! The docs' scenarios and commands, run as they are written.

use crate::Desk;

/// Follows a page of the docs. It saves each code block that starts with a comment `# FILE` under that name, and runs
/// each `multiblob` line of the shell blocks. Returns the number of commands.
fn follow(page: &str) -> usize {
    let text = std::fs::read_to_string(format!("{}/../../docs/{page}", env!("CARGO_MANIFEST_DIR")))
        .unwrap();
    let desk = Desk::new("");
    let mut commands = 0;
    for block in text.split("```").skip(1).step_by(2) {
        let (language, body) = block.split_once('\n').unwrap();
        if language == "sh" {
            for line in body.lines().filter_map(|line| line.strip_prefix("multiblob ")) {
                let (arguments, target) = line
                    .split_once(" > ")
                    .map_or((line, None), |(arguments, file)| (arguments, Some(file)));
                let printed = desk.succeed(arguments).stdout;
                if let Some(name) = target {
                    desk.write(name, printed);
                }
                commands += 1;
            }
        } else if let Some(name) = body.lines().next().and_then(|line| line.strip_prefix("# ")) {
            desk.write(name, body);
        }
    }
    commands
}

#[test]
fn the_tutorial_works() {
    assert!(follow("tutorial.md") >= 6);
}

#[test]
fn every_command_in_the_reference_runs() {
    let page =
        std::fs::read_to_string(concat!(env!("CARGO_MANIFEST_DIR"), "/../../docs/commands.md"))
            .unwrap();
    let desk = Desk::new("");
    let tables = "\n[sample]\nsweeps = 4\n[[forces]]\nkind = 'gravity'\nper_blob = [0, 0, -1]";
    desk.write(
        "SCENARIO",
        desk.succeed("example drag").stdout.replace("kT = 0.0", "kT = 1") + tables,
    );
    desk.write(
        "INPUTFILE",
        "eta 2\nblob_radius 0.5\nkT 1\ndt 0.1\nn_steps 2\nstructure one.vertex one.clones",
    );
    desk.write("one.vertex", "1\n0 0 0");
    desk.write("one.clones", "1\n0 0 3 1 0 0 0");
    let lines: Vec<_> =
        page.split('`').filter_map(|code| code.strip_prefix("multiblob ")).collect();
    for line in &lines {
        desk.succeed(
            &line
                .replace("[NAME]", "drag")
                .replace("SHELL", "zsh")
                .replace("--out DIR", "--out DIR --overwrite"),
        );
    }
    assert!(lines.len() >= 13);
}

#[test]
fn the_other_pages_work() {
    for (page, commands) in [
        ("scenario.md", 2),
        ("analysis.md", 3),
        ("long-runs.md", 4),
        ("files.md", 4),
        ("import.md", 2),
    ] {
        assert!(follow(page) >= commands, "{page}");
    }
}
