//! Keeps what the store knows about each callsite, and finds a callsite from its metadata.
//!
//! Names, levels, targets and field names belong to a callsite, so they are stored and matched once for all
//! of its spans or events.

use std::ops::Range;
use std::ptr;

use rustc_hash::FxHashMap;
use tracing::Metadata;

use super::encoding::FieldIndex;
use super::position_list::PositionList;
use super::step::{Action, Position, Window};

/// A callsite that has recorded at least one span or event.
#[derive(Clone)]
pub(crate) struct StoredCallsite {
    pub(crate) metadata: &'static Metadata<'static>,
    /// The names that the callsite declares, followed by any others that came with its values. A bridge from
    /// another logging crate may send values that its callsite does not declare.
    pub(crate) field_names: Vec<&'static str>,
    /// Whether some text from this callsite may hold a struct, a map, a `name=value` or a URL with a password.
    /// If none does, the search for credentials need not read the callsite's values.
    pub(crate) has_structured_text: bool,
    /// Where the callsite's latest values are in the table of values. The next ones often repeat their text.
    pub(super) latest_values: Range<usize>,
    counts: StepCounts,
    positions: PositionList,
}

/// How many steps of each kind a callsite has. An assertion that only counts reads these, and not the steps.
#[derive(Clone, Default)]
struct StepCounts {
    created: u32,
    entered: u32,
    exited: u32,
    closed: u32,
    emitted: u32,
}

impl StoredCallsite {
    pub(super) fn new(metadata: &'static Metadata<'static>) -> Self {
        Self {
            metadata,
            field_names: metadata.fields().iter().map(|field| field.name()).collect(),
            has_structured_text: false,
            latest_values: 0..0,
            counts: StepCounts::default(),
            positions: PositionList::default(),
        }
    }

    /// Returns how many of the callsite's steps have this action. Late changes are not counted, and give 0.
    pub(crate) fn count_of(&self, action: Action) -> usize {
        let count = match action {
            Action::Created => self.counts.created,
            Action::Entered => self.counts.entered,
            Action::Exited => self.counts.exited,
            Action::Closed => self.counts.closed,
            Action::Emitted => self.counts.emitted,
            Action::Recorded | Action::Linked => 0,
        };
        count as usize
    }

    /// Notes a step of one of the callsite's spans or events, and returns how many bytes that took.
    #[inline(always)]
    pub(super) fn add_step(&mut self, position: Position, action: Action) -> usize {
        match action {
            Action::Created => self.counts.created += 1,
            Action::Entered => self.counts.entered += 1,
            Action::Exited => self.counts.exited += 1,
            Action::Closed => self.counts.closed += 1,
            Action::Emitted => self.counts.emitted += 1,
            Action::Recorded | Action::Linked => {}
        }
        self.positions.push(position)
    }

    /// Returns the positions of the callsite's steps in `window`, the newest first.
    pub(super) fn positions(&self, window: Window) -> impl Iterator<Item = Position> {
        self.positions.newest_first(window)
    }

    /// Drops all that refers to steps or values, for when the store forgets those.
    pub(super) fn forget_steps(&mut self) {
        self.latest_values = 0..0;
        self.counts = StepCounts::default();
        self.positions = PositionList::default();
    }

    /// Keeps `has_structured_text` true to a new text from this callsite.
    #[inline(always)]
    pub(super) fn note_text(&mut self, text: &[u8]) {
        self.has_structured_text =
            self.has_structured_text || text.contains(&b'{') || text.contains(&b'@') || text.contains(&b'=');
    }

    /// Whether the field at `index` is called `name`, which holds for every value from a `tracing` macro.
    #[inline(always)]
    pub(super) fn has_field_at(&self, index: usize, name: &'static str) -> bool {
        index < self.field_names.len() && {
            let declared = self.field_names[index];
            ptr::eq(declared, name) || declared == name
        }
    }

    /// Finds a field called `name` that is not taken yet, or adds one. Returns `None` if there are too many.
    ///
    /// This is for a bridge, which may build a new `FieldSet` for each call, so that only names are reliable.
    #[cold]
    pub(super) fn find_or_add_field(
        &mut self,
        name: &'static str,
        is_taken: impl Fn(usize) -> bool,
    ) -> Option<FieldIndex> {
        let known =
            self.field_names.iter().enumerate().position(|(index, it)| *it == name && !is_taken(index));
        let index = known.unwrap_or_else(|| {
            self.field_names.push(name);
            self.field_names.len() - 1
        });
        // The highest index stays unused, so that the number of fields fits the same type.
        FieldIndex::try_from(index).ok().filter(|&index| index < FieldIndex::MAX)
    }
}

const RECENT_CALLSITES: usize = 16;

/// Numbers callsites in the order in which they are first seen, and knows each by its metadata's address.
#[derive(Clone, Default)]
pub(super) struct CallsiteNumbers {
    by_address: FxHashMap<usize, u32>,
    /// This cache spares a loop of spans or events the hashing, which is slow in a debug build.
    recent: [(usize, u32); RECENT_CALLSITES],
}

impl CallsiteNumbers {
    /// Returns the number of the callsite of `metadata`, and gives it the next one if it is new.
    pub(super) fn number_of(&mut self, metadata: &'static Metadata<'static>) -> u32 {
        let address = metadata as *const Metadata<'_> as usize;
        // The metadata of neighbouring callsites often lies side by side, and so gets different entries.
        let entry = address / size_of::<Metadata<'_>>() % RECENT_CALLSITES;
        if self.recent[entry].0 != address {
            self.recent[entry] = (address, self.look_up(address));
        }
        self.recent[entry].1
    }

    #[inline(never)]
    fn look_up(&mut self, address: usize) -> u32 {
        let next = self.by_address.len() as u32;
        *self.by_address.entry(address).or_insert(next)
    }
}
