//! Finds paths as they are written in `use` trees and in the tokens of macros.

use proc_macro2::{Delimiter, Span, TokenStream, TokenTree};
use syn::{Ident, UseTree};

#[derive(Clone, Default)]
pub(crate) struct WrittenPath {
    /// The last segment of a glob is `*`.
    pub(crate) segments: Vec<String>,
    pub(crate) line: usize,
    /// Whether a `!` follows the path.
    pub(crate) is_macro: bool,
}

impl WrittenPath {
    fn join(&self, segment: &str, place: Span) -> Self {
        let mut segments = self.segments.clone();
        // In `use a::{self}`, the word `self` stands for the path so far.
        if segment != "self" || segments.is_empty() {
            segments.push(segment.to_owned());
        }
        Self { segments, line: place.start().line, is_macro: false }
    }

    fn join_ident(&self, ident: &Ident) -> Self {
        self.join(&ident.to_string(), ident.span())
    }
}

impl From<&syn::Path> for WrittenPath {
    fn from(path: &syn::Path) -> Self {
        path.segments.iter().fold(Self::default(), |so_far, segment| so_far.join_ident(&segment.ident))
    }
}

/// Gives each name that the tree brings into scope, with the path that the name stands for.
pub(crate) fn in_use_tree(tree: &UseTree) -> Vec<(String, WrittenPath)> {
    leaves(tree, &WrittenPath::default())
}

fn leaves(tree: &UseTree, prefix: &WrittenPath) -> Vec<(String, WrittenPath)> {
    let under_its_own_name = |path: WrittenPath| vec![(path.segments[path.segments.len() - 1].clone(), path)];
    match tree {
        UseTree::Path(path) => leaves(&path.tree, &prefix.join_ident(&path.ident)),
        UseTree::Group(group) => group.items.iter().flat_map(|tree| leaves(tree, prefix)).collect(),
        UseTree::Name(name) => under_its_own_name(prefix.join_ident(&name.ident)),
        UseTree::Glob(glob) => under_its_own_name(prefix.join("*", glob.star_token.span)),
        UseTree::Rename(rename) => vec![(rename.rename.to_string(), prefix.join_ident(&rename.ident))],
    }
}

/// A macro's tokens need not be valid Rust, so this takes every run of names joined by `::` for a path.
pub(crate) fn in_tokens(tokens: TokenStream) -> Vec<WrittenPath> {
    scan(tokens, &WrittenPath::default())
}

fn scan(tokens: TokenStream, prefix: &WrittenPath) -> Vec<WrittenPath> {
    let tokens: Vec<_> = tokens.into_iter().collect();
    let mut found = Vec::new();
    let mut path = prefix.clone();
    for (index, token) in tokens.iter().enumerate() {
        let (before, after) = (&tokens[..index], &tokens[index + 1..]);
        let so_far = std::mem::replace(&mut path, prefix.clone());
        match token {
            TokenTree::Punct(colon) if colon.as_char() == ':' => path = so_far,
            // Braces after `::` are the branches of a `use` tree.
            TokenTree::Group(group) if group.delimiter() == Delimiter::Brace => {
                found.extend(scan(group.stream(), &so_far));
            }
            // The tokens of a doc comment or another attribute follow a `#`.
            TokenTree::Group(_) if is_mark(before.last(), '#') => {}
            TokenTree::Group(group) => found.extend(in_tokens(group.stream())),
            TokenTree::Ident(name) if !is_member_or_variable(name, before) => {
                let joined = so_far.join_ident(name);
                let is_continued = is_mark(after.first(), ':') && is_mark(after.get(1), ':');
                // In `name::<T>`, the path ends before the `::`.
                if is_continued && !is_mark(after.get(2), '<') {
                    path = joined;
                } else {
                    found.push(WrittenPath { is_macro: is_mark(after.first(), '!'), ..joined });
                }
            }
            // The path ends in a glob or in a macro's variable, so only its module is known.
            _ if so_far.segments.len() > prefix.segments.len() => found.push(so_far.join("*", token.span())),
            _ => {}
        }
    }
    found
}

/// Recognises `value.name` and `$name`, which are not paths. `..name` and `$crate` are.
fn is_member_or_variable(name: &Ident, before: &[TokenTree]) -> bool {
    let mut before = before.iter().rev();
    let (last, second_last) = (before.next(), before.next());
    (is_mark(last, '.') && !is_mark(second_last, '.')) || (is_mark(last, '$') && name != "crate")
}

fn is_mark(token: Option<&TokenTree>, mark: char) -> bool {
    matches!(token, Some(TokenTree::Punct(punct)) if punct.as_char() == mark)
}
