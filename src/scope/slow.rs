//! Prints what a test is doing once its scope has been open for long, so that a hang shows its cause.
//!
//! The test's own thread may be the one that is blocked, so one background thread watches all scopes.

use std::sync::{Arc, Condvar, Mutex, Once, PoisonError, Weak};
use std::time::{Duration, Instant};
use std::{ptr, thread};

use crate::background::Background;
use crate::capture::dispatch::RootScope;
use crate::capture::process::print_past_capture;
use crate::lock::lock;
use crate::verdict::report::status;

/// A scope that gets a note if it is still open at its deadline.
struct WatchedScope {
    root: Weak<RootScope>,
    test: thread::Thread,
    /// How long the scope may stay open, for the text of the note.
    patience: Duration,
    deadline: Instant,
}

struct Watchlist {
    scopes: Vec<WatchedScope>,
    /// When the watching thread wakes up by itself. A scope with a later deadline need not wake it.
    next_look: Option<Instant>,
}

static WATCHLIST: Mutex<Watchlist> = Mutex::new(Watchlist { scopes: Vec::new(), next_look: None });
/// Wakes the watching thread when a deadline is added that comes before its next look.
static IS_DUE_SOONER: Condvar = Condvar::new();

/// Starts to watch a root scope that is opening on this thread.
pub(super) fn watch(root: &Arc<RootScope>) {
    static WATCHER: Once = Once::new();
    // WebAssembly has neither threads nor a clock. Miri fails a program that exits while a thread is running.
    if cfg!(any(target_family = "wasm", miri)) {
        return;
    }
    let Some(patience) = lock(&root.settings).patience() else { return };
    let Some(deadline) = Instant::now().checked_add(patience) else { return };
    WATCHER.call_once(|| _ = Background::start(keep_watch));
    let mut list = lock(&WATCHLIST);
    list.scopes.push(WatchedScope {
        root: Arc::downgrade(root),
        test: thread::current(),
        patience,
        deadline,
    });
    if list.next_look.is_none_or(|next_look| deadline < next_look) {
        list.next_look = Some(deadline);
        IS_DUE_SOONER.notify_one();
    }
}

pub(super) fn stop_watching(root: &RootScope) {
    lock(&WATCHLIST).scopes.retain(|it| !ptr::eq(it.root.as_ptr(), root));
}

/// Sleeps until the next deadline and prints the notes that are due, for as long as the process runs.
fn keep_watch() {
    let mut list = lock(&WATCHLIST);
    loop {
        let now = Instant::now();
        if let Some(overdue) = list.scopes.iter().position(|it| it.deadline <= now) {
            let overdue = list.scopes.swap_remove(overdue);
            // Printing may block, and other tests must be able to open and end their scopes meanwhile.
            drop(list);
            print_note(&overdue);
            list = lock(&WATCHLIST);
            continue;
        }
        // A planned look is kept even if its scope has ended. Otherwise each new scope would have to wake us.
        let planned = list.next_look.filter(|&next_look| next_look > now);
        list.next_look = list.scopes.iter().map(|it| it.deadline).chain(planned).min();
        let pause = list.next_look.map_or(Duration::MAX, |next_look| next_look - now);
        list = IS_DUE_SOONER.wait_timeout(list, pause).unwrap_or_else(PoisonError::into_inner).0;
    }
}

fn print_note(WatchedScope { root, test, patience, .. }: &WatchedScope) {
    const TRIES: usize = 200;
    let Some(root) = root.upgrade() else { return };
    let mut found = None;
    // A check may be reading the trace. We never block on it, because its predicate may be what hangs.
    for _ in 0..TRIES {
        found = root.recorder.peek(status);
        if found.is_some() {
            break;
        }
        thread::sleep(Duration::from_millis(1));
    }
    let test = test.name().unwrap_or("an unnamed thread");
    print_past_capture(&format!(
        "note: {test} is slow: its scope has been open for {patience:?}\n{}",
        found.as_deref().unwrap_or("  an assertion is being checked").trim_end()
    ));
}
