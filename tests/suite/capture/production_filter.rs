//! `with_production_filter`, beside `fmt` under the same filter as the whole subscriber's.

use rstest::rstest;
use tracing::field::Empty;
use tracing::level_filters::LevelFilter;
use tracing::{Instrument, Level, debug, debug_span, enabled, info, info_span, warn};
use tracing_span_assertions::SpanAssertions;
use tracing_subscriber::filter::{EnvFilter, Targets};
use tracing_subscriber::fmt::format::FmtSpan;
use tracing_subscriber::layer::{Filter, SubscriberExt};
use tracing_subscriber::{Layer, Registry};

use crate::alone::alone;
use crate::support::Output;

/// What the code itself can tell of the filter.
fn work() -> [bool; 3] {
    let request = info_span!(target: "shop", "request", user = Empty);
    request.record("user", 7);
    let (detail, has_debug) = request.in_scope(|| {
        debug!(target: "shop", "parsed");
        (debug_span!(target: "shop::db", "detail", id = 1), enabled!(target: "shop", Level::DEBUG))
    });
    detail.in_scope(|| (info!(target: "shop::db", "stored"), debug!(target: "shop::db", "row")));
    warn!(target: "hyper", parent: &detail, "reset");
    [request.id().is_some(), detail.id().is_some(), has_debug]
}

fn compare<F: Layer<Registry> + Filter<Registry> + Send + Sync>(filter: impl Fn() -> F) {
    let (stock, ours) = (Output::default(), Output::default());
    let subscriber = tracing_subscriber::registry().with(stock.layer_with(FmtSpan::FULL).and_then(filter()));
    let in_production = tracing::subscriber::with_default(subscriber, work);

    let spans = SpanAssertions::options()
        .with_production_filter(filter())
        .with_layer(ours.layer_with(FmtSpan::FULL))
        .scope();
    assert_eq!(work(), in_production);
    assert_eq!(ours.text(), stock.text());
    let printed = stock.text();
    for event in spans.trace().events() {
        let line = printed.lines().find(|line| line.ends_with(event.message().unwrap())).unwrap();
        assert_eq!(
            event.ancestors().count(),
            line.matches("request{").count() + line.matches("detail{").count(),
            "{line}"
        );
    }
    let is_an_event =
        |line: &&str| !["new", "enter", "exit", "close"].iter().any(|step| line.ends_with(step));
    assert_eq!(spans.trace().events().count(), printed.lines().filter(is_an_event).count());
}

#[rstest]
fn a_level(
    #[values(LevelFilter::OFF, LevelFilter::WARN, LevelFilter::INFO, LevelFilter::DEBUG)] level: LevelFilter,
) {
    compare(|| level);
}

#[rstest]
fn by_target(#[values("shop=info", "shop::db=debug,hyper=warn", "info,shop=off")] targets: &str) {
    compare(|| targets.parse::<Targets>().unwrap());
}

/// Each in its own process: as a whole subscriber's, an `EnvFilter` is swayed by other dispatchers.
macro_rules! env_filter {
    ($($name:ident: $directives:literal,)*) => {$(
        #[test]
        fn $name() {
            assert!(alone("", || compare(|| EnvFilter::new($directives))).is_none_or(|run| run.has_passed));
        }
    )*};
}

env_filter! {
    a_span_directive: "warn,[request]=debug",
    a_late_field: "[request{user=7}]=debug",
    another_value: "info,[request{user=8}]=debug",
    a_span_below_the_directives_level: "[detail{id=1}]=info",
    a_span_below_the_filters_level: "[detail]=info",
}

#[rstest]
#[tokio::test]
async fn context_that_hangs_on_a_disabled_span_is_lost(#[values(true, false)] is_production: bool) {
    let options = SpanAssertions::options();
    let spans = match is_production {
        true => options.with_production_filter(LevelFilter::DEBUG).with_production_filter(LevelFilter::INFO),
        false => options.with_filter(LevelFilter::INFO),
    }
    .scope();
    let task = info_span!("request")
        .in_scope(|| tokio::spawn(async { info!("sent") }.instrument(debug_span!("mail"))));
    task.await.unwrap();
    spans.event("sent").was_emitted_once().assert();
    spans.event("sent").within("request").was_emitted_exactly(usize::from(!is_production)).assert();
}
