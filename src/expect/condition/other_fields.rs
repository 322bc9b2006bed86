//! The conditions that rule out other fields: `with_no_other_fields` allows those that the matcher names, and
//! `with_only_fields` those of a list.

use std::fmt;

use super::interface::ValueCondition;
use crate::expect::similarity::nearest;
use crate::store::{MESSAGE, Subject};
use crate::text::{Escaped, quote};

pub(crate) struct NoOtherFields;

impl ValueCondition for NoOtherFields {
    fn holds(&self, subject: Subject<'_>, named_fields: &[String]) -> bool {
        fields_outside(named_fields, subject).next().is_none()
    }

    fn why_not(&self, subject: Subject<'_>, named_fields: &[String]) -> String {
        let others: Vec<_> = fields_outside(named_fields, subject).collect();
        format!("it also has {}, expected no other fields", others.join(", "))
    }
}

impl fmt::Display for NoOtherFields {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("with no other fields")
    }
}

pub(crate) struct OnlyFields(pub(crate) Vec<String>);

impl OnlyFields {
    fn unlisted(&self, subject: Subject<'_>) -> impl Iterator<Item = &'static str> {
        fields_outside(&self.0, subject).filter(move |&name| name != MESSAGE || subject.as_span().is_some())
    }
}

impl ValueCondition for OnlyFields {
    fn holds(&self, subject: Subject<'_>, _: &[String]) -> bool {
        self.unlisted(subject).next().is_none()
    }

    fn why_not(&self, subject: Subject<'_>, _: &[String]) -> String {
        let unlisted: Vec<_> = self.unlisted(subject).collect();
        let is_unused = |listed: &&String| subject.value_of(listed).is_none();
        let misspelt =
            self.0.iter().filter(is_unused).find_map(|listed| Some((listed, nearest(listed, &unlisted)?)));
        let advice =
            misspelt.map(|(listed, meant)| format!("; did you mean {} by {}?", quote(meant), quote(listed)));
        format!("it has {}, which the list does not allow{}", unlisted.join(", "), advice.unwrap_or_default())
    }
}

impl fmt::Display for OnlyFields {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "with only the fields [{}]", Escaped::bare(&self.0.join(", ")))
    }
}

/// The fields of `subject` that have a value and are not among `allowed`.
fn fields_outside(allowed: &[String], subject: Subject<'_>) -> impl Iterator<Item = &'static str> {
    subject.values().map(|(name, _)| name).filter(|name| !allowed.iter().any(|it| it == name))
}
