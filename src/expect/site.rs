//! Conditions on a callsite, which hold for all of its spans and events or for none.

use std::{fmt, ptr};

use tracing::{Level, Metadata};

use crate::text::quote;

#[derive(Clone)]
pub(crate) enum SiteCondition {
    Name(String),
    Target(String),
    UnderTarget(String),
    InModule(String),
    Level(Level),
    AtOrAbove(Level),
    Declares(String),
    /// By the address of their metadata. Only a lenient matcher has this.
    Among(Vec<usize>),
}

impl SiteCondition {
    pub(crate) fn holds(&self, metadata: &Metadata<'_>) -> bool {
        match self {
            Self::Name(name) => metadata.name() == name,
            Self::Target(target) => metadata.target() == target,
            Self::UnderTarget(prefix) => is_under(metadata.target(), prefix),
            Self::InModule(prefix) => metadata.module_path().is_some_and(|path| is_under(path, prefix)),
            Self::Level(level) => metadata.level() == level,
            // `tracing` orders levels by verbosity.
            Self::AtOrAbove(level) => metadata.level() <= level,
            Self::Declares(name) => metadata.fields().field(name).is_some(),
            Self::Among(sites) => sites.contains(&ptr::from_ref(metadata).addr()),
        }
    }

    pub(super) fn replaces(&self, earlier: &Self) -> bool {
        matches!(
            (self, earlier),
            (Self::Name(_), Self::Name(_))
                | (Self::Target(_), Self::Target(_))
                | (Self::Level(_), Self::Level(_))
        )
    }
}

pub(crate) fn is_under(path: &str, prefix: &str) -> bool {
    path.strip_prefix(prefix).is_some_and(|rest| rest.is_empty() || rest.starts_with("::"))
}

impl fmt::Display for SiteCondition {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Name(name) => write!(f, "named {}", quote(name)),
            Self::Target(target) => write!(f, "with target {}", quote(target)),
            Self::UnderTarget(prefix) => write!(f, "under target {}", quote(prefix)),
            Self::InModule(prefix) => write!(f, "in module {}", quote(prefix)),
            Self::Level(level) => write!(f, "at {level}"),
            Self::AtOrAbove(level) => write!(f, "at or above {level}"),
            Self::Declares(name) => write!(f, "declaring field {}", quote(name)),
            Self::Among(_) => Ok(()),
        }
    }
}
