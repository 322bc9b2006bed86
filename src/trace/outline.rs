//! The tree of spans and events that a window sees.

use rustc_hash::FxHashMap;

use crate::store::{Action, Record, SpanIndex, Store, Subject, Window};

#[derive(Clone)]
pub(crate) struct Outline {
    pub(super) window: Window,
    /// The spans created and the events emitted in the window, in order.
    pub(super) subjects: Vec<Subject>,
    top: Vec<Subject>,
    branches: FxHashMap<SpanIndex, Branch>,
}

/// What the window saw of one span.
#[derive(Clone, Default)]
pub(super) struct Branch {
    pub(super) children: Vec<Subject>,
    pub(super) entered: usize,
    pub(super) exited: usize,
}

/// One line of the drawing.
#[derive(Clone, Copy)]
pub(crate) struct Row {
    pub(crate) subject: Subject,
    pub(crate) depth: usize,
    pub(super) is_last: bool,
}

static LEAF: Branch = Branch { children: Vec::new(), entered: 0, exited: 0 };

impl Outline {
    pub(crate) fn new(store: &Store, window: Window) -> Self {
        let mut outline = Self {
            window: window.clone(),
            subjects: Vec::new(),
            top: Vec::new(),
            branches: FxHashMap::default(),
        };
        for step in store.steps(window) {
            outline.place(store.record(step.subject, outline.window.end));
            match (step.action, step.subject) {
                (Action::Created | Action::Emitted, subject) => outline.subjects.push(subject),
                (Action::Entered, Subject::Span(span)) => {
                    outline.branches.entry(span).or_default().entered += 1;
                }
                (Action::Exited, Subject::Span(span)) => {
                    outline.branches.entry(span).or_default().exited += 1;
                }
                _ => {}
            }
        }
        outline
    }

    /// Hangs `record` in the tree, along with any older ancestors that are not there yet.
    fn place(&mut self, record: Record<'_>) {
        let missing = std::iter::once(record).chain(record.ancestors());
        let missing =
            missing.take_while(|it| it.as_span().is_none_or(|span| !self.branches.contains_key(&span)));
        for record in missing.collect::<Vec<_>>().into_iter().rev() {
            match record.node.parent() {
                Some(parent) => self.branches.entry(parent).or_default().children.push(record.subject),
                None => self.top.push(record.subject),
            }
            if let Some(span) = record.as_span() {
                self.branches.insert(span, Branch::default());
            }
        }
    }

    pub(super) fn branch(&self, span: SpanIndex) -> &Branch {
        self.branches.get(&span).unwrap_or(&LEAF)
    }

    /// Whether `record` is a span from before the window.
    pub(super) fn is_earlier(&self, record: Record<'_>) -> bool {
        record.as_span().is_some_and(|span| record.store.spans[span.get()].created_at < self.window.start)
    }

    /// Every line, from the top down.
    pub(crate) fn rows(&self) -> impl Iterator<Item = Row> {
        let mut levels = vec![self.top.iter()];
        std::iter::from_fn(move || {
            loop {
                let siblings = levels.last_mut()?;
                let Some(&subject) = siblings.next() else {
                    levels.pop();
                    continue;
                };
                let row = Row { subject, is_last: siblings.len() == 0, depth: levels.len() - 1 };
                if let Subject::Span(span) = subject {
                    levels.push(self.branch(span).children.iter());
                }
                return Some(row);
            }
        })
    }
}
