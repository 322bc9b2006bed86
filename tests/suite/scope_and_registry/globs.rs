//! Glob imports beside those of `tracing`, rstest and tokio.

mod the_prelude {
    use rstest::*;
    use tokio::*;
    use tracing::*;
    use tracing_span_assertions::prelude::*;

    #[rstest]
    #[tokio::test]
    async fn goes_with_tokios_attribute(spans: SpanAssertions) {
        own_process!(spans);
        spans.deny(Lint::NearMiss);
        spawn(async { trace!("paid") }.instrument(span!(Level::INFO, "job"))).await.unwrap();
        spans.event(expect::contains("paid")).within("job").was_emitted().assert();
    }
}

mod the_root {
    use rstest::*;
    use tracing::*;
    use tracing_span_assertions::*;

    #[rstest]
    fn goes_with_the_others(spans: SpanAssertions) {
        own_process!(spans);
        spans.deny(Lint::NearMiss);
        event!(Level::INFO, "paid");
        let _: prelude::Assertion = spans.event(expect::contains("paid")).was_emitted().mandatory();
    }
}
