//! Random span programs, run through `tracing` and through the model side by side.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::thread;

use proptest::prelude::*;
use proptest::sample::Index;
use tracing::span::EnteredSpan;
use tracing::{Dispatch, Span, dispatcher};

use crate::model::{Model, Node, Step};

pub(crate) const NAMES: [&str; 3] = ["a", "b", "c"];
pub(crate) const TARGETS: [&str; 3] = ["app", "app::db", "app"];
/// Every site declares the first. Spans other than "c" declare the second too.
pub(crate) const FIELDS: [&str; 2] = ["x", "y"];

#[derive(Clone, Debug)]
pub(crate) enum Op {
    Create {
        site: usize,
        parent: Parent,
        x: Option<u8>,
    },
    Emit {
        site: usize,
        parent: Parent,
        x: Option<u8>,
    },
    Enter(Index),
    Exit(Index),
    Record {
        span: Index,
        field: usize,
        value: u8,
    },
    Link {
        span: Index,
        cause: Index,
    },
    Clone(Index),
    Drop(Index),
    /// An event so large that a registry forgets.
    Flood,
    /// Moves the fake clock by so many seconds, perhaps back.
    Tick(i64),
    /// On another thread, which gets either a span or the dispatcher.
    Elsewhere(Option<Index>, Vec<Op>),
}

#[derive(Clone, Debug)]
pub(crate) enum Parent {
    Current,
    None,
    Given(Index),
}

pub(crate) fn op() -> impl Strategy<Value = Op> {
    let elsewhere = (any::<Option<Index>>(), prop::collection::vec(local_op(), 0..5));
    prop_oneof![20 => local_op(), 1 => elsewhere.prop_map(|(span, ops)| Op::Elsewhere(span, ops))]
}

fn local_op() -> impl Strategy<Value = Op> {
    let parent = prop_oneof![3 => Just(Parent::Current), 1 => Just(Parent::None), 3 => any::<Index>().prop_map(Parent::Given)];
    let node = (0..3_usize, parent, prop::option::of(0..3_u8));
    prop_oneof![
        5 => node.clone().prop_map(|(site, parent, x)| Op::Create { site, parent, x }),
        4 => node.prop_map(|(site, parent, x)| Op::Emit { site, parent, x }),
        3 => any::<Index>().prop_map(Op::Enter),
        3 => any::<Index>().prop_map(Op::Exit),
        5 => (any::<Index>(), 0..2_usize, 0..3_u8).prop_map(|(span, field, value)| Op::Record { span, field, value }),
        3 => any::<(Index, Index)>().prop_map(|(span, cause)| Op::Link { span, cause }),
        1 => any::<Index>().prop_map(Op::Clone),
        4 => any::<Index>().prop_map(Op::Drop),
        1 => Just(Op::Flood),
        3 => (-1..3_i64).prop_map(Op::Tick),
    ]
}

/// One thread of a running program. Each span goes with its number in the model.
pub(crate) struct Runner<'a> {
    pub(crate) shared: &'a mut Shared,
    entered: Vec<(EnteredSpan, usize)>,
}

#[derive(Default)]
pub(crate) struct Shared {
    pub(crate) model: Model,
    pub(crate) seconds: Arc<AtomicU64>,
    handles: Vec<(Span, usize)>,
}

/// Calls a `tracing` macro at the site's own callsite, with `parent:` only if one is given.
macro_rules! at_site {
    ($macro:ident, $site:expr, $parent:expr, $($number:literal => $level:ident ($($arguments:tt)*)),*) => {
        match ($site, $parent) {
            $(
                ($number, None) => tracing::$macro!(target: TARGETS[$number], tracing::Level::$level, $($arguments)*),
                ($number, Some(parent)) => {
                    tracing::$macro!(target: TARGETS[$number], parent: parent, tracing::Level::$level, $($arguments)*)
                }
            )*
            _ => unreachable!(),
        }
    };
}

impl<'a> Runner<'a> {
    pub(crate) fn new(shared: &'a mut Shared) -> Self {
        Self { shared, entered: Vec::new() }
    }

    pub(crate) fn run(&mut self, op: &Op) {
        match *op {
            Op::Create { site, ref parent, x } => {
                let (given, node) = self.node(site, parent, x);
                let y = tracing::field::Empty;
                let span = at_site!(span, site, given, 0 => INFO("a", x, y), 1 => DEBUG("b", x, y), 2 => WARN("c", x));
                self.shared.handles.push((span, self.shared.model.create(node)));
            }
            Op::Emit { site, ref parent, x } => {
                let (given, node) = self.node(site, parent, x);
                at_site!(event, site, given, 0 => INFO(x, "a"), 1 => DEBUG(x, "b"), 2 => WARN(x, "c"));
                self.shared.model.emit(node);
            }
            Op::Flood => {
                let (_, node) = self.node(0, &Parent::Current, Some(u8::MAX));
                tracing::info!(target: TARGETS[0], x = "x".repeat(600 << 10), "a");
                self.shared.model.emit(node);
            }
            Op::Tick(seconds) => {
                let now = self.shared.seconds.load(Ordering::Relaxed).saturating_add_signed(seconds);
                self.shared.seconds.store(now, Ordering::Relaxed);
                self.shared.model.ticks.push((self.shared.model.steps.len(), now));
            }
            Op::Enter(span) => {
                let Some((span, number)) = self.another_handle(span) else { return };
                self.entered.push((span.entered(), number));
                self.shared.model.steps.push(Step::Entered(number));
            }
            Op::Exit(visit) if !self.entered.is_empty() => self.exit(visit.index(self.entered.len())),
            Op::Record { span, field, value } => {
                let Some((span, number)) = self.handle(span) else { return };
                if span.record(FIELDS[field], value).has_field(FIELDS[field]) {
                    self.shared.model.steps.push(Step::Recorded(number, field, value));
                }
            }
            Op::Link { span, cause } => {
                let Some((span, cause)) = self.handle(span).zip(self.handle(cause)) else { return };
                span.0.follows_from(&cause.0);
                self.shared.model.steps.push(Step::Linked(span.1, cause.1));
            }
            Op::Clone(span) => {
                let clone = self.another_handle(span);
                self.shared.handles.extend(clone);
            }
            Op::Drop(span) if !self.shared.handles.is_empty() => {
                let (_, number) = self.shared.handles.remove(span.index(self.shared.handles.len()));
                self.shared.model.release(number);
            }
            Op::Elsewhere(span, ref ops) => self.elsewhere(span, ops),
            Op::Exit(_) | Op::Drop(_) => {}
        }
    }

    fn elsewhere(&mut self, span: Option<Index>, ops: &[Op]) {
        let dispatch = dispatcher::get_default(Dispatch::clone);
        let span = span.filter(|_| self.shared.model.follows_spans && !self.shared.handles.is_empty());
        let shared = &mut *self.shared;
        let thread = move || {
            let _default = span.is_none().then(|| dispatcher::set_default(&dispatch));
            let mut runner = Runner::new(shared);
            span.into_iter().for_each(|span| runner.run(&Op::Enter(span)));
            let may_run = |op: &&Op| span.is_none() || !matches!(op, Op::Exit(_));
            ops.iter().filter(may_run).for_each(|op| runner.run(op));
            while !runner.entered.is_empty() {
                runner.exit(runner.entered.len() - 1);
            }
        };
        thread::scope(|threads| drop(threads.spawn(thread)));
    }

    fn exit(&mut self, visit: usize) {
        // `Registry` takes the latest visit to that span off its stack, whichever guard is dropped.
        let number = self.entered[visit].1;
        drop(self.entered.remove(self.entered.iter().rposition(|it| it.1 == number).unwrap()));
        self.shared.model.steps.push(Step::Exited(number));
        self.shared.model.release(number);
    }

    /// Entering a span again does not make it the current one.
    fn current(&self) -> Option<usize> {
        let numbers: Vec<_> = self.entered.iter().map(|it| it.1).collect();
        (0..numbers.len())
            .rfind(|&visit| !numbers[..visit].contains(&numbers[visit]))
            .map(|visit| numbers[visit])
    }

    fn node(&self, site: usize, parent: &Parent, x: Option<u8>) -> (Option<Option<tracing::Id>>, Node) {
        let (given, parent) = match parent {
            Parent::Current => (None, self.current()),
            Parent::None => (Some(None), None),
            Parent::Given(span) => {
                let (id, number) = self.handle(*span).map(|(span, number)| (span.id(), number)).unzip();
                (Some(id.flatten()), number)
            }
        };
        let is_explicit = given.is_some();
        (given, Node { site, parent, is_explicit, x, position: self.shared.model.steps.len() })
    }

    fn handle(&self, span: Index) -> Option<(Span, usize)> {
        (!self.shared.handles.is_empty()).then(|| span.get(&self.shared.handles).clone())
    }

    fn another_handle(&mut self, span: Index) -> Option<(Span, usize)> {
        self.handle(span).inspect(|(_, number)| self.shared.model.hold(*number))
    }
}
