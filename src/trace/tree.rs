//! Arranges the spans and events of a window of steps as a tree.
//!
//! The store knows only each one's parent. A [`Trace`](super::Trace) needs the children too, for its queries
//! and for its drawing. A trace may be 10,000 spans deep, so nothing here uses recursion.

use std::collections::BTreeSet;
use std::iter;

use rustc_hash::FxHashMap;

use crate::store::{Action, SpanIndex, Store, Subject, SubjectId, Window};

#[derive(Clone)]
pub(crate) struct Tree {
    pub(super) window: Window,
    /// The spans that were created and the events that were emitted in the window, in order.
    pub(super) subjects: Vec<SubjectId>,
    roots: Vec<SubjectId>,
    /// Every span of the tree. A span from before the window is here if something happened to it or below it.
    spans: FxHashMap<SpanIndex, SpanActivity>,
    /// For each span that some `follows_from` in the window has named, the spans that follow from it.
    followers: FxHashMap<SpanIndex, Vec<SubjectId>>,
}

/// What happened in and to one span during the window.
#[derive(Clone, Default)]
pub(super) struct SpanActivity {
    pub(super) children: Vec<SubjectId>,
    pub(super) times_entered: usize,
    pub(super) times_exited: usize,
}

/// The place of a span or an event in the tree, which is what the drawing needs to indent its line.
#[derive(Clone, Copy)]
pub(crate) struct TreePlace {
    pub(super) subject: SubjectId,
    /// How many spans are around it.
    pub(super) depth: usize,
    pub(super) is_last_sibling: bool,
}

/// Shows `visit` each span and event that the drawing of `window` has, every parent before its children.
pub(super) fn for_each_drawn<'a>(store: &'a Store, window: &Window, visit: &mut dyn FnMut(Subject<'a>)) {
    // A span from before the window is drawn from the first step that concerns it or something below it.
    let mut undrawn: BTreeSet<_> = store.spans_open_at(window.start).collect();
    let mut has_undrawn = !undrawn.is_empty();
    for position in window.clone() {
        let step = store.step(position);
        let is_new = matches!(step.action, Action::Created | Action::Emitted);
        if has_undrawn {
            let subject = store.subject(step.subject, window.end);
            let outwards =
                iter::successors(if is_new { subject.parent() } else { Some(subject) }, |it| it.parent());
            let earlier: Vec<_> =
                outwards.take_while(|it| it.as_span().is_some_and(|span| undrawn.remove(&span))).collect();
            earlier.into_iter().rev().for_each(&mut *visit);
            has_undrawn = !undrawn.is_empty();
        }
        if is_new {
            visit(store.subject(step.subject, window.end));
        }
    }
}

impl Tree {
    pub(crate) fn new(store: &Store, window: Window) -> Self {
        let mut tree = Self {
            window: window.clone(),
            subjects: Vec::new(),
            roots: Vec::new(),
            spans: FxHashMap::default(),
            followers: FxHashMap::default(),
        };
        for_each_drawn(store, &window, &mut |subject| tree.insert(subject));
        for step in store.steps(window) {
            match (step.action, step.subject) {
                (Action::Created | Action::Emitted, subject) => tree.subjects.push(subject),
                (Action::Entered, SubjectId::Span(span)) => tree.activity_mut(span).times_entered += 1,
                (Action::Exited, SubjectId::Span(span)) => tree.activity_mut(span).times_exited += 1,
                (Action::Linked, follower) => {
                    if let Some(cause) = store.subject_after(step).linked_by(step).and_then(Subject::as_span)
                    {
                        tree.followers.entry(cause).or_default().push(follower);
                    }
                }
                _ => {}
            }
        }
        tree
    }

    /// Adds `subject`, whose parent the tree has already.
    fn insert(&mut self, subject: Subject<'_>) {
        match subject.parent_index() {
            Some(parent) => self.activity_mut(parent).children.push(subject.id),
            None => self.roots.push(subject.id),
        }
        if let Some(span) = subject.as_span() {
            self.spans.insert(span, SpanActivity::default());
        }
    }

    /// Returns what happened to `span`. That is nothing if the tree lacks it, as it may lack a link's cause.
    pub(super) fn activity(&self, span: SpanIndex) -> &SpanActivity {
        static NOTHING: SpanActivity =
            SpanActivity { children: Vec::new(), times_entered: 0, times_exited: 0 };
        self.spans.get(&span).unwrap_or(&NOTHING)
    }

    pub(super) fn followers_of(&self, cause: Subject<'_>) -> &[SubjectId] {
        cause.as_span().and_then(|span| self.followers.get(&span)).map_or(&[], Vec::as_slice)
    }

    fn activity_mut(&mut self, span: SpanIndex) -> &mut SpanActivity {
        self.spans.get_mut(&span).expect("a span is inserted before its children and its steps")
    }

    /// Whether `subject` is a span from before the window.
    pub(super) fn is_from_earlier(&self, subject: Subject<'_>) -> bool {
        subject.as_span().is_some_and(|span| subject.store.is_older(span, self.window.start))
    }

    /// Returns every span and event in the order of the drawing, in which each is followed by its children.
    pub(super) fn places(&self) -> impl Iterator<Item = TreePlace> {
        // For each depth down to the current one, this has the siblings that are still to come.
        let mut remaining = vec![self.roots.iter()];
        iter::from_fn(move || {
            loop {
                let siblings = remaining.last_mut()?;
                let Some(&subject) = siblings.next() else {
                    remaining.pop();
                    continue;
                };
                let place =
                    TreePlace { subject, is_last_sibling: siblings.len() == 0, depth: remaining.len() - 1 };
                if let SubjectId::Span(span) = subject {
                    remaining.push(self.activity(span).children.iter());
                }
                return Some(place);
            }
        })
    }

    /// Returns a copy in which siblings are sorted by their own text, and then by their sorted children.
    pub(super) fn sorted_by(&self, text_of: impl Fn(SubjectId) -> String) -> Self {
        // For each depth, this lists the spans and events there, each with its parent.
        let mut by_depth: Vec<Vec<(SubjectId, Option<SpanIndex>)>> = Vec::new();
        for place in self.places() {
            if place.depth == by_depth.len() {
                by_depth.push(Vec::new());
            }
            let parent = match by_depth[..place.depth].last().and_then(|above| above.last()) {
                Some(&(SubjectId::Span(span), _)) => Some(span),
                _ => None,
            };
            by_depth[place.depth].push((place.subject, parent));
        }
        let mut sorted = Self { roots: Vec::new(), ..self.clone() };
        sorted.spans.values_mut().for_each(|span| span.children.clear());

        // Comparing whole subtrees would take quadratic time in a deep trace. So we work from the bottom up, and
        // give each subtree a rank among all at its depth. Subtrees that are drawn alike get the same rank.
        let mut ranks = FxHashMap::<SubjectId, usize>::default();
        for subjects in by_depth.iter().rev() {
            let mut keyed = Vec::new();
            for &(subject, parent) in subjects {
                let mut ranks_of_children = Vec::new();
                if let SubjectId::Span(span) = subject {
                    ranks_of_children.extend(sorted.spans[&span].children.iter().map(|child| ranks[child]));
                }
                keyed.push(((text_of(subject), ranks_of_children), subject, parent));
            }
            keyed.sort_unstable_by(|one, other| one.0.cmp(&other.0));
            for (rank, alike) in keyed.chunk_by(|one, other| one.0 == other.0).enumerate() {
                for &(_, subject, parent) in alike {
                    ranks.insert(subject, rank);
                    match parent {
                        Some(span) => sorted.activity_mut(span).children.push(subject),
                        None => sorted.roots.push(subject),
                    }
                }
            }
        }
        sorted
    }
}
