//! Evaluation on a batch of rows.
//!
//! Each operation runs as one tight loop over a list of *picks*, the positions of the rows that are
//! still in play. `and` and `or` shorten that list, so what they have settled is not evaluated.

use super::{Expr, Op, exact::Cause, one_row};
use std::cmp::Ordering;

/// The rows of a batch.
pub(crate) trait Source {
    /// The values of a variable at `picks`.
    fn gather(&self, id: usize, picks: &[u32]) -> Vec<i128>;
}

/// The row at which an expression has no value, and why.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Failure {
    pub pick: u32,
    pub cause: Cause,
}

impl Expr {
    /// Those of `picks`, which are in order, at which this condition holds.
    pub fn select(&self, source: &(impl Source + ?Sized), mut picks: Vec<u32>) -> Result<Vec<u32>, Failure> {
        match self {
            Self::Apply(Op::And, operands) => {
                operands.iter().try_fold(picks, |picks, operand| operand.select(source, picks))
            }
            Self::Apply(Op::Not, operands) => Ok(without(&picks, &operands[0].select(source, picks.clone())?)),
            Self::Apply(Op::Or, operands) => {
                let mut unsettled = picks.clone();
                for operand in operands {
                    unsettled = without(&unsettled, &operand.select(source, unsettled.clone())?);
                }
                Ok(without(&picks, &unsettled))
            }
            _ => {
                let mut kept = 0;
                // Each pick is written, wanted or not, which spares a branch that nobody could predict.
                for (at, value) in self.values(source, &picks)?.into_iter().enumerate() {
                    picks[kept] = picks[at];
                    kept += usize::from(value != 0);
                }
                picks.truncate(kept);
                Ok(picks)
            }
        }
    }

    /// The value at each of `picks`, which are in order.
    pub fn values(&self, source: &(impl Source + ?Sized), picks: &[u32]) -> Result<Vec<i128>, Failure> {
        let (op, operands) = match self {
            Self::Number(value) => return Ok(vec![*value; picks.len()]),
            Self::Flag(flag) => return Ok(vec![i128::from(*flag); picks.len()]),
            Self::Variable(variable) => return Ok(source.gather(variable.id, picks)),
            Self::Apply(Op::And | Op::Or | Op::Not, _) => {
                let mut holding = self.select(source, picks.to_vec())?.into_iter().peekable();
                return Ok(picks.iter().map(|pick| holding.next_if_eq(pick).is_some().into()).collect());
            }
            Self::Apply(op, operands) => (*op, operands),
        };
        let mut values = operands[0].values(source, picks)?;
        let outcome = match &operands[1..] {
            &[Self::Number(constant)] => with_constant(op, &mut values, constant),
            [second] => {
                let second = second.values(source, picks)?;
                combine(op, &mut values, |at| second[at])
            }
            others => {
                // The constants are filled in once, as a list after `in` may hold thousands.
                let mut row: Vec<i128> =
                    operands.iter().map(|operand| if let Self::Number(value) = operand { *value } else { 0 }).collect();
                let varying = (1..).zip(others).filter(|(_, operand)| !matches!(operand, Self::Number(_)));
                let varying = varying
                    .map(|(place, operand)| Ok((place, operand.values(source, picks)?)))
                    .collect::<Result<Vec<_>, _>>()?;
                replace_each(&mut values, |at, first| {
                    row[0] = first;
                    varying.iter().for_each(|(place, values)| row[*place] = values[at]);
                    one_row::apply(op, &row)
                })
            }
        };
        outcome.map(|()| values).map_err(|(at, cause)| Failure { pick: picks[at], cause })
    }
}

/// `all` less `some`, both in order.
fn without(all: &[u32], some: &[u32]) -> Vec<u32> {
    let mut rest = vec![0; all.len()];
    let mut kept = 0;
    let mut skipped = 0;
    for &pick in all {
        rest[kept] = pick;
        let is_dropped = some.get(skipped) == Some(&pick);
        skipped += usize::from(is_dropped);
        kept += usize::from(!is_dropped);
    }
    rest.truncate(kept);
    rest
}

/// A failure comes with its position in the values.
type Outcome = Result<(), (usize, Cause)>;

#[inline(always)]
fn replace_each(values: &mut [i128], mut new: impl FnMut(usize, i128) -> Result<i128, Cause>) -> Outcome {
    for (at, value) in values.iter_mut().enumerate() {
        *value = new(at, *value).map_err(|cause| (at, cause))?;
    }
    Ok(())
}

/// `combine`, where a remainder by a constant takes no division.
fn with_constant(op: Op, values: &mut [i128], constant: i128) -> Outcome {
    match (op, u64::try_from(constant)) {
        (Op::Remainder, Ok(modulus)) if modulus.is_power_of_two() => {
            replace_each(values, |_, value| Ok(value & (constant - 1)))
        }
        (Op::Remainder, Ok(modulus @ 1..)) => {
            let reciprocal = u128::from(u64::MAX / modulus);
            replace_each(values, |_, value| {
                let Ok(word) = u64::try_from(value) else { return Ok(value.rem_euclid(constant)) };
                // Barrett's quotient is short by at most 1.
                let rest = word - ((u128::from(word) * reciprocal) >> 64) as u64 * modulus;
                Ok(rest.min(rest.wrapping_sub(modulus)).into())
            })
        }
        _ => combine(op, values, |_| constant),
    }
}

/// Applies an operation to each value and its second operand. Each common one gets a loop of its own.
#[inline(always)]
fn combine(op: Op, values: &mut [i128], second: impl Fn(usize) -> i128) -> Outcome {
    macro_rules! each {
        ($shortcut:expr) => {
            replace_each(values, |at, a| {
                $shortcut(a, second(at)).map_or_else(|| one_row::the_long_way(op, &[a, second(at)]), Ok)
            })
        };
    }
    macro_rules! compare {
        ($holds:expr) => {
            each!(|a: i128, b| Some($holds(a.cmp(&b)).into()))
        };
    }
    match op {
        Op::Equal => compare!(Ordering::is_eq),
        Op::Unequal => compare!(Ordering::is_ne),
        Op::Less => compare!(Ordering::is_lt),
        Op::AtMost => compare!(Ordering::is_le),
        Op::Greater => compare!(Ordering::is_gt),
        Op::AtLeast => compare!(Ordering::is_ge),
        Op::Add => each!(i128::checked_add),
        Op::Subtract => each!(i128::checked_sub),
        Op::Multiply => each!(one_row::multiply),
        Op::Divide => each!(|a, b| one_row::divide(a, b).and_then(|(quotient, rest)| (rest == 0).then_some(quotient))),
        Op::FloorDivide => each!(|a, b| one_row::divide(a, b).map(|(quotient, _)| quotient)),
        Op::Remainder => each!(|a, b| one_row::divide(a, b).map(|(_, rest)| rest)),
        _ => replace_each(values, |at, a| one_row::apply(op, &[a, second(at)])),
    }
}
