//! Decides which scope is one thread's default dispatcher, and installs it.
//!
//! The newest explicit installation wins. Without one, the thread follows the span it entered last.
//! `tracing`'s guards must be dropped in reverse order, and cannot be dropped inside a dispatch or
//! from another thread. So an installation may outstay its welcome, and then passes records on.

use std::ptr;
use std::sync::Arc;

use tracing::Dispatch;
use tracing::dispatcher::{self, DefaultGuard, WeakDispatch};
use tracing::span::Id;

use super::process::{is_global, with_current};
use super::root_scope::RootScope;

#[derive(Default)]
pub(super) struct Installations {
    stack: Vec<Installation>,
    /// The spans that this thread has entered and not exited, oldest first.
    visits: Vec<Visit>,
    last_ticket: u64,
    /// What is no longer needed. Dropping it can run users' code, so that waits for the caller.
    pub(super) discarded: Vec<Installation>,
}

/// Names an explicit installation.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Ticket(u64);

pub(super) struct Installation {
    root: Arc<RootScope>,
    dispatch: Dispatch,
    reason: Reason,
    /// The nearest dispatcher underneath that is not a scope's.
    outside: Dispatch,
    guard: Option<DefaultGuard>,
}

#[derive(Clone, Copy, PartialEq)]
enum Reason {
    Explicit(Ticket),
    Withdrawn,
    Following,
}

struct Visit {
    root: Arc<RootScope>,
    span: Id,
    stray_exits_before: u64,
}

impl Visit {
    fn is_over(&self) -> bool {
        !self.root.is_live() || self.root.exited_elsewhere(&self.span, self.stray_exits_before)
    }
}

impl Installation {
    fn is_explicit(&self) -> bool {
        matches!(self.reason, Reason::Explicit(_)) && self.root.is_live()
    }

    fn is_default(&self) -> bool {
        default_root().is_some_and(|root| Arc::ptr_eq(&root, &self.root))
    }
}

/// The root scope behind the thread's default, if that is a scope's.
fn default_root() -> Option<Arc<RootScope>> {
    with_current(|current| current.downcast_ref::<Arc<RootScope>>().cloned())?
}

impl Installations {
    /// `None` inside a dispatch.
    pub(super) fn install(&mut self, root: &Arc<RootScope>, dispatch: &Dispatch) -> Option<Ticket> {
        self.settle();
        self.last_ticket += 1;
        let ticket = Ticket(self.last_ticket);
        self.push(root.clone(), dispatch.clone(), Reason::Explicit(ticket))?;
        Some(ticket)
    }

    pub(super) fn withdraw(&mut self, ticket: Ticket) {
        if let Some(found) = self.stack.iter_mut().rfind(|it| it.reason == Reason::Explicit(ticket)) {
            found.reason = Reason::Withdrawn;
        }
        self.settle();
    }

    /// Whether a guard from before this installation has been dropped, which uninstalls it unnoticed.
    /// A newer guard on top looks the same, and is assumed only if no older one can have existed.
    pub(super) fn was_displaced(&self, ticket: Ticket) -> bool {
        let ours = self.stack.iter().rfind(|it| it.reason == Reason::Explicit(ticket));
        let displaced = |current: &Dispatch| {
            !current.is::<Arc<RootScope>>()
                && (is_global(current) || ours.is_some_and(|it| !is_global(&it.outside)))
        };
        with_current(displaced) == Some(true)
    }

    pub(super) fn enter(&mut self, root: &Arc<RootScope>, span: &Id) {
        let stray_exits_before = root.stray_exits();
        self.visits.push(Visit { root: root.clone(), span: span.clone(), stray_exits_before });
        self.settle_unless_explicit();
    }

    pub(super) fn exit(&mut self, root: &Arc<RootScope>, span: &Id) {
        let is_it = |visit: &Visit| visit.span == *span && Arc::ptr_eq(&visit.root, root);
        let visit = self.visits.iter().rposition(is_it).map(|index| self.visits.remove(index));
        if visit.is_none_or(|visit| visit.is_over()) && root.is_live() {
            root.note_stray_exit(span);
        }
        self.settle_unless_explicit();
    }

    /// The common case, in which there is no [`detour`](Self::detour) to look for.
    pub(super) fn is_explicitly(&self, root: &RootScope) -> bool {
        self.stack.last().is_some_and(|top| ptr::eq(&*top.root, root) && top.is_explicit())
    }

    /// Where records go instead, if `root` is the default only because it could not be removed.
    pub(super) fn detour(&self, root: &RootScope) -> Option<Dispatch> {
        let top = self.stack.last()?;
        if !ptr::eq(&*top.root, root) || self.is_wanted(top) {
            return None;
        }
        let rightful = match self.stack.iter().rfind(|it| it.is_explicit()) {
            Some(explicit) => Some(&explicit.root),
            None => self.followed(),
        };
        match rightful {
            Some(rightful) if ptr::eq(&**rightful, root) => None,
            Some(rightful) => rightful.dispatch.get()?.upgrade(),
            None => Some(top.outside.clone()),
        }
    }

    /// The root scope that a scope opened now would be a window on.
    pub(super) fn enclosing(&mut self) -> Option<Arc<RootScope>> {
        self.settle();
        let explicit = || self.stack.iter().rfind(|it| it.is_explicit()).map(|it| it.root.clone());
        self.installed_by_user().or_else(explicit)
    }

    /// Brings the thread's default in line with what is wanted, as far as that is possible now.
    pub(super) fn settle(&mut self) {
        while self.visits.last().is_some_and(Visit::is_over) {
            self.visits.pop();
        }
        self.remove_unwanted();
        let Some(followed) = self.followed() else { return };
        if self.stack.iter().any(|it| self.is_wanted(it)) || self.installed_by_user().is_some() {
            return;
        }
        if let Some(dispatch) = followed.dispatch.get().and_then(WeakDispatch::upgrade) {
            self.push(followed.clone(), dispatch, Reason::Following);
        }
    }

    fn settle_unless_explicit(&mut self) {
        if !self.stack.last().is_some_and(Installation::is_explicit) {
            self.settle();
        }
    }

    /// Takes installations off down to the lowest unwanted one, and puts the wanted ones back.
    fn remove_unwanted(&mut self) {
        let Some(lowest) = self.stack.iter().position(|it| !self.is_wanted(it)) else { return };
        let mut lifted = Vec::new();
        // If the top is not the default, a guard of the user's lies on it, or this is a dispatch.
        while self.stack[lowest..].last().is_some_and(Installation::is_default) {
            let Some(mut top) = self.stack.pop() else { break };
            top.guard = None;
            if self.is_wanted(&top) { lifted.push(top) } else { self.discarded.push(top) }
        }
        while let Some(mut wanted) = lifted.pop() {
            wanted.guard = Some(dispatcher::set_default(&wanted.dispatch));
            self.stack.push(wanted);
        }
    }

    fn push(&mut self, root: Arc<RootScope>, dispatch: Dispatch, reason: Reason) -> Option<()> {
        let outside = with_current(|current| match self.stack.last() {
            _ if !current.is::<Arc<RootScope>>() => current.clone(),
            Some(below) => below.outside.clone(),
            None => Dispatch::none(),
        })?;
        let guard = Some(dispatcher::set_default(&dispatch));
        self.stack.push(Installation { root, dispatch, reason, outside, guard });
        Some(())
    }

    fn is_wanted(&self, installation: &Installation) -> bool {
        match installation.reason {
            Reason::Following => self.followed().is_some_and(|it| Arc::ptr_eq(it, &installation.root)),
            _ => installation.is_explicit(),
        }
    }

    fn followed(&self) -> Option<&Arc<RootScope>> {
        self.visits.iter().rfind(|visit| !visit.is_over()).map(|visit| &visit.root)
    }

    /// The live root scope whose `dispatch()` the user has made the default.
    fn installed_by_user(&self) -> Option<Arc<RootScope>> {
        default_root().filter(|root| {
            root.is_live() && self.stack.last().is_none_or(|top| !Arc::ptr_eq(&top.root, root))
        })
    }
}

impl Drop for Installations {
    fn drop(&mut self) {
        // A `Vec` would drop the guards oldest first.
        while self.stack.pop().is_some() {}
    }
}
