//! Code that ran where the scope could not see it: whether it could have matched, and what to write to see it.
//!
//! `tracing` tells every dispatcher about a callsite when that is first reached, on whichever thread. That is all we
//! learn of such code: its callsite and its thread, but neither its values nor how often it ran.

use crate::describe::{is_downloaded, source_line};
use crate::expect::{Kind, Matcher};
use crate::store::{UnseenCallsite, UnseenThread};
use crate::text::quote;

/// The remedy for a scope whose place as the thread's default was taken by a later fixture's subscriber.
pub(crate) const DISPLACED_REMEDY: &str = "put that fixture before `spans`, or give the scope its layers with `SpanAssertions::options().with_layer(..)`";

/// The remedy for a scope whose clock does not see the time that tokio's paused clock skips.
pub(crate) const WRONG_CLOCK_REMEDY: &str = "open the scope with `with_clock(tokio::time::Instant::now)`";

/// Says what to write so that the scope sees this kind of thread.
pub(crate) fn remedy_for(thread: UnseenThread) -> &'static str {
    match thread {
        UnseenThread::OwnThread => {
            "give the scope those layers instead, with `SpanAssertions::options().with_layer(..)`"
        }
        UnseenThread::OwnRuntime => {
            "add `crate = \"tracing_span_assertions::tokio\"` to `#[tokio::test]`, or build the runtime with that \
             module's `Builder`"
        }
        UnseenThread::Elsewhere => {
            "write `own_process!(spans);` first in the test; without it a span has to be entered on that thread, and \
             `parent:` is not enough"
        }
    }
}

/// Says what was reached, at which line and on which thread.
pub(crate) fn describe_unseen(unseen: &UnseenCallsite) -> String {
    let UnseenCallsite { callsite, thread_name, .. } = unseen;
    let what = if unseen.is_enabled_check() {
        format!("`enabled!` for {}", callsite.level())
    } else if callsite.is_span() {
        format!("span {}", quote(callsite.name()))
    } else {
        format!("an event of level {}", callsite.level())
    };
    let line = source_line(callsite).map(|line| format!(" at {line}")).unwrap_or_default();
    let thread =
        thread_name.as_ref().map_or("an unnamed thread".to_owned(), |name| format!("thread {}", quote(name)));
    format!("{what} was reached{line} on {thread}")
}

/// Whether the unseen callsite could have given a match for `branch`, a matcher without alternatives.
///
/// `enabled!` shows only a target and a level, and a dependency's own threads log much that is nothing to the test. So
/// those two count only for a matcher that names a target or a module.
pub(crate) fn could_have_matched(branch: &Matcher, unseen: &UnseenCallsite) -> bool {
    let names_a_path = branch.on_callsite.iter().any(|condition| condition.names_a_path());
    if unseen.is_enabled_check() {
        names_a_path && branch.kind == Kind::Event && branch.allows(unseen.callsite)
    } else {
        (names_a_path || !is_downloaded(unseen.callsite)) && branch.could_match(unseen.callsite)
    }
}
