//! The builder for the assertion that a secret was not recorded.

use std::fmt;
use std::marker::PhantomData;
use std::sync::Arc;

use super::declaration::Declaration;
use super::endings::{endings, starting_now};
use super::owner::Owner;
use super::state::Constrained;
use crate::expect::{Expectation, Secret};

/// Builds an assertion that a secret value appears in no span and no event.
///
/// [`secret`](crate::SpanAssertions::secret) returns one. Call [`was_not_recorded`](Self::was_not_recorded),
/// and then a method that says when to check, such as [`mandatory`](Self::mandatory) or
/// [`assert`](Self::assert). If you forget that last call, the scope fails the test.
///
/// # Examples
///
/// ```
/// use tracing_span_assertions::SpanAssertions;
///
/// let spans = SpanAssertions::scope();
/// spans.secret("hunter2").was_not_recorded().mandatory();
///
/// tracing::info!(user = "ann", "logged in");
/// ```
///
/// This fails, because `key=[104, 105]` is the secret as a list of bytes:
///
/// ```should_panic
/// # let spans = tracing_span_assertions::SpanAssertions::scope();
/// spans.secret("hi").was_not_recorded().mandatory();
///
/// tracing::info_span!("sign", key = ?b"hi");
/// ```
#[must_use = "an assertion checks nothing until it ends in `mandatory()`, `assert()` or `finalize()`"]
pub struct SecretBuilder<S> {
    declaration: Declaration,
    secret: Secret,
    state: PhantomData<fn() -> S>,
}

impl<S> SecretBuilder<S> {
    #[track_caller]
    pub(crate) fn new(owner: &Arc<Owner>, secret: Secret) -> Self {
        Self { declaration: Declaration::new(owner), secret, state: PhantomData }
    }

    /// Requires that no message or field of any span or event contains the secret.
    ///
    /// A value still counts after `Span::record` has overwritten it.
    ///
    /// # Examples
    ///
    /// ```
    /// # let spans = tracing_span_assertions::SpanAssertions::scope();
    /// tracing::info!(user = "ann", pin = "****");
    /// spans.secret(4711).was_not_recorded().assert();
    /// ```
    ///
    /// This fails, although the value is masked later:
    ///
    /// ```should_panic
    /// # let spans = tracing_span_assertions::SpanAssertions::scope();
    /// tracing::info_span!("login", pin = 4711).record("pin", "****");
    /// spans.secret(4711).was_not_recorded().assert();
    /// ```
    pub fn was_not_recorded(self) -> SecretBuilder<Constrained> {
        SecretBuilder { declaration: self.declaration, secret: self.secret, state: PhantomData }
    }

    starting_now!();

    fn declaration(&mut self) -> &mut Declaration {
        &mut self.declaration
    }
}

impl SecretBuilder<Constrained> {
    endings!();

    fn into_parts(self) -> (Declaration, Expectation) {
        (self.declaration, Expectation::SecretWasNotRecorded(self.secret))
    }
}

impl<S> fmt::Debug for SecretBuilder<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "a secret, {:?}", self.declaration)
    }
}
