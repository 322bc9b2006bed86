//! What a condition must be able to do, and what it is given to do that.
//!
//! Every condition has a test (`holds`), a description (`Display`) and an explanation of a mismatch (`why_not`). The
//! other methods have defaults. The chief of them is `slip`, which recognises a mismatch that is almost surely a
//! mistake in the test, such as a typo. Failure reports and the lint `NearMiss` both get their slips from it.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::fmt::Display;
use std::panic::RefUnwindSafe;
use std::time::Duration;

use tracing::{Level, Metadata};

use crate::expect::interval::Interval;
use crate::expect::kind::Kind;
use crate::expect::pattern::Pattern;
use crate::expect::similarity::is_a_slip_for;
use crate::store::{Action, Callsite, MESSAGE, Position, Store, Subject};
use crate::text::quote;

/// A condition that the callsite decides, so that it holds for all spans and events of a callsite or for none.
pub(crate) trait CallsiteCondition: Display + Send + Sync + RefUnwindSafe {
    fn holds(&self, callsite: &Metadata<'_>) -> bool;

    /// Says what `subject`, whose callsite does not meet the condition, has instead.
    fn why_not(&self, subject: Subject<'_>) -> String;

    /// Explains the slip by which the condition misses `callsite`, if it is one.
    ///
    /// The caller discards the answer if some other callsite meets the condition, since a name that the code really
    /// uses is no misspelling of another.
    fn slip(&self, _callsite: Callsite) -> Option<Explanation> {
        None
    }

    /// Names what the condition sets, if a later condition that sets the same thing is to replace it.
    fn sets(&self) -> Option<&'static str> {
        None
    }

    /// The name that a match must have.
    fn required_name(&self) -> Option<&str> {
        None
    }

    /// The field that the condition is about, which `with_no_other_fields` then allows.
    fn named_field(&self) -> Option<&str> {
        None
    }

    /// Whether the condition names a target or a module, and so shows which crate the test means.
    fn names_a_path(&self) -> bool {
        false
    }

    /// Whether a callsite of this level could meet the condition.
    fn allows_level(&self, _level: Level) -> bool {
        true
    }
}

/// A condition on what one span or event has recorded. For an open span the answer can still change.
///
/// `named_fields` are the fields that the other conditions of the same matcher are about.
pub(crate) trait ValueCondition: Display + Send + Sync + RefUnwindSafe {
    fn holds(&self, subject: Subject<'_>, named_fields: &[String]) -> bool;

    /// Says what `subject`, which does not meet the condition, has instead.
    fn why_not(&self, subject: Subject<'_>, named_fields: &[String]) -> String;

    /// Explains the slip by which the condition misses `subject`, if it is one.
    fn slip(&self, _subject: Subject<'_>, _recorded: &RecordedNames<'_>) -> Option<Explanation> {
        None
    }

    /// The pattern whose text an event must nearly have, in a value or in its line, for [`slip`](Self::slip) to find
    /// anything. With it, the search for near misses passes over most events unread.
    fn searched_text(&self) -> Option<&Pattern> {
        None
    }

    /// Explains the slip without which `subject` would *not* meet the condition, as when `without_field` is given a
    /// misspelt name. That matters inside `except` and `each`.
    fn slip_that_meets_it(
        &self,
        _subject: Subject<'_>,
        _recorded: &RecordedNames<'_>,
    ) -> Option<Explanation> {
        None
    }

    /// Explains why nothing could meet the condition, whatever values the code had recorded. `span_name` is the name
    /// that the same matcher asks of a span.
    fn why_impossible(&self, _span_name: Option<&str>, _recorded: &RecordedNames<'_>) -> Option<Explanation> {
        None
    }

    /// Says where `subject` meets the condition, if its label in a report may not show that.
    fn where_met(&self, _subject: Subject<'_>) -> Option<String> {
        None
    }

    /// The field that a match must have, with the pattern for its value.
    fn required_field(&self) -> Option<(&str, &Pattern)> {
        None
    }

    /// The field that the condition is about, whether or not a match must have it.
    fn named_field(&self) -> Option<&str> {
        self.required_field().map(|(name, _)| name)
    }

    /// The durations that the condition allows, if it asks how long a span lasted. The span's close can then change
    /// the answer.
    fn durations(&self) -> Option<Interval<Duration>> {
        None
    }

    fn uses_clock(&self) -> bool {
        self.durations().is_some()
    }
}

/// What is wrong with a matcher, and what to write instead.
#[derive(Clone)]
pub(crate) struct Explanation {
    /// A clause that can follow "because".
    pub(crate) problem: String,
    pub(crate) remedy: String,
}

impl Explanation {
    pub(crate) fn new(problem: impl Into<String>, remedy: impl Into<String>) -> Self {
        Self { problem: problem.into(), remedy: remedy.into() }
    }

    /// For a matcher that says `written` where the code says `recorded`.
    pub(super) fn of_difference(written: &str, recorded: &str, remedy: impl Into<String>) -> Self {
        Self::new(format!("it says {} where the code says {}", quote(written), quote(recorded)), remedy)
    }

    /// For a matcher that should say `recorded` in place of `written`.
    pub(super) fn of_spelling(written: &str, recorded: &str) -> Self {
        let is_a_package = written.contains('-') && written.replace('-', "_") == recorded;
        let why = if is_a_package { ": in a module path, a package's `-` is `_`" } else { "" };
        Self::of_difference(written, recorded, format!("write {}{why}", quote(recorded)))
    }

    /// Like [`of_spelling`](Self::of_spelling), but only if the two are alike enough for a slip.
    pub(super) fn if_misspelt(written: &str, recorded: &str) -> Option<Self> {
        is_a_slip_for(written, recorded).then(|| Self::of_spelling(written, recorded))
    }
}

/// The names and messages that the code has really recorded. A matcher that uses one of them has not misspelt another.
pub(crate) struct RecordedNames<'a> {
    store: &'a Store,
    /// The end of the steps that the assertion saw.
    until: Position,
    /// The answers of `has_message`, which reads every event.
    messages: RefCell<BTreeMap<String, bool>>,
}

impl<'a> RecordedNames<'a> {
    pub(crate) fn new(store: &'a Store, until: Position) -> Self {
        Self { store, until, messages: RefCell::default() }
    }

    /// Whether a callsite of this kind meets `condition`.
    pub(crate) fn has_callsite(&self, kind: Kind, condition: &dyn CallsiteCondition) -> bool {
        self.store.callsites().iter().any(|it| kind.is_of(it.metadata) && condition.holds(it.metadata))
    }

    /// Whether any span or event declares a field of this name.
    pub(crate) fn has_field(&self, name: &str) -> bool {
        self.store.callsites().iter().any(|callsite| callsite.field_names.contains(&name))
    }

    /// The indices of the callsites of the spans with this name that the assertion could have seen.
    pub(super) fn callsites_of_span(&self, name: &str) -> Vec<usize> {
        let has_run =
            |index| self.store.steps_at_callsite(index, self.store.start()..self.until).next().is_some();
        let callsites = self.store.callsites().iter().enumerate();
        let named = callsites.filter(|(_, it)| it.metadata.is_span() && it.metadata.name() == name);
        named.map(|(index, _)| index).filter(|&index| has_run(index)).collect()
    }

    pub(super) fn store(&self) -> &'a Store {
        self.store
    }

    /// Whether `pattern`, which looks for `text`, matches the message of some event.
    pub(crate) fn has_message(&self, text: &str, pattern: &Pattern) -> bool {
        let mut answers = self.messages.borrow_mut();
        if let Some(&answer) = answers.get(text) {
            return answer;
        }
        let steps = self.store.steps(self.store.start()..self.store.end());
        let answer = steps
            .filter(|step| step.action == Action::Emitted)
            .filter_map(|step| self.store.subject_after(step).value_of(MESSAGE))
            .any(|message| pattern.matches(message));
        answers.insert(text.to_owned(), answer);
        answer
    }
}
