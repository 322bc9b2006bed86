//! Whatever a program records, the file that an update writes accepts that same trace.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use tracing::field::{Empty, FieldSet, Value};
use tracing::metadata::Kind;
use tracing::{Event, Level, Metadata, Span, info};
use tracing_core::callsite::{DefaultCallsite, Identifier};

use crate::support::{CHECK, Project};

/// One span or event, at a callsite that is made up for it.
#[derive(Clone, Debug)]
struct Record {
    is_span: bool,
    name: String,
    target: String,
    level: Level,
    fields: [String; 2],
    /// Which type each field gets.
    types: [usize; 2],
    text: String,
    /// How many of the open spans end before it.
    exits: usize,
}

fn text() -> impl Strategy<Value = String> {
    let pieces = [
        "a", "b", "message", "\"", "'", "\\", "{", "}", "\n", "\r", "\0", "\u{7f}", "\u{feff}", ".", "#",
        "日", "🦀",
    ];
    vec(prop::sample::select(pieces.to_vec()), 0..3).prop_map(|pieces| pieces.concat())
}

fn record() -> impl Strategy<Value = Record> {
    let level = prop::sample::select(vec![Level::ERROR, Level::INFO, Level::DEBUG]);
    (any::<bool>(), text(), text(), level, [text(), text()], [0..8_usize, 0..8], text(), 0..3_usize).prop_map(
        |(is_span, name, target, level, fields, types, text, exits)| Record {
            is_span,
            name,
            target: format!("shop::{target}"),
            level,
            fields,
            types,
            text,
            exits,
        },
    )
}

impl Record {
    fn metadata(&self) -> &'static Metadata<'static> {
        static CALLSITE: DefaultCallsite = DefaultCallsite::new(&SHARED);
        static SHARED: Metadata<'static> = tracing_core::metadata! {
            name: "made up", target: "", level: Level::INFO, fields: &[], callsite: &CALLSITE, kind: Kind::EVENT
        };
        let leak = |text: &String| &*text.clone().leak();
        let fields =
            FieldSet::new(self.fields.iter().map(leak).collect::<Vec<_>>().leak(), Identifier(&CALLSITE));
        let kind = if self.is_span { Kind::SPAN } else { Kind::EVENT };
        Box::leak(Box::new(Metadata::new(
            leak(&self.name),
            leak(&self.target),
            self.level,
            None,
            None,
            None,
            fields,
            kind,
        )))
    }
}

fn run(program: &[Record]) {
    let mut open = Vec::new();
    for record in program {
        (0..record.exits).for_each(|_| drop(open.pop()));
        let (metadata, error) = (record.metadata(), &std::fmt::Error as &dyn std::error::Error);
        let values: [&dyn Value; 8] =
            [&-1, &1_u8, &0.5, &true, &record.text, &record.text.as_bytes(), &error, &Empty];
        let fields: Vec<_> = metadata.fields().iter().collect();
        let pairs = [0, 1].map(|index| (&fields[index], Some(values[record.types[index]])));
        if record.is_span {
            let span = Span::new(metadata, &metadata.fields().value_set(&pairs));
            span.record(&fields[0], values[record.types[1]]);
            open.push(span.entered());
        } else {
            Event::dispatch(metadata, &metadata.fields().value_set(&pairs));
            info!("{{{}}} and {:?}", record.text, record.name);
        }
    }
    while open.pop().is_some() {}
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, cases: 128, ..ProptestConfig::default() })]

    #[test]
    fn an_update_accepts_its_own_trace(first in vec(record(), 1..8), second in vec(record(), 0..8), has_level: bool) {
        let project = match has_level {
            true => Project::covering(|it| it.including("shop").including("contract").at_or_above(Level::INFO)),
            false => Project::new(),
        };
        project.update(|| ());
        prop_assert!(has_level || project.run(CHECK, || run(&first)).is_err());
        project.update(|| run(&second));
        project.update(|| run(&first));

        // A process remembers the entries of a file that it has written, so the copy is what gets parsed.
        let text = project.text();
        std::fs::write(project.path(), format!("{text}\n")).unwrap();
        project.accepts(|| run(&first));
        project.update(|| run(&first));
        prop_assert_eq!(project.text(), format!("{text}\n"));
    }
}
