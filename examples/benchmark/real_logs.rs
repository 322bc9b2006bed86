//! A whole passing test on logs like those of a real program, beside a `fmt` subscriber that writes into a buffer.
//!
//! A scope leaves its trace with the test harness as it ends, and a thread's first scope has some setting up to do. Both
//! are part of what a test costs. So each run gets a new, named thread, as libtest's tests do, in a process whose standard
//! error goes nowhere.

use std::process::{Command, Stdio};
use std::sync::{Arc, Mutex};
use std::{env, io, thread};

use tracing::{Level, debug, info, info_span};
use tracing_span_assertions::SpanAssertions;

/// The argument with which the benchmark starts itself for these jobs.
pub(crate) const ARGUMENT: &str = "with-capture";

pub(crate) const SPANS: usize = 10_000;

/// One kind of test.
pub(crate) struct Test {
    pub(crate) name: &'static str,
    pub(crate) title: &'static str,
    check: fn(&SpanAssertions),
    /// Searches the `fmt` subscriber's lines for the same, as `tracing-test` would.
    search: fn(&str),
    /// The numbers of spans to time it with.
    pub(crate) sizes: &'static [usize],
}

pub(crate) const TESTS: [Test; 5] = [
    Test { name: "plain", title: "no assertion", check: |_| {}, search: |_| {}, sizes: &[20, 200, SPANS] },
    Test {
        name: "event",
        title: r#"event("overflow").was_not_emitted()"#,
        check: |spans| drop(spans.event("overflow").was_not_emitted().mandatory()),
        search: |logs| assert!(!has_line(logs, "overflow")),
        sizes: &[20, 200, SPANS],
    },
    Test {
        name: "lines",
        title: r#"!logs_contain("overflow")"#,
        check: |spans| assert!(!spans.logs_contain("overflow")),
        search: |logs| assert!(!has_line(logs, "overflow")),
        sizes: &[20, 200, SPANS],
    },
    Test {
        name: "secret",
        title: r#"secret("opal-7731").was_not_recorded()"#,
        check: |spans| drop(spans.secret("opal-7731").was_not_recorded().mandatory()),
        search: |logs| assert!(!has_line(logs, "opal-7731")),
        sizes: &[20, 200, SPANS],
    },
    Test {
        name: "early",
        title: "ten logs_contain that each hit an early line",
        check: |spans| (0..10).for_each(|id| assert!(spans.logs_contain(format!("stored id={id} ")))),
        search: |logs| (0..10).for_each(|id| assert!(has_line(logs, &format!("stored id={id} ")))),
        sizes: &[5_000],
    },
];

fn has_line(logs: &str, text: &str) -> bool {
    logs.lines().any(|line| line.contains(text))
}

#[derive(Debug)]
#[expect(dead_code, reason = "the members are only logged")]
struct Order {
    id: usize,
    customer: String,
    amount: f64,
    is_express: bool,
    coupon: Option<&'static str>,
}

pub(crate) fn program(spans: usize) {
    for id in 0..spans {
        let customer = format!("customer-{}", id % 97);
        let order =
            Order { id, customer, amount: id as f64 / 4.0, is_express: id % 3 == 0, coupon: Some("SPRING") };
        let url = format!("https://shop.example/orders/{id}?page={}&q=red%20shoes", id % 7);
        let _request = info_span!("request", url).entered();
        info!("processing {order:?}");
        debug!(?order, "validated");
        info!("stored id={id} shard={} status=ok elapsed_ms={}", id % 16, id % 40);
    }
}

impl Test {
    pub(crate) fn ours(&self, spans: usize) {
        on_a_test_thread(|| {
            let scope = SpanAssertions::scope();
            program(spans);
            (self.check)(&scope);
        });
    }

    pub(crate) fn fmt(&self, spans: usize) {
        on_a_test_thread(|| {
            let buffer = Buffer::default();
            let writer = buffer.clone();
            let subscriber = tracing_subscriber::fmt().with_max_level(Level::TRACE).with_ansi(false);
            tracing::subscriber::with_default(
                subscriber.with_writer(move || writer.clone()).finish(),
                || program(spans),
            );
            (self.search)(std::str::from_utf8(&buffer.0.lock().unwrap()).unwrap());
        });
    }
}

#[derive(Clone, Default)]
struct Buffer(Arc<Mutex<Vec<u8>>>);

impl io::Write for Buffer {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.lock().unwrap().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Starts this program again with [`ARGUMENT`] and `more`, and waits for it.
pub(crate) fn run_in_another_process(more: &[&str]) {
    let mut command = Command::new(env::current_exe().unwrap());
    command.arg(ARGUMENT).args(more).env_remove("RUST_TEST_NOCAPTURE").stderr(Stdio::null());
    assert!(command.status().unwrap().success());
}

/// The name of each test's thread, which `own_process!` takes for the name of the test.
pub(crate) const TEST: &str = "a_test";

pub(crate) fn on_a_test_thread(work: impl FnOnce() + Send) {
    let builder = thread::Builder::new().name(TEST.to_owned());
    thread::scope(|threads| builder.spawn_scoped(threads, work).unwrap().join().unwrap());
}
