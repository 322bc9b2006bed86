//! Likely causes of something that was not recorded: the likeliest first, and none that is ruled out.

use super::finding::{Finding, located};
use super::near::nearest;
use super::unseen::{DISPLACED_REMEDY, describe_sighting, fits_sighting, remedy_for};
use crate::expect::{Conditions, Noun};
use crate::store::{UnseenCallsite, UnseenThread};
use crate::text::{counted, quote};
use crate::verdict::matching::Judge;
use crate::verdict::{Evidence, Occasion};
use tracing::Level;
use tracing::level_filters::STATIC_MAX_LEVEL;

/// For when nothing had the name or message that `conditions` ask for. `has_near_miss` if something was close.
pub(super) fn nothing_recorded(
    conditions: &Conditions,
    has_near_miss: bool,
    evidence: &Evidence<'_>,
    finding: &mut Finding,
) {
    let names: Vec<_> = conditions.branches().iter().filter_map(Conditions::span_name).collect();
    let is_named_span = names.len() == conditions.branches().len();
    let absent = if is_named_span {
        format!(
            "no span named {} was recorded",
            names.iter().map(|name| quote(name).to_string()).collect::<Vec<_>>().join(" or ")
        )
    } else if conditions.branches().iter().all(|it| it.message().is_some()) {
        "no event with that message was recorded".to_owned()
    } else {
        format!("no {} was recorded", conditions.noun.word())
    };
    let near = names.iter().find_map(|name| nearest(name, &evidence.span_names()));
    let near = near.map(|near| format!("; did you mean {}?", quote(near))).unwrap_or_default();
    let Some(facts) = evidence.facts else {
        let sight = "the layer sees only the threads that use its subscriber, and only what its filters pass";
        finding.add_all("hint", [&format!("{absent} since `finalize()`{near}"), sight]);
        return compiled_out(finding);
    };

    if evidence.was_displaced() {
        let cause = "a newer `set_default`, as of a later fixture, took the place of this scope;";
        return finding.add_all("hint", [cause, DISPLACED_REMEDY]);
    }
    // A span's name picks out its callsite, but an event's callsite does not show its message.
    if is_named_span && on_unseen_thread(conditions, evidence, finding)
        || in_log_record(conditions, evidence, finding)
    {
        return;
    }
    let is_sighted = !is_named_span && !has_near_miss && on_unseen_thread(conditions, evidence, finding);
    finding.add("hint", format_args!("{absent}{near}"));
    if facts.is_filtered {
        finding.add("hint", "this scope's filter may have rejected it");
    }
    compiled_out(finding);
    if is_sighted && facts.runs_alone {
        return;
    }
    let ran_somewhere =
        !is_named_span || facts.reached.iter().any(|callsite| conditions.could_match(callsite));
    let has_a_lead = in_a_task(ran_somewhere, evidence, finding)
        || is_sighted
        || has_near_miss
        || facts.owns_process
        || facts.is_filtered;
    if ran_somewhere && !has_a_lead {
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

/// For when there were matches, but too few.
pub(super) fn too_few_recorded(conditions: &Conditions, evidence: &Evidence<'_>, finding: &mut Finding) {
    let has_a_lead = conditions.span_name().is_some() && on_unseen_thread(conditions, evidence, finding)
        || in_a_task(true, evidence, finding);
    finding.may_have_returned_early = !has_a_lead;
}

/// For when something matched but for a span around it, which was never recorded.
pub(super) fn missing_relative(conditions: &Conditions, evidence: &Evidence<'_>, finding: &mut Finding) {
    let is_unknown =
        |name: &&str| !evidence.knows_span(name) && nearest(name, &evidence.span_names()).is_none();
    let mut named = conditions
        .branches()
        .iter()
        .flat_map(|it| &it.relatives)
        .filter_map(|(_, it)| Some((it, it.span_name().filter(is_unknown)?)));
    let Some(((relative, name), facts)) = named.next().zip(evidence.facts) else { return };
    if on_unseen_thread(relative, evidence, finding) {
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

/// For a mandatory assertion that was declared before code which then seems not to have run.
pub(crate) fn early_return(finding: &mut Finding) {
    if finding.may_have_returned_early {
        finding.add_all(
            "hint",
            [
                "if `?` or `prop_assume!` left the test early, this report hides that error:",
                "declare the assertion after the code",
            ],
        );
    }
}

fn on_unseen_thread(conditions: &Conditions, evidence: &Evidence<'_>, finding: &mut Finding) -> bool {
    let Some(facts) = evidence.facts else { return false };
    // libtest names a test's thread after its path.
    let is_another_test = |it: &UnseenCallsite| {
        it.place != UnseenThread::OwnThread && it.thread_name.as_ref().is_some_and(|name| name.contains("::"))
    };
    let mut unseen_callsites = evidence.unseen_callsites().to_vec();
    unseen_callsites.retain(|it| {
        conditions.branches().iter().any(|branch| {
            fits_sighting(branch, it) || branch.span_name().is_some() && branch.could_match(it.callsite)
        }) && !is_another_test(it)
    });
    let is_in_same_file =
        |it: &&UnseenCallsite| it.callsite.file().is_some_and(|file| finding.heading.starts_with(file));
    let Some(sighting) = unseen_callsites.iter().find(is_in_same_file).or(unseen_callsites.first()) else {
        return false;
    };

    let doubt =
        if facts.runs_alone || conditions.span_name().is_some() { "" } else { " (perhaps by another test)" };
    let why = match sighting.place {
        UnseenThread::OwnThread => "under another subscriber".to_owned(),
        _ => format!("which this scope cannot see{doubt}"),
    };
    finding
        .add_all("hint", [&format!("{}, {why};", describe_sighting(sighting)), remedy_for(sighting.place)]);
    true
}

/// `could_have_run` unless the callsite was never reached on any thread.
fn in_a_task(could_have_run: bool, evidence: &Evidence<'_>, finding: &mut Finding) -> bool {
    let Some(facts) = evidence.facts else { return false };
    let unfinished =
        Some(facts.unfinished_tasks).filter(|&tasks| tasks > 0 && evidence.occasion != Occasion::Waited);
    if let Some(runtime) = facts.unseen_runtime.filter(|_| could_have_run || unfinished.is_some()) {
        finding.add_all("hint", ["this scope cannot see the runtime's worker threads;", remedy_for(runtime)]);
    }
    if let Some(tasks) = unfinished {
        let tasks = counted(tasks, "task");
        finding.add(
            "hint",
            format_args!(
                "the runtime still has {tasks}, which may not have run yet: await that, or use `wait_async`"
            ),
        );
    }
    facts.unseen_runtime.is_some() || unfinished.is_some()
}

pub(super) fn in_log_record(conditions: &Conditions, evidence: &Evidence<'_>, finding: &mut Finding) -> bool {
    let ignored = evidence.facts.and_then(|facts| facts.ignored_log_records.as_ref());
    let Some(store) = ignored.filter(|_| conditions.noun == Noun::Event) else {
        return false;
    };
    // They are kept without their spans.
    let mut conditions = conditions.clone();
    conditions.relatives.clear();
    conditions.alternatives.iter_mut().for_each(|it| it.relatives.clear());
    let mut judge = Judge::new(&conditions);
    let mut records = store.steps(store.start()..store.end()).map(|step| store.subject_after(step));
    let Some(found) = records.find(|&it| judge.matches(&conditions, it)) else { return false };
    finding.add_all(
        "hint",
        [
            &format!("{} would match, but is a record of the `log` crate;", located(found)),
            "record those with `SpanAssertions::options().with_log_records()`, from the feature `log`",
        ],
    );
    true
}

fn compiled_out(finding: &mut Finding) {
    if STATIC_MAX_LEVEL < Level::TRACE {
        let level = STATIC_MAX_LEVEL.to_string().to_uppercase();
        finding.add(
            "hint",
            format_args!("a feature of `tracing` compiles levels out: `STATIC_MAX_LEVEL` is {level}"),
        );
    }
}
