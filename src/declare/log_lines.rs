//! Reads and searches the log lines of a scope's events, for `logs` and `logs_contain`.

use std::panic::Location;
use std::sync::Arc;

use super::owner::Owner;
use super::verification::{keep_for_lints, try_answer};
use crate::expect::{self, CountExpectation, Criterion, Expectation, Times};
use crate::fail::fail;
use crate::store::Action;
use crate::verdict::{Evaluation, Occasion};

/// The line of each event that the scope sees, in order.
#[track_caller]
pub(crate) fn log_lines(owner: &Owner) -> Vec<String> {
    owner.read_for_user("`logs()`", |view| {
        let events = view.store.steps(view.whole.clone()).filter(|step| step.action == Action::Emitted);
        events.map(|step| view.store.subject_after(step).log_line()).collect()
    })
}

/// Whether some line has `text`.
///
/// The search is the assertion that no line has it. So asking again reads only the new lines, and the lints treat a
/// `false` like any other assertion that something did not happen.
#[track_caller]
pub(crate) fn logs_contain(owner: &Owner, text: &str) -> bool {
    if owner.runs_in_another_process() {
        fail(
            "`logs_contain` has no answer, since `own_process!` has left this test to another process: write the \
             macro in the test's own body, so that it returns from the test",
        );
    }
    let asked_at = Location::caller();
    let absence = owner.with_ledger(|ledger| {
        let searches = ledger.searches.entry(text.to_owned()).or_default();
        searches.iter().find(|search| search.declared_at == asked_at).cloned().unwrap_or_else(|| {
            let search = Arc::new(Evaluation::new(no_line_has(text), owner.opening(), asked_at, None));
            searches.push(search.clone());
            search
        })
    });
    let absence = absence.expect("a scope that can be asked is open");
    let is_absent = try_answer(owner, &absence, asked_at, &mut |view| {
        _ = keep_for_lints(owner, &absence, view, Occasion::Asked)
    });
    if !is_absent {
        // A test that polls for the text has had `false` only while it waited, which deserves no warning.
        owner.with_ledger(|ledger| ledger.forget_searches_for(text));
    }
    !is_absent
}

fn no_line_has(text: &str) -> Expectation {
    let matcher = expect::any_event().with_line(expect::contains(text)).0;
    let criteria = vec![Criterion::Count(Action::Emitted, Times::Exactly(0))];
    Expectation::Count(Arc::new(CountExpectation {
        criteria,
        stops_at_first_match: true,
        ..CountExpectation::new(matcher)
    }))
}
