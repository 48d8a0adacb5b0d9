//! For which primes p is the base a square, so that the index is even?
//!
//! By quadratic reciprocity the Jacobi symbol (a/p) depends only on p modulo 4|a|. So for a small base a
//! table answers, and spares one power test for each prime.

use crate::arith::{Base, jacobi};

/// An entry of the table costs about as much as it saves on this many primes.
const PRIMES_FOR_AN_ENTRY: u64 = 16;

/// Sets each of `indices` to 2 if the base is a square modulo its prime, and else to 1. If that does not pay, it
/// sets all to 1 and returns `false`.
#[inline(always)]
pub(super) fn mark_squares(base: Base, primes: &[u64], indices: &mut [u64]) -> bool {
    let pairs = indices.iter_mut().zip(primes);
    if base == Base::TWO {
        pairs.for_each(|(index, prime)| *index = 1 + u64::from(matches!(prime % 8, 1 | 7)));
        return true;
    } else if base.size() > primes.len() as u64 / (2 * PRIMES_FOR_AN_ENTRY) {
        indices.fill(1);
        return false;
    }
    let period = 2 * base.size();
    let odd_residues = (0..period).map(|half| 2 * half + 1);
    // Twice over, since Barrett's quotient may be short by 1.
    let table = odd_residues.map(|r| 1 + u8::from(jacobi(base.residue(r), r) == 1)).collect::<Vec<_>>().repeat(2);
    let reciprocal = u128::from(u64::MAX / period);
    for (index, prime) in pairs {
        let quotient = ((u128::from(prime / 2) * reciprocal) >> 64) as u64;
        *index = table[(prime / 2 - quotient * period) as usize].into();
    }
    true
}
