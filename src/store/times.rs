//! When spans and events happened. Without a clock these tables stay empty.

use std::time::Duration;

use super::new_step::NewStep;
use super::step::SubjectId;
use super::subject::Subject;
use super::tables::Store;

/// Since the opening of the outermost scope.
pub(crate) type Nanoseconds = u64;

#[derive(Clone, Default)]
pub(super) struct Times {
    emitted: Vec<Nanoseconds>,
    created: Vec<Nanoseconds>,
    closed: Vec<Nanoseconds>,
}

impl Store {
    #[inline(never)]
    pub(super) fn add_time(&mut self, step: NewStep, time: Nanoseconds) {
        let Self { times, growth, bytes, .. } = self;
        let mut add = |table| {
            growth.push(table, time);
            *bytes += size_of::<Nanoseconds>();
        };
        match step {
            NewStep::Emitted(_) => add(&mut times.emitted),
            NewStep::Created(_) => [&mut times.created, &mut times.closed].into_iter().for_each(add),
            NewStep::Closed(span) => times.closed[span.get()] = time,
            _ => {}
        }
    }
}

impl Subject<'_> {
    /// Of its creation or its emission.
    pub(crate) fn time(self) -> Option<Duration> {
        let time = match self.id {
            SubjectId::Span(span) => self.store.times.created.get(span.get()),
            SubjectId::Event(event) => self.store.times.emitted.get(event as usize),
        };
        Some(Duration::from_nanos(*time?))
    }

    /// For a span that has closed.
    pub(crate) fn duration(self) -> Option<Duration> {
        let closed = self.store.times.closed.get(self.as_span().filter(|_| !self.is_open())?.get())?;
        Some(Duration::from_nanos(*closed).saturating_sub(self.time()?))
    }
}
