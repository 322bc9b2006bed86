//! Says on which line of the drawing each span and event stands, without building the tree.
//!
//! A report shows a few dozen lines of a trace that may have millions, and every passing test leaves such an excerpt
//! with the harness. So this keeps two numbers for each span and nothing for an event.

use super::tree::{TreePlace, for_each_drawn};
use crate::store::{Store, Subject, SubjectId, Window};

pub(crate) struct LineNumbers<'a> {
    store: &'a Store,
    window: Window,
    /// For each span, how many lines it takes with all that is below it. It is 0 for one that is not drawn.
    heights: Vec<u32>,
    /// For each span, the number of the line after the last one below it.
    ends: Vec<u32>,
    total: usize,
}

impl<'a> LineNumbers<'a> {
    pub(crate) fn new(store: &'a Store, window: Window) -> Self {
        let (mut heights, mut total) = (vec![0; store.next_span().get()], 0);
        let mut spans_with_parent = Vec::new();
        for_each_drawn(store, &window, &mut |subject| {
            total += 1;
            match (subject.id, subject.parent_index()) {
                (SubjectId::Span(span), parent) => {
                    heights[span.get()] += 1;
                    if let Some(parent) = parent {
                        spans_with_parent.push((span, parent));
                    }
                }
                (SubjectId::Event(_), Some(parent)) => heights[parent.get()] += 1,
                (SubjectId::Event(_), None) => {}
            }
        });
        // A parent comes before its children, so going backwards completes each height before it is added.
        for (span, parent) in spans_with_parent.into_iter().rev() {
            heights[parent.get()] += heights[span.get()];
        }
        Self { store, window, ends: vec![0; heights.len()], heights, total }
    }

    /// Returns how many lines the whole drawing has.
    pub(crate) fn total(&self) -> usize {
        self.total
    }

    /// Shows `visit` every span and event with the number of its line, in order of creation. The other methods that
    /// take a subject need this to have run once.
    pub(crate) fn for_each(&mut self, visit: &mut dyn FnMut(usize, Subject<'a>)) {
        // While this runs, a span's end is the line that its next child will take.
        let (heights, ends, mut next_root) = (self.heights.as_slice(), self.ends.as_mut_slice(), 0);
        for_each_drawn(self.store, &self.window, &mut |subject| {
            let next = match subject.parent_index() {
                Some(parent) => &mut ends[parent.get()],
                None => &mut next_root,
            };
            let number = *next;
            if let SubjectId::Span(span) = subject.id {
                *next += heights[span.get()];
                ends[span.get()] = number + 1;
            } else {
                *next += 1;
            }
            visit(number as usize, subject);
        });
    }

    /// Returns the place of every line, in order.
    pub(crate) fn places(&mut self) -> Vec<TreePlace> {
        let (mut subjects, mut depths) = (vec![None; self.total], vec![0; self.heights.len()]);
        self.for_each(&mut |number, subject| {
            let depth = subject.parent_index().map_or(0, |parent| depths[parent.get()] + 1);
            if let SubjectId::Span(span) = subject.id {
                depths[span.get()] = depth;
            }
            subjects[number] = Some((subject, depth));
        });
        let mut places = Vec::with_capacity(self.total);
        while let Some(&Some((subject, depth))) = subjects.get(places.len()) {
            places.push(self.place(places.len(), subject, depth));
        }
        places
    }

    /// Returns the spans around `subject`, from its parent outwards, each with the number of its line.
    pub(crate) fn ancestors(&self, subject: Subject<'a>) -> impl Iterator<Item = (usize, Subject<'a>)> {
        let number = |span: usize| (self.ends[span] - self.heights[span]) as usize;
        subject.ancestors().filter_map(move |span| Some((number(span.as_span()?.get()), span)))
    }

    /// Returns the places in the tree from the root down to `subject`, which stands on the line `number`.
    pub(crate) fn path_to(&self, number: usize, subject: Subject<'a>) -> Vec<TreePlace> {
        let mut upwards = vec![(number, subject)];
        upwards.extend(self.ancestors(subject));
        upwards
            .into_iter()
            .rev()
            .zip(0..)
            .map(|((number, subject), depth)| self.place(number, subject, depth))
            .collect()
    }

    fn place(&self, number: usize, subject: Subject<'_>, depth: usize) -> TreePlace {
        let end = subject.as_span().map_or(number + 1, |span| self.ends[span.get()] as usize);
        let end_of_parent = subject.parent_index().map_or(self.total, |span| self.ends[span.get()] as usize);
        TreePlace { subject: subject.id, depth, is_last_sibling: end == end_of_parent }
    }
}
