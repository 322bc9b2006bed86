//! At any moment, every answer equals the model's.

use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

use proptest::prelude::*;
use proptest::sample::Index;
use tracing_span_assertions::{Assertion, AssertionRegistry, AssertionsLayer, Failure, SpanAssertions};
use tracing_subscriber::Layer;
use tracing_subscriber::layer::SubscriberExt;

use crate::against_registry::{Listener, filter};
use crate::claim::{self, Claim, Kind};
use crate::model::Model;
use crate::program::{self, Op, Runner, Shared};

#[derive(Clone, Debug)]
enum Move {
    Run(Op),
    Declare {
        claim: Claim,
        scope: Index,
        starts_now: bool,
    },
    /// Checks the assertions whose bit is set, so that each falls behind by a different amount.
    Check(u64),
    OpenScope,
    EndScope(Index),
}

fn moves(has_clock: bool) -> impl Strategy<Value = Vec<Move>> {
    let declare = || {
        let parts = (claim::claim(has_clock), any::<Index>(), any::<bool>());
        parts.prop_map(|(claim, scope, starts_now)| Move::Declare { claim, scope, starts_now })
    };
    let later = prop_oneof![
        40 => program::op().prop_map(Move::Run),
        6 => declare(),
        10 => any::<u64>().prop_map(Move::Check),
        1 => Just(Move::OpenScope),
        1 => any::<Index>().prop_map(Move::EndScope),
    ];
    (prop::collection::vec(declare(), 0..8), prop::collection::vec(later, 0..80))
        .prop_map(|(first, later)| [first, later, vec![Move::Check(u64::MAX)]].concat())
}

/// `$start` and `$end` are the calls that come first and last on each builder.
macro_rules! declare {
    ($on:expr, $claim:expr, $(.$start:ident())? .. $end:ident) => {
        match $claim {
            Claim::Count(Kind::Emitted, matcher, bound, times) => {
                claim::count_events($on.event(claim::events(matcher, &[]))$(.$start())?, *bound, *times).$end()
            }
            Claim::Count(kind, matcher, bound, times) => {
                claim::count_spans($on.span(claim::spans(matcher, &[]))$(.$start())?.was_created_at_least(0), *kind, *bound, *times).$end()
            }
            Claim::AllClosed(matcher) => $on.span(claim::spans(matcher, &[]))$(.$start())?.all_closed().$end(),
            Claim::EachSpan(all, wanted) => {
                $on.span(claim::spans(all, &[]))$(.$start())?.each(claim::spans(wanted, &[])).$end()
            }
            Claim::EachEvent(all, wanted) => {
                $on.event(claim::events(all, &[]))$(.$start())?.each(claim::events(wanted, &[])).$end()
            }
            Claim::Shape(true, all, per, criteria) => {
                claim::shape_of_events($on.event(claim::events(all, &[]))$(.$start())?, per.as_ref(), criteria).$end()
            }
            Claim::Shape(false, all, per, criteria) => {
                claim::shape_of_spans($on.span(claim::spans(all, &[]))$(.$start())?, per.as_ref(), criteria).$end()
            }
            Claim::Stretch(after, before, shape) => {
                let Claim::Shape(on_events, all, per, criteria) = &**shape else { unreachable!("only shapes are drawn") };
                let [after, before] = [after, before].map(|it| it.as_ref().map(|it| claim::events(it, &[])));
                if *on_events {
                    let it = after.into_iter().fold($on.event(claim::events(all, &[]))$(.$start())?, |it, event| it.after(event));
                    claim::shape_of_events(before.into_iter().fold(it, |it, event| it.before(event)), per.as_ref(), criteria).$end()
                } else {
                    let it = after.into_iter().fold($on.span(claim::spans(all, &[]))$(.$start())?, |it, event| it.after(event));
                    claim::shape_of_spans(before.into_iter().fold(it, |it, event| it.before(event)), per.as_ref(), criteria).$end()
                }
            }
            Claim::SequencePer(per, if_any, sequence) => {
                claim::in_order_per($on.sequence()$(.$start())?, per, *if_any, sequence).$end()
            }
            Claim::Secret(value) => $on.secret(value)$(.$start())?.was_not_recorded().$end(),
            Claim::Sequence(steps, strictness, is_consecutive) => {
                claim::in_order($on.sequence()$(.$start())?, steps, *strictness, *is_consecutive).$end()
            }
        }
    };
}

struct Declared<'a> {
    claim: &'a Claim,
    assertion: Assertion,
    /// The number of the move that opened its scope.
    scope: usize,
    start: usize,
    end: Option<usize>,
}

impl Declared<'_> {
    /// Compares the answer with the model's, and returns whether the assertion holds. Where the clock ran back during
    /// a span there may be no answer, and any answer must be right whatever that span's duration was.
    fn check(&self, model: &Model) -> bool {
        let ran_back = |failure: Failure| failure.to_string().contains("no answer: the clock ran back");
        if model.has_a_negative_duration() && self.assertion.check().is_err_and(ran_back) {
            return false;
        }
        let holds = self.assertion.try_assert();
        for negative_duration_matches in [false, true] {
            model.negative_duration_matches.set(negative_duration_matches);
            let window = self.start..self.end.unwrap_or(model.steps.len());
            assert_eq!(holds, model.answer(self.claim, window), "{:?}", self.claim);
        }
        holds
    }
}

fn check(declared: &[Declared<'_>], bits: u64, model: &Model) {
    for (_, it) in declared.iter().enumerate().filter(|(index, _)| bits >> (index % 64) & 1 == 1) {
        it.check(model);
    }
}

proptest! {
    #![proptest_config(crate::seeded())]

    #[test]
    fn a_scope(moves in moves(true), filters in prop::option::of((filter(), filter()))) {
        // No layer of the user's changes an answer.
        let options = filters.into_iter().fold(SpanAssertions::options(), |options, (own, for_all)| {
            options.with_layer(Listener::default().with_filter(own)).with_layer(for_all)
        });
        let (mut shared, mut declared) = (Shared::default(), Vec::new());
        let (origin, seconds) = (Instant::now(), shared.seconds.clone());
        let options = options.with_clock(move || origin + Duration::from_secs(seconds.load(Ordering::Relaxed)));
        let mut scopes = vec![(crate::allowing_randomness(options.scope()), usize::MAX, 0)];
        shared.model.follows_spans = true;
        let mut runner = Runner::new(&mut shared);
        let end = |(spans, scope, _): (SpanAssertions, usize, usize), declared: &mut [Declared<'_>], model: &Model| {
            let report = spans.verify().err().map(|failure| failure.to_string());
            let mut all_hold = true;
            for it in declared.iter_mut().filter(|it| it.scope == scope) {
                it.end = Some(model.steps.len());
                all_hold &= it.check(model);
            }
            assert_eq!(report.is_none(), all_hold, "{report:?}");
            assert!(!report.unwrap_or_default().contains("panicked"));
        };

        for (number, next) in moves.iter().enumerate() {
            let now = runner.shared.model.steps.len();
            match next {
                Move::Run(op) => runner.run(op),
                Move::Declare { claim, scope, starts_now } => {
                    let (spans, scope, opened) = scope.get(&scopes);
                    let (assertion, start) = match starts_now {
                        true => (declare!(spans, claim, .starting_now()..mandatory), now),
                        false => (declare!(spans, claim, ..mandatory), *opened),
                    };
                    declared.push(Declared { claim, assertion, scope: *scope, start, end: None });
                }
                Move::Check(bits) => check(&declared, *bits, &runner.shared.model),
                Move::OpenScope => scopes.push((SpanAssertions::scope(), number, now)),
                Move::EndScope(scope) if scopes.len() > 1 => {
                    end(scopes.remove(scope.index(scopes.len())), &mut declared, &runner.shared.model);
                }
                Move::EndScope(_) => {}
            }
        }
        scopes.into_iter().for_each(|scope| end(scope, &mut declared, &runner.shared.model));
    }

    #[test]
    fn a_registry(moves in moves(false)) {
        let registry = AssertionRegistry::default();
        let subscriber = tracing_subscriber::registry().with(AssertionsLayer::new(&registry));
        let _default = tracing::subscriber::set_default(subscriber);
        let (mut shared, mut declared) = (Shared::default(), Vec::new());
        let mut runner = Runner::new(&mut shared);
        for next in &moves {
            match next {
                Move::Run(op) => runner.run(op),
                Move::Declare { claim, .. } => {
                    let (assertion, start) = (declare!(registry, claim, ..finalize), runner.shared.model.steps.len());
                    declared.push(Declared { claim, assertion, scope: 0, start, end: None });
                }
                Move::Check(bits) => check(&declared, *bits, &runner.shared.model),
                Move::EndScope(dropped) if !declared.is_empty() => drop(declared.remove(dropped.index(declared.len()))),
                Move::OpenScope | Move::EndScope(_) => runner.run(&Op::Flood),
            }
        }
        for failure in declared.iter().filter_map(|it| it.assertion.check().err()) {
            assert!(!failure.to_string().contains("panicked"), "{failure}");
        }
    }
}
