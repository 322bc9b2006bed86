//! The hash table that most of the crate shares. Each other type of key or value is one more for users to compile.

/// From an id, an address or an index to a count or an index.
pub(crate) type NumberMap = rustc_hash::FxHashMap<u64, usize>;
