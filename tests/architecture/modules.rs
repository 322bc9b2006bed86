//! Parses a crate into its modules, each with the names that it has and the paths that it mentions.

use std::collections::{BTreeMap, BTreeSet};

use syn::punctuated::Punctuated;
use syn::visit::{self, Visit};
use syn::{Attribute, Ident, Item, ItemMod, Meta, Token, Visibility};

use crate::paths::{self, WrittenPath};

/// The key is the module's full name, such as `crate::verdict::lint`.
pub(crate) type Modules = BTreeMap<String, Module>;

/// Gives the text of a file such as `src/lib.rs`, or `None` if there is no such file.
type ReadFile<'a> = &'a dyn Fn(&str) -> Option<String>;

#[derive(Default)]
pub(crate) struct Module {
    pub(crate) file: String,
    /// The names of the items that the module defines, apart from its child modules.
    pub(crate) items: BTreeSet<String>,
    /// The names of its `macro_rules!` macros, which other modules can call without a `use`.
    pub(crate) macros: BTreeSet<String>,
    /// The names that a `use` brings in, each with the path that it stands for. A glob's name is `*`.
    pub(crate) aliases: Vec<(String, WrittenPath)>,
    /// The paths in `use` declarations that are not re-exports.
    pub(crate) used: Vec<WrittenPath>,
    /// The paths in types, expressions, patterns and macros.
    pub(crate) mentioned: Vec<WrittenPath>,
}

pub(crate) fn read(read_file: ReadFile<'_>) -> Modules {
    let mut modules = Modules::new();
    let items = parse("src/lib.rs", read_file).expect("src/lib.rs should exist");
    add_module("crate", "src/lib.rs", &items, read_file, &mut modules);
    modules
}

fn parse(file: &str, read_file: ReadFile<'_>) -> Option<Vec<Item>> {
    let parsed = syn::parse_file(&read_file(file)?);
    Some(parsed.unwrap_or_else(|error| panic!("{file}:{}: {error}", error.span().start().line)).items)
}

fn add_module(name: &str, file: &str, items: &[Item], read_file: ReadFile<'_>, modules: &mut Modules) {
    // Two modules under opposite `cfg`s can have the same name. They are merged, so that both are checked.
    let module = modules.entry(name.to_owned()).or_default();
    module.file = file.to_owned();
    let mut children = Vec::new();
    for item in items {
        let (attributes, defined) = attributes_and_name(item);
        match item {
            _ if is_test_only(attributes) => {}
            Item::Mod(child) => children.push(child),
            _ => {
                module.items.extend(defined.map(Ident::to_string));
                module.visit_item(item);
            }
        }
    }
    for child in children {
        let name = format!("{name}::{}", child.ident);
        if let Some((_, items)) = &child.content {
            add_module(&name, file, items, read_file, modules);
        } else {
            let (file, items) = parse_child(&name, child, read_file);
            add_module(&name, &file, &items, read_file, modules);
        }
    }
}

fn parse_child(name: &str, declaration: &ItemMod, read_file: ReadFile<'_>) -> (String, Vec<Item>) {
    let is_moved = declaration.attrs.iter().any(|attribute| attribute.path().is_ident("path"));
    assert!(!is_moved, "`{name}` has a `#[path]`, which this check cannot follow");
    let stem = name.replacen("crate", "src", 1).replace("::", "/");
    [format!("{stem}.rs"), format!("{stem}/mod.rs")]
        .into_iter()
        .find_map(|file| parse(&file, read_file).map(|items| (file, items)))
        .unwrap_or_else(|| panic!("`{name}` has no file"))
}

fn attributes_and_name(item: &Item) -> (&[Attribute], Option<&Ident>) {
    match item {
        Item::Const(item) => (&item.attrs, Some(&item.ident)),
        Item::Enum(item) => (&item.attrs, Some(&item.ident)),
        Item::Fn(item) => (&item.attrs, Some(&item.sig.ident)),
        Item::Impl(item) => (&item.attrs, None),
        Item::Macro(item) => (&item.attrs, item.ident.as_ref()),
        Item::Mod(item) => (&item.attrs, None),
        Item::Static(item) => (&item.attrs, Some(&item.ident)),
        Item::Struct(item) => (&item.attrs, Some(&item.ident)),
        Item::Trait(item) => (&item.attrs, Some(&item.ident)),
        Item::Type(item) => (&item.attrs, Some(&item.ident)),
        Item::Union(item) => (&item.attrs, Some(&item.ident)),
        Item::Use(item) => (&item.attrs, None),
        _ => (&[], None),
    }
}

/// Recognises `#[cfg(test)]` and `#[cfg(all(test, ..))]`.
fn is_test_only(attributes: &[Attribute]) -> bool {
    fn requires_test(condition: &Meta) -> bool {
        match condition {
            Meta::List(list) if list.path.is_ident("cfg") || list.path.is_ident("all") => list
                .parse_args_with(Punctuated::<Meta, Token![,]>::parse_terminated)
                .is_ok_and(|conditions| conditions.iter().any(requires_test)),
            _ => condition.path().is_ident("test"),
        }
    }
    attributes.iter().any(|attribute| requires_test(&attribute.meta))
}

impl Visit<'_> for Module {
    /// A `use` inside a function is treated as if it were at the top of the module.
    fn visit_item_use(&mut self, item: &syn::ItemUse) {
        if item.leading_colon.is_some() {
            return;
        }
        for (alias, path) in paths::in_use_tree(&item.tree) {
            if matches!(item.vis, Visibility::Inherited) {
                self.used.push(path.clone());
            }
            self.aliases.push((alias, path));
        }
    }

    fn visit_item_macro(&mut self, item: &syn::ItemMacro) {
        self.macros.extend(item.ident.as_ref().map(Ident::to_string));
        visit::visit_item_macro(self, item);
    }

    fn visit_macro(&mut self, call: &syn::Macro) {
        self.mentioned.push(WrittenPath { is_macro: true, ..WrittenPath::from(&call.path) });
        self.mentioned.extend(paths::in_tokens(call.tokens.clone()));
    }

    fn visit_path(&mut self, path: &syn::Path) {
        if path.leading_colon.is_none() {
            self.mentioned.push(path.into());
        }
        visit::visit_path(self, path);
    }

    /// Doc comments are attributes, and they may link to anything.
    fn visit_attribute(&mut self, _: &Attribute) {}
}
