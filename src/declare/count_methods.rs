//! The builders' methods `was_X`, `was_not_X`, `was_X_once` and so on, written once for every action X.

/// Defines the methods for one action. It goes in an `impl` block of a builder with
/// `fn require(self, Criterion) -> $constrained`.
///
/// The three literals are for the docs: `$what` starts each first sentence, `$once` is code in which the action happens
/// once, and `$builder` is the call that matches it.
macro_rules! count_methods {
    (
        $constrained:ty, $action:ident, $what:literal, $once:literal, $builder:literal:
        $was:ident $was_not:ident $was_once:ident $exactly:ident $at_least:ident $at_most:ident $($many:ident)?
    ) => {
        count_methods!(@one $constrained, $action, $was(), AtLeast(1), [$what, " at least once."], $once, $builder, "()");
        count_methods!(@one $constrained, $action, $was_not(), Exactly(0), [$what, " not even once."], "", $builder, "()");
        count_methods!(@one $constrained, $action, $was_once(), Exactly(1), [$what, " exactly once in all."], $once, $builder, "()");
        count_methods!(@one $constrained, $action, $exactly(times), Exactly(times),
            [$what, " exactly `times` times in all."], $once, $builder, "(1)");
        count_methods!(@one $constrained, $action, $at_least(times), AtLeast(times),
            [$what, " at least `times` times in all."], $once, $builder, "(1)");
        count_methods!(@one $constrained, $action, $at_most(times), AtMost(times),
            [$what, " at most `times` times in all, or never."], $once, $builder, "(2)");
        $(count_methods!(@one $constrained, $action, $many(times), AtLeast(times),
            ["An older name for `", stringify!($at_least), "`."], $once, $builder, "(1)");)?
    };
    (
        @one $constrained:ty, $action:ident, $name:ident($($times:ident)?), $bound:ident($limit:expr),
        [$($doc:expr),+], $code:literal, $builder:literal, $arguments:literal
    ) => {
        #[doc = concat!($($doc),+)]
        #[doc = ""]
        #[doc = "```"]
        #[doc = "# let spans = tracing_span_assertions::SpanAssertions::scope();"]
        #[doc = concat!("spans.", $builder, ".", stringify!($name), $arguments, ".mandatory();")]
        #[doc = $code]
        #[doc = "```"]
        pub fn $name(self $(, $times: usize)?) -> $constrained {
            self.require($crate::expect::Criterion::Count($crate::store::Action::$action, $crate::expect::Times::$bound($limit)))
        }
    };
}

pub(super) use count_methods;
