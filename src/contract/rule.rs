//! The contract as an assertion, which checks a scope's trace against the file, or adds the trace to the file.

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use super::compare::Comparison;
use super::coverage::Coverage;
use super::entry::Catalogue;
use super::file::{self, package_folder};
use super::recorded::recorded_entries;
use super::report::{located, report};
use crate::expect::condition::Explanation;
use crate::expect::{ReportLines, TraceRule};
use crate::store::{Store, Window};

pub(crate) struct Contract {
    /// The path as the user has given it.
    name: PathBuf,
    path: PathBuf,
    pub(crate) coverage: Coverage,
    /// Whether `SPAN_ASSERTIONS=update` is set. The contract then always holds, and the scope calls `update`.
    pub(crate) is_updating: bool,
    /// The entries of the file, which the first check reads.
    listed: OnceLock<Result<Arc<Catalogue>, ReportLines>>,
}

impl Contract {
    pub(crate) fn new(name: &Path, is_updating: bool) -> Self {
        let (name, path) = (name.to_owned(), package_folder().join(name));
        Self { name, path, coverage: Coverage::default(), is_updating, listed: OnceLock::new() }
    }

    /// The entries of the file. `None` if it cannot be read, and during an update, when it is not complete yet.
    pub(crate) fn catalogue(&self) -> Option<&Catalogue> {
        if self.is_updating { None } else { self.listed().as_deref().ok() }
    }

    fn listed(&self) -> &Result<Arc<Catalogue>, ReportLines> {
        self.listed.get_or_init(|| file::read(&self.path).map_err(as_lines))
    }

    /// Adds to the file what the steps in `window` have that is new, and names each callsite that was.
    pub(crate) fn update(&self, store: &Store, window: &Window) -> Result<Vec<String>, ReportLines> {
        let (recorded, mut added) = (recorded_entries(store, window, &self.coverage), Vec::new());
        let add_new = |listed: &Catalogue| {
            let comparison = Comparison { recorded: &recorded, listed, coverage: &self.coverage };
            let mut changed = None;
            for new in comparison.additions() {
                changed.get_or_insert_with(|| listed.clone()).add(new.identity.clone(), new.usage.clone());
                added.push(located(new));
            }
            changed
        };
        file::update(&self.path, add_new).map_err(as_lines)?;
        Ok(added)
    }
}

fn as_lines(Explanation { problem, remedy }: Explanation) -> ReportLines {
    vec![("found", problem), ("hint", remedy)]
}

impl TraceRule for Contract {
    fn check(&self, store: &Store, window: &Window) -> Result<(), ReportLines> {
        if self.is_updating {
            return Ok(());
        }
        let listed = self.listed().as_ref().map_err(Clone::clone)?;
        let recorded = recorded_entries(store, window, &self.coverage);
        let lines = report(&Comparison { recorded: &recorded, listed, coverage: &self.coverage });
        if lines.is_empty() { Ok(()) } else { Err(lines) }
    }

    fn needs_the_trace_shown(&self) -> bool {
        false
    }
}

impl fmt::Display for Contract {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "the contract {}", self.name.display())
    }
}
