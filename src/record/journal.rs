//! What the layer reports, before span ids are resolved.

use std::num::NonZeroU64;

use tracing::Metadata;

use crate::store::{Action, Extent, Fields};

/// A span's id, which is unique only among the open spans of one layer's subscriber.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct SpanKey {
    pub(crate) layer: u64,
    pub(crate) id: NonZeroU64,
}

/// What a new span or event says about itself, apart from its values.
#[derive(Clone, Copy)]
pub(crate) struct Origin {
    pub(crate) metadata: &'static Metadata<'static>,
    pub(crate) parent: Option<SpanKey>,
    /// Whether `parent:` was given.
    pub(crate) explicit: bool,
}

#[derive(Clone, Copy)]
pub(crate) enum NewStep {
    Created(SpanKey, Origin),
    /// A span that the filter rejected. Its children go to its parent.
    Skipped {
        span: SpanKey,
        parent: Option<SpanKey>,
    },
    Entered(SpanKey),
    Exited(SpanKey),
    Closed(SpanKey),
    Recorded(SpanKey),
    Linked {
        span: SpanKey,
        cause: SpanKey,
    },
    Emitted(Origin),
}

impl NewStep {
    pub(super) fn action(&self) -> Option<Action> {
        Some(match self {
            Self::Created(..) => Action::Created,
            Self::Skipped { .. } => return None,
            Self::Entered(_) => Action::Entered,
            Self::Exited(_) => Action::Exited,
            Self::Closed(_) => Action::Closed,
            Self::Recorded(_) => Action::Recorded,
            Self::Linked { .. } => Action::Linked,
            Self::Emitted(_) => Action::Emitted,
        })
    }
}

/// Entries in order, each with its share of `fields`.
#[derive(Default)]
pub(super) struct Journal {
    pub(super) entries: Vec<(NewStep, Extent)>,
    pub(super) fields: Fields,
}

impl Journal {
    #[inline]
    pub(super) fn push(&mut self, entry: NewStep, values: Option<&Fields>) {
        let mut extent = Extent::default();
        if let Some(values) = values {
            extent = values.extent();
            self.fields.append(values);
        }
        self.entries.push((entry, extent));
    }

    pub(super) fn bytes(&self) -> usize {
        self.entries.len() * size_of::<(NewStep, Extent)>() + self.fields.extent().bytes()
    }

    pub(super) fn clear(&mut self) {
        self.entries.clear();
        self.fields.clear();
    }
}
