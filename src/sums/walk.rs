//! The walk along a cycle, split across lanes and threads by jumping ahead.
//!
//! It runs over the MDS terms c → min(2c, b − 2c), which take a bit less than the Schick terms
//! q = b − 2c. So S = k·b − 2·Σc, and the coach length is the number of odd c.
//!
//! Each lane walks its own part of a stretch. With AVX2, `digit_walk.rs` is faster still, but it
//! sees no single term, so it cannot tell the least.

use super::{Sums, meter::Meter};
use crate::{
    arith::{Kernel, Montgomery, with_lanes},
    error::Result,
};
use fearless_simd::prelude::*;

/// The longest stretch that one thread walks at a time. It also keeps the lanes' counters from
/// overflowing: each of at least 16 narrow lanes adds 16-bit halves at most 2^15 times.
const LEAF: u64 = 1 << 20;
/// Shorter stretches do not pay for starting the lanes.
const LEAST_IN_LANES: u64 = 320;
const VECTORS: usize = 4;

/// Nanoseconds of the cost model for one step of a long walk: the `walk` group of `cargo bench`.
pub(super) fn step_cost(b: u64, keeps_least: bool) -> f64 {
    match (keeps_least, b >> 32 == 0) {
        (false, true) => 0.019,
        (false, false) => 0.024,
        (true, true) => 0.077,
        (true, false) => 0.19,
    }
}

/// What is known of a stretch of consecutive terms.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Stretch {
    sum: u128,
    odd_terms: u64,
    /// Kept only on request.
    pub least: u64,
}

impl Stretch {
    pub const EMPTY: Self = Self { sum: 0, odd_terms: 0, least: u64::MAX };

    pub fn join(self, other: Self) -> Self {
        Self {
            sum: self.sum + other.sum,
            odd_terms: self.odd_terms + other.odd_terms,
            least: self.least.min(other.least),
        }
    }

    /// Takes a step from `term`, and counts the new term.
    #[inline(always)]
    pub fn step(&mut self, b: u64, term: &mut u64) {
        *term = (2 * *term).min(b - 2 * *term);
        *self = self.join(Self { sum: u128::from(*term), odd_terms: *term & 1, least: *term });
    }

    /// The sums of a whole cycle of `quasi_order` terms.
    pub fn sums(self, b: u64, quasi_order: u64) -> Sums {
        Sums { coach_length: self.odd_terms, cycle_sum: u128::from(quasi_order) * u128::from(b) - 2 * self.sum }
    }
}

/// Walks for one odd b < 2^63.
#[derive(Clone, Copy)]
pub(super) struct Walker<'a> {
    pub ring: Montgomery,
    pub kernel: Kernel,
    pub meter: &'a Meter<'a>,
}

impl Walker<'_> {
    /// The `steps` terms that follow term number `done` of the cycle of `seed`. Idle threads steal
    /// halves of a long stretch.
    pub fn walk<const LEAST: bool>(self, seed: u64, done: u64, steps: u64) -> Result<Stretch> {
        self.meter.control.check()?;
        #[cfg(test)]
        if crate::testing::has_fault(crate::testing::Fault::WrongWalk) && done == 0 && steps > 200_000 {
            // It keeps every congruence.
            let error = Stretch { sum: 6 * u128::from(self.ring.modulus), ..Stretch::EMPTY };
            return Ok(self.walk_plainly(seed, steps).join(error));
        }
        if steps > LEAF {
            let half = steps / 2;
            let (first, second) = rayon::join(
                || self.walk::<LEAST>(seed, done, half),
                || self.walk::<LEAST>(seed, done + half, steps - half),
            );
            return Ok(first?.join(second?));
        }
        let start = if done == 0 { seed } else { self.jump(seed, self.ring.pow_of_two(done)) };
        if steps < LEAST_IN_LANES {
            return Ok(self.walk_plainly(start, steps));
        }
        self.meter.spend(steps as f64 * step_cost(self.ring.modulus, LEAST));
        #[cfg(target_arch = "x86_64")]
        if let Some(avx2) = self.kernel.avx2().filter(|_| !LEAST) {
            return Ok(self.walk_on_digits(avx2, start, steps));
        }
        Ok(
            with_lanes!(self.kernel, simd => self.walk_in_best_lanes::<_, LEAST>(simd, start, steps), self.walk_plainly(start, steps)),
        )
    }

    #[cfg(target_arch = "x86_64")]
    fn walk_on_digits(self, avx2: fearless_simd::Avx2, start: u64, steps: u64) -> Stretch {
        use super::digit_walk::{VECTOR_STEPS, walk_digits};
        let b = self.ring.modulus;
        let odd_steps = steps % VECTOR_STEPS;
        let sums = walk_digits(avx2, self.ring, start, steps - odd_steps);
        // Those sums have the term `start`, and lack the one that they end at.
        let last = sums.next.min(b - sums.next);
        let sum = (u128::from(steps - odd_steps) * u128::from(b) - sums.schick_terms) / 2 + u128::from(last)
            - u128::from(start);
        Stretch { sum, odd_terms: sums.changes, ..Stretch::EMPTY }.join(self.walk_plainly(last, odd_steps))
    }

    /// mod*(`term`·2^j), given 2^j in Montgomery form.
    #[inline(always)]
    fn jump(self, term: u64, power_of_two: u64) -> u64 {
        let residue = self.ring.mul(term, power_of_two);
        residue.min(self.ring.modulus - residue)
    }

    #[inline(always)]
    fn walk_plainly(self, mut term: u64, steps: u64) -> Stretch {
        let mut stretch = Stretch::EMPTY;
        for _ in 0..steps {
            stretch.step(self.ring.modulus, &mut term);
        }
        stretch
    }

    #[inline(always)]
    fn walk_in_best_lanes<S: Simd, const LEAST: bool>(self, simd: S, start: u64, steps: u64) -> Stretch {
        if self.ring.modulus <= u32::CAPACITY {
            self.walk_in_lanes::<S, u32, S::u32s, LEAST>(simd, start, steps)
        } else {
            self.walk_in_lanes::<S, i64, S::i64s, LEAST>(simd, start, steps)
        }
    }

    #[inline(always)]
    fn walk_in_lanes<S: Simd, L: Lane, V: SimdInt<S, Element = L>, const LEAST: bool>(
        self,
        simd: S,
        start: u64,
        steps: u64,
    ) -> Stretch {
        let splat = |value: u64| V::splat(simd, L::narrow(value));
        let b = splat(self.ring.modulus);
        let zero = splat(0);
        let one = splat(1);
        let low_half = splat((1 << L::HALF_BITS) - 1);
        let lane_count = (VECTORS * V::LEN) as u64;
        let lane_steps = steps / lane_count;

        let stride = self.ring.pow_of_two(lane_steps);
        let mut next_start = start;
        let mut terms = [zero; VECTORS];
        for lane in terms.iter_mut().flat_map(|vector| vector.as_mut_slice()) {
            *lane = L::narrow(next_start);
            next_start = self.jump(next_start, stride);
        }

        let mut total = self.walk_plainly(next_start, steps % lane_count);
        let mut odd_terms = zero;
        let mut least = b;
        let mut low = [zero; VECTORS];
        let mut high = [zero; VECTORS];
        // Terms are at most b/2, so a lane holds the sum of this many: 2 or more.
        let burst = L::CAPACITY / (self.ring.modulus / 2);
        let mut remaining = lane_steps;
        while remaining > 0 {
            let mut sums = [zero; VECTORS];
            for _ in 0..burst.min(remaining) {
                for v in 0..VECTORS {
                    let doubled = terms[v] + terms[v];
                    terms[v] = doubled.min(b - doubled);
                    sums[v] += terms[v];
                }
                odd_terms += ((terms[0] & one) + (terms[1] & one)) + ((terms[2] & one) + (terms[3] & one));
                if LEAST {
                    least = least.min(terms[0].min(terms[1]).min(terms[2].min(terms[3])));
                }
            }
            for v in 0..VECTORS {
                low[v] += sums[v] & low_half;
                high[v] += sums[v] >> L::HALF_BITS;
            }
            remaining = remaining.saturating_sub(burst);
        }

        let add_lanes = |vector: V| vector.as_slice().iter().map(|lane| lane.widen()).sum::<u64>();
        for v in 0..VECTORS {
            total.sum += u128::from(add_lanes(low[v])) + (u128::from(add_lanes(high[v])) << L::HALF_BITS);
        }
        total.odd_terms += add_lanes(odd_terms);
        total.least = least.as_slice().iter().fold(total.least, |least, lane| least.min(lane.widen()));
        total
    }
}

/// An integer type for lanes. The wide one is signed, since AVX2 compares only those.
trait Lane: fearless_simd::SimdIntElement {
    const CAPACITY: u64;
    const HALF_BITS: u32;
    fn narrow(value: u64) -> Self;
    fn widen(self) -> u64;
}

macro_rules! lane {
    ($type:ty) => {
        impl Lane for $type {
            const CAPACITY: u64 = <$type>::MAX as u64;
            const HALF_BITS: u32 = <$type>::BITS / 2;

            #[inline(always)]
            fn narrow(value: u64) -> Self {
                value as Self
            }

            #[inline(always)]
            fn widen(self) -> u64 {
                self as u64
            }
        }
    };
}
lane!(u32);
lane!(i64);

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{
        control::Control,
        testing::{config, odd, word},
    };
    use proptest::prelude::*;

    fn check(b: u64, seed: u64, done: u64, steps: u64) {
        let mut residue = u128::from(seed) * u128::from(crate::testing::plain::pow(2, done, b));
        let mut expected = Stretch::EMPTY;
        for _ in 0..steps {
            residue = 2 * residue % u128::from(b);
            let term = residue.min(u128::from(b) - residue);
            expected.sum += term;
            expected.odd_terms += (term % 2) as u64;
            expected.least = expected.least.min(term as u64);
        }
        let (control, budget) = (Control::default(), Default::default());
        for kernel in Kernel::available() {
            let walker = Walker { ring: Montgomery::new(b), kernel, meter: &Meter::new(&control, &budget) };
            assert_eq!(walker.walk::<true>(seed, done, steps).unwrap(), expected, "b = {b}, {}", kernel.name());
            let found = walker.walk::<false>(seed, done, steps).unwrap();
            assert_eq!((found.sum, found.odd_terms), (expected.sum, expected.odd_terms), "b = {b}, {}", kernel.name());
        }
    }

    #[test]
    fn full_leaves_at_the_top_of_each_lane_type() {
        for b in [
            (1 << 31) - 1,
            (1 << 31) + 11,
            (1 << 32) - 5,
            (1 << 32) - 1,
            (1 << 32) + 15,
            (1 << 34) - 1,
            (1 << 34) + 1,
            (1 << 50) - 1,
            (1 << 50) + 1,
            (1 << 63) - 1,
            3,
            (1 << 63) - 25,
        ] {
            // 2^32 − 1 with this seed stays at b/3, the highest that a walk can.
            check(b, b / 3, 0, 2 * LEAF);
            // For b = 2^n ± 1 the digits are nearly all alike, which fills the lanes of the dot products.
            check(b, 1, 0, LEAF / 4);
            check(b, b / 2, 5, LEAF + 77);
        }
    }

    proptest! {
        #![proptest_config(config(400))]

        #[test]
        fn any_stretch_equals_plain_remainders(b in odd(63), seed in word(62), done in word(62), steps in word(17)) {
            check(b, 1 + seed % (b / 2), done, steps);
        }
    }
}
