//! Implements the future that `bind_future` returns, which installs a scope on whichever thread polls or
//! drops it.

use std::pin::Pin;
use std::task::{Context, Poll};

use super::scope_dispatch::ScopeDispatch;
use crate::capture::dispatch::poll_watching_guards;

pub(crate) struct BoundFuture<F> {
    scope: ScopeDispatch,
    /// The future is boxed so that pinning it needs no `unsafe`. It is `None` only during the drop.
    future: Option<Pin<Box<F>>>,
}

impl<F> BoundFuture<F> {
    pub(crate) fn new(scope: ScopeDispatch, future: F) -> Self {
        Self { scope, future: Some(Box::pin(future)) }
    }
}

impl<F: Future> Future for BoundFuture<F> {
    type Output = F::Output;

    fn poll(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<F::Output> {
        let _installed = self.scope.bind();
        let future = self.future.as_mut().expect("present until dropped");
        poll_watching_guards("bind_future", || future.as_mut().poll(context))
    }
}

impl<F> Drop for BoundFuture<F> {
    fn drop(&mut self) {
        // A future that is cancelled still runs its destructors, and those may log.
        let _installed = self.scope.bind();
        self.future = None;
    }
}
