//! A contract in a temporary folder, and scopes that check or update it.

use std::path::PathBuf;
use std::sync::Mutex;
use std::{env, fs};

use tempfile::TempDir;
use tracing_span_assertions::assertion::ContractAssertionBuilder;
use tracing_span_assertions::{ScopeOptions, SpanAssertions};

pub(crate) const CHECK: &str = "quiet";
pub(crate) const UPDATE: &str = "update,quiet";

/// Opens a scope that finds these words in `SPAN_ASSERTIONS`. Every scope of this binary is opened here.
#[expect(unsafe_code, reason = "a scope reads its settings only from the environment")]
pub(crate) fn open_with(words: &str, options: ScopeOptions) -> SpanAssertions {
    static VARIABLE: Mutex<()> = Mutex::new(());
    let _turn = VARIABLE.lock().unwrap();
    // SAFETY: these tests read the environment only through the standard library, which locks it.
    unsafe { env::set_var("SPAN_ASSERTIONS", words) };
    options.scope()
}

pub(crate) fn open(words: &str) -> SpanAssertions {
    open_with(words, SpanAssertions::options())
}

pub(crate) struct Project {
    pub(crate) folder: TempDir,
    /// Says what the contract covers. The code under test stands in the tests' own files, so it has to be included.
    covering: fn(ContractAssertionBuilder) -> ContractAssertionBuilder,
}

impl Project {
    pub(crate) fn new() -> Self {
        Self::covering(|contract| contract.including("contract").including("shop"))
    }

    pub(crate) fn covering(covering: fn(ContractAssertionBuilder) -> ContractAssertionBuilder) -> Self {
        Self { folder: TempDir::new().unwrap(), covering }
    }

    /// A project whose contract lists what `code` records.
    pub(crate) fn of(code: impl FnOnce()) -> Self {
        let project = Self::new();
        project.update(code);
        project
    }

    pub(crate) fn path(&self) -> PathBuf {
        self.folder.path().join("telemetry.toml")
    }

    pub(crate) fn text(&self) -> String {
        fs::read_to_string(self.path()).unwrap()
    }

    /// The text of the file without its head.
    pub(crate) fn entries(&self) -> String {
        self.text().split_once("format = 1\n").unwrap().1.trim().to_owned()
    }

    pub(crate) fn files(&self) -> Vec<String> {
        let entries = fs::read_dir(self.folder.path()).unwrap();
        entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect()
    }

    pub(crate) fn contract(&self, spans: &SpanAssertions) -> ContractAssertionBuilder {
        (self.covering)(spans.contract(self.path()))
    }

    pub(crate) fn scope(&self, words: &str) -> SpanAssertions {
        let spans = open(words);
        self.contract(&spans).mandatory();
        spans
    }

    /// Runs `code` as a test would, and gives the report, in which nothing depends on the folder or on line numbers.
    pub(crate) fn run(&self, words: &str, code: impl FnOnce()) -> Result<(), String> {
        let spans = self.scope(words);
        code();
        let folder = format!("{}{}", self.folder.path().display(), std::path::MAIN_SEPARATOR);
        spans.verify().map_err(|failure| without_places(&failure.to_string().replace(&folder, "")))
    }

    #[track_caller]
    pub(crate) fn update(&self, code: impl FnOnce()) {
        self.run(UPDATE, code).unwrap_or_else(|report| panic!("{report}"));
    }

    #[track_caller]
    pub(crate) fn accepts(&self, code: impl FnOnce()) {
        self.run(CHECK, code).unwrap_or_else(|report| panic!("{report}\n{}", self.text()));
    }

    #[track_caller]
    pub(crate) fn report(&self, code: impl FnOnce()) -> String {
        self.run(CHECK, code).expect_err("the contract should fail")
    }
}

/// Puts `HERE` for each line of these tests' source.
pub(crate) fn without_places(report: &str) -> String {
    let is_a_place = |word: &str| word.starts_with("tests") && word.contains(".rs:");
    let words = report.split_inclusive([' ', '\n']).map(|word| match is_a_place(word) {
        true => format!("HERE{}", word.rsplit(|it: char| it.is_ascii_digit()).next().unwrap()),
        false => word.to_owned(),
    });
    words.collect()
}

#[track_caller]
pub(crate) fn assert_contains(text: &str, part: &str) {
    assert!(text.contains(part), "no {part:?} in:\n{text}");
}
