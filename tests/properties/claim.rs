//! Random assertions of every kind, as plain data and as the real thing.

use std::ops::RangeInclusive;
use std::time::Duration;

use proptest::prelude::*;
use tracing::Level;
use tracing_span_assertions::assertion::{
    AssertionBuilder, Constrained, EventBuilder, NoCriteria, SequenceBuilder,
};
use tracing_span_assertions::expect::{self, EventMatcher, Id, SpanMatcher};

use crate::program::{FIELDS, NAMES};

#[derive(Clone, Debug)]
pub(crate) enum Claim {
    Count(Kind, Matcher, Bound, usize),
    AllClosed(Matcher),
    EachSpan(Matcher, Matcher),
    EachEvent(Matcher, Matcher),
    Secret(u8),
    /// On events if so, else on spans, with the matcher for `per`.
    Shape(bool, Matcher, Option<Matcher>, Vec<Criterion>),
    /// A claim of the kind `Shape`, with the matchers for `after` and `before`.
    Stretch(Option<Matcher>, Option<Matcher>, Box<Claim>),
    /// With whether the steps are consecutive.
    Sequence(Vec<Expected>, Strictness, bool),
    /// A claim of the kind `Sequence`, with the matcher for `per` and whether it has `if_any()`.
    SequencePer(Matcher, bool, Box<Claim>),
}

#[derive(Clone, Debug)]
pub(crate) enum Criterion {
    Count(Kind, Bound, usize),
    AllClosed,
    Each(Matcher),
    Peak(Limits),
    Gaps(Vec<Limits>),
    /// `each_satisfies`, with a closure that asks for a value of `x`.
    HasX,
    /// This comes last, and only where the builder accepts it.
    IfAny,
}

/// Of a count, or of seconds.
pub(crate) type Limits = RangeInclusive<u64>;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Kind {
    Created,
    Entered,
    Exited,
    Closed,
    Emitted,
    Recorded,
    Linked,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Bound {
    Exactly,
    AtLeast,
    AtMost,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Strictness {
    Loose,
    OnlyEvents,
    Only,
}

#[derive(Clone, Debug)]
pub(crate) struct Expected {
    pub(crate) kind: Kind,
    pub(crate) subject: Matcher,
    /// The field and value, for `Recorded`.
    pub(crate) value: (usize, u8),
    /// For `Linked`.
    pub(crate) cause: Matcher,
}

pub(crate) type Matcher = Vec<Condition>;

/// Each `Option<bool>` says whether `parent:` must have been given.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Condition {
    Name(usize),
    UnderDb,
    AtOrAboveInfo,
    Field(usize, u8),
    FieldIs(usize, Values),
    ContextField(usize, u8),
    WithoutField(usize),
    AnyField(u8),
    NoOtherFields,
    OnlyField(usize),
    Lasting(Limits),
    Root(Option<bool>),
    Relative(Relation, Matcher),
    Id(usize),
    Or(Matcher),
    Except(Matcher),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Values {
    OneOf([u8; 2]),
    Not(u8),
    Typed(u8),
    Displayed(u8),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Relation {
    Parent(Option<bool>),
    Ancestor,
    Cause,
}

/// `has_clock` is for a scope, which takes everything.
pub(crate) fn claim(has_clock: bool) -> impl Strategy<Value = Claim> {
    use Kind::*;
    let matcher = move |depth, weight_of_ids| matcher(depth, weight_of_ids, has_clock);
    let kind =
        |kinds| prop::sample::select(&[Created, Entered, Exited, Closed, Emitted, Recorded, Linked][..kinds]);
    let bound = prop::sample::select(&[Bound::Exactly, Bound::AtLeast, Bound::AtMost]);
    let strictness = prop_oneof![4 => Just(Strictness::Loose), 1 => Just(Strictness::OnlyEvents), 1 => Just(Strictness::Only)];
    let step = (kind(7), matcher(1, 8), (0..2_usize, 0..3_u8), matcher(0, 8));
    let step = step.prop_map(|(kind, subject, value, cause)| Expected { kind, subject, value, cause });
    let criterion = prop_oneof![
            4 => (kind(4), bound.clone(), 0..3_usize).prop_map(|(a, b, c)| Criterion::Count(a, b, c)),
            1 => Just(Criterion::AllClosed),
    1 => Just(Criterion::HasX),
            1 => matcher(1, 0).prop_map(Criterion::Each),
            3 => limits().prop_map(Criterion::Peak),
            3 => prop::collection::vec(limits(), 0..3).prop_map(Criterion::Gaps),
        ];
    let shape = (
        any::<bool>(),
        matcher(1, 0),
        prop::option::weighted(0.7, matcher(1, 0)),
        prop::collection::vec(criterion, 1..3),
        prop::bool::weighted(0.3),
    );
    let shape = shape.prop_map(|(on_events, all, per, mut criteria, if_any)| {
        for criterion in criteria.iter_mut().filter(|_| on_events) {
            *criterion = match *criterion {
                Criterion::Count(_, bound, times) => Criterion::Count(Emitted, bound, times),
                Criterion::AllClosed | Criterion::Peak(_) => Criterion::Count(Emitted, Bound::AtMost, 1),
                ref other => other.clone(),
            };
        }
        let needs_a_match = |it: &Criterion| !matches!(it, Criterion::Count(..) | Criterion::Gaps(_));
        if if_any && (per.is_some() || criteria.iter().any(needs_a_match)) {
            criteria.push(Criterion::IfAny);
        }
        Claim::Shape(on_events, all, per, criteria)
    });
    let marking_event = || prop::option::weighted(0.7, matcher(1, 0));
    let stretch = (marking_event(), marking_event(), shape.clone());
    let stretch = stretch.prop_map(|(after, before, shape)| Claim::Stretch(after, before, Box::new(shape)));
    let sequence = (prop::collection::vec(step, 1..4), strictness, prop::bool::weighted(0.3))
        .prop_map(|(steps, it, is_consecutive)| Claim::Sequence(steps, it, is_consecutive));
    let sequence_per = (matcher(1, 0), any::<bool>(), sequence.clone())
        .prop_map(|(per, if_any, sequence)| Claim::SequencePer(per, if_any, Box::new(sequence)));
    let others = prop_oneof![
        5 => (kind(5), matcher(2, 0), bound, 0..3_usize).prop_map(|(a, b, c, d)| Claim::Count(a, b, c, d)),
        1 => matcher(2, 0).prop_map(Claim::AllClosed),
        1 => (matcher(1, 0), matcher(2, 0)).prop_map(|(all, wanted)| Claim::EachSpan(all, wanted)),
        1 => (matcher(1, 0), matcher(2, 0)).prop_map(|(all, wanted)| Claim::EachEvent(all, wanted)),
        1 => (0..3_u8).prop_map(Claim::Secret),
        5 => sequence,
    ];
    if has_clock {
        prop_oneof![2 => others, 2 => shape, 3 => stretch, 1 => sequence_per].boxed()
    } else {
        others.boxed()
    }
}

fn limits() -> impl Strategy<Value = Limits> {
    (0..3_u64, 0..3_u64).prop_map(|(least, more)| least..=least + more)
}

fn seconds(limits: &Limits) -> RangeInclusive<Duration> {
    Duration::from_secs(*limits.start())..=Duration::from_secs(*limits.end())
}

pub(crate) fn shape_of_spans(
    it: AssertionBuilder<NoCriteria>,
    per: Option<&Matcher>,
    criteria: &[Criterion],
) -> AssertionBuilder<Constrained> {
    let it = per.into_iter().fold(it, |it, per| it.per(spans(per, &[])));
    criteria.iter().fold(it.was_created_at_least(0), |it, criterion| match criterion {
        Criterion::Count(kind, bound, times) => count_spans(it, *kind, *bound, *times),
        Criterion::AllClosed => it.all_closed(),
        Criterion::HasX => it.each_satisfies("has x", |span| span.field("x").is_some()),
        Criterion::IfAny => it.if_any(),
        Criterion::Each(wanted) => it.each(spans(wanted, &[])),
        Criterion::Peak(limits) => it.had_peak_concurrency(*limits.start() as usize..=*limits.end() as usize),
        Criterion::Gaps(gaps) => it.had_gaps(gaps.iter().map(seconds)),
    })
}

pub(crate) fn shape_of_events(
    it: EventBuilder<NoCriteria>,
    per: Option<&Matcher>,
    criteria: &[Criterion],
) -> EventBuilder<Constrained> {
    let it = per.into_iter().fold(it, |it, per| it.per(spans(per, &[])));
    criteria.iter().fold(it.was_emitted_at_least(0), |it, criterion| match criterion {
        Criterion::Count(_, bound, times) => count_events(it, *bound, *times),
        Criterion::Each(wanted) => it.each(events(wanted, &[])),
        Criterion::HasX => it.each_satisfies("has x", |event| event.field("x").is_some()),
        Criterion::IfAny => it.if_any(),
        Criterion::Gaps(gaps) => it.had_gaps(gaps.iter().map(seconds)),
        Criterion::AllClosed | Criterion::Peak(_) => unreachable!("not drawn for events"),
    })
}

fn matcher(depth: u32, weight_of_ids: u32, has_clock: bool) -> BoxedStrategy<Matcher> {
    let values = prop_oneof![
        [0..3_u8, 0..3_u8].prop_map(Values::OneOf),
        (0..3_u8).prop_map(Values::Not),
        (0..3_u8).prop_map(Values::Typed),
        (0..3_u8).prop_map(Values::Displayed),
    ];
    let mut conditions = vec![
        (2, (0..2_usize, values).prop_map(|(field, values)| Condition::FieldIs(field, values)).boxed()),
        (2, (0..3_usize).prop_map(Condition::Name).boxed()),
        (
            1,
            prop::sample::select(&[Condition::UnderDb, Condition::AtOrAboveInfo, Condition::NoOtherFields])
                .boxed(),
        ),
        (3, (0..2_usize, 0..3_u8).prop_map(|(field, value)| Condition::Field(field, value)).boxed()),
        (2, (0..2_usize).prop_map(Condition::WithoutField).boxed()),
        (2, (0..2_usize, 0..3_u8).prop_map(|(field, value)| Condition::ContextField(field, value)).boxed()),
        (1, (0..3_u8).prop_map(Condition::AnyField).boxed()),
        (1, (0..2_usize).prop_map(Condition::OnlyField).boxed()),
        (1, any::<Option<bool>>().prop_map(Condition::Root).boxed()),
        (2 * u32::from(has_clock), limits().prop_map(Condition::Lasting).boxed()),
        (weight_of_ids, (0..2_usize).prop_map(Condition::Id).boxed()),
    ];
    if depth > 0 {
        let parent = any::<Option<bool>>().prop_map(Relation::Parent);
        let relative = (
            prop_oneof![parent, Just(Relation::Ancestor), Just(Relation::Cause)],
            matcher(depth - 1, weight_of_ids, has_clock),
        );
        conditions
            .push((8, relative.prop_map(|(relation, other)| Condition::Relative(relation, other)).boxed()));
        conditions.push((3, matcher(depth - 1, weight_of_ids, has_clock).prop_map(Condition::Or).boxed()));
        conditions.push((3, matcher(depth - 1, 0, has_clock).prop_map(Condition::Except).boxed()));
    }
    conditions.retain(|(weight, _)| *weight > 0);
    prop::collection::vec(prop::strategy::Union::new_weighted(conditions), 0..3).boxed()
}

/// Folds `conditions` into `$any`. The arms at the end are those that differ for spans and events.
macro_rules! build {
    ($same_kind:ident, $any:expr, $conditions:expr, $ids:expr, |$it:ident| $($own:tt)*) => {
        $conditions.iter().fold($any, |$it, condition| match condition {
            Condition::UnderDb => $it.under_target("app::db"),
            Condition::AtOrAboveInfo => $it.at_or_above(Level::INFO),
            Condition::Field(field, value) => $it.with_field(FIELDS[*field], *value),
            Condition::FieldIs(field, values) => $it.with_field(FIELDS[*field], match *values {
                Values::OneOf(values) => expect::one_of(values),
                Values::Not(value) => expect::not(value),
                Values::Typed(value) => expect::typed(value),
                Values::Displayed(value) => expect::display(&value),
            }),
            Condition::Or(other) => $it.or($same_kind(other, $ids)),
            Condition::Except(other) => $it.except($same_kind(other, $ids)),
            Condition::WithoutField(field) => $it.without_field(FIELDS[*field]),
            Condition::AnyField(value) => $it.with_any_field(*value),
            Condition::NoOtherFields => $it.with_no_other_fields(),
            Condition::OnlyField(field) => $it.with_only_fields([FIELDS[*field]]),
            Condition::Root(None) => $it.without_parent(),
            Condition::Root(Some(true)) => $it.with_explicit_root(),
            Condition::Root(Some(false)) => $it.with_contextual_root(),
            Condition::Relative(Relation::Parent(None), other) => $it.with_parent(spans(other, $ids)),
            Condition::Relative(Relation::Parent(Some(true)), other) => $it.with_explicit_parent(spans(other, $ids)),
            Condition::Relative(Relation::Parent(Some(false)), other) => $it.with_contextual_parent(spans(other, $ids)),
            Condition::Relative(Relation::Ancestor, other) => $it.within(spans(other, $ids)),
            $($own)*
        })
    };
}

pub(crate) fn spans(conditions: &Matcher, ids: &[Id]) -> SpanMatcher {
    build!(spans, expect::any_span(), conditions, ids, |it|
        Condition::Name(site) => it.with_name(NAMES[*site]),
        Condition::Relative(Relation::Cause, other) => it.follows_from(spans(other, ids)),
        Condition::Lasting(limits) => it.lasting(seconds(limits)),
        Condition::Id(id) => it.with_id(&ids[*id]),
        Condition::ContextField(..) => it,
    )
}

pub(crate) fn events(conditions: &Matcher, ids: &[Id]) -> EventMatcher {
    build!(events, expect::any_event(), conditions, ids, |it|
        Condition::Name(site) => it.with_message(NAMES[*site]),
        Condition::ContextField(field, value) => it.with_context_field(FIELDS[*field], *value),
        Condition::Relative(Relation::Cause, _) | Condition::Id(_) | Condition::Lasting(_) => it,
    )
}

pub(crate) fn count_spans(
    it: AssertionBuilder<Constrained>,
    kind: Kind,
    bound: Bound,
    times: usize,
) -> AssertionBuilder<Constrained> {
    type Builder = AssertionBuilder<Constrained>;
    let methods = match kind {
        Kind::Created => {
            [Builder::was_created_exactly, Builder::was_created_at_least, Builder::was_created_at_most]
        }
        Kind::Entered => {
            [Builder::was_entered_exactly, Builder::was_entered_at_least, Builder::was_entered_at_most]
        }
        Kind::Exited => {
            [Builder::was_exited_exactly, Builder::was_exited_at_least, Builder::was_exited_at_most]
        }
        _ => [Builder::was_closed_exactly, Builder::was_closed_at_least, Builder::was_closed_at_most],
    };
    methods[bound as usize](it, times)
}

pub(crate) fn count_events<S>(it: EventBuilder<S>, bound: Bound, times: usize) -> EventBuilder<Constrained> {
    match bound {
        Bound::Exactly => it.was_emitted_exactly(times),
        Bound::AtLeast => it.was_emitted_at_least(times),
        Bound::AtMost => it.was_emitted_at_most(times),
    }
}

pub(crate) fn in_order(
    it: SequenceBuilder<NoCriteria>,
    steps: &[Expected],
    strictness: Strictness,
    is_consecutive: bool,
) -> SequenceBuilder<Constrained> {
    let ids = [expect::id(), expect::id()];
    let all = steps[1..].iter().fold(then(it, &steps[0], &ids), |it, step| then(it, step, &ids));
    let all = if is_consecutive { all.consecutively() } else { all };
    match strictness {
        Strictness::Loose => all,
        Strictness::OnlyEvents => all.only_events(),
        Strictness::Only => all.only(),
    }
}

pub(crate) fn in_order_per(
    it: SequenceBuilder<NoCriteria>,
    per: &Matcher,
    if_any: bool,
    sequence: &Claim,
) -> SequenceBuilder<Constrained> {
    let Claim::Sequence(steps, strictness, is_consecutive) = sequence else {
        unreachable!("only sequences are drawn")
    };
    let all = in_order(it.per(spans(per, &[])), steps, *strictness, *is_consecutive);
    if if_any { all.if_any() } else { all }
}

fn then<S>(it: SequenceBuilder<S>, step: &Expected, ids: &[Id]) -> SequenceBuilder<Constrained> {
    let span = spans(&step.subject, ids);
    match step.kind {
        Kind::Created => it.created(span),
        Kind::Entered => it.entered(span),
        Kind::Exited => it.exited(span),
        Kind::Closed => it.closed(span),
        Kind::Emitted => it.event(events(&step.subject, ids)),
        Kind::Recorded => it.recorded(span, FIELDS[step.value.0], step.value.1),
        Kind::Linked => it.linked(span, spans(&step.cause, ids)),
    }
}
