//! Tests the check itself on a small crate, to which each test adds one violation or one look-alike.

use std::collections::BTreeMap;

use rstest::rstest;

use crate::modules;
use crate::rules::{self, Architecture};

const ARCHITECTURE: Architecture = Architecture {
    layers: &[
        ("crate", &[&["store", "text"], &["capture", "verdict"], &["scope"]]),
        ("crate::verdict", &[&["check"], &["report"]]),
    ],
    kept_apart: &[("crate::capture", "crate::verdict")],
};

const SOUND_CRATE: [(&str, &str); 11] = [
    ("src/lib.rs", "mod capture; mod scope; mod store; mod text; mod verdict; pub use verdict::Failure;"),
    ("src/capture.rs", "use crate::store::Row; pub struct Recorder;"),
    ("src/scope.rs", "use crate::{capture::Recorder, Failure}; pub struct Scope;"),
    ("src/store/mod.rs", "mod index; mod row; mod table; pub use row::Row; pub use table::*;"),
    ("src/store/index.rs", "use super::Table; pub struct Index;"),
    ("src/store/row.rs", "pub struct Row;"),
    ("src/store/table.rs", "use super::Row; pub struct Table;"),
    ("src/text.rs", "pub fn quote() {}"),
    ("src/verdict/mod.rs", "mod check; pub mod report; pub use self::report::Report as Failure;"),
    ("src/verdict/check.rs", "use crate::store::Table; pub struct Outcome;"),
    (
        "src/verdict/report.rs",
        "use super::check::Outcome; pub struct Report; #[macro_export] macro_rules! report { () => {} }",
    ),
];

/// Checks the sound crate after adding a second line to some of its files, or adding new files.
fn violations_with(additions: &[(&str, &str)], architecture: &Architecture) -> Vec<String> {
    let mut files = BTreeMap::<&str, String>::new();
    for (file, line) in SOUND_CRATE.iter().chain(additions) {
        files.entry(file).or_default().push_str(&format!("{line}\n"));
    }
    rules::violations(&modules::read(&|file| files.get(file).cloned()), architecture)
}

fn violations(file: &str, line: &str) -> Vec<String> {
    violations_with(&[(file, line)], &ARCHITECTURE)
}

#[rstest]
#[case::plain("use crate::verdict::report::Report;")]
#[case::nested("use crate::{store::Table, verdict::{report::{Report}}};")]
#[case::through_super("use super::verdict::report::Report;")]
#[case::through_self("use self::super::verdict::report::Report;")]
#[case::renamed("use crate::verdict::report::Report as _;")]
#[case::glob("use crate::verdict::report::*;")]
#[case::module("use crate::verdict::report::{self};")]
#[case::re_exported_twice("use crate::Failure;")]
#[case::through_a_renamed_root("use crate as root; fn f(_: root::Failure) {}")]
#[case::through_a_glob("use crate::store::*; pub use crate::*; fn f(_: Failure) {}")]
#[case::own_re_export_in_use("pub use crate::Failure; fn f(_: Failure) {}")]
#[case::inside_a_function("fn f() { use crate::Failure; }")]
#[case::inline_module("mod inner { use super::super::Failure; }")]
#[case::expression("fn f() { crate::Failure::new(); }")]
#[case::pattern("fn f() { let crate::Failure { .. } = g(); }")]
#[case::generic_argument("type Failures = ::std::vec::Vec<crate::Failure>;")]
#[case::qualified("fn f() { <crate::Failure as Default>::default(); }")]
#[case::macro_argument(r#"fn f() { println!("{}", crate::Failure::<u8>::new()); }"#)]
#[case::macro_argument_after_a_colon("fn f() { vec![Pair { first: crate::Failure }]; }")]
#[case::macro_body("macro_rules! m { () => { $crate::verdict::Failure } }")]
#[case::macro_body_with_a_variable("macro_rules! m { ($name:ident) => { $crate::verdict::report::$name } }")]
#[case::use_tree_in_a_macro("macro_rules! m { () => { use $crate::{store::Row, verdict::Failure}; } }")]
#[case::exported_macro("fn f() { crate::report!(); }")]
#[case::macro_without_a_path("fn f() { report!(); }")]
#[case::item_from_a_macro("use crate::verdict::report::THREAD_LOCAL;")]
#[case::under_a_feature(r#"#[cfg(any(test, feature = "log"))] use crate::Failure;"#)]
#[case::outside_tests("#[cfg(not(test))] use crate::Failure;")]
fn a_crossing_is_found_however_it_is_written(#[case] line: &str) {
    let found = violations("src/capture.rs", line);
    let start = "crossing between `crate::capture` and `crate::verdict`: src/capture.rs:2 imports";
    assert!(
        matches!(&found[..], [one] if one.starts_with(start) && one.ends_with("from src/verdict/report.rs")),
        "{found:#?}"
    );
}

#[rstest]
#[case::doc_comment("/// See [`crate::Failure`].\nfn f() {}")]
#[case::comment("// use crate::Failure;")]
#[case::string(r#"const NAME: &str = "crate::Failure";"#)]
#[case::unit_test("#[cfg(test)] mod tests { use crate::Failure; }")]
#[case::unit_test_under_a_feature(r#"#[cfg(all(test, feature = "log"))] mod tests;"#)]
#[case::another_crate("use other::verdict::Failure; use ::verdict::report::Report;")]
#[case::variable("fn f(report: Row) { dbg!(report, report.verdict); }")]
#[case::re_export("pub use crate::Failure;")]
fn what_only_looks_like_an_import_is_allowed(#[case] line: &str) {
    assert_eq!(violations("src/capture.rs", line), [""; 0]);
}

#[test]
fn a_crossing_in_the_other_direction() {
    assert_eq!(
        violations("src/verdict/check.rs", "use crate::capture::Recorder;"),
        ["crossing between `crate::capture` and `crate::verdict`: src/verdict/check.rs:2 imports \
          `crate::capture::Recorder` from src/capture.rs"]
    );
}

#[test]
fn an_upward_import_at_the_top_level() {
    assert_eq!(
        violations("src/text.rs", "use crate::scope::Scope;"),
        ["upward import: src/text.rs:2 imports `crate::scope::Scope` from src/scope.rs"]
    );
}

#[test]
fn an_upward_import_inside_a_wing() {
    let additions =
        [("src/verdict/check.rs", "mod count;"), ("src/verdict/check/count.rs", "use crate::Failure;")];
    assert_eq!(
        violations_with(&additions, &ARCHITECTURE),
        ["upward import: src/verdict/check/count.rs:1 imports `crate::Failure` from src/verdict/report.rs"]
    );
}

#[test]
fn an_import_from_the_root_file() {
    let additions = [("src/lib.rs", "pub struct Root;"), ("src/text.rs", "use crate::Root;")];
    assert_eq!(
        violations_with(&additions, &ARCHITECTURE),
        ["upward import: src/text.rs:2 imports `crate::Root` from src/lib.rs"]
    );
}

#[test]
fn an_import_within_a_row() {
    assert_eq!(
        violations("src/text.rs", "use crate::store::Table;"),
        ["import within a row: src/text.rs:2 imports `crate::store::Table` from src/store/table.rs"]
    );
}

#[test]
fn a_circle_inside_one_folder_and_through_re_exports() {
    assert_eq!(
        violations("src/store/row.rs", "fn f(_: super::index::Index) {}"),
        ["circle of 3 files:
    src/store/index.rs:1 imports `super::Table` from src/store/table.rs
    src/store/row.rs:2 imports `super::index::Index` from src/store/index.rs
    src/store/table.rs:1 imports `super::Row` from src/store/row.rs"]
    );
}

#[test]
fn a_circle_between_a_parent_and_its_child() {
    let additions = [("src/store/mod.rs", "struct Store(Row);"), ("src/store/row.rs", "use super::Store;")];
    assert_eq!(
        violations_with(&additions, &ARCHITECTURE),
        ["circle of 2 files:
    src/store/mod.rs:2 imports `Row` from src/store/row.rs
    src/store/row.rs:2 imports `super::Store` from src/store/mod.rs"]
    );
}

#[test]
fn a_module_that_the_table_does_not_know() {
    let additions = [("src/verdict/mod.rs", "mod lint;"), ("src/verdict/lint.rs", "")];
    assert_eq!(
        violations_with(&additions, &ARCHITECTURE),
        ["not in the table: `crate::verdict::lint`, in src/verdict/lint.rs"]
    );
}

#[test]
fn a_wing_that_was_renamed() {
    let outdated = Architecture {
        layers: &[("crate", &[&["store", "text"], &["recording", "verdict"], &["scope"]])],
        kept_apart: &[("crate::recording", "crate::judging")],
    };
    assert_eq!(
        violations_with(&[], &outdated),
        [
            "not in the table: `crate::capture`, in src/capture.rs",
            "in the table, but not in the crate: `crate::judging`",
            "in the table, but not in the crate: `crate::recording`",
        ]
    );
}
