//! A matcher as data: all the conditions that pick out some spans, or some events.
//!
//! The public `SpanMatcher` and `EventMatcher`, and the builders, each hold one of these. This file builds a matcher,
//! describes it, and answers questions about its form. `verdict::matching` applies it to a trace.

use std::fmt::{self, Display};
use std::sync::Arc;
use std::{mem, slice};

use tracing::{Level, Metadata};

use super::ancestry::{Relation, Root};
use super::condition::{CallsiteCondition, ValueCondition};
use super::id::Id;
use super::kind::Kind;
use super::pattern::Pattern;
use crate::store::{MESSAGE, Subject};
use crate::text::{DisplayFn, quote};

pub(crate) const ID_OUTSIDE_SEQUENCE: &str = "`expect::id()` ties the steps of a sequence to one span, and means \
    nothing here: use it in `sequence()`, or tell the span apart with `with_field` or `within`";

pub(crate) const NO_CLOCK: &str = "`lasting` and `had_gaps` need a clock, and this scope has none: open the outermost \
    one with `SpanAssertions::options().with_clock(Instant::now)`, or with `tokio::time::Instant::now`";

/// What one method call adds to a matcher.
#[derive(Clone)]
pub(crate) enum Clause {
    Callsite(Arc<dyn CallsiteCondition>),
    Value(Arc<dyn ValueCondition>),
    Root(Root),
    Relative(Relation, Matcher),
    Id(Id),
    Except(Matcher),
    Or(Matcher),
}

impl Clause {
    pub(crate) fn on_callsite(condition: impl CallsiteCondition + 'static) -> Self {
        Self::Callsite(Arc::new(condition))
    }

    pub(crate) fn on_values(condition: impl ValueCondition + 'static) -> Self {
        Self::Value(Arc::new(condition))
    }
}

/// Either a list of `alternatives`, of which one must match, or conditions that must all hold.
#[derive(Clone)]
pub(crate) struct Matcher {
    pub(crate) kind: Kind,
    pub(crate) on_callsite: Vec<Arc<dyn CallsiteCondition>>,
    pub(crate) on_values: Vec<Arc<dyn ValueCondition>>,
    /// The fields that the conditions above are about.
    pub(crate) named_fields: Vec<String>,
    pub(crate) roots: Vec<Root>,
    /// For each, some parent, ancestor or cause must match.
    pub(crate) relatives: Vec<(Relation, Matcher)>,
    pub(crate) ids: Vec<Id>,
    /// None of these may match.
    pub(crate) exceptions: Vec<Matcher>,
    /// If there are any, every other list is empty, because a condition that follows `or` goes into each alternative.
    /// An alternative has no alternatives of its own.
    pub(crate) alternatives: Vec<Matcher>,
}

impl Matcher {
    /// Matches every span, or every event.
    pub(crate) const fn any(kind: Kind) -> Self {
        Self {
            kind,
            on_callsite: Vec::new(),
            on_values: Vec::new(),
            named_fields: Vec::new(),
            roots: Vec::new(),
            relatives: Vec::new(),
            ids: Vec::new(),
            exceptions: Vec::new(),
            alternatives: Vec::new(),
        }
    }

    pub(crate) fn add(&mut self, clause: Clause) {
        match clause {
            Clause::Or(other) => {
                let earlier = mem::replace(self, Self::any(self.kind));
                self.alternatives = [earlier.branches(), other.branches()].concat();
            }
            _ if !self.alternatives.is_empty() => {
                self.alternatives.iter_mut().for_each(|alternative| alternative.add(clause.clone()))
            }
            Clause::Callsite(condition) => {
                self.on_callsite
                    .retain(|earlier| earlier.sets().is_none() || earlier.sets() != condition.sets());
                self.named_fields.extend(condition.named_field().map(str::to_owned));
                self.on_callsite.push(condition);
            }
            Clause::Value(condition) => {
                self.named_fields.extend(condition.named_field().map(str::to_owned));
                self.on_values.push(condition);
            }
            Clause::Root(root) => self.roots.push(root),
            Clause::Relative(relation, other) => self.relatives.push((relation, other)),
            Clause::Id(id) => self.ids.push(id),
            Clause::Except(other) => self.exceptions.push(other),
        }
    }

    /// A copy with one more clause.
    pub(crate) fn with(&self, clause: Clause) -> Self {
        let mut copy = self.clone();
        copy.add(clause);
        copy
    }

    /// Matches what this does and `other` does not.
    pub(crate) fn except(&self, other: &Self) -> Self {
        self.with(Clause::Except(other.clone()))
    }

    /// Matches what this would without `condition`.
    pub(crate) fn without(&self, condition: &Arc<dyn ValueCondition>) -> Self {
        let alternatives = self.alternatives.iter().map(|it| it.without(condition)).collect();
        let on_values = self.on_values.iter().filter(|it| !Arc::ptr_eq(it, condition)).cloned().collect();
        Self { on_values, alternatives, ..self.clone() }
    }

    /// Matches what this would if it asked nothing about parents, ancestors and causes.
    pub(crate) fn without_relatives(&self) -> Self {
        let alternatives = self.alternatives.iter().map(Self::without_relatives).collect();
        Self { relatives: Vec::new(), alternatives, ..self.clone() }
    }

    /// The alternatives, or the matcher itself if it has none. So no branch has alternatives.
    pub(crate) fn branches(&self) -> &[Self] {
        if self.alternatives.is_empty() { slice::from_ref(self) } else { &self.alternatives }
    }

    /// The matchers for the parent and the ancestors that a match of this branch must have.
    pub(crate) fn enclosing_spans(&self) -> impl Iterator<Item = &Self> {
        self.relatives.iter().filter(|(relation, _)| *relation != Relation::Cause).map(|(_, other)| other)
    }

    /// The inner matchers that are applied to the same span or event: the alternatives, or else the exceptions.
    pub(crate) fn parts(&self) -> &[Self] {
        if self.alternatives.is_empty() { &self.exceptions } else { &self.alternatives }
    }

    /// Whether `test` holds for one of the matchers directly inside this one.
    fn any_inner(&self, test: &dyn Fn(&Self) -> bool) -> bool {
        self.parts().iter().any(test) || self.relatives.iter().any(|(_, other)| test(other))
    }

    /// The name that a matching span must have.
    pub(crate) fn span_name(&self) -> Option<&str> {
        self.required_name().filter(|_| self.kind == Kind::Span)
    }

    /// The name that the metadata of a matching span or event must have.
    pub(crate) fn required_name(&self) -> Option<&str> {
        self.on_callsite.iter().find_map(|condition| condition.required_name())
    }

    /// The pattern that a matching event's message must match, with the index of its condition in `on_values`.
    pub(crate) fn message(&self) -> Option<(usize, &Pattern)> {
        self.on_values.iter().enumerate().find_map(|(index, condition)| match condition.required_field()? {
            (MESSAGE, pattern) if self.kind == Kind::Event => Some((index, pattern)),
            _ => None,
        })
    }

    /// The fields in which a match of this branch must have a value.
    pub(crate) fn required_fields(&self) -> impl Iterator<Item = &str> {
        self.on_values.iter().filter_map(|condition| Some(condition.required_field()?.0))
    }

    /// Whether the conditions on the callsite allow a match from `callsite`.
    pub(crate) fn allows(&self, callsite: &Metadata<'_>) -> bool {
        self.branches().iter().any(|branch| {
            branch.on_callsite.iter().all(|condition| condition.holds(callsite))
                && !branch.exceptions.iter().any(|it| it.is_decided_by_callsite() && it.allows(callsite))
        })
    }

    /// Whether the conditions on the callsite allow a match at `level`.
    pub(crate) fn allows_level(&self, level: Level) -> bool {
        self.branches()
            .iter()
            .any(|branch| branch.on_callsite.iter().all(|condition| condition.allows_level(level)))
    }

    /// Like [`allows`](Self::allows), but `callsite` must also declare the required fields. That is too strict for a
    /// bridge from another logging library, which may record fields that its callsite does not declare.
    pub(crate) fn allows_as_declared(&self, callsite: &Metadata<'_>) -> bool {
        let is_declared = |name| callsite.fields().field(name).is_some();
        self.branches()
            .iter()
            .any(|branch| branch.allows(callsite) && branch.required_fields().all(is_declared))
    }

    /// Whether `callsite` is of the right kind, and what it declares allows a match.
    pub(crate) fn could_match(&self, callsite: &Metadata<'_>) -> bool {
        self.kind.is_of(callsite) && self.allows_as_declared(callsite)
    }

    /// Whether [`allows`](Self::allows) alone decides what matches.
    pub(crate) fn is_decided_by_callsite(&self) -> bool {
        self.on_values.is_empty()
            && self.roots.is_empty()
            && self.relatives.is_empty()
            && self.ids.is_empty()
            && self.parts().iter().all(Self::is_decided_by_callsite)
    }

    /// Whether it, or a matcher inside it, asks about a parent, an ancestor or a cause.
    pub(crate) fn asks_about_relatives(&self) -> bool {
        !self.relatives.is_empty() || self.parts().iter().any(Self::asks_about_relatives)
    }

    /// Whether it asks how long some span lasted, so that a span's close can change what matches.
    pub(crate) fn uses_clock(&self) -> bool {
        self.on_values.iter().any(|condition| condition.uses_clock()) || self.any_inner(&Self::uses_clock)
    }

    /// Whether a span that took too long could fail to match. Inside `except`, as `is_excepted` says, a lower bound has
    /// that effect.
    pub(crate) fn has_a_time_limit(&self, is_excepted: bool) -> bool {
        let mut ranges = self.on_values.iter().filter_map(|condition| condition.durations());
        ranges.any(|range| if is_excepted { range.has_lower_bound() } else { range.has_upper_bound() })
            || self.exceptions.iter().any(|other| other.has_a_time_limit(!is_excepted))
            || self.alternatives.iter().any(|other| other.has_a_time_limit(is_excepted))
            || self.relatives.iter().any(|(_, other)| other.has_a_time_limit(is_excepted))
    }

    /// Whether applying it may ask how long this particular span lasted.
    pub(crate) fn may_measure(&self, span: Subject<'_>) -> bool {
        self.branches().iter().any(|branch| {
            let fits_otherwise = || {
                branch.on_callsite.iter().all(|it| it.holds(span.metadata()))
                    && branch
                        .on_values
                        .iter()
                        .all(|it| it.uses_clock() || it.holds(span, &branch.named_fields))
            };
            branch.kind == Kind::Span && branch.measures_its_subject(span) && fits_otherwise()
                || branch.relatives_may_measure(span)
        })
    }

    fn measures_its_subject(&self, span: Subject<'_>) -> bool {
        self.on_values.iter().any(|it| it.uses_clock())
            || self.exceptions.iter().any(|it| it.may_measure(span))
    }

    fn relatives_may_measure(&self, span: Subject<'_>) -> bool {
        self.relatives.iter().any(|(_, other)| other.may_measure(span))
            || self.parts().iter().any(|part| part.relatives_may_measure(span))
    }

    /// Whether every alternative asks for a span's name or for an event's message.
    pub(crate) fn has_name_or_message(&self) -> bool {
        self.branches().iter().all(|branch| branch.span_name().is_some() || branch.message().is_some())
    }

    /// How many `follows_from` links away the farthest span that it asks about is.
    pub(crate) fn link_depth(&self) -> usize {
        let of_relatives = self
            .relatives
            .iter()
            .map(|(relation, other)| usize::from(*relation == Relation::Cause) + other.link_depth());
        of_relatives.chain(self.parts().iter().map(Self::link_depth)).max().unwrap_or(0)
    }

    /// Whether it, or a matcher inside it, uses any id.
    pub(crate) fn uses_ids(&self) -> bool {
        !self.ids.is_empty() || self.any_inner(&Self::uses_ids)
    }

    /// Whether it, or a matcher inside it, uses `id`.
    pub(crate) fn mentions(&self, id: &Id) -> bool {
        self.ids.contains(id) || self.any_inner(&|other| other.mentions(id))
    }

    /// Whether an exception somewhere in it uses an id that `is_bound` rejects.
    pub(crate) fn excepts_an_unbound_id(&self, is_bound: &dyn Fn(&Id) -> bool) -> bool {
        fn has_unbound(matcher: &Matcher, is_bound: &dyn Fn(&Id) -> bool) -> bool {
            !matcher.ids.iter().all(is_bound) || matcher.any_inner(&|other| has_unbound(other, is_bound))
        }
        self.exceptions.iter().any(|exception| has_unbound(exception, is_bound))
            || self.any_inner(&|other| other.excepts_an_unbound_id(is_bound))
    }

    /// Whether every match says which span `id` stands for.
    pub(crate) fn binds(&self, id: &Id) -> bool {
        let binds =
            |branch: &Self| branch.ids.contains(id) || branch.relatives.iter().any(|(_, it)| it.binds(id));
        self.branches().iter().all(binds)
    }

    /// Whether every match is the span that `id` stands for, or lies below that span.
    pub(crate) fn is_at_or_below(&self, id: &Id) -> bool {
        let leads_there =
            |(relation, other): &(Relation, Self)| *relation != Relation::Cause && other.is_at_or_below(id);
        self.branches()
            .iter()
            .all(|branch| branch.ids.contains(id) || branch.relatives.iter().any(leads_there))
    }

    /// How many levels above a match the span of an id can be.
    pub(crate) fn height_of_ids(&self) -> usize {
        let relatives = self.branches().iter().flat_map(|branch| &branch.relatives);
        let heights = relatives.map(|(relation, other)| match relation {
            _ if !other.uses_ids() => 0,
            Relation::Parent(_) => other.height_of_ids().saturating_add(1),
            Relation::Ancestor => usize::MAX,
            Relation::Cause => 0,
        });
        heights.max().unwrap_or(0)
    }

    /// The description, in brackets if it could be taken for part of the text around it.
    pub(crate) fn nested(&self) -> impl Display {
        DisplayFn(move |f| match self.details().is_empty() && self.alternatives.is_empty() {
            true => self.fmt(f),
            false => write!(f, "({self})"),
        })
    }

    /// Describes each condition but the span's name or the event's whole message, with which the description starts.
    fn details(&self) -> Vec<String> {
        let message = self.message().filter(|(_, pattern)| pattern.is_exact_text()).map(|(index, _)| index);
        let mut details = Vec::new();
        for condition in &self.on_callsite {
            if self.kind == Kind::Event || condition.required_name().is_none() {
                details.push(condition.to_string());
            }
        }
        for (index, condition) in self.on_values.iter().enumerate() {
            if Some(index) != message {
                details.push(condition.to_string());
            }
        }
        for root in &self.roots {
            details.push(root.to_string());
        }
        for (relation, other) in &self.relatives {
            details.push(format!("{relation} {}", other.nested()));
        }
        for other in &self.exceptions {
            details.push(format!("except {}", other.nested()));
        }
        if !self.ids.is_empty() && self.span_name().is_some() {
            details.push("with an id".to_owned());
        }
        details
    }
}

/// Describes it as reports do: `span "charge" with amount = 30, within span "checkout"`.
impl Display for Matcher {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let [first, others @ ..] = &self.alternatives[..] {
            first.nested().fmt(f)?;
            return others.iter().try_for_each(|other| write!(f, " or {}", other.nested()));
        }
        match (self.span_name(), self.message()) {
            (Some(name), _) => write!(f, "span {}", quote(name))?,
            (_, Some((_, message))) if message.is_exact_text() => write!(f, "event {message}")?,
            _ if !self.ids.is_empty() => f.write_str("the span with that id")?,
            _ => write!(f, "any {}", self.kind)?,
        }
        match self.details() {
            details if details.is_empty() => Ok(()),
            details => write!(f, " {}", details.join(", ")),
        }
    }
}
