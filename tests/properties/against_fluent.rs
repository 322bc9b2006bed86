//! The same source gives the same answers with `tracing-fluent-assertions` 0.3, but for three cases.

use proptest::prelude::*;
use tracing::info_span;
use tracing_subscriber::layer::SubscriberExt;

use crate::program::{self, FIELDS, NAMES, Op, Runner, Shared, TARGETS};

#[derive(Clone, Copy, Debug)]
enum Condition {
    Name(usize),
    Target(usize),
    Field(usize),
    ParentName(usize),
}

/// Only the crate's name differs between the two copies.
macro_rules! written_for {
    ($module:ident, $krate:ident) => {
        mod $module {
            use $krate::assertion::{Assertion, AssertionBuilder, NoCriteria};
            use $krate::{AssertionRegistry, AssertionsLayer};

            use super::*;

            fn with_registry<R>(test: impl FnOnce(&AssertionRegistry) -> R) -> R {
                // Gives the other crate our remedy for callsites that parallel tests reach first.
                drop(tracing_span_assertions::SpanAssertions::scope());
                let registry = AssertionRegistry::default();
                let subscriber = tracing_subscriber::registry().with(AssertionsLayer::new(&registry));
                tracing::subscriber::with_default(subscriber, || test(&registry))
            }

            fn matching(registry: &AssertionRegistry, conditions: &[Condition]) -> AssertionBuilder<NoCriteria> {
                let first = match conditions[0] {
                    Condition::Name(site) => registry.build().with_name(NAMES[site]),
                    Condition::Target(site) => registry.build().with_target(TARGETS[site]),
                    Condition::Field(_) | Condition::ParentName(_) => unreachable!("0.3 starts with neither"),
                };
                conditions[1..].iter().fold(first, |it, condition| match *condition {
                    Condition::Name(site) => it.with_name(NAMES[site]),
                    Condition::Target(site) => it.with_target(TARGETS[site]),
                    Condition::Field(field) => it.with_span_field(FIELDS[field]),
                    Condition::ParentName(site) => it.with_parent_name(NAMES[site]),
                })
            }

            fn every_criterion(it: impl Fn() -> AssertionBuilder<NoCriteria>, n: usize) -> Vec<Assertion> {
                let builders = [
                    [it().was_created(), it().was_not_created(), it().was_created_exactly(n), it().was_created_at_least(n)],
                    [it().was_entered(), it().was_not_entered(), it().was_entered_exactly(n), it().was_entered_at_least(n)],
                    [it().was_exited(), it().was_not_exited(), it().was_exited_exactly(n), it().was_exited_at_least(n)],
                    [it().was_closed(), it().was_not_closed(), it().was_closed_exactly(n), it().was_closed_at_least(n)],
                ];
                let chained = it().was_entered().was_exited_exactly(n).was_not_closed();
                builders.into_iter().flatten().chain([chained]).map(|builder| builder.finalize()).collect()
            }

            /// Every answer, after each of `later`.
            pub(super) fn answers(earlier: &[Op], conditions: &[Condition], n: usize, later: &[Op]) -> Vec<Vec<bool>> {
                with_registry(|registry| {
                    let mut shared = Shared::default();
                    let mut runner = Runner::new(&mut shared);
                    earlier.iter().for_each(|op| runner.run(op));
                    let assertions = every_criterion(|| matching(registry, conditions), n);
                    let answers = later.iter().map(|op| {
                        runner.run(op);
                        assertions.iter().map(Assertion::try_assert).collect()
                    });
                    answers.collect()
                })
            }

            pub(super) fn assertions_credited_for_one_span() -> usize {
                with_registry(|registry| {
                    let by_name = registry.build().with_name("job").was_created().finalize();
                    let by_target = registry.build().with_target("app").was_created().finalize();
                    info_span!(target: "app", "job");
                    [by_name, by_target].iter().filter(|it| it.try_assert()).count()
                })
            }

            pub(super) fn sees_a_span_after_its_twin_is_dropped() -> bool {
                with_registry(|registry| {
                    let [kept, twin] = [(); 2].map(|()| registry.build().with_name("job").was_created().finalize());
                    drop(twin);
                    info_span!("job");
                    kept.try_assert()
                })
            }

            pub(super) fn matches_with_only_the_last_parent_name() -> bool {
                with_registry(|registry| {
                    let job = registry.build().with_name("job").with_parent_name("absent");
                    let created = job.with_parent_name("server").was_created().finalize();
                    info_span!("server").in_scope(|| info_span!("job"));
                    created.try_assert()
                })
            }
        }
    };
}

written_for!(theirs, tracing_fluent_assertions);
written_for!(ours, tracing_span_assertions);

fn conditions() -> impl Strategy<Value = Vec<Condition>> {
    let first =
        || prop_oneof![(0..3_usize).prop_map(Condition::Name), (0..3_usize).prop_map(Condition::Target)];
    let more = prop::collection::vec(prop_oneof![first(), (0..2_usize).prop_map(Condition::Field)], 0..3);
    (first(), more, prop::option::of((0..3_usize).prop_map(Condition::ParentName)))
        .prop_map(|(first, more, parent)| [first].into_iter().chain(more).chain(parent).collect())
}

proptest! {
    #![proptest_config(crate::seeded())]

    #[test]
    fn every_matcher_and_criterion_agrees(
        earlier in prop::collection::vec(program::op(), 0..15),
        conditions in conditions(),
        n in 0..4_usize,
        later in prop::collection::vec(program::op(), 1..50),
    ) {
        assert_eq!(ours::answers(&earlier, &conditions, n, &later), theirs::answers(&earlier, &conditions, n, &later));
    }
}

#[test]
fn every_assertion_that_matches_a_span_counts_it() {
    assert_eq!(
        (ours::assertions_credited_for_one_span(), theirs::assertions_credited_for_one_span()),
        (2, 1)
    );
}

#[test]
fn assertions_with_equal_matchers_are_independent() {
    assert!(ours::sees_a_span_after_its_twin_is_dropped());
    assert!(!theirs::sees_a_span_after_its_twin_is_dropped());
}

#[test]
fn repeated_parent_names_all_apply() {
    assert!(!ours::matches_with_only_the_last_parent_name());
    assert!(theirs::matches_with_only_the_last_parent_name());
}
