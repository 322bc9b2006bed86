//! The variable `RUST_LOG`, which has a scope print its events as they happen.

use std::env;
use std::sync::atomic::{AtomicBool, Ordering};

use super::parent::{has_parent, print_past_capture};
use crate::capture::dispatch::RootScope;
use crate::lock::lock;

pub(crate) fn start_echo(root: &RootScope) {
    static WAS_NOTED: AtomicBool = AtomicBool::new(false);
    let Some(filter) = env::var_os("RUST_LOG") else { return };
    if filter.is_empty() || lock(&root.settings).is_quiet {
        return;
    }
    let filter = filter.to_string_lossy();
    // `Targets` would take `EnvFilter`'s `[span]` for the name of a target.
    match filter.parse().ok().filter(|_| filter.matches('[').count() == filter.matches("[{").count()) {
        Some(targets) => root.recorder.echo(targets),
        None if has_parent() || WAS_NOTED.swap(true, Ordering::Relaxed) => {}
        None => print_past_capture(&format!(
            "note: a scope prints no events, since RUST_LOG is {filter:?}: it takes levels and targets, as in \
             `warn,shop=debug`"
        )),
    }
}
