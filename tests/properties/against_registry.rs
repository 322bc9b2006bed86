//! A user's layer is told under a scope what it is told under a stock `Registry`.

use std::sync::{Arc, Mutex};

use proptest::prelude::*;
use tracing::level_filters::LevelFilter;
use tracing::span::{Attributes, Id, Record};
use tracing::{Event, Subscriber};
use tracing_span_assertions::{ScopeOptions, SpanAssertions};
use tracing_subscriber::filter::Targets;
use tracing_subscriber::layer::{Context, SubscriberExt};
use tracing_subscriber::registry::{Scope, SpanRef};
use tracing_subscriber::{Layer, Registry, registry};

use crate::program::{self, Op, Runner, Shared};

/// Writes down each call, with the spans that it can reach from there.
#[derive(Clone, Default)]
pub(crate) struct Listener(Arc<Mutex<Vec<String>>>);

/// For each listener, a span's number among its calls. Ids differ between registries.
struct Numbers(Vec<(usize, usize)>);

impl Listener {
    fn note(&self, what: &str, scope: Option<Scope<'_, Registry>>, context: &Context<'_, Registry>) {
        let number = |span: SpanRef<'_, Registry>| {
            let extensions = span.extensions();
            let numbers = &extensions.get::<Numbers>().expect("it was told of this span").0;
            numbers.iter().find(|it| it.0 == self.key()).expect("it was told of this span").1
        };
        let lineage: Vec<_> = scope.into_iter().flatten().map(number).collect();
        let current = context.lookup_current().map(number);
        self.0.lock().unwrap().push(format!("{what} {lineage:?} in {current:?}"));
    }

    fn key(&self) -> usize {
        Arc::as_ptr(&self.0).addr()
    }

    fn calls(&self) -> Vec<String> {
        self.0.lock().unwrap().clone()
    }

    /// What was created or emitted, wherever it was.
    fn births(&self) -> Vec<String> {
        let calls = self.calls().into_iter().filter(|it| it.starts_with("new") || it.starts_with("event"));
        calls.map(|it| it.split(" [").next().unwrap().to_owned()).collect()
    }
}

impl Layer<Registry> for Listener {
    fn on_new_span(&self, attributes: &Attributes<'_>, id: &Id, context: Context<'_, Registry>) {
        let span = context.span(id).unwrap();
        let mut numbers = span.extensions_mut().remove::<Numbers>().unwrap_or(Numbers(Vec::new()));
        numbers.0.push((self.key(), self.0.lock().unwrap().len()));
        span.extensions_mut().insert(numbers);
        self.note(&format!("new {} {}", span.name(), attributes.values()), Some(span.scope()), &context);
    }

    fn on_event(&self, event: &Event<'_>, context: Context<'_, Registry>) {
        self.note(&format!("event {}", event.metadata().name()), context.event_scope(event), &context);
    }

    fn on_record(&self, id: &Id, values: &Record<'_>, context: Context<'_, Registry>) {
        self.note(&format!("record {}", values.len()), context.span_scope(id), &context);
    }

    fn on_follows_from(&self, id: &Id, cause: &Id, context: Context<'_, Registry>) {
        self.note("link", context.span_scope(id), &context);
        self.note("to", context.span_scope(cause), &context);
    }

    fn on_enter(&self, id: &Id, context: Context<'_, Registry>) {
        self.note("enter", context.span_scope(id), &context);
    }

    fn on_exit(&self, id: &Id, context: Context<'_, Registry>) {
        self.note("exit", context.span_scope(id), &context);
    }

    fn on_close(&self, id: Id, context: Context<'_, Registry>) {
        self.note("close", context.span_scope(&id), &context);
    }
}

pub(crate) fn filter() -> impl Strategy<Value = Targets> {
    let level = || prop::sample::select(&[LevelFilter::TRACE, LevelFilter::INFO, LevelFilter::WARN]);
    (level(), level()).prop_map(|(app, db)| Targets::new().with_default(app).with_target("app::db", db))
}

fn ops() -> impl Strategy<Value = Vec<Op>> {
    prop::collection::vec(program::op().prop_filter("too slow", |op| !matches!(op, Op::Flood)), 0..60)
}

fn run(ops: &[Op]) {
    let mut shared = Shared::default();
    let mut runner = Runner::new(&mut shared);
    ops.iter().for_each(|op| runner.run(op));
}

fn under_stock(subscriber: impl Subscriber + Send + Sync, ops: &[Op]) {
    tracing::subscriber::with_default(subscriber, || run(ops));
}

fn under_scope(options: ScopeOptions, ops: &[Op]) {
    let _spans = crate::allowing_randomness(options.scope());
    run(ops);
}

proptest! {
    #![proptest_config(crate::seeded())]

    #[test]
    fn with_filters_of_its_own_and_of_the_scopes(ops in ops(), own in filter(), ours in filter()) {
        let [stock, stock_plain, told, told_plain] = [(); 4].map(|()| Listener::default());
        under_stock(registry().with(stock.clone().with_filter(own.clone()).and_then(stock_plain.clone())), &ops);
        let options = SpanAssertions::options().with_layer(told.clone().with_filter(own));
        under_scope(options.with_layer(told_plain.clone()).with_filter(ours), &ops);
        prop_assert_eq!([told.calls(), told_plain.calls()], [stock.calls(), stock_plain.calls()]);
    }

    #[test]
    fn under_a_production_filter(ops in ops(), for_all in filter()) {
        let [stock, told] = [(); 2].map(|()| Listener::default());
        under_stock(registry().with(stock.clone()).with(for_all.clone()), &ops);
        under_scope(SpanAssertions::options().with_layer(told.clone()).with_production_filter(for_all), &ops);
        prop_assert_eq!(told.calls(), stock.calls());
    }

    /// The rejected spans exist for the assertions, and so still link a child to its grandparent.
    #[test]
    fn beside_a_layer_that_filters_for_all(ops in ops(), own in filter(), for_all in filter()) {
        let [stock, told] = [(); 2].map(|()| Listener::default());
        under_stock(registry().with(stock.clone().with_filter(own.clone())).with(for_all.clone()), &ops);
        under_scope(SpanAssertions::options().with_layer(told.clone().with_filter(own)).with_layer(for_all), &ops);
        prop_assert_eq!(told.births(), stock.births());
    }
}
