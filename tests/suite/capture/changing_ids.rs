//! A subscriber may give a span a new id each time that a handle is cloned.

use tracing::span::{Attributes, Id, Record};
use tracing::{Event, Metadata, Subscriber, info_span};
use tracing_span_assertions::{AssertionRegistry, AssertionsLayer};
use tracing_subscriber::Registry;
use tracing_subscriber::layer::SubscriberExt;
use tracing_subscriber::registry::{Data, LookupSpan};

/// Counts clones in the high bits of an id.
#[derive(Default)]
struct Renumbering(Registry);

const CLONE: u64 = 1 << 60;

fn original(id: &Id) -> Id {
    Id::from_u64(id.into_u64() % CLONE)
}

impl Subscriber for Renumbering {
    fn enabled(&self, _: &Metadata<'_>) -> bool {
        true
    }

    fn new_span(&self, attributes: &Attributes<'_>) -> Id {
        self.0.new_span(attributes)
    }

    fn clone_span(&self, id: &Id) -> Id {
        self.0.clone_span(&original(id));
        Id::from_u64(id.into_u64() + CLONE)
    }

    fn try_close(&self, id: Id) -> bool {
        self.0.try_close(original(&id))
    }

    fn record(&self, _: &Id, _: &Record<'_>) {}
    fn record_follows_from(&self, _: &Id, _: &Id) {}
    fn event(&self, _: &Event<'_>) {}
    fn enter(&self, _: &Id) {}
    fn exit(&self, _: &Id) {}
}

impl<'a> LookupSpan<'a> for Renumbering {
    type Data = Data<'a>;

    fn span_data(&'a self, id: &Id) -> Option<Data<'a>> {
        self.0.span_data(&original(id))
    }
}

#[test]
fn every_id_stands_for_the_one_span() {
    let registry = AssertionRegistry::default();
    let job = registry.span("job").was_entered_exactly(3).was_closed_exactly(1).finalize();
    tracing::subscriber::with_default(Renumbering::default().with(AssertionsLayer::new(&registry)), || {
        let first = info_span!("job");
        let second = first.clone();
        let third = second.clone();
        [first, second, third].into_iter().for_each(|span| span.in_scope(|| ()));
    });
    job.assert();
}
