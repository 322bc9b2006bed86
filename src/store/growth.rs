//! How the tables of a trace grow.

/// Small tables quadruple, since copying them is much of the cost of recording. Large ones grow by
/// an eighth, since doubling would let a trace take twice its memory limit.
#[derive(Clone, Copy)]
pub(crate) struct Growth {
    /// The most that quadrupling may add.
    largest_leap_bytes: usize,
}

impl Growth {
    pub(crate) fn under(memory_limit: usize) -> Self {
        Self { largest_leap_bytes: memory_limit / 128 }
    }

    pub(crate) fn reserve<T>(self, table: &mut Vec<T>, additional: usize) {
        if table.capacity() - table.len() < additional {
            table.reserve_exact(self.step(table.len(), size_of::<T>()).max(additional));
        }
    }

    pub(super) fn reserve_text(self, text: &mut String, additional: usize) {
        if text.capacity() - text.len() < additional {
            text.reserve_exact(self.step(text.len(), 1).max(additional));
        }
    }

    fn step(self, length: usize, item_bytes: usize) -> usize {
        (3 * length).min(self.largest_leap_bytes / item_bytes).max(length / 8)
    }
}
