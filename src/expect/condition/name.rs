//! The condition `with_name`, which `span("name")` also gives.

use std::fmt;

use tracing::Metadata;

use super::interface::{CallsiteCondition, Explanation};
use crate::store::{Callsite, Subject};
use crate::text::quote;

pub(crate) struct Named(pub(crate) String);

impl CallsiteCondition for Named {
    fn holds(&self, callsite: &Metadata<'_>) -> bool {
        callsite.name() == self.0
    }

    fn why_not(&self, subject: Subject<'_>) -> String {
        format!("name is {}, expected {}", quote(subject.metadata().name()), quote(&self.0))
    }

    fn slip(&self, callsite: Callsite) -> Option<Explanation> {
        let lacks_namespace =
            callsite.name().strip_suffix(&self.0).is_some_and(|rest| rest.ends_with(['.', ':']));
        if lacks_namespace {
            return Some(Explanation::of_spelling(&self.0, callsite.name()));
        }
        Explanation::if_misspelt(&self.0, callsite.name())
    }

    fn sets(&self) -> Option<&'static str> {
        Some("name")
    }

    fn required_name(&self) -> Option<&str> {
        Some(&self.0)
    }
}

impl fmt::Display for Named {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "named {}", quote(&self.0))
    }
}
