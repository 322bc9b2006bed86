//! Searches each value once for a secret.

use super::kind::Check;
use super::outcome::{Leak, Leaks, Outcome};
use crate::expect::{Claim, Secret};
use crate::store::{Position, Renumbering, Store, WakeCondition, Window};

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
    fn advance(&mut self, store: &Store, window: &Window) -> bool {
        for step in store.steps(self.cursor.unwrap_or(window.start)..window.end) {
            for (value, past) in store.subject_after(step).values_from(step).enumerate() {
                let Some((spelling, offset)) = self.secret.find_in(past.value) else { continue };
                self.leaks.total += 1;
                if self.leaks.total <= Leaks::MOST_KEPT {
                    self.leaks.first.push(Leak { step, value, spelling, offset });
                }
            }
        }
        self.cursor = Some(window.end);
        self.leaks.total == 0
    }

    fn restart(&mut self) {
        (self.cursor, self.leaks) = (None, Leaks::default());
    }

    fn outcome(&self) -> Outcome<'_> {
        Outcome::Secret(&self.leaks)
    }

    fn renumber(&mut self, store: &Store, _: &Renumbering) {
        self.cursor = Some(store.start());
        self.leaks.first.clear();
    }

    /// Once it has failed, nothing makes it hold.
    fn wake_condition(&self) -> WakeCondition {
        Box::new(|_, _| false)
    }

    fn claim(&self) -> Claim<'_> {
        Claim::SecretWasNotRecorded
    }
}
