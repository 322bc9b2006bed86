//! The tree of spans and events that a window sees.

use crate::number_map::NumberMap;
use crate::store::{Action, SpanIndex, Store, Subject, SubjectId, Window};

#[derive(Clone)]
pub(crate) struct Outline {
    pub(super) window: Window,
    /// The spans created and the events emitted in the window, in order.
    pub(super) subjects: Vec<SubjectId>,
    top: Vec<SubjectId>,
    branches: Vec<Branch>,
    /// The index of each span's branch.
    places: NumberMap,
}

/// What the window saw of one span.
#[derive(Clone, Default)]
pub(super) struct Branch {
    pub(super) children: Vec<SubjectId>,
    pub(super) entered: usize,
    pub(super) exited: usize,
}

/// One line of the drawing.
#[derive(Clone, Copy)]
pub(crate) struct Line {
    pub(crate) subject: SubjectId,
    pub(crate) depth: usize,
    pub(super) is_last: bool,
}

static LEAF: Branch = Branch { children: Vec::new(), entered: 0, exited: 0 };

impl Outline {
    pub(crate) fn new(store: &Store, window: Window) -> Self {
        let mut outline = Self::empty(&window);
        for step in store.steps(window) {
            outline.place(store.subject(step.subject, outline.window.end));
            match (step.action, step.subject) {
                (Action::Created | Action::Emitted, subject) => outline.subjects.push(subject),
                (Action::Entered, SubjectId::Span(span)) => {
                    outline.branch_mut(span).entered += 1;
                }
                (Action::Exited, SubjectId::Span(span)) => {
                    outline.branch_mut(span).exited += 1;
                }
                _ => {}
            }
        }
        outline
    }

    fn empty(window: &Window) -> Self {
        Self {
            window: window.clone(),
            subjects: Vec::new(),
            top: Vec::new(),
            branches: Vec::new(),
            places: NumberMap::default(),
        }
    }

    /// Hangs `subject` in the tree, along with any older ancestors that are not there yet.
    fn place(&mut self, subject: Subject<'_>) {
        let is_missing = |it: &Subject<'_>| {
            it.as_span().is_none_or(|span| !self.places.contains_key(&(span.get() as u64)))
        };
        let (mut missing, mut next) = (Vec::new(), Some(subject));
        while let Some(subject) = next.filter(is_missing) {
            missing.push(subject);
            next = subject.parent();
        }
        while let Some(subject) = missing.pop() {
            match subject.parent().and_then(Subject::as_span) {
                Some(parent) => self.branch_mut(parent).children.push(subject.id),
                None => self.top.push(subject.id),
            }
            if let Some(span) = subject.as_span() {
                self.places.insert(span.get() as u64, self.branches.len());
                self.branches.push(Branch::default());
            }
        }
    }

    pub(super) fn branch(&self, span: SpanIndex) -> &Branch {
        self.places.get(&(span.get() as u64)).map_or(&LEAF, |&place| &self.branches[place])
    }

    /// For a span that has been placed.
    fn branch_mut(&mut self, span: SpanIndex) -> &mut Branch {
        &mut self.branches[self.places[&(span.get() as u64)]]
    }

    /// Whether `subject` is a span from before the window.
    pub(super) fn is_earlier(&self, subject: Subject<'_>) -> bool {
        subject.as_span().is_some_and(|span| subject.store.is_older(span, self.window.start))
    }

    /// With siblings in the order of their own text, and then of their children.
    pub(super) fn sorted_by(&self, text_of: &dyn Fn(SubjectId) -> String) -> Self {
        let mut levels: Vec<Vec<SubjectId>> = Vec::new();
        for row in self.rows() {
            if row.depth == levels.len() {
                levels.push(Vec::new());
            }
            levels[row.depth].push(row.subject);
        }
        // A subtree's rank in its level stands for its whole text, so depth costs neither stack nor time.
        let (mut sorted, mut ranks) = (self.clone(), NumberMap::default());
        while let Some(level) = levels.pop() {
            let mut keyed = Vec::new();
            for &subject in &level {
                let children = match subject {
                    SubjectId::Span(span) => sort_by_rank(&mut sorted.branch_mut(span).children, &ranks),
                    SubjectId::Event(_) => Vec::new(),
                };
                keyed.push(((text_of(subject), children), subject));
            }
            keyed.sort_unstable_by(|a, b| a.0.cmp(&b.0));
            let mut rank = 0;
            for (index, (key, subject)) in keyed.iter().enumerate() {
                rank += usize::from(index > 0 && keyed[index - 1].0 != *key);
                ranks.insert(subject.key(), rank);
            }
        }
        sort_by_rank(&mut sorted.top, &ranks);
        sorted
    }

    /// Every line, from the top down.
    pub(crate) fn rows(&self) -> impl Iterator<Item = Line> {
        let mut levels = vec![self.top.iter()];
        std::iter::from_fn(move || {
            loop {
                let siblings = levels.last_mut()?;
                let Some(&subject) = siblings.next() else {
                    levels.pop();
                    continue;
                };
                let row = Line { subject, is_last: siblings.len() == 0, depth: levels.len() - 1 };
                if let SubjectId::Span(span) = subject {
                    levels.push(self.branch(span).children.iter());
                }
                return Some(row);
            }
        })
    }
}

/// Returns their ranks in the new order. Subtrees of equal rank have the same text, so their order does not show.
fn sort_by_rank(siblings: &mut [SubjectId], ranks: &NumberMap) -> Vec<u64> {
    let (unsorted, mut order) = (siblings.to_vec(), Vec::new());
    for (index, sibling) in unsorted.iter().enumerate() {
        order.push((ranks[&sibling.key()] as u64) << 32 | index as u64);
    }
    order.sort_unstable();
    for place in 0..order.len() {
        siblings[place] = unsorted[order[place] as u32 as usize];
        order[place] >>= 32;
    }
    order
}
