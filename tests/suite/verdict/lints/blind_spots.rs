//! The ways in which a test could stay green while it checked nothing, and what only resembles them.

use std::time::{Duration, Instant};

use rstest::rstest;
use tracing::subscriber::{set_default, with_default};
use tracing::{Level, error, info, info_span, warn};
use tracing_span_assertions::prelude::*;
use tracing_subscriber::registry;
use tracing_subscriber::util::SubscriberInitExt;

use super::{assert_fires, assert_silent, text};
use crate::alone::alone;
use crate::support::{assert_contains, elsewhere};

mod another_subscriber {
    use super::*;

    fn no_error(spans: &SpanAssertions) -> assertion::EventBuilder<assertion::Constrained> {
        spans.any_event().at_level(Level::ERROR).was_not_emitted()
    }

    /// Another test may have reached this callsite first, so nothing can be learnt from it.
    fn lose_an_error() {
        with_default(registry(), || error!("lost"));
    }

    #[rstest]
    #[case::mandatory(|it: &SpanAssertions| (no_error(it).mandatory(), lose_an_error()).1)]
    #[case::asserted(|it: &SpanAssertions| (lose_an_error(), no_error(it).assert()).1)]
    #[case::guard(|it: &SpanAssertions| drop((no_error(it).mandatory(), set_default(registry()))))]
    #[case::only_a_denied_lint(|it: &SpanAssertions| (it.deny(Lint::MisnestedGuard), lose_an_error()).1)]
    #[case::both(|it: &SpanAssertions| (it.deny_warnings(), no_error(it).mandatory(), lose_an_error()).2)]
    fn warns_once(#[case] test: fn(&SpanAssertions)) {
        elsewhere(lose_an_error);
        let spans = SpanAssertions::scope();
        let setup = info_span!("setup");
        test(&spans);
        drop(setup);
        assert_eq!(spans.warnings().len(), 1);
        assert_fires(Lint::UnseenWork, spans);
    }

    #[rstest]
    #[case::nothing_to_miss(|_: &SpanAssertions| lose_an_error())]
    #[case::after_the_check(|it: &SpanAssertions| (no_error(it).assert(), lose_an_error()).1)]
    #[case::before_the_start(|it: &SpanAssertions| (lose_an_error(), no_error(it).starting_now().assert()).1)]
    #[case::on_another_thread(|it: &SpanAssertions| (elsewhere(|| drop(set_default(registry()))), no_error(it).assert()).1)]
    #[case::another_scope(|it: &SpanAssertions| (drop(SpanAssertions::scope()), no_error(it).assert()).1)]
    #[case::never_installed(|it: &SpanAssertions| (tracing::Dispatch::new(registry()), no_error(it).assert(), info!("on")).1)]
    #[case::reloaded_filter(|it: &SpanAssertions| (tracing::callsite::rebuild_interest_cache(), no_error(it).assert()).1)]
    fn is_silent(#[case] test: fn(&SpanAssertions)) {
        elsewhere(lose_an_error);
        let spans = SpanAssertions::scope();
        test(&spans);
        assert_silent(spans);
    }

    #[rstest]
    fn a_global_default_is_no_cause(#[values(true, false)] goes_on_recording: bool) {
        let run = alone("deny", || {
            let spans = SpanAssertions::scope();
            no_error(&spans).mandatory();
            assert!(registry().try_init().is_ok() && tracing_subscriber::fmt().try_init().is_err());
            if goes_on_recording {
                info!("started");
            }
        });
        run.into_iter().for_each(|run| assert!(run.has_passed, "{}", run.stderr));
    }

    #[test]
    fn a_test_that_runs_alone_notices_even_if_recording_goes_on() {
        let run = alone("", || {
            let spans = SpanAssertions::scope();
            no_error(&spans).mandatory();
            lose_an_error();
            info!("back");
            assert_fires(Lint::UnseenWork, spans);
        });
        run.into_iter().for_each(|run| assert!(run.has_passed, "{}", run.stderr));
    }
}

#[rstest]
#[case::denied(Some(Lint::SecretField), true)]
#[case::another_is_denied(Some(Lint::NearMiss), false)]
#[case::warning(None, false)]
fn only_a_denied_lint_reads_everything(
    spans: SpanAssertions,
    #[case] denied: Option<Lint>,
    #[case] finds: bool,
) {
    denied.into_iter().for_each(|lint| spans.deny(lint));
    for tail in ["", "password=hunter2", ""] {
        info!("{} {tail}", "x".repeat(20_000));
    }
    assert_eq!(text(spans).contains("secret_field"), finds);
}

#[rstest]
#[case(|| info!(card_number = "4111 1111 1111 1111"), true)]
#[case(|| info!(cvv = 123), true)]
#[case(|| info!("paid with cvc=007"), true)]
#[case(|| info!(signing_key = "k3y-material"), true)]
#[case(|| info!(card_number = "4242"), false)]
#[case(|| info!(card_number = "**** **** **** 4242"), false)]
#[case(|| info!(has_cvv = true, cvc = "***", cvv = "M"), false)]
#[case(|| info!(signing_key_id = "2024-01"), false)]
fn card_data_and_signing_keys(spans: SpanAssertions, #[case] code: fn(), #[case] warns: bool) {
    code();
    if warns { assert_fires(Lint::SecretField, spans) } else { assert_silent(spans) }
}

mod the_real_clock_under_a_paused_runtime {
    use super::*;

    /// The real time between two steps of a test stays below this, however busy the machine is.
    const LIMIT: Duration = Duration::from_secs(3600);

    fn run(uses_real_clock: bool, skipped: Duration, rule: fn(&SpanAssertions)) -> SpanAssertions {
        let runtime =
            tokio::runtime::Builder::new_current_thread().enable_time().start_paused(true).build().unwrap();
        let clock =
            move || if uses_real_clock { Instant::now() } else { tokio::time::Instant::now().into_std() };
        runtime.block_on(async {
            // The scope's clock is a day ahead of tokio's, as the real one is by the time of a slow setup.
            let spans = SpanAssertions::options().with_clock(move || clock() + 24 * LIMIT).scope();
            let attempt = info_span!("attempt");
            info!("retrying");
            tokio::time::advance(skipped).await;
            info!("retrying");
            drop(attempt);
            rule(&spans);
            spans
        })
    }

    #[rstest]
    #[case::gap(|it: &SpanAssertions| it.event("retrying").had_gaps([..LIMIT]).assert())]
    #[case::count(|it: &SpanAssertions| it.span("attempt").lasting(..LIMIT).was_closed_once().assert())]
    #[case::each(|it: &SpanAssertions| it.span("attempt").each(expect::any_span().lasting(..LIMIT)).assert())]
    #[case::excepted(|it: &SpanAssertions| it.any_span().except(expect::any_span().lasting(LIMIT..)).was_closed().assert())]
    #[case::sequence(|it: &SpanAssertions| it.sequence().closed(expect::any_span().lasting(..LIMIT)).assert())]
    fn every_upper_bound_warns_if_time_was_skipped(#[case] rule: fn(&SpanAssertions)) {
        assert_fires(Lint::UnseenWork, run(true, 2 * LIMIT, rule));
        assert_silent(run(true, Duration::ZERO, rule));
        assert_silent(run(false, LIMIT / 2, rule));
    }

    #[test]
    fn a_lower_bound_is_silent() {
        assert_silent(run(true, 2 * LIMIT, |it| it.event("retrying").had_gaps([Duration::ZERO..]).assert()));
    }
}

mod a_condition_after_the_marker {
    use super::*;

    fn assert_no_warning_on_shard_2(spans: &SpanAssertions) {
        spans
            .any_event()
            .at_or_above(Level::WARN)
            .after("ready")
            .with_field("shard", 2)
            .was_not_emitted()
            .assert();
    }

    #[rstest]
    fn warns_if_only_the_marker_has_the_field(spans: SpanAssertions) {
        [1, 2].into_iter().for_each(|shard| info!(shard, "ready"));
        warn!("lagging");
        assert_no_warning_on_shard_2(&spans);
        assert_contains(&text(spans), "write `after(expect::event(..).with_field(\"shard\", ..))`");
    }

    #[rstest]
    #[case::others_have_it(|| (info!(shard = 2, "ready"), warn!(shard = 1, "lagging")).0)]
    #[case::nothing_was_missed(|| info!(shard = 2, "ready"))]
    #[case::the_marker_lacks_it(|| (info!("ready"), warn!("lagging")).0)]
    fn is_silent(spans: SpanAssertions, #[case] code: fn()) {
        code();
        assert_no_warning_on_shard_2(&spans);
        assert_silent(spans);
    }

    #[rstest]
    fn is_silent_if_the_condition_comes_first(spans: SpanAssertions) {
        info!(shard = 2, "ready");
        warn!("lagging");
        spans.any_event().with_field("shard", 2).after("ready").was_not_emitted().assert();
        assert_silent(spans);
    }
}
