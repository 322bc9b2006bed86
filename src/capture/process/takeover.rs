//! Makes a scope the global default of a process that runs only its test.

use std::cell::OnceCell;
use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::{panic, process};

use tracing::{Dispatch, dispatcher};

use super::parent::{PANICKED, REACHED_THE_MACRO, SCOPES_ENDED, has_parent, print_past_capture, tell_parent};
use crate::capture::dispatch::RootScope;

#[track_caller]
pub(crate) fn take_over(root: &Arc<RootScope>, dispatch: &Dispatch) {
    if root.owns_process.load(Ordering::Relaxed) {
        return;
    }
    assert!(
        dispatcher::set_global_default(dispatch.clone()).is_ok(),
        "`own_process!` cannot make this scope the global default, because one is set already. Remove the `init()` \
         or `set_global_default` that ran before it, and give its layers to `SpanAssertions::options().with_layer(..)`. \
         If it was an earlier `own_process!`, open one scope for the whole test and nest the others in it"
    );
    root.owns_process.store(true, Ordering::Relaxed);
    if has_parent() {
        tell_parent(REACHED_THE_MACRO, "");
        // For `#[should_panic(expected = ..)]`, even if the test's own hook prints nothing.
        let hook = panic::take_hook();
        panic::set_hook(Box::new(move |panic| {
            tell_parent(PANICKED, &panic.to_string());
            hook(panic);
        }));
    } else {
        MUST_END.with(|must_end| _ = must_end.set(MustEnd(root.clone())));
    }
}

/// For when one of the scopes of `root` has ended.
pub(crate) fn announce_end(root: &RootScope) {
    if root.owns_process.load(Ordering::Relaxed) && !root.is_live() && has_parent() {
        tell_parent(SCOPES_ENDED, "");
    }
}

thread_local! {
    static MUST_END: OnceCell<MustEnd> = const { OnceCell::new() };
}

/// With no other process to notice a scope that never ends, the test's thread does so as it ends itself.
struct MustEnd(Arc<RootScope>);

impl Drop for MustEnd {
    fn drop(&mut self) {
        if self.0.is_live() {
            print_past_capture(
                "`own_process!`: the test exited before its scopes ended, so they verified nothing",
            );
            process::abort();
        }
    }
}
