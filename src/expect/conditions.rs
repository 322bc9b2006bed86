//! Everything that one matcher asks, and how that reads.

use std::fmt::{self, Display};

use tracing::Metadata;

use super::ancestry::{Relation, Root};
use super::field::FieldCondition;
use super::id::Id;
use super::pattern::Pattern;
use super::site::SiteCondition;
use crate::store::{MESSAGE, Subject};
use crate::text::{Lazy, quote};

pub(crate) const ID_OUTSIDE_SEQUENCE: &str = "`expect::id()` ties the steps of a sequence to one span, and means \
    nothing here: use it in `sequence()`, or tell the span apart with `with_field` or `within`";

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Noun {
    Span,
    Event,
}

impl Noun {
    pub(crate) fn word(self) -> &'static str {
        match self {
            Self::Span => "span",
            Self::Event => "event",
        }
    }
}

#[derive(Clone)]
pub(crate) struct Conditions {
    pub(crate) noun: Noun,
    pub(crate) sites: Vec<SiteCondition>,
    pub(crate) fields: Vec<FieldCondition>,
    pub(crate) roots: Vec<Root>,
    pub(crate) relatives: Vec<(Relation, Conditions)>,
    pub(crate) ids: Vec<Id>,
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
        }
    }

    pub(crate) fn add_site(&mut self, condition: SiteCondition) {
        self.sites.retain(|earlier| !condition.replaces(earlier));
        self.sites.push(condition);
    }

    /// Whether anything from this callsite could match, whatever fields a bridge gives it.
    pub(crate) fn admit(&self, site: &Metadata<'_>) -> bool {
        self.sites.iter().all(|condition| condition.holds(site))
    }

    /// Whether anything from this callsite could match with the fields that it declares.
    pub(crate) fn admit_as_declared(&self, site: &Metadata<'_>) -> bool {
        self.admit(site)
            && self.fields.iter().all(|condition| match condition {
                FieldCondition::Has(name, _) => site.fields().field(name).is_some(),
                _ => true,
            })
    }

    /// Whether the callsite is of the right kind, and could give a match.
    pub(crate) fn could_match(&self, site: &Metadata<'_>) -> bool {
        site.is_span() == (self.noun == Noun::Span) && self.admit_as_declared(site)
    }

    pub(crate) fn are_only_on_sites(&self) -> bool {
        self.fields.is_empty() && self.roots.is_empty() && self.relatives.is_empty()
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
        self.ids.contains(id) || self.relatives.iter().any(|(_, other)| other.mentions(id))
    }

    pub(crate) fn uses_ids(&self) -> bool {
        !self.ids.is_empty() || self.relatives.iter().any(|(_, other)| other.uses_ids())
    }

    /// Whether a match must be the span of `id`, or lie below it.
    pub(crate) fn is_at_or_below(&self, id: &Id) -> bool {
        self.ids.contains(id)
            || self.relatives.iter().any(|(it, other)| *it != Relation::Cause && other.is_at_or_below(id))
    }

    /// How many levels above a match the span of an id can be.
    pub(crate) fn height_of_ids(&self) -> usize {
        let with_ids = self.relatives.iter().filter(|(_, other)| other.uses_ids());
        let heights = with_ids.map(|(relation, other)| match relation {
            Relation::Parent(_) => other.height_of_ids().saturating_add(1),
            Relation::Ancestor => usize::MAX,
            Relation::Cause => 0,
        });
        heights.max().unwrap_or(0)
    }

    /// How many `follows_from` links away the farthest span that it asks about is.
    pub(crate) fn link_depth(&self) -> usize {
        let depths =
            self.relatives.iter().map(|(it, other)| usize::from(*it == Relation::Cause) + other.link_depth());
        depths.max().unwrap_or(0)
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

    /// The description, in brackets if it could be taken for part of the text around it.
    pub(crate) fn nested(&self) -> impl Display {
        Lazy(move |f| if self.details().is_empty() { self.fmt(f) } else { write!(f, "({self})") })
    }

    /// The conditions that follow the name or message.
    fn details(&self) -> Vec<String> {
        let headline = self.message().filter(|(_, pattern)| pattern.is_exact_text()).map(|(index, _)| index);
        let sites =
            self.sites.iter().filter(|it| self.noun == Noun::Event || !matches!(it, SiteCondition::Name(_)));
        let fields = self.fields.iter().enumerate().filter(|(index, _)| Some(*index) != headline);
        (sites.map(ToString::to_string))
            .chain(fields.map(|(_, condition)| condition.to_string()))
            .chain(self.roots.iter().map(ToString::to_string))
            .chain(self.relatives.iter().map(|(relation, other)| format!("{relation} {}", other.nested())))
            .chain(self.ids.first().filter(|_| !self.is_only_an_id()).map(|_| "with an id".to_owned()))
            .collect()
    }

    fn is_only_an_id(&self) -> bool {
        !self.ids.is_empty() && self.span_name().is_none()
    }
}

impl Display for Conditions {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.span_name(), self.message()) {
            (Some(name), _) => write!(f, "span {}", quote(name))?,
            (_, Some((_, message))) if message.is_exact_text() => write!(f, "event {message}")?,
            _ if self.is_only_an_id() => f.write_str("the span with that id")?,
            _ => write!(f, "any {}", self.noun.word())?,
        }
        match self.details() {
            details if details.is_empty() => Ok(()),
            details => write!(f, " {}", details.join(", ")),
        }
    }
}
