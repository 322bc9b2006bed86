use insta::assert_snapshot;
use rstest::rstest;
use tracing_span_assertions::{Lint, SpanAssertions, spans};

use super::{assert_fires, assert_silent, text};
use tracing::{Span, info, info_span};

use crate::support::{OtherTest, elsewhere};

#[rstest]
fn the_warning(spans: SpanAssertions) {
    let request = info_span!("request");
    info_span!(parent: request, "query");
    let enqueue = info_span!("enqueue").id();
    info_span!("job").follows_from(enqueue);
    assert_snapshot!(text(spans), @r#"
    warning[lost_parent]: the parent of span "query", span "request", had already closed
      --> tests/suite/verdict/lints/lost_parent.rs:N
       = note: a stock `Registry` panics on that
       = help: borrow it, as in `parent: &span`, or keep a `Span` and not only its id
       = note: `spans.allow(Lint::LostParent)` allows this

    warning[lost_parent]: the cause of span "job", span "enqueue", had already closed
      --> tests/suite/verdict/lints/lost_parent.rs:N
       = note: the link is lost
       = help: borrow it, as in `follows_from(&span)`, or keep a `Span` and not only its id
       = note: `spans.allow(Lint::LostParent)` allows this
    "#);
}

#[rstest]
#[case::event(|| info!(parent: info_span!("request"), "paid"))]
#[case::long_ago(|| {
    let id = info_span!("request").id();
    (0..5000).for_each(|_| drop(info_span!("other")));
    info_span!(parent: id, "query");
})]
fn fires(spans: SpanAssertions, #[case] code: fn()) {
    code();
    assert_fires(Lint::LostParent, spans);
}

#[rstest]
#[case::borrowed(|| drop(info_span!(parent: &info_span!("request"), "query")))]
#[case::moved_clone(|| {
    let request = info_span!("request");
    info_span!(parent: request.clone(), "query");
})]
#[case::held_by_a_child(|| {
    let request = info_span!("request");
    let _child = info_span!(parent: &request, "child");
    info_span!(parent: request, "query");
})]
#[case::current(|| info_span!("request").in_scope(|| drop(info_span!(parent: Span::current(), "query"))))]
#[case::none(|| drop(info_span!(parent: Span::none(), "query")))]
#[case::another_tests(|| {
    let other = OtherTest::start();
    info_span!(parent: &other.run(|_| info_span!("theirs")), "query");
})]
#[case::another_subscribers(|| {
    drop(info_span!("ours"));
    let theirs = elsewhere(|| tracing::subscriber::with_default(tracing_subscriber::registry(), || info_span!("theirs")));
    info_span!(parent: &theirs, "query").follows_from(&theirs);
})]
fn is_silent(spans: SpanAssertions, #[case] code: fn()) {
    code();
    assert_silent(spans);
}
