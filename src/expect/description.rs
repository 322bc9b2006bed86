//! How a matcher reads.

use std::fmt::{self, Display};

use super::conditions::{Conditions, Noun};
use super::site::SiteCondition;
use crate::text::{Lazy, quote};

impl Conditions {
    /// The description, in brackets if it could be taken for part of the text around it.
    pub(crate) fn nested(&self) -> impl Display {
        Lazy(move |f| {
            if self.details().is_empty() && self.alternatives.is_empty() {
                self.fmt(f)
            } else {
                write!(f, "({self})")
            }
        })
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
            .chain(self.exceptions.iter().map(|other| format!("except {}", other.nested())))
            .chain(self.ids.first().filter(|_| !self.is_only_an_id()).map(|_| "with an id".to_owned()))
            .collect()
    }

    fn is_only_an_id(&self) -> bool {
        !self.ids.is_empty() && self.span_name().is_none()
    }
}

impl Display for Conditions {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if !self.alternatives.is_empty() {
            return f.write_str(
                &self.alternatives.iter().map(|it| it.nested().to_string()).collect::<Vec<_>>().join(" or "),
            );
        }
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
