//! Compares a crate's imports with a table of layers, and words each violation.

use std::collections::{BTreeMap, BTreeSet};

use crate::imports::{self, Import};
use crate::modules::Modules;

/// The children of one module, in rows from the bottom to the top.
type Rows = &'static [&'static [&'static str]];

pub(crate) struct Architecture {
    /// The modules whose children are layered, each with its rows.
    pub(crate) layers: &'static [(&'static str, Rows)],
    /// Pairs of modules of which neither may import the other, whatever their rows.
    pub(crate) kept_apart: &'static [(&'static str, &'static str)],
}

pub(crate) fn violations(modules: &Modules, architecture: &Architecture) -> Vec<String> {
    let imports = imports::all(modules);
    let mut violations = unknown_modules(modules, architecture);
    violations.extend(missing_modules(modules, architecture));

    // A name is imported once and then mentioned many times, so only its first appearance is reported.
    let mut reported = BTreeSet::new();
    for import in &imports {
        let Some(fault) = crossing(import, architecture).or_else(|| upward(import, architecture)) else {
            continue;
        };
        if reported.insert((import.from, import.to)) {
            violations.push(format!("{fault}: {}", describe(import, modules)));
        }
    }
    violations.extend(circles(&imports, modules));
    violations
}

fn unknown_modules(modules: &Modules, architecture: &Architecture) -> Vec<String> {
    let is_unknown = |name: &str| {
        let is_left_out = |&(parent, rows): &(&str, Rows)| {
            name.rsplit_once("::").is_some_and(|(its_parent, _)| its_parent == parent)
                && row_of(name, parent, rows).is_none()
        };
        architecture.layers.iter().any(is_left_out)
    };
    let unknown = modules.iter().filter(|(name, _)| is_unknown(name));
    unknown.map(|(name, module)| format!("not in the table: `{name}`, in {}", module.file)).collect()
}

fn missing_modules(modules: &Modules, architecture: &Architecture) -> Vec<String> {
    let mut named = BTreeSet::new();
    for (parent, rows) in architecture.layers {
        named.extend(rows.concat().iter().map(|child| format!("{parent}::{child}")));
    }
    named.extend(architecture.kept_apart.iter().flat_map(|&(one, other)| [one.to_owned(), other.to_owned()]));
    named.retain(|name| !modules.contains_key(name));
    named.iter().map(|name| format!("in the table, but not in the crate: `{name}`")).collect()
}

fn crossing(import: &Import<'_>, architecture: &Architecture) -> Option<String> {
    let leads = |from, to| is_within(import.from, from) && is_within(import.to, to);
    let (one, other) = architecture.kept_apart.iter().find(|&&(a, b)| leads(a, b) || leads(b, a))?;
    Some(format!("crossing between `{one}` and `{other}`"))
}

fn upward(import: &Import<'_>, architecture: &Architecture) -> Option<String> {
    architecture.layers.iter().find_map(|&(parent, rows)| {
        let (own_row, own_child) = row_of(import.from, parent, rows)?;
        // The items in a parent's own file lie above all of its children.
        if import.to == parent && !import.is_of_module {
            return Some("upward import".to_owned());
        }
        let (row, child) = row_of(import.to, parent, rows)?;
        if row > own_row {
            Some("upward import".to_owned())
        } else {
            (row == own_row && child != own_child).then(|| "import within a row".to_owned())
        }
    })
}

/// Finds the child of `parent` that is `module` or contains it, and gives its row and its name.
fn row_of(module: &str, parent: &str, rows: Rows) -> Option<(usize, &'static str)> {
    rows.iter().enumerate().find_map(|(row, children)| {
        let child = children.iter().find(|child| is_within(module, &format!("{parent}::{child}")))?;
        Some((row, *child))
    })
}

fn is_within(module: &str, ancestor: &str) -> bool {
    module.strip_prefix(ancestor).is_some_and(|rest| rest.is_empty() || rest.starts_with("::"))
}

/// For each file, the files that it imports from, each with the first import that does so.
type FileGraph<'a> = BTreeMap<&'a str, BTreeMap<&'a str, &'a Import<'a>>>;

/// Gives one violation for each group of files that all lead to each other, with the imports among them.
fn circles(imports: &[Import<'_>], modules: &Modules) -> Vec<String> {
    let mut graph = FileGraph::new();
    for import in imports.iter().filter(|import| !import.is_of_module) {
        let (from, to) = (&modules[import.from].file, &modules[import.to].file);
        if from != to {
            graph.entry(from).or_default().entry(to).or_insert(import);
        }
    }
    let reached: BTreeMap<_, _> = graph.keys().map(|&file| (file, reachable(file, &graph))).collect();
    let leads = |from: &str, to: &str| reached.get(from).is_some_and(|files| files.contains(to));
    let groups: BTreeSet<Vec<&str>> = reached
        .iter()
        .map(|(file, others)| others.iter().copied().filter(|other| leads(other, file)).collect())
        .collect();

    let describe_group = |group: &Vec<&str>| {
        let edges = group.iter().flat_map(|file| &graph[file]).filter(|(to, _)| group.contains(to));
        let lines: Vec<_> = edges.map(|(_, import)| describe(import, modules)).collect();
        format!("circle of {} files:\n    {}", group.len(), lines.join("\n    "))
    };
    groups.iter().filter(|group| !group.is_empty()).map(describe_group).collect()
}

fn reachable<'a>(start: &'a str, graph: &FileGraph<'a>) -> BTreeSet<&'a str> {
    let (mut reached, mut pending) = (BTreeSet::new(), vec![start]);
    while let Some(file) = pending.pop() {
        let imported = graph.get(file).into_iter().flat_map(BTreeMap::keys);
        pending.extend(imported.filter(|&&next| reached.insert(next)));
    }
    reached
}

fn describe(import: &Import<'_>, modules: &Modules) -> String {
    let (from, to) = (&modules[import.from].file, &modules[import.to].file);
    format!("{from}:{} imports `{}` from {to}", import.path.line, import.path.segments.join("::"))
}
