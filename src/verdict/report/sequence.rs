//! Explains a sequence that does not hold: how far it got, what came instead of its next step, and where that step
//! happened if it did at all.

use super::closest::Closest;
use super::finding::Finding;
use super::grouped::{explain_no_span, is_inside, not_so_in};
use super::{hints, timeline};
use crate::describe::{located, named};
use crate::expect::{ExpectedStep, Sequence, Strictness};
use crate::store::{Action, SpanIndex, Step, Store, SubjectId, Window};
use crate::text::{REPORT_WIDTH, counted};
use crate::verdict::Evidence;
use crate::verdict::check::{PerSpan, Progress, UnlistedStep};
use crate::verdict::matching::{CachedStep, MatchCache};

const MOST_MATCHED_SHOWN: usize = 10;
const MOST_INSTEAD_SHOWN: usize = 6;

/// Names each span of `per` in which the sequence does not hold, and gives the details of the first.
pub(super) fn explain_per_span(
    sequence: &Sequence,
    found: &PerSpan<'_, (SpanIndex, Progress)>,
    evidence: &Evidence<'_>,
    finding: &mut Finding,
) {
    let Some((first, progress)) = found.first_failed.first() else {
        return sequence.per.iter().for_each(|per| explain_no_span(per, evidence, finding));
    };
    finding.add("expected", "within each, the steps in order");
    finding.add("found", not_so_in(found.sums));
    for (span, progress) in &found.first_failed {
        let span = evidence.subject(SubjectId::Span(*span));
        finding.add(
            "",
            format_args!(
                "{}: {} of {} found",
                located(span),
                progress.matched,
                counted(sequence.steps.len(), "step")
            ),
        );
        finding.mentioned.push(span.id);
    }
    if found.sums.failed > found.first_failed.len() {
        finding.add("", format_args!("… and {} more", found.sums.failed - found.first_failed.len()));
    }
    let first = SubjectId::Span(*first);
    finding.add("within", named(evidence.subject(first)));
    explain(sequence, progress, Some(first), &[], evidence, finding);
}

/// `inside` is the span of `per` that the steps had to lie in. `forgotten` describes the step that ended the sequence,
/// if a registry has forgotten that.
pub(super) fn explain(
    sequence: &Sequence,
    progress: &Progress,
    inside: Option<SubjectId>,
    forgotten: &[String],
    evidence: &Evidence<'_>,
    finding: &mut Finding,
) {
    let Progress { matched, since, .. } = *progress;
    let numbered = |index: usize| format!("{}. {}", index + 1, sequence.steps[index]);
    let first_shown = matched.saturating_sub(MOST_MATCHED_SHOWN);
    let mut lines: Vec<_> = (first_shown..matched).map(numbered).collect();
    if first_shown > 0 {
        lines.insert(0, format!("… {}", counted(first_shown, "earlier step")));
    }
    finding.add_all("matched", lines);

    let expected = sequence.steps.get(matched);
    match expected {
        Some(_) if sequence.is_consecutive && matched > 0 => {
            finding.add("expected", format_args!("{}, with nothing before it", numbered(matched)))
        }
        Some(_) => finding.add("expected", numbered(matched)),
        None if sequence.strictness == Strictness::Only => finding.add("expected", "nothing more"),
        None => finding.add("expected", "no more events"),
    }

    let is_seen =
        |step: &Step| inside.is_none_or(|span| is_inside(evidence.store.subject_after(*step), span));
    let steps: Vec<_> = evidence.store.steps(evidence.window.clone()).filter(is_seen).collect();
    let since = since.max(evidence.window.start);
    let mut end = evidence.window.end;
    match progress.unlisted {
        Some(UnlistedStep::At(step)) => {
            finding.add("found", describe_step(evidence.store, step));
            finding.mentioned.push(step.subject);
            end = step.position + 1;
        }
        Some(UnlistedStep::Forgotten) => {
            finding.add_all("found", forgotten);
            end = since;
        }
        None => add_what_followed(
            &steps[steps.partition_point(|it| it.position < since)..],
            matched,
            evidence,
            finding,
        ),
    }
    if let Some(expected) = expected {
        add_causes(&sequence.steps[..matched], expected, progress, &steps, since..end, evidence, finding);
    }
}

/// Gives words such as `entered charge{amount=25} at src/pay.rs:7`.
pub(super) fn describe_step(store: &Store, step: Step) -> String {
    let subject = store.subject_after(step);
    let detail = match step.action {
        Action::Recorded => {
            subject.recorded_by(step).map(|(name, it)| format!("{name} = {} on ", it.drawn(REPORT_WIDTH)))
        }
        Action::Linked => Some(match subject.linked_by(step) {
            Some(cause) => format!("the cause {} to ", named(cause)),
            None => "an unknown cause to ".to_owned(),
        }),
        _ => None,
    };
    format!("{} {}{}", step.action.verb(), detail.unwrap_or_default(), located(subject))
}

/// Lists the first of `steps`, among which the step after the `matched` ones should have come.
fn add_what_followed(steps: &[Step], matched: usize, evidence: &Evidence<'_>, finding: &mut Finding) {
    let after = if matched == 0 { String::new() } else { format!(" after step {matched}") };
    let total = steps.len();
    if total == 0 {
        return finding.add("found", format_args!("nothing happened{after}"));
    }
    finding.add("found", format_args!("no such step; this happened{after}:"));
    for &step in steps.iter().take(MOST_INSTEAD_SHOWN) {
        finding.add("", describe_step(evidence.store, step));
        finding.mentioned.push(step.subject);
    }
    if total > MOST_INSTEAD_SHOWN {
        finding.add("", format_args!("… and {} more", total - MOST_INSTEAD_SHOWN));
    }
}

/// Looks for the `expected` step before and after `due`, where it should have come, and for what came closest there.
/// `found` are the listed steps before it, and `steps` all that the sequence has seen.
fn add_causes(
    found: &[ExpectedStep],
    expected: &ExpectedStep,
    progress: &Progress,
    steps: &[Step],
    due: Window,
    evidence: &Evidence<'_>,
    finding: &mut Finding,
) {
    let (store, matcher) = (evidence.store, &expected.matcher);
    let (mut cached_step, mut cache) = (CachedStep::new(expected), MatchCache::new(matcher));
    let mut closest = Closest::new(matcher);
    let (mut too_early, mut too_late, mut other_span, mut name_is_known) = (None, None, None, false);
    for &step in steps {
        let subject = store.subject_after(step);
        // A step of a sequence sees the spans as they were then, so the caches must follow each change.
        cached_step.catch_up(store, step);
        if step.action.is_late_change() || step.action == Action::Closed && matcher.uses_clock() {
            cache = MatchCache::new(matcher);
        }
        name_is_known |=
            matcher.branches().iter().any(|it| it.span_name() == Some(subject.metadata().name()));
        if cached_step.matches(store, step) {
            name_is_known = true;
            let is_bound = !cached_step.bind(store, step, &progress.bindings).is_empty();
            match (is_bound, due.contains(&step.position)) {
                (true, _) if step.position < due.start => too_early = Some(step),
                (true, false) => too_late = too_late.or(Some(step)),
                (false, true) => other_span = other_span.or(Some(step)),
                _ => {}
            }
        } else if step.action == expected.action && due.contains(&step.position) {
            closest.consider(&mut cache, subject);
        }
    }

    closest.add_to(finding);
    timeline::of_durations(matcher, evidence, finding);
    let mut hint = |step: Option<Step>, text: &str| {
        if let Some(step) = step {
            finding.add_all("hint", [text, &describe_step(store, step)]);
            finding.mentioned.push(step.subject);
        }
    };
    // If an earlier listed step matches the same thing, what is missing is a repeat, and the order may be right.
    let is_listed_earlier = |step| found.iter().any(|it| CachedStep::new(it).matches(store, step));
    let how = if too_early.is_some_and(is_listed_earlier) {
        "did not happen again"
    } else {
        "happened too early, not"
    };
    hint(too_early, &format!("it {how} after step {}:", progress.matched));
    hint(too_late, "it happened later:");
    let bound = progress.bindings.iter().map(|&(_, span)| {
        span.map_or("a closed one".to_owned(), |it| named(store.span(it, due.start)).to_string())
    });
    let bound = bound.collect::<Vec<_>>().join(" and ");
    hint(other_span, &format!("this would match, but the id stands for another span, {bound}:"));

    let is_unexplained = !name_is_known && !closest.found_the_right_name() && !evidence.has_forgotten;
    if too_early.or(too_late).or(other_span).is_none() && hints::slip(matcher, &closest, evidence, finding) {
        return;
    }
    if is_unexplained && matcher.has_name_or_message() && !hints::before_start(matcher, evidence, finding) {
        hints::nothing_recorded(matcher, &closest, evidence, finding);
    } else if closest.found_the_right_name() {
        hints::enclosing_span(matcher, evidence, finding);
    }
}
