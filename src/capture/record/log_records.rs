//! Records of the `log` crate, which `tracing-log` delivers as events of five shared callsites.
//!
//! They are known by their shape, so that nothing depends on our feature `log`.

use std::fmt;
use std::sync::{LazyLock, Mutex};

use rustc_hash::FxHashMap;
use tracing::field::{Field, FieldSet, Visit};
use tracing::metadata::Kind;
use tracing::{Event, Level, Metadata};

use crate::lock::lock;
use crate::store::MESSAGE;

/// Whether it is one of the five callsites.
pub(crate) fn is_log_callsite(metadata: &Metadata<'_>) -> bool {
    metadata.line().is_none()
        && (metadata.target(), metadata.name()) == ("log", "log event")
        && metadata.fields().field("log.target").is_some()
}

/// For a `log` record, the metadata of the call itself. It is leaked once for each call site, as the
/// trace and filters need it for `'static`.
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

/// Shows `visitor` the values of any event, without the `log.*` fields that its real metadata holds.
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
