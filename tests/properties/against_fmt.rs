//! Every line equals the one that the real `fmt` layer prints.

use std::error::Error;
use std::sync::mpsc::{self, Sender};
use std::{fmt, io};

use proptest::prelude::*;
use proptest::sample::{Index, select};
use tracing::field::{Empty, debug, display};
use tracing::{Level, Span, event, span};
use tracing_span_assertions::{SpanAssertions, expect};

#[derive(Clone, Debug)]
enum Op {
    Create(Option<Index>, Given, Given),
    Enter(Index),
    Exit,
    Record(Index, &'static str, Given),
    Emit(u8, Index, Given, Given),
    Log(String),
}

#[derive(Clone, Debug)]
enum Given {
    Signed(i64),
    Unsigned(u64),
    Wide(i128),
    Huge(u128),
    Single(f32),
    Double(f64),
    Bool(bool),
    Str(String),
    Debug(String),
    Display(String),
    Bytes(Vec<u8>),
    Error(Vec<String>),
    Nothing,
}

#[derive(Debug)]
struct Chain(String, Option<Box<Chain>>);

impl fmt::Display for Chain {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl Error for Chain {
    fn source(&self) -> Option<&(dyn Error + 'static)> {
        self.1.as_deref().map(|it| it as _)
    }
}

impl Given {
    fn value(&self) -> Box<dyn tracing::Value> {
        match self.clone() {
            Self::Signed(it) => Box::new(it),
            Self::Unsigned(it) => Box::new(it),
            Self::Wide(it) => Box::new(it),
            Self::Huge(it) => Box::new(it),
            Self::Single(it) => Box::new(it),
            Self::Double(it) => Box::new(it),
            Self::Bool(it) => Box::new(it),
            Self::Str(it) => Box::new(it),
            Self::Debug(it) => Box::new(debug(it)),
            Self::Display(it) => Box::new(display(it)),
            Self::Bytes(it) => Box::new(it.into_boxed_slice()),
            Self::Error(texts) => {
                let chain = texts.into_iter().fold(None, |source, text| Some(Box::new(Chain(text, source))));
                Box::new(chain.unwrap() as Box<dyn Error>)
            }
            Self::Nothing => Box::new(None::<u8>),
        }
    }
}

fn text() -> impl Strategy<Value = String> {
    let characters = &[
        'a', 'é', ' ', '"', '\'', '\\', '\n', '{', '=', '\0', '\x07', '\x08', '\x0c', '\x1b', '\x7f',
        '\u{9b}', '\u{301}',
    ];
    prop::collection::vec(select(characters), 0..4).prop_map(String::from_iter)
}

fn given() -> impl Strategy<Value = Given> {
    prop_oneof![
        any::<i64>().prop_map(Given::Signed),
        any::<u64>().prop_map(Given::Unsigned),
        any::<i128>().prop_map(Given::Wide),
        any::<u128>().prop_map(Given::Huge),
        prop::num::f32::ANY.prop_map(Given::Single),
        prop::num::f64::ANY.prop_map(Given::Double),
        any::<bool>().prop_map(Given::Bool),
        text().prop_map(Given::Str),
        text().prop_map(Given::Debug),
        text().prop_map(Given::Display),
        prop::collection::vec(any::<u8>(), 0..3).prop_map(Given::Bytes),
        prop::collection::vec(text(), 1..4).prop_map(Given::Error),
        Just(Given::Nothing),
    ]
}

fn op() -> impl Strategy<Value = Op> {
    let field = select(&["a", "late", "message", "type", "r#type", "r#raw", "log.own"]);
    prop_oneof![
        2 => (any::<Option<Index>>(), given(), given()).prop_map(|(parent, a, b)| Op::Create(parent, a, b)),
        2 => any::<Index>().prop_map(Op::Enter),
        1 => Just(Op::Exit),
        4 => (any::<Index>(), field, given()).prop_map(|(span, field, value)| Op::Record(span, field, value)),
        4 => (0..5_u8, any::<Index>(), given(), given()).prop_map(|(form, parent, a, b)| Op::Emit(form, parent, a, b)),
        1 => text().prop_map(Op::Log),
    ]
}

fn emit(form: u8, parent: &Span, a: &dyn tracing::Value, b: &dyn tracing::Value) {
    match form {
        0 => event!(Level::ERROR, a, r#type = b, "got {}", 3),
        1 => event!(target: "shop::pay", parent: parent, Level::WARN, a, message = b),
        2 => event!(parent: None, Level::INFO, a, b.c = b),
        3 => event!(Level::DEBUG, log.own = a, "r#raw" = b),
        _ => event!(Level::TRACE, a, a = b, "twice"),
    }
}

struct Lines(Sender<String>);

impl io::Write for Lines {
    fn write(&mut self, line: &[u8]) -> io::Result<usize> {
        self.0.send(String::from_utf8(line.strip_suffix(b"\n").unwrap().to_vec()).unwrap()).unwrap();
        Ok(line.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

proptest! {
    #![proptest_config(crate::seeded())]

    #[test]
    fn lines(ops in prop::collection::vec(op(), 0..40)) {
        let (send, printed) = mpsc::channel();
        let real = tracing_subscriber::fmt::layer().without_time().with_ansi(false);
        let options = SpanAssertions::options().with_layer(real.with_writer(move || Lines(send.clone())));
        #[cfg(feature = "log")]
        let options = options.with_log_records();
        let spans = options.scope();
        let (mut handles, mut entered) = (vec![span!(Level::INFO, "bare")], Vec::new());
        for op in &ops {
            match op {
                Op::Create(parent, a, b) => {
                    let (a, b) = (a.value(), b.value());
                    handles.push(match parent.map(|it| it.get(&handles)) {
                        Some(parent) => span!(parent: parent, Level::DEBUG, "child", a, message = b, late = Empty, log.own = Empty),
                        None => span!(Level::INFO, "job", late = Empty, a, r#type = b, "r#raw" = Empty),
                    });
                }
                Op::Enter(span) => entered.push(span.get(&handles).clone().entered()),
                Op::Exit => drop(entered.pop()),
                Op::Record(span, field, value) => _ = span.get(&handles).record(*field, value.value()),
                Op::Emit(form, parent, a, b) => emit(*form, parent.get(&handles), &a.value(), &b.value()),
                Op::Log(text) if cfg!(feature = "log") => log::warn!(target: "pool", "{text}"),
                Op::Log(_) => {}
            }
        }

        let printed: Vec<_> = printed.try_iter().collect();
        assert_eq!(spans.logs(), printed);
        assert!(spans.trace().events().map(|event| event.to_string()).eq(printed.iter().cloned()));
        for line in printed.iter().take(3) {
            let copies = printed.iter().filter(|it| *it == line).count();
            spans.event(expect::any_event().with_line(line)).was_emitted_exactly(copies).assert();
            assert!(spans.logs_contain(line) && !spans.logs_contain(format!("{line}!")));
        }
        spans.dismiss();
    }
}
