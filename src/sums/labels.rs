//! The coset labels of 1, 3, 5, …, and from them the seeds.
//!
//! Labels are multiplicative, so only the primes need a discrete logarithm.

use super::{
    cosets::Cosets,
    splits::{BLOCK, FACTOR_POSITIONS, Splits},
};
use crate::{
    arith::{Kernel, OddRange, first_multiple},
    control::Control,
    error::Result,
};
use rayon::prelude::*;
use std::ops::Range;

/// The odd number n is at *position* n/2. A block is a range of positions between two multiples of `BLOCK`.
pub(super) struct Labels<'a> {
    cosets: &'a Cosets,
    kernel: Kernel,
    /// The labels by position, as far as they were wanted and can serve as factors: 96 MiB at most.
    kept: Vec<u32>,
}

/// The odd numbers at these positions.
pub(super) fn numbers_at(positions: &Range<usize>) -> OddRange {
    OddRange { first: 2 * positions.start as u64 + 1, last: 2 * positions.end as u64 - 1 }
}

impl<'a> Labels<'a> {
    pub fn new(cosets: &'a Cosets, kernel: Kernel) -> Self {
        Self { cosets, kernel, kept: vec![] }
    }

    /// Gets ready for the positions before `end`.
    ///
    /// A factor is at most a third of its product. So once some labels are known, the blocks up to three
    /// times as far depend only on those, and can be labelled in any order.
    pub fn extend_to(&mut self, end: usize, in_parallel: bool, control: &Control) -> Result<()> {
        let end = end.min(FACTOR_POSITIONS);
        let mut kept = std::mem::take(&mut self.kept);
        kept.reserve(end.saturating_sub(kept.len()));
        while kept.len() < end {
            let start = kept.len();
            let is_wave = in_parallel && start >= BLOCK && start.is_multiple_of(BLOCK);
            kept.resize(end.min(if is_wave { 3 * start } else { (start + 1).next_multiple_of(BLOCK) }), 0);
            let (known, new) = kept.split_at_mut(start);
            let label = |(number, block): (usize, &mut [u32])| {
                control.check().map(|()| self.label(known, start + number * BLOCK, block))
            };
            if is_wave { new.par_chunks_mut(BLOCK).enumerate().try_for_each(label)? } else { label((0, new))? }
        }
        self.kept = kept;
        Ok(())
    }

    /// Replaces `labels` by those of a block below 2^31, to whose end `extend_to` has come.
    pub fn of_block(&self, positions: Range<usize>, labels: &mut Vec<u32>) {
        labels.clear();
        match self.kept.get(positions.clone()) {
            Some(kept) => labels.extend_from_slice(kept),
            None => {
                labels.resize(positions.len(), 0);
                self.label(&self.kept, positions.start, labels);
            }
        }
    }

    /// Fills in the block that begins at `start`. Its factors are `known`, or earlier in the block.
    fn label(&self, known: &[u32], start: usize, block: &mut [u32]) {
        let splits = Splits::around(start);
        let primes_before = |position: usize| splits.primes.partition_point(|&n| (n as usize / 2) < position);
        let first = primes_before(start);
        let primes = &splits.primes[first..primes_before(start + block.len())];
        for (&prime, label) in primes.iter().zip(self.cosets.labels(self.kernel, primes)) {
            block[prime as usize / 2 - start] = label;
        }
        for &[product, a, b] in &splits.products[start % BLOCK - first..][..block.len() - primes.len()] {
            let label_of = |position: u32| {
                known.get(position as usize).copied().unwrap_or_else(|| block[position as usize - start])
            };
            block[product as usize - start] = self.cosets.multiply(label_of(a), label_of(b));
        }
    }
}

/// Sets to `mark` the labels of the block's numbers that `prime` divides.
pub(super) fn mark_multiples(block: OddRange, prime: u64, labels: &mut [u32], mark: u32) {
    let start = first_multiple(block.first, prime);
    labels.iter_mut().skip(start).step_by(prime as usize).for_each(|label| *label = mark);
}

/// The first `count` seeds with their labels, in increasing order: the least member of each coset.
/// `None` if they pass 2^32.
pub(super) fn seeds(cosets: &Cosets, count: u64, kernel: Kernel, control: &Control) -> Result<Option<Vec<(u64, u32)>>> {
    let not_a_unit = cosets.group().order() as u32;
    let mut seen = vec![false; not_a_unit as usize + 1];
    seen[not_a_unit as usize] = true;
    let mut table = Labels::new(cosets, kernel);
    let mut seeds = Vec::new();
    let mut positions = 0..0;
    let mut labels = Vec::new();
    while (seeds.len() as u64) < count {
        control.check()?;
        let start = positions.end;
        if start >= 1 << 31 {
            return Ok(None);
        }
        positions = start..(start + (start / 2).max(2 * count as usize + 8)).min((start + 1).next_multiple_of(BLOCK));
        table.extend_to(positions.end, false, control)?;
        table.of_block(positions.clone(), &mut labels);
        let block = numbers_at(&positions);
        cosets.components.iter().for_each(|component| mark_multiples(block, component.prime, &mut labels, not_a_unit));
        seeds.extend(
            block
                .iter()
                .zip(labels.iter().copied())
                .filter(|&(_, label)| !std::mem::replace(&mut seen[label as usize], true)),
        );
    }
    seeds.truncate(count as usize);
    Ok(Some(seeds))
}
