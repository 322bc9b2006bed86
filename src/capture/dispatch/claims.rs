//! Keeps span ids apart that could meet.
//!
//! Every `Registry` numbers each thread's spans alike. So an id is claimed, for the whole process, if
//! another scope may come to use its thread, and no scope gives a claimed id to a span.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{LazyLock, Mutex};

use rustc_hash::FxHashMap;

use crate::lock::lock;

/// How many claims each id has.
static CLAIMED: LazyLock<Mutex<FxHashMap<u64, usize>>> = LazyLock::new(Mutex::default);
static HAS_ANY: AtomicBool = AtomicBool::new(false);

#[inline(always)]
pub(crate) fn is_claimed(id: u64) -> bool {
    HAS_ANY.load(Ordering::Acquire) && lock(&CLAIMED).contains_key(&id)
}

pub(crate) struct IdClaim(u64);

impl IdClaim {
    pub(crate) fn new(id: u64) -> Self {
        let mut claimed = lock(&CLAIMED);
        *claimed.entry(id).or_default() += 1;
        HAS_ANY.store(true, Ordering::Release);
        Self(id)
    }
}

impl Drop for IdClaim {
    fn drop(&mut self) {
        let mut claimed = lock(&CLAIMED);
        if let Some(others @ 1..) = claimed.remove(&self.0).map(|claims| claims - 1) {
            claimed.insert(self.0, others);
        }
        HAS_ANY.store(!claimed.is_empty(), Ordering::Release);
    }
}

/// One scope's claims.
#[derive(Default)]
pub(crate) struct IdClaims {
    ever_had_one: AtomicBool,
    claims: Mutex<FxHashMap<u64, IdClaim>>,
}

impl IdClaims {
    pub(crate) fn add(&self, id: u64) {
        self.ever_had_one.store(true, Ordering::Release);
        lock(&self.claims).insert(id, IdClaim::new(id));
    }

    #[inline(always)]
    pub(crate) fn remove(&self, id: u64) {
        if self.ever_had_one.load(Ordering::Acquire) {
            lock(&self.claims).remove(&id);
        }
    }
}
