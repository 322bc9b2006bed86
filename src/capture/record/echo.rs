//! Prints the line of each event as it reaches the store.

use std::panic::catch_unwind;

use tracing_subscriber::filter::Targets;

use crate::store::{Action, Position, Store};

pub(super) struct Echo {
    filter: Targets,
    unread: Position,
}

impl Echo {
    pub(super) fn new(filter: Targets) -> Self {
        Self { filter, unread: 0 }
    }

    pub(super) fn new_lines(&mut self, store: &Store) -> String {
        let mut lines = String::new();
        for step in store.steps(self.unread..store.end()) {
            let subject = store.subject_after(step);
            let callsite = subject.metadata();
            if step.action == Action::Emitted && self.filter.would_enable(callsite.target(), callsite.level())
            {
                lines += &subject.line();
                lines.push('\n');
            }
        }
        self.unread = store.end();
        lines
    }
}

/// Into libtest's capture. A closed pipe must not unwind into the code that logged.
pub(super) fn print(lines: &str) {
    if !lines.is_empty() {
        let _ = catch_unwind(|| print!("{lines}"));
    }
}
