//! The criteria that need only counts, such as "closed exactly twice", and the counts themselves.
//!
//! A criterion says what must have happened to the spans or events that match. Each has its test, its description
//! and the words for what was found here. Those that depend on the order or the times of the matches are in `timing`.

use std::cmp::Ordering;
use std::fmt;
use std::ops::{AddAssign, SubAssign};

use super::kind::Kind;
use crate::store::{Action, StoredCallsite};
use crate::text::counted;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Criterion {
    Count(Action, Times),
    AllClosed,
    /// At least one span or event matched, so that `each` has something to apply to.
    AnyMatch(Kind),
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Times {
    Exactly(usize),
    AtLeast(usize),
    AtMost(usize),
}

impl Criterion {
    /// Gives `Equal` if the criterion holds, `Less` if too little has happened, and `Greater` if too much has.
    pub(crate) fn compare(self, counts: &Counts) -> Ordering {
        match self {
            Self::Count(action, Times::Exactly(times)) => counts.of(action).cmp(&times),
            Self::Count(action, Times::AtLeast(times)) => counts.of(action).cmp(&times).min(Ordering::Equal),
            Self::Count(action, Times::AtMost(times)) => counts.of(action).cmp(&times).max(Ordering::Equal),
            Self::AllClosed => counts.closed.cmp(&counts.matches().max(1)),
            Self::AnyMatch(_) => counts.matches().min(1).cmp(&1),
        }
    }

    pub(crate) fn holds(self, counts: &Counts) -> bool {
        self.compare(counts).is_eq()
    }

    /// Says what `counts` have of the thing that the criterion asks about, for the line "found" of a report.
    pub(crate) fn found(self, counts: &Counts) -> String {
        match self {
            Self::Count(action, _) => format!("{} {}", action.verb(), counted(counts.of(action), "time")),
            Self::AllClosed => {
                format!("{} of {} still open", counts.matches() - counts.closed, counts.matches())
            }
            Self::AnyMatch(_) => "none".to_owned(),
        }
    }

    /// The action that can make the criterion hold. A waiter is woken only for that.
    pub(crate) fn action(self) -> Action {
        match self {
            Self::Count(action, _) => action,
            Self::AllClosed => Action::Closed,
            Self::AnyMatch(kind) => kind.first_action(),
        }
    }

    /// Whether it is about every match, and fails if there is none. The spans that were open at the start are among
    /// the matches of such a criterion, and `if_any()` excuses it.
    pub(crate) fn needs_a_match(self) -> bool {
        !matches!(self, Self::Count(..))
    }

    /// Whether it says that something did not happen. The lints look only at such assertions, because those pass
    /// when the scope is blind or the matcher is wrong.
    pub(crate) fn is_an_absence(self) -> bool {
        !matches!(self, Self::Count(_, Times::AtLeast(_) | Times::Exactly(1..)))
    }
}

/// Describes it for the line "expected" of a report.
impl fmt::Display for Criterion {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let verb = self.action().verb();
        match *self {
            Self::AllClosed => f.write_str("all closed"),
            Self::AnyMatch(_) => f.write_str("at least one match, for `each` to apply to"),
            Self::Count(_, Times::Exactly(0)) => write!(f, "not {verb}"),
            Self::Count(_, Times::Exactly(times)) => write!(f, "{verb} exactly {}", counted(times, "time")),
            Self::Count(_, Times::AtLeast(times)) => write!(f, "{verb} at least {}", counted(times, "time")),
            Self::Count(_, Times::AtMost(times)) => write!(f, "{verb} at most {}", counted(times, "time")),
        }
    }
}

/// How often each thing happened, summed over some spans or events.
#[derive(Clone, Copy, Default)]
pub(crate) struct Counts {
    created: usize,
    entered: usize,
    exited: usize,
    closed: usize,
    emitted: usize,
    /// The spans that were open already when the assertion began to count.
    open_at_start: usize,
}

impl Counts {
    /// The counts of one step.
    pub(crate) fn one(action: Action) -> Self {
        let mut counts = Self::default();
        counts.add(action);
        counts
    }

    /// The counts of one span that was open at the start.
    pub(crate) fn one_open_span() -> Self {
        Self { open_at_start: 1, ..Self::default() }
    }

    /// The counts of all spans, or all events, of a callsite. A bridge's callsite can have both.
    pub(crate) fn of_callsite(callsite: &StoredCallsite, kind: Kind) -> Self {
        let count = |action: Action| callsite.count_of(action);
        match kind {
            Kind::Event => Self { emitted: count(Action::Emitted), ..Self::default() },
            Kind::Span => Self {
                created: count(Action::Created),
                entered: count(Action::Entered),
                exited: count(Action::Exited),
                closed: count(Action::Closed),
                ..Self::default()
            },
        }
    }

    /// Counts one more step. No criterion counts late values or links.
    pub(crate) fn add(&mut self, action: Action) {
        match action {
            Action::Created => self.created += 1,
            Action::Entered => self.entered += 1,
            Action::Exited => self.exited += 1,
            Action::Closed => self.closed += 1,
            Action::Emitted => self.emitted += 1,
            Action::Recorded | Action::Linked => {}
        }
    }

    pub(crate) fn of(&self, action: Action) -> usize {
        match action {
            Action::Created => self.created,
            Action::Entered => self.entered,
            Action::Exited => self.exited,
            Action::Closed => self.closed,
            Action::Emitted => self.emitted,
            Action::Recorded | Action::Linked => 0,
        }
    }

    /// How many spans or events these are the counts of.
    pub(crate) fn matches(&self) -> usize {
        self.created + self.emitted + self.open_at_start
    }

    fn combine(&mut self, other: Self, operation: fn(usize, usize) -> usize) {
        *self = Self {
            created: operation(self.created, other.created),
            entered: operation(self.entered, other.entered),
            exited: operation(self.exited, other.exited),
            closed: operation(self.closed, other.closed),
            emitted: operation(self.emitted, other.emitted),
            open_at_start: operation(self.open_at_start, other.open_at_start),
        };
    }
}

impl AddAssign for Counts {
    fn add_assign(&mut self, other: Self) {
        self.combine(other, |ours, theirs| ours + theirs);
    }
}

impl SubAssign for Counts {
    fn sub_assign(&mut self, other: Self) {
        self.combine(other, |ours, theirs| ours - theirs);
    }
}
