//! The whole text of a contract's reports.

use std::fs;

use tracing::{info, info_span, warn};

use crate::support::{CHECK, Project, assert_contains, without_places};

/// Plays an older version of the code, in which `new` was `old`. That text must not stand in a macro of this file,
/// where it would show that the code still has it.
fn was_formerly(project: &Project, new: &str, old: &str) {
    fs::write(project.path(), project.text().replace(new, old)).unwrap();
}

#[test]
fn a_rename_reads_as_the_manual_shows() {
    let code = || info_span!("bill", amount = 30).in_scope(|| info!("paid"));
    let project = Project::of(code);
    was_formerly(&project, "bill", "charge");
    let block = format!("```text\n{}\n```", project.report(code).trim_end());
    for page in [include_str!("../../src/guide/contract.md"), include_str!("../../README.md")] {
        assert_contains(&without_places(&page.replace("src/pay.rs", "tests/pay.rs")), &block);
    }
}

#[test]
fn several_differences() {
    let project = Project::of(|| {
        info!(attempt = 1, "card refused");
        info!(total = 30, "basket priced");
    });
    was_formerly(&project, "card refused", "card declined");
    let report = project.report(|| {
        info!(attempt = 1, "card refused");
        warn!(total = %30, "basket priced");
        info!(total = 30, "basket emptied");
    });
    insta::assert_snapshot!(report, @r#"
    1 of 1 mandatory assertions failed

    HERE: the contract telemetry.toml
      changed:  event "card refused" at HERE: its message was reworded
      closest:  event "card declined"
                - message = "card declined"
                + message = "card refused"
      changed:  event "basket priced" at HERE: its level went from INFO to WARN, the field "total" has a new type
      closest:  event "basket priced"
                - level = "INFO"
                - fields.total = ["signed"]
                + level = "WARN"
                + fields.total = ["text"]
      new:      event "basket emptied" at HERE
                + target = "contract::reports"
                + message = "basket emptied"
                + level = "INFO"
                + fields.total = ["signed"]
                + without_parent = true
      closest:  event "basket priced", which the code seems to have as well
      hint:     if this is intended, run `SPAN_ASSERTIONS=update cargo test` and commit the file
    "#);
}

#[test]
fn stays_short_however_much_was_recorded() {
    macro_rules! spans {
        ($($name:ident)+) => { $(info_span!(stringify!($name));)+ };
    }
    let report = Project::of(|| ()).report(|| {
        for _ in 0..1000 {
            spans!(a b c d e f g h i j k l m);
        }
    });
    assert_contains(&report, "… and 3 more differences");
    assert!(report.lines().count() < 60, "{report}");
}

#[test]
fn another_failure_still_gets_the_trace() {
    let project = Project::of(|| ());
    let spans = project.scope(CHECK);
    spans.event("shipped").was_emitted().mandatory();
    info!("paid");
    let report = spans.verify().unwrap_err().to_string();
    assert_contains(&report, "2 of 2 mandatory assertions failed");
    assert_contains(&report, "trace:\n  INFO \"paid\"");
}

#[test]
fn a_contract_without_an_ending_fails() {
    let spans = crate::support::open(CHECK);
    drop(spans.contract("telemetry.toml"));
    assert_contains(&spans.verify().unwrap_err().to_string(), "never ended");
}

#[test]
fn an_event_that_keeps_its_message_and_gets_another_name() {
    let code = || info!(name: "order.paid", "settled");
    let project = Project::of(code);
    was_formerly(&project, "paid", "done");
    assert_contains(&project.report(code), "- name = \"order.done\"");
}
