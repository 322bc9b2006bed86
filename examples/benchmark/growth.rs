//! Tests in which the lints or `per` could take quadratic time. Each runs with the lints, and passes.

use tracing::field::Empty;
use tracing::{Span, info, info_span};
use tracing_span_assertions::{Lint, SpanAssertions, expect};

/// One span gets a new value and an event for each row. `Vacuous` searches all of them, and then warns.
pub(crate) fn a_value_for_each_row(rows: usize) {
    let spans = SpanAssertions::scope();
    let import = expect::span("import").with_field("row", "header");
    spans.event("stored").within(import).was_not_emitted().mandatory();
    spans.event("stored").with_context_field("row", "header").was_not_emitted().mandatory();
    let import = info_span!("import", row = Empty).entered();
    for row in 0..rows {
        import.record("row", row);
        info!("stored");
    }
}

/// Each turn declares an assertion that rules a span out from now on, and checks it.
pub(crate) fn an_assertion_for_each_turn(turns: usize) {
    let spans = SpanAssertions::scope();
    let _test = info_span!("test").entered();
    for turn in 0..turns {
        info_span!("query", table = "users", turn).in_scope(|| info!("read"));
        let is_cached =
            spans.span("query").with_field("table", "users").starting_now().was_not_created().finalize();
        info_span!("query", table = "orders", turn).in_scope(|| info!("read"));
        is_cached.assert();
    }
}

/// Each request lies in the one before.
pub(crate) fn nested_requests(depth: usize) {
    let spans = SpanAssertions::scope();
    spans.span("query").per("request").was_created_at_most(depth).mandatory();
    spans.event("failed").per("request").was_not_emitted().mandatory();
    declare_order(&spans);
    let mut request = Span::none();
    for id in 0..depth {
        request = info_span!(parent: &request, "request", id);
        request.in_scope(authorize_and_query);
    }
}

/// All requests are open at once, and take turns.
pub(crate) fn overlapping_requests(requests: usize) {
    let spans = SpanAssertions::scope();
    declare_order(&spans);
    let requests: Vec<_> = (0..requests).map(|id| info_span!("request", id)).collect();
    requests.iter().for_each(|request| request.in_scope(authorize_and_query));
}

fn declare_order(spans: &SpanAssertions) {
    let query = expect::span("query").with_field("table", "users");
    spans.span(&query).per("request").before("authorized").was_not_created().mandatory();
    spans.span(&query).per("request").after("authorized").was_created().mandatory();
    spans.sequence().per("request").event("authorized").created(&query).mandatory();
}

fn authorize_and_query() {
    info!("authorized");
    info_span!("query", table = "users");
}

/// 1,000 assertions each rule out a message, over 1,000 events.
pub(crate) fn many_absences(has_lints: bool) {
    let spans = SpanAssertions::scope();
    if !has_lints {
        [Lint::NearMiss, Lint::Vacuous, Lint::UnseenWork, Lint::SecretField]
            .into_iter()
            .for_each(|it| spans.allow(it));
    }
    for job in 0..1000 {
        spans.event(format!("job {job} has failed")).was_not_emitted().mandatory();
        info!("job {job} has finished");
    }
}
