//! The walk along a cycle, 256 steps to an AVX2 vector, on the binary digits of a/b.
//!
//! With x_j the fraction of a·2^j/b and d_j its first digit, the Schick term is b·ε_j·(1 − 2x_j), where
//! ε_j = 1 − 2d_j. Take the digits a byte D at a time, with the nibbles h and l, and let y be the fraction
//! after that byte. Its eight terms add up to
//!
//! ```text
//! b/128 · (16·g(h) + 16·g(l) − ρ(h)·l − R(D)·y)
//! ```
//!
//! where, over the digits t of a nibble v or a byte D from the top, g(v) = Σ ε_t·(8 − (2^t·v mod 16)),
//! ρ(v) = Σ ε_t·2^t, and R(D) = Σ ε_t·2^t = 255 − 2·(D reversed). So for a *run* of steps:
//!
//! 1. Write out the digits. One multiplication gives 64.
//! 2. Add up g and ρ(h)·l, by look-ups.
//! 3. Add up R(D)·y, with y cut after K *windows* of 16 digits. That is K dot products.
//! 4. Round. The cut has changed the sum of n terms by less than b·n/(4·2^16K), and K keeps that below 1/4.
//!
//! An MDS term is odd where a digit differs from the one before, which gives the coach length.

use crate::arith::{Montgomery, word_inverse};
use fearless_simd::{Avx2, prelude::*, u8x32};
use std::arch::x86_64::*;

/// Steps come in whole vectors of this many.
pub(super) const VECTOR_STEPS: u64 = 256;
/// The digits of a run stay in the first-level cache.
const RUN_STEPS: u64 = 1 << 16;
/// A lane of a dot product gains less than 2^25 from each vector, and that of ρ(h)·l at most 450.
const VECTORS_BEFORE_OVERFLOW: usize = 64;
/// Words of digits after a run's own, for the windows of its last bytes.
const LOOK_AHEAD: usize = 2;
/// The digits are found in this many independent parts, so that no multiplication waits for the last.
const PARTS: usize = 4;

/// A run's digits as one little-endian number: those of later steps have lower addresses.
type Digits = [[u8; 8]; RUN_STEPS as usize / 64 + PARTS];

/// The sums over some consecutive residues r_j = r_0·2^j.
pub(super) struct DigitSums {
    /// Of |b − 2r_j|.
    pub schick_terms: u128,
    /// How often the first digit of r_j/b differs from that of r_(j + 1)/b.
    pub changes: u64,
    /// The residue after the last.
    pub next: u64,
}

/// `steps` is a multiple of `VECTOR_STEPS`, and 0 < `residue` < b.
pub(super) fn walk_digits(avx2: Avx2, ring: Montgomery, residue: u64, mut steps: u64) -> DigitSums {
    let mut sums = DigitSums { schick_terms: 0, changes: 0, next: residue };
    let mut digits: Digits = [[0; 8]; _];
    let jumps = |run: u64| [run, run / PARTS as u64 + 64].map(|steps| ring.pow_of_two(steps));
    let mut whole_run = None;
    while steps > 0 {
        let run = steps.min(RUN_STEPS);
        let [past_run, past_part] =
            if run == RUN_STEPS { *whole_run.get_or_insert_with(|| jumps(run)) } else { jumps(run) };
        let digits = &mut digits[..run as usize / 64 + PARTS];
        write_digits(avx2, ring, sums.next, past_part, digits);
        let digits = &digits[PARTS - LOOK_AHEAD..];
        sums.changes += count_changes(avx2, digits);
        sums.schick_terms += match ring.modulus {
            ..0x1_0000_0000 => add_terms::<3>(avx2, ring.modulus, digits.as_flattened()),
            0x1_0000_0000..0x1_0000_0000_0000 => add_terms::<4>(avx2, ring.modulus, digits.as_flattened()),
            _ => add_terms::<5>(avx2, ring.modulus, digits.as_flattened()),
        };
        sums.next = ring.mul(sums.next, past_run);
        steps -= run;
    }
    sums
}

fearless_simd::kernel!(
    /// A word D of digits leads from the residue r to r′, where 2^64·r = D·b + r′. So D = −r′/b modulo 2^64,
    /// and each part is written backwards from its end, without a division.
    fn write_digits(_avx2: Avx2, ring: Montgomery, first: u64, past_part: u64, digits: &mut [[u8; 8]]) {
        let b = ring.modulus;
        let minus_inverse = word_inverse(ring.modulus).wrapping_neg();
        let mut residues = [0; PARTS];
        let mut end = first;
        for residue in residues.iter_mut().rev() {
            end = ring.mul(end, past_part);
            *residue = end;
        }
        let length = digits.len() / PARTS;
        let mut parts = digits.chunks_exact_mut(length);
        let mut parts: [_; PARTS] = std::array::from_fn(|_| &mut parts.next().unwrap_or_default()[..length]);
        for at in 0..length {
            for (part, residue) in parts.iter_mut().zip(&mut residues) {
                let word = residue.wrapping_mul(minus_inverse);
                part[at] = word.to_le_bytes();
                // The low halves add up to 2^64, as r′ is not 0.
                *residue = ((u128::from(word) * u128::from(b)) >> 64) as u64 + 1;
            }
        }
    }
);

fearless_simd::kernel!(
    fn count_changes(_avx2: Avx2, digits: &[[u8; 8]]) -> u64 {
        let pairs = digits[LOOK_AHEAD..].iter().zip(&digits[LOOK_AHEAD - 1..]);
        let changes = |word: u64, next: u64| u64::from((word ^ (word << 1 | next >> 63)).count_ones());
        pairs.map(|(word, next)| changes(u64::from_le_bytes(*word), u64::from_le_bytes(*next))).sum()
    }
);

/// For each nibble, twice over: g, ρ, and the nibble reversed into the low and into the high half of a byte.
const TABLES: [[u8; 32]; 4] = {
    let mut tables = [[0; 32]; 4];
    let mut at = 0;
    while at < 32 * 4 {
        let place = at / 4;
        let t = at % 4;
        let shifted = ((place << t) % 16) as i8;
        let sign = if shifted < 8 { 1 } else { -1 };
        tables[0][place] += (sign * (8 - shifted)) as u8;
        tables[1][place] = tables[1][place].wrapping_add_signed(sign << t);
        tables[2][place] |= (shifted as u8 / 8) << t;
        tables[3][place] = tables[2][place] << 4;
        at += 1;
    }
    tables
};

fearless_simd::kernel!(
    /// The sum of the Schick terms of a run, with K windows.
    fn add_terms<const K: usize>(avx2: Avx2, b: u64, digits: &[u8]) -> u128 {
        const AHEAD: usize = 8 * LOOK_AHEAD;
        let load = |bytes: &[u8]| -> __m256i { u8x32::from_slice(avx2, &bytes[..32]).into() };
        let add_lanes = |lanes: __m256i| {
            fearless_simd::i32x8::simd_from(avx2, lanes).iter().map(|&lane| i64::from(lane)).sum::<i64>()
        };
        let [g, rho, reversed_low, reversed_high] = TABLES.map(|table| load(&table));
        let zero = _mm256_setzero_si256();
        let nibble = _mm256_set1_epi8(15);
        let byte = _mm256_set1_epi16(255);

        // Σ (16g − ρ(h)·l), Σ R, and for each window Σ R·(window − 2^15), which suits signed lanes.
        let mut within_bytes = 0;
        let mut weights = 0;
        let mut dots = [0; K];
        for start in (AHEAD..digits.len()).step_by(32 * VECTORS_BEFORE_OVERFLOW) {
            let end = digits.len().min(start + 32 * VECTORS_BEFORE_OVERFLOW);
            let mut g_sums = zero;
            let mut cross_sums = zero;
            let mut reversed_sums = zero;
            let mut dot_sums = [zero; K];
            for bytes in digits[start - AHEAD..end].windows(AHEAD + 32).step_by(32) {
                let own = load(&bytes[AHEAD..]);
                let high = _mm256_and_si256(_mm256_srli_epi16::<4>(own), nibble);
                let low = _mm256_and_si256(own, nibble);
                let both_g = _mm256_add_epi8(_mm256_shuffle_epi8(g, high), _mm256_shuffle_epi8(g, low));
                g_sums = _mm256_add_epi32(g_sums, _mm256_sad_epu8(both_g, zero));
                cross_sums = _mm256_add_epi16(cross_sums, _mm256_maddubs_epi16(low, _mm256_shuffle_epi8(rho, high)));

                let reversed =
                    _mm256_or_si256(_mm256_shuffle_epi8(reversed_low, high), _mm256_shuffle_epi8(reversed_high, low));
                reversed_sums = _mm256_add_epi32(reversed_sums, _mm256_sad_epu8(reversed, zero));
                // The bytes at even addresses, then those at odd ones. A byte's first window lies just below it.
                for (parity, reversed) in
                    [_mm256_and_si256(reversed, byte), _mm256_srli_epi16::<8>(reversed)].into_iter().enumerate()
                {
                    let weight = _mm256_sub_epi16(byte, _mm256_add_epi16(reversed, reversed));
                    for (k, sum) in dot_sums.iter_mut().enumerate() {
                        let window =
                            _mm256_xor_si256(load(&bytes[AHEAD + parity - 2 * (k + 1)..]), _mm256_set1_epi16(i16::MIN));
                        *sum = _mm256_add_epi32(*sum, _mm256_madd_epi16(weight, window));
                    }
                }
            }
            within_bytes += 16 * add_lanes(g_sums) - add_lanes(_mm256_madd_epi16(cross_sums, _mm256_set1_epi16(1)));
            weights += 255 * (end - start) as i64 - 2 * add_lanes(reversed_sums);
            dots.iter_mut().zip(dot_sums).for_each(|(dot, sum)| *dot += add_lanes(sum));
        }

        // b·Σ R·y by Horner's rule. Its shifts lose less than 2, and the result is in units of 1/128.
        let b = i128::from(b);
        let across_bytes =
            dots.iter().rev().fold(0, |later, dot| (later + b * i128::from(dot + (weights << 15))) >> 16);
        ((b * i128::from(within_bytes) - across_bytes + 64) >> 7) as u128
    }
);
