//! What a check looks at.

use crate::store::{Gap, Record, Store, Subject, Window};

#[derive(Clone)]
pub(crate) struct Scene<'a> {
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

impl<'a> Scene<'a> {
    /// `subject` as it stands at the end of the window.
    pub(super) fn record(&self, subject: Subject) -> Record<'a> {
        self.store.record(subject, self.window.end)
    }
}
