//! What the scenarios share.

use std::cell::RefCell;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Mutex, mpsc};
use std::thread;
use std::time::Duration;

use tracing_span_assertions::SpanAssertions;
use tracing_subscriber::fmt::format::FmtSpan;
use tracing_subscriber::{Layer, Registry, fmt};

/// A timeout that only a hang reaches.
pub(crate) const PATIENCE: Duration = Duration::from_secs(120);

/// The message with which `code` panics.
#[track_caller]
pub(crate) fn panic_of<R>(code: impl FnOnce() -> R) -> String {
    let Err(panic) = catch_unwind(AssertUnwindSafe(code)) else { panic!("expected a panic") };
    match panic.downcast::<String>() {
        Ok(formatted) => *formatted,
        Err(other) => (*other.downcast::<&str>().expect("a message")).to_owned(),
    }
}

#[track_caller]
pub(crate) fn assert_contains(text: &str, part: &str) {
    assert!(text.contains(part), "no {part:?} in:\n{text}");
}

/// Runs `code` on a thread that has no scope, and waits until that thread has ended.
pub(crate) fn elsewhere<R: Send>(code: impl FnOnce() -> R + Send) -> R {
    thread::scope(|threads| threads.spawn(code).join().unwrap())
}

/// The message of every event so far.
pub(crate) fn messages(spans: &SpanAssertions) -> Vec<String> {
    spans.trace().events().map(|event| event.message().unwrap_or_default().to_owned()).collect()
}

/// The scope's report, with `N` for each line number so that editing a test keeps its snapshot.
#[track_caller]
pub(crate) fn report(spans: SpanAssertions) -> String {
    without_line_numbers(&spans.verify().expect_err("the scope should fail").to_string())
}

/// Puts `N` for each line number, and spells the path of each test file with `/`, as it is on Unix.
pub(crate) fn without_line_numbers(report: &str) -> String {
    let with_slashes = |word: &str| match word.contains(r"tests\") && word.contains(".rs") {
        true => word.replace('\\', "/"),
        false => word.to_owned(),
    };
    let report: String = report.split_inclusive(char::is_whitespace).map(with_slashes).collect();
    let pieces = report.split(".rs:").enumerate().map(|(index, piece)| match index {
        0 => piece,
        _ => piece.trim_start_matches(|it: char| it.is_ascii_digit()),
    });
    pieces.collect::<Vec<_>>().join(".rs:N")
}

#[test]
fn a_report_from_windows_is_spelled_like_one_from_unix() {
    let report = without_line_numbers(r#"tests\suite\a.rs:7: event "a\n" at pool\src\lib.rs:12"#);
    assert_eq!(report, r#"tests/suite/a.rs:N: event "a\n" at pool\src\lib.rs:N"#);
}

/// An error with the given chain of sources.
#[derive(Debug)]
pub(crate) struct Chain(&'static str, Option<Box<Chain>>);

impl Chain {
    pub(crate) fn of(messages: &[&'static str]) -> Self {
        Self(messages[0], (messages.len() > 1).then(|| Box::new(Self::of(&messages[1..]))))
    }

    pub(crate) fn as_error(&self) -> &(dyn std::error::Error + 'static) {
        self
    }
}

impl std::fmt::Display for Chain {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(self.0)
    }
}

impl std::error::Error for Chain {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        self.1.as_deref().map(Self::as_error)
    }
}

/// Whether the thread's default dispatcher is nobody.
pub(crate) fn has_no_default() -> bool {
    tracing::dispatcher::get_default(|current| current.is::<tracing::subscriber::NoSubscriber>())
}

#[track_caller]
pub(crate) fn assert_bounded(report: &str) {
    assert!(report.lines().count() <= 200 && report.len() <= 32 << 10, "too long:\n{report}");
}

/// A long-lived thread without a scope, as in a shared pool.
pub(crate) struct Worker(mpsc::Sender<Box<dyn FnOnce() + Send>>);

impl Worker {
    pub(crate) fn start() -> Self {
        let (send, jobs) = mpsc::channel::<Box<dyn FnOnce() + Send>>();
        thread::spawn(move || jobs.into_iter().for_each(|job| job()));
        Self(send)
    }

    /// Waits for the result.
    pub(crate) fn run<R: Send + 'static>(&self, job: impl FnOnce() -> R + Send + 'static) -> R {
        let (send, result) = mpsc::channel();
        self.0.send(Box::new(move || send.send(job()).unwrap())).unwrap();
        result.recv().expect("the job panicked")
    }
}

/// A scope that stays open on a thread of its own, as a parallel test's does.
pub(crate) struct OtherTest(Worker);

thread_local! {
    static OTHER_SCOPE: RefCell<Option<SpanAssertions>> = const { RefCell::new(None) };
}

impl OtherTest {
    pub(crate) fn start() -> Self {
        let worker = Worker::start();
        worker.run(|| OTHER_SCOPE.set(Some(SpanAssertions::scope())));
        Self(worker)
    }

    pub(crate) fn run<R: Send + 'static>(
        &self,
        code: impl FnOnce(&SpanAssertions) -> R + Send + 'static,
    ) -> R {
        self.0.run(|| OTHER_SCOPE.with_borrow(|spans| code(spans.as_ref().unwrap())))
    }

    /// Ends the scope, and gives the drawing of its trace.
    pub(crate) fn finish(self) -> String {
        self.0.run(|| OTHER_SCOPE.take().unwrap().trace().to_string())
    }
}

/// What a `fmt` layer has printed.
#[derive(Clone, Default)]
pub(crate) struct Output(Arc<Mutex<Vec<u8>>>);

impl Output {
    pub(crate) fn layer(&self) -> impl Layer<Registry> + use<> {
        self.layer_with(FmtSpan::NONE)
    }

    pub(crate) fn layer_with(&self, steps: FmtSpan) -> impl Layer<Registry> + use<> {
        let output = self.clone();
        fmt::layer()
            .with_span_events(steps)
            .without_time()
            .with_ansi(false)
            .with_target(false)
            .with_writer(move || output.clone())
    }

    pub(crate) fn text(&self) -> String {
        String::from_utf8(self.0.lock().unwrap().clone()).unwrap()
    }
}

impl std::io::Write for Output {
    fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
        self.0.lock().unwrap().write(bytes)
    }

    fn flush(&mut self) -> std::io::Result<()> {
        Ok(())
    }
}

/// Before 1.49, tokio cannot tell which runtime another thread belongs to, so the advice for such a
/// thread is always `own_process!`. Where tokio has its own `id`, the compiler prefers that to this trait's.
pub(crate) fn tokio_has_runtime_ids() -> bool {
    #[allow(dead_code, reason = "only an old tokio needs it")]
    trait NoId {
        fn id(&self) -> &'static str {
            ""
        }
    }
    impl NoId for tokio::runtime::Handle {}
    let runtime = tokio::runtime::Builder::new_current_thread().build().unwrap();
    let id = runtime.handle().id().to_string();
    // Simply dropping the runtime would panic if the caller is an async test.
    runtime.shutdown_background();
    !id.is_empty()
}
