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

pub(super) struct LabelStream<'a> {
    cosets: &'a Cosets,
    kernel: Kernel,
    /// The position of the next odd number n, which is n/2.
    position: usize,
    /// The labels by position, as far as they can serve as factors: 96 MiB. Each later block takes
    /// the place after those in turn.
    kept: Vec<u32>,
}

impl<'a> LabelStream<'a> {
    pub fn new(cosets: &'a Cosets, kernel: Kernel) -> Self {
        Self { cosets, kernel, position: 0, kept: vec![] }
    }

    /// Starts again at 1, with the labels that were kept.
    pub fn rewind(&mut self) {
        self.position = 0;
    }

    /// The next odd numbers, at most `most` and all below 2^32, with their labels.
    pub fn next_block(&mut self, most: u64) -> (OddRange, &[u32]) {
        let (start, known) = (self.position, self.kept.len().min(FACTOR_POSITIONS));
        let mut end = start + most.min((BLOCK - start % BLOCK) as u64) as usize;
        if start < known {
            end = end.min(known);
        } else {
            self.label(start, end);
        }
        self.position = end;
        let block = OddRange { first: 2 * start as u64 + 1, last: 2 * end as u64 - 1 };
        (block, &self.kept[start.min(FACTOR_POSITIONS)..][..end - start])
    }

    /// For the positions from `start` to before `end`, which share a block.
    fn label(&mut self, start: usize, end: usize) {
        let (splits, shift) = (Splits::around(start), start.saturating_sub(FACTOR_POSITIONS));
        let primes_before = |position: usize| splits.primes.partition_point(|&n| (n as usize / 2) < position);
        let (first, last) = (primes_before(start), primes_before(end));
        self.kept.resize(end - shift, 0);
        let (cosets, kept, primes) = (self.cosets, &mut self.kept[..], &splits.primes[first..last]);
        for (&prime, label) in primes.iter().zip(cosets.labels(self.kernel, primes)) {
            kept[prime as usize / 2 - shift] = label;
        }
        let products = &splits.products[start % BLOCK - first..][..end - start - primes.len()];
        for &[product, a, b] in products {
            kept[product as usize - shift] = cosets.multiply(kept[a as usize], kept[b as usize]);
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
    let (mut stream, mut seeds) = (LabelStream::new(cosets, kernel), Vec::new());
    while (seeds.len() as u64) < count {
        control.check()?;
        if stream.position >= 1 << 31 {
            return Ok(None);
        }
        let (block, labels) = stream.next_block((stream.position as u64 / 2).max(2 * count + 8));
        let mut labels = labels.to_vec();
        cosets.components.iter().for_each(|component| mark_multiples(block, component.prime, &mut labels, not_a_unit));
        seeds
            .extend(block.iter().zip(labels).filter(|&(_, label)| !std::mem::replace(&mut seen[label as usize], true)));
    }
    seeds.truncate(count as usize);
    Ok(Some(seeds))
}
