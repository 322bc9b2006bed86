//! What a scope recorded, to query or to snapshot.
//!
//! ```
//! # let spans = tracing_span_assertions::SpanAssertions::scope();
//! for amount in [10, 20] {
//!     tracing::info_span!("charge", amount);
//! }
//!
//! let trace = spans.trace();
//! let amounts = trace.find_spans("charge").filter_map(|span| span.field("amount")?.as_i64());
//! assert_eq!(amounts.sum::<i64>(), 30);
//! ```

mod drawing;
mod fields;
mod forget;
mod growth;
mod intake;
mod journal;
mod open_spans;
mod outline;
mod record;
mod recorder;
mod snapshot;
mod step;
mod store;
mod text;
mod value;
mod views;
mod watcher;

pub use snapshot::Trace;
pub use value::Value;
pub use views::{Event, Span};

pub(crate) use drawing::{EMPTY, Pen, label};
pub(crate) use fields::{Fields, Kind, Slot};
pub(crate) use forget::{Folder, LINKS_KEPT, Renumbering};
pub(crate) use journal::{Entry, Origin, SpanKey};
pub(crate) use outline::{Outline, Row};
pub(crate) use record::{MESSAGE, Record};
pub(crate) use recorder::{DEFAULT_MEMORY_LIMIT, Recorder, lock};
pub(crate) use step::{Action, Position, SpanIndex, Step, Subject};
pub(crate) use store::{Gap, Store, Window};
pub(crate) use text::{Escaped, REPORT_WIDTH, counted, quote};
pub(crate) use value::{Integer, Typed};
pub(crate) use watcher::{Interest, Watcher};
