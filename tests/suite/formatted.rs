//! A value that runs code as it is recorded.

use std::fmt;

struct Formatted<F>(F);

/// A value whose `Debug` impl runs `code`.
pub(crate) fn when_formatted(code: impl Fn()) -> impl fmt::Debug {
    Formatted(code)
}

impl<F: Fn()> fmt::Debug for Formatted<F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0();
        f.write_str("formatted")
    }
}
