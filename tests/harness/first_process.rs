//! What the process in which a test began does once `own_process!` has run the test in another.

use rstest::rstest;

use crate::run::run;

mod subjects {
    use std::cell::Cell;
    use std::panic::{AssertUnwindSafe, catch_unwind};
    use std::{env, thread};

    use proptest::prelude::*;
    use rstest::{fixture, rstest};
    use tracing::info;
    use tracing_span_assertions::{SpanAssertions, own_process, spans};

    /// Reads the scope or declares on it, in the way that the variable `USE` names.
    fn use_scope(spans: &SpanAssertions) {
        match env::var("USE").unwrap().as_str() {
            "logs" => drop(spans.logs()),
            "trace" => drop(spans.trace()),
            "warnings" => drop(spans.warnings()),
            "span" => spans.span("job").was_not_created().assert(),
            "event" => spans.event("paid").was_not_emitted().assert(),
            "secret" => spans.secret("hunter2").was_not_recorded().assert(),
            "sequence" => drop(spans.sequence().event("paid").finalize()),
            other => panic!("no use is called {other}"),
        }
    }

    fn isolate(spans: &SpanAssertions) {
        own_process!(spans);
    }

    #[rstest]
    #[ignore = "a subject"]
    fn goes_on_after_a_helper(spans: SpanAssertions) {
        isolate(&spans);
        use_scope(&spans);
    }

    #[rstest]
    #[ignore = "a subject"]
    fn goes_on_after_a_closure(spans: SpanAssertions) {
        let isolate = || own_process!(spans);
        isolate();
        info!("paid");
        assert_eq!(spans.logs().len(), 1);
    }

    struct UsesOnDrop(SpanAssertions);

    impl Drop for UsesOnDrop {
        fn drop(&mut self) {
            use_scope(&self.0);
        }
    }

    #[fixture]
    fn user(spans: SpanAssertions) -> UsesOnDrop {
        UsesOnDrop(spans)
    }

    #[rstest]
    #[ignore = "a subject"]
    fn drops_a_user_plainly(user: UsesOnDrop) {
        own_process!(user.0);
    }

    #[rstest]
    #[case(1)]
    #[ignore = "a subject"]
    fn drops_a_user_in_a_case(user: UsesOnDrop, #[case] _number: u8) {
        own_process!(user.0);
    }

    #[rstest]
    #[tokio::test]
    #[ignore = "a subject"]
    async fn drops_a_user_in_a_future(user: UsesOnDrop) {
        own_process!(user.0);
    }

    /// A mock that expects one call.
    #[derive(Default)]
    struct Mock(Cell<bool>);

    impl Drop for Mock {
        fn drop(&mut self) {
            assert!(self.0.get() || thread::panicking(), "the mock was never called");
        }
    }

    #[test]
    #[ignore = "a subject"]
    fn drops_a_mock_before_its_scope() {
        let spans = SpanAssertions::scope();
        let mock = Mock::default();
        own_process!(spans);
        mock.0.set(true);
    }

    #[test]
    #[ignore = "a subject"]
    fn drops_a_mock_after_its_scope() {
        let mock = Mock::default();
        let spans = SpanAssertions::scope();
        own_process!(spans);
        mock.0.set(true);
    }

    #[test]
    #[ignore = "a subject"]
    #[should_panic]
    fn panics_only_through_its_mock() {
        let spans = SpanAssertions::scope();
        let mock = Mock::default();
        own_process!(spans);
        mock.0.set(true);
    }

    #[rstest]
    #[ignore = "a subject"]
    #[should_panic]
    fn panics_only_through_its_helper(spans: SpanAssertions) {
        isolate(&spans);
        spans.event("paid").was_not_emitted().assert();
    }

    #[test]
    #[ignore = "a subject"]
    fn expects_to_catch_a_failure() {
        let caught = catch_unwind(AssertUnwindSafe(|| {
            let spans = SpanAssertions::scope();
            own_process!(spans);
            assert!(env::var_os("PANICS").is_none());
        }));
        assert!(caught.is_err());
    }

    proptest! {
        #![proptest_config(ProptestConfig { cases: 8, failure_persistence: None, ..ProptestConfig::default() })]

        #[test]
        #[ignore = "a subject"]
        fn has_many_cases(order in 0..100_u64) {
            let spans = SpanAssertions::scope();
            own_process!(spans);
            println!("a case ran");
            spans.event("paid").with_field("order", order).within("job").was_emitted_once().mandatory();
            if env::var_os("UNPAID").is_none() {
                let pay = move || tracing::info_span!("job").in_scope(|| info!(order, "paid"));
                thread::spawn(pay).join().unwrap();
            }
        }
    }
}

const REMEDY_FOR_A_HELPER: &str = "write the macro in the test's own body";
const REMEDY_FOR_A_MOCK: &str = "create it after the macro";

#[rstest]
fn after_a_helper_every_use_of_the_scope_explains(
    #[values("logs", "trace", "warnings", "span", "event", "secret", "sequence")] usage: &str,
) {
    run("goes_on_after_a_helper", &[], &[("USE", usage)]).fails().says(REMEDY_FOR_A_HELPER);
}

#[rstest]
fn after_a_closure_a_failure_is_explained(#[values("--test-threads=2", "--nocapture")] option: &str) {
    run("goes_on_after_a_closure", &[option], &[]).fails().says(REMEDY_FOR_A_HELPER);
}

#[rstest]
fn a_fixture_may_use_the_scope_as_it_drops(
    #[values("drops_a_user_plainly", "drops_a_user_in_a_case", "drops_a_user_in_a_future")] subject: &str,
    #[values("logs", "event")] usage: &str,
) {
    run(subject, &["--nocapture"], &[("USE", usage)]).passes().never_says("own_process!");
}

#[rstest]
#[case("drops_a_mock_before_its_scope", "--test-threads=2")]
#[case("drops_a_mock_before_its_scope", "--nocapture")]
#[case("drops_a_mock_after_its_scope", "--test-threads=2")]
fn a_fixture_that_verifies_is_named_as_the_cause(#[case] subject: &str, #[case] option: &str) {
    assert_eq!(run(subject, &[option], &[]).fails().count(REMEDY_FOR_A_MOCK), 1);
}

#[rstest]
fn a_panic_in_the_first_process_does_not_satisfy_should_panic(
    #[values("panics_only_through_its_mock", "panics_only_through_its_helper")] subject: &str,
) {
    run(subject, &[], &[]).fails().says("the test failed in its own process");
}

#[rstest]
fn catching_the_failure_does_not_pass_the_test(#[values("--test-threads=2", "--nocapture")] option: &str) {
    run("expects_to_catch_a_failure", &[option], &[]).fails().says("outside `catch_unwind`");
}

#[test]
fn catching_nothing_is_explained() {
    run("expects_to_catch_a_failure", &[], &[("PANICS", "1")]).fails().says("outside `catch_unwind`");
}

#[rstest]
fn each_case_of_a_property_runs_once_and_sees_every_thread(
    #[values("--test-threads=2", "--exact")] option: &str,
) {
    let run = run("first_process::subjects::has_many_cases", &["--nocapture", option], &[]);
    assert_eq!(run.passes().count("a case ran"), 8);
}

#[test]
fn a_property_that_fails_is_shrunk_once() {
    let run = run("has_many_cases", &[], &[("UNPAID", "1")]);
    assert_eq!(run.fails().count("minimal failing input"), 1);
}
