//! What the conditions say of b alone, so that a b which fails them need not be computed.
//!
//! This only spares work. Every row that is computed still meets all conditions afterwards, and a b is dropped early only
//! if one of them is false. So no row and no error depends on the route.

use crate::{
    arith::{Base, Congruence, Kernel, OddRange, Question, gcd, jacobi},
    expr::{Expr, Source, Values},
    order::{Demand, Sifter},
    query::{Column, Settings},
};
use std::sync::Arc;

/// A longer period is not tabulated.
const LONGEST_TABULATED: u64 = 1 << 20;
/// Nanoseconds for a condition that may run ahead of one on other columns, which might have spared it.
const CHEAP: f64 = 30.0;

/// Nothing but b.
struct Numbers<'a>(&'a [u64], Kernel);

impl Source for Numbers<'_> {
    fn gather(&self, _: usize, picks: &[u32]) -> Values {
        Values::Words(picks.iter().map(|&pick| self.0[pick as usize] as i64).collect())
    }

    fn kernel(&self) -> Kernel {
        self.1
    }
}

/// Drops the numbers at which one of `conjuncts` is false.
fn sift(conjuncts: &[Expr], numbers: &mut Vec<u64>, kernel: Kernel) {
    let source = Numbers(numbers, kernel);
    let narrow = |picks, conjunct: &Expr| conjunct.select_leniently(&source, picks, &mut Vec::new());
    let picks = conjuncts.iter().fold((0..numbers.len() as u32).collect(), narrow);
    *numbers = picks.into_iter().map(|pick| numbers[pick as usize]).collect();
}

fn is_on_b_alone(conjunct: &Expr) -> bool {
    const B: usize = Column::B as usize;
    conjunct.last_variable() <= Some(B) && !conjunct.asks_factors_of(B)
}

/// The b that a condition on b alone leaves possible, if they repeat within `longest`.
fn congruence_of(conjunct: &Expr, longest: u64, kernel: Kernel) -> Option<Congruence> {
    if let Some((modulus, residues)) =
        conjunct.as_residue_list().filter(|(modulus, _)| *modulus <= Congruence::LONGEST / 2)
    {
        return Some(Congruence::new(modulus, residues));
    }
    let period = conjunct.period().filter(|&period| period <= longest)?;
    let period = period << (period % 2);
    let mut residues = (1..period).step_by(2).collect();
    sift(std::slice::from_ref(conjunct), &mut residues, kernel);
    Some(Congruence::new(period, residues))
}

/// A primitive root of an odd prime is no square, and that depends only on the prime modulo 4|a|.
fn where_no_square(base: Base, longest: u64) -> Option<Congruence> {
    let period = base.size().checked_mul(4).filter(|&period| period <= longest)?;
    Some(Congruence::new(period, (1..period).step_by(2).filter(|&r| jacobi(base.residue(r), r) == -1)))
}

/// Odd numbers from all over `range`, which are the same on every machine.
fn scattered(range: OddRange, count: u64) -> impl Iterator<Item = u64> {
    let mut random = fastrand::Rng::with_seed(range.first);
    (0..count.min(range.count())).map(move |_| range.nth(random.u64(..range.count())))
}

fn sifter(conjuncts: Vec<Expr>, range: OddRange, primes_only: bool, kernel: Kernel) -> Option<Sifter> {
    let cost = conjuncts.iter().map(|conjunct| conjunct.cost(0.0)).reduce(|a, b| a + b)?;
    let mut sample: Vec<u64> = scattered(range, 1000).filter(|&b| !primes_only || gcd(b, 105) == 1).collect();
    let size = sample.len();
    sift(&conjuncts, &mut sample, kernel);
    let share = (sample.len() as f64 + 0.1) / (size as f64 + 0.1);
    (share < 0.75).then(|| Sifter { share, cost, sift: Arc::new(move |numbers| sift(&conjuncts, numbers, kernel)) })
}

impl Settings {
    /// A b of `range` that meets the conditions on b alone which do not repeat within `longest`, and the share of such b.
    /// `None` if there is no such condition, or `budget` nanoseconds of trials find no b.
    pub fn patch(&self, range: OddRange, longest: u64, budget: f64) -> Option<(u64, f64)> {
        let is_patchy = |part: &&Expr| is_on_b_alone(part) && part.period().is_none_or(|period| period > longest);
        let conjuncts: Vec<Expr> = self.filter.conjuncts().iter().filter(is_patchy).cloned().collect();
        let cost = conjuncts.iter().map(|conjunct| conjunct.cost(0.0)).reduce(|a, b| a + b)?;
        let mut sample: Vec<u64> = scattered(range, ((budget / (cost + 10.0)) as u64).clamp(100, 1 << 21)).collect();
        let size = sample.len();
        sift(&conjuncts, &mut sample, Kernel::fastest());
        Some((*sample.first()?, sample.len() as f64 / size as f64))
    }

    /// The b of `range` that must be computed.
    pub fn demand(&self, range: OddRange, kernel: Kernel) -> Demand {
        if !self.no_summary {
            return Demand::all(self.base, self.primes);
        }
        let conjuncts = self.filter.conjuncts();
        let primes_only = self.primes || conjuncts.contains(&Column::IsPrime.expr());
        let longest = LONGEST_TABULATED.min(range.count());
        let mut congruences = Vec::new();
        let mut sifting = Vec::new();
        let mut follows_another_column = false;
        for conjunct in conjuncts {
            if !is_on_b_alone(conjunct) {
                follows_another_column |= *conjunct != Column::IsPrime.expr();
                let root = match conjunct.as_factor_question() {
                    Some((modulus, Question::IsPrimitiveRoot(base))) if modulus.id == Column::B as usize => Some(base),
                    _ => (*conjunct.bounds(Column::Index as usize).end() <= 1).then_some(self.base),
                };
                congruences.extend(root.filter(|_| primes_only).and_then(|base| where_no_square(base, longest)));
            } else if let Some(congruence) = congruence_of(conjunct, longest, kernel) {
                congruences.push(congruence);
            } else if !follows_another_column || conjunct.cost(0.0) <= CHEAP {
                sifting.push(conjunct.clone());
            }
        }
        Demand::all(self.base, primes_only).narrowed(
            congruences,
            sifter(sifting, range, primes_only, kernel),
            range.count(),
        )
    }
}

#[cfg(test)]
mod tests;
