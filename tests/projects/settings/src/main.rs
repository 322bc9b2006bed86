//! Checks the verdicts under the feature of `tracing` or `log` that the variable `FEATURE` names.

use std::{env, panic};

use tracing::{Level, info, info_span};
use tracing_span_assertions::prelude::*;

fn open(takes_log_records: bool) -> SpanAssertions {
    let options = SpanAssertions::options();
    if takes_log_records { options.with_log_records() } else { options }.scope()
}

fn is_vacuous(takes_log_records: bool, level: Level) -> bool {
    let spans = open(takes_log_records);
    spans.event("miss").at_level(level).was_not_emitted().assert();
    let is_vacuous = spans.warnings().iter().any(|warning| warning.lint() == Lint::Vacuous);
    spans.dismiss();
    is_vacuous
}

fn main() {
    if env::args().any(|argument| argument == "fail") {
        panic::set_hook(Box::new(|panic| eprintln!("the hook got: {}", panic.payload().downcast_ref::<String>().unwrap())));
        open(false).event("paid").was_emitted().assert();
    }
    let feature = env::var("FEATURE").unwrap_or_default();

    assert_eq!(is_vacuous(false, Level::DEBUG), feature == "tracing/max_level_info");
    assert_eq!(is_vacuous(true, Level::DEBUG), feature == "log/max_level_info");
    assert!(!is_vacuous(false, Level::INFO) && !is_vacuous(true, Level::INFO));

    let spans = open(true);
    let report = spans.event("miss").was_emitted().finalize().check().unwrap_err().to_string();
    for name in ["tracing", "log"] {
        assert_eq!(report.contains(&format!("a feature of `{name}` compiles")), feature == format!("{name}/max_level_info"));
    }

    let request = info_span!("request", status = tracing::field::Empty);
    request.in_scope(|| info_span!("query").in_scope(|| info!(rows = 1, "read")));
    request.record("status", 200);
    log::info!("from log");
    drop(request);
    let trace = spans.trace();
    assert_eq!(trace.events().filter_map(|event| event.message()).collect::<Vec<_>>(), ["read", "from log"]);
}
