//! Implements the default subscriber of a tokio runtime's threads, which relays every record to the scope
//! that is open on the thread that built the runtime.
//!
//! Under `#[tokio::test]` those threads start before the scope opens. Only a thread itself can change its
//! default, and it cannot do so while it is recording. So each one gets this subscriber as it starts. While
//! no scope is open, the records go to the global default, as they would without us.

use std::any::TypeId;
use std::sync::{Arc, Mutex, OnceLock};
use std::time::{Duration, Instant};

use tracing::level_filters::LevelFilter;
use tracing::span::{Attributes, Id, Record};
use tracing::subscriber::Interest;
use tracing::{Dispatch, Event, Metadata, Subscriber};
use tracing_core::span::Current;

use super::relay::Relay;
use super::scope_subscriber::ScopeSubscriber;
use crate::capture::dispatch::thread_default::{DispatchTracking, can_change_default, read_global_default};
use crate::capture::dispatch::{Installations, Recipient, RootScope, RuntimeScope, with_installations};
use crate::capture::process::callsites::{foreign_dispatchers, new_dispatch, start_listening};
use crate::lock::lock;

/// Returns the function that each thread must call as it starts, for a runtime that this thread is building.
pub(crate) fn runtime_hook() -> impl Fn() + Send + Sync + 'static {
    start_listening();
    let scope = with_installations(Installations::scope_for_new_runtime).unwrap_or_default();
    // The first thread creates the dispatcher, since a runtime that starts no thread needs none.
    let relay = OnceLock::new();
    move || {
        let relay = relay.get_or_init(|| new_dispatch(RuntimeRelay::new(scope.clone())));
        // The new thread has no default of its own yet, so this is a cheap chance to read the global one.
        remember_global_default(Dispatch::default());
        with_installations(|installations| installations.join_runtime(scope.clone(), relay));
    }
}

/// The global default, once we have seen that one is set. It can never change after that.
static GLOBAL_DEFAULT: OnceLock<Recipient> = OnceLock::new();

fn remember_global_default(dispatch: Dispatch) {
    if let Some(global) = Recipient::for_dispatch(dispatch) {
        let _ = GLOBAL_DEFAULT.set(global);
    }
}

/// Returns the global default, which may have been set since the runtime's threads started.
fn global_default() -> Option<Recipient> {
    /// Reading the global default starts a thread, so we do it only this often, unless there is a new
    /// dispatcher.
    const PAUSE: Duration = Duration::from_millis(1);
    /// How many dispatchers other crates had created at the last reading, and when that was.
    static LAST_READING: Mutex<Option<(usize, Instant)>> = Mutex::new(None);

    let dispatchers = foreign_dispatchers();
    // The user cannot have set a global default without creating a dispatcher.
    if GLOBAL_DEFAULT.get().is_none() && dispatchers > 0 {
        let mut last_reading = lock(&LAST_READING);
        if last_reading.is_none_or(|(count, time)| count != dispatchers || time.elapsed() > PAUSE) {
            read_global_default().into_iter().for_each(remember_global_default);
            *last_reading = Some((dispatchers, Instant::now()));
        }
    }
    GLOBAL_DEFAULT.get().cloned()
}

struct RuntimeRelay {
    scope: Arc<RuntimeScope>,
    relay: Relay,
    /// While this lives, `can_change_default` can tell whether a thread is inside a call to a subscriber.
    _dispatch_tracking: DispatchTracking,
}

impl RuntimeRelay {
    fn new(scope: Arc<RuntimeScope>) -> Self {
        Self { scope, relay: Relay::default(), _dispatch_tracking: DispatchTracking::new() }
    }

    /// Returns the subscriber that new spans and events go to now.
    fn recipient(&self) -> Option<Recipient> {
        self.scope.get().and_then(|root| Recipient::for_scope(&root)).or_else(global_default)
    }

    /// Guesses which subscriber a downcast is meant for, since the call does not say which span it is about.
    fn recipient_of_downcast(&self) -> Option<Recipient> {
        let present = self.recipient();
        // The default can change only outside a call to a subscriber. There, the caller must have got this dispatcher
        // from the handle of a relayed span.
        if can_change_default() { self.relay.any_recipient(present.as_ref()).or(present) } else { present }
    }

    /// Calls `call` with the subscriber that has the span with this id, if any has.
    fn pass_on(&self, id: &Id, call: impl FnOnce(&Dispatch)) {
        if let Some(recipient) = self.relay.recipient_of(id) {
            call(&recipient.dispatch);
        }
    }
}

impl Subscriber for RuntimeRelay {
    /// Any other answer would turn the "always" of every other subscriber into "sometimes".
    fn register_callsite(&self, _: &'static Metadata<'static>) -> Interest {
        Interest::always()
    }

    /// The relay leaves the process's maximum level alone, since each recipient gives its own hint.
    fn max_level_hint(&self) -> Option<LevelFilter> {
        Some(LevelFilter::OFF)
    }

    fn enabled(&self, metadata: &Metadata<'_>) -> bool {
        self.recipient().is_some_and(|to| to.dispatch.enabled(metadata))
    }

    fn new_span(&self, attributes: &Attributes<'_>) -> Id {
        let is_an_id_of_our_own = |_: &Id| false;
        self.relay.new_span(self.recipient(), attributes, is_an_id_of_our_own)
    }

    fn event(&self, event: &Event<'_>) {
        if let Some(to) = self.recipient() {
            to.dispatch.event(event);
        }
    }

    fn record(&self, id: &Id, values: &Record<'_>) {
        self.pass_on(id, |to| to.record(id, values));
    }

    fn record_follows_from(&self, id: &Id, cause: &Id) {
        self.pass_on(id, |to| to.record_follows_from(id, cause));
    }

    fn enter(&self, id: &Id) {
        self.pass_on(id, |to| to.enter(id));
    }

    fn exit(&self, id: &Id) {
        self.pass_on(id, |to| to.exit(id));
    }

    fn current_span(&self) -> Current {
        self.recipient().map_or_else(Current::none, |to| to.dispatch.current_span())
    }

    fn clone_span(&self, id: &Id) -> Id {
        self.relay.clone_span(id, || self.recipient())
    }

    fn try_close(&self, id: Id) -> bool {
        self.relay.try_close(id, global_default)
    }

    fn drop_span(&self, id: Id) {
        self.try_close(id);
    }

    #[expect(unsafe_code, reason = "`SpanTrace` and OpenTelemetry find their layers through this method")]
    unsafe fn downcast_raw(&self, id: TypeId) -> Option<*const ()> {
        // Our own code recognizes a relay and a scope by these two types, and must not take one for the
        // other.
        if id == TypeId::of::<RuntimeScope>() {
            return Some(Arc::as_ptr(&self.scope).cast());
        }
        if id == TypeId::of::<Arc<RootScope>>() {
            return None;
        }
        let to = self.recipient_of_downcast()?;
        // `Dispatch` has no downcast by `TypeId`, so we can only ask a subscriber whose type we know.
        let scope = to.dispatch.downcast_ref::<ScopeSubscriber>()?;
        // SAFETY: the scope returns a valid pointer to the type with this id, as we must, and the relay keeps
        // the scope alive as long as `self`.
        let found = unsafe { scope.downcast_raw(id) }?;
        self.relay.keep_alive(to);
        Some(found)
    }
}
