//! Searches each value once for a secret.

use std::fmt;

use super::kind::Check;
use crate::capture::record::WakeCondition;
use crate::expect::{Claim, Secret};
use crate::store::{Position, Renumbering, SpanIndex, Store};
use crate::verdict::Evidence;
use crate::verdict::report::{Finding, Leaks};

pub(crate) struct SecretCheck {
    secret: Secret,
    /// The first step that has not been read. `None` before the first check.
    cursor: Option<Position>,
    leaks: Leaks,
}

impl SecretCheck {
    pub(crate) fn new(secret: Secret) -> Self {
        Self { secret, cursor: None, leaks: Leaks::default() }
    }
}

impl Check for SecretCheck {
    fn advance(&mut self, evidence: &Evidence<'_>) -> bool {
        for step in evidence.store.steps(self.cursor.unwrap_or(evidence.window.start)..evidence.window.end) {
            let subject = evidence.subject(step.subject);
            for past in subject.values_from(step) {
                if let Some((spelling, offset)) = self.secret.find_in(past.value) {
                    self.leaks.add(subject, &past, spelling, offset);
                }
            }
        }
        self.cursor = Some(evidence.window.end);
        self.leaks.are_none()
    }

    fn restart(&mut self) {
        (self.cursor, self.leaks) = (None, Leaks::default());
    }

    fn explain(&self, _: &Evidence<'_>, finding: &mut Finding) {
        self.leaks.explain(finding);
    }

    fn catch_up(&mut self, _: &Evidence<'_>, _: &mut Vec<SpanIndex>) {}

    fn renumber(&mut self, store: &Store, _: &Renumbering) {
        self.cursor = Some(store.start());
        self.leaks.subjects.clear();
    }

    /// Once it has failed, nothing makes it hold.
    fn wake_condition(&self) -> WakeCondition {
        Box::new(|_, _| false)
    }

    fn claim(&self) -> Claim<'_> {
        Claim::SecretWasNotRecorded
    }
}

impl fmt::Display for SecretCheck {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("the secret")
    }
}
