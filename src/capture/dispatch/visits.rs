//! The spans that one thread has entered and not exited, and the ways in which their guards go wrong.

use std::ptr;
use std::sync::Arc;

use tracing::span::Id;

use super::root_scope::RootScope;
use super::runtime::{TaskId, current_runtime, current_task, is_polling};
use crate::capture::record::SpanKey;
use crate::store::Misuse;

#[derive(Default)]
pub(crate) struct Visits {
    /// Oldest first.
    list: Vec<Visit>,
    pub(super) total: u64,
}

struct Visit {
    root: Arc<RootScope>,
    span: Id,
    number: u64,
    /// As in a `Registry`, entering a span again does not make it the current one.
    is_repeat: bool,
    stray_exits_before: u64,
    task: Option<TaskId>,
    stack_address: usize,
    standing: Standing,
    /// Whether the runtime of the other task, if one ran, has workers.
    other_has_workers: bool,
}

#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Standing {
    Fine,
    /// Another task ran, deeper in the stack: perhaps called from inside the span.
    TaskRanBelow,
    TaskRanBeside,
    Reported,
}

impl Visits {
    #[inline(always)]
    pub(super) fn enter(&mut self, root: &Arc<RootScope>, span: &Id) {
        let (task, stack_address) = (current_task(), stack_address());
        let mut is_repeat = false;
        if let Some(top) = self.list.last_mut() {
            top.notice(task, stack_address);
            is_repeat = self.position(root, span).is_some();
        }
        self.list.push(Visit {
            root: root.clone(),
            span: span.clone(),
            number: self.total,
            is_repeat,
            stray_exits_before: root.stray_exits(),
            task,
            stack_address,
            standing: Standing::Fine,
            other_has_workers: false,
        });
        self.total += 1;
    }

    #[inline(always)]
    pub(super) fn exit(&mut self, root: &RootScope, span: &Id) {
        match self.list.last() {
            Some(top)
                if top.is_of(root, span) && matches!(top.standing, Standing::Fine) && !top.is_over() =>
            {
                drop(self.list.pop())
            }
            _ => self.exit_oddly(root, span),
        }
    }

    #[cold]
    fn exit_oddly(&mut self, root: &RootScope, span: &Id) {
        let visit = self.position(root, span).map(|index| (index, self.list.remove(index)));
        let had_visit = visit.is_some();
        match visit.filter(|(_, visit)| !visit.is_over()) {
            Some((index, mut visit)) => {
                visit.confirm();
                // If this is the guard that went astray, the spans above it are blameless.
                let enclosing =
                    root.recorder.open_span(span.into()).filter(|_| visit.standing != Standing::Reported);
                let Some(enclosing) = enclosing else { return };
                let inner = self.list[index..].iter_mut().filter(|it| ptr::eq(&*it.root, root));
                inner.for_each(|it| it.report(Misuse::Outlasted(enclosing.metadata)));
            }
            None if root.is_live() => {
                root.note_stray_exit(span);
                // A visit that another's stray exit cut short is not at fault.
                if !had_visit {
                    root.note_misuse(span, |_| Some(Misuse::ExitedElsewhere));
                }
            }
            None => {}
        }
    }

    /// The parent of what `root` records next on this thread.
    #[inline(always)]
    pub(crate) fn current(&mut self, root: &RootScope) -> Option<SpanKey> {
        let top = self.list.last_mut()?;
        top.notice(current_task(), 0);
        if !top.is_repeat && ptr::eq(&*top.root, root) {
            return Some((&top.span).into());
        }
        let current = self.list.iter().rfind(|it| !it.is_repeat && ptr::eq(&*it.root, root))?;
        Some((&current.span).into())
    }

    /// The root scope of each span that is still entered, newest first.
    pub(super) fn roots(&self) -> impl Iterator<Item = &Arc<RootScope>> {
        self.list.iter().rev().filter(|visit| !visit.is_over()).map(|visit| &visit.root)
    }

    pub(super) fn forget_those_over(&mut self) {
        while self.list.last().is_some_and(Visit::is_over) {
            self.list.pop();
        }
    }

    /// A future that began to run after the first `total` visits has returned `Pending` to `method`.
    pub(super) fn notice_pending(&mut self, total: u64, method: &'static str) {
        let newer = self.list.iter_mut().rev().take_while(|visit| visit.number >= total);
        newer.for_each(|visit| visit.report(Misuse::Pending(method)));
    }

    /// Reports what can be told of guards that are still held. Unless the test is async throughout, one
    /// that no task took may lie around the caller's `block_on`.
    pub(crate) fn review(&mut self, is_async: bool) {
        for visit in &mut self.list {
            visit.notice(current_task(), 0);
            if is_async || visit.task.is_some() {
                visit.confirm();
            }
        }
    }

    fn position(&self, root: &RootScope, span: &Id) -> Option<usize> {
        self.list.iter().rposition(|visit| visit.is_of(root, span))
    }
}

impl Visit {
    #[inline(always)]
    fn is_of(&self, root: &RootScope, span: &Id) -> bool {
        self.span.into_u64() == span.into_u64() && ptr::eq(&*self.root, root)
    }

    #[inline(always)]
    fn is_over(&self) -> bool {
        !self.root.is_live() || self.root.exited_elsewhere(&self.span, self.stray_exits_before)
    }

    /// Takes in that `task` is running. `stack_address` is 0 unless it is entering a span, as this did.
    #[inline(always)]
    fn notice(&mut self, task: Option<TaskId>, stack_address: usize) {
        let standing = match task {
            _ if task == self.task => return,
            // Whatever a task calls has its id or another task's, so its poll is over.
            None => return self.report(Misuse::OtherTaskRan),
            Some(_) if stack_address >= self.stack_address => Standing::TaskRanBeside,
            Some(_) => Standing::TaskRanBelow,
        };
        if standing > self.standing {
            (self.standing, self.other_has_workers) = (standing, has_workers());
        }
    }

    /// Other tasks rightly run inside a span that is entered around `block_on`. So this waits until
    /// the guard's own code runs again, and asks whether that is async, and in the same kind of runtime.
    fn confirm(&mut self) {
        let is_suspect = matches!(self.standing, Standing::TaskRanBelow | Standing::TaskRanBeside);
        if !is_suspect
            || self.task != current_task()
            || self.other_has_workers != has_workers()
            || !is_polling()
        {
            return;
        }
        if self.standing == Standing::TaskRanBeside {
            return self.report(Misuse::OtherTaskRan);
        }
        self.root.note_misuse(&self.span, |span| span.index().map(Misuse::OtherTaskMayHaveRun));
        self.standing = Standing::Reported;
    }

    #[cold]
    fn report(&mut self, what: Misuse) {
        if self.standing != Standing::Reported && !self.is_over() {
            self.root.note_misuse(&self.span, |_| Some(what));
        }
        self.standing = Standing::Reported;
    }
}

fn has_workers() -> bool {
    current_runtime().is_some_and(|runtime| runtime.has_workers)
}

/// Lower for a deeper call.
#[inline]
fn stack_address() -> usize {
    let local = 0_u8;
    ptr::from_ref(&local).addr()
}
