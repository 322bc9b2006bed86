//! Before `main`, saves the working directory for `own_process!`. In a process that the macro has started on Unix,
//! it also starts the thread that ends the process when its parent dies.
//!
//! Any test or fixture may change the working directory before the first scope opens, and no variable says
//! reliably what it was: `CARGO_MANIFEST_DIR` and `PWD` are inherited unchanged by a program that is started
//! somewhere else. A fixture may also hang before the first scope opens, and its process must still end with
//! its parent. So this module has the loader call it before `main`. On other platforms than those below, and
//! under Miri, it is never called.

use std::env;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use super::parent::end_with_parent_from_the_start;

static INITIAL_DIRECTORY: OnceLock<PathBuf> = OnceLock::new();

/// Returns the working directory that this process was started in, if that is known and still exists.
pub(super) fn initial_directory() -> Option<&'static Path> {
    INITIAL_DIRECTORY.get().map(PathBuf::as_path).filter(|directory| directory.is_dir())
}

// SAFETY: each of these sections is a list of pointers to C functions that the loader calls before `main`.
// The function needs no arguments, and nothing that Rust's runtime sets up.
#[allow(unsafe_code, reason = "safe Rust cannot run before `main`")]
#[cfg_attr(
    all(not(miri), any(target_os = "linux", target_os = "android", target_os = "freebsd")),
    unsafe(link_section = ".init_array")
)]
#[cfg_attr(all(not(miri), target_vendor = "apple"), unsafe(link_section = "__DATA,__mod_init_func"))]
#[cfg_attr(all(not(miri), windows), unsafe(link_section = ".CRT$XCU"))]
#[used]
static CONSTRUCTOR: extern "C" fn() = before_main;

extern "C" fn before_main() {
    if let Ok(directory) = env::current_dir() {
        let _ = INITIAL_DIRECTORY.set(directory);
    }
    end_with_parent_from_the_start();
}
