//! How a report or a warning refers to one span, event, callsite or value.

use std::fmt::Display;
use std::mem;

use tracing::Metadata;

use crate::store::{PastValue, Subject};
use crate::text::{Escaped, REPORT_WIDTH, quote};
use crate::trace::label;

/// Describes a span or event by its values, as in `charge{amount=25}`.
pub(crate) fn named(subject: Subject<'_>) -> impl Display {
    label(subject, REPORT_WIDTH)
}

/// Describes a span or event by its values and its source line, as in `charge{amount=25} at src/pay.rs:7`.
pub(crate) fn located(subject: Subject<'_>) -> String {
    match source_line(subject.metadata()) {
        Some(line) => format!("{} at {line}", named(subject)),
        None => named(subject).to_string(),
    }
}

/// Gives `file:line`, if the callsite knows both.
pub(crate) fn source_line(callsite: &Metadata<'_>) -> Option<String> {
    Some(format!("{}:{}", Escaped::bare(short_path(callsite.file()?)), callsite.line()?))
}

/// Shortens the long absolute path of a dependency's file to the part from its crate's directory on.
fn short_path(file: &str) -> &str {
    // The path is that of the machine which compiled the code, so `Path` would not know a foreign one to be absolute.
    let with_slashes = file.replace('\\', "/");
    let is_absolute = matches!(with_slashes.as_bytes(), [b'/', ..] | [_, b':', b'/', ..]);
    let crate_directory = || with_slashes[..with_slashes.rfind("/src/")?].rfind('/');
    crate_directory().filter(|_| is_absolute).map_or(file, |slash| &file[slash + 1..])
}

/// Says which field of `subject` has or had `past`, and whether as an error's source or an overwritten value.
pub(crate) fn field_of(subject: Subject<'_>, past: &PastValue<'_>) -> String {
    let is_latest =
        || subject.values_of(past.name).any(|latest| latest.to_string() == past.value.to_string());
    let part = match past.is_source {
        true => "a source of ",
        false if is_latest() => "",
        false => "an overwritten value of ",
    };
    format!("{part}{}", past.name)
}

/// Quotes `text` from a little before the byte at `offset`, so that the cut of a long text does not hide that byte.
pub(crate) fn quote_around(text: &str, offset: usize) -> String {
    match (0..=offset.saturating_sub(20)).rfind(|&start| text.is_char_boundary(start)).unwrap_or(0) {
        0 => quote(text).to_string(),
        start => format!("…{}", quote(&text[start..])),
    }
}

/// Whether the callsite is in a crate that cargo has downloaded or vendored. The user cannot change such code, so
/// like rustc we do not warn about it.
pub(crate) fn is_downloaded(callsite: &Metadata<'_>) -> bool {
    callsite.file().is_some_and(is_path_of_a_download)
}

fn is_path_of_a_download(file: &str) -> bool {
    let mut folders = file.as_bytes().split(|byte| matches!(byte, b'/' | b'\\'));
    let mut outer = &b""[..];
    let is_in_the_place = folders.by_ref().any(|folder| {
        matches!(
            (mem::replace(&mut outer, folder), folder),
            (b"registry", b"src") | (b"git", b"checkouts") | (_, b"vendor")
        )
    });
    // A downloaded crate has a folder of its own there, with `src` in it. A user's `src/vendor/x.rs` has not.
    is_in_the_place && folders.skip(1).any(|folder| folder == b"src")
}

#[cfg(test)]
mod tests {
    use super::{is_path_of_a_download, short_path};

    #[test]
    fn a_download_has_a_folder_of_its_own_in_one_of_cargos_places() {
        for file in [
            "/cargo/registry/src/index/hyper-1.0.0/src/lib.rs",
            r"C:\cargo\git\checkouts\hyper-1a2b\3c4d\src\lib.rs",
            "vendor/hyper/src/lib.rs",
        ] {
            assert!(is_path_of_a_download(file), "{file}");
        }
        for file in [
            "src/vendor/x.rs",
            "vendor/src/lib.rs",
            "crates/registry/src/lib.rs",
            "my_vendor/shop/src/lib.rs",
            "git/shop/checkouts/cart/src/lib.rs",
        ] {
            assert!(!is_path_of_a_download(file), "{file}");
        }
    }

    #[test]
    fn only_an_absolute_path_is_shortened() {
        for (file, short) in [
            ("/cargo/registry/src/index/hyper-1.0.0/src/lib.rs", "hyper-1.0.0/src/lib.rs"),
            (r"C:\cargo\registry\src\index\hyper-1.0.0\src\lib.rs", r"hyper-1.0.0\src\lib.rs"),
            (r"\\server\cargo\hyper-1.0.0\src\lib.rs", r"hyper-1.0.0\src\lib.rs"),
            ("crates/shop/src/lib.rs", "crates/shop/src/lib.rs"),
            (r"crates\shop\src\lib.rs", r"crates\shop\src\lib.rs"),
        ] {
            assert_eq!(short_path(file), short);
        }
    }
}
