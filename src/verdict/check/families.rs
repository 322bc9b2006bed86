//! Sorts the steps of a trace by the spans of `per` that they lie in, for the checks that judge the order within each.
//!
//! A span that matches `per` is a *group*, as in `groups`. Groups may be nested, and a late `record` can make one or
//! unmake it. So the steps are kept by *family*: an outermost span whose callsite allows it to be a group, with all
//! that is in it. No step is in two families, and none ever moves to another. A check judges anew only the families
//! that have new steps.

use rustc_hash::FxHashMap;

use super::interface::{GroupedOutcome, PerSpan, Sums};
use crate::expect::Matcher;
use crate::store::{Action, Position, SpanIndex, Step, Store, Subject, SubjectId, Window};
use crate::verdict::matching::CachedMatcher;

/// What a check has found in one family, where `F` describes a group that has failed.
pub(super) struct Verdict<F> {
    pub(super) sums: Sums,
    /// The first few groups that have failed.
    pub(super) failed: Vec<F>,
    /// The matches in the groups, each with the end of its stretch, if a closure has to see them.
    pub(super) matches: Vec<(SubjectId, Position)>,
}

impl<F> Verdict<F> {
    /// Starts a verdict on this many groups.
    pub(super) fn on(spans: usize) -> Self {
        Self { sums: Sums { spans, ..Sums::default() }, failed: Vec::new(), matches: Vec::new() }
    }

    pub(super) fn add_failure(&mut self, failure: F) {
        self.sums.failed += 1;
        self.failed.push(failure);
    }

    /// Whether it has all the failures that a report lists. Nested groups share their steps, so finding more could
    /// take quadratic time.
    pub(super) fn has_failed_enough(&self) -> bool {
        self.failed.len() >= GroupedOutcome::MOST_KEPT
    }
}

struct Family<F> {
    steps: Vec<Step>,
    /// `None` if it has to be judged anew.
    verdict: Option<Verdict<F>>,
}

pub(super) struct Families<F> {
    per: CachedMatcher,
    /// Whether a change to a span can matter to another family than its own.
    reach: Reach,
    list: Vec<Family<F>>,
    /// For each span that has been read, the index of its family.
    by_span: FxHashMap<SpanIndex, usize>,
    /// The families that have no verdict.
    stale: Vec<usize>,
    /// The sums of all the verdicts.
    pub(super) sums: Sums,
    /// The first step that has not been read. `None` before the first check.
    cursor: Option<Position>,
}

/// What the matchers of an assertion ask about, beside the span or event itself.
struct Reach {
    ancestors: bool,
    causes: bool,
    durations: bool,
}

impl<F> Families<F> {
    /// `matchers` are all those of the assertion.
    pub(super) fn new(per: &Matcher, matchers: &[&Matcher]) -> Self {
        Self {
            per: CachedMatcher::new(per.clone()),
            reach: Reach {
                ancestors: matchers.iter().any(|it| it.asks_about_relatives()),
                causes: matchers.iter().any(|it| it.link_depth() > 0),
                durations: matchers.iter().any(|it| it.uses_clock()),
            },
            list: Vec::new(),
            by_span: FxHashMap::default(),
            stale: Vec::new(),
            sums: Sums::default(),
            cursor: None,
        }
    }

    /// Reads what is new in `window`, and has `judge` look at each family that this may have changed.
    pub(super) fn advance(
        &mut self,
        store: &Store,
        window: &Window,
        judge: &mut dyn FnMut(&Nest) -> Verdict<F>,
    ) {
        // The spans that are open at the start of the window count too, so their earlier steps are needed.
        let unread = self.cursor.replace(window.end).unwrap_or(store.start())..window.end;
        for step in store.steps(unread) {
            let subject = store.subject(step.subject, window.start);
            if step.position >= window.start || subject.is_open() {
                self.read_step(step, subject);
            }
        }
        self.per.forget_answers();
        while let Some(index) = self.stale.pop() {
            let family = &mut self.list[index];
            let verdict = judge(&Nest::new(&family.steps, &mut self.per, store, window.end));
            self.sums = combined(self.sums, verdict.sums, |all, new| all + new);
            family.verdict = Some(verdict);
        }
    }

    fn read_step(&mut self, step: Step, subject: Subject<'_>) {
        let is_new = matches!(step.action, Action::Created | Action::Emitted);
        let span = if is_new { subject.parent_index() } else { subject.as_span() };
        let mut family = span.and_then(|span| self.by_span.get(&span).copied());
        if let (Action::Created, Some(span)) = (step.action, subject.as_span()) {
            if family.is_none() && self.per.matcher().allows(subject.metadata()) {
                family = Some(self.list.len());
                self.stale.push(self.list.len());
                self.list.push(Family { steps: Vec::new(), verdict: None });
            }
            self.by_span.extend(family.map(|family| (span, family)));
        }
        if let Some(family) = family {
            self.list[family].steps.push(step);
            self.mark_stale(family);
        }
        let is_a_change =
            step.action.is_late_change() || self.reach.durations && step.action == Action::Closed;
        let concerns_all = is_a_change && (self.reach.causes || self.reach.ancestors && family.is_none());
        if concerns_all && self.stale.len() < self.list.len() {
            (0..self.list.len()).for_each(|family| self.mark_stale(family));
        }
    }

    fn mark_stale(&mut self, family: usize) {
        if let Some(verdict) = self.list[family].verdict.take() {
            self.sums = combined(self.sums, verdict.sums, |all, old| all - old);
            self.stale.push(family);
        }
    }

    pub(super) fn verdicts(&self) -> impl Iterator<Item = &Verdict<F>> {
        self.list.iter().filter_map(|family| family.verdict.as_ref())
    }

    pub(super) fn outcome(&self) -> PerSpan<'_, F> {
        let failed = self.verdicts().flat_map(|verdict| &verdict.failed);
        PerSpan { sums: self.sums, first_failed: failed.take(GroupedOutcome::MOST_KEPT).collect() }
    }
}

fn combined(one: Sums, other: Sums, operation: fn(usize, usize) -> usize) -> Sums {
    Sums {
        spans: operation(one.spans, other.spans),
        started: operation(one.started, other.started),
        marked: operation(one.marked, other.marked),
        failed: operation(one.failed, other.failed),
        unchecked: operation(one.unchecked, other.unchecked),
    }
}

/// The groups of one family, as they are now.
pub(super) struct Nest {
    /// A group comes before those that are inside it.
    pub(super) groups: Vec<Group>,
    /// The events in order, each with the index of the nearest group around it.
    pub(super) events: Vec<(Step, usize)>,
}

/// `enclosing` and `inner` are indices into [`Nest::groups`].
pub(super) struct Group {
    pub(super) span: SpanIndex,
    pub(super) created_at: Position,
    pub(super) enclosing: Option<usize>,
    pub(super) inner: Vec<usize>,
    /// The steps of the spans and events that have this as their nearest group.
    own_steps: Vec<Step>,
}

impl Nest {
    fn new(steps: &[Step], per: &mut CachedMatcher, store: &Store, end: Position) -> Self {
        let (mut groups, mut events) = (Vec::<Group>::new(), Vec::new());
        // For each span, this has the nearest group around its children.
        let mut around_children = FxHashMap::<SpanIndex, usize>::default();
        for &step in steps {
            let subject = store.subject(step.subject, end);
            let mut nearest = subject.parent_index().and_then(|parent| around_children.get(&parent).copied());
            if let Some(group) = nearest {
                groups[group].own_steps.push(step);
                events.extend((step.action == Action::Emitted).then_some((step, group)));
            }
            let (Action::Created, SubjectId::Span(span)) = (step.action, step.subject) else { continue };
            if per.matches(subject) {
                let (index, enclosing) = (groups.len(), nearest);
                groups.push(Group {
                    span,
                    created_at: step.position,
                    enclosing,
                    inner: Vec::new(),
                    own_steps: Vec::new(),
                });
                if let Some(enclosing) = enclosing {
                    groups[enclosing].inner.push(index);
                }
                nearest = Some(index);
            }
            around_children.extend(nearest.map(|group| (span, group)));
        }
        Self { groups, events }
    }

    /// Returns the steps before `end` of all that lies inside a group, at any depth, in order.
    pub(super) fn steps_within(&self, group: usize, end: Position) -> Vec<Step> {
        let (mut steps, mut pending) = (Vec::new(), vec![group]);
        while let Some(Group { own_steps, inner, .. }) = pending.pop().map(|index| &self.groups[index]) {
            steps.extend(own_steps.iter().take_while(|step| step.position < end));
            pending.extend(inner.iter().take_while(|&&index| self.groups[index].created_at < end));
        }
        steps.sort_unstable_by_key(|step: &Step| step.position);
        steps
    }
}
