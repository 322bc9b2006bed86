//! The check for `secret(..).was_not_recorded()`, which searches every value of every step once.

use super::interface::{Check, Leak, Leaks, Outcome};
use crate::expect::Secret;
use crate::store::{Position, Renumbering, Store, Window};

pub(super) struct SecretCheck {
    secret: Secret,
    /// The first step that has not been read. `None` before the first check.
    cursor: Option<Position>,
    leaks: Leaks,
}

impl SecretCheck {
    pub(super) fn new(secret: Secret) -> Self {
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

    fn outcome(&self) -> Outcome<'_> {
        Outcome::Secret(&self.leaks)
    }

    fn renumber(&mut self, store: &Store, _: &Renumbering) {
        self.cursor = Some(store.start());
        self.leaks.first.clear();
    }
}
