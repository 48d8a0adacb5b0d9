//! Each odd number as a product of two smaller ones, a block at a time. No b plays a part here.

use crate::arith::{OddRange, is_prime};
use std::sync::{Arc, OnceLock};

/// Odd numbers in a block. The odd n is at position n/2.
pub(super) const BLOCK: usize = 1 << 13;
/// No factor is at this position or past it: a number with such a cofactor counts as prime.
pub(super) const FACTOR_POSITIONS: usize = 3 << 23;

/// The first blocks serve every b, and take 11 MB in all.
static FIRST_BLOCKS: [OnceLock<Arc<Splits>>; 128] = [const { OnceLock::new() }; _];

pub(super) struct Splits {
    /// The numbers that are not split, in order.
    pub primes: Vec<u64>,
    /// For the others, in order: the positions of the number and of its two factors.
    pub products: Vec<[u32; 3]>,
}

impl Splits {
    /// For the block that holds `position` < 2^31.
    pub fn around(position: usize) -> Arc<Self> {
        let new = || Arc::new(Self::new(position / BLOCK * BLOCK));
        FIRST_BLOCKS.get(position / BLOCK).map_or_else(new, |block| Arc::clone(block.get_or_init(new)))
    }

    fn new(start: usize) -> Self {
        // `PrimeList` builds on rayon, where a stolen job could wait on a lock that its own thread holds.
        static BASE: OnceLock<Vec<u32>> = OnceLock::new();
        let base = BASE.get_or_init(|| (3..1 << 16).step_by(2).filter(|&n| is_prime(n.into())).collect());
        let block = OddRange { first: 2 * start as u64 + 1, last: 2 * (start + BLOCK) as u64 - 1 };
        let mut factors = vec![[0, FACTOR_POSITIONS as u32]; BLOCK];
        for &prime in base.iter().take_while(|&&prime| u64::from(prime).pow(2) <= block.last) {
            let cofactor = (block.first as u32).div_ceil(prime).max(prime) | 1;
            let mut row = (u64::from(cofactor) * u64::from(prime) / 2) as usize - start;
            let mut position = cofactor / 2;
            while row < BLOCK {
                factors[row] = [prime / 2, position];
                (row, position) = (row + prime as usize, position + 1);
            }
        }
        // Writing each number to both lists avoids a mispredicted branch.
        let mut primes = vec![0; BLOCK];
        let mut products = vec![[0; 3]; BLOCK];
        let mut prime_count = 0;
        for (row, [prime, cofactor]) in factors.into_iter().enumerate() {
            primes[prime_count] = block.first + 2 * row as u64;
            products[row - prime_count] = [(start + row) as u32, prime, cofactor];
            prime_count += usize::from(cofactor as usize >= FACTOR_POSITIONS);
        }
        Self { primes: primes[..prime_count].to_vec(), products: products[..BLOCK - prime_count].to_vec() }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::plain;

    #[test]
    fn each_number_is_listed_once_with_true_factors() {
        for start in [0, 127 * BLOCK, 128 * BLOCK, 4 * FACTOR_POSITIONS, (1 << 31) - BLOCK] {
            let (splits, number) = (Splits::around(start + 5), |position: u32| 2 * u64::from(position) + 1);
            for &[product, first, second] in &splits.products {
                assert_eq!(number(product), number(first) * number(second));
                assert!(0 < first && first <= second && (second as usize) < FACTOR_POSITIONS);
            }
            assert!(start > FACTOR_POSITIONS || splits.primes.iter().all(|&n| n == 1 || plain::is_prime(n)));
            let mut all: Vec<u64> = splits.products.iter().map(|product| number(product[0])).collect();
            all.extend(&splits.primes);
            all.sort_unstable();
            assert!(all.into_iter().eq((start..start + BLOCK).map(|position| number(position as u32))));
        }
    }
}
