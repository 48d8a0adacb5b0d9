//! The hot kernel: for many pairs (n, e) at once, is a^e ≡ 1 (mod n)?
//!
//! Each is a left-to-right power:
//!
//! ```text
//! x = a^(the leading bits of e), from a table
//! for each further bit of e:  x = x²;  if the bit is set, x = x·a
//! ```
//!
//! One step waits for the last, so a whole *group* of pairs takes each step together, without a
//! branch. It runs in doubles up to 2^51, and in words beyond and for the scalar kernel.

mod in_doubles;
mod in_words;

use crate::arith::{Base, FLOAT_BITS, Kernel, with_lanes};
use in_doubles::{GROUP, longest};

/// Inputs come in whole groups of this many.
pub(crate) const POWER_GROUP: usize = GROUP;

/// Appends to `passed` each i with `base`^`exponents[i]` ≡ 1 (mod `moduli[i]`).
///
/// Moduli are odd and from 3 to 2^63, and no exponent is longer than the longest of them. A group
/// costs as much as its longest exponent.
pub(crate) fn select_unit_powers(kernel: Kernel, base: Base, moduli: &[u64], exponents: &[u64], passed: &mut Vec<u32>) {
    debug_assert!(moduli.len() == exponents.len() && moduli.len().is_multiple_of(POWER_GROUP));
    let is_done = with_lanes!(kernel, simd => {
        let bits = longest(moduli);
        (bits <= FLOAT_BITS).then(#[inline(always)] || in_doubles::select(simd, base, bits, moduli, exponents, passed)).is_some()
    }, false);
    if !is_done {
        in_words::select(base, longest(moduli), moduli, exponents, passed);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{BASES, plain};

    fn check(base: Base, moduli: &[u64], exponents: &[u64]) -> usize {
        let is_one = |&i: &u32| {
            plain::pow(plain::residue(base, moduli[i as usize]), exponents[i as usize], moduli[i as usize]) == 1
        };
        let expected: Vec<u32> = (0..moduli.len() as u32).filter(is_one).collect();
        for kernel in Kernel::available() {
            let mut passed = Vec::new();
            select_unit_powers(kernel, base, moduli, exponents, &mut passed);
            assert_eq!(passed, expected, "base {base}, {} near {}", kernel.name(), moduli[0]);
        }
        expected.len()
    }

    #[test]
    fn every_kernel_agrees_with_plain_powers_at_every_size_and_in_every_kind_of_base() {
        let mut random = fastrand::Rng::with_seed(1);
        for bits in 2..=63 {
            // Primes at the top of the size, and exponents that often give 1.
            let primes: Vec<u64> = (3..1 << bits).rev().filter(|&n| plain::is_prime(n)).take(40).collect();
            // The largest bases that are multiplied in with the square, and bases that are 0 and ±1 modulo a prime.
            let edges = [
                1 << FLOAT_BITS.saturating_sub(bits),
                -1 << (62 - bits.min(62)),
                primes[0] as i64 - 1,
                primes[0] as i64,
                1 - primes[0] as i64,
            ];
            let mut passes = 0;
            for base in BASES.into_iter().chain(edges).chain(edges.map(|edge| edge - 1)).flat_map(Base::new) {
                let moduli: Vec<u64> = (0..2 * POWER_GROUP).map(|_| primes[random.usize(..primes.len())]).collect();
                let exponents: Vec<u64> = moduli.iter().map(|p| (p - 1) / random.u64(1..=4)).collect();
                passes += check(base, &moduli, &exponents);
            }
            assert!(passes > 200);
        }
    }

    #[test]
    fn a_group_may_mix_tiny_and_large_moduli() {
        for large in [(1 << 20) - 1, (1 << 49) - 1, (1 << 50) - 1, (1 << 51) - 1, (1 << 60) - 1, i64::MAX as u64] {
            let moduli: Vec<u64> = (0..POWER_GROUP).map(|i| [3, 7, 8191, large][i % 4]).collect();
            for (exponent, base) in
                (0..130).chain([6 * 13 * 49 * 17]).flat_map(|exponent| BASES.map(|base| (exponent, base)))
            {
                check(Base::new(base).unwrap(), &moduli, &[exponent; POWER_GROUP]);
            }
        }
    }
}
