//! Formats an event's log line, as `tracing_subscriber::fmt` prints it without time or colour.
//!
//! Running a real `fmt` layer would format every event of every test, though few lines are ever read. So a
//! line is built from the stored values when somebody asks for it. A property test compares it with `fmt`'s,
//! whose oddities are kept on purpose.

use std::fmt::Write;

use tracing::Level;

use super::encoding::ValueKind;
use super::value::{MESSAGE, Typed, Value};

/// One value to print. The sources of an error come as fields of their own, right after the error.
pub(super) struct LogField<'a> {
    pub(super) name: &'static str,
    pub(super) kind: ValueKind,
    pub(super) value: Value<'a>,
}

/// Formats a whole line. `spans` has the name and the formatted fields of each span, the outermost first.
pub(super) fn event_line<'a>(
    level: Level,
    spans: impl Iterator<Item = (&'static str, String)>,
    target: &str,
    fields: impl Iterator<Item = LogField<'a>>,
) -> String {
    let mut line = format!("{:>5} ", level.as_str());
    let mut before_target = "";
    for (name, fields) in spans {
        line += name;
        if !fields.is_empty() {
            line.extend(["{", &fields, "}"]);
        }
        line.push(':');
        before_target = " ";
    }
    line.extend([before_target, target, ": "]);
    write_fields(&mut line, fields);
    line
}

/// Appends to a span's formatted fields those of its creation, or of one later `Span::record`.
///
/// `fmt` adds a late value at the end and keeps the one that it replaces. It adds the space before it even
/// if there turns out to be no value.
pub(super) fn append_record<'a>(text: &mut String, fields: impl Iterator<Item = LogField<'a>>) {
    if !text.is_empty() {
        text.push(' ');
    }
    write_fields(text, fields);
}

fn write_fields<'a>(text: &mut String, fields: impl Iterator<Item = LogField<'a>>) {
    // `fmt` takes fields named `log.*` for the metadata of a `log` record, and leaves them out.
    let mut fields = fields.filter(|field| !field.name.starts_with("log.")).peekable();
    let mut separator = "";
    while let Some(field) = fields.next() {
        text.push_str(separator);
        separator = " ";
        if field.name != MESSAGE {
            text.extend([field.name.strip_prefix("r#").unwrap_or(field.name), "="]);
        }
        write_value(text, &field);

        let mut has_sources = false;
        while let Some(source) = fields.next_if(|next| next.kind == ValueKind::ErrorSource) {
            if has_sources {
                text.push_str(", ");
            } else {
                text.extend([" ", field.name, ".sources=["]);
            }
            has_sources = true;
            write_value(text, &source);
        }
        if has_sources {
            text.push(']');
        }
    }
}

fn write_value(text: &mut String, &LogField { name, kind, value }: &LogField<'_>) {
    let is_error = matches!(kind, ValueKind::Error | ValueKind::ErrorSource);
    match value.0 {
        Typed::Str(own) | Typed::Text(own) if name == MESSAGE || is_error => escape_terminal_codes(text, own),
        Typed::Str(string) => _ = write!(text, "{string:?}"),
        Typed::Text(own) => text.push_str(own),
        _ => _ = write!(text, "{value:?}"),
    }
}

/// Appends `raw`, and spells out the characters that a terminal would act on. `fmt` does this only for
/// messages and errors.
fn escape_terminal_codes(text: &mut String, raw: &str) {
    // Nearly every text has none, and in a debug build a look at its bytes is much quicker than one at its characters.
    // In UTF-8 the characters from 0x80 to 0x9f all start with the byte 0xc2.
    let mut rest = raw.as_bytes();
    while let [0x20..=0x7e | 0x80..=0xc1 | 0xc3.., later @ ..] = rest {
        rest = later;
    }
    let (harmless, raw) = raw.split_at(raw.len() - rest.len());
    text.push_str(harmless);
    for character in raw.chars() {
        match u32::from(character) {
            code @ (0x07 | 0x08 | 0x0c | 0x1b | 0x7f) => _ = write!(text, "\\x{code:02x}"),
            code @ 0x80..=0x9f => _ = write!(text, "\\u{{{code:x}}}"),
            _ => text.push(character),
        }
    }
}

#[cfg(test)]
mod tests {
    use std::iter;

    use super::super::encoding::pack_range;
    use super::*;

    type Fields = [(&'static str, ValueKind, &'static str)];

    fn fields(all: &Fields) -> impl Iterator<Item = LogField<'static>> {
        all.iter().map(|&(name, kind, text)| LogField {
            name,
            kind,
            value: kind.decode(pack_range(0, text.len()), text),
        })
    }

    fn formatted(all: &Fields) -> String {
        let mut text = String::new();
        write_fields(&mut text, fields(all));
        text
    }

    #[test]
    fn spans_stand_between_the_level_and_the_target() {
        let message = || fields(&[(MESSAGE, ValueKind::Formatted, "paid")]);
        assert_eq!(event_line(Level::ERROR, iter::empty(), "shop", message()), "ERROR shop: paid");
        let spans = [("checkout", "order=7".to_owned()), ("charge", String::new())].into_iter();
        assert_eq!(
            event_line(Level::INFO, spans, "shop", message()),
            " INFO checkout{order=7}:charge: shop: paid"
        );
    }

    #[test]
    fn only_a_string_is_quoted_and_some_names_are_changed_or_left_out() {
        let all = [
            ("log.file", ValueKind::Str, "main.rs"),
            ("r#type", ValueKind::Str, "a \"b\""),
            ("user", ValueKind::Formatted, "a b"),
        ];
        assert_eq!(formatted(&all), r#"type="a \"b\"" user=a b"#);
    }

    #[test]
    fn the_sources_of_an_error_follow_it_as_a_list() {
        let all = [
            ("error", ValueKind::Error, "no reply"),
            ("error", ValueKind::ErrorSource, "timed out"),
            ("error", ValueKind::ErrorSource, "reset"),
            ("other", ValueKind::Error, "full"),
        ];
        assert_eq!(formatted(&all), "error=no reply error.sources=[timed out, reset] other=full");
    }

    #[test]
    fn terminal_codes_are_spelled_out_in_messages_and_errors_only() {
        let all = [
            (MESSAGE, ValueKind::Formatted, "\x1b\n"),
            ("error", ValueKind::Error, "\u{9b}"),
            ("raw", ValueKind::Formatted, "\x1b"),
        ];
        assert_eq!(formatted(&all), "\\x1b\n error=\\u{9b} raw=\x1b");
    }

    #[test]
    fn a_late_record_is_appended_and_an_empty_one_leaves_a_space() {
        let mut text = String::new();
        let records: [&Fields; 4] =
            [&[], &[("n", ValueKind::U128, "1")], &[], &[("n", ValueKind::U128, "2")]];
        records.into_iter().for_each(|record| append_record(&mut text, fields(record)));
        assert_eq!(text, "n=1  n=2");
    }
}
