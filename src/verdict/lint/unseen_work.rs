//! `Lint::UnseenWork` finds an assertion that something did not happen, in a scope that may have been blind to it.
//!
//! Such a test is green whatever the unseen code does. The fix is to let the scope see that code.

use tracing::Level;

use super::interface::Message;
use crate::expect::{Expectation, Kind, Matcher};
use crate::store::{LEVELS, MESSAGE, UnseenCallsite, UnseenThread};
use crate::verdict::diagnosis::{
    DISPLACED_REMEDY, WRONG_CLOCK_REMEDY, could_have_matched, describe_unseen, remedy_for,
};
use crate::verdict::{Evidence, Occasion};

pub(super) fn find(expectation: &Expectation, evidence: &Evidence<'_>) -> Option<Message> {
    if !expectation.may_hold_without_a_match() {
        return skipped_time(expectation, evidence);
    }
    let absent = expectation.absences();
    another_subscriber(expectation, evidence)
        .or_else(|| unseen_thread(absent, evidence))
        .or_else(|| unseen_workers(evidence))
        .or_else(|| log_switched_off(absent, evidence))
        .or_else(|| skipped_time(expectation, evidence))
}

pub(super) fn find_in_scope(evidence: &Evidence<'_>) -> Option<Message> {
    (evidence.was_displaced() || evidence.fell_silent_after_another_subscriber()).then(|| {
        why_displaced(
            Message::new("this scope denies a lint, but another subscriber had taken its place"),
            evidence,
        )
    })
}

fn holds_but(blindness: &str) -> Message {
    Message::new(format_args!("this assertion holds, but {blindness}"))
}

fn skipped_time(expectation: &Expectation, evidence: &Evidence<'_>) -> Option<Message> {
    (evidence.facts?.clock_lags_behind_tokio && expectation.is_about_time()).then(|| {
        holds_but("the scope's clock misses the time that tokio's paused clock skips")
            .help(WRONG_CLOCK_REMEDY)
    })
}

fn another_subscriber(expectation: &Expectation, evidence: &Evidence<'_>) -> Option<Message> {
    // A callsite that the test's own thread reached without the scope hearing of it proves the case. But another test may
    // have reached it first, so it counts only where that is impossible or the trace is empty anyway.
    let unseen: Vec<_> = evidence.unseen_callsites().iter().collect();
    let has_missed_a_callsite = (evidence.facts?.runs_alone
        || evidence.occasion == Occasion::Dropped && evidence.whole.is_empty())
        && unseen.iter().any(|it| {
            it.place == UnseenThread::OwnThread && could_break(expectation.absences(), it, &unseen)
        });
    // An event for `before` shows that the scope was recording at the end of the stretch.
    let ends_earlier = expectation
        .as_count()
        .is_some_and(|count| count.before.is_some() && !count.if_any && count.per.is_none());
    (evidence.was_displaced()
        || !ends_earlier && (has_missed_a_callsite || evidence.fell_silent_after_another_subscriber()))
    .then(|| why_displaced(holds_but("another subscriber had taken the place of the scope"), evidence))
}

fn why_displaced(message: Message, evidence: &Evidence<'_>) -> Message {
    let (note, remedy) = match evidence.was_displaced() {
        true => (
            "a newer `set_default`, as of a later fixture, gets every record while its guard lives",
            DISPLACED_REMEDY,
        ),
        false => (
            "a subscriber that is given to `set_default` or `with_default` gets the records in place of the scope",
            "open the scope after that call or inside its closure, or give the scope those layers with `with_layer`",
        ),
    };
    message.note(note).help(remedy)
}

fn unseen_thread(absent: &[Matcher], evidence: &Evidence<'_>) -> Option<Message> {
    // Beside other tests, the unseen code could be theirs.
    evidence.facts.filter(|facts| facts.runs_alone)?;
    let unseen: Vec<_> =
        evidence.unseen_callsites().iter().filter(|it| it.place != UnseenThread::OwnThread).collect();
    let found = unseen.iter().find(|it| could_break(absent, it, &unseen))?;
    let message = holds_but("code that could break it ran on a thread that the scope cannot see");
    Some(message.note(describe_unseen(found)).help(remedy_for(found.place)))
}

fn unseen_workers(evidence: &Evidence<'_>) -> Option<Message> {
    let runtime = evidence.facts?.unseen_runtime?;
    let message = holds_but("the scope cannot see this runtime's worker threads");
    Some(
        message
            .note("a spawned task is recorded only while it is in one of the scope's spans")
            .help(remedy_for(runtime)),
    )
}

fn log_switched_off(absent: &[Matcher], evidence: &Evidence<'_>) -> Option<Message> {
    let could_break =
        |level: &Level| absent.iter().flat_map(Matcher::branches).any(|it| could_match_log(it, *level));
    let level = (0..LEVELS.len()).find_map(|index| evidence.missed_log_level(index).filter(could_break))?;
    Some(
        holds_but(&format!("`log` records at {level} were switched off while the scope was open"))
            .note("`log::set_max_level` applies to the whole process, and something lowered it")
            .help("remove that call from this test binary, or run each test in its own process, as nextest does"),
    )
}

/// Whether `callsite` could have given a match for one of the `absent` matchers, had the scope seen its thread. Any
/// span that the matcher needs around it must be among the `unseen` too: in a span that the scope sees, it would have
/// been recorded.
fn could_break(absent: &[Matcher], callsite: &UnseenCallsite, unseen: &[&UnseenCallsite]) -> bool {
    let is_unseen = |relative: &Matcher| unseen.iter().any(|it| could_break(relative.branches(), it, unseen));
    absent.iter().flat_map(Matcher::branches).any(|branch| {
        could_have_matched(branch, callsite)
            && branch.relatives.iter().all(|(_, relative)| is_unseen(relative))
    })
}

/// Whether a `log` record of this level, which has no field but its message, could match `branch`.
fn could_match_log(branch: &Matcher, level: Level) -> bool {
    branch.kind == Kind::Event
        && branch.allows_level(level)
        && branch.required_fields().all(|name| name == MESSAGE)
}
