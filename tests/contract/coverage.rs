//! Which spans and events a contract is about.

use tracing::{Level, debug, debug_span, info, info_span, instrument, warn};

use crate::support::{Project, assert_contains};

#[test]
fn the_tests_own_records_are_left_out() {
    let project = Project::covering(|contract| contract);
    project.update(|| info_span!("setup").in_scope(|| info!(target: "shop", "ready")));
    assert_eq!(project.entries(), "");
    project.accepts(|| info!("anything"));
}

#[test]
fn the_longer_target_decides() {
    let project = Project::covering(|it| {
        it.including("my-shop::db::slow").excluding("my_shop::db").including("my_shop")
    });
    project.update(|| {
        info!(target: "my_shop", "a");
        info!(target: "my_shop::db", "b");
        info!(target: "my_shop::db::pool", "c");
        info!(target: "my_shop::db::slow", "d");
        info!(target: "my_shop::dbx", "e");
        info!(target: "my_shopping", "f");
    });
    let text = project.text();
    let messages: Vec<_> = text.lines().filter_map(|line| line.strip_prefix("message = ")).collect();
    assert_eq!(messages, ["\"a\"", "\"d\"", "\"e\""]);
}

fn from_info() -> Project {
    Project::covering(|contract| contract.including("contract").at_or_above(Level::INFO))
}

#[test]
fn a_span_that_is_left_out_is_no_parent() {
    let project = from_info();
    project.update(|| info_span!("request").in_scope(|| info!("paid")));
    project.accepts(|| {
        let _request = info_span!("request").entered();
        let _detail = debug_span!("detail").entered();
        let _other = info_span!(target: "other", "other").entered();
        debug!("noise");
        info!("paid");
        info!("paid");
    });
}

#[test]
fn a_record_that_drops_below_the_level_fails_until_it_is_updated() {
    let project = from_info();
    project.update(|| info!("shipped"));
    // The file plays an older version of the code, whose text must not stand in this source.
    std::fs::write(project.path(), project.text().replace("shipped", "packed")).unwrap();
    let dropped = || debug!("packed");
    assert_contains(&project.report(dropped), "its level went from INFO to DEBUG");
    project.update(dropped);
    project.accepts(dropped);
}

#[test]
fn a_span_that_drops_below_the_level_fails() {
    #[instrument(name = "refund")]
    fn before() {}
    let project = from_info();
    project.update(before);
    assert_contains(&project.report(|| drop(debug_span!("refund"))), "its level went from INFO to DEBUG");
}

#[test]
fn the_same_message_at_two_levels_has_not_dropped() {
    let project = from_info();
    project.update(|| warn!("retrying"));
    let written = project.text();
    project.accepts(|| debug!("retrying"));
    project.update(|| debug!("retrying"));
    assert_eq!(project.text(), written);
}

#[test]
fn an_event_without_a_message_has_dropped_only_if_it_has_the_same_parent() {
    let project = from_info();
    project.update(|| drop((info_span!("b"), info_span!("a").in_scope(|| info!(total = 1)))));
    project.accepts(|| info_span!("b").in_scope(|| debug!(total = 1)));
    assert_contains(&project.report(|| info_span!("a").in_scope(|| debug!(total = 1))), "to DEBUG");
}

#[test]
fn a_test_that_runs_alone_is_told_of_a_thread_that_the_contract_cannot_see() {
    let run = crate::subprocess::in_new_process(&["--exact", "--nocapture"], &[], || {
        let project = Project::of(|| ());
        let _spans = project.scope("");
        std::thread::spawn(|| tracing::info!("unseen")).join().unwrap();
    });
    if let Some(run) = run {
        run.passes().says("on a thread that the scope cannot see");
    }
}
