//! Keeps each span and event counted in the right groups, also when a late value changes what matches.

use super::groups::{Around, Groups};
use super::tally::Share;
use crate::expect::{Conditions, CountClaim, Counts, Noun};
use crate::store::{Action, Position, SpanIndex, Step, Store, Subject, SubjectId, Window};
use crate::verdict::matching::Judge;

pub(super) struct Member {
    pub(super) id: SubjectId,
    pub(super) share: Share,
    pub(super) standing: Standing,
    /// Once it has matched `per`.
    pub(super) group: Option<usize>,
    parent: Option<usize>,
    children: Vec<usize>,
}

#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Standing {
    pub(super) is_a_match: bool,
    is_a_breaker: bool,
    pub(super) is_a_group: bool,
    pub(super) around: Option<Around>,
}

pub(super) struct Members {
    pub(super) claim: CountClaim,
    /// Every span of the window, and every event that could match, in order of birth.
    pub(super) list: Vec<Member>,
    pub(super) groups: Groups,
    by_span: Vec<Option<usize>>,
    /// For the matches, for the breakers of each `each`, and last for `per` if there is one.
    judges: Vec<(Conditions, Judge)>,
    /// Without `per`, the one group that holds everything.
    everything: Option<Around>,
    /// The first step that has not been read. `None` before the first check.
    cursor: Option<Position>,
}

impl Members {
    pub(super) fn new(claim: CountClaim) -> Self {
        let (mut judges, mut groups, mut everything) = (Vec::new(), Groups::default(), None);
        let mut judge = |conditions: Conditions| judges.push((conditions.clone(), Judge::new(&conditions)));
        judge(claim.conditions.clone());
        for wanted in &claim.each {
            judge(claim.conditions.except(wanted));
        }
        if let Some(per) = &claim.per {
            judge(per.clone());
        } else {
            let only = groups.add();
            groups.set_live(only, true, None);
            everything = Some(Around { nearest: only, outermost: only });
        }
        Self { claim, list: Vec::new(), groups, by_span: Vec::new(), judges, everything, cursor: None }
    }

    pub(super) fn read(&mut self, store: &Store, window: &Window) {
        let unread = self.cursor.unwrap_or(window.start)..window.end;
        match self.cursor.replace(window.end) {
            Some(_) => self.read_changes(store, &unread),
            None => self.carry_open_spans(store, window),
        }
        for step in store.steps(unread) {
            self.read_step(step, store.subject(step.subject, window.end));
        }
    }

    fn carry_open_spans(&mut self, store: &Store, window: &Window) {
        for span in store.spans_open_at(window.start) {
            self.add(store.span(span, window.end), Share { counts: Counts::carried(), ..Share::default() });
        }
        if self.claim.peaks.is_empty() {
            return;
        }
        for step in store.steps(store.start()..window.start) {
            let member = store.subject_after(step).as_span().and_then(|span| self.of(span));
            if let (Action::Entered, Some(member)) = (step.action, member) {
                self.add_to_share(member, Counts::default(), Some(0), None);
            }
        }
    }

    fn read_step(&mut self, Step { action, position, .. }: Step, subject: Subject<'_>) {
        let (counts, after) = (|| Counts::one(action), Some(position + 1));
        let (conditions, judge) = &mut self.judges[0];
        let is_born = action == Action::Created
            || action == Action::Emitted
                && conditions.noun == Noun::Event
                && judge.own_merits(conditions, subject).is_some();
        if is_born {
            return self
                .add(subject, Share { counts: counts(), born_at: Some(position), ..Share::default() });
        }
        if let Some(member) =
            subject.as_span().filter(|_| !action.is_late_change()).and_then(|span| self.of(span))
        {
            let (start, end) =
                (after.filter(|_| action == Action::Entered), after.filter(|_| action == Action::Closed));
            self.add_to_share(member, counts(), start, end);
        }
    }

    /// Only a first entry starts a flight, and only a flight can end.
    fn add_to_share(
        &mut self,
        member: usize,
        counts: Counts,
        entry: Option<Position>,
        close: Option<Position>,
    ) {
        let Member { share, standing, .. } = &mut self.list[member];
        let mut more = Share { counts, ..Share::default() };
        match share.flight.start {
            None => (share.flight.start, more.flight.start) = (entry, entry),
            Some(_) => (share.flight.end, more.flight.end) = (close, close),
        }
        share.counts += counts;
        if let (true, Some(around)) = (standing.is_a_match, standing.around) {
            self.groups.change(around, &more, true, &self.claim);
        }
    }

    fn read_changes(&mut self, store: &Store, unread: &Window) {
        let changed = store.changed_spans(unread.clone(), self.claim.uses_time());
        let mut first_stale = self.list.len();
        for &span in &changed {
            for index in 0..self.judges.len() {
                let (conditions, judge) = &mut self.judges[index];
                if let Some(first) = judge.revise(conditions, store.span(span, unread.end)) {
                    first_stale = first_stale.min(self.of(first).unwrap_or(0));
                }
            }
        }
        for span in changed {
            let mut stale = Vec::new();
            if let Some(member) = self.of(span).filter(|&member| member < first_stale) {
                stale.push(member);
            }
            while let Some(member) = stale.pop() {
                let before = self.inside(member);
                self.judge(member, store, unread.end);
                if self.inside(member) != before {
                    stale.extend_from_slice(&self.list[member].children);
                }
            }
        }
        for member in first_stale..self.list.len() {
            self.judge(member, store, unread.end);
        }
    }

    fn add(&mut self, subject: Subject<'_>, share: Share) {
        let (member, parent) = (self.list.len(), subject.parent().and_then(|it| self.of(it.as_span()?)));
        if let Some(span) = subject.as_span() {
            self.by_span.resize(span.get(), None);
            self.by_span.push(Some(member));
        }
        if let Some(parent) = parent {
            self.list[parent].children.push(member);
        }
        let (id, standing) = (subject.id, Standing::default());
        self.list.push(Member { id, share, standing, group: None, parent, children: Vec::new() });
        self.judge(member, subject.store, self.cursor.unwrap_or_default());
    }

    /// Moves `member` to where it counts now.
    fn judge(&mut self, member: usize, store: &Store, horizon: Position) {
        let Member { id, parent, .. } = self.list[member];
        let subject = store.subject(id, horizon);
        let around = parent.map_or(self.everything, |parent| self.inside(parent));
        let mut standing = Standing { around, ..Standing::default() };
        for (index, (conditions, judge)) in self.judges.iter_mut().enumerate() {
            let is_of_kind = subject.as_span().is_some() == (conditions.noun == Noun::Span);
            let holds = is_of_kind && judge.matches(conditions, subject);
            match index {
                0 => standing.is_a_match = holds,
                _ if index <= self.claim.each.len() => standing.is_a_breaker |= holds,
                _ => standing.is_a_group = holds,
            }
        }
        if standing != self.list[member].standing {
            self.count(member, false);
            let it = &mut self.list[member];
            (it.standing, it.share.is_a_breaker) = (standing, standing.is_a_breaker);
            self.count(member, true);
        }
    }

    fn count(&mut self, member: usize, adds: bool) {
        let Member { share, standing, group, .. } = &mut self.list[member];
        if let (true, Some(around)) = (standing.is_a_match, standing.around) {
            self.groups.change(around, share, adds, &self.claim);
        }
        if standing.is_a_group {
            let group = *group.get_or_insert_with(|| self.groups.add());
            self.groups.set_live(group, adds, standing.around);
        }
    }

    /// The groups that a child of `member` lies within.
    fn inside(&self, member: usize) -> Option<Around> {
        let Member { standing, group, .. } = self.list[member];
        let Some(nearest) = group.filter(|_| standing.is_a_group) else { return standing.around };
        Some(Around { nearest, outermost: standing.around.map_or(nearest, |it| it.outermost) })
    }

    fn of(&self, span: SpanIndex) -> Option<usize> {
        *self.by_span.get(span.get())?
    }
}
