//! Defines [`ScopeOptions`], and makes the dispatcher for a new scope from them.
//!
//! If no scope is open on the thread, the options make a new subscriber. Inside another scope there is no new
//! subscriber: the inner scope only sees the later part of the outer one's trace, and so can have no options.

use std::any::Any;
use std::fmt;
use std::panic::Location;
use std::time::Instant;

use tracing_subscriber::filter::{FilterExt, LevelFilter, Targets};
use tracing_subscriber::layer::Filter;
use tracing_subscriber::{Layer, Registry};

use super::slow;
use crate::capture::dispatch::{RootScope, enclosing_scope};
use crate::capture::process::start_printing_events;
use crate::capture::subscriber::{BoxedFilter, ScopeConfig, ScopeDispatch};
use crate::fail::fail;
use crate::store::{Position, Store};

/// The options for a new scope, which start with [`SpanAssertions::options`](crate::SpanAssertions::options).
///
/// # Examples
///
/// ```
/// use tracing::level_filters::LevelFilter;
/// use tracing_span_assertions::SpanAssertions;
///
/// let spans = SpanAssertions::options()
///     .with_layer(tracing_subscriber::fmt::layer().with_test_writer())
///     .with_filter(LevelFilter::INFO)
///     .scope();
///
/// tracing::debug!("printed, but not recorded");
/// spans.any_event().was_not_emitted().assert();
/// ```
#[must_use = "options do nothing until `scope()` is called"]
pub struct ScopeOptions {
    pub(super) config: ScopeConfig,
}

impl ScopeOptions {
    /// Adds a layer to the scope's subscriber.
    ///
    /// Call this again for more layers. No layer can hide anything from the assertions: one that filters for
    /// the whole subscriber applies only to your other layers. The layers are dropped with the dispatcher. If
    /// a span, another thread or `tracing` itself still holds that as the scope ends, they are dropped later,
    /// on a thread of their own, so that what they log reaches no other test.
    ///
    /// # Examples
    ///
    /// ```
    /// # use tracing_span_assertions::SpanAssertions;
    /// let spans = SpanAssertions::options().with_layer(tracing_error::ErrorLayer::default()).scope();
    ///
    /// let captured = tracing::info_span!("charge").in_scope(tracing_error::SpanTrace::capture);
    /// assert!(captured.to_string().contains("charge"));
    /// ```
    pub fn with_layer(mut self, layer: impl Layer<Registry> + Send + Sync + 'static) -> Self {
        self.summarize("with_layer", layer.max_level_hint(), &layer);
        let layers = match self.config.layers {
            Some(earlier) => earlier.and_then(layer).boxed(),
            None => layer.boxed(),
        };
        self.config.layers = Some(layers);
        self
    }

    /// Records only what `filter` accepts.
    ///
    /// With several filters, a span or an event must pass them all. A span that is filtered out is skipped in
    /// ancestry. Your layers still see everything, and so does the filter itself if it asks its `Context` for
    /// the current span.
    ///
    /// # Examples
    ///
    /// ```
    /// # use tracing_span_assertions::SpanAssertions;
    /// let ours = tracing_subscriber::filter::Targets::new().with_target("shop", tracing::Level::TRACE);
    /// let spans = SpanAssertions::options().with_filter(ours).scope();
    ///
    /// tracing::warn!(target: "hyper", "connection reset");
    /// spans.any_event().was_not_emitted().assert();
    /// ```
    pub fn with_filter(mut self, filter: impl Filter<Registry> + Send + Sync + 'static) -> Self {
        self.summarize("with_filter", filter.max_level_hint(), &filter);
        self.config.filter = Some(both(self.config.filter, filter));
        self
    }

    /// Disables what `filter` rejects, as a subscriber in production would.
    ///
    /// `enabled!` is then false, and no layer hears of the span or event. A disabled span has no id, so it is
    /// nobody's parent and does not take the scope to another thread. With several filters, a span or an
    /// event must pass them all.
    ///
    /// # Examples
    ///
    /// ```
    /// # use tracing::level_filters::LevelFilter;
    /// # use tracing_span_assertions::SpanAssertions;
    /// let spans = SpanAssertions::options().with_production_filter(LevelFilter::INFO).scope();
    ///
    /// let detail = tracing::info_span!("request").in_scope(|| tracing::debug_span!("detail"));
    /// detail.in_scope(|| tracing::info!("paid"));
    /// spans.event("paid").without_parent().was_emitted().assert();
    /// ```
    pub fn with_production_filter(mut self, filter: impl Filter<Registry> + Send + Sync + 'static) -> Self {
        self.summarize("with_production_filter", filter.max_level_hint(), &filter);
        self.config.production_filter = Some(both(self.config.production_filter, filter));
        self
    }

    /// Stops recording once the trace is larger than `bytes`.
    ///
    /// The default is 1 GiB, and more than 2 GiB counts as 2 GiB.
    ///
    /// Once recording has stopped, every check fails and names the limit. So does the scope if
    /// [`trace`](crate::SpanAssertions::trace) is called, since a query on part of a trace could wrongly pass.
    ///
    /// # Examples
    ///
    /// ```
    /// # use tracing_span_assertions::SpanAssertions;
    /// let spans = SpanAssertions::options().with_memory_limit(1024).scope();
    /// spans.event("declined").was_not_emitted().mandatory();
    ///
    /// (0..1000).for_each(|_| tracing::info!("paid"));
    /// assert!(spans.verify().unwrap_err().to_string().contains("memory limit"));
    /// ```
    pub fn with_memory_limit(mut self, bytes: usize) -> Self {
        self.config.summary += &format!(".with_memory_limit({bytes})");
        self.config.memory_limit = Some(bytes);
        self
    }

    /// Records the `log` crate's records too, as events with their real target and level.
    ///
    /// This needs the feature `log`.
    ///
    /// A process has one logger, so [`scope`](Self::scope) installs `tracing-log`'s for good. Scopes
    /// without this option ignore its records, so that the order of tests does not matter. If you
    /// install a `LogTracer` yourself, the crates that it ignores are not recorded. A later `fmt().init()` in
    /// the process panics, and `try_init` does not. `log`'s key-values never reach `tracing`.
    ///
    /// Opening the scope also sets `log::max_level`. That is TRACE unless every open scope has a
    /// [production filter](Self::with_production_filter) that disables more, and the process has no other subscriber.
    ///
    /// # Examples
    ///
    /// ```
    /// # use tracing_span_assertions::SpanAssertions;
    /// let spans = SpanAssertions::options().with_log_records().scope();
    ///
    /// log::warn!(target: "pool", "exhausted");
    /// spans.event("exhausted").with_target("pool").was_emitted().assert();
    /// ```
    #[cfg(feature = "log")]
    pub fn with_log_records(mut self) -> Self {
        self.config.summary += ".with_log_records()";
        self.config.log_records = true;
        self
    }

    /// Gives the scope a clock, so that it records when things happen.
    ///
    /// [`lasting`](crate::AssertionBuilder::lasting), [`had_gaps`](crate::AssertionBuilder::had_gaps) and the
    /// times in a [trace](crate::trace) need one. Pass the clock that your code sleeps by:
    /// `std::time::Instant::now`, `tokio::time::Instant::now`, or a function of your own.
    ///
    /// The clock may give times from before the scope opened, as it does in a paused tokio runtime that is
    /// older than the scope. Gaps and durations between such times are still exact.
    ///
    /// If the clock runs backwards, so that a gap is negative or a span closes earlier than something happened
    /// within it, an assertion that needs that gap or duration fails and says so. That can happen with tokio's paused clock, which applies only on the threads of its
    /// runtime. On any other thread it gives the real time, which may be far behind.
    ///
    /// # Examples
    ///
    /// ```
    /// # use std::time::Duration;
    /// # use tracing_span_assertions::SpanAssertions;
    /// # #[tokio::main(flavor = "current_thread", start_paused = true)] async fn main() {
    /// let spans = SpanAssertions::options().with_clock(tokio::time::Instant::now).scope();
    ///
    /// tokio::time::sleep(Duration::from_secs(60)).await;
    /// tracing::info!("awake");
    /// assert_eq!(spans.trace().events().next().unwrap().time(), Some(Duration::from_secs(60)));
    /// # }
    /// ```
    pub fn with_clock<T: Into<Instant>>(mut self, now: impl Fn() -> T + Send + Sync + 'static) -> Self {
        self.config.summary += ".with_clock(..)";
        self.config.clock = Some(Box::new(move || now().into()));
        self
    }

    /// Gives the dispatcher for a new scope, and the position from which that sees the trace.
    #[track_caller]
    pub(super) fn into_dispatch(self) -> (ScopeDispatch, Position) {
        if let Some(outer) = enclosing_scope().and_then(ScopeDispatch::of) {
            self.refuse_inside(&outer.root);
            let start = outer.root.recorder.read(Store::end);
            // The outer scope may have just ended on another thread, and then this one stands alone.
            if outer.root.try_add_scope() {
                return (outer, start);
            }
        }

        #[cfg(feature = "log")]
        if self.config.log_records {
            crate::capture::process::logger::forward_to_tracing();
        }
        #[cfg(feature = "log")]
        let most_verbose = self.config.production_filter.max_level_hint().unwrap_or(LevelFilter::TRACE);
        let dispatch = ScopeDispatch::new(self.config);
        #[cfg(feature = "log")]
        crate::capture::process::log_level::add_scope(&dispatch.root, most_verbose);
        start_printing_events(&dispatch.root);
        slow::watch(&dispatch.root);
        (dispatch, 0)
    }

    /// Adds a call of `method` to the summary, with as much as can be seen of its argument.
    fn summarize(&mut self, method: &str, most_verbose: Option<LevelFilter>, option: &dyn Any) {
        self.config.summary += &match (option.downcast_ref::<Targets>(), most_verbose) {
            (Some(targets), _) => format!(".{method}({targets})"),
            (None, Some(level)) => format!(".{method}({level})"),
            (None, None) => format!(".{method}(..)"),
        };
    }

    /// Fails the test if these options would be ignored, because the scope is going to be nested in `outer`.
    #[track_caller]
    fn refuse_inside(&self, outer: &RootScope) {
        let (here, there, ours) = (Location::caller(), outer.opened_at, &self.config.summary);
        let (file, line) = (there.file(), there.line());
        // rstest builds a fixture once for each use, so the same line may open a scope twice in one test.
        let is_same_fixture = (here.file(), here.line()) == (file, line);
        if is_same_fixture && *ours != outer.options {
            fail(format!(
                "these options cannot apply: this scope is a window on the one opened at {file}:{line}, and the two \
                 differ: `options(){}` came first, and `options(){ours}` now. With rstest, give the fixture the same \
                 arguments wherever the test uses it",
                outer.options
            ));
        }
        if !is_same_fixture && !ours.is_empty() {
            fail(format!(
                "these options cannot apply: this scope is a window on the one opened at {file}:{line}. Give the options \
                 to that scope, or end it first. With rstest, take only your own fixture and not `spans` as well"
            ));
        }
    }
}

/// Returns a filter that accepts what both `earlier` and `filter` accept.
fn both(earlier: Option<BoxedFilter>, filter: impl Filter<Registry> + Send + Sync + 'static) -> BoxedFilter {
    match earlier {
        Some(earlier) => Box::new(earlier.and(filter)),
        None => Box::new(filter),
    }
}

impl fmt::Debug for ScopeOptions {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ScopeOptions")
            .field("memory_limit", &self.config.memory_limit)
            .finish_non_exhaustive()
    }
}
