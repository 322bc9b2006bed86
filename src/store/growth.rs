//! How the tables of a trace grow.

/// Small tables quadruple, since copying them is much of the cost of recording. Large ones grow by
/// an eighth, since doubling would let a trace take twice its memory limit.
#[derive(Clone, Copy)]
pub(super) struct Growth {
    /// The most that quadrupling may add.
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

    #[cold]
    fn grow<T>(self, table: &mut Vec<T>, additional: usize) {
        table.reserve_exact(self.step(table.len(), size_of::<T>()).max(additional));
    }

    pub(super) fn push_str(self, text: &mut String, more: &str) {
        if text.capacity() - text.len() < more.len() {
            text.reserve_exact(self.step(text.len(), 1).max(more.len()));
        }
        text.push_str(more);
    }

    fn step(self, length: usize, item_bytes: usize) -> usize {
        (3 * length).min(self.largest_leap_bytes / item_bytes).max(length / 8).max(16)
    }
}
