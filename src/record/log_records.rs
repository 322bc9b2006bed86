//! Records of the `log` crate, which `tracing-log` delivers as events of five shared callsites.

use std::collections::BTreeMap;
use std::fmt;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};

use tracing::field::{Field, FieldSet, Visit};
use tracing::metadata::Kind;
use tracing::{Event, Level, Metadata, Subscriber};
use tracing_log::{LogTracer, NormalizeEvent, log};
use tracing_subscriber::layer::{Context, Layer, SubscriberExt};

use super::visitor::Visitor;
use crate::lock::lock;
use crate::store::MESSAGE;

pub(super) fn is_log_record(event: &Event<'_>) -> bool {
    event.is_log()
}

/// For a `log` record, the metadata of the call itself. It is leaked once for each call site, as the
/// trace and filters need it for `'static`.
pub(crate) fn real_metadata(event: &Event<'_>) -> &'static Metadata<'static> {
    type Key = (Level, String, Option<String>, Option<String>, Option<u32>);
    static KNOWN: Mutex<BTreeMap<Key, &'static Metadata<'static>>> = Mutex::new(BTreeMap::new());

    let Some(real) = event.normalized_metadata() else { return event.metadata() };
    let (module, file) = (real.module_path().map(String::from), real.file().map(String::from));
    let key = (*real.level(), real.target().to_owned(), module, file, real.line());
    lock(&KNOWN).entry(key).or_insert_with_key(|(level, target, module, file, line)| {
        let leak = |text: &String| &*text.clone().leak();
        let fields = FieldSet::new(&[MESSAGE], real.callsite());
        let (file, module) = (file.as_ref().map(leak), module.as_ref().map(leak));
        Box::leak(Box::new(Metadata::new(
            real.name(),
            leak(target),
            *level,
            file,
            *line,
            module,
            fields,
            Kind::EVENT,
        )))
    })
}

/// Leaves out the `log.*` fields, which [`real_metadata`] has taken over.
pub(super) fn visit_message(event: &Event<'_>, visitor: &mut Visitor) {
    event.record(&mut |field: &Field, value: &dyn fmt::Debug| {
        if field.name() == MESSAGE {
            visitor.record_debug(field, value);
        }
    });
}

/// Sends `log` records of every level to `tracing`, for the whole process.
#[track_caller]
pub(crate) fn forward_to_tracing() {
    // This fails if there is a logger already. The probe tells whether that one will do.
    let _ = LogTracer::init();
    log::set_max_level(log::LevelFilter::Trace);

    let arrived = Arc::new(AtomicBool::new(false));
    tracing::subscriber::with_default(tracing_subscriber::registry().with(Probe(arrived.clone())), || {
        let probe = format_args!("checking that `log` records reach `tracing`");
        log::logger()
            .log(&log::Record::builder().level(log::Level::Trace).target(module_path!()).args(probe).build());
    });
    assert!(
        arrived.load(Ordering::Relaxed),
        "`with_log_records` cannot work: another logger is installed, and it does not forward every record to \
         `tracing`. A process has only one logger, so remove that one from this test binary, or replace it with \
         `tracing_log::LogTracer`"
    );
}

struct Probe(Arc<AtomicBool>);

impl<S: Subscriber> Layer<S> for Probe {
    fn on_event(&self, _: &Event<'_>, _: Context<'_, S>) {
        self.0.store(true, Ordering::Relaxed);
    }
}
