//! Reads a contract's file, and changes it safely while other threads and processes do the same.
//!
//! A change holds a lock from its reading to its writing, so that none is lost. It writes a temporary file and renames
//! that, so that a reader sees the old text or the new, even if the writer is killed.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};
use std::{env, io, str};

use super::entry::Catalogue;
use super::parse::{Cause, Flaw, parse};
use super::print::{UPDATE_COMMAND, file_text};
use crate::expect::condition::Explanation;
use crate::lock::lock;

/// A contract of 1,000 entries takes about 150 KB, so a file beyond this size is something else.
const LARGEST_FILE: u64 = 16 << 20;

/// The bytes of a file, and the entries that they stand for.
type Parsed = (Vec<u8>, Arc<Catalogue>);

/// Each file as this process has last read or written it. Comparing bytes is far quicker than parsing them, and unlike
/// a time of modification it misses no change.
static LAST_SEEN: Mutex<BTreeMap<PathBuf, Parsed>> = Mutex::new(BTreeMap::new());

/// Returns the folder of the package that is being tested. Cargo and nextest both name it, whereas any test may
/// change the working directory.
pub(super) fn package_folder() -> PathBuf {
    env::var_os("CARGO_MANIFEST_DIR")
        .map(PathBuf::from)
        .or_else(|| env::current_dir().ok())
        .unwrap_or_default()
}

/// Reads the file for a check, which needs it to exist.
pub(super) fn read(path: &Path) -> Result<Arc<Catalogue>, Explanation> {
    read_if_written(path)?.ok_or_else(|| {
        let state = if path.exists() { "is empty" } else { "does not exist" };
        let first = if folder_of(path).is_dir() { "" } else { "create its folder, " };
        Explanation::new(
            format!("{} {state}", path.display()),
            format!("to write it, {first}run `{UPDATE_COMMAND}`, and commit the file"),
        )
    })
}

/// Lets `change` look at the entries in the file, and writes those that it returns. A file that is missing or empty is
/// written in any case, so that the next check finds it.
pub(super) fn update(
    path: &Path,
    change: impl FnOnce(&Catalogue) -> Option<Catalogue>,
) -> Result<(), Explanation> {
    // Renaming onto a symbolic link would replace the link, and leave the file that it leads to as it was.
    let path =
        &if path.is_symlink() { path.canonicalize().unwrap_or(path.to_owned()) } else { path.to_owned() };
    let folder = folder_of(path);
    if !folder.is_dir() {
        let problem = format!("the folder {} does not exist", folder.display());
        return Err(Explanation::new(problem, "create it, or correct the path that `contract` is given"));
    }
    let cannot_write = |error: io::Error| {
        let problem = format!("{} cannot be written: {error}", path.display());
        Explanation::new(problem, "run the update where the file and its folder are writable")
    };
    let _lock = lock_folder(folder).map_err(cannot_write)?;

    // Only the holder of the lock uses this name, so a file that has it now was left by a process that was killed.
    let temporary = folder.join(format!(".{}.tmp", path.file_name().unwrap_or_default().to_string_lossy()));
    let _ = fs::remove_file(&temporary);

    let changed = match read_if_written(path)? {
        Some(listed) => change(&listed),
        None => Some(change(&Catalogue::default()).unwrap_or_default()),
    };
    let Some(catalogue) = changed else { return Ok(()) };
    let text = file_text(&catalogue);
    if text.len() as u64 > LARGEST_FILE {
        let problem = format!("{} would grow beyond 16 MiB", path.display());
        return Err(Explanation::new(
            problem,
            "have the contract cover less, with `excluding` or `at_or_above`",
        ));
    }
    replace(path, &temporary, &text)
        .inspect_err(|_| _ = fs::remove_file(&temporary))
        .map_err(cannot_write)?;
    lock(&LAST_SEEN).insert(path.clone(), (text.into_bytes(), Arc::new(catalogue)));
    Ok(())
}

/// Returns `None` if the file is missing or empty.
fn read_if_written(path: &Path) -> Result<Option<Arc<Catalogue>>, Explanation> {
    let unreadable = |why: &dyn std::fmt::Display| {
        let remedy = "check that `contract` is given the path of the contract's file";
        Explanation::new(format!("{} cannot be read: {why}", path.display()), remedy)
    };
    let bytes = match fs::metadata(path) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(None),
        Ok(metadata) if !metadata.is_file() => return Err(unreadable(&"it is not a file")),
        Ok(metadata) if metadata.len() > LARGEST_FILE => return Err(unreadable(&"it is larger than 16 MiB")),
        _ => fs::read(path).map_err(|error| unreadable(&error))?,
    };
    // The lock is held while parsing, so that tests which start together do not all parse the file.
    let mut last_seen = lock(&LAST_SEEN);
    if let Some((_, catalogue)) = last_seen.get(path).filter(|(earlier, _)| *earlier == bytes) {
        return Ok(Some(catalogue.clone()));
    }
    let content = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&bytes);
    let not_utf8 = |error: str::Utf8Error| Flaw {
        offset: error.valid_up_to(),
        problem: "the file is not saved as UTF-8".to_owned(),
        cause: Cause::Malformed,
    };
    let parsed = str::from_utf8(content).map_err(not_utf8).and_then(parse);
    let Some(catalogue) = parsed.map_err(|flaw| explain(path, content, flaw))?.map(Arc::new) else {
        return Ok(None);
    };
    last_seen.insert(path.to_owned(), (bytes, catalogue.clone()));
    Ok(Some(catalogue))
}

fn explain(path: &Path, content: &[u8], Flaw { offset, problem, cause }: Flaw) -> Explanation {
    let line = 1 + content.iter().take(offset).filter(|&&byte| byte == b'\n').count();
    let anew = format!("or delete the file and write it anew with `{UPDATE_COMMAND}`");
    let remedy = match cause {
        Cause::Malformed => format!("correct that, {anew}"),
        Cause::MergeConflict => format!("resolve the conflict, {anew}"),
        Cause::NewerFormat => "upgrade tracing-span-assertions".to_owned(),
    };
    Explanation::new(format!("{}:{line}: {problem}", path.display()), remedy)
}

fn replace(path: &Path, temporary: &Path, text: &str) -> io::Result<()> {
    let permissions = |path: &Path| fs::metadata(path).map(|metadata| metadata.permissions()).ok();
    // A rename ignores the permissions of the file, and the superuser those of the folder. On Windows, a folder's
    // flag means something else.
    let is_read_only = |path| permissions(path).is_some_and(|it| it.readonly());
    if is_read_only(path) || cfg!(unix) && is_read_only(folder_of(path)) {
        return Err(io::Error::other(if is_read_only(path) {
            "it is read-only"
        } else {
            "its folder is read-only"
        }));
    }
    fs::write(temporary, text)?;
    if let Some(permissions) = permissions(path) {
        fs::set_permissions(temporary, permissions)?;
    }
    fs::rename(temporary, path)
}

fn folder_of(path: &Path) -> &Path {
    path.parent().unwrap_or(path)
}

/// Waits until no other update is under way in `folder`, and keeps others out for as long as the result lives. The
/// system releases the lock if the process dies. The contract's own file cannot carry it, since each update replaces
/// that.
#[cfg(any(unix, windows))]
fn lock_folder(folder: &Path) -> io::Result<impl Sized> {
    let file = if cfg!(unix) {
        File::open(folder)?
    } else {
        // Windows cannot lock a folder, so there all updates share one lock among the user's temporary files.
        let path = env::temp_dir().join("tracing-span-assertions.lock");
        File::options().write(true).create(true).truncate(false).open(path)?
    };
    // These calls name the trait because newer versions of Rust give `File` methods of the same names.
    fs4::FileExt::lock(&file)?;
    // Closing the file would not release the lock while a child process that is just starting has a copy of it.
    Ok(scopeguard::guard(file, |file| _ = fs4::FileExt::unlock(&file)))
}

#[cfg(not(any(unix, windows)))]
fn lock_folder(_: &Path) -> io::Result<File> {
    Err(io::Error::other("this platform has no file locks"))
}
