//! The part of a report that is about one failed assertion: a heading, and lines with labels such as "expected".

use std::fmt::Display;
use std::mem;
use std::panic::Location;

use crate::describe::located;
use crate::expect::ReportLines;
use crate::expect::condition::Explanation;
use crate::store::{ClockRanBack, Incomplete, Subject, SubjectId};
use crate::verdict::Evidence;

pub(crate) struct Finding {
    /// The assertion's source line and title.
    pub(super) heading: String,
    /// The assertion's `file:line:column`.
    pub(super) place: String,
    /// Each line with its label, which is empty if the line continues the one above.
    pub(super) lines: ReportLines,
    /// The spans and events that the lines speak of, which the excerpt of the trace should show.
    pub(super) mentioned: Vec<SubjectId>,
    /// Whether the code that should have met the assertion seems not to have run at all.
    pub(super) may_have_returned_early: bool,
    /// Whether a hint says that some code ran unseen, so that a note under the trace need not.
    pub(super) blames_unseen_code: bool,
    /// Whether the report should draw the trace for it.
    pub(super) needs_the_trace: bool,
}

impl Finding {
    pub(crate) fn new(declared_at: &Location<'_>, title: impl Display) -> Self {
        Self {
            heading: format!("{}:{}: {title}", declared_at.file(), declared_at.line()),
            place: declared_at.to_string(),
            lines: Vec::new(),
            mentioned: Vec::new(),
            may_have_returned_early: false,
            blames_unseen_code: false,
            needs_the_trace: true,
        }
    }

    /// Makes a finding whose `lines` say all that there is to say, so that it needs no drawing of the trace.
    pub(crate) fn without_trace(declared_at: &Location<'_>, title: impl Display, lines: ReportLines) -> Self {
        Self { lines, needs_the_trace: false, blames_unseen_code: true, ..Self::new(declared_at, title) }
    }

    /// The finding for a builder that was dropped without an ending.
    pub(crate) fn never_ended(declared_at: &Location<'_>) -> Self {
        let mut finding = Self::new(declared_at, "this assertion was never ended, so it checks nothing");
        finding
            .add("hint", "end it with `mandatory()`, `assert()` or `finalize()`, or await its `wait_async`");
        finding.add("", "a `select!` drops a `wait_async` unpolled if another branch is ready at once");
        finding
    }

    pub(crate) fn add(&mut self, label: &'static str, text: impl Display) {
        self.lines.push((label, text.to_string()));
    }

    /// Adds several lines under one label.
    pub(crate) fn add_all(&mut self, mut label: &'static str, lines: impl IntoIterator<Item = impl Display>) {
        for line in lines {
            self.add(mem::take(&mut label), line);
        }
    }

    /// Adds a hint of two lines: the problem, and the remedy.
    pub(super) fn add_hint(&mut self, why: Explanation) {
        self.add_all("hint", [format!("{};", why.problem), why.remedy]);
    }

    /// Says that there is no answer because the trace lacks some steps.
    pub(crate) fn add_incomplete(&mut self, why: Incomplete, evidence: &Evidence<'_>) {
        let (found, hint): (String, &[&str]) = match why {
            Incomplete::MemoryLimit(limit) => (
                format!("recording stopped at the memory limit of {}", size(limit)),
                if evidence.is_scope() {
                    &[
                        "raise it with `SpanAssertions::options().with_memory_limit(..)`, or record less with `with_filter`",
                    ]
                } else {
                    &[
                        "an assertion about the fields of a span that stays open makes a registry keep all below that span",
                    ]
                },
            ),
            Incomplete::Displaced => (
                "the scope stopped being this thread's default before it ended".to_owned(),
                &[
                    "an older `set_default` guard, `with_default` or `with_subscriber` ended while it was open;",
                    "end the scope before that, or use `SpanAssertions::options().with_layer(..)` instead",
                ],
            ),
            Incomplete::NotInstalled => (
                "the scope could not be installed, and recorded nothing".to_owned(),
                &["open it outside of subscribers, `Debug` impls they call, and thread-local destructors"],
            ),
        };
        self.add("found", format_args!("no answer: {found}"));
        self.add_all("hint", hint);
    }

    /// Says that there is no answer because the duration of `span` is negative.
    pub(crate) fn add_clock_ran_back(&mut self, span: Subject<'_>) {
        if let Some(Err(ran_back)) = span.duration() {
            self.add("found", format_args!("no answer: {ran_back} during {}", located(span)));
            self.add_all("hint", ClockRanBack::ADVICE);
            self.mentioned.push(span.id);
        }
    }
}

/// Gives a number of bytes, and beside it the same in a larger unit if one divides it.
fn size(bytes: usize) -> String {
    let units = [(1 << 30, "GiB"), (1 << 20, "MiB"), (1 << 10, "KiB")];
    match units.into_iter().find(|&(unit, _)| bytes >= unit && bytes % unit == 0) {
        Some((unit, name)) => format!("{bytes} bytes ({} {name})", bytes / unit),
        None => format!("{bytes} bytes"),
    }
}
