//! From a set bit to its place in the list of them, within one *part* of a bitmap.

use super::{Bit, PrimeBitmap};
use std::ops::Range;

/// A part starts at a multiple of this many bytes, and has no more. That is some 35,000 primes near 10^12.
pub(crate) const PART_BYTES: usize = 1 << 15;

const WORDS: usize = PART_BYTES / 8;

pub(crate) struct Ranks {
    /// Each word, with the count of the set bits before it.
    cells: Box<[Cell; WORDS]>,
}

#[derive(Clone, Copy, Default)]
#[repr(C, packed(4))]
struct Cell {
    word: u64,
    before: u32,
}

impl Ranks {
    pub fn new() -> Self {
        Self { cells: Box::new([Cell::default(); _]) }
    }

    #[inline(always)]
    pub fn count(&mut self, bitmap: &PrimeBitmap, part: Range<usize>) {
        debug_assert!(part.start.is_multiple_of(PART_BYTES) && part.len() <= PART_BYTES);
        let mut before = 0;
        for (cell, word) in self.cells.iter_mut().zip(bitmap.words(part)) {
            *cell = Cell { word, before };
            before += word.count_ones();
        }
    }

    #[inline(always)]
    pub fn of(&self, bit: Bit) -> u32 {
        let Cell { word, before } = self.cells[bit.byte() / 8 % WORDS];
        before + (word << (!bit.0 % 64)).count_ones() - 1
    }
}
