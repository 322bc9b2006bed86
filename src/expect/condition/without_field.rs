//! The condition `without_field`: a field has no value, because it is not declared or is still `Empty`.

use std::fmt;

use super::interface::{Explanation, RecordedNames, ValueCondition};
use crate::store::Subject;
use crate::text::{Escaped, REPORT_WIDTH};

pub(crate) struct WithoutField(pub(crate) String);

impl ValueCondition for WithoutField {
    fn holds(&self, subject: Subject<'_>, _: &[String]) -> bool {
        subject.value_of(&self.0).is_none()
    }

    fn why_not(&self, subject: Subject<'_>, _: &[String]) -> String {
        let values: Vec<_> =
            subject.values_of(&self.0).map(|value| value.drawn(REPORT_WIDTH).to_string()).collect();
        format!("{} is {}, expected no value", self.0, values.join(" and "))
    }

    fn named_field(&self) -> Option<&str> {
        Some(&self.0)
    }

    fn slip_that_meets_it(&self, subject: Subject<'_>, recorded: &RecordedNames<'_>) -> Option<Explanation> {
        let slip = subject.values().find_map(|(name, _)| Explanation::if_misspelt(&self.0, name))?;
        (!recorded.has_field(&self.0)).then_some(slip)
    }
}

impl fmt::Display for WithoutField {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "without {}", Escaped::bare(&self.0))
    }
}
