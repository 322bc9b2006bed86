//! Decides which scope is one thread's default dispatcher, and installs it.
//!
//! A thread records into the first of these that it has:
//!
//! 1. The scope that was last installed on it explicitly, by being opened or bound there.
//! 2. On a thread of a prepared tokio runtime, the scope of the thread that built the runtime.
//! 3. The scope of the span that it entered last. We say that the thread follows that span.
//!
//! An *installation* is one scope that was made the thread's default, for one of those reasons. They form a stack.
//! To *relay* is to pass a record on to another subscriber, which should have had it.
//!
//! Each installation holds a `DefaultGuard`. Those must be dropped in reverse order, on their own thread, and
//! not inside a dispatch. So an installation may have to stay after it is no longer wanted. Its subscriber
//! then asks [`Installations::destination`] where the records belong, and relays them there.

use std::cell::Cell;
use std::ptr;
use std::sync::atomic::Ordering;
use std::sync::{Arc, Weak};

use tracing::Dispatch;
use tracing::dispatcher::{self, DefaultGuard};
use tracing::span::Id;

use super::entered_spans::EnteredSpans;
use super::other_threads::{RuntimeScope, global_scope, is_runtime_relay};
use super::recipient::Recipient;
use super::root_scope::RootScope;
use super::thread_default::{is_global, read_default};

/// The scopes that are installed on one thread, and all that decides which of them should be.
#[derive(Default)]
pub(crate) struct Installations {
    /// The newest installation is at the end, which we call the top.
    stack: Vec<Installation>,
    pub(crate) entered: EnteredSpans,
    /// How many ids have been given to explicit installations.
    ids_given: u64,
    /// On a prepared runtime's thread, this holds the runtime's scope and the guard of the relay to it. That
    /// relay is the thread's default while the stack is empty.
    own_runtime: Option<(Arc<RuntimeScope>, DefaultGuard)>,
    /// The scope that the runtimes which this thread has built record into. Those runtimes keep it alive.
    built_runtimes: Weak<RuntimeScope>,
    /// The installations that were taken off the stack. Dropping one may run users' code, so the caller does
    /// that once it no longer borrows this struct.
    pub(super) discarded: Vec<Installation>,
}

/// One scope that was made the thread's default.
pub(super) struct Installation {
    root: Arc<RootScope>,
    dispatch: Dispatch,
    reason: Reason,
    /// The nearest default underneath this installation that is not a scope's.
    outside: Dispatch,
    /// This is `None` only while the installation is off the stack.
    guard: Option<DefaultGuard>,
}

/// Why an installation is on the stack.
#[derive(Clone, Copy, PartialEq)]
enum Reason {
    /// The scope was opened on this thread, or bound to it.
    Explicit(InstallationId),
    /// The installation was explicit and has been given up, but could not be removed yet.
    Withdrawn,
    /// The thread has entered one of the scope's spans.
    Following,
}

/// Identifies an explicit installation among those of its thread.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct InstallationId {
    number: u64,
    /// Whether the scope was opened on this thread, and not only bound to it.
    is_opening: bool,
}

/// Where a record belongs that a scope's subscriber has been given.
pub(crate) enum Destination {
    ThisScope,
    /// The record goes to this recipient, or is dropped if there is none.
    Elsewhere(Option<Recipient>),
}

thread_local! {
    /// The scope at the top of the stack if it was installed explicitly, or else null. It is only ever
    /// compared.
    static EXPLICIT_TOP: Cell<*const RootScope> = const { Cell::new(ptr::null()) };
}

/// Whether `root` is live and is the newest scope installed explicitly on this thread.
///
/// That holds for nearly every record, which then needs no look at the stack.
pub(crate) fn is_installed_on_top(root: &RootScope) -> bool {
    ptr::eq(EXPLICIT_TOP.with(Cell::get), root) && root.is_live()
}

impl Installation {
    fn is_explicit(&self) -> bool {
        matches!(self.reason, Reason::Explicit(_)) && self.root.is_live()
    }

    /// Whether this installation's scope is the thread's default. The answer is `false` inside a dispatch.
    fn is_default(&self) -> bool {
        default_root().is_some_and(|root| Arc::ptr_eq(&root, &self.root))
    }
}

/// Returns the root scope whose dispatcher is the thread's default.
fn default_root() -> Option<Arc<RootScope>> {
    read_default(|default| RootScope::of(default).cloned())?
}

impl Installations {
    /// Installs `root` explicitly. Returns `None` inside a dispatch, where the default cannot be changed.
    pub(super) fn install(
        &mut self,
        root: &Arc<RootScope>,
        dispatch: &Dispatch,
        is_opening: bool,
    ) -> Option<InstallationId> {
        self.update_default();
        self.ids_given += 1;
        let id = InstallationId { number: self.ids_given, is_opening };
        self.push(root.clone(), dispatch.clone(), Reason::Explicit(id))?;
        if is_opening {
            self.update_built_runtimes();
        }
        Some(id)
    }

    /// Gives up an explicit installation, and removes it if that is possible now.
    pub(super) fn withdraw(&mut self, id: InstallationId) {
        if let Some(found) = self.stack.iter_mut().rfind(|it| it.reason == Reason::Explicit(id)) {
            found.reason = Reason::Withdrawn;
        }
        self.update_default();
        if id.is_opening {
            self.update_built_runtimes();
        }
    }

    /// Returns the scope for a runtime that this thread is building, and keeps it up to date from now on.
    #[cfg(all(feature = "tokio", not(target_family = "wasm")))]
    pub(crate) fn scope_for_new_runtime(&mut self) -> Arc<RuntimeScope> {
        let scope = self.built_runtimes.upgrade().unwrap_or_default();
        self.built_runtimes = Arc::downgrade(&scope);
        self.update_built_runtimes();
        scope
    }

    /// Makes `relay`, which leads to `scope`, the default of this thread, which a runtime has just started.
    #[cfg(all(feature = "tokio", not(target_family = "wasm")))]
    pub(crate) fn join_runtime(&mut self, scope: Arc<RuntimeScope>, relay: &Dispatch) {
        self.own_runtime = Some((scope, dispatcher::set_default(relay)));
    }

    /// Whether this thread has built a prepared runtime, or belongs to one that records into `root`.
    pub(crate) fn has_runtime_for(&self, root: &RootScope) -> bool {
        self.built_runtimes.strong_count() > 0 || self.runtime_scope().is_some_and(|it| ptr::eq(&*it, root))
    }

    /// Points the runtimes that this thread has built at the scope that was last opened here. Without one
    /// they record where this thread does.
    fn update_built_runtimes(&self) {
        let Some(runtimes) = self.built_runtimes.upgrade() else { return };
        let opened = self.stack.iter().rfind(|it| matches!(it.reason, Reason::Explicit(id) if id.is_opening));
        runtimes.set(opened.map(|it| it.root.clone()).or_else(|| self.assigned_scope()));
    }

    /// Whether the user has dropped a `DefaultGuard` that is older than this installation. That restores the
    /// default from before the guard, and so uninstalls the scope without telling us.
    pub(super) fn was_displaced(&self, id: InstallationId) -> bool {
        let ours = self.stack.iter().rfind(|it| it.reason == Reason::Explicit(id));
        let needs_no_guard = |dispatch: &Dispatch| is_global(dispatch) || is_runtime_relay(dispatch);
        // A default that is no scope's may also come from a newer guard, and we cannot tell the two cases
        // apart. We assume a newer guard only if this default needs one, and no guard of the user's was there
        // before us.
        let is_displaced = |default: &Dispatch| {
            RootScope::of(default).is_none()
                && (needs_no_guard(default) || ours.is_some_and(|it| !needs_no_guard(&it.outside)))
        };
        read_default(is_displaced) == Some(true)
    }

    /// Whether the user has set another default on top of `root`, which gets the records while its guard
    /// lives.
    pub(crate) fn is_under_another(&self, root: &RootScope) -> bool {
        let Some(Installation { reason: Reason::Explicit(id), .. }) =
            self.stack.last().filter(|top| ptr::eq(&*top.root, root))
        else {
            return false;
        };
        read_default(|default| RootScope::of(default).is_none()) == Some(true) && !self.was_displaced(*id)
    }

    /// Notes that the thread has entered a span of `root`, and follows that span if nothing takes precedence.
    pub(crate) fn enter(&mut self, root: &Arc<RootScope>, span: &Id, at_end_of_poll: fn(u64)) {
        self.entered.enter(root, span, at_end_of_poll);
        self.update_default_unless_explicit();
    }

    /// Notes that the thread has exited a span of `root`, and stops following it.
    pub(crate) fn exit(&mut self, root: &RootScope, span: &Id) {
        self.entered.exit(root, span);
        self.update_default_unless_explicit();
    }

    /// Says where a record belongs that this thread has given to the subscriber of `root`.
    pub(crate) fn destination(&self, root: &RootScope) -> Destination {
        let unwanted_top = self.stack.last().filter(|top| ptr::eq(&*top.root, root) && !self.is_wanted(top));
        let Some(top) = unwanted_top else {
            return if root.is_live() { Destination::ThisScope } else { Destination::Elsewhere(None) };
        };
        // `root` is the default only because it could not be removed, so the record goes to what should be.
        match self.assigned_scope().or_else(|| self.followed_scope().cloned()) {
            Some(wanted) if ptr::eq(&*wanted, root) => Destination::ThisScope,
            Some(wanted) => Destination::Elsewhere(Recipient::for_scope(&wanted)),
            None => Destination::Elsewhere(Recipient::for_dispatch(top.outside.clone())),
        }
    }

    /// Returns the subscriber that would be the default if no scope were installed.
    pub(crate) fn outside(&self) -> Option<Recipient> {
        Recipient::for_dispatch(self.stack.last()?.outside.clone())
    }

    /// Returns the root scope that a scope opened now would be nested in. A scope that the thread only
    /// follows does not count, since the thread may belong to another test.
    pub(super) fn enclosing_scope(&mut self) -> Option<Arc<RootScope>> {
        self.update_default();
        // The global default may be a scope that has ended and now relays to a later one.
        let behind_global_default =
            || default_root().filter(|root| root.owns_process.load(Ordering::Relaxed)).and(global_scope());
        self.installed_by_user().or_else(|| self.assigned_scope()).or_else(behind_global_default)
    }

    /// Makes the scope that this thread should record into its default, as far as that is possible now.
    pub(crate) fn update_default(&mut self) {
        self.entered.forget_stale();
        self.remove_unwanted();
        let explicit = self.stack.last().filter(|top| top.is_explicit());
        EXPLICIT_TOP.set(explicit.map_or(ptr::null(), |top| Arc::as_ptr(&top.root)));

        // All that can be missing now is an installation for a span that the thread follows.
        let Some(followed) = self.followed_scope() else { return };
        if self.stack.iter().any(|it| self.is_wanted(it)) || self.installed_by_user().is_some() {
            return;
        }
        // A subscriber that the code under test installs keeps its records on the test's own thread, so it
        // must do the same on a thread of the test's runtime.
        let is_ours = |default: &Dispatch| is_runtime_relay(default) || RootScope::of(default).is_some();
        if self.own_runtime.is_some() && read_default(is_ours) != Some(true) {
            return;
        }
        if let Some(dispatch) = followed.dispatch() {
            self.push(followed.clone(), dispatch, Reason::Following);
        }
    }

    /// Entering or exiting a span changes nothing under an explicit installation. That is the common case.
    fn update_default_unless_explicit(&mut self) {
        if !matches!(self.stack.as_slice(), [.., top] if top.is_explicit()) {
            self.update_default();
        }
    }

    /// Removes the installations that are no longer wanted. Guards must be dropped newest first, so the
    /// wanted ones above them are taken off too, and then put back.
    fn remove_unwanted(&mut self) {
        let Some(lowest) = self.stack.iter().position(|it| !self.is_wanted(it)) else { return };
        let mut lifted = Vec::new();
        // If the top is not the default, then a guard of the user's is newer or we are inside a dispatch. In
        // both cases the top's guard cannot be dropped yet.
        while self.stack[lowest..].last().is_some_and(Installation::is_default) {
            let Some(mut top) = self.stack.pop() else { break };
            top.guard = None;
            if self.is_wanted(&top) { lifted.push(top) } else { self.discarded.push(top) }
        }
        for mut wanted in lifted.into_iter().rev() {
            wanted.guard = Some(dispatcher::set_default(&wanted.dispatch));
            self.stack.push(wanted);
        }
    }

    /// Makes `dispatch` the default, on top of the stack. Returns `None` inside a dispatch.
    fn push(&mut self, root: Arc<RootScope>, dispatch: Dispatch, reason: Reason) -> Option<()> {
        let outside = read_default(|default| match self.stack.last() {
            _ if RootScope::of(default).is_none() => default.clone(),
            Some(below) => below.outside.clone(),
            // The default is a scope that we did not install, so we cannot know what lies under it.
            None => Dispatch::none(),
        })?;
        let guard = Some(dispatcher::set_default(&dispatch));
        EXPLICIT_TOP.set(if reason == Reason::Following { ptr::null() } else { Arc::as_ptr(&root) });
        self.stack.push(Installation { root, dispatch, reason, outside, guard });
        Some(())
    }

    /// Whether the reason for `installation` still holds.
    fn is_wanted(&self, installation: &Installation) -> bool {
        match installation.reason {
            Reason::Following => self.followed_scope().is_some_and(|it| Arc::ptr_eq(it, &installation.root)),
            Reason::Explicit(_) | Reason::Withdrawn => installation.is_explicit(),
        }
    }

    /// Returns the root scope that this thread records into no matter which span it is in.
    fn assigned_scope(&self) -> Option<Arc<RootScope>> {
        let explicit = self.stack.iter().rfind(|it| it.is_explicit());
        explicit.map(|it| it.root.clone()).or_else(|| self.runtime_scope())
    }

    /// Returns the scope of the prepared runtime that this thread belongs to.
    fn runtime_scope(&self) -> Option<Arc<RootScope>> {
        let (scope, _) = self.own_runtime.as_ref()?;
        scope.get()
    }

    /// Returns the root scope of the span that the thread follows.
    fn followed_scope(&self) -> Option<&Arc<RootScope>> {
        // A runtime's thread follows only the spans of the runtime's scope. Its records would reach that
        // scope anyway, but following saves them the way through the relay.
        let only = self.runtime_scope();
        self.entered.roots().find(|root| only.as_ref().is_none_or(|only| Arc::ptr_eq(only, root)))
    }

    /// Returns the live root scope that is the default although we did not install it. That happens when the
    /// user installs its `dispatch()`, and when it is the global default.
    fn installed_by_user(&self) -> Option<Arc<RootScope>> {
        default_root().filter(|root| {
            root.is_live() && self.stack.last().is_none_or(|top| !Arc::ptr_eq(&top.root, root))
        })
    }
}

impl Drop for Installations {
    fn drop(&mut self) {
        EXPLICIT_TOP.set(ptr::null());
        // The guards must be dropped newest first, and a `Vec` would drop them oldest first.
        while self.stack.pop().is_some() {}
    }
}
