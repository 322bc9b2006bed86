//! Assumptions about `tracing` and `tracing-log`. They concern state that a process shares, so each test
//! runs in a fresh one.

use std::sync::mpsc;
use std::thread::{self, ThreadId};

use tracing::dispatcher::{self, Dispatch};
use tracing::field::Field;
use tracing::level_filters::LevelFilter;
use tracing::subscriber::Interest;
use tracing::{Event, Metadata, info};
use tracing_core::dispatcher::get_current;
use tracing_subscriber::Registry;
use tracing_subscriber::layer::{Context, Layer, SubscriberExt};

use crate::subprocess::in_a_fresh_process;

/// Nothing but this text tells a scope whether the thread has a default of its own.
#[test]
fn the_debug_text_of_a_dispatch_says_whether_it_is_global() {
    in_a_fresh_process(|| {
        let assert_global = |is_global: bool| {
            let text = format!("{:?}", Dispatch::default());
            assert_eq!(text.starts_with("Dispatch::Global"), is_global, "{text}");
        };
        assert_global(true);
        tracing::subscriber::set_global_default(Registry::default()).unwrap();
        assert_global(true);
        tracing::subscriber::with_default(Registry::default(), || assert_global(false));
    });
}

/// Changing the default inside a dispatch panics, and this hidden function is how a scope knows to wait.
#[test]
fn get_current_gives_none_inside_a_dispatch_while_any_thread_has_a_guard() {
    in_a_fresh_process(|| {
        let _guard = dispatcher::set_default(&Dispatch::none());
        let ask = || (get_current(|_| ()), dispatcher::get_default(|_| get_current(|_| ())));
        assert_eq!(thread::spawn(ask).join().unwrap(), (Some(()), None));
    });
}

/// The crate drops guards out of order, and on other threads, and must know what each drop installs.
#[test]
fn a_guard_restores_the_default_that_it_replaced_on_whichever_thread_drops_it() {
    in_a_fresh_process(|| {
        let _first = tracing::subscriber::set_default(Registry::default());
        let second = dispatcher::set_default(&Dispatch::none());
        let dropping = thread::spawn(|| {
            drop(second);
            Dispatch::default().is::<Registry>()
        });
        assert_eq!([dropping.join().unwrap(), Dispatch::default().is::<Registry>()], [true, false]);
    });
}

#[derive(Debug, PartialEq)]
enum Question {
    MaxLevel(ThreadId),
    Callsite(&'static str, ThreadId),
}

struct Listener(mpsc::Sender<Question>);

impl Layer<Registry> for Listener {
    fn register_callsite(&self, callsite: &'static Metadata<'static>) -> Interest {
        let _ = self.0.send(Question::Callsite(callsite.target(), thread::current().id()));
        Interest::always()
    }

    fn max_level_hint(&self) -> Option<LevelFilter> {
        let _ = self.0.send(Question::MaxLevel(thread::current().id()));
        None
    }
}

/// Creates two dispatchers and installs neither. The receiver gets what `tracing` asks the first from now on.
fn listen() -> ([Dispatch; 2], mpsc::Receiver<Question>) {
    let (sender, questions) = mpsc::channel();
    let listener = Dispatch::new(Registry::default().with(Listener(sender)));
    let dispatchers = [listener, Dispatch::new(Registry::default())];
    questions.try_iter().for_each(drop);
    (dispatchers, questions)
}

/// `UnseenWork` learns in this way that code ran on a thread that no scope can see.
#[test]
fn an_uninstalled_dispatcher_hears_of_a_callsite_on_the_thread_that_reaches_it() {
    in_a_fresh_process(|| {
        let (_dispatchers, questions) = listen();
        let reaching = thread::spawn(|| info!(target: "pool", "reached"));
        let expected = Question::Callsite("pool", reaching.thread().id());
        reaching.join().unwrap();
        assert_eq!(Vec::from_iter(questions.try_iter()), [expected]);
    });
}

/// The crate counts on this order to tell a repeated callsite from one that was newly reached.
#[test]
fn a_new_dispatcher_makes_tracing_ask_for_the_max_level_and_then_repeat_each_callsite_once() {
    in_a_fresh_process(|| {
        let (_dispatchers, questions) = listen();
        info!(target: "pool", "reached");
        questions.try_iter().for_each(drop);
        let _third = Dispatch::new(Registry::default());
        let here = thread::current().id();
        let expected = [Question::MaxLevel(here), Question::Callsite("pool", here)];
        assert_eq!(Vec::from_iter(questions.try_iter()), expected);
    });
}

/// A scope learns in this way that its own thread has created another subscriber, which may take its place.
#[test]
fn the_max_level_is_asked_for_on_the_thread_that_creates_a_subscriber_and_not_when_one_is_installed() {
    in_a_fresh_process(|| {
        let ([_, other], questions) = &listen();
        dispatcher::with_default(other, || ());
        let creating = thread::spawn(|| tracing::subscriber::with_default(Registry::default(), || ()));
        let expected = Question::MaxLevel(creating.thread().id());
        creating.join().unwrap();
        assert_eq!(Vec::from_iter(questions.try_iter()), [expected]);
    });
}

/// The recorder knows a `log` record by this shape, so that it needs `tracing-log` only for the feature `log`.
#[test]
fn a_log_record_arrives_as_an_event_of_a_known_shape() {
    struct Events(mpsc::Sender<(&'static Metadata<'static>, Vec<&'static str>)>);
    impl Layer<Registry> for Events {
        fn on_event(&self, event: &Event<'_>, _: Context<'_, Registry>) {
            let mut fields = Vec::new();
            event.record(&mut |field: &Field, _: &dyn std::fmt::Debug| fields.push(field.name()));
            self.0.send((event.metadata(), fields)).unwrap();
        }
    }
    in_a_fresh_process(|| {
        let (sender, events) = mpsc::channel();
        tracing_log::LogTracer::init().unwrap();
        tracing::subscriber::with_default(Registry::default().with(Events(sender)), || log::info!("idle"));
        let (callsite, fields) = events.try_recv().unwrap();
        assert_eq!((callsite.target(), callsite.name(), callsite.line()), ("log", "log event", None));
        assert_eq!(fields, ["message", "log.target", "log.module_path", "log.file", "log.line"]);
    });
}
