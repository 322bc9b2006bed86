//! A callsite, and where its steps are.

use std::ops::Range;
use std::{iter, ptr};

use tracing::Metadata;

use super::fields::{BLANKS, Slot};
use super::new_step::NewValue;
use super::step::{Action, Position};

#[derive(Clone)]
pub(crate) struct StoredCallsite {
    pub(crate) metadata: &'static Metadata<'static>,
    /// Those that it declares, then any others that came with its values.
    pub(crate) field_names: Vec<&'static str>,
    /// Whether some text of its own may hold a struct, a map, a `name=value`, or a URL with a password.
    pub(crate) has_structured_text: bool,
    /// The values of its newest span or event, which the next is likely to repeat.
    pub(super) last_fields: Range<usize>,
    /// How many steps it has, by [`Action`], amendments aside.
    pub(crate) counts: [u32; 5],
    last_step: Position,
    /// From each step back to the one before: a byte, or four bytes and then `FAR`.
    distances: Vec<u8>,
}

const FAR: u8 = u8::MAX;

impl StoredCallsite {
    pub(super) fn new(metadata: &'static Metadata<'static>) -> Self {
        let field_names = metadata.fields().iter().map(|field| field.name()).collect();
        Self {
            metadata,
            field_names,
            has_structured_text: false,
            last_fields: 0..0,
            counts: [0; 5],
            last_step: 0,
            distances: Vec::new(),
        }
    }

    pub(super) fn forget_steps(&mut self) {
        (self.last_fields, self.counts, self.last_step, self.distances) = (0..0, [0; 5], 0, Vec::new());
    }

    /// Returns how many bytes that took.
    #[inline(always)]
    pub(super) fn add_step(&mut self, position: Position, action: Action) -> usize {
        let distance = position - self.last_step;
        self.last_step = position;
        self.counts[action as usize] += 1;
        if distance >= FAR as Position {
            return self.add_far_step(distance);
        }
        self.distances.push(distance as u8);
        1
    }

    #[cold]
    fn add_far_step(&mut self, distance: Position) -> usize {
        self.distances.extend(distance.to_le_bytes().into_iter().chain([FAR]));
        size_of::<Position>() + 1
    }

    /// The positions of its steps in `window`, from the newest back.
    pub(super) fn positions(&self, window: Range<Position>) -> impl Iterator<Item = Position> {
        let (mut next, mut rest) = (self.last_step, self.distances.as_slice());
        iter::from_fn(move || {
            while next >= window.start {
                let position = next;
                let (earlier, distance) = match *rest {
                    [ref earlier @ .., a, b, c, d, FAR] => (earlier, Position::from_le_bytes([a, b, c, d])),
                    [ref earlier @ .., near] => (earlier, near as Position),
                    [] => break,
                };
                (rest, next) = (earlier, next - distance);
                if position < window.end {
                    return Some(position);
                }
            }
            None
        })
    }

    /// Whether `value` has the place that the callsite declared for it, as it does from any macro.
    pub(super) fn declares(&self, value: &NewValue) -> bool {
        (value.index as usize) < self.field_names.len() && {
            let name = self.field_names[value.index as usize];
            ptr::eq(name, value.name) || name == value.name
        }
    }

    /// A slot for a bridge's value, whose `FieldSet` may be new at each call. `None` if none is left.
    #[cold]
    pub(super) fn slot_named(
        &mut self,
        name: &'static str,
        is_taken: impl Fn(usize) -> bool,
    ) -> Option<Slot> {
        let names = &mut self.field_names;
        let slot =
            (0..names.len()).find(|&slot| names[slot] == name && !is_taken(slot)).unwrap_or_else(|| {
                names.push(name);
                names.len() - 1
            });
        Slot::try_from(slot).ok().filter(|&slot| slot < BLANKS)
    }
}
