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
        let mut details = Vec::new();
        for site in &self.sites {
            if self.noun == Noun::Event || !matches!(site, SiteCondition::Name(_)) {
                details.push(site.to_string());
            }
        }
        for (index, field) in self.fields.iter().enumerate() {
            if Some(index) != headline {
                details.push(field.to_string());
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
        if !self.ids.is_empty() && !self.is_only_an_id() {
            details.push("with an id".to_owned());
        }
        details
    }

    fn is_only_an_id(&self) -> bool {
        !self.ids.is_empty() && self.span_name().is_none()
    }
}

impl Display for Conditions {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let [first, others @ ..] = &self.alternatives[..] {
            first.nested().fmt(f)?;
            return others.iter().try_for_each(|other| write!(f, " or {}", other.nested()));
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
