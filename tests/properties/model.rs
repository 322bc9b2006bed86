//! What a program did, and the answer to a claim, worked out from scratch in the plainest way.

use std::cell::Cell;
use std::ops::Range;

use crate::claim::{
    Bound, Claim, Condition, Criterion, Expected, Kind, Matcher, Relation, Strictness, Values,
};
use crate::program::TARGETS;

#[derive(Default)]
pub(crate) struct Model {
    pub(crate) steps: Vec<Step>,
    /// Whether a span alone brings the subscriber to another thread.
    pub(crate) follows_spans: bool,
    /// How many steps there were each time that the clock moved, and its new time.
    pub(crate) ticks: Vec<(usize, u64)>,
    /// What `lasting` is taken to say of a span during which the clock ran back.
    pub(crate) negative_duration_matches: Cell<bool>,
    spans: Vec<Node>,
    references: Vec<usize>,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Node {
    pub(crate) site: usize,
    pub(crate) parent: Option<usize>,
    pub(crate) is_explicit: bool,
    pub(crate) x: Option<u8>,
    /// How many steps came before its creation or emission.
    pub(crate) position: usize,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Step {
    Created(usize),
    Entered(usize),
    Exited(usize),
    Closed(usize),
    Recorded(usize, usize, u8),
    Linked(usize, usize),
    Emitted(Node),
}

impl Step {
    fn kind(self) -> Kind {
        match self {
            Self::Created(_) => Kind::Created,
            Self::Entered(_) => Kind::Entered,
            Self::Exited(_) => Kind::Exited,
            Self::Closed(_) => Kind::Closed,
            Self::Recorded(..) => Kind::Recorded,
            Self::Linked(..) => Kind::Linked,
            Self::Emitted(_) => Kind::Emitted,
        }
    }
}

impl Model {
    pub(crate) fn create(&mut self, node: Node) -> usize {
        node.parent.into_iter().for_each(|parent| self.hold(parent));
        self.steps.push(Step::Created(self.spans.len()));
        self.spans.push(node);
        self.references.push(1);
        self.spans.len() - 1
    }

    pub(crate) fn emit(&mut self, node: Node) {
        self.steps.push(Step::Emitted(node));
    }

    pub(crate) fn hold(&mut self, span: usize) {
        self.references[span] += 1;
    }

    pub(crate) fn release(&mut self, span: usize) {
        self.references[span] -= 1;
        if self.references[span] == 0 {
            self.steps.push(Step::Closed(span));
            self.spans[span].parent.into_iter().for_each(|parent| self.release(parent));
        }
    }

    pub(crate) fn answer(&self, claim: &Claim, window: Range<usize>) -> bool {
        let now = self.moment(window.end);
        let spans = |matcher| self.spans_matching(matcher, &window);
        match claim {
            Claim::Count(kind, matcher, bound, times) => {
                let steps = self.steps[window].iter();
                let count =
                    steps.filter(|step| step.kind() == *kind && now.subject_matches(matcher, **step)).count();
                is_within(count, *bound, *times)
            }
            Claim::AllClosed(matcher) => {
                !spans(matcher).is_empty()
                    && spans(matcher).iter().all(|&span| now.past.contains(&Step::Closed(span)))
            }
            Claim::EachSpan(matcher, wanted) => {
                !spans(matcher).is_empty()
                    && spans(matcher).iter().all(|&span| now.span_matches(wanted, span))
            }
            Claim::EachEvent(matcher, wanted) => {
                let is_meant =
                    |step: &&Step| step.kind() == Kind::Emitted && now.subject_matches(matcher, **step);
                let events: Vec<_> = self.steps[window].iter().filter(is_meant).collect();
                !events.is_empty() && events.iter().all(|step| now.subject_matches(wanted, **step))
            }
            Claim::Shape(..) => self.answer_in_stretches(&None, &None, claim, window),
            Claim::Stretch(after, before, shape) => self.answer_in_stretches(after, before, shape, window),
            Claim::Secret(secret) => self.steps[window].iter().all(|step| match *step {
                Step::Created(span) => self.spans[span].x != Some(*secret),
                Step::Emitted(node) => node.x != Some(*secret),
                Step::Recorded(_, _, value) => value != *secret,
                _ => true,
            }),
            Claim::Sequence(..) => self.has_sequence(claim, None, &window),
            Claim::SequencePer(per, if_any, sequence) => {
                (*if_any || !spans(per).is_empty())
                    && spans(per).into_iter().all(|span| self.has_sequence(sequence, Some(span), &window))
            }
        }
    }

    /// The spans that were open at some time in `window`, and match at its end.
    fn spans_matching(&self, matcher: &Matcher, window: &Range<usize>) -> Vec<usize> {
        let now = self.moment(window.end);
        let existed = |&span: &usize| {
            now.past.contains(&Step::Created(span))
                && !self.steps[..window.start].contains(&Step::Closed(span))
        };
        (0..self.spans.len()).filter(existed).filter(|&span| now.span_matches(matcher, span)).collect()
    }

    fn moment(&self, end: usize) -> Moment<'_> {
        Moment { model: self, past: &self.steps[..end], ids: [0; 2] }
    }

    /// Whether the step is one of a span or event inside `group`. `None` stands for the whole trace.
    fn is_inside(&self, group: Option<usize>, step: Step) -> bool {
        group.is_none_or(|group| self.ancestors(self.node(step)).any(|it| it == group))
    }

    fn answer_in_stretches(
        &self,
        after: &Option<Matcher>,
        before: &Option<Matcher>,
        shape: &Claim,
        window: Range<usize>,
    ) -> bool {
        let Claim::Shape(_, _, per, criteria) = shape else { unreachable!("only shapes are drawn") };
        let groups = per
            .as_ref()
            .map_or(vec![None], |per| self.spans_matching(per, &window).into_iter().map(Some).collect());
        let (mut has_all_events, mut holds) = (false, true);
        for group in groups {
            let first = |event: &Matcher, start: usize| {
                (start..window.end).find(|&position| {
                    let step = self.steps[position];
                    step.kind() == Kind::Emitted
                        && self.is_inside(group, step)
                        && self.moment(window.end).subject_matches(event, step)
                })
            };
            let start =
                after.as_ref().map_or(Some(window.start), |event| Some(first(event, window.start)? + 1));
            let Some(start) = start else { continue };
            let end = before.as_ref().map_or(Some(window.end), |event| first(event, start));
            has_all_events |= end.is_some();
            holds &= self.has_shape(shape, group, start..end.unwrap_or(window.end));
        }
        holds && (has_all_events || matches!(criteria.last(), Some(Criterion::IfAny)))
    }

    fn has_shape(&self, shape: &Claim, group: Option<usize>, window: Range<usize>) -> bool {
        let Claim::Shape(on_events, matcher, _, criteria) = shape else {
            unreachable!("only shapes are drawn")
        };
        let now = self.moment(window.end);
        let is_meant = |step: Step| {
            (step.kind() == Kind::Emitted) == *on_events
                && self.is_inside(group, step)
                && now.subject_matches(matcher, step)
        };
        let steps: Vec<_> = window.clone().filter(|&position| is_meant(self.steps[position])).collect();
        let mut subjects: Vec<_> = match on_events {
            true => steps.iter().map(|&position| self.steps[position]).collect(),
            false => self.spans_matching(matcher, &window).into_iter().map(Step::Created).collect(),
        };
        subjects.retain(|&it| is_meant(it));
        let is_excused = |criterion: &Criterion| {
            matches!(criteria.last(), Some(Criterion::IfAny))
                && subjects.is_empty()
                && !matches!(criterion, Criterion::Count(..) | Criterion::Gaps(_))
        };
        criteria
            .iter()
            .all(|criterion| is_excused(criterion) || now.meets(criterion, &steps, &subjects, window.start))
    }

    fn has_sequence(&self, sequence: &Claim, group: Option<usize>, window: &Range<usize>) -> bool {
        let Claim::Sequence(expected, strictness, is_consecutive) = sequence else {
            unreachable!("only sequences are drawn")
        };
        let positions: Vec<_> =
            window.clone().filter(|&position| self.is_inside(group, self.steps[position])).collect();
        let any_span = || 0..self.spans.len().max(1);
        let mut all_ids = any_span().flat_map(|first| any_span().map(move |second| [first, second]));
        all_ids.any(|ids| self.is_in_order(expected, *strictness, *is_consecutive, ids, &positions))
    }

    pub(crate) fn has_a_negative_duration(&self) -> bool {
        (0..self.spans.len()).any(|span| self.ran_back_during(span))
    }

    /// Whether the span closed at an earlier time than it was created, or than something happened within it.
    fn ran_back_during(&self, span: usize) -> bool {
        let Some(close) = self.steps.iter().position(|it| *it == Step::Closed(span)) else { return false };
        let is_below = |node: Node| self.ancestors(node).any(|it| it == span);
        let is_within = |step: Step| match step {
            Step::Created(other) | Step::Closed(other) => other == span || is_below(self.spans[other]),
            Step::Emitted(event) => !event.is_explicit && is_below(event),
            _ => false,
        };
        (0..close).any(|position| is_within(self.steps[position]) && self.time(position) > self.time(close))
    }

    fn time(&self, position: usize) -> u64 {
        self.ticks.iter().rfind(|(steps, _)| *steps <= position).map_or(0, |(_, time)| *time)
    }

    fn node(&self, step: Step) -> Node {
        use Step::*;
        match step {
            Emitted(node) => node,
            Created(span)
            | Entered(span)
            | Exited(span)
            | Closed(span)
            | Recorded(span, ..)
            | Linked(span, _) => self.spans[span],
        }
    }

    fn ancestors(&self, node: Node) -> impl Iterator<Item = usize> {
        std::iter::successors(node.parent, |&it| self.spans[it].parent)
    }

    fn is_in_order(
        &self,
        expected: &[Expected],
        strictness: Strictness,
        is_consecutive: bool,
        ids: [usize; 2],
        positions: &[usize],
    ) -> bool {
        let rule = |used| {
            if is_consecutive && 0 < used && used < expected.len() { Strictness::Only } else { strictness }
        };
        let must_be_listed = |kind, used| match rule(used) {
            Strictness::Loose => false,
            Strictness::OnlyEvents => kind == Kind::Emitted,
            Strictness::Only => {
                [Kind::Emitted, Kind::Entered, Kind::Exited].contains(&kind)
                    || expected.iter().any(|it| it.kind == kind)
            }
        };
        // Whether each number of expected steps can have been used up by now.
        let mut reached: Vec<_> = (0..=expected.len()).map(|used| used == 0).collect();
        for &position in positions {
            let (step, then) =
                (self.steps[position], Moment { model: self, past: &self.steps[..=position], ids });
            for used in (0..=expected.len()).rev() {
                reached[used] = reached[used] && !must_be_listed(step.kind(), used)
                    || used > 0 && reached[used - 1] && then.is(&expected[used - 1], step);
            }
        }
        reached[expected.len()]
    }
}

/// The spans as `past` has left them, and which of them each id stands for.
struct Moment<'a> {
    model: &'a Model,
    past: &'a [Step],
    ids: [usize; 2],
}

impl Moment<'_> {
    /// `steps` are the positions of the matches' steps, and `subjects` has the birth of each match.
    fn meets(&self, criterion: &Criterion, steps: &[usize], subjects: &[Step], start: usize) -> bool {
        let of_kind = |kinds: &[Kind]| {
            steps.iter().copied().filter(|&it| kinds.contains(&self.past[it].kind())).collect::<Vec<_>>()
        };
        let spans =
            || subjects.iter().filter_map(|it| if let Step::Created(span) = *it { Some(span) } else { None });
        match criterion {
            Criterion::Count(kind, bound, times) => is_within(of_kind(&[*kind]).len(), *bound, *times),
            Criterion::AllClosed => {
                !subjects.is_empty() && spans().all(|span| self.past.contains(&Step::Closed(span)))
            }
            Criterion::Each(wanted) => {
                !subjects.is_empty() && subjects.iter().all(|&it| self.subject_matches(wanted, it))
            }
            Criterion::HasX => {
                let lacks_x = vec![Condition::WithoutField(0)];
                !subjects.is_empty() && !subjects.iter().any(|&it| self.subject_matches(&lacks_x, it))
            }
            Criterion::IfAny => true,
            Criterion::Peak(limits) => {
                let in_flight = |past: &[Step]| {
                    spans()
                        .filter(|&it| past.contains(&Step::Entered(it)) && !past.contains(&Step::Closed(it)))
                        .count()
                };
                let peak = (start..=self.past.len()).map(|end| in_flight(&self.past[..end])).max().unwrap();
                peak > 0 && limits.contains(&(peak as u64))
            }
            Criterion::Gaps(gaps) => {
                let times: Vec<_> = of_kind(&[Kind::Created, Kind::Emitted])
                    .into_iter()
                    .map(|it| self.model.time(it))
                    .collect();
                times.len() == gaps.len() + 1
                    && times
                        .windows(2)
                        .zip(gaps)
                        .all(|(pair, gap)| pair[1].checked_sub(pair[0]).is_some_and(|it| gap.contains(&it)))
            }
        }
    }

    fn is(&self, expected: &Expected, step: Step) -> bool {
        step.kind() == expected.kind
            && self.subject_matches(&expected.subject, step)
            && match step {
                Step::Recorded(_, field, value) => (field, value) == expected.value,
                Step::Linked(_, cause) => self.span_matches(&expected.cause, cause),
                _ => true,
            }
    }

    fn subject_matches(&self, matcher: &Matcher, step: Step) -> bool {
        use Step::*;
        match step {
            Emitted(node) => self.matches(matcher, node, None),
            Created(span)
            | Entered(span)
            | Exited(span)
            | Closed(span)
            | Recorded(span, ..)
            | Linked(span, _) => self.span_matches(matcher, span),
        }
    }

    fn span_matches(&self, matcher: &Matcher, span: usize) -> bool {
        self.matches(matcher, self.model.spans[span], Some(span))
    }

    fn matches(&self, matcher: &Matcher, node: Node, span: Option<usize>) -> bool {
        alternatives(matcher)
            .iter()
            .any(|all| all.iter().all(|condition| self.holds(condition, all, node, span)))
    }

    /// `span` is `None` for an event.
    fn holds(&self, condition: &Condition, all: &Matcher, node: Node, span: Option<usize>) -> bool {
        let history = |field: usize| {
            let late = self.past.iter().filter_map(move |step| match *step {
                Step::Recorded(of, slot, value) if Some(of) == span && slot == field => Some(value),
                _ => None,
            });
            node.x.filter(|_| field == 0).into_iter().chain(late)
        };
        let is_named = |field| {
            all.iter().any(|it| match *it {
                Condition::Field(named, _) | Condition::FieldIs(named, _) => named == field,
                Condition::ContextField(named, _) => named == field && span.is_none(),
                _ => false,
            })
        };
        let last_name = all.iter().rfind(|it| matches!(it, Condition::Name(_)));
        match *condition {
            Condition::Name(site) => node.site == site || span.is_some() && last_name != Some(condition),
            Condition::UnderDb => TARGETS[node.site] == "app::db",
            Condition::AtOrAboveInfo => node.site != 1,
            Condition::Field(field, value) => history(field).next_back() == Some(value),
            Condition::FieldIs(field, values) => history(field).next_back().is_some_and(|found| match values {
                Values::OneOf(values) => values.contains(&found),
                Values::Not(value) => found != value,
                Values::Typed(value) | Values::Displayed(value) => found == value,
            }),
            Condition::Except(ref other) => !self.matches(other, node, span),
            Condition::Or(_) => unreachable!("taken apart by `alternatives`"),
            Condition::WithoutField(field) => history(field).next().is_none(),
            // Spans are not asked.
            Condition::ContextField(..) if span.is_some() => true,
            Condition::ContextField(field, value) => {
                let when_emitted = |span: usize| {
                    let late = self.model.steps[..node.position].iter().rev().find_map(|step| match *step {
                        Step::Recorded(of, slot, value) if (of, slot) == (span, field) => Some(value),
                        _ => None,
                    });
                    late.or(self.model.spans[span].x.filter(|_| field == 0))
                };
                history(field).next().or_else(|| self.model.ancestors(node).find_map(when_emitted)) == Some(value)
            }
            Condition::AnyField(value) => history(0).chain(history(1)).any(|it| it == value),
            Condition::NoOtherFields => {
                (span.is_some() || last_name.is_some()) && (0..2).all(|it| is_named(it) || history(it).next().is_none())
            }
            Condition::OnlyField(listed) => (0..2).all(|it| it == listed || history(it).next().is_none()),
            Condition::Root(is_explicit) => node.parent.is_none() && is_explicit.is_none_or(|it| it == node.is_explicit),
            Condition::Relative(Relation::Parent(is_explicit), ref other) => {
                is_explicit.is_none_or(|it| it == node.is_explicit)
                    && node.parent.is_some_and(|parent| self.span_matches(other, parent))
            }
            Condition::Relative(Relation::Ancestor, ref other) => {
                self.model.ancestors(node).any(|it| self.span_matches(other, it))
            }
            // Events have no links, ids or durations, and are not asked.
            Condition::Relative(Relation::Cause, _) | Condition::Id(_) | Condition::Lasting(_) if span.is_none() => true,
            Condition::Lasting(ref limits) => {
                let time = |step| Some(self.model.time(self.past.iter().position(|it| Some(*it) == step)?));
                let ends = time(span.map(Step::Created)).zip(time(span.map(Step::Closed)));
                ends.is_some_and(|(created, closed)| {
                    match span.is_some_and(|span| self.model.ran_back_during(span)) {
                        true => self.model.negative_duration_matches.get(),
                        false => limits.contains(&(closed - created)),
                    }
                })
            }
            Condition::Relative(Relation::Cause, ref other) => self.past.iter().any(|step| {
                matches!(*step, Step::Linked(of, cause) if Some(of) == span && self.span_matches(other, cause))
            }),
            Condition::Id(id) => span == Some(self.ids[id]),
        }
    }
}

/// The matcher as several without `or`.
fn alternatives(matcher: &Matcher) -> Vec<Matcher> {
    let mut all = vec![Matcher::new()];
    for condition in matcher {
        match condition {
            Condition::Or(other) => all.extend(alternatives(other)),
            _ => all.iter_mut().for_each(|it| it.push(condition.clone())),
        }
    }
    all
}

fn is_within(count: usize, bound: Bound, times: usize) -> bool {
    match bound {
        Bound::Exactly => count == times,
        Bound::AtLeast => count >= times,
        Bound::AtMost => count <= times,
    }
}
