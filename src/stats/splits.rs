//! The b by residue modulo 8 and by sign.

use super::{Share, Summary, predicted::split_shares, summary::Class};
use crate::arith::Base;
use serde::Serialize;

pub(super) const RESIDUES: [u64; 4] = [1, 3, 5, 7];
pub(super) const SIGNS: [i8; 2] = [1, -1];

#[derive(Debug, Serialize)]
pub(crate) struct Split {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub b_mod_8: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sign: Option<i8>,
    pub primes: u64,
    pub one_coach_primes: u64,
    pub composites: u64,
    pub one_coach_composites: u64,
    /// They are predicted in base 2 only.
    pub prime_share: Option<Share>,
    pub one_coach_share: Option<Share>,
}

pub(super) fn split(summary: &Summary, base: Base, b_mod_8: Option<u64>, sign: Option<i8>) -> Split {
    let cells = || {
        let all = (0..4).flat_map(|residue| (0..2).map(move |sign| (residue, sign)));
        all.filter(|&(r, s)| {
            b_mod_8.is_none_or(|residue| residue == RESIDUES[r]) && sign.is_none_or(|sign| sign == SIGNS[s])
        })
    };
    let counts = |class: &Class| {
        cells()
            .map(|(r, s)| class.split[r][s])
            .fold((0, 0), |(all, one), cell| (all + cell[0] + cell[1], one + cell[0]))
    };
    let (primes, one_coach_primes) = counts(&summary.primes);
    let (composites, one_coach_composites) = counts(&summary.composites);
    let predicted = cells()
        .map(|(r, s)| split_shares(RESIDUES[r], SIGNS[s]))
        .fold((0.0, 0.0), |sum, cell| (sum.0 + cell.0, sum.1 + cell.1));
    let total = summary.primes.coach_counts.total();
    let (prime_share, one_coach_share) = (base == Base::TWO)
        .then(|| (Share::new(primes, total, predicted.0), Share::new(one_coach_primes, total, predicted.1)))
        .unzip();
    Split { b_mod_8, sign, primes, one_coach_primes, composites, one_coach_composites, prime_share, one_coach_share }
}
