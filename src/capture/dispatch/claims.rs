//! Keeps span ids apart that could meet.
//!
//! Every `Registry` numbers each thread's spans alike. So an id is claimed, for the whole process, if
//! another scope may come to use its thread, and no scope gives a claimed id to a span.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{LazyLock, Mutex};

use crate::lock::lock;
use crate::number_map::NumberMap;

/// How many claims each id has.
static CLAIMED: LazyLock<Mutex<NumberMap>> = LazyLock::new(Mutex::default);
static HAS_ANY: AtomicBool = AtomicBool::new(false);

pub(crate) fn is_claimed(id: u64) -> bool {
    HAS_ANY.load(Ordering::Acquire) && lock(&CLAIMED).contains_key(&id)
}

fn claim(id: u64) {
    let mut claimed = lock(&CLAIMED);
    *claimed.entry(id).or_insert(0) += 1;
    HAS_ANY.store(true, Ordering::Release);
}

fn release(id: u64) {
    let mut claimed = lock(&CLAIMED);
    if let Some(claims @ 2..) = claimed.remove(&id) {
        claimed.insert(id, claims - 1);
    }
    HAS_ANY.store(!claimed.is_empty(), Ordering::Release);
}

pub(crate) struct IdClaim(u64);

impl IdClaim {
    pub(crate) fn new(id: u64) -> Self {
        claim(id);
        Self(id)
    }
}

impl Drop for IdClaim {
    fn drop(&mut self) {
        release(self.0);
    }
}

/// One scope's claims.
#[derive(Default)]
pub(crate) struct IdClaims {
    ever_had_one: AtomicBool,
    /// Only the keys count.
    ids: Mutex<NumberMap>,
}

impl IdClaims {
    pub(crate) fn add(&self, id: u64) {
        self.ever_had_one.store(true, Ordering::Release);
        let mut ids = lock(&self.ids);
        if ids.insert(id, 0).is_none() {
            claim(id);
        }
    }

    pub(crate) fn remove(&self, id: u64) {
        if self.ever_had_one.load(Ordering::Acquire) && lock(&self.ids).remove(&id).is_some() {
            release(id);
        }
    }
}

impl Drop for IdClaims {
    fn drop(&mut self) {
        for &id in lock(&self.ids).keys() {
            release(id);
        }
    }
}
