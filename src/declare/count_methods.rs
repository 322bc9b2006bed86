//! The builders' methods `was_X`, `was_not_X`, `was_X_once` and so on, written once for every action X.

/// Defines the methods for one action. It goes in an `impl` block of a builder with
/// `fn require(self, Criterion) -> $constrained`.
///
/// The arguments from `subject` to `alias` are for the docs:
///
/// - `subject` goes into each first sentence, and `note` is the paragraph after it.
/// - `code` is a line in which the action happens once, and `builder` is the call that matches it.
/// - `alias` is the name that people guess for the method `exactly`.
///
/// The rest name the methods. `many`, if it is given, is an older name for `at_least`.
macro_rules! count_methods {
    (
        returns: $constrained:ty,
        action: $action:ident,
        subject: $what:literal,
        note: $note:literal,
        code: $once:literal,
        builder: $builder:literal,
        alias: $alias:literal,
        some: $was:ident, none: $was_not:ident, once: $was_once:ident,
        exactly: $exactly:ident, at_least: $at_least:ident, at_most: $at_most:ident,
        $(many: $many:ident,)?
    ) => {
        count_methods!(@one $constrained, $action, $was(), AtLeast(1),
            ["Requires that ", $what, " at least once.\n\n", $note],
            $builder, "()", passes: [$once], fails: "the count is 0" []);
        count_methods!(@one $constrained, $action, $was_not(), Exactly(0),
            ["Requires that no ", $what, ".\n\nA misspelt or outdated name matches nothing, so the assertion then always \
              holds. The guide shows [how to guard against that](crate::guide::matching#asserting-that-nothing-happened)."],
            $builder, "()", passes: [], fails: "the count is 1" [$once]);
        count_methods!(@one $constrained, $action, $was_once(), Exactly(1),
            ["Requires that ", $what, " exactly once.\n\n", $note],
            $builder, "()", passes: [$once], fails: "the count is 2" [$once, $once]);
        count_methods!(@one $constrained, $action, $exactly(times), Exactly(times),
            ["Requires that ", $what, " exactly `times` times.\n\n", $note],
            $builder, "(2)", passes: [$once, $once], fails: "the count is 3" [$once, $once, $once], $alias);
        count_methods!(@one $constrained, $action, $at_least(times), AtLeast(times),
            ["Requires that ", $what, " at least `times` times.\n\n", $note],
            $builder, "(2)", passes: [$once, $once, $once], fails: "the count is 1" [$once]);
        count_methods!(@one $constrained, $action, $at_most(times), AtMost(times),
            ["Requires that ", $what, " at most `times` times.\n\nThis also holds if nothing matches. ", $note],
            $builder, "(2)", passes: [$once], fails: "the count is 3" [$once, $once, $once]);
        $(count_methods!(@one $constrained, $action, $many(times), AtLeast(times),
            ["Requires that ", $what, " at least `times` times.\n\nThis is an older name for [`", stringify!($at_least),
             "`](Self::", stringify!($at_least), ")."],
            $builder, "(2)", passes: [$once, $once, $once], fails: "the count is 1" [$once]);)?
    };
    (
        @one $constrained:ty, $action:ident, $name:ident($($times:ident)?), $bound:ident($limit:expr),
        [$($doc:expr),+], $builder:literal, $arguments:literal,
        passes: [$($passing:literal),*], fails: $why:literal [$($failing:literal),*] $(, $alias:literal)?
    ) => {
        #[doc = concat!($($doc),+)]
        #[doc = ""]
        #[doc = "# Examples"]
        #[doc = ""]
        #[doc = "```"]
        #[doc = "# let spans = tracing_span_assertions::SpanAssertions::scope();"]
        $(#[doc = $passing])*
        #[doc = concat!("spans.", $builder, ".", stringify!($name), $arguments, ".assert();")]
        #[doc = "```"]
        #[doc = ""]
        #[doc = concat!("This fails, because ", $why, ":")]
        #[doc = ""]
        #[doc = "```should_panic"]
        #[doc = "# let spans = tracing_span_assertions::SpanAssertions::scope();"]
        $(#[doc = $failing])*
        #[doc = concat!("spans.", $builder, ".", stringify!($name), $arguments, ".assert();")]
        #[doc = "```"]
        $(#[doc(alias = $alias)])?
        pub fn $name(self $(, $times: usize)?) -> $constrained {
            self.require($crate::expect::Criterion::Count($crate::store::Action::$action, $crate::expect::Times::$bound($limit)))
        }
    };
}

pub(super) use count_methods;
