//! Keeps each span and event of a window counted in the right groups of `per`.
//!
//! It mirrors the window's tree, and notes for each node whether it matches and which groups lie around it. When a late
//! `record` changes either, the node's contribution is taken out of its old groups and put into its new ones.

use std::iter;

use super::groups::{EnclosingGroups, Groups};
use super::tally::Contribution;
use crate::expect::{CountExpectation, Counts, Kind, Reads};
use crate::store::{Action, Position, Step, Store, Subject, SubjectId, Window};
use crate::verdict::matching::CachedMatcher;

/// One span or event. `parent` and `children` are indices into [`Tree::nodes`].
pub(super) struct Node {
    pub(super) id: SubjectId,
    pub(super) contribution: Contribution,
    pub(super) role: Role,
    /// The group of this span, from the first time that it matched `per`.
    group: Option<usize>,
    parent: Option<usize>,
    children: Vec<usize>,
}

/// The part that a node plays in the assertion now.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Role {
    pub(super) is_a_match: bool,
    is_a_violator: bool,
    matches_per: bool,
    pub(super) enclosing: Option<EnclosingGroups>,
}

impl Node {
    /// The group of this span, if it matches `per` now.
    pub(super) fn active_group(&self) -> Option<usize> {
        self.group.filter(|_| self.role.matches_per)
    }
}

pub(super) struct Tree {
    pub(super) expectation: CountExpectation,
    /// Every span of the window, and every event that could match, each parent before its children.
    pub(super) nodes: Vec<Node>,
    pub(super) groups: Groups,
    /// For each span in the store, the index of its node.
    nodes_by_span: Vec<Option<usize>>,
    matcher: CachedMatcher,
    violators: Vec<CachedMatcher>,
    per: Option<CachedMatcher>,
    /// Whether one of those matchers asks how long a span lasted, so that a span's close can change its role.
    uses_clock: bool,
    /// Without `per`, there is one group around everything.
    around_roots: Option<EnclosingGroups>,
    /// The first step that has not been read. `None` before the first check.
    cursor: Option<Position>,
}

impl Tree {
    pub(super) fn new(expectation: CountExpectation) -> Self {
        let mut groups = Groups::default();
        let around_roots = expectation.per.is_none().then(|| {
            let only = groups.add();
            groups.set_active(only, true, None);
            EnclosingGroups { nearest: only, outermost: only }
        });
        Self {
            matcher: CachedMatcher::new(expectation.matcher.clone()),
            violators: expectation.violators().map(CachedMatcher::new).collect(),
            per: expectation.per.clone().map(CachedMatcher::new),
            uses_clock: expectation.uses_clock(),
            expectation,
            nodes: Vec::new(),
            groups,
            nodes_by_span: Vec::new(),
            around_roots,
            cursor: None,
        }
    }

    /// Brings the groups up to the end of `window`.
    pub(super) fn advance(&mut self, store: &Store, window: &Window) {
        let unread = self.cursor.unwrap_or(window.start)..window.end;
        match self.cursor.replace(window.end) {
            Some(_) => self.read_changes(store, &unread),
            None => self.add_open_spans(store, window),
        }
        for step in store.steps(unread) {
            self.read_step(step, store.subject(step.subject, window.end));
        }
    }

    /// Adds the spans that are open at the start of the window. Those that have been entered are in flight already.
    fn add_open_spans(&mut self, store: &Store, window: &Window) {
        for span in store.spans_open_at(window.start) {
            self.add(
                store.span(span, window.end),
                Contribution { counts: Counts::one_open_span(), ..Default::default() },
            );
        }
        if !self.expectation.reads(Reads::Concurrency) {
            return;
        }
        for step in store.steps(store.start()..window.start).filter(|step| step.action == Action::Entered) {
            if let Some(node) = self.node_of(store.subject_after(step)) {
                self.contribute(node, Counts::default(), Some(0), None);
            }
        }
    }

    fn read_step(&mut self, Step { action, position, .. }: Step, subject: Subject<'_>) {
        let needs_a_node = match action {
            Action::Created => true,
            Action::Emitted => {
                self.expectation.matcher.kind == Kind::Event && self.matcher.parts_met_by(subject).is_some()
            }
            _ => false,
        };
        if needs_a_node {
            let counts = Counts::one(action);
            self.add(subject, Contribution { counts, started_at: Some(position), ..Default::default() });
        } else if let Some(node) = self.node_of(subject).filter(|_| !action.is_late_change()) {
            let after = |wanted| (action == wanted).then_some(position + 1);
            self.contribute(node, Counts::one(action), after(Action::Entered), after(Action::Closed));
        }
    }

    /// Adds one more step of a span to its contribution, and to its groups if it matches.
    fn contribute(&mut self, node: usize, counts: Counts, entry: Option<Position>, close: Option<Position>) {
        let Node { contribution, role, .. } = &mut self.nodes[node];
        let mut more = Contribution { counts, ..Default::default() };
        // Only the first entry starts a flight, and the close of a span that was never entered ends none.
        match contribution.flight.start {
            None => (contribution.flight.start, more.flight.start) = (entry, entry),
            Some(_) => (contribution.flight.end, more.flight.end) = (close, close),
        }
        contribution.counts += counts;
        if let (true, Some(enclosing)) = (role.is_a_match, role.enclosing) {
            self.groups.change(enclosing, &more, true, &self.expectation);
        }
    }

    /// Corrects the roles of the spans that have changed since the last check, and of what depends on them.
    fn read_changes(&mut self, store: &Store, unread: &Window) {
        let changed = store.changed_spans(unread.clone(), self.uses_clock);
        if changed.is_empty() {
            return;
        }
        let matchers = iter::once(&mut self.matcher).chain(&mut self.violators).chain(&mut self.per);
        let oldest_stale = matchers.filter_map(|matcher| matcher.revise(store, &changed, unread.end)).min();
        // If a span has changed as somebody's ancestor or cause, the answers of all nodes from some point on are stale.
        let node_of = |tree: &Self, span| tree.node_of(store.span(span, unread.end));
        let first_stale = oldest_stale.map_or(self.nodes.len(), |span| node_of(self, span).unwrap_or(0));

        // Before that point only the changed spans need a new role, and what lies below one whose group came or went.
        for span in changed {
            let mut pending = Vec::from_iter(node_of(self, span).filter(|&node| node < first_stale));
            while let Some(node) = pending.pop() {
                let before = self.groups_around_children(node);
                self.update_role(node, store, unread.end);
                if self.groups_around_children(node) != before {
                    pending.extend_from_slice(&self.nodes[node].children);
                }
            }
        }
        for node in first_stale..self.nodes.len() {
            self.update_role(node, store, unread.end);
        }
    }

    fn add(&mut self, subject: Subject<'_>, contribution: Contribution) {
        let (node, parent) = (self.nodes.len(), subject.parent().and_then(|parent| self.node_of(parent)));
        if let Some(span) = subject.as_span() {
            self.nodes_by_span.resize(span.get(), None);
            self.nodes_by_span.push(Some(node));
        }
        if let Some(parent) = parent {
            self.nodes[parent].children.push(node);
        }
        let (id, role) = (subject.id, Role::default());
        self.nodes.push(Node { id, contribution, role, group: None, parent, children: Vec::new() });
        self.update_role(node, subject.store, self.cursor.unwrap_or_default());
    }

    /// Works out the role of `node` as things stand before the position `end`, and moves its contribution to match.
    fn update_role(&mut self, node: usize, store: &Store, end: Position) {
        let Node { id, parent, .. } = self.nodes[node];
        let subject = store.subject(id, end);
        let role = Role {
            is_a_match: self.matcher.matches(subject),
            is_a_violator: self.violators.iter_mut().any(|violators| violators.matches(subject)),
            matches_per: self.per.as_mut().is_some_and(|per| per.matches(subject)),
            enclosing: parent.map_or(self.around_roots, |parent| self.groups_around_children(parent)),
        };
        if role != self.nodes[node].role {
            self.apply_role(node, false);
            let changed = &mut self.nodes[node];
            (changed.role, changed.contribution.is_a_violator) = (role, role.is_a_violator);
            self.apply_role(node, true);
        }
    }

    /// Makes the groups reflect the role of `node`, or unless `adds` undoes that.
    fn apply_role(&mut self, node: usize, adds: bool) {
        let Node { contribution, role, group, .. } = &mut self.nodes[node];
        if let (true, Some(enclosing)) = (role.is_a_match, role.enclosing) {
            self.groups.change(enclosing, contribution, adds, &self.expectation);
        }
        if role.matches_per {
            let group = *group.get_or_insert_with(|| self.groups.add());
            self.groups.set_active(group, adds, role.enclosing);
        }
    }

    fn groups_around_children(&self, node: usize) -> Option<EnclosingGroups> {
        let enclosing = self.nodes[node].role.enclosing;
        let Some(nearest) = self.nodes[node].active_group() else { return enclosing };
        Some(EnclosingGroups { nearest, outermost: enclosing.map_or(nearest, |it| it.outermost) })
    }

    /// `None` for an event, and for a span that had closed before the window.
    fn node_of(&self, span: Subject<'_>) -> Option<usize> {
        *self.nodes_by_span.get(span.as_span()?.get())?
    }
}
