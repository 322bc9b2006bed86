//! Finds the *stretch*, which is the part of the trace that an assertion with `after` or `before` sees.
//!
//! The events that mark it can move. `after(event("ready").within(span("db").with_field("primary", true)))` means
//! another event once a late `record` has made an earlier span match. So the search is brought up to date at each check.

use crate::expect::{Expectation, Matcher};
use crate::store::{Action, Position, Store, Window};
use crate::verdict::matching::CachedMatcher;

/// The searches for the events that were given to `after` and `before`.
///
/// They are boxed because every assertion has this struct, and few have either search.
pub(crate) struct StretchSearch {
    after: Option<Box<FirstEvent>>,
    before: Option<Box<FirstEvent>>,
}

/// The part of its window that an assertion sees. Without `after` and `before` that is all of it.
#[derive(Clone)]
pub(crate) struct Stretch {
    pub(crate) window: Window,
    /// The position of the event that `after` has found, which lies just before the window.
    pub(crate) after: Option<Position>,
    /// The position of the event that `before` has found, which lies just after the window.
    pub(crate) before: Option<Position>,
    /// The method whose event has not been emitted, if there is one. `window` is then where that was looked for.
    pub(crate) missing: Option<&'static str>,
}

impl StretchSearch {
    pub(crate) fn new(expectation: &Expectation) -> Self {
        // With `per`, the check itself finds a stretch in each span.
        let count = expectation.as_count().filter(|count| count.per.is_none());
        let search = |marker: &Option<Matcher>| Some(Box::new(FirstEvent::new(marker.clone()?)));
        Self {
            after: count.and_then(|count| search(&count.after)),
            before: count.and_then(|count| search(&count.before)),
        }
    }

    /// Reads what is new in `window`, and gives the stretch as it is now.
    pub(crate) fn find(&mut self, store: &Store, window: &Window) -> Stretch {
        let mut stretch = Stretch { window: window.clone(), after: None, before: None, missing: None };
        if let Some(search) = &mut self.after {
            stretch.after = search.find(store, &stretch.window);
            match stretch.after {
                Some(position) => stretch.window.start = position + 1,
                None => return Stretch { missing: Some("after"), ..stretch },
            }
        }
        if let Some(search) = &mut self.before {
            stretch.before = search.find(store, &stretch.window);
            match stretch.before {
                Some(position) => stretch.window.end = position,
                None => return Stretch { missing: Some("before"), ..stretch },
            }
        }
        stretch
    }
}

/// The search for the first event in a window that matches.
pub(super) struct FirstEvent {
    matcher: CachedMatcher,
    /// The window of the last search, and what was found in it.
    searched: Option<Window>,
    found: Option<Position>,
}

impl FirstEvent {
    pub(super) fn new(matcher: Matcher) -> Self {
        Self { matcher: CachedMatcher::new(matcher), searched: None, found: None }
    }

    pub(super) fn find(&mut self, store: &Store, window: &Window) -> Option<Position> {
        let mut unread = window.clone();
        if let Some(searched) = self.searched.replace(window.clone()) {
            let changes = self.matcher.catch_up(store, searched.end..window.end);
            if changes.oldest_stale.is_some() || searched.start != window.start {
                self.found = None;
            } else {
                unread.start = searched.end;
            }
        }
        if self.found.is_none() {
            let mut events = store.steps(unread).filter(|step| step.action == Action::Emitted);
            let first = events.find(|step| self.matcher.matches(store.subject(step.subject, window.end)));
            self.found = first.map(|step| step.position);
        }
        self.found
    }
}
