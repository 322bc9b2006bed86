//! The condition `with_any_field`: some value matches, be it the message, an error's source or an overwritten one.

use std::fmt;

use super::interface::{Explanation, RecordedNames, ValueCondition};
use super::line::slip_elsewhere_in_line;
use super::value_slip::{comparable_choices, slip_in_value};
use crate::describe::{field_of, quote_around};
use crate::expect::pattern::Pattern;
use crate::store::Subject;
use crate::text::REPORT_WIDTH;

pub(crate) struct AnyField(pub(crate) Pattern);

impl ValueCondition for AnyField {
    fn holds(&self, subject: Subject<'_>, _: &[String]) -> bool {
        subject.find_in_history(|past| self.0.matches(past.value).then_some(())).is_some()
    }

    fn why_not(&self, _: Subject<'_>, _: &[String]) -> String {
        format!("no field has {}", self.0)
    }

    fn slip(&self, subject: Subject<'_>, _: &RecordedNames<'_>) -> Option<Explanation> {
        let history = subject.history();
        comparable_choices(&self.0).find_map(|pattern| {
            let in_a_value = history.iter().find_map(|past| slip_in_value(pattern, past.value));
            in_a_value.or_else(|| slip_elsewhere_in_line(pattern.text()?, subject))
        })
    }

    fn where_met(&self, subject: Subject<'_>) -> Option<String> {
        let history = subject.history();
        let found = history.iter().find(|past| self.0.matches(past.value))?;
        let (field, whole) = (field_of(subject, found), found.value.drawn(REPORT_WIDTH));
        Some(match self.0.text().zip(found.value.as_str()) {
            _ if self.0.needs_unescaping(found.value) => {
                format!("matched in {field}, once its text is unescaped: {whole}")
            }
            Some((wanted, text)) => {
                format!("matched in {field}: {}", quote_around(text, text.find(wanted).unwrap_or(0)))
            }
            None => format!("matched in {field}: {whole}"),
        })
    }
}

impl fmt::Display for AnyField {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "with some field {}", self.0.after_name())
    }
}
