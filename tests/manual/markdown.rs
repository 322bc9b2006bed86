//! People read the pages both as plain Markdown and in rustdoc, so examples and links must work in both.

use std::fs;
use std::path::{Path, PathBuf};

const RUSTDOC_LINKS: &str = include_str!("../../src/guide/rustdoc_links.txt");

struct Page {
    path: PathBuf,
    /// The lines outside code blocks.
    prose: Vec<String>,
    /// The lines of the Rust examples.
    code: Vec<String>,
}

impl Page {
    fn read(path: PathBuf) -> Self {
        let text = fs::read_to_string(&path).unwrap();
        let mut page = Self { path, prose: Vec::new(), code: Vec::new() };
        let mut language = None;
        for line in text.lines() {
            match (line.strip_prefix("```"), language) {
                (Some(opened), None) => language = Some(opened),
                (Some(_), Some(_)) => language = None,
                (None, None) => page.prose.push(line.to_owned()),
                // Rustdoc takes a block without a language for Rust.
                (None, Some(it)) if it.is_empty() || it.starts_with("rust") => {
                    page.code.push(line.to_owned())
                }
                (None, Some(_)) => {}
            }
        }
        page
    }

    /// Each piece of prose that stands between `start` and `end`.
    fn between(&self, start: &'static str, end: char) -> impl Iterator<Item = &str> {
        let rests = self.prose.iter().flat_map(move |line| line.split(start).skip(1));
        rests.filter_map(move |rest| Some(rest.split_once(end)?.0))
    }

    /// The label and the target of each line of the form `[label]: target`.
    fn definitions(&self) -> impl Iterator<Item = (&str, &str)> {
        self.prose.iter().filter_map(|line| line.strip_prefix('[')?.split_once("]: "))
    }

    fn has_heading(&self, anchor: &str) -> bool {
        let headings = self.prose.iter().filter(|line| line.starts_with('#'));
        headings.map(|line| line.trim_start_matches('#').trim().to_lowercase().replace(' ', "-")).any(
            |slug| slug.chars().filter(|it| it.is_alphanumeric() || "-_".contains(*it)).eq(anchor.chars()),
        )
    }

    fn can_reach(&self, target: &str) -> bool {
        let (file, anchor) = target.split_once('#').unwrap_or((target, ""));
        let path = if file.is_empty() { self.path.clone() } else { self.path.with_file_name(file) };
        path.exists() && (anchor.is_empty() || Self::read(path).has_heading(anchor))
    }
}

fn guide() -> Vec<Page> {
    let folder = fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("src/guide")).unwrap();
    let paths = folder.map(|entry| entry.unwrap().path());
    let pages: Vec<_> = paths.filter(|it| it.extension() == Some("md".as_ref())).map(Page::read).collect();
    assert!(!pages.is_empty());
    pages
}

fn readme_and_guide() -> impl Iterator<Item = Page> {
    guide().into_iter().chain([Page::read(Path::new(env!("CARGO_MANIFEST_DIR")).join("README.md"))])
}

#[test]
fn no_example_has_a_hidden_line() {
    for Page { path, code, .. } in readme_and_guide() {
        for line in code.iter().map(|line| line.trim()) {
            assert!(line != "#" && !line.starts_with("# "), "{path:?} has a hidden line: {line}");
        }
    }
}

#[test]
fn every_link_works_in_the_repository() {
    for page in readme_and_guide() {
        let path = &page.path;
        for target in page.between("](", ')').chain(page.definitions().map(|(_, target)| target)) {
            assert!(!target.starts_with("crate::"), "{path:?} has a link for rustdoc only: {target}");
            assert!(
                target.starts_with("https://") || page.can_reach(target),
                "{path:?} has a dead link: {target}"
            );
        }
        for label in page.between("][", ']') {
            assert!(page.definitions().any(|(it, _)| it == label), "{path:?} does not define [{label}]");
        }
    }
}

/// Rustdoc itself reports a path that does not resolve, but it takes a link to a file as it is.
#[test]
fn every_link_works_in_rustdoc() {
    for page in guide() {
        let path = &page.path;
        for target in page.between("](", ')') {
            let is_not_a_file = target.starts_with('#') || target.starts_with("https://");
            assert!(is_not_a_file, "{path:?} must link to {target} by a label: see src/guide/mod.rs");
        }
        for (label, target) in page.definitions() {
            let line = match target.split_once(".md") {
                Some((name, anchor)) => format!("[{label}]: crate::guide::{name}{anchor}\n"),
                None => format!("[{label}]: crate::"),
            };
            assert!(RUSTDOC_LINKS.contains(&line), "for {path:?}, src/guide/rustdoc_links.txt needs: {line}");
        }
    }
}
