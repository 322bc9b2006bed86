//! `AssertionRegistry`, used as code written for `tracing-fluent-assertions` uses it.

use std::pin::pin;
use std::task::{Context, Waker};

use insta::assert_snapshot;
use rstest::{fixture, rstest};
use tracing::field::Empty;
use tracing::level_filters::LevelFilter;
use tracing::subscriber::DefaultGuard;
use tracing::{Dispatch, Instrument, debug_span, info, info_span, warn};
use tracing_span_assertions::assertion::{Assertion, AssertionBuilder, AssertionRegistry, NoCriteria};
use tracing_span_assertions::expect::{self, any_span, span};
use tracing_span_assertions::{AssertionLayer, AssertionsLayer};
use tracing_subscriber::Layer;
use tracing_subscriber::layer::SubscriberExt;

use crate::support::{assert_contains, panic_of, without_line_numbers};

type Installed = (AssertionRegistry, DefaultGuard);

#[fixture]
fn installed() -> Installed {
    let registry = AssertionRegistry::default();
    let subscriber = tracing_subscriber::registry().with(AssertionLayer::new(&registry));
    (registry, tracing::subscriber::set_default(subscriber))
}

/// More than a registry remembers.
fn fill_its_memory() {
    let filler = "x".repeat(64 << 10);
    (0..40).for_each(|_| drop(info_span!(parent: None, "filler", filler)));
}

#[rstest]
fn builders_pass_through_helpers_and_assertions_sit_in_structs(installed: Installed) {
    struct Expected {
        once: Assertion,
    }
    fn once(builder: AssertionBuilder<NoCriteria>) -> Expected {
        Expected { once: builder.was_created_exactly(1).was_closed_many(1).finalize() }
    }
    let expected = once(installed.0.build().with_name("send").with_span_field("bytes"));
    assert!(!expected.once.try_assert());
    info_span!("send", bytes = Empty);
    expected.once.assert();
}

#[rstest]
fn an_assertion_counts_from_finalize_under_a_parent_that_is_already_open(installed: Installed) {
    let _server = info_span!("server").entered();
    let declare = || installed.0.build().with_name("send").with_parent_name("server").was_created_exactly(1);
    let builder = declare();
    info_span!("send");
    let first = builder.finalize();
    assert!(!first.try_assert());
    info_span!("send");
    first.assert();

    drop(first);
    let again = declare().finalize();
    assert!(!again.try_assert());
    info_span!("send");
    again.assert();
}

#[rstest]
fn try_assert_between_polls(installed: Installed) {
    let twice = installed.0.build().with_name("job").was_entered_exactly(2).was_not_closed().finalize();
    let mut job = pin!(std::future::pending::<()>().instrument(info_span!("job")));
    let answers = [(); 3].map(|()| {
        assert!(job.as_mut().poll(&mut Context::from_waker(Waker::noop())).is_pending());
        twice.try_assert()
    });
    assert_eq!(answers, [false, true, false]);
}

#[rstest]
fn endings_that_could_mean_nothing_are_refused(installed: Installed) {
    let registry = installed.0;
    for refusal in [
        panic_of(|| registry.any_span().was_not_created().mandatory()),
        panic_of(|| registry.any_event().was_not_emitted().assert()),
        panic_of(|| registry.any_event().was_not_emitted().wait_async(crate::support::PATIENCE)),
        panic_of(|| registry.sequence().event("paid").mandatory()),
    ] {
        assert_contains(&refusal, "use `SpanAssertions::scope()`");
    }
}

#[rstest]
fn links_are_followed_as_far_as_they_are_remembered(installed: Installed) {
    let chain = |links| (0..links).fold(span("first"), |cause, _| any_span().follows_from(cause));
    let (counted, in_order) = (
        |links| installed.0.span(chain(links)).was_entered(),
        |links| installed.0.sequence().entered(chain(links)),
    );
    assert_contains(&panic_of(|| counted(9).finalize()), "only 8 `follows_from` links back");
    assert_contains(&panic_of(|| in_order(9).finalize()), "only 8 `follows_from` links back");

    let assertions = [counted(8).finalize(), in_order(8).finalize()];
    let last = (0..8).fold(info_span!("first"), |cause, _| info_span!("next").follows_from(&cause).clone());
    fill_its_memory();
    last.in_scope(|| ());
    assertions.iter().for_each(Assertion::assert);
}

#[rstest]
fn a_late_value_counts_for_what_was_forgotten(installed: Installed) {
    let paid = span("order").with_field("state", "paid");
    let packed = installed.0.span("pack").within(&paid).was_closed_exactly(2).finalize();
    let logged = installed.0.any_event().within(&paid).was_emitted_exactly(2).finalize();
    let order = info_span!("order", state = Empty);
    (0..2).for_each(|_| info_span!(parent: &order, "pack").in_scope(|| info!("packed")));
    for (state, holds) in [("new", false), ("paid", true), ("refunded", false)] {
        fill_its_memory();
        order.record("state", state);
        assert_eq!((packed.try_assert(), logged.try_assert()), (holds, holds), "when {state}");
    }
}

#[rstest]
fn a_sequence_keeps_its_place_and_its_span(installed: Installed) {
    let id = expect::id();
    let same = installed.0.sequence().entered(span("job").with_id(&id)).closed(&id).finalize();
    fill_its_memory();
    let (other, job) = (info_span!("job"), info_span!("job"));
    job.in_scope(|| ());
    fill_its_memory();
    drop(other);
    assert_contains(&same.check().unwrap_err().to_string(), "expected: 2. closed");
    drop(job);
    same.assert();
}

#[rstest]
fn a_report_names_an_offender_that_was_forgotten(installed: Installed) {
    let quiet = installed.0.any_event().was_not_emitted().finalize();
    let alone = installed.0.sequence().event("paid").only_events().finalize();
    warn!(attempt = 1, "declined");
    fill_its_memory();
    for assertion in [quiet, alone] {
        let report = assertion.check().unwrap_err().to_string();
        assert_contains(&report, "WARN \"declined\" attempt=1");
        assert_contains(&report, "a registry forgets the rest");
    }
}

#[rstest]
fn a_panic_on_a_forgotten_value_is_not_forgotten(installed: Installed) {
    let broken = expect::satisfies("broken", |_| panic!("cannot read"));
    let none = installed.0.event(broken).was_not_emitted().finalize();
    info!("paid");
    fill_its_memory();
    assert_contains(&panic_of(|| none.try_assert()), "cannot read");
}

#[rstest]
fn a_report_shows_what_happened_since_finalize(installed: Installed) {
    info!("too early");
    let sent = installed.0.span("send").was_created().finalize();
    info_span!("connect");
    assert_snapshot!(without_line_numbers(&sent.check().unwrap_err().to_string()), @r#"
    assertion failed

    tests/suite/scope_and_registry/registry.rs:N: span "send"
      expected: created at least 1 time
      found:    no matching span
      hint:     no span named "send" was recorded since `finalize()`
                the layer sees only the threads that use its subscriber, and only what its filters pass

    trace:
      INFO connect
    "#);
}

#[test]
fn subscribers_that_share_a_registry_keep_their_spans_apart() {
    let registry = AssertionRegistry::default();
    let closed = |name| registry.span(name).was_closed().finalize();
    let (first_closed, second_closed) = (closed("first"), closed("second"));
    let subscriber = || Dispatch::new(tracing_subscriber::registry().with(AssertionsLayer::new(&registry)));
    let first = tracing::dispatcher::with_default(&subscriber(), || info_span!("first"));
    let second = tracing::dispatcher::with_default(&subscriber(), || info_span!("second"));
    assert_eq!(first.id(), second.id());
    drop(first);
    assert_eq!((first_closed.try_assert(), second_closed.try_assert()), (true, false));
}

#[test]
fn the_layer_takes_a_per_layer_filter() {
    let registry = AssertionRegistry::default();
    let ours = AssertionsLayer::new(&registry).with_filter(LevelFilter::INFO);
    let sees_all = tracing_error::ErrorLayer::default();
    let _default = tracing::subscriber::set_default(tracing_subscriber::registry().with(ours).with(sees_all));
    let assertions = [
        registry.span("hidden").was_not_created().finalize(),
        registry.span("charge").with_parent("checkout").was_created().finalize(),
        registry.event("paid").with_parent("checkout").was_emitted().finalize(),
    ];
    let _entered = (info_span!("checkout").entered(), debug_span!("hidden").entered());
    info_span!("charge");
    info!("paid");
    assertions.iter().for_each(Assertion::assert);
}

#[test]
fn a_backlog_follows_the_store_when_that_forgets() {
    let (registry, _default) = installed();
    let root = info_span!("root");
    let (parent, is_first) = (root.clone(), std::sync::atomic::AtomicBool::new(true));
    let logs_while_forgetting = expect::satisfies("logs", move |_| {
        if is_first.swap(false, std::sync::atomic::Ordering::Relaxed) {
            // Spans are the only way in: `tracing` drops what is created during a dispatch.
            parent.in_scope(|| ());
        }
        false
    });
    let _never = registry.any_span().with_field("filler", logs_while_forgetting).was_created().finalize();
    let entered = registry.span("root").was_entered_exactly(1).was_exited_exactly(1).finalize();
    fill_its_memory();
    entered.assert();
}

#[rstest]
fn an_event_under_a_hidden_span_is_within_that_spans_parent(#[values(false, true)] is_optional: bool) {
    let registry = AssertionRegistry::default();
    let ours = AssertionsLayer::new(&registry).with_filter(LevelFilter::INFO);
    let ours = if is_optional { Some(ours).boxed() } else { ours.boxed() };
    let _default = tracing::subscriber::set_default(
        tracing_subscriber::registry().with(ours).with(tracing_error::ErrorLayer::default()),
    );
    let assertions = [
        registry.span("child").with_parent("checkout").was_created_exactly(1).finalize(),
        registry.event("boom").with_parent("checkout").was_emitted_exactly(2).finalize(),
    ];
    let hidden = info_span!("checkout").in_scope(|| debug_span!("hidden"));
    info_span!(parent: &hidden, "child");
    warn!(parent: &hidden, "boom");
    hidden.in_scope(|| warn!("boom"));
    assertions.iter().for_each(Assertion::assert);
}
