//! Tracks the spans that one thread has entered and not yet exited, across all scopes.
//!
//! The list tells which scope the thread should follow, and which span is the parent of its next record. It
//! also shows when a guard is misused: dropped out of order, dropped on another thread, or held across
//! `.await`.

use std::ptr;
use std::sync::Arc;

use tracing::span::Id;

use super::poll_watcher::{PollWatcher, WatchedPoll};
use super::root_scope::RootScope;
use crate::capture::record::SpanKey;
use crate::store::Misuse;

#[derive(Default)]
pub(crate) struct EnteredSpans {
    /// The span that was entered last is at the end.
    list: Vec<EnteredSpan>,
    total_entries: u64,
    poll_watcher: PollWatcher,
}

/// One entry of a thread into a span.
struct EnteredSpan {
    root: Arc<RootScope>,
    span: Id,
    /// How many entries the thread had made before this one.
    number: u64,
    /// Whether the thread was in the span already. As in a `Registry`, such an entry does not make it
    /// current.
    is_repeat: bool,
    /// The scope's count of stray exits at the entry. Only a later stray exit can be this entry's.
    stray_exits_before: usize,
    /// The poll in which the span was entered, if tokio was polling.
    poll: Option<WatchedPoll>,
    /// Whether a misuse has been noted for this entry. One misuse often leads to others, which would be
    /// noise.
    is_reported: bool,
}

impl EnteredSpans {
    /// Notes an entry. tokio will call `at_end_of_poll` if it is polling this thread.
    pub(super) fn enter(&mut self, root: &Arc<RootScope>, span: &Id, at_end_of_poll: fn(u64)) {
        let entered = EnteredSpan {
            root: root.clone(),
            span: span.clone(),
            number: self.total_entries,
            is_repeat: !self.list.is_empty() && self.position(root, span).is_some(),
            stray_exits_before: root.stray_exits(),
            poll: self.poll_watcher.watch(at_end_of_poll),
            is_reported: false,
        };
        self.list.push(entered);
        self.total_entries += 1;
    }

    pub(super) fn exit(&mut self, root: &RootScope, span: &Id) {
        match self.list.last() {
            Some(last) if last.is_for(root, span) && !last.is_stale() => drop(self.list.pop()),
            _ => self.exit_out_of_order(root, span),
        }
    }

    /// Handles the exit of any span but the one that this thread entered last.
    #[cold]
    fn exit_out_of_order(&mut self, root: &RootScope, span: &Id) {
        let removed = self.position(root, span).map(|index| (index, self.list.remove(index)));
        let was_entered_here = removed.is_some();
        match removed.filter(|(_, entered)| !entered.is_stale()) {
            // The spans that were entered later are still entered, so their guards have outlasted this one.
            Some((index, exited)) => {
                // If this guard is known to be misused, the later spans are not to blame for the order.
                let enclosing = root.recorder.open_span(span.into()).filter(|_| !exited.is_reported);
                let Some(enclosing) = enclosing else { return };
                let later = self.list[index..].iter_mut().filter(|it| ptr::eq(&*it.root, root));
                later.for_each(|it| it.report(Misuse::Outlasted(enclosing.metadata)));
            }
            // This thread is not in the span, so the guard has come from another thread, which must be told.
            None if root.is_live() => {
                root.note_stray_exit(span);
                // If this thread did enter the span, another guard's stray exit was taken for this one's.
                if !was_entered_here {
                    root.note_misuse(span, Misuse::ExitedElsewhere);
                }
            }
            None => {}
        }
    }

    /// Returns the span that is the parent of what this thread records into `root` next.
    pub(crate) fn current(&self, root: &RootScope) -> Option<SpanKey> {
        // The last entry is nearly always the answer, and an iterator is slow in a debug build.
        let [.., last] = self.list.as_slice() else { return None };
        if !last.is_repeat && ptr::eq(&*last.root, root) {
            return Some((&last.span).into());
        }
        let current = self.list.iter().rfind(|it| !it.is_repeat && ptr::eq(&*it.root, root))?;
        Some((&current.span).into())
    }

    /// Returns the root scope of each span that is still entered, newest first.
    pub(super) fn roots(&self) -> impl Iterator<Item = &Arc<RootScope>> {
        self.list.iter().rev().filter(|entered| !entered.is_stale()).map(|entered| &entered.root)
    }

    /// Removes the stale entries from the end of the list.
    pub(super) fn forget_stale(&mut self) {
        while self.list.last().is_some_and(EnteredSpan::is_stale) {
            self.list.pop();
        }
    }

    /// Returns how many times the thread has entered a span.
    pub(super) fn total_entries(&self) -> u64 {
        self.total_entries
    }

    /// Reports the spans that a future has left entered as it returned `Pending` to `method`. The thread had
    /// made `earlier_entries` entries when that poll began.
    pub(super) fn notice_pending(&mut self, earlier_entries: u64, method: &'static str) {
        let newer = self.list.iter_mut().rev().take_while(|entered| entered.number >= earlier_entries);
        newer.for_each(|entered| entered.report(Misuse::Pending(method)));
    }

    /// Reports the spans that were entered in a poll which has ended, as the waker with this number shows.
    pub(super) fn notice_end_of_poll(&mut self, waker_number: u64) {
        for entered in &mut self.list {
            if entered.poll.is_some_and(|poll| poll.is_ended_by(waker_number)) {
                entered.report(Misuse::Suspended);
            }
        }
    }

    fn position(&self, root: &RootScope, span: &Id) -> Option<usize> {
        self.list.iter().rposition(|entered| entered.is_for(root, span))
    }
}

impl EnteredSpan {
    fn is_for(&self, root: &RootScope, span: &Id) -> bool {
        self.span.into_u64() == span.into_u64() && ptr::eq(&*self.root, root)
    }

    /// Whether this entry no longer counts, because its scope has ended or another thread has dropped its
    /// guard.
    fn is_stale(&self) -> bool {
        !self.root.is_live() || self.root.has_stray_exit_since(&self.span, self.stray_exits_before)
    }

    #[cold]
    fn report(&mut self, what: Misuse) {
        if !self.is_reported && !self.is_stale() {
            self.root.note_misuse(&self.span, what);
        }
        self.is_reported = true;
    }
}
