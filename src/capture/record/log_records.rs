//! Makes a record of the `log` crate look like any other event.
//!
//! `tracing-log` delivers all records through five shared callsites, one for each level, and puts the real target
//! and source line into fields named `log.*`. We rebuild the metadata from those. The five callsites are
//! recognised by their shape, so this also works when the user installs `tracing-log` without our feature `log`.

use std::fmt;
use std::sync::{LazyLock, Mutex};

use rustc_hash::FxHashMap;
use tracing::field::{Field, FieldSet, Visit};
use tracing::metadata::Kind;
use tracing::{Event, Level, Metadata};

use crate::lock::lock;
use crate::store::MESSAGE;

/// Whether `metadata` is that of one of `tracing-log`'s five shared callsites.
pub(crate) fn is_log_callsite(metadata: &Metadata<'_>) -> bool {
    metadata.line().is_none()
        && (metadata.target(), metadata.name()) == ("log", "log event")
        && metadata.fields().field("log.target").is_some()
}

/// Returns the metadata of an event, which for a `log` record is that of the place where it was logged.
///
/// The store and filters need metadata that is `'static`, so it is leaked, once for each such place.
pub(crate) fn real_metadata(event: &Event<'_>) -> &'static Metadata<'static> {
    static KNOWN: LazyLock<Mutex<FxHashMap<(Level, LogCall), &'static Metadata<'static>>>> =
        LazyLock::new(Mutex::default);

    let shared = event.metadata();
    if !is_log_callsite(shared) {
        return shared;
    }
    let mut call = LogCall::default();
    event.record(&mut call);
    lock(&KNOWN).entry((*shared.level(), call)).or_insert_with_key(|(level, call)| {
        let leak = |text: &String| &*text.clone().leak();
        let fields = FieldSet::new(&[MESSAGE], shared.callsite());
        let (file, module) = (call.file.as_ref().map(leak), call.module.as_ref().map(leak));
        let target = leak(&call.target);
        Box::leak(Box::new(Metadata::new(
            shared.name(),
            target,
            *level,
            file,
            call.line,
            module,
            fields,
            Kind::EVENT,
        )))
    })
}

/// Shows `visitor` the values of an event, and returns its [`real_metadata`]. Of a `log` record it shows only
/// the message, since the other fields have gone into the metadata.
pub(super) fn visit(event: &Event<'_>, visitor: &mut dyn Visit) -> &'static Metadata<'static> {
    if !is_log_callsite(event.metadata()) {
        event.record(visitor);
        return event.metadata();
    }
    event.record(&mut |field: &Field, value: &dyn fmt::Debug| {
        if field.name() == MESSAGE {
            visitor.record_debug(field, value);
        }
    });
    real_metadata(event)
}

/// The place where a `log` record was logged, as its `log.*` fields give it.
#[derive(Default, PartialEq, Eq, Hash)]
struct LogCall {
    target: String,
    module: Option<String>,
    file: Option<String>,
    line: Option<u32>,
}

impl Visit for LogCall {
    fn record_str(&mut self, field: &Field, value: &str) {
        match field.name() {
            "log.target" => self.target = value.to_owned(),
            "log.module_path" => self.module = Some(value.to_owned()),
            "log.file" => self.file = Some(value.to_owned()),
            _ => {}
        }
    }

    fn record_u64(&mut self, field: &Field, value: u64) {
        if field.name() == "log.line" {
            self.line = value.try_into().ok();
        }
    }

    fn record_debug(&mut self, _: &Field, _: &dyn fmt::Debug) {}
}
