//! Says what a test is doing once its scope has been open for long. One thread watches all scopes, since
//! the test's own may be blocked.

use std::sync::{Arc, Condvar, Mutex, Once, PoisonError, Weak};
use std::time::{Duration, Instant};
use std::{ptr, thread};

use crate::background::Background;
use crate::capture::dispatch::RootScope;
use crate::capture::process::print_past_capture;
use crate::lock::lock;
use crate::verdict::report::status;

struct Watched {
    root: Weak<RootScope>,
    test: thread::Thread,
    patience: Duration,
    deadline: Instant,
}

struct Watchlist {
    scopes: Vec<Watched>,
    /// When the watcher looks again by itself. A scope with a later deadline need not wake it.
    next_look: Option<Instant>,
}

static WATCHLIST: Mutex<Watchlist> = Mutex::new(Watchlist { scopes: Vec::new(), next_look: None });
static IS_DUE_SOONER: Condvar = Condvar::new();

pub(super) fn watch(root: &Arc<RootScope>) {
    static WATCHER: Once = Once::new();
    // WebAssembly has neither threads nor a clock. Miri fails a program that exits while a thread is running.
    if cfg!(any(target_family = "wasm", miri)) {
        return;
    }
    let Some(patience) = lock(&root.settings).patience() else { return };
    let Some(deadline) = Instant::now().checked_add(patience) else { return };
    WATCHER.call_once(|| _ = Background::start(Box::new(keep_watch)));
    let mut list = lock(&WATCHLIST);
    list.scopes.push(Watched { root: Arc::downgrade(root), test: thread::current(), patience, deadline });
    if list.next_look.is_none_or(|next_look| deadline < next_look) {
        list.next_look = Some(deadline);
        IS_DUE_SOONER.notify_one();
    }
}

pub(super) fn stop_watching(root: &RootScope) {
    let mut list = lock(&WATCHLIST);
    if let Some(index) = list.scopes.iter().rposition(|it| ptr::eq(it.root.as_ptr(), root)) {
        list.scopes.swap_remove(index);
    }
}

fn keep_watch() {
    let mut list = lock(&WATCHLIST);
    loop {
        let now = Instant::now();
        if let Some(overdue) = list.scopes.iter().position(|it| it.deadline <= now) {
            let overdue = list.scopes.swap_remove(overdue);
            drop(list);
            report(&overdue);
            list = lock(&WATCHLIST);
            continue;
        }
        list.next_look = list.next_look.filter(|&next_look| next_look > now);
        for index in 0..list.scopes.len() {
            let deadline = list.scopes[index].deadline;
            list.next_look = Some(list.next_look.unwrap_or(deadline).min(deadline));
        }
        let pause = list.next_look.map_or(Duration::MAX, |next_look| next_look - now);
        list = IS_DUE_SOONER.wait_timeout(list, pause).unwrap_or_else(PoisonError::into_inner).0;
    }
}

fn report(Watched { root, test, patience, .. }: &Watched) {
    const TRIES: usize = 200;
    let Some(root) = root.upgrade() else { return };
    let mut found = None;
    // Never waits for a check, whose predicate may be what hangs.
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
