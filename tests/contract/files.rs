//! The contract's file: its format, the forms in which it opens, and what happens when it does not.

use std::fs::{self, File};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::SystemTime;

use rstest::rstest;
use tracing::field::Empty;
use tracing::{Span, info, info_span, warn};
use tracing_span_assertions::SpanAssertions;

use crate::support::{CHECK, Project, UPDATE, assert_contains, open, open_with};

/// Users store this format, so this file must never change, and must always open.
const FORMAT_1: &str = include_str!("format_1.toml");

fn code() {
    macro_rules! prefixed {
        ($message:literal) => { info!(target: "shop", "[shop] {}", $message) };
    }
    let charge = |parent: Span| info_span!(target: "shop::pay", parent: &parent, "charge", amount = 30_u32, card.brand = Empty);
    charge(info_span!(target: "shop", "retry", wait = 0.5, is_last = true));
    charge(info_span!(target: "shop", "checkout", order = -7)).in_scope(|| {
        info!(target: "shop::pay", "sent {} mails", 3);
        warn!(name: "declined", target: "shop::pay", error = &std::fmt::Error as &dyn std::error::Error);
    });
    info!(target: "shop::pay", "sent {} mails", 4);
    info!(target: "shop", { "a \"b\"\n" = &b"k"[..] }, "tab\t \\ {{é}} 日本\u{7}");
    info!(target: "shop", message = 5);
    prefixed!("ready");
}

fn with_file(content: impl AsRef<[u8]>) -> Project {
    let project = Project::new();
    fs::write(project.path(), content).unwrap();
    project
}

#[test]
fn format_1_is_written_and_read() {
    assert_eq!(Project::of(code).text(), FORMAT_1);
    with_file(FORMAT_1).accepts(code);
}

#[test]
fn what_is_read_is_written_back_unchanged() {
    let project = with_file(FORMAT_1);
    project.update(|| info!(target: "shop::z", "last"));
    assert!(project.text().starts_with(FORMAT_1) && project.text().contains("last"), "{}", project.text());
}

#[test]
fn the_example_in_the_guide_opens() {
    let page = include_str!("../../src/guide/contract.md");
    let project = with_file(page.split_once("```toml\n").unwrap().1.split_once("```").unwrap().0);
    project.accepts(|| info!(target: "shop::pay", "sent {} mails", 3));
}

fn reordered_and_doubled() -> String {
    let (head, entries) = FORMAT_1.split_once("\n\n").unwrap();
    let entries: Vec<_> = entries.rsplit("\n\n").collect();
    let with_one_parent = FORMAT_1.split_once("\n\n").unwrap().1.replace("    \"retry\",\n", "");
    format!("{head}\n{}\n{with_one_parent}", entries.join("\n").replace("    \"checkout\",\n", ""))
}

#[rstest]
#[case::crlf(FORMAT_1.replace('\n', "\r\n"))]
#[case::byte_order_mark(format!("\u{feff}{FORMAT_1}"))]
#[case::comments(FORMAT_1.replace("level = \"INFO\"", "# An alert needs this.\nlevel = 'info' # Really."))]
#[case::merged(reordered_and_doubled())]
#[case::no_last_newline(FORMAT_1.trim_end().to_owned())]
fn an_ordinary_file_opens_and_is_not_touched(#[case] text: String) {
    let project = with_file(&text);
    File::options().write(true).open(project.path()).unwrap().set_modified(SystemTime::UNIX_EPOCH).unwrap();
    project.accepts(code);
    project.report(|| info!("new"));
    project.update(code);
    assert_eq!(project.text(), text);
    assert_eq!(fs::metadata(project.path()).unwrap().modified().unwrap(), SystemTime::UNIX_EPOCH);
}

#[rstest]
#[case(
    "format = 1\n\n<<<<<<< HEAD\n=======\n>>>>>>> main\n",
    ":3: a merge has left a conflict marker",
    "resolve"
)]
#[case("format = 1\r\n[[span]\r\n", ":2: this is not valid TOML", "correct that")]
#[case("format = 1\n\n[[spans]]\n", ":3: the key \"spans\" is unknown", "write it anew")]
#[case(
    "format = 1\n[[span]]\nmessage = 'a'\n",
    ":3: the key \"message\" is unknown in `[[span]]`",
    "correct"
)]
#[case("\nformat = 2\nmetric = 1\n", ":2: it has format 2", "upgrade tracing-span-assertions")]
#[case("format = '1'\n", ":1: `format` must be the number 1", "correct")]
#[case("[package]\nname = 'shop'\n", ":1: the line `format = 1` is missing", "correct")]
#[case(
    "format = 1\n[[span]]\ntarget = 'a'\nlevel = 'INFO'\n",
    ":2: this `[[span]]` has no `name`",
    "correct"
)]
#[case("format = 1\n[[event]]\nlevel = 'INFO'\n", ":2: this `[[event]]` has no `target`", "correct")]
#[case("format = 1\n[[event]]\nlevel = 'LOUD'\n", ":3: \"LOUD\" is no level", "correct")]
#[case("format = 1\n[[event]]\nfields.a = ['int']\n", ":3: \"int\" is no type", "correct")]
#[case("format = 1\n[[event]]\nparents = 'a'\n", ":3: expected an array", "correct")]
#[case(
    "format = 1\n[[event]]\nany_message = true\nmessage = 'a'\n",
    ":4: an entry cannot have both",
    "correct"
)]
#[case(b"\xff\xfef\0o\0", ":1: the file is not saved as UTF-8", "correct")]
fn a_bad_file_is_explained_and_left_alone(
    #[case] text: impl AsRef<[u8]>,
    #[case] problem: &str,
    #[case] remedy: &str,
) {
    let project = with_file(&text);
    for words in [CHECK, UPDATE] {
        let report = project.run(words, code).unwrap_err();
        assert_contains(&report, &format!("telemetry.toml{problem}"));
        assert_contains(&report, remedy);
    }
    assert_eq!(fs::read(project.path()).unwrap(), text.as_ref());
}

#[test]
fn a_huge_file_is_refused() {
    let project = Project::new();
    File::create(project.path()).unwrap().set_len((16 << 20) + 1).unwrap();
    for words in [CHECK, UPDATE] {
        assert_contains(&project.run(words, code).unwrap_err(), "larger than 16 MiB");
    }
}

#[rstest]
#[case(Project::new(), "does not exist")]
#[case(with_file(""), "is empty")]
#[case(with_file("\n# To do.\n"), "is empty")]
fn a_missing_or_empty_file_fails_until_it_is_written(#[case] project: Project, #[case] state: &str) {
    let report = project.report(|| ());
    assert_contains(&report, &format!("telemetry.toml {state}"));
    assert_contains(&report, "run `SPAN_ASSERTIONS=update cargo test`");
    project.update(|| ());
    project.accepts(|| ());
}

#[rstest]
#[case(CHECK, "create its folder")]
#[case(UPDATE, "create it, or correct the path")]
fn a_missing_folder_is_named(#[case] words: &str, #[case] remedy: &str) {
    let spans = open(words);
    spans.contract("no_such_folder/telemetry.toml").mandatory();
    let report = spans.verify().unwrap_err().to_string();
    assert_contains(
        &report,
        &std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("no_such_folder").display().to_string(),
    );
    assert_contains(&report, remedy);
}

#[rstest]
#[case::file(false, "it is read-only")]
#[cfg_attr(unix, case::folder(true, "its folder is read-only"))]
fn read_only_fails_only_if_there_is_something_to_add(#[case] is_folder: bool, #[case] problem: &str) {
    let project = with_file(FORMAT_1);
    let path = if is_folder { project.folder.path().to_owned() } else { project.path() };
    let writable = fs::metadata(&path).unwrap().permissions();
    let mut read_only = writable.clone();
    read_only.set_readonly(true);
    fs::set_permissions(&path, read_only).unwrap();
    project.update(code);
    assert_contains(&project.run(UPDATE, || info!("new")).unwrap_err(), problem);
    assert_eq!(project.text(), FORMAT_1);
    fs::set_permissions(&path, writable).unwrap();
}

#[cfg(unix)]
#[test]
fn an_update_follows_a_symbolic_link() {
    let (real, linked) = (Project::of(|| ()), Project::new());
    std::os::unix::fs::symlink(real.path(), linked.path()).unwrap();
    linked.update(code);
    assert_eq!(real.text(), FORMAT_1);
}

#[test]
fn a_test_that_panics_adds_nothing() {
    let project = Project::new();
    let test = || {
        project.update(|| {
            info!("half way");
            std::panic::resume_unwind(Box::new(()));
        })
    };
    assert!(catch_unwind(AssertUnwindSafe(test)).is_err());
    assert!(project.files().is_empty());
}

#[test]
fn a_scope_that_fails_or_is_dismissed_adds_nothing() {
    let project = Project::new();
    let spans = project.scope(UPDATE);
    spans.event("paid").was_emitted().mandatory();
    spans.verify().unwrap_err();
    project.scope(UPDATE).dismiss();
    assert!(project.files().is_empty());
}

#[rstest]
fn an_incomplete_trace_fails_and_adds_nothing(#[values(CHECK, UPDATE)] words: &str) {
    let project = Project::of(|| ());
    let spans = open_with(words, SpanAssertions::options().with_memory_limit(4096));
    project.contract(&spans).mandatory();
    (0..1000).for_each(|n| info!(n));
    assert!(catch_unwind(AssertUnwindSafe(|| project.contract(&spans).assert())).is_err());
    assert_contains(&spans.verify().unwrap_err().to_string(), "memory limit");
    assert_eq!(project.entries(), "");
}

#[test]
fn assert_checks_or_updates_at_once() {
    let project = Project::new();
    let spans = open(UPDATE);
    info!("early");
    project.contract(&spans).assert();
    info!("late");
    drop(spans);

    let spans = open(CHECK);
    info!("early");
    project.contract(&spans).assert();
    info!("late");
    assert!(catch_unwind(AssertUnwindSafe(|| project.contract(&spans).assert())).is_err());
}
