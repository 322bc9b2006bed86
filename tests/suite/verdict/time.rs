//! `with_clock`, `lasting`, `had_gaps`, and the times in a trace.

use std::sync::{Arc, Barrier, Mutex};
use std::thread;
use std::time::{Duration, Instant};

use rstest::rstest;
use tokio::time::sleep;
use tracing::{Instrument, info, info_span, warn};
use tracing_span_assertions::expect::any_span;
use tracing_span_assertions::{AssertionRegistry, Lint, SpanAssertions, spans};

use crate::support::{PATIENCE, assert_contains, elsewhere, panic_of};

const SECOND: Duration = Duration::from_secs(1);

fn on_tokios_clock() -> SpanAssertions {
    SpanAssertions::options().with_clock(tokio::time::Instant::now).scope()
}

#[tokio::test(start_paused = true)]
async fn times_count_from_the_outermost_scope() {
    let outer = on_tokios_clock();
    sleep(SECOND).await;
    let inner = SpanAssertions::scope();
    let _open = info_span!("open");
    sleep(2 * SECOND).instrument(info_span!("attempt")).await;
    info!("done");

    let trace = inner.trace();
    let spans: Vec<_> = trace.spans().map(|span| (span.time(), span.duration())).collect();
    assert_eq!(spans, [(Some(SECOND), None), (Some(SECOND), Some(2 * SECOND))]);
    assert_eq!(trace.events().next().unwrap().time(), Some(3 * SECOND));
    assert_eq!(outer.trace().to_string(), "INFO open (open)\nINFO attempt\nINFO \"done\"");
    let lasting = |least, most| trace.find_spans(any_span().lasting(least * SECOND..most * SECOND)).count();
    assert_eq!([lasting(0, 2), lasting(2, 3), lasting(3, 9)], [0, 1, 0]);
}

#[rstest]
#[case::right(&[1, 2], true)]
#[case::swapped(&[2, 1], false)]
#[case::too_few(&[1], false)]
#[case::too_many(&[1, 2, 4], false)]
#[tokio::test(start_paused = true)]
async fn gaps(#[case] pauses: &[u32], #[case] holds: bool) {
    let spans = on_tokios_clock();
    for &pause in [0].iter().chain(pauses) {
        sleep(pause * SECOND).await;
        warn!("retrying");
    }
    let backs_off = spans.event("retrying").had_gaps([SECOND..2 * SECOND, 2 * SECOND..3 * SECOND]).finalize();
    assert_eq!(backs_off.try_assert(), holds);
}

#[tokio::test(start_paused = true)]
async fn the_close_of_an_ancestor_ends_a_wait() {
    let spans = on_tokios_clock();
    tokio::spawn(async { (info!("started"), sleep(SECOND).await) }.instrument(info_span!("job")));
    let in_a_slow_job = spans.event("started").within(any_span().lasting(SECOND..)).was_emitted().finalize();
    in_a_slow_job.drive(std::pin::pin!(sleep(PATIENCE))).await;
    assert_eq!(spans.trace().spans().next().unwrap().duration(), Some(SECOND));
}

/// A scope whose clock gives these seconds in turn, the first as it opens.
fn on_a_clock_that_reads<const N: usize>(seconds: [u32; N]) -> SpanAssertions {
    let start = Instant::now();
    let readings = Mutex::new(seconds.map(|seconds| start + seconds * SECOND).into_iter());
    SpanAssertions::options().with_clock(move || readings.lock().unwrap().next().unwrap()).scope()
}

#[test]
fn a_paused_runtime_that_is_older_than_the_scope_gives_exact_times() {
    let runtime =
        tokio::runtime::Builder::new_current_thread().enable_time().start_paused(true).build().unwrap();
    let spans = on_tokios_clock();
    runtime.block_on(async {
        for _ in 0..2 {
            sleep(SECOND).instrument(info_span!("attempt")).await;
        }
    });
    spans.span("attempt").lasting(SECOND..=SECOND).was_closed_exactly(2).had_gaps([SECOND..=SECOND]).assert();
    assert!(!spans.span("attempt").lasting(SECOND..).was_not_closed().finalize().try_assert());
    assert!(spans.trace().spans().map(|span| span.time().unwrap()).eq([Duration::ZERO, SECOND]));
}

#[test]
fn a_negative_duration_fails_whatever_asks_for_it() {
    let spans = on_a_clock_that_reads([5, 9, 9, 7, 7, 8]);
    info_span!("job").in_scope(|| info!("done"));
    drop(info_span!("mail"));
    let (quick, slow) = (any_span().lasting(..SECOND), any_span().lasting(SECOND..));
    let failures = [
        panic_of(|| spans.span(&quick).was_closed().assert()),
        panic_of(|| spans.span("job").lasting(SECOND..).was_not_closed().assert()),
        panic_of(|| spans.span("job").each(&quick).assert()),
        panic_of(|| spans.event("done").within(&slow).was_not_emitted().assert()),
        panic_of(|| spans.event("done").per(&quick).was_emitted().assert()),
        panic_of(|| spans.sequence().closed(&quick).assert()),
        panic_of(|| spans.trace().find_spans(&slow).count()),
        panic_of(|| spans.trace().spans().next().unwrap().duration()),
    ];
    failures.iter().for_each(|failure| assert_contains(failure, "the clock ran back by 2s"));
    spans.span("job").was_closed().assert();
    spans.span("mail").each(&slow).assert();
}

#[tokio::test(start_paused = true)]
async fn a_close_on_a_thread_with_the_real_time_is_noticed() {
    let spans = on_tokios_clock();
    let job = info_span!("job");
    sleep(60 * SECOND).await;
    job.in_scope(|| info_span!("step").in_scope(|| info!("done")));
    elsewhere(|| drop(job));
    let failure = panic_of(|| spans.span("job").each(any_span().lasting(..SECOND)).assert());
    assert_contains(&failure, "the clock ran back by ");
}

#[test]
fn a_clock_that_runs_back_outside_the_stretch_does_no_harm() {
    let spans = on_a_clock_that_reads([5, 9, 7, 7, 7, 8]);
    drop(info_span!("job"));
    info!("ready");
    drop(info_span!("job"));
    spans.span("job").after("ready").each(any_span().lasting(SECOND..)).assert();
}

#[rstest]
#[case::real(Instant::now, 1)]
#[case::tokios(|| tokio::time::Instant::now().into_std(), 0)]
#[tokio::test(start_paused = true)]
async fn a_bound_that_holds_on_the_wrong_clock_warns(
    #[case] clock: fn() -> Instant,
    #[case] warnings: usize,
) {
    let spans = SpanAssertions::options().with_clock(clock).scope();
    sleep(3600 * SECOND).instrument(info_span!("job")).await;
    spans.span("job").each(any_span().lasting(..7200 * SECOND)).assert();
    spans.span("job").all_closed().assert();
    let found = spans.warnings();
    assert_eq!(found.len(), warnings);
    found.iter().for_each(|it| assert_contains(&it.to_string(), "the time that tokio's paused clock skips"));
    spans.allow(Lint::UnseenWork);
}

#[test]
fn a_negative_gap_fails_and_names_the_cause() {
    let spans = on_a_clock_that_reads([0, 5, 3]);
    (0..2).for_each(|_| info!("ping"));
    let failure = panic_of(|| spans.event("ping").had_gaps([..9 * SECOND]).assert());
    assert_contains(&failure, "found that the clock ran back by 2s");
    assert_contains(&failure, "turmoil's hosts");
}

#[test]
fn two_threads_may_read_a_good_clock_out_of_order() {
    let barrier = Arc::new(Barrier::new(2));
    let in_the_clock = barrier.clone();
    let now = move || {
        let now = Instant::now();
        if thread::current().name() == Some("overtaken") {
            in_the_clock.wait();
            in_the_clock.wait();
        }
        now
    };
    let spans = SpanAssertions::options().with_clock(now).scope();
    let overtaken = thread::Builder::new().name("overtaken".into()).spawn(spans.bind(|| info!("ping")));
    barrier.wait();
    info!("ping");
    barrier.wait();
    overtaken.unwrap().join().unwrap();
    spans.event("ping").had_gaps([..PATIENCE]).assert();
}

#[test]
fn the_clock_runs_under_no_lock() {
    let check = Arc::new(Mutex::new(None::<tracing_span_assertions::Assertion>));
    let in_the_clock = check.clone();
    let now = move || (in_the_clock.lock().unwrap().as_ref().map(|it| it.try_assert()), Instant::now()).1;
    let spans = SpanAssertions::options().with_clock(now).scope();
    *check.lock().unwrap() = Some(spans.span("job").was_closed().mandatory());
    info_span!("job").in_scope(|| info!("done"));
    assert!(check.lock().unwrap().take().unwrap().try_assert());
}

#[tokio::test(start_paused = true)]
async fn a_paused_clock_gives_the_real_time_outside_its_runtime() {
    let spans = on_tokios_clock();
    sleep(3600 * SECOND).await;
    elsewhere(spans.bind(|| info!("outside")));
    assert!(spans.trace().events().next().unwrap().time() < Some(3600 * SECOND));
}

#[rstest]
fn without_a_clock(spans: SpanAssertions) {
    info_span!("job").in_scope(|| info!("done"));
    let (trace, slow) = (spans.trace(), any_span().lasting(SECOND..));
    let job = trace.spans().next().unwrap();
    assert_eq!([job.time(), job.duration(), trace.events().next().unwrap().time()], [None; 3]);
    let refusals = [
        panic_of(|| spans.span("job").lasting(SECOND..)),
        panic_of(|| spans.any_event().within(&slow)),
        panic_of(|| spans.any_event().per(&slow)),
        panic_of(|| spans.any_span().each(&slow)),
        panic_of(|| spans.sequence().closed(&slow)),
        panic_of(|| spans.any_event().had_gaps([SECOND..])),
        panic_of(|| trace.find_spans(&slow).count()),
    ];
    refusals.iter().for_each(|refusal| assert_contains(refusal, "with_clock"));
    assert_contains(&panic_of(|| AssertionRegistry::default().span(&slow)), "use `SpanAssertions::scope()`");
}

#[test]
fn an_empty_range_is_vacuous() {
    let spans = SpanAssertions::options().with_clock(Instant::now).scope();
    spans.any_span().lasting(SECOND..=SECOND).was_not_closed().assert();
    assert!(spans.warnings().is_empty());
    spans.any_span().lasting(SECOND..SECOND).was_not_closed().assert();
    assert_eq!(spans.warnings()[0].lint(), Lint::Vacuous);
    spans.dismiss();
}
