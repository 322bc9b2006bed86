//! Keeps one small value for some of a trace's spans.
//!
//! A list with a place for every span is quickest, if most spans are asked about. But an assertion that starts late in
//! a long trace asks about only a few, and filling that list would cost it as much as reading the whole trace. So the
//! values start out in a hash map, and move to a list once there are enough of them.

use rustc_hash::FxHashMap;

use crate::store::SpanIndex;

/// The values move to a list once at least one in this many of its places would be used.
const PLACES_PER_VALUE: usize = 64;

pub(super) enum SpanMap<T> {
    Few(FxHashMap<usize, T>),
    Many(Vec<Option<T>>),
}

impl<T> Default for SpanMap<T> {
    fn default() -> Self {
        Self::Few(FxHashMap::default())
    }
}

impl<T: Copy> SpanMap<T> {
    pub(super) fn get(&self, span: SpanIndex) -> Option<T> {
        match self {
            Self::Few(map) => map.get(&span.get()).copied(),
            Self::Many(list) => *list.get(span.get())?,
        }
    }

    /// Stores `value`, and gives it back.
    pub(super) fn insert(&mut self, span: SpanIndex, value: T) -> T {
        match self {
            Self::Many(list) => put(list, span.get(), value),
            Self::Few(map) if (map.len() + 1) * PLACES_PER_VALUE <= span.get() => {
                _ = map.insert(span.get(), value)
            }
            Self::Few(map) => {
                let mut list = Vec::new();
                map.drain()
                    .chain([(span.get(), value)])
                    .for_each(|(index, value)| put(&mut list, index, value));
                *self = Self::Many(list);
            }
        }
        value
    }

    pub(super) fn remove(&mut self, span: SpanIndex) {
        match self {
            Self::Few(map) => _ = map.remove(&span.get()),
            Self::Many(list) if span.get() < list.len() => list[span.get()] = None,
            Self::Many(_) => {}
        }
    }

    /// Removes the values of `oldest` and of all younger spans.
    pub(super) fn remove_from(&mut self, oldest: SpanIndex) {
        match self {
            Self::Few(map) => map.retain(|&index, _| index < oldest.get()),
            Self::Many(list) => list.truncate(oldest.get()),
        }
    }
}

fn put<T: Copy>(list: &mut Vec<Option<T>>, index: usize, value: T) {
    if list.len() <= index {
        list.resize(index + 1, None);
    }
    list[index] = Some(value);
}

#[cfg(test)]
mod tests {
    use std::iter;

    use super::SpanMap;
    use crate::store::SpanIndex;

    #[test]
    fn behaves_alike_as_a_map_and_as_a_list() {
        let spans: Vec<_> =
            iter::successors(Some(SpanIndex::FIRST), |it| Some(it.next())).take(1000).collect();
        for (count, is_a_list) in [(3, false), (100, true)] {
            let mut map = SpanMap::default();
            (900..900 + count).for_each(|index| _ = map.insert(spans[index], index));
            assert_eq!(matches!(map, SpanMap::Many(_)), is_a_list);
            assert_eq!([899, 900, 902].map(|index| map.get(spans[index])), [None, Some(900), Some(902)]);
            map.remove(spans[900]);
            map.remove_from(spans[902]);
            assert_eq!([900, 901, 902].map(|index| map.get(spans[index])), [None, Some(901), None]);
        }
    }
}
