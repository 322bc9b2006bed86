//! For each thing that `tracing-mock` can expect, a program that both accept and one that both reject.

use std::panic::{AssertUnwindSafe, catch_unwind};

use tracing::field::Empty;
use tracing::{Dispatch, Level, debug, debug_span, info, info_span};
use tracing_mock::subscriber::{MockHandle, mock};
use tracing_mock::{expect as theirs, layer};
use tracing_span_assertions::SpanAssertions;
use tracing_span_assertions::assertion::{Constrained, NoCriteria, SequenceBuilder};
use tracing_span_assertions::expect::{self, any_event, any_span, span};
use tracing_subscriber::layer::SubscriberExt;

/// `program` is given `true` to do what is expected, and `false` to stray from it.
#[track_caller]
fn both_agree<S: Into<Dispatch>>(
    mock: impl Fn() -> (S, MockHandle),
    steps: impl Fn(SequenceBuilder<NoCriteria>) -> SequenceBuilder<Constrained>,
    program: impl Fn(bool),
) {
    for is_right in [true, false] {
        let spans = SpanAssertions::scope();
        steps(spans.sequence()).mandatory();
        program(is_right);
        assert_eq!(spans.verify().is_ok(), is_right, "we disagree");

        let (subscriber, handle) = mock();
        let accepted = catch_unwind(AssertUnwindSafe(|| {
            tracing::dispatcher::with_default(&subscriber.into(), || program(is_right));
            handle.assert_finished();
        }));
        assert_eq!(accepted.is_ok(), is_right, "tracing-mock disagrees");
    }
}

#[test]
fn span_name() {
    both_agree(
        || mock().new_span(theirs::span().named("job")).run_with_handle(),
        |steps| steps.created("job"),
        |right| drop(if right { info_span!("job") } else { info_span!("task") }),
    );
}

#[test]
fn span_level() {
    both_agree(
        || mock().new_span(theirs::span().at_level(Level::INFO)).run_with_handle(),
        |steps| steps.created(any_span().at_level(Level::INFO)),
        |right| drop(if right { info_span!("job") } else { debug_span!("job") }),
    );
}

#[test]
fn span_target() {
    both_agree(
        || mock().new_span(theirs::span().with_target("db")).run_with_handle(),
        |steps| steps.created(any_span().with_target("db")),
        |right| {
            drop(if right { info_span!(target: "db", "job") } else { info_span!(target: "db::pool", "job") })
        },
    );
}

#[test]
fn span_fields_at_creation() {
    both_agree(
        || mock().new_span(theirs::span().with_fields(theirs::field("n").with_value(&1))).run_with_handle(),
        |steps| steps.created(any_span().with_field("n", 1)),
        |right| _ = info_span!("job", n = if right { 1 } else { 2 }).record("n", 1),
    );
}

#[test]
fn only_those_span_fields() {
    both_agree(
        || mock().new_span(theirs::span().with_fields(theirs::field("n").only())).run_with_handle(),
        |steps| steps.created(any_span().with_field("n", expect::any_value()).with_no_other_fields()),
        |right| drop(if right { info_span!("job", n = 1) } else { info_span!("job", n = 1, more = 2) }),
    );
}

#[test]
fn event_name() {
    both_agree(
        || mock().event(theirs::event().named("paid")).run_with_handle(),
        |steps| steps.event(any_event().with_name("paid")),
        |right| if right { info!(name: "paid", "done") } else { info!("paid") },
    );
}

#[test]
fn event_level() {
    both_agree(
        || mock().event(theirs::event().at_level(Level::INFO)).run_with_handle(),
        |steps| steps.event(any_event().at_level(Level::INFO)),
        |right| if right { info!("paid") } else { debug!("paid") },
    );
}

#[test]
fn event_target() {
    both_agree(
        || mock().event(theirs::event().with_target("shop")).run_with_handle(),
        |steps| steps.event(any_event().with_target("shop")),
        |right| if right { info!(target: "shop", "paid") } else { info!("paid") },
    );
}

#[test]
fn event_message_and_fields() {
    let fields = || theirs::msg("paid").and(theirs::field("user").with_value(&"ann"));
    both_agree(
        || mock().event(theirs::event().with_fields(fields())).run_with_handle(),
        |steps| steps.event(expect::event("paid").with_field("user", "ann")),
        |right| info!(user = if right { "ann" } else { "bob" }, "paid"),
    );
}

#[test]
fn only_those_event_fields() {
    both_agree(
        || mock().event(theirs::event().with_fields(theirs::msg("paid").only())).run_with_handle(),
        |steps| steps.event(expect::event("paid").with_no_other_fields()),
        |right| if right { info!("paid") } else { info!(more = 2, "paid") },
    );
}

/// Each kind of ancestry, for a span and for an event. Both programs use the same parent, if any.
macro_rules! ancestry {
    ($name:ident: $theirs:ident($($parent:literal)?), $ours:ident, $is_explicit:literal) => {
        #[test]
        fn $name() {
            let has_parent = !stringify!($($parent)?).is_empty();
            let parent = || if has_parent { info_span!("parent") } else { tracing::Span::none() };
            let entered = || mock()$(.enter($parent))?;
            both_agree(
                || entered().new_span(theirs::span().with_ancestry(theirs::$theirs($($parent)?))).run_with_handle(),
                |steps| steps.created(span("job").$ours($($parent)?)),
                |right| {
                    let parent = parent().entered();
                    drop(if right == $is_explicit { info_span!(parent: parent.id(), "job") } else { info_span!("job") });
                },
            );
            both_agree(
                || entered().event(theirs::event().with_ancestry(theirs::$theirs($($parent)?))).run_with_handle(),
                |steps| steps.event(any_event().$ours($($parent)?)),
                |right| {
                    let parent = parent().entered();
                    if right == $is_explicit { info!(parent: parent.id(), "paid") } else { info!("paid") }
                },
            );
        }
    };
}

ancestry!(explicit_parent: has_explicit_parent("parent"), with_explicit_parent, true);
ancestry!(contextual_parent: has_contextual_parent("parent"), with_contextual_parent, false);
ancestry!(explicit_root: is_explicit_root(), with_explicit_root, true);
ancestry!(contextual_root: is_contextual_root(), with_contextual_root, false);

#[test]
fn an_events_scope() {
    both_agree(
        || {
            let event = theirs::event().in_scope(["inner", "outer"].map(|name| theirs::span().named(name)));
            let (layer, handle) = layer::mock().event(event).run_with_handle();
            (tracing_subscriber::registry().with(layer), handle)
        },
        |steps| {
            steps.event(any_event().with_parent(span("inner").with_parent(span("outer").without_parent())))
        },
        |right| {
            let outer = if right { info_span!("outer") } else { info_span!("other") };
            let inner = info_span!(parent: &outer, "inner");
            info!(parent: &inner, "paid");
        },
    );
}

#[test]
fn ids() {
    both_agree(
        || {
            let id = theirs::id();
            let first = theirs::span().with_id(id.clone()).with_fields(theirs::field("n").with_value(&1));
            mock().new_span(first).enter(&id).run_with_handle()
        },
        |steps| {
            let id = expect::id();
            steps.created(any_span().with_id(&id).with_field("n", 1)).entered(&id)
        },
        |right| [1, 2].map(|n| info_span!("job", n))[usize::from(!right)].in_scope(|| ()),
    );
}

#[test]
fn record() {
    both_agree(
        || mock().record("job", theirs::field("n").with_value(&1)).run_with_handle(),
        |steps| steps.recorded("job", "n", 1),
        |right| _ = info_span!("job", n = Empty).record("n", if right { 1 } else { 2 }),
    );
}

#[test]
fn follows_from() {
    both_agree(
        || mock().follows_from("job", "enqueue").run_with_handle(),
        |steps| steps.linked("job", "enqueue"),
        |right| {
            let (job, enqueue) = (info_span!("job"), info_span!("enqueue"));
            _ = if right { job.follows_from(&enqueue) } else { enqueue.follows_from(&job) };
        },
    );
}

#[test]
fn order() {
    both_agree(
        || mock().enter("job").event(theirs::event()).exit("job").run_with_handle(),
        |steps| steps.entered("job").event(any_event()).exited("job"),
        |right| {
            let _entered = Some(info_span!("job").entered()).filter(|_| right);
            info!("paid");
        },
    );
}

#[test]
fn nothing_more() {
    both_agree(
        || mock().event(theirs::event()).only().run_with_handle(),
        |steps| steps.event(any_event()).only(),
        |right| {
            info!("paid");
            if !right {
                info_span!("job").in_scope(|| ());
            }
        },
    );
}
