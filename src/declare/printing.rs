//! What a scope prints unasked as it ends, and how it keeps from printing the same thing twice.
//!
//! A test often has several scopes on one trace, because rstest builds a fixture anew for each user of it. Each would
//! print that trace, and so would a report. So each thread remembers which steps it has shown last.

use std::cell::RefCell;
use std::sync::{Arc, Mutex, Weak};
use std::{ptr, thread};

use super::owner::Owner;
use crate::capture::process::{is_main_thread, is_output_captured, print_past_capture};
use crate::capture::record::Recorder;
use crate::lock::lock;
use crate::store::{Action, Window};
use crate::verdict::lint::Warning;
use crate::verdict::report::bounded_trace;
use crate::verdict::{Occasion, View};

thread_local! {
    /// The recorder and the steps whose drawing this thread has last printed, or last failed with.
    static SHOWN: RefCell<Option<(Weak<Recorder>, Window)>> = const { RefCell::new(None) };
    /// The text of the last trace that this thread left in the capture, so that a scope in a loop does not repeat it.
    static LAST_CAPTURED: RefCell<String> = const { RefCell::new(String::new()) };
}

/// Prints the whole trace where even a passing test shows it, for `SPAN_ASSERTIONS=print`.
pub(crate) fn print_whole_trace(owner: &Owner) {
    let trace = owner.read(|view| owner.trace_of(view));
    let thread = thread::current();
    print_past_capture(&format!("trace of {}:\n{trace}", thread.name().unwrap_or("an unnamed thread")));
}

/// Leaves the trace with the harness, which shows it if the test goes on to fail in any way.
pub(crate) fn print_trace_into_capture(owner: &Owner) {
    if !is_output_captured()
        || owner.settings().is_none_or(|settings| settings.is_quiet || settings.prints_traces)
    {
        return;
    }
    let unshown = owner.examine(Occasion::Dropped, |evidence| {
        (!has_shown(owner, &evidence.view())).then(|| (bounded_trace(evidence), evidence.whole.clone()))
    });
    let Some((text, steps)) = unshown else { return };
    note_shown(owner, &steps);
    if !LAST_CAPTURED.try_with(|last| last.replace(text.clone()) == text).unwrap_or(false) {
        eprintln!("{text}");
    }
}

/// Notes that the drawing of these `steps` is being printed, or is part of a report.
pub(super) fn note_shown(owner: &Owner, steps: &Window) {
    let _ = SHOWN.try_with(|shown| shown.replace(Some((Arc::downgrade(&owner.recorder), steps.clone()))));
}

/// Whether this thread has just shown all that `view` has to show. Later entries, exits and closes do not count,
/// because the unwinding after a report causes those.
pub(super) fn has_shown(owner: &Owner, View { store, whole, .. }: &View<'_>) -> bool {
    let Ok(Some((recorder, shown))) = SHOWN.try_with(|shown| shown.borrow().clone()) else { return false };
    let is_no_news = |position| {
        shown.contains(&position)
            || matches!(store.step(position).action, Action::Entered | Action::Exited | Action::Closed)
    };
    ptr::eq(recorder.as_ptr(), &*owner.recorder) && whole.clone().all(is_no_news)
}

/// Prints `warning` with the name of its test, unless another test of this process has printed it already.
pub(super) fn print_once(warning: &Warning) {
    static PRINTED: Mutex<Vec<Warning>> = Mutex::new(Vec::new());
    let mut printed = lock(&PRINTED);
    if !printed.iter().any(|earlier| earlier.repeats(warning)) {
        printed.push(warning.clone());
        let thread = thread::current();
        let test = thread
            .name()
            .filter(|_| !is_main_thread())
            .map(|name| format!("\n   = note: in the test {name}"));
        print_past_capture(&format!("{warning}{}", test.unwrap_or_default()));
    }
}
