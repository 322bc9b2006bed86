//! Fails the current test with a message that reaches the test's output whatever the panic hook does.
//!
//! `panic!` leaves the printing to the process's panic hook. Many services install a hook that logs the panic,
//! or that exits, and a test which runs such code would then fail without a word. So this module prints the
//! message itself, and starts unwinding in a way that calls no hook.

use std::fmt::Display;
use std::panic::{self, Location};
use std::thread;

/// Prints `message` as the default panic hook would, and unwinds with it as the payload, where
/// `#[should_panic(expected = ..)]` and `catch_unwind` find it. Give it a `String` or a `&'static str`.
#[track_caller]
pub(crate) fn fail(message: impl Display + Send + 'static) -> ! {
    let thread = thread::current();
    let name = thread.name().unwrap_or("<unnamed>");
    let text = format!("\nthread '{name}' panicked at {}:\n{message}", Location::caller());
    // `eprintln!` panics if standard error is closed, and that panic must not replace the message.
    let _ = panic::catch_unwind(|| eprintln!("{text}"));
    panic::resume_unwind(Box::new(message))
}
