//! The members of large sieving primes, sorted by the tile of the bitmap that they fall in.
//!
//! Past some megabytes, each visit to the bitmap would wait for main memory. So members are dealt into one
//! bucket for each tile. A full bucket is emptied at once, after its tile has been streamed into the cache.
//! The idea is that of Oliveira e Silva's bucket sieve, but here nothing is kept from block to block.

use super::Progressions;
use crate::arith::{Kernel, with_lanes};

/// A tile has 2 to this power bits, which fit the second-level cache.
pub(super) const TILE_BITS: u32 = 21;
const FULL: usize = 1 << 14;
/// A batch of 256 primes past 2^18 adds at most 10 members each to one tile. The odd end keeps the buckets
/// from competing for one set of the cache.
const CAPACITY: usize = FULL + 2560 + 8;

#[derive(Default)]
pub(crate) struct Buckets {
    members: Vec<u64>,
    /// For each tile, the place in `members` after its last.
    ends: Vec<u32>,
}

impl Buckets {
    /// The members of `pass` for one tile of `words`, as `Progressions::fold` gives them. `None` once all are given.
    pub fn next_of<const RESIDUE: u64>(
        &mut self,
        pass: &mut Progressions<RESIDUE>,
        words: &[u64],
        kernel: Kernel,
    ) -> Option<&[u64]> {
        let tiles = (64 * words.len()).div_ceil(1 << TILE_BITS);
        if self.ends.len() != tiles {
            self.members.resize(tiles * CAPACITY, 0);
            self.ends = (0..tiles).map(|tile| (tile * CAPACITY) as u32).collect();
        }
        let tile = with_lanes!(kernel, self.fill(pass))?;
        let of_tile = words.chunks(1 << (TILE_BITS - 6)).nth(tile).unwrap_or_default();
        std::hint::black_box(of_tile.iter().step_by(8).fold(0, |all, word| all | word));
        let start = tile * CAPACITY;
        let end = std::mem::replace(&mut self.ends[tile], start as u32);
        Some(&self.members[start..end as usize])
    }

    /// Deals until a bucket is full, or else the pass is over. Returns a tile to empty.
    #[inline(always)]
    fn fill<const RESIDUE: u64>(&mut self, pass: &mut Progressions<RESIDUE>) -> Option<usize> {
        let (members, ends) = (&mut self.members[..], &mut self.ends[..]);
        loop {
            let lengths = || ends.iter().zip(0..).map(|(end, tile): (_, u32)| end - tile * CAPACITY as u32);
            let least_to_empty = if pass.prepare() { FULL as u32 } else { 1 };
            if lengths().fold(0, u32::max) >= least_to_empty || least_to_empty == 1 {
                return lengths().position(|length| length >= least_to_empty);
            }
            pass.fold(
                (),
                |()| false,
                #[inline(always)]
                |(), member| {
                    let end = &mut ends[(member as u32 >> TILE_BITS) as usize];
                    members[*end as usize] = member;
                    *end += 1;
                },
            );
        }
    }
}
