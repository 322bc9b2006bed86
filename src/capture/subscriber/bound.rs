//! A future that runs with a scope installed.

use std::pin::Pin;
use std::task::{Context, Poll};

use super::scope_dispatch::ScopeDispatch;
use crate::capture::dispatch::poll_watching_guards;

pub(crate) struct Bound<F> {
    scope: ScopeDispatch,
    /// Boxed so that pinning needs no `unsafe`. `None` only while it is being dropped.
    future: Option<Pin<Box<F>>>,
}

impl<F> Bound<F> {
    pub(crate) fn new(scope: ScopeDispatch, future: F) -> Self {
        Self { scope, future: Some(Box::pin(future)) }
    }
}

impl<F: Future> Future for Bound<F> {
    type Output = F::Output;

    fn poll(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<F::Output> {
        let _installed = self.scope.install();
        let future = self.future.as_mut().expect("present until dropped");
        poll_watching_guards("bind_future", || future.as_mut().poll(context))
    }
}

impl<F> Drop for Bound<F> {
    /// A cancelled future still runs its destructors, and those may log.
    fn drop(&mut self) {
        let _installed = self.scope.install();
        self.future = None;
    }
}
