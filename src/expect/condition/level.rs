//! The conditions `at_level` and `at_or_above`.

use std::fmt;

use tracing::{Level, Metadata};

use super::interface::CallsiteCondition;
use crate::store::Subject;

pub(crate) struct AtLevel(pub(crate) Level);

impl CallsiteCondition for AtLevel {
    fn holds(&self, callsite: &Metadata<'_>) -> bool {
        self.allows_level(*callsite.level())
    }

    fn why_not(&self, subject: Subject<'_>) -> String {
        format!("level is {}, expected {}", subject.metadata().level(), self.0)
    }

    fn sets(&self) -> Option<&'static str> {
        Some("level")
    }

    fn allows_level(&self, level: Level) -> bool {
        level == self.0
    }
}

impl fmt::Display for AtLevel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "at {}", self.0)
    }
}

pub(crate) struct AtOrAbove(pub(crate) Level);

impl CallsiteCondition for AtOrAbove {
    fn holds(&self, callsite: &Metadata<'_>) -> bool {
        self.allows_level(*callsite.level())
    }

    fn why_not(&self, subject: Subject<'_>) -> String {
        format!("level is {}, expected {} or above", subject.metadata().level(), self.0)
    }

    fn allows_level(&self, level: Level) -> bool {
        // `tracing` orders levels by verbosity, so a more severe level is a smaller one.
        level <= self.0
    }
}

impl fmt::Display for AtOrAbove {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "at or above {}", self.0)
    }
}
