//! One failure's part of a report.

use std::fmt::Display;
use std::panic::Location;

use tracing::Metadata;

use crate::store::{ClockRanBack, Incomplete, PastValue, Subject, SubjectId};
use crate::text::{Escaped, REPORT_WIDTH};
use crate::trace::label;
use crate::verdict::Evidence;

pub(crate) struct Finding {
    pub(super) heading: String,
    /// Each with its label, which is empty if it continues the line above.
    pub(super) lines: Vec<(&'static str, String)>,
    /// What the drawing of the trace must not leave out.
    pub(super) focus: Vec<SubjectId>,
    /// Whether the code that should have met the assertion seems not to have run at all.
    pub(super) may_have_returned_early: bool,
}

impl Finding {
    pub(crate) fn new(declared_at: &Location<'_>, title: impl Display) -> Self {
        let heading = format!("{}:{}: {title}", declared_at.file(), declared_at.line());
        Self { heading, lines: Vec::new(), focus: Vec::new(), may_have_returned_early: false }
    }

    pub(crate) fn never_ended(declared_at: &Location<'_>) -> Self {
        let mut finding = Self::new(declared_at, "this assertion was never ended, so it checks nothing");
        finding
            .add("hint", "end it with `mandatory()`, `assert()` or `finalize()`, or await its `wait_async`");
        finding
    }

    pub(crate) fn add(&mut self, label: &'static str, text: impl Display) {
        self.lines.push((label, text.to_string()));
    }

    /// Adds lines under one label.
    pub(super) fn add_all(&mut self, mut label: &'static str, lines: impl IntoIterator<Item = impl Display>) {
        for line in lines {
            self.add(std::mem::take(&mut label), line);
        }
    }

    pub(crate) fn add_incomplete(&mut self, incomplete: Incomplete, evidence: &Evidence<'_>) {
        match incomplete {
            Incomplete::MemoryLimit(limit) => {
                self.add(
                    "found",
                    format_args!("no answer: recording stopped at the memory limit of {}", size(limit)),
                );
                self.add("hint", if evidence.is_scope() {
                    "raise it with `SpanAssertions::options().with_memory_limit(..)`, or record less with `with_filter`"
                } else {
                    "an assertion about the fields of a span that stays open makes a registry keep all below that span"
                });
            }
            Incomplete::Displaced => {
                self.add("found", "no answer: the scope stopped being this thread's default before it ended");
                self.add_all("hint", [
                    "an older `set_default` guard, `with_default` or `with_subscriber` ended while it was open;",
                    "end the scope before that, or use `SpanAssertions::options().with_layer(..)` instead",
                ]);
            }
            Incomplete::NotInstalled => {
                self.add("found", "no answer: the scope could not be installed, and recorded nothing");
                self.add(
                    "hint",
                    "open it outside of subscribers, `Debug` impls they call, and thread-local destructors",
                );
            }
        }
    }

    pub(crate) fn add_clock_ran_back(&mut self, span: Subject<'_>) {
        if let Some(Err(ran_back)) = span.duration() {
            self.add("found", format_args!("no answer: {ran_back} during {}", located(span)));
            self.add_all("hint", ClockRanBack::ADVICE);
            self.focus.push(span.id);
        }
    }

    pub(crate) fn add_panic(&mut self, message: &str) {
        self.add("found", format_args!("no answer: its predicate panicked: {message}"));
    }
}

fn size(bytes: usize) -> String {
    let units = [(1 << 30, "GiB"), (1 << 20, "MiB"), (1 << 10, "KiB")];
    match units.into_iter().find(|&(unit, _)| bytes >= unit && bytes % unit == 0) {
        Some((unit, name)) => format!("{bytes} bytes ({} {name})", bytes / unit),
        None => format!("{bytes} bytes"),
    }
}

/// A span or event with its values.
pub(super) fn named(subject: Subject<'_>) -> impl Display {
    label(subject, REPORT_WIDTH)
}

/// A span or event with its values and the line that made it.
pub(crate) fn located(subject: Subject<'_>) -> String {
    match place_of(subject.metadata()) {
        Some(place) => format!("{} at {place}", named(subject)),
        None => named(subject).to_string(),
    }
}

pub(crate) fn place_of(callsite: &Metadata<'_>) -> Option<String> {
    Some(format!("{}:{}", Escaped::bare(short_path(callsite.file()?)), callsite.line()?))
}

/// A dependency's file is known by a long absolute path. Its crate's directory says enough.
fn short_path(file: &str) -> &str {
    let crate_directory = || file[..file.rfind("/src/")?].rfind('/');
    crate_directory().filter(|_| file.starts_with('/')).map_or(file, |slash| &file[slash + 1..])
}

/// Where `subject` has or had `past`.
pub(super) fn place_in(subject: Subject<'_>, past: &PastValue<'_>) -> String {
    let is_latest =
        || subject.values_of(past.name).any(|latest| latest.to_string() == past.value.to_string());
    let part = match past.is_source {
        true => "a source of ",
        false if is_latest() => "",
        false => "an overwritten value of ",
    };
    format!("{part}{}", past.name)
}

/// Cargo keeps what it downloads in these places. The user cannot change it, so rustc does not warn either.
pub(crate) fn is_downloaded(callsite: &Metadata<'_>) -> bool {
    let file = format!("/{}", callsite.file().unwrap_or_default().replace('\\', "/"));
    ["/registry/src/", "/git/checkouts/", "/vendor/"].iter().any(|place| {
        // A crate's own folder, and the `src` in it, come after the place.
        file.split_once(place).is_some_and(|(_, rest)| rest.contains("/src/"))
    })
}
