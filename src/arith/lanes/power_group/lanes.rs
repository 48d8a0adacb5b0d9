//! The shape of a group, and sets of its lanes.

use crate::arith::lanes::residue::VECTORS;

pub(crate) const GROUP: usize = 8 * VECTORS;

pub(super) type Words = [u64; GROUP];

/// What a power is compared with.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Target {
    One,
    PlusOrMinusOne,
}

/// Some lanes of a group. It yields them in increasing order.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct LaneSet(pub(super) u64);

impl LaneSet {
    /// Those among the first `count` lanes.
    #[inline(always)]
    pub fn among_first(self, count: usize) -> Self {
        Self(self.0 & ((1 << count) - 1))
    }
}

impl Iterator for LaneSet {
    type Item = usize;

    #[inline(always)]
    fn next(&mut self) -> Option<usize> {
        let lane = (self.0 != 0).then_some(self.0.trailing_zeros() as usize)?;
        self.0 &= self.0 - 1;
        Some(lane)
    }
}

/// The bits of the longest word.
#[inline(always)]
pub(super) fn longest(words: &[u64]) -> u32 {
    u64::BITS - words.iter().fold(0, |all, word| all | word).leading_zeros()
}
