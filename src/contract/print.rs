//! Writes entries as the text of a contract's file, in format 1. `guide/contract.md` specifies that.
//!
//! Users store this text and compare it byte for byte. So it is written here, and not by the `toml` crate, whose choice
//! of quotes and line breaks may change between its versions.

use std::fmt::Write;

use super::entry::{Catalogue, Entry, Message, Types};
use crate::store::MESSAGE;
use crate::text::disturbs_layout;

/// The number of the format that we write, which is the newest that we read.
pub(super) const FORMAT: u64 = 1;

pub(super) const UPDATE_COMMAND: &str = "SPAN_ASSERTIONS=update cargo test";

pub(super) fn file_text(catalogue: &Catalogue) -> String {
    let mut text = format!(
        "# The spans and events that the tests have seen. A test fails if it records one that is not listed here.\n\
         # To accept a change, run: {UPDATE_COMMAND}\n\
         # To also drop what the code no longer records, delete this file first.\n\
         # tracing-span-assertions generates this file, and does not keep other comments in it.\n\
         format = {FORMAT}\n"
    );
    for entry in catalogue.entries() {
        text += &format!("\n[[{}]]\n", entry.0.kind);
        for line in lines_of(entry, true) {
            text.extend([&line, "\n"]);
        }
    }
    text
}

/// Gives one line for each key of `entry`. With `splits_lists`, several parents get a line each, so that two branches
/// can both add one.
pub(super) fn lines_of((identity, usage): Entry<'_>, splits_lists: bool) -> Vec<String> {
    let mut lines = vec![format!("target = {}", string(&identity.target))];
    lines.extend(identity.name.as_ref().map(|name| format!("name = {}", string(name))));
    match &identity.message {
        Message::None => {}
        Message::Format(format) => lines.push(format!("message = {}", string(format.as_written()))),
        Message::Any => lines.push("any_message = true".to_owned()),
    }
    lines.push(format!("level = \"{}\"", identity.level.as_str()));
    for (field, &types) in &usage.types {
        // That a message is a field with text goes without saying.
        if field != MESSAGE || types != Types::TEXT || identity.message == Message::None {
            let types: Vec<_> = types.names().into_iter().map(string).collect();
            lines.push(format!("fields.{} = [{}]", key(field), types.join(", ")));
        }
    }
    match usage.parents.iter().flatten().map(|name| string(name)).collect::<Vec<_>>().as_slice() {
        [] => {}
        names @ [_, _, ..] if splits_lists => {
            lines.push(format!("parents = [\n    {},\n]", names.join(",\n    ")))
        }
        names => lines.push(format!("parents = [{}]", names.join(", "))),
    }
    if usage.parents.contains(&None) {
        lines.push("without_parent = true".to_owned());
    }
    lines
}

fn key(name: &str) -> String {
    let is_bare =
        !name.is_empty() && name.bytes().all(|it| it.is_ascii_alphanumeric() || it == b'_' || it == b'-');
    if is_bare { name.to_owned() } else { string(name) }
}

/// Writes `text` as a TOML string on one line.
fn string(text: &str) -> String {
    let mut quoted = String::from('"');
    for character in text.chars() {
        match character {
            '"' | '\\' | '\n' | '\r' | '\t' => quoted.extend(character.escape_default()),
            _ if disturbs_layout(character) => _ = write!(quoted, "\\u{:04X}", u32::from(character)),
            _ => quoted.push(character),
        }
    }
    quoted + "\""
}
