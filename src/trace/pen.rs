//! The text of a trace. Users store it, so `guide/traces.md` fixes every detail of its form.

use std::fmt::{self, Display};

use super::outline::Line;
use crate::store::{MESSAGE, Store, Subject, SubjectId, Value, Window};
use crate::text::{Escaped, Lazy};

pub(crate) const EMPTY: &str = "(nothing recorded)";

/// Deeper lines give their depth as a number, or a deep trace would be quadratic in size.
const DEEPEST_INDENT: usize = 32;

/// A cause has a line of its own, so a link repeats only the start of each value.
const LINK_WIDTH: usize = 40;

const REDACTED: &str = "[redacted]";

#[derive(Clone, Copy)]
pub(crate) struct Style<'a> {
    /// How many characters of each name and value to show.
    pub(crate) width: usize,
    /// The fields whose values are not shown.
    pub(crate) redacted: &'a [String],
}

impl Style<'_> {
    fn redacts(self, field: &str) -> bool {
        self.redacted.iter().any(|it| it == field)
    }

    fn field(self, name: &str, value: Value<'_>, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.redacts(name) {
            true => write!(f, "{}={REDACTED}", Escaped::bare(name)),
            false => write!(f, "{}={}", Escaped::bare(name), value.drawn(self.width)),
        }
    }
}

/// Draws rows, which it must be given in order.
pub(crate) struct Pen<'a> {
    store: &'a Store,
    window: Window,
    style: Style<'a>,
    /// For each depth down to the current row's, whether more siblings follow.
    continues: Vec<bool>,
}

impl<'a> Pen<'a> {
    pub(crate) fn new(store: &'a Store, window: Window, style: Style<'a>) -> Self {
        Self { store, window, style, continues: Vec::new() }
    }

    /// Passes over `row`, which the rows below it need even if it is not shown.
    pub(crate) fn skip(&mut self, row: Line) {
        self.continues.truncate(row.depth);
        self.continues.push(!row.is_last);
    }

    pub(crate) fn draw(&mut self, row: Line, out: &mut impl fmt::Write) -> fmt::Result {
        self.skip(row);
        if row.depth > 0 {
            for &continues in &self.continues[1..row.depth.min(DEEPEST_INDENT)] {
                out.write_str(if continues { "│  " } else { "   " })?;
            }
            if row.depth > DEEPEST_INDENT {
                write!(out, "[depth {}] ", row.depth)?;
            }
            out.write_str(if row.is_last { "└─ " } else { "├─ " })?;
        }
        self.write_subject(row.subject, out)
    }

    /// A line without its branch.
    pub(super) fn write_subject(&self, subject: SubjectId, out: &mut impl fmt::Write) -> fmt::Result {
        let subject = self.store.subject(subject, self.window.end);
        if subject.as_span().is_some() {
            write!(out, "{} ", subject.metadata().level())?;
        }
        write!(out, "{}", styled(subject, self.style))?;
        for link in subject.links() {
            match link {
                Some(cause) => write!(
                    out,
                    " (follows from {})",
                    styled(cause, Style { width: LINK_WIDTH, ..self.style })
                )?,
                None => out.write_str(" (follows from an unknown span)")?,
            }
        }
        if subject.as_span().is_some_and(|span| self.store.is_older(span, self.window.start)) {
            out.write_str(" (from earlier)")?;
        }
        if subject.is_open() {
            out.write_str(" (open)")?;
        }
        Ok(())
    }
}

/// `name{field=value}` for a span, `LEVEL "message" field=value` for an event.
pub(crate) fn label(subject: Subject<'_>, width: usize) -> impl Display {
    styled(subject, Style { width, redacted: &[] })
}

fn styled(subject: Subject<'_>, style: Style<'_>) -> impl Display {
    Lazy(move |f| match subject.as_span() {
        Some(_) => span_label(subject, style, f),
        None => event_label(subject, style, f),
    })
}

fn span_label(span: Subject<'_>, style: Style<'_>, f: &mut fmt::Formatter<'_>) -> fmt::Result {
    Escaped::bare(span.metadata().name()).fmt(f)?;
    let mut separator = "{";
    for (name, value) in span.values() {
        f.write_str(separator)?;
        style.field(name, value, f)?;
        separator = " ";
    }
    if separator == "{" { Ok(()) } else { f.write_str("}") }
}

fn event_label(event: Subject<'_>, style: Style<'_>, f: &mut fmt::Formatter<'_>) -> fmt::Result {
    write!(f, "{}", event.metadata().level())?;
    let mut message = event.value_of(MESSAGE).and_then(|value| value.as_str());
    match message {
        Some(_) if style.redacts(MESSAGE) => write!(f, " {REDACTED}")?,
        Some(text) => write!(f, " {}", Escaped::quoted(text).cut(style.width))?,
        None => f.write_str(" (no message)")?,
    }
    for (name, value) in event.values() {
        let is_drawn = name == MESSAGE && message.take().is_some();
        if !is_drawn {
            f.write_str(" ")?;
            style.field(name, value, f)?;
        }
    }
    Ok(())
}
