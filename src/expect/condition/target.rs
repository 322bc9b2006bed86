//! The conditions on where a callsite is: `with_target`, `under_target` and `in_module`.

use std::fmt;

use tracing::Metadata;

use super::interface::{CallsiteCondition, Explanation};
use crate::store::{Callsite, Subject};
use crate::text::quote;

pub(crate) struct Target(pub(crate) String);

impl CallsiteCondition for Target {
    fn holds(&self, callsite: &Metadata<'_>) -> bool {
        callsite.target() == self.0
    }

    fn why_not(&self, subject: Subject<'_>) -> String {
        format!("target is {}, expected {}", quote(subject.metadata().target()), quote(&self.0))
    }

    fn slip(&self, callsite: Callsite) -> Option<Explanation> {
        let (written, recorded) = (self.0.as_str(), callsite.target());
        if is_under(recorded, written) {
            let remedy = format!("`with_target` is exact: use `under_target({})`", quote(written));
            return Some(Explanation::of_difference(written, recorded, remedy));
        }
        Explanation::if_misspelt(written, recorded).or_else(|| misspelt_prefix(written, recorded))
    }

    fn sets(&self) -> Option<&'static str> {
        Some("target")
    }

    fn names_a_path(&self) -> bool {
        true
    }
}

impl fmt::Display for Target {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "with target {}", quote(&self.0))
    }
}

pub(crate) struct UnderTarget(pub(crate) String);

impl CallsiteCondition for UnderTarget {
    fn holds(&self, callsite: &Metadata<'_>) -> bool {
        is_under(callsite.target(), &self.0)
    }

    fn why_not(&self, subject: Subject<'_>) -> String {
        format!("target is {}, expected {} or below", quote(subject.metadata().target()), quote(&self.0))
    }

    fn slip(&self, callsite: Callsite) -> Option<Explanation> {
        misspelt_prefix(&self.0, callsite.target())
    }

    fn names_a_path(&self) -> bool {
        true
    }
}

impl fmt::Display for UnderTarget {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "under target {}", quote(&self.0))
    }
}

pub(crate) struct InModule(pub(crate) String);

impl CallsiteCondition for InModule {
    fn holds(&self, callsite: &Metadata<'_>) -> bool {
        callsite.module_path().is_some_and(|path| is_under(path, &self.0))
    }

    fn why_not(&self, subject: Subject<'_>) -> String {
        match subject.metadata().module_path() {
            Some(path) => format!("module is {}, expected {} or below", quote(path), quote(&self.0)),
            None => format!("it has no module path, expected {} or below", quote(&self.0)),
        }
    }

    fn slip(&self, callsite: Callsite) -> Option<Explanation> {
        misspelt_prefix(&self.0, callsite.module_path()?)
    }

    fn names_a_path(&self) -> bool {
        true
    }
}

impl fmt::Display for InModule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "in module {}", quote(&self.0))
    }
}

/// Whether `path` is `prefix` or lies below it: `a::b` covers `a::b::c`, but not `a::bc`.
pub(crate) fn is_under(path: &str, prefix: &str) -> bool {
    path.strip_prefix(prefix).is_some_and(|rest| rest.is_empty() || rest.starts_with("::"))
}

/// Compares `prefix` with as many segments of `path` as it has itself.
fn misspelt_prefix(prefix: &str, path: &str) -> Option<Explanation> {
    let end = path.match_indices("::").nth(prefix.matches("::").count());
    Explanation::if_misspelt(prefix, end.map_or(path, |(end, _)| &path[..end]))
}
