//! Reads the text of a contract's file.
//!
//! Any TOML with the right keys will do, in any order, since editors and merges change the layout. An unknown key is
//! refused, because ignoring it could make the contract accept more than its reader thinks.

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::entry::{Catalogue, Identity, Message, Types, Usage};
use super::format_string::FormatString;
use super::print::FORMAT;
use crate::expect::Kind;
use crate::store::{LEVELS, MESSAGE};
use crate::text::quote;

/// What is wrong with the text.
pub(super) struct Flaw {
    /// The byte at which it is.
    pub(super) offset: usize,
    pub(super) problem: String,
    pub(super) cause: Cause,
}

/// The kinds of flaw that call for different remedies.
pub(super) enum Cause {
    Malformed,
    MergeConflict,
    NewerFormat,
}

type Value<'a> = Spanned<DeValue<'a>>;

/// Returns `None` if `text` has nothing but space and comments.
pub(super) fn parse(text: &str) -> Result<Option<Catalogue>, Flaw> {
    let document = DeTable::parse(text).map_err(|error| not_toml(text, &error))?;
    if document.get_ref().is_empty() {
        return Ok(None);
    }
    // The format comes first, since a newer one may well have keys that we do not know.
    check_format(document.get_ref())?;
    let mut catalogue = Catalogue::default();
    for (key, value) in document.get_ref() {
        let kind = match &**key.get_ref() {
            "format" => continue,
            "span" => Kind::Span,
            "event" => Kind::Event,
            other => return Err(flaw(key, format!("the key {} is unknown", quote(other)))),
        };
        for table in list(value)? {
            let (identity, usage) = entry(kind, table)?;
            catalogue.add(identity, usage);
        }
    }
    Ok(Some(catalogue))
}

fn not_toml(text: &str, error: &toml::de::Error) -> Flaw {
    let is_at_start_of_line = |offset: &usize| *offset == 0 || text[..*offset].ends_with('\n');
    let markers = ["<<<<<<<", "|||||||", "=======", ">>>>>>>"].into_iter();
    match markers
        .filter_map(|it| text.match_indices(it).map(|(offset, _)| offset).find(is_at_start_of_line))
        .min()
    {
        Some(offset) => Flaw {
            offset,
            problem: "a merge has left a conflict marker".to_owned(),
            cause: Cause::MergeConflict,
        },
        None => Flaw {
            offset: error.span().map_or(0, |span| span.start),
            problem: format!("this is not valid TOML: {}", error.message()),
            cause: Cause::Malformed,
        },
    }
}

fn check_format(document: &DeTable<'_>) -> Result<(), Flaw> {
    let Some(format) = document.get("format") else {
        let problem = format!("the line `format = {FORMAT}` is missing, so this may not be a contract");
        return Err(Flaw { offset: 0, problem, cause: Cause::Malformed });
    };
    match format.get_ref().as_integer().and_then(|it| u64::from_str_radix(it.as_str(), it.radix()).ok()) {
        Some(FORMAT) => Ok(()),
        Some(newer @ 1..) => Err(Flaw {
            cause: Cause::NewerFormat,
            ..flaw(
                format,
                format!("it has format {newer}, and this version of the crate reads format {FORMAT}"),
            )
        }),
        _ => Err(flaw(format, format!("`format` must be the number {FORMAT}"))),
    }
}

fn entry(kind: Kind, value: &Value<'_>) -> Result<(Identity, Usage), Flaw> {
    let (mut target, mut name, mut level, mut message) = (None, None, None, Message::None);
    let mut usage = Usage::default();
    for (key, value) in table(value)? {
        match (&**key.get_ref(), kind) {
            ("target", _) => target = Some(string(value)?.to_owned()),
            ("name", _) => name = Some(string(value)?.to_owned()),
            ("level", _) => level = Some(parse_level(value)?),
            ("message" | "any_message", _) if message != Message::None => {
                return Err(flaw(key, "an entry cannot have both `message` and `any_message`"));
            }
            ("message", Kind::Event) => {
                message = Message::Format(FormatString::new(string(value)?.to_owned()))
            }
            ("any_message", Kind::Event) => message = if flag(value)? { Message::Any } else { Message::None },
            ("fields", _) => {
                for (field, types) in table(value)? {
                    usage.types.insert(field.get_ref().to_string(), parse_types(types)?);
                }
            }
            ("parents", _) => {
                for parent in list(value)? {
                    usage.parents.insert(Some(string(parent)?.to_owned()));
                }
            }
            ("without_parent", _) => usage.parents.extend(flag(value)?.then_some(None)),
            (other, _) => {
                return Err(flaw(key, format!("the key {} is unknown in `[[{kind}]]`", quote(other))));
            }
        }
    }
    if message != Message::None {
        usage.types.entry(MESSAGE.to_owned()).or_insert(Types::TEXT);
    }
    let missing = |key| flaw(value, format!("this `[[{kind}]]` has no `{key}`"));
    if kind == Kind::Span && name.is_none() {
        return Err(missing("name"));
    }
    let (target, level) = (target.ok_or_else(|| missing("target"))?, level.ok_or_else(|| missing("level"))?);
    Ok((
        Identity { target, kind, name, message, level, fields: usage.types.keys().cloned().collect() },
        usage,
    ))
}

fn parse_level(value: &Value<'_>) -> Result<tracing::Level, Flaw> {
    let name = string(value)?;
    LEVELS.into_iter().find(|level| level.as_str().eq_ignore_ascii_case(name)).ok_or_else(|| {
        flaw(value, format!("{} is no level: those are ERROR, WARN, INFO, DEBUG and TRACE", quote(name)))
    })
}

fn parse_types(value: &Value<'_>) -> Result<Types, Flaw> {
    let mut types = Types::default();
    for item in list(value)? {
        let name = string(item)?;
        let unknown =
            || flaw(item, format!("{} is no type: those are {}", quote(name), Types::ALL.names().join(", ")));
        types.add(Types::named(name).ok_or_else(unknown)?);
    }
    Ok(types)
}

fn table<'v, 'a>(value: &'v Value<'a>) -> Result<&'v DeTable<'a>, Flaw> {
    value.get_ref().as_table().ok_or_else(|| wrong_type(value, "a table"))
}

fn list<'v, 'a>(value: &'v Value<'a>) -> Result<&'v [Value<'a>], Flaw> {
    value.get_ref().as_array().map(|array| &array[..]).ok_or_else(|| wrong_type(value, "an array"))
}

fn string<'v>(value: &'v Value<'_>) -> Result<&'v str, Flaw> {
    value.get_ref().as_str().ok_or_else(|| wrong_type(value, "a string"))
}

fn flag(value: &Value<'_>) -> Result<bool, Flaw> {
    value.get_ref().as_bool().ok_or_else(|| wrong_type(value, "`true` or `false`"))
}

fn wrong_type(value: &Value<'_>, expected: &str) -> Flaw {
    flaw(value, format!("expected {expected}, found a value of the type {}", value.get_ref().type_str()))
}

fn flaw<T>(at: &Spanned<T>, problem: impl Into<String>) -> Flaw {
    Flaw { offset: at.span().start, problem: problem.into(), cause: Cause::Malformed }
}
