//! Finds a callsite's number by the address of its metadata.

use tracing::Metadata;

use crate::number_map::{NumberMap, address_of};

const RECENT: usize = 16;

#[derive(Clone, Default)]
pub(super) struct SiteIndex {
    /// Spares a loop the hashing, which is slow in a debug build.
    recent: [(u64, u32); RECENT],
    all: NumberMap,
}

impl SiteIndex {
    /// `next` is the number for a new one.
    #[inline(always)]
    pub(super) fn number_of(&mut self, metadata: &Metadata<'_>, next: u32) -> u32 {
        let address = address_of(metadata);
        let recent = &mut self.recent[address as usize / size_of::<Metadata<'_>>() % RECENT];
        if recent.0 != address {
            *recent = (address, look_up(&mut self.all, address, next));
        }
        recent.1
    }
}

#[inline(never)]
fn look_up(all: &mut NumberMap, address: u64, next: u32) -> u32 {
    *all.entry(address).or_insert(next as usize) as u32
}
