//! The likely causes of a failure, for the lines "hint" of a report: the likeliest first, and none that is ruled out.
//!
//! A function here that returns a `bool` adds its hint only if it applies, and says whether it did.

use tracing::Level;
use tracing::level_filters::STATIC_MAX_LEVEL;

use super::closest::Closest;
use super::finding::Finding;
use crate::describe::{is_downloaded, located, named};
use crate::expect::similarity::nearest;
use crate::expect::{Counts, Kind, Matcher};
use crate::store::{Action, Position, Subject, UnseenCallsite, UnseenThread};
use crate::text::{counted, quote};
use crate::verdict::diagnosis::{
    DISPLACED_REMEDY, NearMiss, Obstacle, WRONG_CLOCK_REMEDY, could_have_matched, describe_unseen,
    lost_its_parent, near_misses, never_entered, remedy_for, why_impossible,
};
use crate::verdict::matching::MatchCache;
use crate::verdict::{Evidence, Occasion};

/// Says so if only a slip in `matcher` keeps something from matching. `closest` is what the report has listed.
pub(super) fn slip(
    matcher: &Matcher,
    closest: &Closest<'_>,
    evidence: &Evidence<'_>,
    finding: &mut Finding,
) -> bool {
    // If something has the field with a wrong value, advice to look for that field elsewhere would hide the bug.
    let wrong = closest.field_with_a_wrong_value();
    let mut near_misses = near_misses(matcher, evidence).into_iter();
    let Some(NearMiss { subject, slip }) =
        near_misses.find(|it| wrong.is_none_or(|name| it.subject.value_of(name).is_some()))
    else {
        return false;
    };
    finding.add_all("hint", [format!("it misses {} because {};", named(subject), slip.problem), slip.remedy]);
    finding.mentioned.push(subject.id);
    true
}

/// Says so if there is a match from before the assertion began to count.
pub(super) fn before_start(matcher: &Matcher, evidence: &Evidence<'_>, finding: &mut Finding) -> bool {
    let Some((earlier, start)) = earlier_match(matcher, evidence) else { return false };
    let verb = matcher.kind.first_action().verb();
    finding.add("hint", format_args!("{} matches, but was {verb} before {start}", named(earlier)));
    finding.mentioned.push(earlier.id);
    true
}

/// For a criterion such as `all_closed` that has found no match, says so if the matches were all over by its start.
pub(super) fn nothing_left_to_apply_to(
    matcher: &Matcher,
    evidence: &Evidence<'_>,
    finding: &mut Finding,
) -> bool {
    let Some((earlier, start)) = earlier_match(matcher, evidence) else { return false };
    let ended = if matcher.kind == Kind::Span { "had closed" } else { "was emitted" };
    let cause = format!("every match {ended} before {start}, which leaves nothing to check;");
    finding.add_all("hint", [&cause, "if that is right too, add `if_any()`"]);
    finding.mentioned.push(earlier.id);
    true
}

/// Finds a match from before the assertion began to count, and says what it counts from.
fn earlier_match<'a>(matcher: &Matcher, evidence: &Evidence<'a>) -> Option<(Subject<'a>, String)> {
    let (action, mut cache) = (matcher.kind.first_action(), MatchCache::new(matcher));
    // The event that `after` has found is no part of what came before it.
    let end = evidence.window.start - Position::from(evidence.after.is_some());
    let steps = evidence.store.steps(evidence.whole.start..end);
    let mut subjects = steps.filter(|step| step.action == action).map(|step| evidence.subject(step.subject));
    let earlier = subjects.find(|&subject| cache.matches(matcher, subject))?;
    let start = evidence.after.map_or("`starting_now()`".to_owned(), |event| named(event).to_string());
    Some((earlier, start))
}

/// Says so if `action` happened to a subject that `is_meant` accepts, but only after the event given to `before`.
pub(super) fn after_end(
    action: Action,
    is_meant: &mut dyn FnMut(Subject<'_>) -> bool,
    evidence: &Evidence<'_>,
    finding: &mut Finding,
) -> bool {
    let Some(end) = evidence.before else { return false };
    let steps = evidence
        .store
        .steps(evidence.window.end + 1..evidence.whole.end)
        .filter(|step| step.action == action);
    let mut subjects = steps.map(|step| evidence.store.subject(step.subject, evidence.whole.end));
    let Some(late) = subjects.find(|&subject| is_meant(subject)) else { return false };
    finding.add("hint", format_args!("{} was {} only after {}", named(late), action.verb(), named(end)));
    finding.mentioned.push(late.id);
    true
}

/// Explains why a span was entered or exited more often than the test's author expected.
pub(super) fn entered_at_every_poll(finding: &mut Finding) {
    finding.add("hint", "a future enters its span at every poll and at its drop; for calls, count `closed`");
}

/// Says what keeps `span` open, which was expected to have closed. `counts` are its own.
pub(super) fn still_open(span: Subject<'_>, counts: &Counts, evidence: &Evidence<'_>, finding: &mut Finding) {
    if after_end(Action::Closed, &mut |closed| closed.id == span.id, evidence, finding) {
        return;
    }
    let end = evidence.window.end;
    let mut open = evidence.store.spans_open_at(end).map(|index| evidence.store.span(index, end));
    let holder = if counts.of(Action::Entered) > counts.of(Action::Exited) {
        "it is still entered; drop its guard first".to_owned()
    } else if let Some(child) = open.find(|other| other.parent().is_some_and(|parent| parent.id == span.id)) {
        finding.mentioned.push(child.id);
        format!("its child {} is open and holds it", named(child))
    } else {
        "a handle or a clone holds it; drop that first, or `wait` if a task has it".to_owned()
    };
    finding.add("hint", format_args!("{} is still open: {holder}", quote(span.metadata().name())));
}

/// Explains why nothing had the name or message that `matcher` asks for. `closest` is what the report has listed.
///
/// The general hints, which name what *might* have happened, come only if nothing points to a cause.
pub(super) fn nothing_recorded(
    matcher: &Matcher,
    closest: &Closest<'_>,
    evidence: &Evidence<'_>,
    finding: &mut Finding,
) {
    let names: Vec<_> = matcher.branches().iter().filter_map(Matcher::span_name).collect();
    let is_named_span = names.len() == matcher.branches().len();
    let absent = if is_named_span {
        let names: Vec<_> = names.iter().map(|name| quote(name).to_string()).collect();
        format!("no span named {} was recorded", names.join(" or "))
    } else if matcher.branches().iter().all(|branch| branch.message().is_some()) {
        "no event with that message was recorded".to_owned()
    } else {
        format!("no {} was recorded", matcher.kind)
    };
    let near = names.iter().find_map(|name| nearest(name, &evidence.span_names()));
    let near = near.map(|near| format!("; did you mean {}?", quote(near))).unwrap_or_default();
    let Some(facts) = evidence.facts else {
        let limits =
            "the layer sees only the threads that use its subscriber, and only what its filters pass";
        finding.add_all("hint", [&format!("{absent} since `finalize()`{near}"), limits]);
        return compiled_out(evidence, finding);
    };

    // A future that was never polled has never entered its span, so nothing in it has run.
    if near.is_empty() && any_context_never_entered(matcher, evidence, finding) {
        return;
    }
    if evidence.was_displaced() {
        let cause = "a newer `set_default`, as of a later fixture, took the place of this scope;";
        return finding.add_all("hint", [cause, DISPLACED_REMEDY]);
    }
    // An unseen callsite with the span's name settles the question. An event's callsite does not show its message, so
    // it is only a lead, and a weaker one than a similar message that was recorded.
    if is_named_span && on_unseen_thread(matcher, evidence, finding)
        || in_log_record(matcher, evidence, finding)
    {
        return;
    }
    if evidence.fell_silent_after_another_subscriber() {
        let cause = "this thread created another subscriber, and the scope has recorded nothing there since;";
        finding.add_all("hint", [cause, remedy_for(UnseenThread::OwnThread)]);
    }
    let may_be_unseen = !is_named_span && closest.is_empty() && on_unseen_thread(matcher, evidence, finding);
    finding.add("hint", format_args!("{absent}{near}"));
    let has_a_similar_name = !near.is_empty() || closest.has_a_similar_name();
    if !has_a_similar_name {
        if facts.is_filtered {
            finding.add("hint", "this scope's filter may have rejected it");
        }
        compiled_out(evidence, finding);
    }
    if may_be_unseen && facts.runs_alone {
        return;
    }
    let may_have_run = !is_named_span || facts.reached.iter().any(|callsite| matcher.could_match(callsite));
    if in_a_task(may_have_run, evidence, finding) || may_be_unseen || has_a_similar_name {
        return;
    }
    if may_have_run && closest.is_empty() && !facts.is_filtered && !facts.owns_process {
        finding.add_all(
            "hint",
            [
                "if it ran on another thread, a span has to be entered there, or the test needs `own_process!(spans)`;",
                "nor does a scope see what ran before it opened, or under another subscriber",
            ],
        );
    }
    finding.may_have_returned_early = true;
}

/// Explains why there were matches, but too few.
pub(super) fn too_few_recorded(
    matcher: &Matcher,
    closest: &Closest<'_>,
    evidence: &Evidence<'_>,
    finding: &mut Finding,
) {
    let has_a_lead = matcher.span_name().is_some() && on_unseen_thread(matcher, evidence, finding)
        || in_a_task(true, evidence, finding);
    finding.may_have_returned_early = !has_a_lead && !closest.found_the_right_name();
}

/// Says so if what should have happened within the spans that match `per` happened outside of them.
pub(super) fn outside_per(subject: &Matcher, per: &Matcher, evidence: &Evidence<'_>, finding: &mut Finding) {
    if let Some(why) = never_entered(per, evidence).or_else(|| lost_its_parent(subject, per, 0, evidence)) {
        finding.add_hint(why);
    }
}

/// Says so if a span that `matcher` asks to be inside was never entered, and returns whether it did.
fn any_context_never_entered(matcher: &Matcher, evidence: &Evidence<'_>, finding: &mut Finding) -> bool {
    let mut contexts = matcher.branches().iter().flat_map(Matcher::enclosing_spans);
    let Some(why) = contexts.find_map(|context| never_entered(context, evidence)) else { return false };
    finding.add_hint(why);
    true
}

/// Explains why something had the right name and still nothing matched, if the cause lies with the spans around it.
pub(super) fn enclosing_span(matcher: &Matcher, evidence: &Evidence<'_>, finding: &mut Finding) {
    if any_context_never_entered(matcher, evidence, finding) {
        return;
    }
    let enclosing = match why_impossible(matcher, Some(0), evidence) {
        Some(Obstacle::NoEnclosingSpan { enclosing, .. }) => enclosing,
        Some(Obstacle::LostContext(why)) => return finding.add_hint(why),
        // The lines "closest" have said which condition is not met.
        Some(Obstacle::Condition(_)) | None => return,
    };
    let (Some(name), Some(facts)) = (enclosing.span_name(), evidence.facts) else { return };
    // Where the trace has a span of that or a similar name, the lines "closest" say what is wrong with it.
    let names = evidence.span_names();
    if names.contains(&name)
        || nearest(name, &names).is_some()
        || on_unseen_thread(enclosing, evidence, finding)
    {
        return;
    }
    let cause = match facts.is_filtered {
        true => {
            "the filter rejected it, or a fixture created it before the scope opened: then put `spans` first"
        }
        false => {
            "if a fixture created it before the scope opened, put `spans` first among the test's arguments"
        }
    };
    finding.add_all("hint", [&format!("no span named {} was recorded;", quote(name)), cause]);
}

/// For an assertion about time, says so if the scope's clock has missed time that passed on tokio's paused one.
pub(crate) fn wrong_clock(evidence: &Evidence<'_>, finding: &mut Finding) {
    if evidence.facts.is_some_and(|facts| facts.clock_lags_behind_tokio) {
        let cause =
            "tokio's clock is paused and has skipped ahead, but this scope's clock does not follow it;";
        finding.add_all("hint", [cause, WRONG_CLOCK_REMEDY]);
    }
}

/// For a mandatory assertion whose scope was dropped, says so if the test may have returned before its code ran.
pub(crate) fn early_return(finding: &mut Finding) {
    if finding.may_have_returned_early {
        let cause = "if `?` or `prop_assume!` left the test early, this report hides that error:";
        finding.add_all("hint", [cause, "declare the assertion after the code"]);
    }
}

/// Says so if a record of the `log` crate, which the scope was not asked to take, would have matched.
pub(super) fn in_log_record(matcher: &Matcher, evidence: &Evidence<'_>, finding: &mut Finding) -> bool {
    let ignored = evidence.facts.and_then(|facts| facts.ignored_log_records.as_deref());
    let Some(store) = ignored.filter(|_| matcher.kind == Kind::Event) else { return false };
    // The ignored records are kept without their spans.
    let matcher = matcher.without_relatives();
    let mut cache = MatchCache::new(&matcher);
    let mut records = store.steps(store.start()..store.end()).map(|step| store.subject_after(step));
    let Some(found) = records.find(|&record| cache.matches(&matcher, record)) else { return false };
    finding.add_all(
        "hint",
        [
            &format!("{} would match, but is a record of the `log` crate;", located(found)),
            "record those with `SpanAssertions::options().with_log_records()`, from the feature `log`",
        ],
    );
    true
}

/// Gives the reason why the trace may lack what the test's code has logged, and the remedy. Whoever reads the trace of
/// a test that has failed for any reason would otherwise take it for complete.
pub(super) fn what_the_trace_lacks(evidence: &Evidence<'_>) -> Option<(String, &'static str)> {
    let facts = evidence.facts?;
    if let Some(runtime) = facts.unseen_runtime {
        let cause = "this scope cannot see the runtime's worker threads, so the trace may lack what tasks have logged";
        return Some((cause.to_owned(), remedy_for(runtime)));
    }
    let is_of_this_test = |it: &&UnseenCallsite| {
        facts.runs_alone
            && it.place != UnseenThread::OwnThread
            && !it.is_enabled_check()
            && !is_downloaded(it.callsite)
    };
    let most_severe =
        evidence.unseen_callsites().iter().filter(is_of_this_test).min_by_key(|it| it.callsite.level())?;
    Some((
        format!("{}, which this scope cannot see", describe_unseen(most_severe)),
        remedy_for(most_severe.place),
    ))
}

/// Says so if a callsite that could have matched was reached on a thread that the scope cannot see.
fn on_unseen_thread(matcher: &Matcher, evidence: &Evidence<'_>, finding: &mut Finding) -> bool {
    let Some(facts) = evidence.facts else { return false };
    // libtest names a test's thread after the test's path.
    let is_of_another_test = |unseen: &UnseenCallsite| {
        unseen.place != UnseenThread::OwnThread
            && unseen.thread_name.as_ref().is_some_and(|name| name.contains("::"))
    };
    // A span's name is evidence enough, even for a callsite in a dependency.
    let fits = |unseen: &UnseenCallsite| {
        let has_the_name =
            |branch: &Matcher| branch.span_name().is_some() && branch.could_match(unseen.callsite);
        matcher.branches().iter().any(|branch| could_have_matched(branch, unseen) || has_the_name(branch))
    };
    let is_in_another_file = |unseen: &&UnseenCallsite| {
        !unseen.callsite.file().is_some_and(|file| finding.heading.starts_with(file))
    };
    let candidates = evidence.unseen_callsites().iter().filter(|it| fits(it) && !is_of_another_test(it));
    let Some(unseen) = candidates.min_by_key(is_in_another_file) else { return false };

    let why = match unseen.place {
        UnseenThread::OwnThread => "under another subscriber",
        _ if facts.runs_alone || matcher.span_name().is_some() => "which this scope cannot see",
        _ => "which this scope cannot see (perhaps by another test)",
    };
    finding.add_all("hint", [&format!("{}, {why};", describe_unseen(unseen)), remedy_for(unseen.place)]);
    finding.blames_unseen_code = true;
    true
}

/// Says so if the match may be in a tokio task that the scope cannot see, or that has not run yet. `may_have_run` is
/// false if no thread has ever reached a callsite that could match.
fn in_a_task(may_have_run: bool, evidence: &Evidence<'_>, finding: &mut Finding) -> bool {
    let Some(facts) = evidence.facts else { return false };
    let has_unfinished_tasks = facts.unfinished_tasks > 0 && evidence.occasion != Occasion::Waited;
    if let Some(runtime) = facts.unseen_runtime.filter(|_| may_have_run || has_unfinished_tasks) {
        finding.add_all("hint", ["this scope cannot see the runtime's worker threads;", remedy_for(runtime)]);
        finding.blames_unseen_code = true;
    }
    if has_unfinished_tasks {
        let tasks = counted(facts.unfinished_tasks, "task");
        let hint = format!(
            "the runtime still has {tasks}, which may not have run yet: await that, or use `wait_async`"
        );
        finding.add("hint", hint);
    }
    facts.unseen_runtime.is_some() || has_unfinished_tasks
}

/// Says so if a `max_level_*` feature of `tracing` or of `log` has removed some levels from the program.
fn compiled_out(evidence: &Evidence<'_>, finding: &mut Finding) {
    let of_log = evidence.facts.and_then(|facts| facts.compiled_log_level);
    for (name, level) in [("tracing", Some(STATIC_MAX_LEVEL)), ("log", of_log)] {
        if let Some(level) = level.filter(|&level| level < Level::TRACE) {
            let level = level.to_string().to_uppercase();
            finding.add(
                "hint",
                format_args!("a feature of `{name}` compiles levels out: `STATIC_MAX_LEVEL` is {level}"),
            );
        }
    }
}
