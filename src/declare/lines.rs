//! Reads and searches the lines of a scope's events.

use std::panic::Location;
use std::sync::Arc;

use super::assertion::Assertion;
use super::owner::{Checked, Ledger, Owner};
use crate::expect::{self, CountClaim, Criterion, Times};
use crate::store::{Action, Position};
use crate::verdict::check::check_of;
use crate::verdict::lint::{Warning, lint_blindness, lint_slip};
use crate::verdict::{Evaluation, Evidence, Moment, Occasion};

/// One text given to `logs_contain`, as the assertion that no line holds it.
#[derive(Clone)]
pub(super) struct Search {
    text: String,
    evaluation: Arc<Evaluation>,
    /// `None` once the text is there, so that polling for it warns of nothing.
    last_miss: Option<Miss>,
}

#[derive(Clone)]
struct Miss {
    until: Position,
    blindness: Option<Warning>,
}

impl Search {
    fn new(text: &str, start: Moment, asked_at: &'static Location<'static>) -> Self {
        let conditions = expect::any_event().with_line(expect::contains(text)).0;
        let claim = CountClaim::new(conditions).with(Criterion::Count(Action::Emitted, Times::Exactly(0)));
        let evaluation = Arc::new(Evaluation::new(check_of(claim), start, asked_at, None));
        Self { text: text.to_owned(), evaluation, last_miss: None }
    }

    /// A slip is looked for only now, since that reads every line again.
    pub(super) fn warnings(&self, evidence: &Evidence<'_>) -> Vec<Warning> {
        let Some(Miss { until, blindness }) = self.last_miss.clone() else { return Vec::new() };
        let then = evidence.whole.start..until;
        let slip =
            lint_slip(&self.evaluation, &Evidence { window: then.clone(), whole: then, ..evidence.clone() });
        [slip, blindness].into_iter().flatten().collect()
    }
}

impl Owner {
    #[track_caller]
    pub(crate) fn lines(&self) -> Vec<String> {
        let mut lines = Vec::new();
        self.read_whole("`logs()`", &mut |view| {
            for step in view.store.steps(view.whole.clone()) {
                if step.action == Action::Emitted {
                    lines.push(view.store.subject_after(step).line());
                }
            }
        });
        lines
    }

    #[track_caller]
    pub(crate) fn search_lines(self: &Arc<Self>, text: &str) -> bool {
        assert!(
            !self.has_moved(),
            "`logs_contain` has no answer, since `own_process!` has left this test to another process: write the \
             macro in the test's own body, so that it returns from the test"
        );
        let asked_at = Location::caller();
        let (index, evaluation) = self
            .with_ledger(|Ledger { checked: Checked { searches, .. }, .. }| {
                let known =
                    searches.iter().rposition(|it| it.text == text && it.evaluation.declared_at == asked_at);
                let index = known.unwrap_or_else(|| {
                    searches.push(Search::new(text, self.opening(), asked_at));
                    searches.len() - 1
                });
                (index, searches[index].evaluation.clone())
            })
            .expect("a scope that can be asked is open");
        let absence = Assertion { owner: self.clone(), evaluation };
        let (until, is_absent) = (self.read(|view| view.whole.end), absence.try_assert());

        let miss = is_absent.then(|| {
            self.examine(Occasion::Asked, |it| Miss {
                until,
                blindness: lint_blindness(&absence.evaluation, it),
            })
        });
        self.with_ledger(|Ledger { checked: Checked { searches, .. }, .. }| {
            if !is_absent {
                searches.iter_mut().filter(|it| it.text == text).for_each(|it| it.last_miss = None);
            }
            searches[index].last_miss = miss;
        });
        !is_absent
    }
}
