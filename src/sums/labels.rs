//! The coset labels of 1, 3, 5, …, and from them the seeds.
//!
//! Labels are multiplicative, so only the primes need a discrete logarithm.

use super::cosets::Cosets;
use crate::{
    arith::{Kernel, OddRange, first_multiple, is_prime},
    control::Control,
    error::Result,
};

/// The most labels kept for later multiples: 96 MiB. A number whose cofactor is past them is
/// labelled like a prime.
const MOST_KEPT: usize = 24 << 20;
const LONGEST_BLOCK: u64 = 1 << 13;

pub(super) struct LabelStream<'a> {
    cosets: &'a Cosets,
    kernel: Kernel,
    next: u64,
    /// The label of the odd n, at n/2.
    kept: Vec<u32>,
    /// The odd primes up to `root`.
    base: Vec<u32>,
    root: u64,
    /// For each number of the block: a prime factor and its cofactor, or zeros for a prime.
    splits: Vec<(u32, u32)>,
    labels: Vec<u32>,
}

impl<'a> LabelStream<'a> {
    pub fn new(cosets: &'a Cosets, kernel: Kernel) -> Self {
        Self { cosets, kernel, next: 1, kept: vec![], base: vec![], root: 1, splits: vec![], labels: vec![] }
    }

    /// Starts again at 1, with the labels that were kept.
    pub fn rewind(&mut self) {
        self.next = 1;
    }

    /// The next odd numbers, at most `most` and all below 2^32, with their labels.
    pub fn next_block(&mut self, most: u64) -> (OddRange, &[u32]) {
        let (start, mut count) = (self.next as usize / 2, most.min(LONGEST_BLOCK) as usize);
        let known = self.kept.len().saturating_sub(start);
        count = if known > 0 { count.min(known) } else { count };
        let block = OddRange { first: self.next, last: self.next + 2 * (count as u64 - 1) };
        self.next = block.last + 2;
        if known > 0 {
            return (block, &self.kept[start..start + count]);
        }
        self.split_composites(block);

        let mut alone = vec![0; count + 1];
        let mut alone_count = 0;
        for (row, split) in self.splits.iter_mut().enumerate() {
            if split.1 as usize / 2 >= MOST_KEPT {
                *split = (0, 0);
            }
            alone[alone_count] = block.first + 2 * row as u64;
            alone_count += usize::from(split.0 == 0);
        }
        let mut alone_labels = self.cosets.labels(self.kernel, &alone[..alone_count]);
        alone_labels.push(0);

        // A number that stands alone is written as its own label times that of 1.
        self.kept.resize((start + count).min(MOST_KEPT), 0);
        self.labels.resize(count, 0);
        let (cosets, kept, mut taken) = (self.cosets, &mut self.kept[..], 0);
        for (row, (label, &(prime, cofactor))) in self.labels.iter_mut().zip(&self.splits).enumerate() {
            let is_alone = prime == 0;
            let first = std::hint::select_unpredictable(is_alone, alone_labels[taken], kept[prime as usize / 2]);
            taken += usize::from(is_alone);
            *label = cosets.multiply(first, kept[cofactor as usize / 2]);
            if let Some(kept) = kept.get_mut(start + row) {
                *kept = *label;
            }
        }
        (block, &self.labels)
    }

    fn split_composites(&mut self, block: OddRange) {
        while self.root < block.last.isqrt() {
            self.root += 2;
            if is_prime(self.root) {
                self.base.push(self.root as u32);
            }
        }
        self.splits.clear();
        self.splits.resize(block.count() as usize, (0, 0));
        for &prime in &self.base {
            let mut cofactor = (block.first as u32).div_ceil(prime).max(prime) | 1;
            let first_row = (u64::from(cofactor) * u64::from(prime) - block.first) as usize / 2;
            for split in self.splits.iter_mut().skip(first_row).step_by(prime as usize) {
                *split = (prime, cofactor);
                cofactor += 2;
            }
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
        if stream.next + 2 * LONGEST_BLOCK >= 1 << 32 {
            return Ok(None);
        }
        let (block, labels) = stream.next_block((stream.next / 4).max(2 * count + 8));
        let mut labels = labels.to_vec();
        cosets.components.iter().for_each(|component| mark_multiples(block, component.prime, &mut labels, not_a_unit));
        seeds
            .extend(block.iter().zip(labels).filter(|&(_, label)| !std::mem::replace(&mut seen[label as usize], true)));
    }
    seeds.truncate(count as usize);
    Ok(Some(seeds))
}
