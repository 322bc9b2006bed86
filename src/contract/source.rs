//! Reads an event's format string from the source, since `tracing` hands over only the finished message.
//!
//! A check reads it too, and not only an update. From messages alone it could not tell `sent {n} mails` from
//! `sent {n} new mails`. Where the source is absent, as in a nextest archive, it has to make do with the messages.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};
use std::{fs, iter};

use tracing::Level;

use super::entry::Identity;
use super::file::package_folder;
use super::format_string::FormatString;
use super::macro_calls::{MacroCall, calls_on_first_line};
use crate::lock::lock;
use crate::store::Callsite;

/// The format strings that a callsite may have, going by its source line.
#[derive(Default)]
struct Candidates {
    format_strings: Vec<FormatString>,
    /// Whether there is one, in a macro of `tracing` or `log`. It then gives every message of the callsite.
    is_certain: bool,
}

/// Returns the format string at `callsite` that fits all its `messages`, if there is one.
pub(super) fn format_string_at<'a>(
    callsite: Callsite,
    messages: impl Iterator<Item = &'a str>,
) -> Option<FormatString> {
    static BY_LINE: Mutex<BTreeMap<(u32, &str), Arc<Candidates>>> = Mutex::new(BTreeMap::new());
    let (file, line) = (callsite.file()?, callsite.line()?);
    let candidates =
        lock(&BY_LINE).entry((line, file)).or_insert_with(|| Arc::new(candidates(file, line))).clone();

    let mut fitting: Vec<_> = candidates.format_strings.iter().collect();
    // Even a certain one is compared with a message, in case the file has changed since it was compiled.
    for message in messages.take(if candidates.is_certain || fitting.is_empty() { 1 } else { usize::MAX }) {
        fitting.retain(|format| format.fits(message));
    }
    fitting.into_iter().max_by_key(|format| format.text_length()).cloned()
}

fn candidates(file: &'static str, line: u32) -> Candidates {
    let files = files_named(file);
    let calls: Vec<_> = files.iter().flat_map(|file| file.calls_on(line as usize)).collect();
    // If no call is one that we know, the callsite lies in a wrapping macro, whose own literal may be the message.
    let has_a_known_macro = calls.iter().any(MacroCall::is_a_logging_macro);
    let is_a_candidate =
        |call: &MacroCall<'_>| if has_a_known_macro { call.is_a_logging_macro() } else { !call.is_nested };
    let format_strings: Vec<_> =
        calls.into_iter().filter(is_a_candidate).filter_map(|it| it.format_string).collect();
    Candidates { is_certain: has_a_known_macro && format_strings.len() == 1, format_strings }
}

/// Whether the file of `callsite` still has the name or the message of `entry`, at `level` if that is given. If so,
/// the entry has not turned into the callsite, and merely was not reached by this test.
pub(super) fn is_still_beside(callsite: Callsite, entry: &Identity, level: Option<Level>) -> bool {
    let Some(wanted) = entry.format_string().cloned().or(entry.name.as_deref().map(FormatString::of_text))
    else {
        return false;
    };
    let macro_name = level.map_or(String::new(), |level| level.as_str().to_lowercase());
    let is_the_call = |call: MacroCall<'_>| {
        call.name.starts_with(&macro_name) && call.format_string.as_ref() == Some(&wanted)
    };
    // `#[instrument]` names a span after its function.
    let functions = ['(', '<'].map(|bracket| format!("fn {}{bracket}", wanted.as_written()));
    // An event that has both may have kept its message and lost its name.
    let event_name = entry.format_string().and(entry.name.as_ref()).map(|name| format!("{name:?}"));
    let files = callsite.file().map(files_named).unwrap_or_default();
    files.iter().filter(|file| event_name.as_ref().is_none_or(|name| file.text.contains(name))).any(|file| {
        let mut lines =
            file.text.lines().zip(1..).filter(|(text, _)| text.contains('!') && text.contains(&macro_name));
        level.is_none() && functions.iter().any(|function| file.text.contains(function))
            || lines.any(|(_, line)| file.calls_on(line).into_iter().any(is_the_call))
    })
}

/// Whether some callsite may still spell the message of `entry` as the entry does, with the same placeholders. Only a
/// target that is a module's path is sure to have all its callsites in one file.
pub(super) fn may_still_be_spelled_so(callsite: Callsite, entry: &Identity) -> bool {
    let spelling = entry.format_string().map(FormatString::as_written);
    let has_the_spelling = |file: &SourceFile| {
        let mut calls = (1..=file.line_starts.len()).flat_map(|line| file.calls_on(line));
        calls.any(|call| call.format_string.as_ref().map(FormatString::as_written) == spelling)
    };
    callsite.module_path() != Some(callsite.target())
        || callsite.file().map(files_named).unwrap_or_default().iter().any(has_the_spelling)
}

struct SourceFile {
    /// The text with LF line ends, as the compiler sees it.
    text: String,
    line_starts: Vec<usize>,
}

impl SourceFile {
    fn read(path: PathBuf) -> Option<Self> {
        // The path comes from a callsite, and reading a pipe or a device there would never end.
        let mut text = path.is_file().then(|| fs::read_to_string(path).ok())??;
        if text.contains('\r') {
            text = text.replace("\r\n", "\n");
        }
        let line_starts = iter::once(0).chain(text.match_indices('\n').map(|(end, _)| end + 1)).collect();
        Some(Self { text, line_starts })
    }

    fn calls_on(&self, line: usize) -> Vec<MacroCall<'_>> {
        let start = line.checked_sub(1).and_then(|index| self.line_starts.get(index));
        start.map(|&start| calls_on_first_line(&self.text[start..])).unwrap_or_default()
    }
}

/// Returns the files that a callsite's path may mean. A relative one starts at the root of the workspace, which is the
/// tested package's folder or any above it.
fn files_named(path: &'static str) -> Arc<[SourceFile]> {
    static BY_PATH: Mutex<BTreeMap<&str, Arc<[SourceFile]>>> = Mutex::new(BTreeMap::new());
    let read = || {
        let package = package_folder();
        let folders = package.ancestors().take(if Path::new(path).is_absolute() { 1 } else { usize::MAX });
        folders.filter_map(|folder| SourceFile::read(folder.join(path))).collect()
    };
    lock(&BY_PATH).entry(path).or_insert_with(read).clone()
}
