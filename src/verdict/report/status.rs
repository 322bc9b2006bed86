//! Says what a test that is still running is doing, for the note about a slow test.

use super::room::line;
use crate::describe::located;
use crate::store::{Action, Store};

const MOST_SHOWN: usize = 10;

/// Lists the newest spans that are open and the last events.
pub(crate) fn status(store: &Store) -> String {
    let open: Vec<_> = store.spans_open_at(store.end()).collect();
    let (older, newest) = open.split_at(open.len().saturating_sub(MOST_SHOWN));
    let mut spans: Vec<_> = newest.iter().map(|&span| located(store.span(span, store.end()))).collect();
    if !older.is_empty() {
        spans.insert(0, format!("… {} older ones", older.len()));
    }

    let mut events = Vec::new();
    for position in (store.start()..store.end()).rev() {
        let step = store.step(position);
        if step.action == Action::Emitted {
            events.insert(0, store.subject_after(step).log_line());
        }
        if events.len() == MOST_SHOWN {
            break;
        }
    }
    section("open spans", spans) + &section("last events", events)
}

fn section(title: &str, entries: Vec<String>) -> String {
    let heading = format!("  {title}:{}\n", if entries.is_empty() { " none" } else { "" });
    entries.iter().fold(heading, |text, entry| text + &line("    ", entry))
}
