//! The text of the workspace's source files and manifests.

use std::collections::BTreeMap;
use std::fs;

use proc_macro2::{TokenStream, TokenTree};

use crate::shell;

/// Files by their path from the workspace's root, with `/` between folders.
#[derive(Default)]
pub struct Tree(BTreeMap<String, String>);

impl Tree {
    /// Every Rust file and manifest of the workspace's packages.
    pub fn of_workspace() -> Self {
        let mut tree = Self::default();
        let mut paths = ["benches", "crates", "tests", "xtask"].map(String::from).to_vec();
        while let Some(path) = paths.pop() {
            let on_disk = shell::path(&path);
            if on_disk.is_dir() {
                for entry in on_disk.read_dir().unwrap() {
                    paths.push(format!("{path}/{}", entry.unwrap().file_name().display()));
                }
            } else if path.ends_with(".rs") || path.ends_with("/Cargo.toml") {
                tree.0.insert(path, fs::read_to_string(on_disk).unwrap());
            }
        }
        assert!(tree.get("crates/multiblob/src/lib.rs").is_some(), "the source was not found");
        tree
    }

    /// A tree of the given paths and texts, on which to try a rule.
    pub fn made_up(files: &[(&str, &str)]) -> Self {
        Self(files.iter().map(|&(path, text)| (path.to_owned(), text.to_owned())).collect())
    }

    pub fn get(&self, path: &str) -> Option<&str> {
        self.0.get(path).map(String::as_str)
    }

    /// The path and text of each file.
    pub fn files(&self) -> impl Iterator<Item = (&str, &str)> {
        self.0.iter().map(|(path, text)| (path.as_str(), text.as_str()))
    }

    /// The path and text of each Rust file whose path starts with `prefix`.
    pub fn rust_files(&self, prefix: &str) -> impl Iterator<Item = (&str, &str)> {
        self.files().filter(move |(path, _)| path.starts_with(prefix) && path.ends_with(".rs"))
    }
}

/// The tokens of a file. Plain comments are dropped, and a doc comment becomes `#[doc = "…"]`.
pub fn tokens(path: &str, text: &str) -> TokenStream {
    text.parse().unwrap_or_else(|error| panic!("{path}: {error}"))
}

/// The tokens at the top level, and then those within each pair of brackets, as one list for each.
pub fn token_lists(tokens: TokenStream) -> Vec<Vec<TokenTree>> {
    let top: Vec<TokenTree> = tokens.into_iter().collect();
    let mut lists = vec![top.clone()];
    for token in top {
        if let TokenTree::Group(group) = token {
            lists.extend(token_lists(group.stream()));
        }
    }
    lists
}

/// Whether `token` is the punctuation mark `mark`.
pub fn is_mark(token: &TokenTree, mark: char) -> bool {
    matches!(token, TokenTree::Punct(punctuation) if punctuation.as_char() == mark)
}

/// Fails with a list of all the offences against `rule`, if there are any.
#[track_caller]
pub fn assert_none(rule: &str, offences: &[String]) {
    assert!(offences.is_empty(), "{rule}. Offences: {}\n{}\n", offences.len(), offences.join("\n"));
}
