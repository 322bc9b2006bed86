//! Finds what would have kept a matcher from matching, whatever values the code had recorded.
//!
//! A "was not" with such an obstacle could not have failed, so the lint `Vacuous` warns of it. For an assertion that
//! needs a match, the same obstacle is the likely cause of the failure, so a report gives it as a hint.

use std::panic::{AssertUnwindSafe, catch_unwind};

use tracing::level_filters::{LevelFilter, STATIC_MAX_LEVEL};

use super::lost_context::{ever, lost_its_parent, never_entered};
use super::mismatch::first_if_all;
use crate::expect::condition::{Explanation, RecordedNames};
use crate::expect::{Kind, Matcher, Relation};
use crate::store::LEVELS;
use crate::verdict::Evidence;
use crate::verdict::matching::has_match;

pub(crate) enum Obstacle<'m> {
    /// One of the conditions says that nothing could meet it.
    Condition(Explanation),
    /// The work ran outside the span that it must lie in.
    LostContext(Explanation),
    /// Something matches `subject`, which is the matcher without its relatives, but no span matches `enclosing`.
    NoEnclosingSpan { subject: Box<Matcher>, enclosing: &'m Matcher },
}

/// The obstacle of the first alternative, if every alternative has one. Otherwise a match was possible.
///
/// `allowed` is how many matches could be overlooked without changing the verdict. It is `None` for a "was not", whose
/// author expects no match at all.
pub(crate) fn why_impossible<'m>(
    matcher: &'m Matcher,
    allowed: Option<usize>,
    evidence: &Evidence<'_>,
) -> Option<Obstacle<'m>> {
    let recorded = RecordedNames::new(evidence.store, evidence.whole.end);
    let of_branch = |branch| {
        compiled_out(branch, evidence)
            .or_else(|| impossible_condition(branch, &recorded))
            .map(Obstacle::Condition)
            .or_else(|| in_enclosing_spans(branch, allowed, evidence))
    };
    // The search shows a user's predicate values that the assertion itself never did, and it may panic on those.
    catch_unwind(AssertUnwindSafe(|| of_every_branch(matcher, of_branch))).ok()?
}

impl Obstacle<'_> {
    pub(crate) fn explanation(self) -> Explanation {
        match self {
            Self::Condition(explanation) | Self::LostContext(explanation) => explanation,
            Self::NoEnclosingSpan { subject, enclosing } => Explanation::new(
                format!(
                    "{} was recorded, but no {}",
                    subject.nested(),
                    enclosing.to_string().trim_start_matches("any ")
                ),
                "name the span that the code has now; if that rightly did not run, assert that it was not created",
            ),
        }
    }
}

fn of_every_branch<'m, T>(matcher: &'m Matcher, find: impl FnMut(&'m Matcher) -> Option<T>) -> Option<T> {
    first_if_all(matcher.branches().iter().map(find))
}

/// Explains it if a `max_level_*` feature has removed every level that `branch` allows from the program.
fn compiled_out(branch: &Matcher, evidence: &Evidence<'_>) -> Option<Explanation> {
    let is_removed_by = |most_verbose: LevelFilter| {
        most_verbose < LevelFilter::TRACE
            && !LEVELS.into_iter().any(|level| level <= most_verbose && branch.allows_level(level))
    };
    let (name, level) = match evidence.facts?.compiled_log_level.filter(|_| branch.kind == Kind::Event) {
        None => ("tracing", STATIC_MAX_LEVEL),
        // A scope that asks for `log` records means those, unless the trace shows that `tracing` has such a level too.
        Some(level) => {
            let mut callsites = evidence.store.callsites().iter().map(|callsite| callsite.metadata);
            (!callsites.any(|it| it.is_event() && branch.allows_level(*it.level())))
                .then_some(("log", level))?
        }
    };
    is_removed_by(level).then(|| {
        Explanation::new(
            format!(
                "a feature of `{name}` compiles its level out: `STATIC_MAX_LEVEL` is {}",
                level.to_string().to_uppercase()
            ),
            "test without that `max_level_*` feature, or use its `release_max_level_*` form",
        )
    })
}

/// Asks the conditions of `branch`, and of the spans that it must be related to, whether anything could meet them.
fn impossible_condition(branch: &Matcher, recorded: &RecordedNames<'_>) -> Option<Explanation> {
    let of_relative =
        |(_, other): &(Relation, Matcher)| of_every_branch(other, |it| impossible_condition(it, recorded));
    (branch.relatives.iter().find_map(of_relative))
        .or_else(|| branch.on_values.iter().find_map(|it| it.why_impossible(branch.span_name(), recorded)))
}

/// Looks at the spans that `branch` must lie within. If the rest of `branch` matches nothing either, that code did not
/// run at all, which is often just what the test wants to show.
fn in_enclosing_spans<'m>(
    branch: &'m Matcher,
    allowed: Option<usize>,
    evidence: &Evidence<'_>,
) -> Option<Obstacle<'m>> {
    let mut contexts = branch.enclosing_spans().peekable();
    contexts.peek()?;
    let subject = Box::new(branch.without_relatives());
    if !has_match(&subject, evidence.store, &evidence.window) {
        return None;
    }
    if let Some(enclosing) =
        branch.enclosing_spans().find(|it| !has_match(it, evidence.store, &ever(evidence)))
    {
        return Some(Obstacle::NoEnclosingSpan { subject, enclosing });
    }
    let explanation = contexts.find_map(|context| {
        match never_entered(context, evidence) {
            Some(why) => lost_its_parent(&subject, context, 0, evidence).and(Some(why)),
            // A test may well say that *no* detached work lies in a span that ran, but hardly that some is allowed to.
            None => lost_its_parent(&subject, context, allowed?, evidence),
        }
    });
    explanation.map(Obstacle::LostContext)
}
