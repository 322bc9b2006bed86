//! A copy of what a scope has recorded, to query or to draw as a tree.
//!
//! [`SpanAssertions::trace`](crate::SpanAssertions::trace) returns a [`Trace`]. Use it to check what no assertion
//! can say, or to compare a whole run with a snapshot. The [guide](crate::guide::traces) has more.
//!
//! # Examples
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
mod line_numbers;
mod line_writer;
mod snapshot;
mod tree;
mod views;

pub use drawing::Drawing;
pub use snapshot::Trace;
pub use views::{Event, Span};

pub use crate::store::Value;

pub(crate) use line_numbers::LineNumbers;
pub(crate) use line_writer::{LineWriter, NOTHING_RECORDED, Style, label};
pub(crate) use tree::{Tree, TreePlace};
