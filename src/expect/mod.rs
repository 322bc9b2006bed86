//! Matchers, which pick out spans and events, and patterns, which pick out values.
//!
//! The [guide](crate::guide::matching) lists every condition.
//!
//! ```
//! use tracing_span_assertions::{SpanAssertions, expect};
//!
//! let spans = SpanAssertions::scope();
//! tracing::info_span!("request", path = "/orders/7").in_scope(|| tracing::warn!("card declined"));
//!
//! let an_order = expect::span("request").with_field("path", expect::starts_with("/orders/"));
//! spans.event(expect::contains("declined")).within(an_order).was_emitted().assert();
//! ```

mod ancestry;
mod claim;
mod conditions;
mod conversions;
mod criterion;
mod description;
mod field;
mod id;
mod interval;
mod matchers;
mod methods;
mod number;
mod pattern;
mod patterns;
mod secret;
mod sequence;
mod site;
mod spelling;

pub use id::{Id, id};
pub use matchers::{EventMatcher, SpanMatcher, any_event, any_span, event, span};
pub use pattern::Pattern;
pub use patterns::{
    any_value, contains, debug, display, ends_with, not, one_of, satisfies, signed, starts_with, typed,
    unsigned,
};

pub(crate) use ancestry::{Relation, Root, Via};
pub(crate) use claim::{Claim, CountClaim};
pub(crate) use conditions::{Condition, Conditions, ID_OUTSIDE_SEQUENCE, NO_CLOCK, Noun};
pub(crate) use criterion::{Counts, Criterion, Times};
pub(crate) use field::FieldCondition;
pub(crate) use interval::Interval;
pub(crate) use matchers::{IntoEventMatcher, IntoSpanMatcher};
pub(crate) use methods::{event_conditions, shared_conditions, span_conditions};
pub(crate) use pattern::IntoPattern;
pub(crate) use secret::{IntoSecret, Secret, Spelling};
pub(crate) use sequence::{Detail, ExpectedStep, Sequence, Strictness};
pub(crate) use site::{SiteCondition, is_under};
