//! The rule that no files of a crate import each other, directly or round a longer cycle.
//!
//! A file imports another if its code or its `use` lines name an item that the other defines. Re-exports are
//! followed to that definition. Doc links, `mod` lines, the `pub use` lines of a `lib.rs` or `mod.rs`, and
//! code for tests import nothing. Nor does the call of a method, since finding it would need the types.

use std::collections::{BTreeMap, BTreeSet};

use super::modules::{Module, ModuleId, ROOT, modules_of_crate};
use super::tree::{Tree, assert_none};

/// What a path within the crate leads to.
#[derive(Clone, Copy)]
enum Target {
    Module(ModuleId),
    /// A type, function, constant or macro that this module defines.
    ItemOf(ModuleId),
}

/// The kind of name to look for first, since a module and a function may share a name.
#[derive(Clone, Copy, PartialEq)]
enum Prefer {
    Module,
    Item,
}

/// A search for the definition behind a path.
struct Resolver<'a> {
    modules: &'a [Module],
    /// The names that are being looked up, so that globs which include each other end the search.
    pending: Vec<(ModuleId, &'a str, Prefer)>,
}

impl<'a> Resolver<'a> {
    /// The target of `path` as written in the module `from`, or `None` if it lies outside the crate.
    fn resolve(&mut self, from: ModuleId, path: &'a [String], prefer: Prefer) -> Option<Target> {
        let mut module = from;
        for (index, segment) in path.iter().enumerate() {
            let prefer = if index + 1 < path.len() { Prefer::Module } else { prefer };
            module = match segment.as_str() {
                "crate" => ROOT,
                "self" => module,
                "super" => self.modules[module].parent?,
                name => match self.look_up(module, name, prefer)? {
                    Target::Module(inner) => inner,
                    // The remaining segments name a variant or a method of this item.
                    item @ Target::ItemOf(_) => return Some(item),
                },
            };
        }
        Some(Target::Module(module))
    }

    /// The meaning of one `name` within the module `id`.
    fn look_up(&mut self, id: ModuleId, name: &'a str, prefer: Prefer) -> Option<Target> {
        let module = &self.modules[id];
        let child = module.children.get(name).copied().map(Target::Module);
        if prefer == Prefer::Module && child.is_some() {
            return child;
        }
        if module.definitions.contains(name) && prefer == Prefer::Item {
            return Some(Target::ItemOf(id));
        }
        if self.pending.contains(&(id, name, prefer)) {
            return None;
        }
        self.pending.push((id, name, prefer));
        let mut imports = module.imports.iter().filter(|(imported, _)| imported == name).peekable();
        let target = if imports.peek().is_some() {
            imports.find_map(|(_, path)| self.resolve(id, path, prefer))
        } else if module.definitions.contains(name) {
            Some(Target::ItemOf(id))
        } else {
            child.or_else(|| self.look_up_in_globs(id, name, prefer))
        };
        self.pending.pop();
        target.or(child)
    }

    fn look_up_in_globs(&mut self, id: ModuleId, name: &'a str, prefer: Prefer) -> Option<Target> {
        self.modules[id].globs.iter().find_map(|glob| {
            match self.resolve(id, glob, Prefer::Module)? {
                Target::Module(source) => self.look_up(source, name, prefer),
                Target::ItemOf(_) => None,
            }
        })
    }
}

/// For each file, the files that it imports, each with one path that shows it.
type Imports<'a> = BTreeMap<&'a str, BTreeMap<&'a str, String>>;

fn imports_among_files(modules: &[Module]) -> Imports<'_> {
    let mut resolver = Resolver { modules, pending: Vec::new() };
    let mut imports = Imports::new();
    for (id, module) in modules.iter().enumerate() {
        // A glob such as `use crate::Kind::*` imports the enum before it.
        for path in module.uses.iter().chain(&module.globs) {
            let is_variable = path.len() == 1 && module.variables.contains(&path[0]);
            if !is_variable
                && let Some(Target::ItemOf(owner)) = resolver.resolve(id, path, Prefer::Item)
                && modules[owner].file != module.file
            {
                let imported = imports.entry(&module.file).or_default();
                imported.entry(&modules[owner].file).or_insert_with(|| path.join("::"));
            }
        }
    }
    imports
}

/// The files that `start` imports, directly or through others. It is among them only if it lies on a cycle.
fn reachable<'a>(imports: &Imports<'a>, start: &'a str) -> BTreeSet<&'a str> {
    let mut reached = BTreeSet::new();
    let mut unvisited = vec![start];
    while let Some(file) = unvisited.pop() {
        for &imported in imports.get(file).into_iter().flat_map(BTreeMap::keys) {
            if reached.insert(imported) {
                unvisited.push(imported);
            }
        }
    }
    reached
}

/// Every import that lies on a cycle, in each library and program of the tree.
fn imports_on_cycles(tree: &Tree) -> Vec<String> {
    let is_root = |path: &&str| path.ends_with("/lib.rs") || path.ends_with("/main.rs");
    let mut offences = Vec::new();
    for root in tree.files().map(|(path, _)| path).filter(is_root) {
        let modules = modules_of_crate(tree, root);
        let imports = imports_among_files(&modules);
        for (file, imported_files) in &imports {
            for (imported, path) in imported_files {
                if reachable(&imports, imported).contains(file) {
                    offences.push(format!("{file} takes {path} from {imported}"));
                }
            }
        }
    }
    offences
}

#[test]
fn no_files_import_each_other() {
    let rule = "No import among the files of a crate may lie on a cycle";
    assert_none(rule, &imports_on_cycles(&Tree::of_workspace()));
}

/// The offences in a crate where `b.rs` imports `a.rs`, and `a.rs` holds `code`.
fn offences_with(code: &str) -> Vec<String> {
    imports_on_cycles(&Tree::made_up(&[
        ("src/lib.rs", "mod a; mod inner; pub use a::A; pub use inner::{B as Renamed, *};"),
        ("src/a.rs", &format!("pub struct A; {code}")),
        ("src/inner/mod.rs", "pub mod b; mod c; pub use b::{B, b}; pub use c::C;"),
        ("src/inner/b.rs", "pub struct B(crate::A); pub fn b() {}"),
        ("src/inner/c.rs", "pub struct C;"),
    ]))
}

#[test]
fn a_cycle_is_found_however_it_is_written() {
    assert_eq!(
        offences_with("use crate::inner::b::B;"),
        [
            "src/a.rs takes crate::inner::b::B from src/inner/b.rs",
            "src/inner/b.rs takes crate::A from src/a.rs"
        ]
    );
    for code in [
        "use crate::B;",
        "use super::Renamed;",
        "pub use crate::{C, inner::B};",
        "use crate::*; fn f(_: Vec<B>) {}",
        "use crate::inner::{self}; fn f() { inner::b() }",
        "fn f() { use crate::inner as other; other::B::new(); }",
        "fn f() { assert!(g(crate::B::new())); }",
        "macro_rules! m { () => { $crate::b() } }",
        "mod nested { impl super::super::B {} }",
    ] {
        assert_eq!(offences_with(code).len(), 2, "{code}");
    }
}

#[test]
fn links_tests_and_other_names_make_no_cycle() {
    for code in [
        "",
        "use crate::C;",
        "/// See [`crate::B`].\nfn f() {}",
        "#[cfg(test)] mod tests { use crate::B; }",
        "#[test] fn f() { crate::b() }",
        "use crate::*; fn f(b: C) -> C { b }",
        "use crate::*; use other::B; fn f(_: B) {}",
    ] {
        assert_none(code, &offences_with(code));
    }
}

#[test]
fn a_longer_cycle_through_a_parent_is_found() {
    let tree = Tree::made_up(&[
        ("src/main.rs", "mod a; mod b; mod c; const LIMIT: u8 = 1; fn main() { a::f(); c::f() }"),
        ("src/a.rs", "pub fn f() { crate::b::f() }"),
        ("src/b.rs", "use super::*; pub fn f() -> u8 { LIMIT }"),
        ("src/c.rs", "pub fn f() {}"),
    ]);
    assert_eq!(
        imports_on_cycles(&tree),
        [
            "src/a.rs takes crate::b::f from src/b.rs",
            "src/b.rs takes LIMIT from src/main.rs",
            "src/main.rs takes a::f from src/a.rs"
        ]
    );
}
