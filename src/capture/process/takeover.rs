//! Lets a scope take over a process that runs only its test, so that it sees every thread.
//!
//! The first such scope becomes the global default. `tracing` never lets that be replaced, so once the scope
//! has ended its subscriber passes records on to the next scope that takes the process over.

use std::cell::RefCell;
use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::{panic, process};

use tracing::{Dispatch, dispatcher};

use super::harness::is_started_for_one_test;
use super::parent::{Message, end_with_parent, has_parent, print_past_capture};
use super::rerun::RUN_IT_ALONE;
use crate::capture::dispatch::{RootScope, global_scope, is_process_taken_over, set_global_scope};
use crate::fail::fail;

/// Makes every thread that has no default of its own record into `root`, whose dispatcher is `dispatch`.
#[track_caller]
pub(crate) fn take_over(root: &Arc<RootScope>, dispatch: &Dispatch) {
    if root.owns_process.load(Ordering::Relaxed) {
        return;
    }
    if is_process_taken_over() {
        refuse_unless_successor();
    } else {
        become_global_default(dispatch);
    }
    root.owns_process.store(true, Ordering::Relaxed);
    set_global_scope(root);
    if has_parent() {
        Message::ReachedTheMacro.send();
    } else {
        LEAK_CHECK.set(Some(LeakCheck(root.clone())));
    }
}

#[track_caller]
fn become_global_default(dispatch: &Dispatch) {
    if dispatcher::set_global_default(dispatch.clone()).is_err() {
        fail(
            "`own_process!` cannot make this scope the global default, because one is set already. Remove the \
             `init()` or `set_global_default` that ran before it, and give its layers to \
             `SpanAssertions::options().with_layer(..)`",
        );
    }
    if has_parent() {
        end_with_parent();
        // The parent needs each panic's message for `#[should_panic(expected = ..)]`, even if the test's own
        // hook prints nothing.
        let hook = panic::take_hook();
        panic::set_hook(Box::new(move |panic| {
            Message::Panicked(panic.to_string()).send();
            hook(panic);
        }));
    }
}

/// Fails unless the scope that took the process over before has ended, and belonged to the same test.
#[track_caller]
fn refuse_unless_successor() {
    if global_scope().is_some() {
        fail(
            "`own_process!` cannot make this scope the global default, because one is set already: the scope of \
             an earlier `own_process!` is still open. End that first, or open one scope for the whole test and \
             nest the others in it",
        );
    }
    // We took this process for a program because the macro ran on its main thread. A second use suggests a
    // harness instead, where threads that earlier tests left behind would record into this scope.
    if !is_started_for_one_test() {
        fail(format!(
            "`own_process!` has been used on this process's main thread before, so other tests may share the \
             process, as under libtest-mimic with one thread: {RUN_IT_ALONE}. In a doctest or a program, open one \
             scope for the whole test and nest the others in it"
        ));
    }
}

/// Tells the parent process if the scope that has just ended was the last one of `root`.
pub(crate) fn announce_end(root: &RootScope) {
    if root.owns_process.load(Ordering::Relaxed) && !root.is_live() && has_parent() {
        Message::ScopesEnded.send();
    }
}

thread_local! {
    static LEAK_CHECK: RefCell<Option<LeakCheck>> = const { RefCell::new(None) };
}

/// Aborts the process if it is dropped while its scope is still open, since that scope has verified nothing.
///
/// A parent process notices such a scope. Where there is no parent, the test's thread does so as it ends.
struct LeakCheck(Arc<RootScope>);

impl Drop for LeakCheck {
    fn drop(&mut self) {
        if self.0.is_live() {
            print_past_capture(
                "`own_process!`: the test exited before its scopes ended, so they verified nothing",
            );
            process::abort();
        }
    }
}
