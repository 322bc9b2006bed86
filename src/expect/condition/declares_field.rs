//! The condition `with_span_field`: the callsite declares a field, whether or not that has a value.

use std::fmt;

use tracing::Metadata;

use super::field::why_undeclared;
use super::interface::{CallsiteCondition, Explanation};
use crate::store::{Callsite, Subject};
use crate::text::quote;

pub(crate) struct DeclaresField(pub(crate) String);

impl CallsiteCondition for DeclaresField {
    fn holds(&self, callsite: &Metadata<'_>) -> bool {
        callsite.fields().field(&self.0).is_some()
    }

    fn why_not(&self, subject: Subject<'_>) -> String {
        why_undeclared(&self.0, subject)
    }

    fn slip(&self, callsite: Callsite) -> Option<Explanation> {
        callsite.fields().iter().find_map(|field| Explanation::if_misspelt(&self.0, field.name()))
    }

    fn named_field(&self) -> Option<&str> {
        Some(&self.0)
    }
}

impl fmt::Display for DeclaresField {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "declaring field {}", quote(&self.0))
    }
}
