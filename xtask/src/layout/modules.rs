//! The modules of one crate, with the names that each defines, imports and uses.

use std::collections::{BTreeMap, BTreeSet};

use proc_macro2::{TokenStream, TokenTree};
use syn::visit::{self, Visit};
use syn::{Attribute, Item, ItemMod, Meta, UseTree, Visibility};

use super::tree::{Tree, is_mark, token_lists};

/// The segments of a path, such as `["crate", "job", "Job"]`.
pub type Segments = Vec<String>;

/// The position of a module in the list that [`modules_of_crate`] returns.
pub type ModuleId = usize;

/// The crate's own module: its `lib.rs` or `main.rs`.
pub const ROOT: ModuleId = 0;

/// A file, or a `mod` block within one, without the items that only tests compile.
#[derive(Default)]
pub struct Module {
    pub file: String,
    pub parent: Option<ModuleId>,
    pub children: BTreeMap<String, ModuleId>,
    /// The names of the types, functions, constants and macros that it defines.
    pub definitions: BTreeSet<String>,
    /// The path behind each name that a `use` line brings in, also within a function.
    pub imports: Vec<(String, Segments)>,
    /// The path before each `::*`.
    pub globs: Vec<Segments>,
    /// The paths in its code and its `use` lines, but for the re-exports of a `lib.rs` or `mod.rs`.
    pub uses: BTreeSet<Segments>,
    /// The names of its variables, which look like paths of one segment.
    pub variables: BTreeSet<String>,
}

/// Parses the file `root`, and every file that its `mod` lines lead to.
pub fn modules_of_crate(tree: &Tree, root: &str) -> Vec<Module> {
    let (folder, _) = root.rsplit_once('/').expect("a crate's root lies in a folder");
    let mut modules = Vec::new();
    let module = Module { file: root.to_owned(), ..Module::default() };
    add_module(tree, &mut modules, module, folder, &parse(tree, root));
    modules
}

fn parse(tree: &Tree, file: &str) -> Vec<Item> {
    let text = tree.get(file).unwrap_or_else(|| panic!("{file} is missing"));
    syn::parse_file(text).unwrap_or_else(|error| panic!("{file}: {error}")).items
}

/// Fills `module` from its `items`, and appends it and its descendants, whose files lie in `folder`.
fn add_module(
    tree: &Tree,
    modules: &mut Vec<Module>,
    mut module: Module,
    folder: &str,
    items: &[Item],
) {
    let id = modules.len();
    for item in items {
        module.definitions.extend(defined_name(item));
        module.visit_item(item);
    }
    modules.push(module);

    for item in items {
        let Item::Mod(child) = item else { continue };
        if is_for_tests(&child.attrs) {
            continue;
        }
        let child_id = modules.len();
        modules[id].children.insert(child.ident.to_string(), child_id);
        let child_folder = format!("{folder}/{}", child.ident);
        let in_file =
            |file: &str| Module { file: file.to_owned(), parent: Some(id), ..Module::default() };
        if let Some((_, items)) = &child.content {
            let module = in_file(&modules[id].file);
            add_module(tree, modules, module, &child_folder, items);
        } else {
            let file = file_of_module(tree, child, folder);
            add_module(tree, modules, in_file(&file), &child_folder, &parse(tree, &file));
        }
    }
}

/// The file behind the line `mod NAME;` of a module whose children lie in `folder`. If features choose
/// among several `path` attributes, it is that of the first.
fn file_of_module(tree: &Tree, module: &ItemMod, folder: &str) -> String {
    if let Some(path) = module.attrs.iter().find_map(path_attribute) {
        return format!("{folder}/{path}");
    }
    let index = format!("{folder}/{}/mod.rs", module.ident);
    if tree.get(&index).is_some() { index } else { format!("{folder}/{}.rs", module.ident) }
}

/// The file's name in `#[cfg_attr(…, path = "NAME")]`.
fn path_attribute(attribute: &Attribute) -> Option<String> {
    let arguments = attribute.meta.require_list().ok()?.tokens.to_string();
    let (_, name) = arguments.split_once(", path = ")?;
    Some(name.trim_matches('"').to_owned())
}

/// Whether the attributes hold `#[test]` or `#[cfg(test)]`.
fn is_for_tests(attributes: &[Attribute]) -> bool {
    attributes.iter().any(|attribute| match &attribute.meta {
        Meta::Path(path) => path.is_ident("test"),
        Meta::List(list) => list.path.is_ident("cfg") && list.tokens.to_string() == "test",
        Meta::NameValue(_) => false,
    })
}

#[allow(clippy::wildcard_enum_match_arm, reason = "syn's items are not exhaustive")]
fn defined_name(item: &Item) -> Option<String> {
    let name = match item {
        Item::Const(item) => &item.ident,
        Item::Enum(item) => &item.ident,
        Item::Fn(item) => &item.sig.ident,
        Item::Macro(item) => item.ident.as_ref()?,
        Item::Static(item) => &item.ident,
        Item::Struct(item) => &item.ident,
        Item::Trait(item) => &item.ident,
        Item::Type(item) => &item.ident,
        Item::Union(item) => &item.ident,
        _ => return None,
    };
    Some(name.to_string())
}

#[allow(clippy::wildcard_enum_match_arm, reason = "syn's items are not exhaustive")]
fn attributes(item: &Item) -> &[Attribute] {
    match item {
        Item::Const(item) => &item.attrs,
        Item::Enum(item) => &item.attrs,
        Item::Fn(item) => &item.attrs,
        Item::Impl(item) => &item.attrs,
        Item::Macro(item) => &item.attrs,
        Item::Static(item) => &item.attrs,
        Item::Struct(item) => &item.attrs,
        Item::Trait(item) => &item.attrs,
        Item::Type(item) => &item.attrs,
        Item::Use(item) => &item.attrs,
        _ => &[],
    }
}

/// What a `use` line is for.
#[derive(Clone, Copy, PartialEq)]
enum UseKind {
    /// The module's own code needs the items.
    Import,
    /// A `lib.rs` or `mod.rs` only hands the items on.
    ReExport,
}

impl Module {
    /// Records each leaf of the `tree` of a `use` line, where `prefix` leads up to the tree.
    fn add_use(&mut self, tree: &UseTree, mut prefix: Segments, kind: UseKind) {
        let (original, name) = match tree {
            UseTree::Path(path) => {
                prefix.push(path.ident.to_string());
                return self.add_use(&path.tree, prefix, kind);
            }
            UseTree::Group(group) => {
                for tree in &group.items {
                    self.add_use(tree, prefix.clone(), kind);
                }
                return;
            }
            UseTree::Glob(_) => return self.globs.push(prefix),
            UseTree::Name(leaf) => (&leaf.ident, None),
            UseTree::Rename(leaf) => (&leaf.ident, Some(leaf.rename.to_string())),
        };
        if original != "self" {
            prefix.push(original.to_string());
        }
        self.imports.extend(name.or(prefix.last().cloned()).map(|name| (name, prefix.clone())));
        if kind == UseKind::Import {
            self.uses.insert(prefix);
        }
    }

    /// Records the paths in a macro's arguments or body, which `syn` leaves as tokens.
    fn add_paths_in(&mut self, tokens: TokenStream) {
        for list in token_lists(tokens) {
            let mut path = Segments::new();
            for (index, token) in list.iter().enumerate() {
                let TokenTree::Ident(name) = token else { continue };
                let after = &list[index + 1..];
                let is_member = list[..index].last().is_some_and(|token| is_mark(token, '.'));
                let colons = after.iter().take_while(|token| is_mark(token, ':')).count();
                path.push(name.to_string());
                if colons == 2 && matches!(after.get(2), Some(TokenTree::Ident(_))) {
                    continue;
                }
                let path = std::mem::take(&mut path);
                // A name after a dot, or before one colon, is a field or a method.
                if path.len() > 1 || !(is_member || colons == 1) {
                    self.uses.insert(path);
                }
            }
        }
    }
}

impl Visit<'_> for Module {
    fn visit_item(&mut self, item: &Item) {
        if !is_for_tests(attributes(item)) {
            visit::visit_item(self, item);
        }
    }

    fn visit_impl_item_fn(&mut self, method: &syn::ImplItemFn) {
        if !is_for_tests(&method.attrs) {
            visit::visit_impl_item_fn(self, method);
        }
    }

    /// Skips a child module, which is visited by itself.
    fn visit_item_mod(&mut self, _: &ItemMod) {}

    fn visit_item_use(&mut self, item: &syn::ItemUse) {
        let is_index = self.file.ends_with("/lib.rs") || self.file.ends_with("/mod.rs");
        let is_private = matches!(item.vis, Visibility::Inherited);
        let kind = if is_index && !is_private { UseKind::ReExport } else { UseKind::Import };
        self.add_use(&item.tree, Segments::new(), kind);
    }

    fn visit_path(&mut self, path: &syn::Path) {
        self.uses.insert(path.segments.iter().map(|segment| segment.ident.to_string()).collect());
        visit::visit_path(self, path);
    }

    fn visit_pat_ident(&mut self, pattern: &syn::PatIdent) {
        let name = pattern.ident.to_string();
        if name.starts_with(char::is_lowercase) {
            self.variables.insert(name);
        }
        visit::visit_pat_ident(self, pattern);
    }

    fn visit_macro(&mut self, call: &syn::Macro) {
        self.visit_path(&call.path);
        self.add_paths_in(call.tokens.clone());
    }
}
