//! Assumptions about `tracing-subscriber`'s `Registry`, of which each scope has its own.
//!
//! Each test runs in a fresh process, where no other test can change which callsites `tracing` enables.

use std::collections::HashSet;

use tracing::dispatcher::{self, Dispatch};
use tracing::subscriber::with_default;
use tracing::{Span, Subscriber, info_span};
use tracing_subscriber::layer::{Identity, SubscriberExt};
use tracing_subscriber::registry::{LookupSpan, Registry};

use crate::subprocess::in_a_fresh_process;

/// A `Registry` frees a closed span only if it has a layer, as a scope's does.
fn registry() -> impl Subscriber + Send + Sync {
    Registry::default().with(Identity::new())
}

/// A scope reserves these ids, so that a span of another `Registry` cannot be taken for one of its own.
#[test]
fn every_registry_gives_a_threads_first_spans_the_same_ids() {
    in_a_fresh_process(|| {
        let first_ids = || {
            let spans = with_default(registry(), || [(); 16].map(|()| info_span!("span")));
            spans.map(|span| span.id().unwrap())
        };
        assert_eq!(first_ids(), first_ids());
    });
}

/// `LostParent` remembers at least this many closed spans by their ids.
#[test]
fn an_id_is_not_given_out_again_within_4096_spans() {
    in_a_fresh_process(|| {
        let _default = tracing::subscriber::set_default(registry());
        let ids: HashSet<_> = (0..4096).map(|_| info_span!("span").id().unwrap()).collect();
        assert_eq!(ids.len(), 4096);
    });
}

/// A scope makes itself the default while it closes a span, and turns the release of a chain into a loop.
#[test]
fn a_parent_is_released_through_the_threads_default() {
    in_a_fresh_process(|| {
        let dispatch = Dispatch::new(registry());
        let is_parent_left_open = |default: &Dispatch| {
            let (parent, child) = dispatcher::with_default(&dispatch, || {
                let parent = info_span!("parent");
                (parent.id().unwrap(), info_span!(parent: &parent, "child"))
            });
            dispatcher::with_default(default, || drop(child));
            dispatch.downcast_ref::<Registry>().unwrap().span(&parent).is_some()
        };
        assert_eq!([&dispatch, &Dispatch::none()].map(is_parent_left_open), [false, true]);
    });
}

/// The crate keeps its own stack of entered spans, which must agree with the `Registry`'s.
#[test]
fn entering_a_span_again_does_not_make_it_current() {
    in_a_fresh_process(|| {
        let _default = tracing::subscriber::set_default(registry());
        let (outer, inner) = (info_span!("outer"), info_span!("inner"));
        let current = outer.in_scope(|| inner.in_scope(|| outer.in_scope(Span::current)));
        assert_eq!(current.metadata().unwrap().name(), "inner");
    });
}
