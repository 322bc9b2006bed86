//! Says what a test that is still running is doing, for the note about a slow test.

use std::collections::BTreeMap;

use crate::describe::located;
use crate::store::{Action, Store};
use crate::text::{line, quote};

const MOST_SHOWN: usize = 10;

/// Recording this many spans and events takes about half a second in a debug build.
const VERY_MANY: usize = 100_000;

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
    section("open spans", spans) + &section("last events", events) + &volume(store).unwrap_or_default()
}

/// Says where the records come from, if there are so many that recording them may be what takes the time.
fn volume(store: &Store) -> Option<String> {
    let mut counts = BTreeMap::<_, usize>::new();
    for callsite in store.callsites() {
        let source = (callsite.metadata.target(), callsite.metadata.level());
        *counts.entry(source).or_default() +=
            callsite.count_of(Action::Created) + callsite.count_of(Action::Emitted);
    }
    let total: usize = counts.values().sum();
    let ((target, level), most) =
        counts.into_iter().max_by_key(|&(_, count)| count).filter(|_| total >= VERY_MANY)?;
    let busiest = format!("{total} spans and events, of which {most} are from {} at {level}", quote(target));
    let remedy = "to leave out what the test does not need, open the scope with \
                  `SpanAssertions::options().with_production_filter(..)`";
    Some(line("  recorded: ", &busiest) + &line("    ", remedy))
}

fn section(title: &str, entries: Vec<String>) -> String {
    let heading = format!("  {title}:{}\n", if entries.is_empty() { " none" } else { "" });
    entries.iter().fold(heading, |text, entry| text + &line("    ", entry))
}
