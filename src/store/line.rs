//! An event's line, as `tracing_subscriber::fmt` prints it without time or colour.

use std::fmt::Write;
use std::ops::Range;

use super::fields::{BLANKS, Slot};
use super::new_step::ValueKind;
use super::step::{NEVER, SubjectId};
use super::subject::{MESSAGE, PastValue, Subject};
use super::value::Typed;

impl Subject<'_> {
    /// For an event. Its spans have the values that they had when it was emitted.
    pub(crate) fn line(self) -> String {
        self.line_within(self.ancestors().collect())
    }

    /// With only these spans, the innermost first.
    pub(crate) fn line_within(self, mut spans: Vec<Self>) -> String {
        let SubjectId::Event(event) = self.id else { return String::new() };
        let metadata = self.metadata();
        let mut line = format!("{:>5} ", metadata.level().as_str());
        while let Some(span) = spans.pop() {
            line += span.metadata().name();
            let fields = Subject { horizon: NEVER, ..span }.fields_before(event);
            if !fields.is_empty() {
                let _ = write!(line, "{{{fields}}}");
            }
            line += if spans.is_empty() { ": " } else { ":" };
        }
        let _ = write!(line, "{}: ", metadata.target());
        self.write_fields(self.node.fields(), &mut line);
        line
    }

    /// `fmt` adds each late value to the end, and keeps the one that it replaces.
    fn fields_before(self, event: u32) -> String {
        let (mut text, mut late) = (String::new(), Vec::new());
        self.write_fields(self.node.fields(), &mut text);
        let all = &self.store.amendments.all;
        for slot in (0..self.callsite().field_names.len() as Slot).chain([BLANKS]) {
            for &index in self.amendments(slot) {
                if all[index].earlier_events > event {
                    break;
                }
                late.push(index as u64);
            }
        }
        late.sort_unstable();
        for index in late {
            if !text.is_empty() {
                text.push(' ');
            }
            self.write_fields(all[index as usize].change.fields(), &mut text);
        }
        text
    }

    fn write_fields(self, indices: Range<usize>, text: &mut String) {
        let (fields, mut separator) = (&self.store.fields, "");
        for index in indices.clone() {
            let PastValue { name, value, is_source } = self.past_value(index);
            if name.starts_with("log.") {
                continue;
            }
            if !is_source {
                text.push_str(separator);
                separator = " ";
                if name != MESSAGE {
                    let _ = write!(text, "{}=", name.strip_prefix("r#").unwrap_or(name));
                }
            }
            let is_an_error = matches!(fields.kind(index), ValueKind::Error | ValueKind::Source);
            match value.0 {
                Typed::Str(own) | Typed::Text(own) if name == MESSAGE || is_an_error => defuse(own, text),
                Typed::Str(string) => _ = write!(text, "{string:?}"),
                Typed::Text(own) => text.push_str(own),
                _ => _ = write!(text, "{value:?}"),
            }
            match (is_source, index + 1 < indices.end && fields.is_source(index + 1)) {
                (false, false) => {}
                (false, true) => _ = write!(text, " {name}.sources=["),
                (true, true) => text.push_str(", "),
                (true, false) => text.push(']'),
            }
        }
    }
}

/// Spells out what a terminal would act on.
fn defuse(raw: &str, text: &mut String) {
    for character in raw.chars() {
        match u32::from(character) {
            code @ (0x07 | 0x08 | 0x0c | 0x1b | 0x7f) => _ = write!(text, "\\x{code:02x}"),
            code @ 0x80..=0x9f => _ = write!(text, "\\u{{{code:x}}}"),
            _ => text.push(character),
        }
    }
}
