//! What a scope prints as it ends, and how it keeps from saying anything twice.

use std::cell::RefCell;
use std::sync::{Arc, Mutex, Weak};
use std::{ptr, thread};

use super::owner::Owner;
use crate::capture::process::{is_output_captured, print_past_capture};
use crate::capture::record::Recorder;
use crate::lock::lock;
use crate::store::{Action, Window};
use crate::verdict::lint::Warning;
use crate::verdict::report::bounded_trace;
use crate::verdict::{Occasion, View};

thread_local! {
    /// The recorder and the steps whose drawing this thread has last printed or failed with.
    static SHOWN: RefCell<Option<(Weak<Recorder>, Window)>> = const { RefCell::new(None) };
    /// So that a scope in a loop does not fill the capture with copies.
    static LAST_CAPTURED: RefCell<String> = const { RefCell::new(String::new()) };
}

impl Owner {
    /// For `SPAN_ASSERTIONS=print`.
    pub(crate) fn print_whole_trace(&self) {
        let trace = self.read(|view| self.trace_of(view));
        let thread = thread::current();
        print_past_capture(&format!("trace of {}:\n{trace}", thread.name().unwrap_or("an unnamed thread")));
    }

    /// Leaves the trace with the harness, which shows it if the test goes on to fail in any way.
    pub(crate) fn print_trace_into_capture(&self) {
        if !is_output_captured() || self.settings().is_none_or(|it| it.is_quiet || it.prints_traces) {
            return;
        }
        let unshown = self.examine(Occasion::Dropped, |it| {
            (!self.has_shown(&it.view())).then(|| (bounded_trace(it), it.whole.clone()))
        });
        let Some((text, steps)) = unshown else { return };
        self.note_shown(&steps);
        if !LAST_CAPTURED.try_with(|last| last.replace(text.clone()) == text).unwrap_or(false) {
            eprintln!("{text}");
        }
    }

    pub(super) fn note_shown(&self, steps: &Window) {
        let _ = SHOWN.try_with(|shown| shown.replace(Some((Arc::downgrade(&self.recorder), steps.clone()))));
    }

    /// Unwinding exits and closes spans, which is no news.
    pub(super) fn has_shown(&self, View { store, whole, .. }: &View<'_>) -> bool {
        let Ok(Some((recorder, shown))) = SHOWN.try_with(|shown| shown.borrow().clone()) else {
            return false;
        };
        let is_no_news = |position| {
            shown.contains(&position)
                || matches!(store.step(position).action, Action::Entered | Action::Exited | Action::Closed)
        };
        ptr::eq(recorder.as_ptr(), &*self.recorder) && whole.clone().all(is_no_news)
    }
}

/// Unless the process has printed it before.
pub(super) fn print_once(warning: &Warning) {
    static PRINTED: Mutex<Vec<Warning>> = Mutex::new(Vec::new());
    let mut printed = lock(&PRINTED);
    if !printed.iter().any(|earlier| earlier.repeats(warning)) {
        printed.push(warning.clone());
        let thread = thread::current();
        let test = thread
            .name()
            .filter(|&name| name != "main")
            .map(|name| format!("\n   = note: in the test {name}"));
        print_past_capture(&format!("{warning}{}", test.unwrap_or_default()));
    }
}
