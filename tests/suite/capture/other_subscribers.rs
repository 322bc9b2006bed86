//! A scope beside subscribers of the user's own, on the same thread.

use rstest::rstest;
use tracing::instrument::WithSubscriber;
use tracing::level_filters::LevelFilter;
use tracing::subscriber::{set_default, with_default};
use tracing::{Level, error, info, info_span};
use tracing_span_assertions::{Lint, SpanAssertions, spans};
use tracing_subscriber::layer::SubscriberExt;
use tracing_subscriber::{Layer, Registry, fmt, registry};

use crate::support::{assert_contains, elsewhere, has_no_default, messages, report};

#[test]
fn an_older_guard_that_uninstalls_the_scope_fails_it() {
    let older = set_default(registry());
    let spans = SpanAssertions::scope();
    drop(older);
    error!("unseen");
    spans.any_event().was_not_emitted().assert();
    insta::assert_snapshot!(report(spans), @"
    an incomplete trace was used

    tests/suite/capture/other_subscribers.rs:N: the scope
      found:    no answer: the scope stopped being this thread's default before it ended
      hint:     an older `set_default` guard, `with_default` or `with_subscriber` ended while it was open;
                end the scope before that, or use `SpanAssertions::options().with_layer(..)` instead

    trace (until recording stopped):
      (nothing recorded)
    ");

    let next = SpanAssertions::scope();
    info!("next");
    assert_eq!(messages(&next), ["next"]);
}

#[tokio::test]
async fn so_does_with_subscriber_around_the_test() {
    let test = async {
        let spans = SpanAssertions::scope();
        spans.any_event().was_not_emitted().mandatory();
        tokio::task::yield_now().await;
        error!("unseen");
        report(spans)
    };
    assert_contains(&test.with_subscriber(registry()).await, "1 of 1 mandatory assertions failed");
}

#[rstest]
fn their_child_does_not_close_our_span_in_place_of_its_parent() {
    let _theirs = set_default(fmt().with_test_writer().finish());
    let server = info_span!("server");
    let child = info_span!(parent: &server, "connection");
    let spans = SpanAssertions::scope();
    let job = info_span!("job");
    job.follows_from(&server);
    drop((server, child));
    assert_eq!(spans.trace().to_string(), "INFO job (follows from an unknown span) (open)");
}

#[rstest]
fn verdicts_that_their_filter_left_on_a_thread_do_no_harm(spans: SpanAssertions) {
    let job = info_span!("job");
    elsewhere(|| {
        let theirs = registry().with(fmt::layer().with_filter(LevelFilter::INFO));
        with_default(theirs, || tracing::enabled!(Level::DEBUG));
        job.in_scope(|| info_span!("work").in_scope(|| info!("done")));
    });
    spans.event("done").with_parent("work").was_emitted().assert();
}

#[rstest]
fn a_scope_that_ends_under_a_guard_of_the_users_stays_ended(spans: SpanAssertions) {
    spans.allow(Lint::UnseenWork);
    let quiet = spans.any_event().was_not_emitted().finalize();
    let guard = set_default(registry());
    drop(spans);
    assert!(tracing::dispatcher::get_default(|it| it.is::<Registry>()));
    drop(guard);
    info!("nobody's");
    quiet.assert();

    let next = SpanAssertions::scope();
    info!("next");
    assert_eq!(messages(&next), ["next"]);
    drop(next);
    assert!(has_no_default());
}

#[rstest]
fn nor_on_any_thread_that_the_scope_visits(spans: SpanAssertions) {
    let request = info_span!("request");
    elsewhere(|| {
        let _theirs = set_default(fmt().with_test_writer().finish());
        let child = info_span!(parent: &info_span!("server"), "connection");
        request.in_scope(|| {
            let _handle = info_span!("handle").entered();
            drop(child);
            info!("handled");
        });
    });
    spans.event("handled").within("handle").was_emitted().assert();
}
