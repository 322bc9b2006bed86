//! Decides which callsites a contract is about.

use tracing::{Level, Metadata};

use crate::describe::is_downloaded;
use crate::expect::condition::is_under;

/// What the user has chosen with `including`, `excluding` and `at_or_above`.
#[derive(Default)]
pub(crate) struct Coverage {
    /// Each target that was given, and whether it was included.
    targets: Vec<(String, bool)>,
    /// The least severe level that is covered, or `None` if all are.
    pub(crate) level: Option<Level>,
}

impl Coverage {
    pub(crate) fn choose(&mut self, target: &str, is_included: bool) {
        self.targets.push((as_module_path(target), is_included));
    }

    /// Whether the contract covers the code that `callsite` is in. The longest of the user's targets that applies
    /// decides, and of two equal ones the later.
    pub(super) fn has_code_of(&self, callsite: &Metadata<'_>) -> bool {
        let target = as_module_path(callsite.target());
        let applying = self.targets.iter().filter(|(chosen, _)| is_under(&target, chosen));
        match applying.max_by_key(|(chosen, _)| chosen.len()) {
            Some(&(_, is_included)) => is_included,
            None => !is_downloaded(callsite) && !is_test_code(callsite.file(), callsite.module_path()),
        }
    }

    pub(super) fn has_level(&self, level: Level) -> bool {
        // `tracing` orders levels by verbosity, so a more severe level is a smaller one.
        self.level.is_none_or(|least_severe| level <= least_severe)
    }
}

/// People write a package's name, such as `tower-http`, where its targets have `tower_http`. Covering nothing because
/// of that would go unnoticed.
fn as_module_path(target: &str) -> String {
    target.replace('-', "_")
}

/// Whether a callsite belongs to a test. Nothing in its metadata says so, so this goes by the conventions of cargo.
/// Where those leave a doubt, the code counts as the program's, because an entry too many shows in the file.
fn is_test_code(file: Option<&str>, module: Option<&str>) -> bool {
    // The innermost of these folders decides, since a whole package may lie under `tests`.
    let folder =
        file.unwrap_or_default().rsplit(['/', '\\']).find(|it| matches!(*it, "src" | "tests" | "benches"));
    let mut modules = module.unwrap_or_default().split("::");
    let is_a_doctest = modules.next().is_some_and(|it| it == "rust_out" || it.starts_with("doctest_bundle"));
    folder.is_some_and(|it| it != "src")
        || is_a_doctest
        || modules.any(|it| matches!(it, "tests" | "test") || it.ends_with("_tests"))
}

#[cfg(test)]
mod tests {
    use super::is_test_code;

    #[test]
    fn tells_tests_from_the_program() {
        for (file, module, is_test) in [
            ("tests/orders.rs", "orders", true),
            ("crates\\shop\\tests\\common\\mod.rs", "orders::common", true),
            ("benches/load.rs", "load", true),
            ("src/pay.rs", "shop::pay::tests", true),
            ("src/pay.rs", "shop::pay::test::helpers", true),
            ("src/pay.rs", "shop::pay::retry_tests", true),
            ("src/lib.rs", "rust_out", true),
            ("src/pay.rs", "shop::pay", false),
            ("crates\\shop\\src\\pay.rs", "shop::pay", false),
            ("tests/fixture/src/lib.rs", "fixture", false),
            ("src/ab_test.rs", "shop::ab_test", false),
            ("src/contests.rs", "tests::contests", false),
            ("examples/server.rs", "server", false),
        ] {
            assert_eq!(is_test_code(Some(file), Some(module)), is_test, "{module} in {file}");
        }
    }
}
