//! What a contract knows about one kind of span or event, and the set of all such entries.
//!
//! An entry has two halves. Its [`Identity`] is fixed by the source code. Its [`Usage`] grows with each test that
//! records it in a new way.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;

use tracing::Level;

use super::format_string::FormatString;
use crate::expect::Kind;
use crate::store::ValueKind;
use crate::text::quote;

/// The order of these fields is that of the entries in the file.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Identity {
    pub(super) target: String,
    pub(crate) kind: Kind,
    /// A span always has a name, and an event only if the code gave it one.
    pub(crate) name: Option<String>,
    pub(super) message: Message,
    pub(crate) level: Level,
    /// The declared fields, with an event's `message` among them.
    pub(crate) fields: BTreeSet<String>,
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Message {
    /// The entry is for a span, or for an event that declares no message.
    None,
    Format(FormatString),
    /// The source shows no format string that fits, as behind a wrapping macro.
    Any,
}

impl Identity {
    pub(crate) fn format_string(&self) -> Option<&FormatString> {
        if let Message::Format(format) = &self.message { Some(format) } else { None }
    }

    pub(crate) fn takes_any_message(&self) -> bool {
        self.message == Message::Any
    }

    /// Whether it has a name or some words of a message, by which it can be told from others of its target.
    pub(super) fn is_named(&self) -> bool {
        self.name.is_some() || self.format_string().is_some_and(FormatString::has_text)
    }
}

/// Gives words such as `span "charge"` or `event "sent {n} mails"`.
impl fmt::Display for Identity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (&self.message, &self.name) {
            (Message::Format(format), _) => write!(f, "event {}", quote(format.as_written())),
            (_, Some(name)) if self.kind == Kind::Span => write!(f, "span {}", quote(name)),
            (_, Some(name)) => write!(f, "event named {}", quote(name)),
            (Message::Any, None) => f.write_str("event with any message"),
            (Message::None, None) => f.write_str("event without a message"),
        }
    }
}

/// The types of a value, in the order in which the file lists them.
const TYPE_NAMES: [&str; 7] = ["signed", "unsigned", "float", "bool", "text", "bytes", "error"];

/// A set of types, with one bit for each of [`TYPE_NAMES`].
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Types(u8);

impl Types {
    pub(super) const ALL: Self = Self(u8::MAX);
    pub(super) const TEXT: Self = Self::of(ValueKind::Str);

    pub(super) const fn of(kind: ValueKind) -> Self {
        let index = match kind {
            ValueKind::I64 | ValueKind::I128 => 0,
            ValueKind::U64 | ValueKind::U128 => 1,
            ValueKind::F64 => 2,
            ValueKind::Bool => 3,
            ValueKind::Str | ValueKind::Formatted => 4,
            ValueKind::Bytes => 5,
            ValueKind::Error | ValueKind::ErrorSource => 6,
        };
        Self(1 << index)
    }

    pub(super) fn named(name: &str) -> Option<Self> {
        TYPE_NAMES.iter().position(|it| *it == name).map(|index| Self(1 << index))
    }

    pub(super) fn add(&mut self, other: Self) {
        self.0 |= other.0;
    }

    pub(super) fn includes(self, other: Self) -> bool {
        other.0 & !self.0 == 0
    }

    pub(super) fn names(self) -> Vec<&'static str> {
        TYPE_NAMES
            .into_iter()
            .zip(0..)
            .filter(|(_, index)| self.0 & 1 << index != 0)
            .map(|(name, _)| name)
            .collect()
    }
}

/// How the spans or events of one entry have been recorded.
#[derive(Clone, Default)]
pub(super) struct Usage {
    /// The types that each declared field has had. A field that was never filled has none.
    pub(super) types: BTreeMap<String, Types>,
    /// The name of each parent. `None` stands for having no parent.
    pub(super) parents: BTreeSet<Option<String>>,
}

impl Usage {
    pub(super) fn types_of(&self, field: &str) -> Types {
        self.types.get(field).copied().unwrap_or_default()
    }

    pub(super) fn add(&mut self, other: &Self) {
        for (field, &types) in &other.types {
            self.types.entry(field.clone()).or_default().add(types);
        }
        self.parents.extend(other.parents.iter().cloned());
    }

    pub(super) fn includes(&self, other: &Self) -> bool {
        other.types.iter().all(|(field, &types)| self.types_of(field).includes(types))
            && other.parents.is_subset(&self.parents)
    }

    pub(super) fn shares_a_parent_with(&self, other: &Self) -> bool {
        !self.parents.is_disjoint(&other.parents)
    }
}

/// An entry as a [`Catalogue`] lends it.
pub(super) type Entry<'a> = (&'a Identity, &'a Usage);

/// All the entries of a contract.
#[derive(Clone, Default)]
pub(crate) struct Catalogue(BTreeMap<Identity, Usage>);

impl Catalogue {
    pub(crate) fn identities(&self) -> impl Iterator<Item = &Identity> {
        self.0.keys()
    }

    pub(super) fn entries(&self) -> impl Iterator<Item = Entry<'_>> {
        self.0.iter()
    }

    pub(super) fn get(&self, identity: &Identity) -> Option<Entry<'_>> {
        self.0.get_key_value(identity)
    }

    /// Returns the entries with the target, the kind and the name of `identity`.
    pub(super) fn namesakes<'a>(&'a self, identity: &Identity) -> impl Iterator<Item = Entry<'a>> {
        let first = Identity {
            message: Message::None,
            level: Level::ERROR,
            fields: BTreeSet::new(),
            ..identity.clone()
        };
        let is_a_namesake = |it: &Identity| {
            (&it.target, it.kind, &it.name) == (&identity.target, identity.kind, &identity.name)
        };
        self.0.range(first..).take_while(move |(it, _)| is_a_namesake(it))
    }

    /// Adds an entry, or joins it with the one that has its identity.
    pub(super) fn add(&mut self, mut identity: Identity, mut usage: Usage) {
        if let Some((listed, known)) = self.0.remove_entry(&identity) {
            usage.add(&known);
            if comes_first(&listed, &identity) {
                identity = listed;
            }
        }
        self.0.insert(identity, usage);
    }
}

/// Two callsites of one entry may name their placeholders differently. The file keeps the spelling that sorts first,
/// so that it does not depend on which test ran first.
pub(super) fn comes_first(one: &Identity, other: &Identity) -> bool {
    one.format_string().map(FormatString::as_written) < other.format_string().map(FormatString::as_written)
}
