//! Applies a matcher to spans and events, and remembers the answers for as long as they stay true.

use crate::expect::{Conditions, Relation};
use crate::store::{SpanIndex, Subject};

#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Verdict {
    pub(crate) holds: bool,
    /// Whether no later `record` or `follows_from` can change it.
    pub(crate) is_final: bool,
}

impl Verdict {
    const YES: Self = Self { holds: true, is_final: true };
    const NO: Self = Self { holds: false, is_final: true };

    /// `self`, or else `other`.
    fn or(self, other: impl FnOnce() -> Self) -> Self {
        if self.holds {
            return self;
        }
        let other = other();
        Self { holds: other.holds, is_final: other.is_final && (other.holds || self.is_final) }
    }

    /// `self`, and then `other`.
    fn and(self, other: impl FnOnce() -> Self) -> Self {
        self.negated().or(|| other().negated()).negated()
    }

    fn negated(self) -> Self {
        Self { holds: !self.holds, ..self }
    }
}

/// The memory that goes with one [`Conditions`], which every method must be given.
///
/// Ids count as matching here. The subjects it is shown must all be of the same moment, until
/// [`revise`](Self::revise) has been called for each span that was amended since.
#[derive(Default)]
pub(crate) struct Judge {
    admitted_sites: Vec<Option<bool>>,
    /// By span: whether it matches.
    verdicts: Vec<Option<Verdict>>,
    /// By span: whether it or an ancestor matches.
    lineages: Vec<Option<Verdict>>,
    /// One for each of the conditions' relatives.
    pub(super) relatives: Vec<Judge>,
    /// One for each of their parts. These keep no verdicts of their own.
    pub(crate) parts: Vec<Judge>,
}

/// For an event that meets the conditions which need no span: the same for each of their parts.
#[derive(Default, PartialEq)]
pub(crate) struct OwnMerits(Vec<Option<OwnMerits>>);

impl Judge {
    pub(crate) fn new(conditions: &Conditions) -> Self {
        let mut judge = Self::default();
        for (_, other) in &conditions.relatives {
            judge.relatives.push(Self::new(other));
        }
        for part in conditions.parts() {
            judge.parts.push(Self::new(part));
        }
        judge
    }

    pub(crate) fn matches(&mut self, conditions: &Conditions, subject: Subject<'_>) -> bool {
        self.verdict(conditions, subject).holds
    }

    pub(crate) fn verdict(&mut self, conditions: &Conditions, subject: Subject<'_>) -> Verdict {
        if !self.admits(conditions, subject) {
            return Verdict::NO;
        }
        if conditions.are_only_on_sites() {
            return Verdict::YES;
        }
        match subject.as_span() {
            Some(span) => recall(&self.verdicts, span.get()).unwrap_or_else(|| {
                let verdict = self.compute(conditions, subject);
                remember(&mut self.verdicts, span.get(), verdict)
            }),
            None => self.compute(conditions, subject),
        }
    }

    /// For the judge of a part.
    pub(crate) fn verdict_afresh(&mut self, conditions: &Conditions, subject: Subject<'_>) -> Verdict {
        if self.admits(conditions, subject) { self.compute(conditions, subject) } else { Verdict::NO }
    }

    /// What an event's verdict depends on apart from spans. `None` if that rules it out.
    pub(crate) fn own_merits(&mut self, conditions: &Conditions, event: Subject<'_>) -> Option<OwnMerits> {
        let meets_them = self.admits(conditions, event) && of_itself(conditions, event).holds;
        let parts = self.parts.iter_mut().zip(conditions.parts());
        meets_them.then(|| OwnMerits(parts.map(|(judge, part)| judge.own_merits(part, event)).collect()))
    }

    /// The verdict on all events under `parent` that have these merits.
    pub(crate) fn verdict_under(
        &mut self,
        conditions: &Conditions,
        merits: &OwnMerits,
        parent: Option<Subject<'_>>,
    ) -> Verdict {
        self.of_relatives(conditions, parent, None).and(|| {
            self.of_parts(conditions, &mut |index, judge, part| match &merits.0[index] {
                Some(merits) => judge.verdict_under(part, merits, parent),
                None => Verdict::NO,
            })
        })
    }

    /// Whether `subject` meets the condition on relative number `index`.
    pub(crate) fn relative_matches(
        &mut self,
        conditions: &Conditions,
        index: usize,
        subject: Subject<'_>,
    ) -> bool {
        let (relation, other) = &conditions.relatives[index];
        relation.admits(subject)
            && self.relatives[index].of_relation(*relation, other, subject.parent(), Some(subject)).holds
    }

    /// Takes in that `span` was amended. Besides its own verdict, those from the returned index up
    /// may have changed.
    pub(crate) fn revise(&mut self, conditions: &Conditions, span: Subject<'_>) -> Option<SpanIndex> {
        let index = span.as_span()?;
        if let Some(verdict) = self.verdicts.get_mut(index.get()) {
            *verdict = None;
        }
        if !self.any_relative_changed(conditions, span, index) {
            return None;
        }
        // Descendants are younger than their ancestors, but a cause can have any age.
        let first = if conditions.link_depth() > 0 { SpanIndex::FIRST } else { index };
        self.forget_from(first);
        Some(first)
    }

    fn any_relative_changed(&mut self, conditions: &Conditions, span: Subject<'_>, index: SpanIndex) -> bool {
        self.parts
            .iter_mut()
            .zip(conditions.parts())
            .any(|(judge, part)| judge.any_relative_changed(part, span, index))
            || self.relatives.iter_mut().zip(&conditions.relatives).any(|(judge, (_, other))| {
                judge.any_relative_changed(other, span, index)
                    || recall(&judge.verdicts, index.get())
                        .is_some_and(|old| old.holds != judge.compute(other, span).holds)
            })
    }

    fn forget_from(&mut self, first: SpanIndex) {
        self.verdicts.truncate(first.get());
        self.lineages.truncate(first.get());
        self.relatives.iter_mut().chain(&mut self.parts).for_each(|judge| judge.forget_from(first));
    }

    fn admits(&mut self, conditions: &Conditions, subject: Subject<'_>) -> bool {
        let site = subject.callsite_index();
        recall(&self.admitted_sites, site)
            .unwrap_or_else(|| remember(&mut self.admitted_sites, site, conditions.admit(subject.metadata())))
    }

    fn compute(&mut self, conditions: &Conditions, subject: Subject<'_>) -> Verdict {
        of_itself(conditions, subject)
            .and(|| self.of_relatives(conditions, subject.parent(), Some(subject)))
            .and(|| self.of_parts(conditions, &mut |_, judge, part| judge.verdict_afresh(part, subject)))
    }

    /// An exception with an id does not count here: only its bindings can tell.
    fn of_parts(
        &mut self,
        conditions: &Conditions,
        of_part: &mut dyn FnMut(usize, &mut Self, &Conditions) -> Verdict,
    ) -> Verdict {
        let mut verdict = if conditions.alternatives.is_empty() { Verdict::YES } else { Verdict::NO };
        for (index, part) in conditions.parts().iter().enumerate() {
            let judge = &mut self.parts[index];
            if index < conditions.alternatives.len() {
                verdict = verdict.or(|| of_part(index, judge, part));
            } else if !part.uses_ids() {
                verdict = verdict.and(|| of_part(index, judge, part).negated());
            }
        }
        verdict
    }

    fn of_relatives(
        &mut self,
        conditions: &Conditions,
        parent: Option<Subject<'_>>,
        span: Option<Subject<'_>>,
    ) -> Verdict {
        let mut verdict = Verdict::YES;
        for (judge, (relation, other)) in self.relatives.iter_mut().zip(&conditions.relatives) {
            verdict = verdict.and(|| judge.of_relation(*relation, other, parent, span));
        }
        verdict
    }

    /// Whether a span in `relation` to `span`, whose parent is `parent`, matches.
    fn of_relation(
        &mut self,
        relation: Relation,
        conditions: &Conditions,
        parent: Option<Subject<'_>>,
        span: Option<Subject<'_>>,
    ) -> Verdict {
        match (relation, parent, span) {
            (Relation::Parent(_), Some(parent), _) => self.verdict(conditions, parent),
            (Relation::Ancestor, Some(parent), _) => self.of_lineage(conditions, parent),
            (Relation::Cause, _, Some(span)) => {
                let no_link_yet = Verdict { holds: false, is_final: !span.is_open() };
                span.causes()
                    .fold(no_link_yet, |verdict, cause| verdict.or(|| self.verdict(conditions, cause)))
            }
            _ => Verdict::NO,
        }
    }

    /// Climbs to the first span with a known answer and fills in the way back, so that a deep trace
    /// costs neither stack nor quadratic time.
    fn of_lineage(&mut self, conditions: &Conditions, span: Subject<'_>) -> Verdict {
        let (mut unknown, mut above) = (Vec::new(), Verdict::NO);
        let mut next = Some(span);
        while let Some((index, span)) = next.and_then(Subject::indexed) {
            if let Some(known) = recall(&self.lineages, index.get()) {
                above = known;
                break;
            }
            let own = self.verdict(conditions, span);
            unknown.push((index, own));
            next = span.parent().filter(|_| !own.holds);
        }
        while let Some((index, own)) = unknown.pop() {
            above = remember(&mut self.lineages, index.get(), own.or(|| above));
        }
        above
    }
}

/// The conditions that need no other span, apart from those on the callsite.
fn of_itself(conditions: &Conditions, subject: Subject<'_>) -> Verdict {
    let is_placed = conditions.roots.iter().all(|root| root.holds(subject))
        && conditions.relatives.iter().all(|(relation, _)| relation.admits(subject));
    if !is_placed {
        return Verdict::NO;
    }
    Verdict {
        holds: conditions.fields.iter().all(|condition| conditions.field_holds(condition, subject)),
        is_final: conditions.fields.is_empty() || !subject.is_open(),
    }
}

fn recall<T: Copy>(memory: &[Option<T>], index: usize) -> Option<T> {
    if index < memory.len() { memory[index] } else { None }
}

fn remember<T: Copy>(memory: &mut Vec<Option<T>>, index: usize, answer: T) -> T {
    if memory.len() <= index {
        memory.resize(index + 1, None);
    }
    memory[index] = Some(answer);
    answer
}
