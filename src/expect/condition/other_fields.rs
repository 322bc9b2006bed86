//! The condition `with_no_other_fields`: only the fields that the matcher names have values.

use std::fmt;

use super::interface::ValueCondition;
use crate::store::Subject;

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

/// The fields of `subject` that have a value and are not among `allowed`.
fn fields_outside(allowed: &[String], subject: Subject<'_>) -> impl Iterator<Item = &'static str> {
    subject.values().map(|(name, _)| name).filter(|name| !allowed.iter().any(|it| it == name))
}
