//! Decides which events a scope prints as they happen, from the variable `RUST_LOG` and `--nocapture`.
//!
//! People write `RUST_LOG` for `EnvFilter`, which we do not use because it depends on a regex engine. We
//! accept the part of its syntax that has only targets and levels, and select exactly what it would. Any
//! other value gets a note, since a filter that is half understood would hide lines without saying so.

use std::env;
use std::sync::Once;

use tracing_subscriber::filter::{LevelFilter, Targets};

use super::output::is_capture_turned_off;
use super::parent::{has_parent, print_past_capture};
use crate::capture::dispatch::RootScope;
use crate::lock::lock;

/// Makes a new scope print the events that the environment asks for, if any.
pub(crate) fn start_printing_events(root: &RootScope) {
    if lock(&root.settings).is_quiet {
        return;
    }
    if let Some(filter) = requested_filter() {
        root.recorder.print_events(filter);
    }
    if env::var_os("RUST_LOG_SPAN_EVENTS").is_some_and(|events| !events.is_empty()) {
        static NOTED: Once = Once::new();
        note_once(
            &NOTED,
            "note: a scope ignores RUST_LOG_SPAN_EVENTS, and prints no lines for spans\n   \
             = help: to print them, open the scope with `SpanAssertions::options().with_layer(\
             fmt::layer().with_test_writer().with_span_events(FmtSpan::FULL)).scope()`",
        );
    }
}

/// Returns the filter for the events to print, or `None` if none are to be printed.
fn requested_filter() -> Option<Targets> {
    let Some(directives) = env::var_os("RUST_LOG") else {
        // Whoever passes `--nocapture` wants to see the logs.
        return is_capture_turned_off().then(|| Targets::new().with_default(LevelFilter::INFO));
    };
    // An empty value asks for no logs, as `off` does.
    if directives.is_empty() {
        return None;
    }
    let filter = directives.to_str().and_then(parse_filter);
    if filter.is_none() {
        static NOTED: Once = Once::new();
        let note = format!(
            "note: a scope prints no events, since RUST_LOG is {directives:?}: it takes levels and targets \
             without spaces, as in `warn,shop=debug`\n   \
             = help: for the full syntax, open the scope with `SpanAssertions::options().with_layer(\
             fmt::layer().with_test_writer().with_filter(EnvFilter::from_default_env())).scope()`"
        );
        note_once(&NOTED, &note);
    }
    filter
}

/// Prints `note` once for a run of the test binary.
fn note_once(noted: &Once, note: &str) {
    // A process that `own_process!` started has its parent's variables, so the parent has printed the note.
    if !has_parent() {
        noted.call_once(|| print_past_capture(note));
    }
}

/// Parses comma-separated directives as `EnvFilter::from_default_env` does, or gives `None` if one of them
/// is more than a target and a level.
///
/// `Targets` matches as `EnvFilter` does, but its own parser differs. For example, it takes an empty
/// directive or level for `error`.
fn parse_filter(directives: &str) -> Option<Targets> {
    let mut directives = directives.split(',').filter(|directive| !directive.is_empty()).peekable();
    if directives.peek().is_none() {
        return Some(Targets::new().with_default(LevelFilter::ERROR));
    }
    directives.try_fold(Targets::new(), add_directive)
}

/// Adds a directive of the form `level`, `target`, `target=` or `target=level` to `filter`.
fn add_directive(filter: Targets, directive: &str) -> Option<Targets> {
    // `EnvFilter` refuses any other first character.
    let starts_well = directive.starts_with(|first: char| first.is_alphanumeric() || "-:_".contains(first));
    // Brackets select by span or field. `EnvFilter` misreads a directive with a space before or after it.
    let is_plain = !directive.contains(|it: char| it.is_whitespace() || "[]{}".contains(it));
    if !(starts_well && is_plain) {
        return None;
    }
    Some(match directive.split_once('=') {
        Some((target, "")) => filter.with_target(target, LevelFilter::TRACE),
        Some((target, level)) => filter.with_target(target, level.parse::<LevelFilter>().ok()?),
        None => match directive.parse::<LevelFilter>() {
            Ok(level) => filter.with_default(level),
            Err(_) => filter.with_target(directive, LevelFilter::TRACE),
        },
    })
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::sample::select;
    use proptest::test_runner::RngSeed;
    use tracing::callsite::{DefaultCallsite, Identifier};
    use tracing::field::FieldSet;
    use tracing::metadata::Kind;
    use tracing::{Level, Metadata, Subscriber};
    use tracing_subscriber::layer::SubscriberExt;
    use tracing_subscriber::{EnvFilter, Registry};

    use super::parse_filter;

    const TARGETS: &[&str] = &["shop", "shop::pay", "shopping", "sh", "Shop", "my-app.db", "é", "info", "7"];
    const LEVELS: &[&str] = &["off", "error", "WARN", "Info", "debug", "trace", "0", "3", "05"];
    const OTHER_PIECES: &[&str] = &[",", ",", "=", "=", " ", "\t", "+", "::", "*", "[", "]", "[{id}]", "[a]"];

    static CALLSITE: DefaultCallsite = DefaultCallsite::new(&METADATA);
    static METADATA: Metadata<'static> = event("", Level::INFO);

    const fn event(target: &'static str, level: Level) -> Metadata<'static> {
        let fields = FieldSet::new(&["id"], Identifier(&CALLSITE));
        Metadata::new("event", target, level, None, None, None, fields, Kind::EVENT)
    }

    /// Does nothing if we refuse `directives`.
    fn compare_with_env_filter(directives: &str) {
        let Some(ours) = parse_filter(directives) else { return };
        assert!(EnvFilter::try_new(directives).is_ok(), "`EnvFilter` refuses {directives:?}");
        let theirs = Registry::default().with(EnvFilter::new(directives));
        for target in TARGETS.iter().chain(&["hyper", ""]) {
            for level in [Level::ERROR, Level::WARN, Level::INFO, Level::DEBUG, Level::TRACE] {
                let is_selected = theirs.enabled(&event(target, level));
                assert_eq!(ours.would_enable(target, &level), is_selected, "{level} of {target:?}");
            }
        }
    }

    fn plain_directives() -> impl Strategy<Value = String> {
        let directive = prop_oneof![
            Just(String::new()),
            select(LEVELS).prop_map(String::from),
            select(TARGETS).prop_map(String::from),
            select(TARGETS).prop_map(|target| format!("{target}=")),
            (select(TARGETS), select(LEVELS)).prop_map(|(target, level)| format!("{target}={level}")),
        ];
        prop::collection::vec(directive, 1..6).prop_map(|directives| directives.join(","))
    }

    fn jumbled_pieces() -> impl Strategy<Value = String> {
        let piece = prop_oneof![select(TARGETS), select(LEVELS), select(OTHER_PIECES), select(OTHER_PIECES)];
        prop::collection::vec(piece, 1..6).prop_map(|pieces| pieces.concat())
    }

    proptest! {
        #![proptest_config(ProptestConfig {
            cases: 2000,
            rng_seed: RngSeed::Fixed(1),
            failure_persistence: None,
            ..ProptestConfig::default()
        })]

        #[test]
        fn targets_and_levels_select_what_env_filter_selects(directives in plain_directives()) {
            prop_assert!(parse_filter(&directives).is_some());
            compare_with_env_filter(&directives);
        }

        #[test]
        fn any_other_text_is_refused_or_selects_the_same(directives in jumbled_pieces()) {
            compare_with_env_filter(&directives);
        }
    }
}
