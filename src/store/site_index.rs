//! Finds a callsite's number by the address of its metadata.

use std::ptr;

use rustc_hash::FxHashMap;
use tracing::Metadata;

const RECENT: usize = 16;

#[derive(Clone, Default)]
pub(super) struct SiteIndex {
    /// Spares a loop the hashing, which is slow in a debug build.
    recent: [(usize, u32); RECENT],
    all: FxHashMap<usize, u32>,
}

impl SiteIndex {
    /// `next` is the number for a new one.
    #[inline(always)]
    pub(super) fn number_of(&mut self, metadata: &Metadata<'_>, next: u32) -> u32 {
        let address = ptr::from_ref(metadata) as usize;
        let recent = &mut self.recent[address / size_of::<Metadata<'_>>() % RECENT];
        if recent.0 != address {
            *recent = (address, look_up(&mut self.all, address, next));
        }
        recent.1
    }
}

#[inline(never)]
fn look_up(all: &mut FxHashMap<usize, u32>, address: usize, next: u32) -> u32 {
    *all.entry(address).or_insert(next)
}
