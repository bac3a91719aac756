//! The rules on the size of each crate, and on which other crates it may use.

use std::collections::BTreeMap;

use proc_macro2::TokenTree;
use toml::{Table, Value};

use super::tree::{Tree, assert_none, is_mark, token_lists, tokens};

/// The folders of `crates/`. A crate may depend only on earlier ones.
const ORDER: &[&str] = &[
    "lie",
    "watch",
    "simd",
    "dense",
    "fourier",
    "ranks",
    "krylov",
    "geometry",
    "mobility",
    "rpy",
    "split",
    "fcm",
    "lubrication",
    "rigid",
    "solver",
    "forces",
    "integrators",
    "mcmc",
    "input",
    "formats",
    "model",
    "analysis",
    "report",
    "postprocess",
    "multiblob",
    "python",
];

fn position(name: &str) -> Option<usize> {
    ORDER.iter().position(|&listed| listed == name)
}

/// The crate's name and the path within it, for a path of the form `crates/NAME/REST`.
fn split_crate(path: &str) -> Option<(&str, &str)> {
    path.strip_prefix("crates/")?.split_once('/')
}

/// The crates that hold over a fifth of the lines of `crates/*/src`.
fn oversized_crates(tree: &Tree) -> Vec<String> {
    let mut sizes: BTreeMap<&str, usize> = BTreeMap::new();
    for (path, text) in tree.rust_files("crates/") {
        if let Some((name, file)) = split_crate(path)
            && file.starts_with("src/")
        {
            *sizes.entry(name).or_default() += text.lines().count();
        }
    }
    let total: usize = sizes.values().sum();
    let oversized = sizes.into_iter().filter(|(_, lines)| 5 * lines > total);
    oversized.map(|(name, lines)| format!("crates/{name}/src: {lines} of {total} lines")).collect()
}

/// The folder's name of each crate of ours that a manifest depends on, also for tests, builds or one platform.
fn our_dependencies(manifest: &Table) -> Vec<&str> {
    let platforms =
        manifest.get("target").and_then(Value::as_table).into_iter().flat_map(Table::values);
    let mut names = Vec::new();
    for section in platforms.filter_map(Value::as_table).chain([manifest]) {
        for kind in ["dependencies", "dev-dependencies", "build-dependencies"] {
            for (key, entry) in section.get(kind).and_then(Value::as_table).into_iter().flatten() {
                let package = entry.get("package").and_then(Value::as_str).unwrap_or(key);
                if package.starts_with("multiblob") {
                    names.push(package.strip_prefix("multiblob-").unwrap_or(package));
                }
            }
        }
    }
    names
}

fn forbidden_dependencies(tree: &Tree) -> Vec<String> {
    let mut offences = Vec::new();
    for (path, text) in tree.files() {
        let Some((name, "Cargo.toml")) = split_crate(path) else { continue };
        let Some(own_position) = position(name) else {
            offences.push(format!("{path}: give {name} a place in ORDER, in {}", file!()));
            continue;
        };
        let manifest: Table = text.parse().unwrap_or_else(|error| panic!("{path}: {error}"));
        for dependency in our_dependencies(&manifest) {
            if position(dependency).is_none_or(|position| position >= own_position) {
                offences.push(format!("{path}: {dependency} does not come before {name}"));
            } else if ["input", "formats"].contains(&name)
                && !["lie", "input"].contains(&dependency)
            {
                offences.push(format!(
                    "{path}: {name} may use only lie and input, and not {dependency}"
                ));
            }
        }
    }
    offences
}

/// Whether `tokens` start with a path into `multiblob_formats::scenario`, or with a glob or a renaming that
/// would hide one.
fn starts_with_scenario_path(tokens: &[TokenTree]) -> bool {
    let is_scenario = |token: &TokenTree| is_word(token, "scenario") || is_mark(token, '*');
    let [first, second, rest @ ..] = tokens else { return false };
    if !is_word(first, "multiblob_formats") {
        return false;
    }
    match rest {
        [_, TokenTree::Group(braces), ..] if is_mark(second, ':') => {
            braces.stream().into_iter().any(|token| is_scenario(&token))
        }
        [_, segment, ..] if is_mark(second, ':') => is_scenario(segment),
        _ => is_word(second, "as"),
    }
}

fn is_word(token: &TokenTree, word: &str) -> bool {
    matches!(token, TokenTree::Ident(name) if name == word)
}

/// The places where a crate after `model` reads the keys of a scenario.
fn late_readers_of_scenarios(tree: &Tree) -> Vec<String> {
    let mut offences = Vec::new();
    for name in ORDER.iter().skip_while(|&&name| name != "model").skip(1) {
        for (path, text) in tree.rust_files(&format!("crates/{name}/")) {
            for list in token_lists(tokens(path, text)) {
                for start in
                    (0..list.len()).filter(|&start| starts_with_scenario_path(&list[start..]))
                {
                    offences.push(format!("{path}:{}", list[start].span().start().line));
                }
            }
        }
    }
    offences
}

#[test]
fn no_crate_holds_over_a_fifth_of_the_source() {
    let rule = "No crate may hold over a fifth of the source";
    assert_none(rule, &oversized_crates(&Tree::of_workspace()));
}

#[test]
fn crates_depend_only_on_earlier_ones() {
    let rule = "A crate may depend only on earlier crates";
    assert_none(rule, &forbidden_dependencies(&Tree::of_workspace()));
}

#[test]
fn no_crate_after_model_reads_scenario_keys() {
    let rule = "No crate after model may name multiblob_formats::scenario";
    assert_none(rule, &late_readers_of_scenarios(&Tree::of_workspace()));
}

#[test]
fn a_fifth_is_allowed_and_more_is_rejected() {
    let mut files = vec![
        ("crates/a/src/lib.rs", "\n\n"),
        ("crates/b/src/lib.rs", "\n\n"),
        ("crates/c/src/lib.rs", "\n\n"),
        ("crates/d/src/lib.rs", "\n\n"),
        ("crates/e/src/lib.rs", "\n\n"),
        ("crates/e/tests/long.rs", "\n\n\n\n"),
    ];
    assert_none("Five equal crates", &oversized_crates(&Tree::made_up(&files)));
    files.push(("crates/a/src/bin/a/main.rs", "\n"));
    assert_eq!(oversized_crates(&Tree::made_up(&files)), ["crates/a/src: 3 of 11 lines"]);
}

#[test]
fn dependencies_out_of_order_are_rejected() {
    let tree = Tree::made_up(&[
        ("crates/fcm/Cargo.toml", "[dependencies]\nmultiblob-rpy = '1'\nmultiblob-rigid = '1'"),
        ("crates/formats/Cargo.toml", "[dependencies]\nmultiblob-lie = '1'\nmultiblob-rpy = '1'"),
        ("crates/lie/Cargo.toml", "[target.'cfg(unix)'.dev-dependencies]\nx.package = 'multiblob'"),
        ("crates/new/Cargo.toml", ""),
    ]);
    let offences = forbidden_dependencies(&tree);
    assert_eq!(
        offences[..3],
        [
            "crates/fcm/Cargo.toml: rigid does not come before fcm",
            "crates/formats/Cargo.toml: formats may use only lie and input, and not rpy",
            "crates/lie/Cargo.toml: multiblob does not come before lie",
        ]
    );
    assert!(offences.len() == 4 && offences[3].contains("give new a place"));
}

#[test]
fn scenario_keys_are_rejected_only_after_model() {
    let count = |path, text| late_readers_of_scenarios(&Tree::made_up(&[(path, text)])).len();
    for text in [
        "use multiblob_formats::scenario::Run;",
        "use multiblob_formats::{Frame, scenario::{self, Run}};",
        "use multiblob_formats::*;",
        "use multiblob_formats as formats;",
        "fn f() { let _: Option<multiblob_formats::scenario::Run> = None; }",
    ] {
        assert_eq!(count("crates/postprocess/src/a.rs", text), 1, "{text}");
        assert_eq!(count("crates/model/src/a.rs", text), 0, "{text}");
    }
    let harmless =
        "use multiblob_formats::Frame; use crate::scenario; // multiblob_formats::scenario";
    assert_eq!(count("crates/multiblob/src/a.rs", harmless), 0);
}
