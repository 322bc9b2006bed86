//! Users keep drawings in their repositories, so no expected text in this file may ever change.

use insta::assert_snapshot;
use rstest::rstest;
use tracing::field::Empty;
use tracing::{debug, debug_span, error, info, info_span, trace_span, warn};
use tracing_span_assertions::{Lint, SpanAssertions, spans};

use crate::support::Chain;

#[rstest]
fn nothing(spans: SpanAssertions) {
    assert_eq!(spans.trace().to_string(), "(nothing recorded)");
}

#[rstest]
fn no_newline_ends_it(spans: SpanAssertions) {
    info!("one");
    info!("two");
    assert_eq!(spans.trace().to_string(), "INFO \"one\"\nINFO \"two\"");
}

#[rstest]
fn siblings_are_in_order_of_creation(spans: SpanAssertions) {
    info!("started");
    let checkout = info_span!("checkout", order = 7, coupon = Empty);
    let (reserve, charge) = checkout.in_scope(|| (debug_span!("reserve"), info_span!("charge", amount = 25)));
    charge.record("amount", 30).in_scope(|| trace_span!("query").in_scope(|| warn!(attempt = 1, "declined")));
    reserve.in_scope(|| trace_span!("query").in_scope(|| debug!(rows = 2)));
    error!(parent: &checkout, "gave up");
    drop((reserve, charge));
    assert_snapshot!(spans.trace(), @r#"
    INFO "started"
    INFO checkout{order=7} (open)
    ├─ DEBUG reserve
    │  └─ TRACE query
    │     └─ DEBUG (no message) rows=2
    ├─ INFO charge{amount=30}
    │  └─ TRACE query
    │     └─ WARN "declined" attempt=1
    └─ ERROR "gave up"
    "#);
}

#[rstest]
fn values(spans: SpanAssertions) {
    info!(small = 3_u8, negative = -3, wide = u128::MAX, flag = true, string = "ann", "typed");
    info!(whole = 1.0, tenth = 0.1, large = 1e21, nan = f64::NAN, infinite = f64::NEG_INFINITY, "floats");
    info!(displayed = %"ann", debugged = ?"ann", list = ?[1, 2], bytes = &[1_u8, 255][..], "text");
    info!(error = Chain::of(&["gave up", "timed out"]).as_error(), "an error without its sources");
    info!(message = 3, http.status = 200, r#type = "odd");
    info_span!("job", message = "a field like any other");
    assert_snapshot!(spans.trace(), @r#"
    INFO "typed" small=3 negative=-3 wide=340282366920938463463374607431768211455 flag=true string="ann"
    INFO "floats" whole=1.0 tenth=0.1 large=1e21 nan=NaN infinite=-inf
    INFO "text" displayed=ann debugged="ann" list=[1, 2] bytes=[01 ff]
    INFO "an error without its sources" error=gave up
    INFO (no message) message=3 http.status=200 type="odd"
    INFO job{message="a field like any other"}
    "#);
}

#[rstest]
fn escapes(spans: SpanAssertions) {
    let odd = "\"\\ \n\r\t \0\u{1b}\u{85} \u{2028}\u{202e}\u{2066} é€";
    info!(string = odd, text = %odd, "{odd}");
    info_span!("two\nlines", "odd\tname" = 1);
    assert_snapshot!(spans.trace(), @r#"
    INFO "\"\\ \n\r\t \u{0}\u{1b}\u{85} \u{2028}\u{202e}\u{2066} é€" string="\"\\ \n\r\t \u{0}\u{1b}\u{85} \u{2028}\u{202e}\u{2066} é€" text="\ \n\r\t \u{0}\u{1b}\u{85} \u{2028}\u{202e}\u{2066} é€
    INFO two\nlines{odd\tname=1}
    "#);
}

#[rstest]
fn long_values_are_whole(spans: SpanAssertions) {
    let long = "x".repeat(100_000);
    info!(long, "{long}");
    assert_eq!(spans.trace().to_string(), format!("INFO \"{long}\" long=\"{long}\""));
}

#[rstest]
fn links(spans: SpanAssertions) {
    spans.allow(Lint::LostParent);
    let closed = info_span!("closed").id();
    let enqueue = info_span!("enqueue", queue = "mail", body = "y".repeat(45));
    let job = info_span!("job");
    job.follows_from(&enqueue).follows_from(closed);
    drop(enqueue);
    assert_snapshot!(spans.trace(), @r#"
    INFO closed
    INFO enqueue{queue="mail" body="yyyyyyyyyyyyyyyyyyyyyyyyyyyyyyyyyyyyyyyyyyyyy"}
    INFO job (follows from enqueue{queue="mail" body="yyyyyyyyyyyyyyyyyyyyyyyyyyyyyyyyyyyyyyyy"…(+5 bytes)}) (follows from an unknown span) (open)
    "#);
}

#[rstest]
fn spans_of_an_outer_scope(#[from(spans)] _outer: SpanAssertions) {
    let (_untouched, server) = (info_span!("untouched"), info_span!("server"));
    server.in_scope(|| info!("listening"));
    let inner = SpanAssertions::scope();
    server.in_scope(|| info_span!("request"));
    assert_snapshot!(inner.trace(), @"
    INFO server (from earlier) (open)
    └─ INFO request
    ");
}

#[rstest]
fn deep_lines_give_their_depth(spans: SpanAssertions) {
    drop((0..34).fold(info_span!("level"), |parent, _| info_span!(parent: &parent, "level")));
    let (drawing, indent) = (spans.trace().to_string(), "   ".repeat(31));
    let expected = ["", "[depth 33] ", "[depth 34] "].map(|depth| format!("{indent}{depth}└─ INFO level"));
    assert_eq!(drawing.lines().skip(32).collect::<Vec<_>>(), expected);
}

#[test]
fn an_incomplete_trace() {
    let spans = SpanAssertions::options().with_memory_limit(1000).scope();
    info!("small");
    info!("{}", "x".repeat(2000));
    assert_snapshot!(spans.trace(), @r#"
    INFO "small"
    (incomplete: recording stopped at the memory limit, or never began)
    "#);
    spans.dismiss();
}
