//! Fails the current test with a message that reaches the test's output whatever the panic hook does.
//!
//! `panic!` leaves the printing to the process's panic hook. Many services install a hook that logs the panic,
//! or that exits, and a test which runs such code would then fail without a word. So this module prints the
//! message itself, and starts unwinding in a way that calls no hook.

use std::backtrace::Backtrace;
use std::fmt::Display;
use std::panic::{self, Location};
use std::{env, thread};

/// Prints `message` as the default panic hook would, and unwinds with it as the payload, where
/// `#[should_panic(expected = ..)]` and `catch_unwind` find it. Give it a `String` or a `&'static str`.
#[track_caller]
pub(crate) fn fail(message: impl Display + Send + 'static) -> ! {
    fail_at(Location::caller(), message)
}

/// Like [`fail`], for where the caller is not the user's code, as in a `Drop` or a future. `place` is the user's
/// `file:line:column`, which editors and JUnit files take from the first line.
#[track_caller]
pub(crate) fn fail_at(place: impl Display, message: impl Display + Send + 'static) -> ! {
    // Where a panic aborts, as on wasm32, standard error may lead nowhere, and a harness learns the message only
    // through its hook.
    if cfg!(panic = "abort") {
        panic!("{message}");
    }
    let thread = thread::current();
    let name = thread.name().unwrap_or("<unnamed>");
    let text = format!("\nthread '{name}' panicked at {place}:\n{message}{}", backtrace());
    // `eprintln!` panics if standard error is closed, and that panic must not replace the message.
    let _ = panic::catch_unwind(|| eprintln!("{text}"));
    panic::resume_unwind(Box::new(message))
}

/// Gives the lines that `RUST_BACKTRACE` asks for. `Backtrace::capture` would also obey `RUST_LIB_BACKTRACE`, which is
/// meant for errors and not for panics.
fn backtrace() -> String {
    match env::var_os("RUST_BACKTRACE") {
        Some(style) if style == "full" => format!("\nstack backtrace:\n{:#}", Backtrace::force_capture()),
        Some(style) if style != "0" => format!("\nstack backtrace:\n{}", Backtrace::force_capture()),
        _ => String::new(),
    }
}
