//! A report keeps to its size, and says what it left out.

use insta::assert_snapshot;
use rstest::rstest;
use tracing::{Level, info, info_span, warn};
use tracing_span_assertions::{SpanAssertions, spans};

use crate::support::{assert_bounded, assert_contains, report};

#[rstest]
fn a_long_trace_keeps_what_is_near_the_failure(spans: SpanAssertions) {
    spans.any_event().at_level(Level::WARN).was_not_emitted().mandatory();
    info_span!("import").in_scope(|| {
        for row in 0..1000 {
            info_span!("row", row).in_scope(|| if row == 600 { warn!("bad date") } else { info!("stored") });
        }
    });
    assert_snapshot!(report(spans), @r#"
    1 of 1 mandatory assertions failed

    tests/suite/verdict/reports/size.rs:N: any event at WARN
      expected: not emitted
      found:    emitted 1 time
                WARN "bad date" at tests/suite/verdict/reports/size.rs:N

    trace:
      INFO import
      ├─ INFO row{row=0}
      │  └─ INFO "stored"
      ├─ INFO row{row=1}
      │  └─ INFO "stored"
      … 1195 lines left out
      │  └─ INFO "stored"
      ├─ INFO row{row=600}
      │  └─ WARN "bad date"
      ├─ INFO row{row=601}
      │  └─ INFO "stored"
      … 791 lines left out
      │  └─ INFO "stored"
      ├─ INFO row{row=998}
      │  └─ INFO "stored"
      └─ INFO row{row=999}
         └─ INFO "stored"
    "#);
}

#[rstest]
fn many_offenders_are_counted(spans: SpanAssertions) {
    spans.any_event().was_not_emitted().mandatory();
    (0..7).for_each(|n| warn!(n, "slow"));
    assert_snapshot!(report(spans), @r#"
    1 of 1 mandatory assertions failed

    tests/suite/verdict/reports/size.rs:N: any event
      expected: not emitted
      found:    emitted 7 times
                WARN "slow" n=0 at tests/suite/verdict/reports/size.rs:N
                WARN "slow" n=1 at tests/suite/verdict/reports/size.rs:N
                WARN "slow" n=2 at tests/suite/verdict/reports/size.rs:N
                WARN "slow" n=3 at tests/suite/verdict/reports/size.rs:N
                WARN "slow" n=4 at tests/suite/verdict/reports/size.rs:N
                … and 2 more

    trace:
      WARN "slow" n=0
      WARN "slow" n=1
      WARN "slow" n=2
      WARN "slow" n=3
      WARN "slow" n=4
      WARN "slow" n=5
      WARN "slow" n=6
    "#);
}

#[rstest]
fn dozens_of_failures_are_all_named(spans: SpanAssertions) {
    (0..60).for_each(|n| drop(spans.span("job").with_field("n", n).was_created().mandatory()));
    (100..400).for_each(|n| drop(info_span!("job", n)));
    let report = report(spans);
    assert_bounded(&report);
    (0..60).for_each(|n| assert_contains(&report, &format!("span \"job\" with n = {n}\n")));
}

#[rstest]
fn thousands_of_failures_with_long_text_fit(spans: SpanAssertions) {
    let long = "€\n".repeat(1000);
    for _ in 0..2000 {
        spans.event(&long).with_field(&long, &long).was_emitted().because(&long).mandatory();
        info!(long, again = long, "{long}");
    }
    let report = report(spans);
    assert_bounded(&report);
    assert_contains(&report, "2000 of 2000 mandatory assertions failed");
    assert_contains(&report, "more failed, with details left out");
    assert_contains(&report, "lines left out");
}

#[rstest]
fn a_long_line_of_the_trace_is_cut_wherever_it_stands(
    #[values(0, 7, 30)] earlier: usize,
    spans: SpanAssertions,
) {
    let text = "x".repeat(99);
    spans.event("saved").was_emitted().mandatory();
    (0..earlier).for_each(|n| info!(n, "a short line that is left as it is"));
    info!(a = %text, b = %text, c = %text, d = %text, e = %text, "wide");
    let report = report(spans);
    let (_, trace) = report.split_once("trace:\n").unwrap();
    let lines: Vec<_> = trace.lines().collect();
    let whole = format!(r#"INFO "wide" a={text} b={text} c={text} d={text} e={text}"#);
    assert_eq!(lines[earlier], format!("  {}…(+21 bytes)", &whole[..500]));
    for (n, line) in lines[..earlier].iter().enumerate() {
        assert_eq!(*line, format!(r#"  INFO "a short line that is left as it is" n={n}"#));
    }
}

#[rstest]
fn an_error_is_kept_among_thousands_of_warnings(spans: SpanAssertions) {
    spans.event("saved").was_emitted().mandatory();
    for n in 0..3000 {
        info_span!("row", n)
            .in_scope(|| if n == 1234 { tracing::error!("disk full") } else { warn!("slow") });
    }
    let report = report(spans);
    assert_bounded(&report);
    assert_contains(&report, "INFO row{n=1234}\n  └─ ERROR \"disk full\"");
}
