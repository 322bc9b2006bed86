//! More layers, and filters.

use opentelemetry::trace::{TraceContextExt, TracerProvider};
use rstest::rstest;
use tracing::level_filters::LevelFilter;
use tracing::{Level, debug, debug_span, info, info_span, warn};
use tracing_error::{ErrorLayer, SpanTrace, SpanTraceStatus};
use tracing_opentelemetry::OpenTelemetrySpanExt;
use tracing_span_assertions::SpanAssertions;
use tracing_subscriber::filter::{EnvFilter, Targets, filter_fn};
use tracing_subscriber::layer::Filter;
use tracing_subscriber::{Layer, Registry, fmt};

use crate::support::{Output, assert_contains, elsewhere, messages};

#[test]
fn every_layer_runs_on_every_thread_that_records() {
    let (first, second) = (Output::default(), Output::default());
    let options = SpanAssertions::options().with_layer(first.layer()).with_layer(second.layer());
    let spans = options.with_layer(fmt::layer().with_test_writer()).scope();
    let job = info_span!("job", n = 1);
    elsewhere(|| job.in_scope(|| warn!("slow")));
    assert_eq!([first.text(), second.text()], [" WARN job{n=1}: slow\n"; 2]);
    assert_eq!(messages(&spans), ["slow"]);
}

#[test]
fn a_layers_own_filter_hides_nothing_from_the_assertions() {
    let output = Output::default();
    let spans = SpanAssertions::options().with_layer(output.layer().with_filter(LevelFilter::WARN)).scope();
    debug_span!("detail").in_scope(|| {
        debug!("quiet");
        warn!("loud");
    });
    assert_eq!(output.text(), " WARN loud\n");
    spans.any_event().with_parent("detail").was_emitted_exactly(2).assert();
}

#[rstest]
#[case::level(LevelFilter::ERROR)]
#[case::env_filter(EnvFilter::new("off"))]
fn a_filter_given_as_a_layer_hides_nothing(#[case] filter: impl Layer<Registry> + Send + Sync) {
    let spans = SpanAssertions::options().with_layer(filter).scope();
    debug!("quiet");
    assert_eq!(messages(&spans), ["quiet"]);
}

#[test]
fn span_trace_finds_its_layer() {
    let _spans = SpanAssertions::options().with_layer(ErrorLayer::default()).scope();
    let charge = info_span!("charge", amount = 30);
    let captured = elsewhere(|| charge.in_scope(SpanTrace::capture));
    assert_eq!(captured.status(), SpanTraceStatus::CAPTURED);
    assert_contains(&captured.to_string(), "amount=30");
}

#[test]
fn opentelemetry_finds_its_layer() {
    let tracer = opentelemetry_sdk::trace::SdkTracerProvider::builder().build().tracer("test");
    let spans =
        SpanAssertions::options().with_layer(tracing_opentelemetry::layer().with_tracer(tracer)).scope();
    let request = info_span!("request");
    let query = elsewhere(|| request.in_scope(|| info_span!("query")));

    let [request, query] = [request, query].map(|span| span.context().span().span_context().clone());
    assert!(request.is_valid());
    assert_eq!(request.trace_id(), query.trace_id());
    spans.span("query").with_parent("request").was_closed().assert();
}

#[rstest]
#[case::level(LevelFilter::INFO, &["paid", "reset"])]
#[case::targets(Targets::new().with_target("shop", Level::TRACE), &["paid", "detail"])]
#[case::env_filter(EnvFilter::new("shop=info,hyper=error"), &["paid"])]
#[case::env_filter_by_span(EnvFilter::new("[charge{amount=30}]=debug"), &["detail"])]
#[case::env_filter_by_another_value(EnvFilter::new("[charge{amount=31}]=debug"), &[])]
#[case::function(filter_fn(|metadata| metadata.target() == "hyper"), &["reset"])]
fn a_filter_decides_what_is_recorded(
    #[case] filter: impl Filter<Registry> + Send + Sync + 'static,
    #[case] recorded: &[&str],
) {
    let spans = SpanAssertions::options().with_filter(filter).scope();
    info!(target: "shop", "paid");
    let charge = info_span!(target: "shop", "charge", amount = tracing::field::Empty);
    charge.record("amount", 30).in_scope(|| debug!(target: "shop", "detail"));
    warn!(target: "hyper", "reset");
    assert_eq!(messages(&spans), recorded);
}

#[test]
fn filters_add_up_and_leave_other_layers_alone() {
    let output = Output::default();
    let options = SpanAssertions::options().with_layer(output.layer()).with_filter(LevelFilter::INFO);
    let spans = options.with_filter(Targets::new().with_target("shop", Level::TRACE)).scope();
    debug!(target: "shop", "detail");
    info!(target: "hyper", "connected");
    info!(target: "shop", "paid");
    assert_eq!(messages(&spans), ["paid"]);
    assert_eq!(output.text().lines().count(), 3);
}

#[test]
fn a_filtered_span_is_skipped_in_ancestry() {
    let spans = SpanAssertions::options().with_filter(LevelFilter::INFO).scope();
    debug_span!("hidden root").in_scope(|| {
        let _checkout = info_span!("checkout").entered();
        let hidden = debug_span!("hidden", n = 1).entered();
        hidden.record("n", 2).follows_from(&*_checkout);
        info_span!("charge");
        info!(parent: &*hidden, "paid");
    });
    assert_eq!(spans.trace().to_string(), "INFO checkout\n├─ INFO charge\n└─ INFO \"paid\"");
}

#[test]
fn each_layer_is_told_of_the_dispatcher_once() {
    struct Registered(std::sync::mpsc::Sender<bool>);
    impl Layer<Registry> for Registered {
        fn on_register_dispatch(&self, dispatch: &tracing::Dispatch) {
            self.0.send(dispatch.is::<Registry>()).unwrap();
        }
    }
    let (send, calls) = std::sync::mpsc::channel();
    let _spans =
        SpanAssertions::options().with_layer(Registered(send.clone())).with_layer(Registered(send)).scope();
    assert_eq!(calls.try_iter().collect::<Vec<_>>(), [true, true]);
}
