//! Follows each path that a module writes to the module that defines what it names.

use crate::modules::Modules;
use crate::paths::WrittenPath;

pub(crate) struct Import<'a> {
    /// The module in which the path is written.
    pub(crate) from: &'a str,
    /// The module that the path leads to.
    pub(crate) to: &'a str,
    /// Whether the path names the module `to` itself, and nothing in it.
    pub(crate) is_of_module: bool,
    pub(crate) path: &'a WrittenPath,
}

pub(crate) fn all(modules: &Modules) -> Vec<Import<'_>> {
    let mut imports = Vec::new();
    for (from, module) in modules {
        let used = module.used.iter().map(|path| (path, true));
        let mentioned = module.mentioned.iter().map(|path| (path, false));
        for (path, is_in_use) in used.chain(mentioned) {
            for target in (Resolver { modules, in_progress: Vec::new() }).resolve(from, path) {
                match target {
                    Target::ItemOf(to) => imports.push(Import { from, to, is_of_module: false, path }),
                    Target::Module(to) if is_in_use => {
                        imports.push(Import { from, to, is_of_module: true, path });
                    }
                    // Code cannot name a module alone, so this is a variable that has a module's name.
                    Target::Module(_) => {}
                }
            }
        }
    }
    imports
}

#[derive(Clone, Copy)]
enum Target<'a> {
    Module(&'a str),
    ItemOf(&'a str),
}

struct Resolver<'a> {
    modules: &'a Modules,
    /// The lookups that are under way. Globs and `use name;` can lead back to the same lookup.
    in_progress: Vec<(&'a str, &'a str)>,
}

impl<'a> Resolver<'a> {
    /// Gives nothing for a path into another crate. Gives several targets if a name has several meanings,
    /// as it has under different `cfg`s.
    fn resolve(&mut self, from: &'a str, path: &'a WrittenPath) -> Vec<Target<'a>> {
        let (first, rest) = path.segments.split_first().expect("a path has a segment");
        let mut targets = self.look_up(from, first);
        if targets.is_empty() && rest.is_empty() && path.is_macro {
            return self.definitions_of_macro(first);
        }
        for segment in rest {
            let Some(module) = first_module(&targets) else {
                // The rest of the path names a variant or an associated item.
                break;
            };
            targets = self.look_up(module, segment);
            if targets.is_empty() && module == "crate" {
                // `#[macro_export]` puts a macro at the root, whichever file defines it.
                targets = self.definitions_of_macro(segment);
            }
            if targets.is_empty() && !self.has_alias(module, segment) {
                // The segment is a glob, or it names an item that a macro such as `thread_local!` defines.
                targets.push(Target::ItemOf(module));
            }
        }
        targets
    }

    fn look_up(&mut self, module: &'a str, name: &'a str) -> Vec<Target<'a>> {
        match name {
            "crate" => return vec![Target::Module("crate")],
            "self" => return vec![Target::Module(module)],
            "super" => return Vec::from_iter(module.rsplit_once("::").map(|split| Target::Module(split.0))),
            "*" => return Vec::new(),
            _ => {}
        }
        let mut targets = Vec::new();
        if let Some((child, _)) = self.modules.get_key_value(&format!("{module}::{name}")) {
            targets.push(Target::Module(child));
        }
        if self.modules[module].items.contains(name) {
            targets.push(Target::ItemOf(module));
        }
        if !self.in_progress.contains(&(module, name)) {
            self.in_progress.push((module, name));
            for path in self.aliases(module, name) {
                targets.extend(self.resolve(module, path));
            }
            // Any other meaning of a name shadows the one that a glob gives it.
            if targets.is_empty() && !self.has_alias(module, name) {
                targets = self.look_up_in_globs(module, name);
            }
            self.in_progress.pop();
        }
        targets
    }

    fn look_up_in_globs(&mut self, module: &'a str, name: &'a str) -> Vec<Target<'a>> {
        let mut targets = Vec::new();
        for glob in self.aliases(module, "*") {
            for target in self.resolve(module, glob) {
                if let Target::ItemOf(source) = target {
                    targets.extend(self.look_up(source, name));
                }
            }
        }
        targets
    }

    fn aliases(&self, module: &str, name: &str) -> Vec<&'a WrittenPath> {
        self.modules[module].aliases.iter().filter(|(alias, _)| alias == name).map(|(_, path)| path).collect()
    }

    fn has_alias(&self, module: &str, name: &str) -> bool {
        name != "*" && !self.aliases(module, name).is_empty()
    }

    fn definitions_of_macro(&self, name: &str) -> Vec<Target<'a>> {
        let defining = self.modules.iter().filter(|(_, module)| module.macros.contains(name));
        defining.map(|(module, _)| Target::ItemOf(module)).collect()
    }
}

fn first_module<'a>(targets: &[Target<'a>]) -> Option<&'a str> {
    targets.iter().find_map(|target| match *target {
        Target::Module(module) => Some(module),
        Target::ItemOf(_) => None,
    })
}
