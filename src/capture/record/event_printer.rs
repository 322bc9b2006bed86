//! Prints the log line of each event as it reaches the store, for `RUST_LOG` and `--nocapture`.
//!
//! The lines are built under the recorder's lock, where the store can be read. They are printed after
//! unlocking, so that a slow terminal or pipe holds up only the thread that logged.

use std::panic::catch_unwind;

use tracing_subscriber::filter::Targets;

use crate::store::{Action, Position, Store};

pub(super) struct EventPrinter {
    filter: Targets,
    first_unread: Position,
}

impl EventPrinter {
    pub(super) fn new(filter: Targets) -> Self {
        Self { filter, first_unread: 0 }
    }

    /// Returns the lines of the events that the filter accepts, among those stored since the last call.
    pub(super) fn new_lines(&mut self, store: &Store) -> String {
        let unread = self.first_unread..store.end();
        self.first_unread = unread.end;
        store
            .steps(unread)
            .filter(|step| step.action == Action::Emitted)
            .map(|step| store.subject_after(step))
            .filter(|event| self.filter.would_enable(event.metadata().target(), event.metadata().level()))
            .map(|event| event.log_line() + "\n")
            .collect()
    }
}

/// Prints with `print!`, because libtest captures only what the print macros write.
pub(super) fn print(lines: &str) {
    if !lines.is_empty() {
        // `print!` panics if the pipe has closed, which must not unwind into the code that logged.
        let _ = catch_unwind(|| print!("{lines}"));
    }
}
