//! Decides how much a table of the store grows when it is full.
//!
//! `Vec` would double it. A small table quadruples instead, since copying it is much of the cost of recording.
//! A large one grows by an eighth, since doubling would let a trace take twice its memory limit.

/// The busiest tables start with room for this many items, so that a small test does not have to move them.
pub(super) const SMALL_TEST: usize = 64;

#[derive(Clone, Copy)]
pub(super) struct Growth {
    /// Quadrupling adds at most this much to a table, so that spare capacity is small beside the limit.
    largest_leap_bytes: usize,
}

impl Growth {
    pub(super) fn under(memory_limit: usize) -> Self {
        Self { largest_leap_bytes: memory_limit / 128 }
    }

    #[inline(always)]
    pub(super) fn push<T>(self, table: &mut Vec<T>, item: T) {
        if table.len() == table.capacity() {
            self.grow(table, 1);
        }
        table.push(item);
    }

    #[inline(always)]
    pub(super) fn reserve<T>(self, table: &mut Vec<T>, additional: usize) {
        if table.capacity() - table.len() < additional {
            self.grow(table, additional);
        }
    }

    pub(super) fn push_str(self, text: &mut String, more: &str) {
        if text.capacity() - text.len() < more.len() {
            text.reserve_exact(self.items_to_add(text.len(), 1).max(more.len()));
        }
        text.push_str(more);
    }

    #[cold]
    fn grow<T>(self, table: &mut Vec<T>, additional: usize) {
        table.reserve_exact(self.items_to_add(table.len(), size_of::<T>()).max(additional));
    }

    /// Returns by how many items a full table of `length` items grows.
    fn items_to_add(self, length: usize, item_bytes: usize) -> usize {
        (3 * length).min(self.largest_leap_bytes / item_bytes).max(length / 8).max(16)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn small_tables_quadruple_and_large_ones_grow_by_an_eighth() {
        let growth = Growth::under(128 * 8000);
        let added = [0, 100, 500, 80_000].map(|length| growth.items_to_add(length, 8));
        assert_eq!(added, [16, 300, 1000, 10_000]);
    }

    #[test]
    fn a_table_under_a_small_limit_never_has_much_to_spare() {
        let (growth, mut table, mut text) = (Growth::under(0), Vec::new(), String::new());
        for _ in 0..10_000 {
            growth.push(&mut table, 0_u32);
            growth.push_str(&mut text, "abc");
            assert!(table.capacity() <= table.len() + table.len() / 8 + 16);
            assert!(text.capacity() <= text.len() + text.len() / 8 + 16);
        }
    }

    #[test]
    fn a_request_for_more_than_the_usual_growth_is_met() {
        let mut table = vec![0_u32];
        Growth::under(0).reserve(&mut table, 500);
        assert!(table.capacity() > 500);
    }
}
