//! Says what a test that is still running is doing, for the note about a slow test.

use super::room::line;
use crate::describe::located;
use crate::store::{Action, Store};

const MOST_SHOWN: usize = 10;

/// Lists the newest spans that are open and the last events.
pub(crate) fn status(store: &Store) -> String {
    let open: Vec<_> = store.spans_open_at(store.end()).collect();
    let (older, newest) = open.split_at(open.len().saturating_sub(MOST_SHOWN));
    let older = (!older.is_empty()).then(|| format!("… {} older ones", older.len()));
    let spans = older.into_iter().chain(newest.iter().map(|&span| located(store.span(span, store.end()))));

    let newest_first = (store.start()..store.end()).rev().map(|position| store.step(position));
    let events: Vec<_> =
        newest_first.filter(|step| step.action == Action::Emitted).take(MOST_SHOWN).collect();
    let events = events.iter().rev().map(|&step| store.subject_after(step).log_line());
    section("open spans", spans.collect()) + &section("last events", events.collect())
}

fn section(title: &str, entries: Vec<String>) -> String {
    let heading = format!("  {title}:{}\n", if entries.is_empty() { " none" } else { "" });
    entries.iter().fold(heading, |text, entry| text + &line("    ", entry))
}
