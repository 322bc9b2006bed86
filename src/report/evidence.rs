//! What a check looks at.

use crate::store::{Gap, Store, Subject, SubjectId, Window};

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
    /// `subject` as it stands at the end of the window.
    pub(super) fn subject(&self, subject: SubjectId) -> Subject<'a> {
        self.store.subject(subject, self.window.end)
    }
}
