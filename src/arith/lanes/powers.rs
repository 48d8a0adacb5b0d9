//! Many bases raised to one exponent, modulo one number.

use crate::arith::{FLOAT_BITS, Kernel, Montgomery, ROUNDER, with_lanes};

/// Replaces each of `values` by its power modulo the odd `ring.modulus`. The exponent is at least 1,
/// and if there are eight values or more, all are below 2^32.
pub(crate) fn raise_all(kernel: Kernel, ring: Montgomery, exponent: u64, values: &mut [u64]) {
    if kernel.is_scalar() || ring.modulus >> FLOAT_BITS != 0 || values.len() < 8 {
        values.iter_mut().for_each(|value| *value = ring.decode(ring.pow(ring.encode(*value), exponent)));
    } else {
        with_lanes!(kernel, raise_in_doubles(ring.modulus as f64, exponent, values));
    }
}

/// The product of `residue.rs`, in a form that the compiler puts in lanes by itself.
#[inline(always)]
fn raise_in_doubles(modulus: f64, exponent: u64, values: &mut [u64]) {
    const LANES: usize = 32;
    let reciprocal = 1.0 / modulus;
    let multiply = |x: f64, y: f64| {
        let high = x * y;
        (high.mul_add(reciprocal, ROUNDER) - ROUNDER).mul_add(-modulus, high) + x.mul_add(y, -high)
    };
    for group in values.chunks_mut(LANES) {
        let mut bases = [1.0; LANES];
        bases.iter_mut().zip(&*group).for_each(
            #[inline(always)]
            |(base, &value)| *base = multiply(value as u32 as f64, 1.0),
        );
        let mut powers = bases;
        for bit in (0..exponent.ilog2()).rev() {
            for power in &mut powers {
                *power = multiply(*power, *power);
            }
            if exponent >> bit & 1 == 1 {
                for (power, base) in powers.iter_mut().zip(bases) {
                    *power = multiply(*power, base);
                }
            }
        }
        for (value, power) in group.iter_mut().zip(powers) {
            let residue = power as i64;
            *value = (residue + (residue >> 63 & modulus as i64)) as u64;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{config, odd, plain, word};
    use proptest::{collection::vec, prelude::*};

    proptest! {
        #![proptest_config(config(400))]

        #[test]
        fn every_kernel_agrees_with_plain_powers(n in odd(54), exponent in word(54), bases in vec(word(32), 0..70)) {
            let expected: Vec<u64> = bases.iter().map(|&base| plain::pow(base, exponent, n)).collect();
            for kernel in Kernel::available() {
                let mut powers = bases.clone();
                raise_all(kernel, Montgomery::new(n), exponent, &mut powers);
                prop_assert_eq!(&powers, &expected);
            }
        }
    }
}
