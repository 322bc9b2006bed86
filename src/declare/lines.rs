//! Reads and searches the lines of a scope's events.

use std::panic::Location;
use std::sync::Arc;

use super::assertion::Assertion;
use super::owner::{Ledger, Owner};
use crate::expect::{self, CountClaim, Criterion, Times};
use crate::store::Action;
use crate::verdict::Evaluation;
use crate::verdict::Occasion;
use crate::verdict::check::check_of;
use crate::verdict::lint::{Warning, lint_blindness};

/// One text given to `logs_contain`, as the assertion that no line holds it.
pub(super) struct Search {
    text: String,
    evaluation: Arc<Evaluation>,
    /// Of its last answer, so that polling until the text is there leaves none.
    pub(super) warning: Option<Warning>,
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
        let asked_at = Location::caller();
        let search = |ledger: &mut Ledger| {
            let known = ledger
                .searches
                .iter()
                .rposition(|it| it.text == text && it.evaluation.declared_at == asked_at);
            let index = known.unwrap_or_else(|| {
                let conditions = expect::any_event().with_line(expect::contains(text)).0;
                let claim =
                    CountClaim::new(conditions).with(Criterion::Count(Action::Emitted, Times::Exactly(0)));
                let evaluation = Evaluation::new(check_of(claim), self.opening(), asked_at, None);
                ledger.searches.push(Search {
                    text: text.to_owned(),
                    evaluation: Arc::new(evaluation),
                    warning: None,
                });
                ledger.searches.len() - 1
            });
            (index, ledger.searches[index].evaluation.clone())
        };
        let (index, evaluation) = self.with_ledger(search).expect("a scope that can be asked is open");
        let absence = Assertion { owner: self.clone(), evaluation };
        let is_absent = absence.try_assert();

        let warning =
            is_absent.then(|| self.examine(Occasion::Asked, |it| lint_blindness(&absence.evaluation, it)));
        self.with_ledger(|ledger| {
            if !is_absent {
                ledger.searches.iter_mut().filter(|it| it.text == text).for_each(|it| it.warning = None);
            }
            ledger.searches[index].warning = warning.flatten();
        });
        !is_absent
    }
}
