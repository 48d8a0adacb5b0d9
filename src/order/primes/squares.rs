//! For which primes p is the base a square, so that the index is even?
//!
//! By quadratic reciprocity the Jacobi symbol (a/p) depends only on p modulo 4|a|. So for a small base a
//! table answers, and spares one power test for each prime.

use crate::arith::{Base, jacobi};

/// The table has 2|a| entries, and should stay in the first-level cache.
const LARGEST_BASE: u64 = 1 << 10;

#[derive(Clone)]
pub(super) struct Squares {
    /// For each odd residue r modulo 4|a|, at r/2.
    is_square: Vec<bool>,
    /// ⌊2^64/2|a|⌋, or so.
    reciprocal: u64,
}

impl Squares {
    pub fn new(base: Base) -> Option<Self> {
        let odd_residues = || (0..2 * base.size()).map(|half| 2 * half + 1);
        (base.size() <= LARGEST_BASE).then(|| Self {
            // Twice over, since Barrett's quotient may be short by 1.
            is_square: odd_residues().map(|r| jacobi(base.residue(r), r) == 1).collect::<Vec<_>>().repeat(2),
            reciprocal: u64::MAX / (2 * base.size()),
        })
    }

    #[inline(always)]
    pub fn has_square_base(&self, prime: u64) -> bool {
        let quotient = ((u128::from(prime / 2) * u128::from(self.reciprocal)) >> 64) as u64;
        self.is_square[(prime / 2 - quotient * (self.is_square.len() as u64 / 2)) as usize]
    }
}
