//! The default dispatcher of a runtime's threads, which relays to the scope of the thread that built it.
//!
//! Those threads start before the scope opens, and cannot change their default while they record.

use std::any::TypeId;
use std::sync::{Arc, Mutex, OnceLock};
use std::time::{Duration, Instant};

use tracing::level_filters::LevelFilter;
use tracing::span::{Attributes, Id, Record};
use tracing::subscriber::Interest;
use tracing::{Dispatch, Event, Metadata, Subscriber, dispatcher};
use tracing_core::span::Current;

use super::relay::Relay;
use super::scope_subscriber::ScopeSubscriber;
use crate::capture::dispatch::{
    DispatchesVisible, Host, Installations, Recipient, RootScope, can_change_default, read_global_default,
    with_installations,
};
use crate::capture::process::{new_dispatch, other_dispatchers, post_lookout};
use crate::lock::lock;

/// What each thread of a runtime that is built on this one must call as it starts.
pub(crate) fn runtime_hook() -> impl Fn() + Send + Sync + 'static {
    post_lookout();
    let host = with_installations(Installations::become_host).unwrap_or_default();
    // A runtime that starts no thread needs no dispatcher.
    let relay = OnceLock::new();
    move || {
        let relay = relay.get_or_init(|| new_dispatch(RuntimeRelay::new(host.clone())));
        learn_global(Dispatch::default());
        with_installations(|installations| {
            installations.working_for = Some((host.clone(), dispatcher::set_default(relay)))
        });
    }
}

static GLOBAL: OnceLock<Recipient> = OnceLock::new();

fn learn_global(dispatch: Dispatch) {
    Recipient::other(dispatch).into_iter().for_each(|global| _ = GLOBAL.set(global));
}

/// The global default, which may have been set since the threads started.
fn global() -> Option<Recipient> {
    /// Looking takes a thread, so unless there is a new dispatcher it is done only this often.
    const PAUSE: Duration = Duration::from_millis(1);
    static LAST_LOOK: Mutex<Option<(usize, Instant)>> = Mutex::new(None);

    let others = other_dispatchers();
    if GLOBAL.get().is_none() && others > 0 {
        let mut last_look = lock(&LAST_LOOK);
        if last_look.is_none_or(|(then, at)| then != others || at.elapsed() > PAUSE) {
            read_global_default().into_iter().for_each(learn_global);
            *last_look = Some((others, Instant::now()));
        }
    }
    GLOBAL.get().cloned()
}

struct RuntimeRelay {
    host: Arc<Host>,
    relay: Relay,
    _dispatches_visible: DispatchesVisible,
}

impl RuntimeRelay {
    fn new(host: Arc<Host>) -> Self {
        Self { host, relay: Relay::default(), _dispatches_visible: DispatchesVisible::new() }
    }

    fn recipient(&self) -> Option<Recipient> {
        self.host.scope().and_then(|root| Recipient::scope(&root)).or_else(global)
    }

    /// A downcast does not say which span it is for. Outside a dispatch it comes from a guest's handle.
    fn recipient_of_downcast(&self) -> Option<Recipient> {
        let present = self.recipient();
        if can_change_default() { self.relay.some_owner(present.as_ref()).or(present) } else { present }
    }

    fn with_owner(&self, id: &Id, call: impl FnOnce(&Dispatch)) {
        if let Some(owner) = self.relay.owner_of(id) {
            call(&owner.0);
        }
    }
}

impl Subscriber for RuntimeRelay {
    fn register_callsite(&self, _: &'static Metadata<'static>) -> Interest {
        Interest::always()
    }

    /// Each recipient gives its own.
    fn max_level_hint(&self) -> Option<LevelFilter> {
        Some(LevelFilter::OFF)
    }

    fn enabled(&self, metadata: &Metadata<'_>) -> bool {
        self.recipient().is_some_and(|to| to.0.enabled(metadata))
    }

    fn new_span(&self, attributes: &Attributes<'_>) -> Id {
        self.relay.new_span(self.recipient(), attributes, |_| false)
    }

    fn event(&self, event: &Event<'_>) {
        self.recipient().into_iter().for_each(|to| to.0.event(event));
    }

    fn record(&self, id: &Id, values: &Record<'_>) {
        self.with_owner(id, |owner| owner.record(id, values));
    }

    fn record_follows_from(&self, id: &Id, cause: &Id) {
        self.with_owner(id, |owner| owner.record_follows_from(id, cause));
    }

    fn enter(&self, id: &Id) {
        self.with_owner(id, |owner| owner.enter(id));
    }

    fn exit(&self, id: &Id) {
        self.with_owner(id, |owner| owner.exit(id));
    }

    fn current_span(&self) -> Current {
        self.recipient().map_or_else(Current::none, |to| to.0.current_span())
    }

    fn clone_span(&self, id: &Id) -> Id {
        self.relay.clone_span(id, || self.recipient())
    }

    fn try_close(&self, id: Id) -> bool {
        self.relay.try_close(id, global)
    }

    fn drop_span(&self, id: Id) {
        self.try_close(id);
    }

    #[expect(unsafe_code, reason = "`SpanTrace` and OpenTelemetry find their layers through this method")]
    unsafe fn downcast_raw(&self, id: TypeId) -> Option<*const ()> {
        if id == TypeId::of::<Host>() {
            return Some(Arc::as_ptr(&self.host).cast());
        }
        if id == TypeId::of::<Arc<RootScope>>() {
            return None;
        }
        let to = self.recipient_of_downcast()?;
        // `Dispatch` has no downcast by `TypeId`, so only a subscriber of ours can be asked.
        let scope = to.0.downcast_ref::<ScopeSubscriber>()?;
        // SAFETY: the scope keeps the same promise, and the relay keeps it alive as long as `self`.
        let found = unsafe { scope.downcast_raw(id) }?;
        self.relay.keep_alive(to);
        Some(found)
    }
}
