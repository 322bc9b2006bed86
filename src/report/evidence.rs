//! What a check looks at.

use crate::store::{Gap, Position, Store, Subject, SubjectId, Window};

#[derive(Clone)]
pub(crate) struct Evidence<'a> {
    pub(crate) store: &'a Store,
    /// What the assertion sees.
    pub(crate) window: Window,
    /// What its scope sees, which is more after `starting_now`.
    pub(crate) whole: Window,
    pub(crate) gap: Option<Gap>,
    pub(crate) is_scope: bool,
    pub(crate) is_filtered: bool,
    /// Whether a registry has forgotten steps that the assertion saw.
    pub(crate) has_forgotten: bool,
}

impl<'a> Evidence<'a> {
    /// All that a registry still holds.
    pub(crate) fn of_registry(store: &'a Store) -> Self {
        let whole = store.start()..store.end();
        Self {
            store,
            window: whole.clone(),
            whole,
            gap: store.gap(),
            is_scope: false,
            is_filtered: false,
            has_forgotten: false,
        }
    }

    /// What an assertion that counts from `start` sees. A registry's report shows no more than that.
    pub(crate) fn starting_at(&self, start: Position) -> Self {
        let window = start.clamp(self.whole.start, self.whole.end)..self.whole.end;
        let whole = if self.is_scope { self.whole.clone() } else { window.clone() };
        Self { window, whole, ..*self }
    }

    /// `subject` as it stands at the end of the window.
    pub(super) fn subject(&self, subject: SubjectId) -> Subject<'a> {
        self.store.subject(subject, self.window.end)
    }
}
