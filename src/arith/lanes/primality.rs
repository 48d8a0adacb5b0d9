//! Which of many numbers are prime? Euler's criterion in base 2 runs in lanes, and leaves little else but primes.

use super::{GROUP, Kernel, Target, power_group};
use crate::arith::{Base, is_prime};

/// `numbers` are odd, from 3 on, and in order.
pub(crate) fn keep_primes(numbers: &mut Vec<u64>, kernel: Kernel) {
    let (Some(&least), Some(&most)) = (numbers.first(), numbers.last()) else { return };
    let mut group = power_group(kernel, Base::TWO, least..=most);
    let mut primes = Vec::new();
    for numbers in numbers.chunks(GROUP) {
        let moduli = std::array::from_fn(|lane| numbers[lane.min(numbers.len() - 1)]);
        let passed = group.raise(&moduli, &moduli.map(|n| n / 2), Target::PlusOrMinusOne).among_first(numbers.len());
        primes.extend(passed.map(|lane| numbers[lane]).filter(|&number| is_prime(number)));
    }
    *numbers = primes;
}
