//! What depends on the test harness. The ignored tests are subjects, which the others run and watch.

mod causes;
mod child_process;
mod ending;
mod every_thread;
mod first_process;
mod later_scopes;
mod printing;
mod run;
#[path = "../common/subprocess.rs"]
mod subprocess;
mod verdicts;

/// A subject of `verdicts`. Only a test at the crate's root gets a thread that is named like a program's.
#[test]
#[ignore = "a subject"]
fn main() {
    let spans = tracing_span_assertions::SpanAssertions::scope();
    tracing_span_assertions::own_process!(spans);
    assert!(run::is_the_other_process());
}
