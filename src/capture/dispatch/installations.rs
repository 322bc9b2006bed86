//! Decides which scope is one thread's default dispatcher, and installs it.
//!
//! The newest explicit installation wins. Next comes, on a runtime's thread, the scope of its host.
//! Without either, the thread follows the span it entered last.
//!
//! `tracing`'s guards must be dropped in reverse order, and cannot be dropped inside a dispatch or
//! from another thread. So an installation may outstay its welcome, and then relays.

use std::cell::Cell;
use std::ptr;
use std::sync::atomic::Ordering;
use std::sync::{Arc, Weak};

use tracing::Dispatch;
use tracing::dispatcher::{self, DefaultGuard};
use tracing::span::Id;

use super::host::Host;
use super::process_owner::process_owner;
use super::recipient::Recipient;
use super::root_scope::RootScope;
use super::thread_default::{is_global, with_current};
use super::visits::Visits;

#[derive(Default)]
pub(crate) struct Installations {
    stack: Vec<Installation>,
    pub(crate) visits: Visits,
    last_ticket: u64,
    /// On a runtime's thread: its host, and the guard of the relay that lies under the stack.
    pub(crate) working_for: Option<(Arc<Host>, DefaultGuard)>,
    /// This thread, for the runtimes that it has built.
    as_host: Weak<Host>,
    /// What is no longer needed. Dropping it can run users' code, so that waits for the caller.
    pub(super) discarded: Vec<Installation>,
}

thread_local! {
    /// The top of the stack, if that is explicit. It spares nearly every record a look at the stack.
    static EXPLICIT: Cell<*const RootScope> = const { Cell::new(ptr::null()) };
}

pub(crate) fn is_explicitly(root: &RootScope) -> bool {
    ptr::eq(EXPLICIT.with(Cell::get), root) && root.is_live()
}

/// Names an explicit installation.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Ticket {
    number: u64,
    /// Whether the scope was opened on this thread, and not just bound to it.
    is_opening: bool,
}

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

/// Where the records go that a scope's subscriber is given.
pub(crate) enum Route {
    Here,
    Elsewhere(Option<Recipient>),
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
    with_current(|current| RootScope::behind(current).cloned())?
}

impl Installations {
    /// `None` inside a dispatch.
    pub(super) fn install(
        &mut self,
        root: &Arc<RootScope>,
        dispatch: &Dispatch,
        is_opening: bool,
    ) -> Option<Ticket> {
        self.settle();
        self.last_ticket += 1;
        let ticket = Ticket { number: self.last_ticket, is_opening };
        self.push(root.clone(), dispatch.clone(), Reason::Explicit(ticket))?;
        if is_opening {
            self.tell_runtimes();
        }
        Some(ticket)
    }

    pub(super) fn withdraw(&mut self, ticket: Ticket) {
        if let Some(found) = self.stack.iter_mut().rfind(|it| it.reason == Reason::Explicit(ticket)) {
            found.reason = Reason::Withdrawn;
        }
        self.settle();
        if ticket.is_opening {
            self.tell_runtimes();
        }
    }

    /// For a thread that builds a runtime.
    pub(crate) fn become_host(&mut self) -> Arc<Host> {
        let host = self.as_host.upgrade().unwrap_or_default();
        self.as_host = Arc::downgrade(&host);
        self.tell_runtimes();
        host
    }

    /// Whether the threads of a runtime that this one built or belongs to would record into `root`.
    pub(crate) fn has_runtime_for(&self, root: &RootScope) -> bool {
        self.as_host.strong_count() > 0 || self.hosts_scope().is_some_and(|it| ptr::eq(&*it, root))
    }

    /// Points the runtimes that this thread has built at its scope.
    fn tell_runtimes(&self) {
        let Some(host) = self.as_host.upgrade() else { return };
        let opened =
            self.stack.iter().rfind(|it| matches!(it.reason, Reason::Explicit(ticket) if ticket.is_opening));
        host.set_scope(opened.map(|it| it.root.clone()).or_else(|| self.assigned()));
    }

    /// Whether a guard from before this installation has been dropped, which uninstalls it unnoticed.
    /// A newer guard on top looks the same, and is assumed only if no older one can have existed.
    pub(super) fn was_displaced(&self, ticket: Ticket) -> bool {
        let ours = self.stack.iter().rfind(|it| it.reason == Reason::Explicit(ticket));
        let needed_no_guard = |dispatch: &Dispatch| is_global(dispatch) || Host::is_behind(dispatch);
        let displaced = |current: &Dispatch| {
            RootScope::behind(current).is_none()
                && (needed_no_guard(current) || ours.is_some_and(|it| !needed_no_guard(&it.outside)))
        };
        with_current(displaced) == Some(true)
    }

    /// Whether a newer guard of the user's lies on the installation of `root`, and so gets its records.
    pub(crate) fn is_under_another(&self, root: &RootScope) -> bool {
        let Some(Installation { reason: Reason::Explicit(ticket), .. }) =
            self.stack.last().filter(|top| ptr::eq(&*top.root, root))
        else {
            return false;
        };
        with_current(|current| RootScope::behind(current).is_none()) == Some(true)
            && !self.was_displaced(*ticket)
    }

    pub(crate) fn enter(&mut self, root: &Arc<RootScope>, span: &Id, at_end_of_poll: fn(u64)) {
        self.visits.enter(root, span, at_end_of_poll);
        self.settle_unless_explicit();
    }

    pub(crate) fn exit(&mut self, root: &RootScope, span: &Id) {
        self.visits.exit(root, span);
        self.settle_unless_explicit();
    }

    /// Elsewhere if `root` has ended, or is the default only because it could not be removed.
    pub(crate) fn route(&self, root: &RootScope) -> Route {
        let Some(top) = self.stack.last().filter(|top| ptr::eq(&*top.root, root) && !self.is_wanted(top))
        else {
            return if root.is_live() { Route::Here } else { Route::Elsewhere(None) };
        };
        match self.assigned().or_else(|| self.followed().cloned()) {
            Some(rightful) if ptr::eq(&*rightful, root) => Route::Here,
            Some(rightful) => Route::Elsewhere(Recipient::scope(&rightful)),
            None => Route::Elsewhere(Recipient::other(top.outside.clone())),
        }
    }

    /// What the default would be without any scope.
    pub(crate) fn outside(&self) -> Option<Recipient> {
        Recipient::other(self.stack.last()?.outside.clone())
    }

    /// The root scope that a scope opened now would be a window on.
    pub(super) fn enclosing(&mut self) -> Option<Arc<RootScope>> {
        self.settle();
        let behind_global_default =
            || default_root().filter(|root| root.owns_process.load(Ordering::Relaxed)).and(process_owner());
        self.installed_by_user().or_else(|| self.assigned()).or_else(behind_global_default)
    }

    /// Brings the thread's default in line with what is wanted, as far as that is possible now.
    pub(crate) fn settle(&mut self) {
        self.visits.forget_those_over();
        self.remove_unwanted();
        let explicit = self.stack.last().filter(|top| top.is_explicit());
        EXPLICIT.set(explicit.map_or(ptr::null(), |top| Arc::as_ptr(&top.root)));

        let Some(followed) = self.followed() else { return };
        if self.stack.iter().any(|it| self.is_wanted(it)) || self.installed_by_user().is_some() {
            return;
        }
        // As on the test's own thread, a subscriber that the code installs on a runtime's keeps its records.
        let is_ours = |current: &Dispatch| Host::is_behind(current) || RootScope::behind(current).is_some();
        if self.working_for.is_some() && with_current(is_ours) != Some(true) {
            return;
        }
        if let Some(dispatch) = followed.dispatch() {
            self.push(followed.clone(), dispatch, Reason::Following);
        }
    }

    #[inline(always)]
    fn settle_unless_explicit(&mut self) {
        if !matches!(self.stack.as_slice(), [.., top] if top.is_explicit()) {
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
            _ if RootScope::behind(current).is_none() => current.clone(),
            Some(below) => below.outside.clone(),
            None => Dispatch::none(),
        })?;
        let guard = Some(dispatcher::set_default(&dispatch));
        EXPLICIT.set(if reason == Reason::Following { ptr::null() } else { Arc::as_ptr(&root) });
        self.stack.push(Installation { root, dispatch, reason, outside, guard });
        Some(())
    }

    fn is_wanted(&self, installation: &Installation) -> bool {
        match installation.reason {
            Reason::Following => self.followed().is_some_and(|it| Arc::ptr_eq(it, &installation.root)),
            _ => installation.is_explicit(),
        }
    }

    /// The root scope that this thread records into whichever span it is in.
    fn assigned(&self) -> Option<Arc<RootScope>> {
        let explicit = self.stack.iter().rfind(|it| it.is_explicit());
        explicit.map(|it| it.root.clone()).or_else(|| self.hosts_scope())
    }

    fn hosts_scope(&self) -> Option<Arc<RootScope>> {
        self.working_for.as_ref()?.0.scope()
    }

    /// A runtime's thread follows its host's spans too, so that their children skip the relay.
    fn followed(&self) -> Option<&Arc<RootScope>> {
        let only = self.hosts_scope();
        self.visits.roots().find(|root| only.as_ref().is_none_or(|only| Arc::ptr_eq(only, root)))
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
        EXPLICIT.set(ptr::null());
        // A `Vec` would drop the guards oldest first.
        while self.stack.pop().is_some() {}
    }
}
