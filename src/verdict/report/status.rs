//! What a test that is still running is doing.

use super::finding::located;
use super::room::line;
use crate::store::{Action, Store};

const MOST_SHOWN: usize = 10;

/// Its newest open spans and its last events.
pub(crate) fn status(store: &Store) -> String {
    let (mut open, mut total) = (Vec::new(), 0);
    let mut events = Vec::new();
    for position in (store.start()..store.end()).rev() {
        let step = store.step(position);
        let subject = store.subject(step.subject, store.end());
        if step.action == Action::Emitted && events.len() < MOST_SHOWN {
            events.push(subject.line());
        } else if step.action == Action::Created && subject.is_open() {
            total += 1;
            if total <= MOST_SHOWN {
                open.push(located(subject));
            }
        }
    }
    if total > MOST_SHOWN {
        open.push(format!("… {} older ones", total - MOST_SHOWN));
    }
    section("open spans", open) + &section("last events", events)
}

fn section(title: &str, mut newest_first: Vec<String>) -> String {
    let mut text = format!("  {title}:{}\n", if newest_first.is_empty() { " none" } else { "" });
    while let Some(oldest) = newest_first.pop() {
        text += &line("    ", &oldest);
    }
    text
}
