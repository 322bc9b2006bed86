//! Finds the macro calls that start on one line of Rust source, and the format string of each.
//!
//! This reads only as much of Rust as that takes: brackets, literals and comments. A full lexer would have to be given
//! the whole file, which in a debug build costs more than most tests.

use std::str::Chars;
use std::{iter, mem};

use super::format_string::FormatString;

/// The macros of `tracing` and of `log` whose first lone literal is sure to be the format string.
const LOGGING_MACROS: [&str; 7] = ["trace", "debug", "info", "warn", "error", "event", "log"];

pub(super) struct MacroCall<'a> {
    /// The last segment of the macro's path.
    pub(super) name: &'a str,
    /// The first argument that is just a string. For a span, that is its name.
    pub(super) format_string: Option<FormatString>,
    /// Whether the call is among the arguments of another that starts on the same line.
    pub(super) is_nested: bool,
}

impl MacroCall<'_> {
    pub(super) fn is_a_logging_macro(&self) -> bool {
        LOGGING_MACROS.contains(&self.name)
    }
}

/// Returns the calls that start on the first line of `source`. They may end on a later one.
pub(super) fn calls_on_first_line(source: &str) -> Vec<MacroCall<'_>> {
    let after_line = source.find('\n').map_or(0, |end| source.len() - end);
    let (mut tokens, mut calls) = (Tokens(source), Vec::new());
    // This is how much of the source is left after the outermost call so far.
    let mut after_call = usize::MAX;
    while let Some(token) = tokens.next().filter(|_| tokens.0.len() >= after_line) {
        let (Token::Word(name), mut inside) = (token, tokens.clone()) else { continue };
        if inside.next() == Some(Token::Sign('!')) && inside.next() == Some(Token::Open) {
            let format_string = format_string_among(&arguments(&mut inside));
            calls.push(MacroCall { name, format_string, is_nested: tokens.0.len() > after_call });
            after_call = after_call.min(inside.0.len());
        }
    }
    calls
}

/// Reads up to the bracket that closes a call, and returns the tokens of each of its arguments.
fn arguments<'a>(tokens: &mut impl Iterator<Item = Token<'a>>) -> Vec<Vec<Token<'a>>> {
    let (mut arguments, mut argument, mut depth) = (Vec::new(), Vec::new(), 0);
    for token in tokens {
        match token {
            Token::Close if depth == 0 => break,
            // `log` ends its key-values with a semicolon.
            Token::Sign(',' | ';') if depth == 0 => {
                arguments.push(mem::take(&mut argument));
                continue;
            }
            Token::Open => depth += 1,
            Token::Close => depth -= 1,
            _ => {}
        }
        argument.push(token);
    }
    arguments.push(argument);
    arguments
}

/// A target, a quoted field name and a field's value are all part of a longer argument, so none is taken for the
/// format string.
fn format_string_among(arguments: &[Vec<Token<'_>>]) -> Option<FormatString> {
    let as_field = |argument: &Vec<Token<'_>>| match argument.as_slice() {
        [Token::Word("message"), Token::Sign('='), Token::Text(text)] => Some(FormatString::of_text(text)),
        [Token::Word("message"), Token::Sign('='), value @ ..] => formatted_by(value),
        _ => None,
    };
    (arguments.iter().find_map(|argument| text_of(argument)).map(FormatString::new))
        .or_else(|| arguments.iter().find_map(as_field))
}

/// The format string of a value such as `%format!("sent {n}")`.
fn formatted_by(value: &[Token<'_>]) -> Option<FormatString> {
    let sigils = value.iter().take_while(|it| matches!(it, Token::Sign('%' | '&')));
    match &value[sigils.count()..] {
        [Token::Word("format" | "format_args"), Token::Sign('!'), Token::Open, inside @ ..] => {
            let mut inside = inside.iter().cloned();
            let text = text_of(&arguments(&mut inside)[0])?;
            // A method that is called on the result may change it.
            inside.next().is_none().then(|| FormatString::new(text))
        }
        _ => None,
    }
}

/// The text of an argument that is a string literal or a `concat!`.
fn text_of(argument: &[Token<'_>]) -> Option<String> {
    let path = argument.iter().take_while(|it| matches!(it, Token::Word("std" | "core") | Token::Sign(':')));
    match &argument[path.count()..] {
        [Token::Text(text)] => Some(text.clone()),
        [Token::Word("concat"), Token::Sign('!'), Token::Open, inside @ ..] => {
            let parts = arguments(&mut inside.iter().cloned()).into_iter().filter(|part| !part.is_empty());
            // A part such as `env!("CARGO_PKG_VERSION")` is a value, and so becomes a placeholder.
            Some(parts.map(|part| text_of(&part).unwrap_or("{}".to_owned())).collect())
        }
        _ => None,
    }
}

#[derive(Clone, PartialEq)]
enum Token<'a> {
    /// A name, a keyword, a number or a character literal.
    Word(&'a str),
    /// A string literal, with its escapes resolved.
    Text(String),
    /// A bracket of any shape.
    Open,
    Close,
    Sign(char),
}

/// The tokens of the source that is left. They end early at a literal or a comment that is not closed.
#[derive(Clone)]
struct Tokens<'a>(&'a str);

impl<'a> Iterator for Tokens<'a> {
    type Item = Token<'a>;

    fn next(&mut self) -> Option<Token<'a>> {
        self.skip_space_and_comments()?;
        let mut rest = self.0.chars();
        let token = match rest.next()? {
            '"' => Token::Text(read_string(&mut rest)?),
            '(' | '[' | '{' => Token::Open,
            ')' | ']' | '}' => Token::Close,
            '\'' => return Some(self.character_or_lifetime()),
            first if is_in_word(first) => return self.word_or_raw_string(),
            sign => Token::Sign(sign),
        };
        self.0 = rest.as_str();
        Some(token)
    }
}

impl<'a> Tokens<'a> {
    fn skip_space_and_comments(&mut self) -> Option<()> {
        // Block comments nest, and this counts the open ones.
        let mut depth = 0;
        loop {
            self.0 = self.0.trim_start();
            self.0 = match self.0.as_bytes() {
                [b'/', b'*', ..] => {
                    depth += 1;
                    &self.0[2..]
                }
                [b'*', b'/', ..] if depth > 0 => {
                    depth -= 1;
                    &self.0[2..]
                }
                _ if depth > 0 => &self.0[self.0.chars().next()?.len_utf8()..],
                [b'/', b'/', ..] => self.0.split_once('\n')?.1,
                _ => return Some(()),
            };
        }
    }

    /// A character literal must be read as one token, since it may hold a quote or a bracket.
    fn character_or_lifetime(&mut self) -> Token<'a> {
        let mut rest = self.0[1..].chars();
        if rest.next() == Some('\\') {
            read_escape(&mut rest);
        }
        let length = if rest.next() == Some('\'') { self.0.len() - rest.as_str().len() } else { 1 };
        Token::Word(self.take_bytes(length))
    }

    fn word_or_raw_string(&mut self) -> Option<Token<'a>> {
        let word = self.take_bytes(self.0.find(|it| !is_in_word(it)).unwrap_or(self.0.len()));
        let after_hashes = self.0.trim_start_matches('#');
        let Some(inside) = after_hashes.strip_prefix('"').filter(|_| matches!(word, "r" | "br" | "cr"))
        else {
            return Some(Token::Word(word));
        };
        let (text, rest) =
            inside.split_once(&format!("\"{}", &self.0[..self.0.len() - after_hashes.len()]))?;
        self.0 = rest;
        Some(Token::Text(text.to_owned()))
    }

    fn take_bytes(&mut self, length: usize) -> &'a str {
        let (taken, rest) = self.0.split_at(length);
        self.0 = rest;
        taken
    }
}

fn is_in_word(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

/// Reads what follows the opening quote of a string, up to and including the closing one.
fn read_string(rest: &mut Chars<'_>) -> Option<String> {
    let mut text = String::new();
    loop {
        match rest.next()? {
            '"' => return Some(text),
            '\\' if rest.as_str().starts_with('\n') => {
                *rest = rest.as_str().trim_start_matches([' ', '\t', '\n', '\r']).chars();
            }
            '\\' => text.push(read_escape(rest)?),
            plain => text.push(plain),
        }
    }
}

/// Reads what follows a backslash.
fn read_escape(rest: &mut Chars<'_>) -> Option<char> {
    let digits: String = match rest.next()? {
        'n' => return Some('\n'),
        'r' => return Some('\r'),
        't' => return Some('\t'),
        '0' => return Some('\0'),
        'x' => rest.take(2).collect(),
        'u' => {
            iter::from_fn(|| rest.next().filter(|&it| it != '}')).filter(char::is_ascii_hexdigit).collect()
        }
        itself => return Some(itself),
    };
    char::from_u32(u32::from_str_radix(&digits, 16).ok()?)
}

#[cfg(test)]
mod tests {
    use super::calls_on_first_line;

    fn format_strings(source: &str) -> Vec<String> {
        let calls = calls_on_first_line(source).into_iter();
        calls.filter_map(|call| Some(call.format_string?.as_written().to_owned())).collect()
    }

    #[test]
    fn finds_the_format_string_among_other_literals() {
        for (source, expected) in [
            (r#"info!(target: "t", "a.b" = "v", c = f("x", "y"), "sent {}", "z");"#, "sent {}"),
            ("tracing::warn! {\n a = ')', b = '\"', c = '\\'', d = f::<'a>(), // \"no\",\n \"yes\" }", "yes"),
            ("/* info!(\"no\") /* */ */ info!(/* \"no\", */ \"yes\")", "yes"),
            (r###"info!(r#"a "b" \n"#)"###, r#"a "b" \n"#),
            ("info!(\"a \\\n     b\nc\\t\\x41\\u{e9}\\\"\")", "a b\nc\tAé\""),
            (r#"info!(::std::concat!("v", env!("V"), concat!(" {}"),), 1)"#, "v{} {}"),
            (r#"info!(message = "{a}", b = 1)"#, "{{a}}"),
            (r#"log::info!(user = "ann"; "paid")"#, "paid"),
        ] {
            assert_eq!(format_strings(source).first().map(String::as_str), Some(expected), "{source}");
        }
    }

    #[test]
    fn reads_only_the_calls_that_start_on_the_line() {
        assert_eq!(format_strings("if a { info!(\"x\") } else { info!(\n\"y\") }\ninfo!(\"z\")"), ["x", "y"]);
        for source in
            ["\ninfo!(\"x\")", "// info!(\"x\")\ninfo!(\"y\")", "info!(a = \"x\")", "info!(\"x", "/*", "'"]
        {
            assert!(format_strings(source).is_empty(), "{source}");
        }
        let calls = calls_on_first_line("a!(b!(), c!()); d!()");
        assert_eq!(calls.iter().map(|call| call.is_nested).collect::<Vec<_>>(), [false, true, true, false]);
    }
}
