//! The spans that one thread has entered and not exited, and the ways in which their guards go wrong.

use std::ptr;
use std::sync::Arc;

use tracing::span::Id;

use super::poll_end::{PollEnd, WatchedPoll};
use super::root_scope::RootScope;
use crate::capture::record::SpanKey;
use crate::store::Misuse;

#[derive(Default)]
pub(crate) struct Visits {
    /// Oldest first.
    list: Vec<Visit>,
    pub(super) total: u64,
    poll_end: PollEnd,
}

struct Visit {
    root: Arc<RootScope>,
    span: Id,
    number: u64,
    /// As in a `Registry`, entering a span again does not make it the current one.
    is_repeat: bool,
    stray_exits_before: usize,
    /// The one in which it began.
    poll: Option<WatchedPoll>,
    is_reported: bool,
}

impl Visits {
    #[inline(always)]
    pub(super) fn enter(&mut self, root: &Arc<RootScope>, span: &Id, at_end_of_poll: fn(u64)) {
        let visit = Visit {
            root: root.clone(),
            span: span.clone(),
            number: self.total,
            is_repeat: !self.list.is_empty() && self.position(root, span).is_some(),
            stray_exits_before: root.stray_exits(),
            poll: self.poll_end.watch(at_end_of_poll),
            is_reported: false,
        };
        self.list.push(visit);
        self.total += 1;
    }

    #[inline(always)]
    pub(super) fn exit(&mut self, root: &RootScope, span: &Id) {
        match self.list.last() {
            Some(top) if top.is_of(root, span) && !top.is_over() => drop(self.list.pop()),
            _ => self.exit_oddly(root, span),
        }
    }

    #[cold]
    fn exit_oddly(&mut self, root: &RootScope, span: &Id) {
        let visit = self.position(root, span).map(|index| (index, self.list.remove(index)));
        let had_visit = visit.is_some();
        match visit.filter(|(_, visit)| !visit.is_over()) {
            Some((index, visit)) => {
                // If this is the guard that went astray, the spans above it are blameless.
                let enclosing = root.recorder.open_span(span.into()).filter(|_| !visit.is_reported);
                let Some(enclosing) = enclosing else { return };
                let inner = self.list[index..].iter_mut().filter(|it| ptr::eq(&*it.root, root));
                inner.for_each(|it| it.report(Misuse::Outlasted(enclosing.metadata)));
            }
            None if root.is_live() => {
                root.note_stray_exit(span);
                // A visit that another's stray exit cut short is not at fault.
                if !had_visit {
                    root.note_misuse(span, Misuse::ExitedElsewhere);
                }
            }
            None => {}
        }
    }

    /// The parent of what `root` records next on this thread.
    #[inline(always)]
    pub(crate) fn current(&self, root: &RootScope) -> Option<SpanKey> {
        let [.., top] = self.list.as_slice() else { return None };
        if !top.is_repeat && ptr::eq(&*top.root, root) {
            return Some((&top.span).into());
        }
        let current = self.list.iter().rfind(|it| !it.is_repeat && ptr::eq(&*it.root, root))?;
        Some((&current.span).into())
    }

    /// The root scope of each span that is still entered, newest first.
    pub(super) fn roots(&self) -> impl Iterator<Item = &Arc<RootScope>> {
        self.list.iter().rev().filter(|visit| !visit.is_over()).map(|visit| &visit.root)
    }

    pub(super) fn forget_those_over(&mut self) {
        while self.list.last().is_some_and(Visit::is_over) {
            self.list.pop();
        }
    }

    /// A future that began to run after the first `total` visits has returned `Pending` to `method`.
    pub(super) fn notice_pending(&mut self, total: u64, method: &'static str) {
        let newer = self.list.iter_mut().rev().take_while(|visit| visit.number >= total);
        newer.for_each(|visit| visit.report(Misuse::Pending(method)));
    }

    pub(super) fn notice_end_of_poll(&mut self, alarm: u64) {
        for visit in &mut self.list {
            if visit.poll.is_some_and(|poll| poll.is_ended_by(alarm)) {
                visit.report(Misuse::Suspended);
            }
        }
    }

    fn position(&self, root: &RootScope, span: &Id) -> Option<usize> {
        self.list.iter().rposition(|visit| visit.is_of(root, span))
    }
}

impl Visit {
    fn is_of(&self, root: &RootScope, span: &Id) -> bool {
        self.span.into_u64() == span.into_u64() && ptr::eq(&*self.root, root)
    }

    fn is_over(&self) -> bool {
        !self.root.is_live() || self.root.exited_elsewhere(&self.span, self.stray_exits_before)
    }

    #[cold]
    fn report(&mut self, what: Misuse) {
        if !self.is_reported && !self.is_over() {
            self.root.note_misuse(&self.span, what);
        }
        self.is_reported = true;
    }
}
