//! Writes the lines of a trace's drawing, for `Trace`'s `Display` and for the excerpt in a report.
//!
//! Users keep this text in snapshots, so its form must never change. `guide/traces.md` gives every detail.

use std::fmt::{self, Display};

use super::tree::TreePlace;
use crate::store::{MESSAGE, Store, Subject, SubjectId, Value, Window};
use crate::text::{DisplayFn, Escaped};

/// The whole drawing of a trace that has no spans and no events.
pub(crate) const NOTHING_RECORDED: &str = "(nothing recorded)";

/// A line that is deeper than this gives its depth as a number. If the indentation went on growing, the size
/// of the drawing would be quadratic in the depth.
const DEEPEST_INDENT: usize = 32;

/// A link repeats only this many characters of each of its cause's values, since the cause has its own line.
const LINK_WIDTH: usize = 40;

const REDACTED: &str = "[redacted]";

/// Says how much of the values a drawing shows.
#[derive(Clone, Copy)]
pub(crate) struct Style<'a> {
    /// A message or a text value is cut after this many characters.
    pub(crate) width: usize,
    /// The values of the fields with these names are not shown.
    pub(crate) redacted: &'a [String],
}

impl Style<'_> {
    fn redacts(self, field: &str) -> bool {
        !self.redacted.is_empty() && self.redacted.iter().any(|it| it == field)
    }

    fn write_field(self, name: &str, value: Value<'_>, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Escaped::bare(name).fmt(f)?;
        f.write_str("=")?;
        if self.redacts(name) { f.write_str(REDACTED) } else { value.drawn(self.width).fmt(f) }
    }
}

/// Draws the lines of a tree. A line's indentation depends on its ancestors, so the writer must have been given
/// those first, to draw or to skip.
pub(crate) struct LineWriter<'a> {
    store: &'a Store,
    window: Window,
    style: Style<'a>,
    /// For each depth down to the current line's, this says whether more siblings follow, and so whether a
    /// vertical stroke is drawn there.
    has_more_siblings: Vec<bool>,
}

impl<'a> LineWriter<'a> {
    pub(crate) fn new(store: &'a Store, window: Window, style: Style<'a>) -> Self {
        Self { store, window, style, has_more_siblings: Vec::new() }
    }

    /// Takes note of `place` without drawing it, so that the lines below it are indented correctly.
    pub(crate) fn skip(&mut self, place: TreePlace) {
        self.has_more_siblings.truncate(place.depth);
        self.has_more_siblings.push(!place.is_last_sibling);
    }

    /// Writes the line of `place`, with its indentation and without a newline.
    pub(crate) fn draw(&mut self, place: TreePlace, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.skip(place);
        if place.depth > 0 {
            for &has_more in &self.has_more_siblings[1..place.depth.min(DEEPEST_INDENT)] {
                out.write_str(if has_more { "│  " } else { "   " })?;
            }
            if place.depth > DEEPEST_INDENT {
                write!(out, "[depth {}] ", place.depth)?;
            }
            out.write_str(if place.is_last_sibling { "└─ " } else { "├─ " })?;
        }
        self.write_subject(place.subject, out)
    }

    /// Writes the line of `subject` without its indentation.
    pub(super) fn write_subject(&self, subject: SubjectId, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let subject = self.store.subject(subject, self.window.end);
        if subject.as_span().is_some() {
            out.write_str(subject.metadata().level().as_str())?;
            out.write_str(" ")?;
        }
        styled(subject, self.style).fmt(out)?;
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

/// Formats a span as `name{field=value}`, and an event as `LEVEL "message" field=value`. Texts are cut after
/// `width` characters.
pub(crate) fn label(subject: Subject<'_>, width: usize) -> impl Display {
    styled(subject, Style { width, redacted: &[] })
}

fn styled(subject: Subject<'_>, style: Style<'_>) -> impl Display {
    DisplayFn(move |f| match subject.as_span() {
        Some(_) => span_label(subject, style, f),
        None => event_label(subject, style, f),
    })
}

fn span_label(span: Subject<'_>, style: Style<'_>, f: &mut fmt::Formatter<'_>) -> fmt::Result {
    Escaped::bare(span.metadata().name()).fmt(f)?;
    let mut separator = "{";
    for (name, value) in span.values() {
        f.write_str(separator)?;
        style.write_field(name, value, f)?;
        separator = " ";
    }
    if separator == "{" { Ok(()) } else { f.write_str("}") }
}

fn event_label(event: Subject<'_>, style: Style<'_>, f: &mut fmt::Formatter<'_>) -> fmt::Result {
    f.write_str(event.metadata().level().as_str())?;
    let mut message = event.value_of(MESSAGE).and_then(|value| value.as_str());
    match message {
        Some(_) if style.redacts(MESSAGE) => write!(f, " {REDACTED}")?,
        Some(text) => write!(f, " {}", Escaped::quoted(text).cut(style.width))?,
        None => f.write_str(" (no message)")?,
    }
    // Most events have nothing but their message, which then need not be read a second time.
    if message.is_some() && event.callsite().field_names.len() == 1 {
        return Ok(());
    }
    for (name, value) in event.values() {
        // A callsite may give the name `message` twice, and only the first has been drawn above.
        let is_drawn = name == MESSAGE && message.take().is_some();
        if !is_drawn {
            f.write_str(" ")?;
            style.write_field(name, value, f)?;
        }
    }
    Ok(())
}
