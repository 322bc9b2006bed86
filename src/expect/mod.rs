//! Matchers, which pick out spans and events, and patterns, which pick out values.
//!
//! The [guide](crate::guide::matching) lists every condition.
//!
//! # Examples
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
pub(crate) mod condition;
mod conversions;
mod criterion;
mod debug_escapes;
mod expectation;
mod id;
mod interval;
mod kind;
mod matcher;
mod methods;
mod number;
mod pattern;
mod pattern_functions;
mod secret;
mod sequence;
pub(crate) mod similarity;
mod spellings;
mod timing;
mod trace_rule;
mod typed_matchers;

pub use id::{Id, id};
pub use pattern::{IntoPattern, Pattern};
pub use pattern_functions::{
    any_value, contains, debug, display, ends_with, not, one_of, satisfies, signed, starts_with, typed,
    unsigned,
};
pub use typed_matchers::{
    EventMatcher, IntoEventMatcher, IntoSpanMatcher, SpanMatcher, any_event, any_span, event, span,
};

pub(crate) use ancestry::{ParentSource, Relation, Root};
pub(crate) use criterion::{Counts, Criterion, Times};
pub(crate) use expectation::{CountExpectation, Expectation, LabelledClosure};
pub(crate) use interval::Interval;
pub(crate) use kind::Kind;
pub(crate) use matcher::{Clause, ID_OUTSIDE_SEQUENCE, Matcher, NO_CLOCK};
pub(crate) use methods::{event_conditions, shared_conditions, span_conditions};
pub(crate) use secret::{IntoSecret, Secret};
pub(crate) use sequence::{Detail, ExpectedStep, Sequence, Strictness};
pub(crate) use spellings::Spelling;
pub(crate) use timing::{Reads, Timeline, TimingCriterion, gap};
pub(crate) use trace_rule::{ReportLines, TraceRule};
