//! Everything that one matcher asks.

use std::{mem, slice};

use tracing::Metadata;

use super::ancestry::{Relation, Root};
use super::field::FieldCondition;
use super::id::Id;
use super::pattern::Pattern;
use super::site::SiteCondition;
use crate::store::{Action, MESSAGE, Subject};

pub(crate) const ID_OUTSIDE_SEQUENCE: &str = "`expect::id()` ties the steps of a sequence to one span, and means \
    nothing here: use it in `sequence()`, or tell the span apart with `with_field` or `within`";

pub(crate) const NO_CLOCK: &str = "`lasting` and `had_gaps` need a clock, and this scope has none: open the outermost \
    one with `SpanAssertions::options().with_clock(Instant::now)`, or with `tokio::time::Instant::now`";

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Noun {
    Span,
    Event,
}

impl Noun {
    /// The step with which one begins.
    pub(crate) fn birth(self) -> Action {
        match self {
            Self::Span => Action::Created,
            Self::Event => Action::Emitted,
        }
    }

    pub(crate) fn word(self) -> &'static str {
        match self {
            Self::Span => "span",
            Self::Event => "event",
        }
    }
}

/// What one method adds to a matcher.
#[derive(Clone)]
pub(crate) enum Condition {
    Site(SiteCondition),
    Field(FieldCondition),
    Root(Root),
    Relative(Relation, Conditions),
    Id(Id),
    Except(Conditions),
    Or(Conditions),
}

#[derive(Clone)]
pub(crate) struct Conditions {
    pub(crate) noun: Noun,
    pub(crate) sites: Vec<SiteCondition>,
    pub(crate) fields: Vec<FieldCondition>,
    pub(crate) roots: Vec<Root>,
    pub(crate) relatives: Vec<(Relation, Conditions)>,
    pub(crate) ids: Vec<Id>,
    pub(crate) exceptions: Vec<Conditions>,
    /// If there are any, there is nothing else: a condition that follows `or` goes into each of them.
    pub(crate) alternatives: Vec<Conditions>,
}

impl Conditions {
    pub(crate) const fn any(noun: Noun) -> Self {
        Self {
            noun,
            sites: Vec::new(),
            fields: Vec::new(),
            roots: Vec::new(),
            relatives: Vec::new(),
            ids: Vec::new(),
            exceptions: Vec::new(),
            alternatives: Vec::new(),
        }
    }

    pub(crate) fn add(&mut self, condition: Condition) {
        match condition {
            Condition::Or(other) => {
                let earlier = mem::replace(self, Self::any(self.noun));
                self.alternatives = earlier.branches().to_vec();
                self.alternatives.append(&mut other.branches().to_vec());
            }
            _ if !self.alternatives.is_empty() => {
                self.alternatives.iter_mut().for_each(|it| it.add(condition.clone()))
            }
            Condition::Site(site) => {
                self.sites.retain(|earlier| !site.replaces(earlier));
                self.sites.push(site);
            }
            Condition::Field(field) => self.fields.push(field),
            Condition::Root(root) => self.roots.push(root),
            Condition::Relative(relation, other) => self.relatives.push((relation, other)),
            Condition::Id(id) => self.ids.push(id),
            Condition::Except(other) => self.exceptions.push(other),
        }
    }

    /// What matches these and not `other`.
    pub(crate) fn except(&self, other: &Self) -> Self {
        let mut rest = self.clone();
        rest.add(Condition::Except(other.clone()));
        rest
    }

    /// Its alternatives, or itself if it has none.
    pub(crate) fn branches(&self) -> &[Self] {
        if self.alternatives.is_empty() { slice::from_ref(self) } else { &self.alternatives }
    }

    /// The matchers inside this one that are about the same span or event: alternatives, or else exceptions.
    pub(crate) fn parts(&self) -> &[Self] {
        if self.alternatives.is_empty() { &self.exceptions } else { &self.alternatives }
    }

    fn any_inner(&self, test: &dyn Fn(&Self) -> bool) -> bool {
        self.parts().iter().any(test) || self.relatives.iter().any(|(_, other)| test(other))
    }

    /// Whether anything from this callsite could match, whatever fields a bridge gives it.
    pub(crate) fn admit(&self, site: &Metadata<'_>) -> bool {
        self.branches().iter().any(|branch| {
            branch.sites.iter().all(|condition| condition.holds(site))
                && !branch.exceptions.iter().any(|it| it.are_only_on_sites() && it.admit(site))
        })
    }

    /// Whether anything from this callsite could match with the fields that it declares.
    pub(crate) fn admit_as_declared(&self, site: &Metadata<'_>) -> bool {
        let is_declared = |it: &FieldCondition| !matches!(it, FieldCondition::Has(name, _) if site.fields().field(name).is_none());
        self.branches().iter().any(|branch| branch.admit(site) && branch.fields.iter().all(is_declared))
    }

    /// Whether the callsite is of the right kind, and could give a match.
    pub(crate) fn could_match(&self, site: &Metadata<'_>) -> bool {
        site.is_span() == (self.noun == Noun::Span) && self.admit_as_declared(site)
    }

    /// Whether [`admit`](Self::admit) alone decides.
    pub(crate) fn are_only_on_sites(&self) -> bool {
        self.fields.is_empty()
            && self.roots.is_empty()
            && self.relatives.is_empty()
            && self.ids.is_empty()
            && self.parts().iter().all(Self::are_only_on_sites)
    }

    /// Whether `subject` meets `condition`, which is one of these.
    pub(crate) fn field_holds(&self, condition: &FieldCondition, subject: Subject<'_>) -> bool {
        condition.holds(subject, |name| self.names_field(name))
    }

    pub(crate) fn names_field(&self, field: &str) -> bool {
        self.fields.iter().any(|it| matches!(it, FieldCondition::Has(name, _) if name == field))
            || self.sites.iter().any(|it| matches!(it, SiteCondition::Declares(name) if name == field))
    }

    /// Whether this matcher, or one inside it, uses `id`.
    pub(crate) fn mentions(&self, id: &Id) -> bool {
        self.ids.contains(id) || self.any_inner(&|other| other.mentions(id))
    }

    pub(crate) fn uses_ids(&self) -> bool {
        !self.ids.is_empty() || self.any_inner(&Self::uses_ids)
    }

    /// If so, the close of a span can change what matches, as an amendment does.
    pub(crate) fn uses_time(&self) -> bool {
        self.fields.iter().any(|it| matches!(it, FieldCondition::Lasting(_)))
            || self.any_inner(&Self::uses_time)
    }

    /// Whether applying this matcher may ask how long `span` lasted.
    pub(crate) fn may_measure(&self, span: Subject<'_>) -> bool {
        let is_lasting = |it: &FieldCondition| matches!(it, FieldCondition::Lasting(_));
        self.branches().iter().any(|branch| {
            let fits_otherwise = || {
                branch.noun == Noun::Span
                    && branch.sites.iter().all(|it| it.holds(span.metadata()))
                    && branch.fields.iter().all(|it| is_lasting(it) || branch.field_holds(it, span))
            };
            let asks = branch.fields.iter().any(is_lasting)
                || branch.exceptions.iter().any(|it| it.may_measure(span));
            asks && fits_otherwise()
                || branch.relatives.iter().any(|(_, other)| other.may_measure(span))
                || branch.noun == Noun::Event && branch.exceptions.iter().any(|it| it.may_measure(span))
        })
    }

    /// Whether an exception somewhere in it uses an id that `is_bound` rejects.
    pub(crate) fn excepts_an_unbound_id(&self, is_bound: &dyn Fn(&Id) -> bool) -> bool {
        fn has_unbound(it: &Conditions, is_bound: &dyn Fn(&Id) -> bool) -> bool {
            !it.ids.iter().all(is_bound) || it.any_inner(&|other| has_unbound(other, is_bound))
        }
        self.exceptions.iter().any(|it| has_unbound(it, is_bound))
            || self.any_inner(&|it| it.excepts_an_unbound_id(is_bound))
    }

    /// Whether every match says which span `id` stands for.
    pub(crate) fn binds(&self, id: &Id) -> bool {
        self.branches()
            .iter()
            .all(|it| it.ids.contains(id) || it.relatives.iter().any(|(_, other)| other.binds(id)))
    }

    /// Whether a match must be the span of `id`, or lie below it.
    pub(crate) fn is_at_or_below(&self, id: &Id) -> bool {
        self.branches().iter().all(|branch| {
            branch.ids.contains(id)
                || branch
                    .relatives
                    .iter()
                    .any(|(it, other)| *it != Relation::Cause && other.is_at_or_below(id))
        })
    }

    /// How many levels above a match the span of an id can be.
    pub(crate) fn height_of_ids(&self) -> usize {
        let mut height = 0;
        for branch in self.branches() {
            for (relation, other) in &branch.relatives {
                height = height.max(match relation {
                    Relation::Parent(_) if other.uses_ids() => other.height_of_ids().saturating_add(1),
                    Relation::Ancestor if other.uses_ids() => usize::MAX,
                    _ => 0,
                });
            }
        }
        height
    }

    /// How many `follows_from` links away the farthest span that it asks about is.
    pub(crate) fn link_depth(&self) -> usize {
        let mut depth = 0;
        for (relation, other) in &self.relatives {
            depth = depth.max(usize::from(*relation == Relation::Cause) + other.link_depth());
        }
        for part in self.parts() {
            depth = depth.max(part.link_depth());
        }
        depth
    }

    /// The name that a span must have.
    pub(crate) fn span_name(&self) -> Option<&str> {
        self.sites.iter().find_map(|condition| match condition {
            SiteCondition::Name(name) if self.noun == Noun::Span => Some(name.as_str()),
            _ => None,
        })
    }

    /// What an event's message must be, with its place among the field conditions.
    pub(crate) fn message(&self) -> Option<(usize, &Pattern)> {
        self.fields.iter().enumerate().find_map(|(index, condition)| match condition {
            FieldCondition::Has(name, pattern) if self.noun == Noun::Event && name == MESSAGE => {
                Some((index, pattern))
            }
            _ => None,
        })
    }
}
