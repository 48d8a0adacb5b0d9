//! Evaluation on a batch of rows.
//!
//! Each operation runs as one tight loop over a list of *picks*, the positions of the rows that are
//! still in play. `and` and `or` shorten that list, so what they have settled is not evaluated.

use super::{
    Expr, Op,
    exact::{Cause, NO_UNIT},
    in_words, one_row,
    values::{Operand, Values},
};
use crate::arith::{Kernel, Question};

/// The most values that the operands of one operation hold at a time. A list after `in` may have thousands.
const MOST_HELD: usize = 1 << 20;

/// The rows of a batch.
pub(crate) trait Source {
    /// The values of a variable at `picks`.
    fn gather(&self, id: usize, picks: &[u32]) -> Values;
    fn kernel(&self) -> Kernel;
    /// The answers at `picks`, if it has the factors of this variable.
    fn answer(&self, _id: usize, _question: Question, _picks: &[u32]) -> Option<Vec<i64>> {
        None
    }
}

/// The row at which an expression has no value, and why.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Failure {
    pub pick: u32,
    pub cause: Cause,
}

impl Expr {
    /// Those of `picks`, which are in order, at which this condition holds.
    pub fn select(&self, source: &dyn Source, mut picks: Vec<u32>) -> Result<Vec<u32>, Failure> {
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
                let flags = self.values(source, &picks)?;
                let mut kept = 0;
                // Each pick is written, wanted or not, which spares a branch that nobody could predict.
                for at in 0..picks.len() {
                    picks[kept] = picks[at];
                    kept += usize::from(flags.get(at) != 0);
                }
                picks.truncate(kept);
                Ok(picks)
            }
        }
    }

    /// `select`, where a row on which it has no value passes, and is added to `failures`.
    pub fn select_leniently(&self, source: &dyn Source, picks: Vec<u32>, failures: &mut Vec<Failure>) -> Vec<u32> {
        match self.select(source, picks.clone()) {
            Ok(passing) => passing,
            Err(failure) if picks.len() == 1 => {
                failures.push(failure);
                picks
            }
            Err(_) => {
                let halves = picks.chunks(picks.len().div_ceil(2));
                halves.flat_map(|half| self.select_leniently(source, half.to_vec(), failures)).collect()
            }
        }
    }

    /// The value at each of `picks`, which are in order.
    pub fn values(&self, source: &dyn Source, picks: &[u32]) -> Result<Values, Failure> {
        let (op, operands) = match self {
            Self::Number(value) => {
                let word = i64::try_from(*value).map(|word| Values::Words(vec![word; picks.len()]));
                return Ok(word.unwrap_or_else(|_| Values::Wide(vec![*value; picks.len()])));
            }
            Self::Flag(flag) => return Ok(Values::Words(vec![i64::from(*flag); picks.len()])),
            Self::Variable(variable) => return Ok(source.gather(variable.id, picks)),
            Self::Apply(Op::And | Op::Or | Op::Not, _) => {
                let mut holding = self.select(source, picks.to_vec())?.into_iter().peekable();
                return Ok(Values::Words(picks.iter().map(|pick| holding.next_if_eq(pick).is_some().into()).collect()));
            }
            Self::Apply(op, operands) => (*op, operands),
        };
        if let Some((variable, question)) = self.as_factor_question()
            && let Some(answers) = source.answer(variable.id, question, picks)
        {
            return match answers.iter().position(|&answer| answer == 0 && op == Op::Order) {
                Some(at) => Err(Failure { pick: picks[at], cause: NO_UNIT }),
                None => Ok(Values::Words(answers)),
            };
        }
        let varying: Vec<usize> = (0..operands.len()).filter(|&at| !matches!(operands[at], Self::Number(_))).collect();
        if picks.len() * varying.len() > MOST_HELD {
            let (first, second) = picks.split_at(picks.len() / 2);
            let mut values = self.values(source, first)?;
            values.append(self.values(source, second)?);
            return Ok(values);
        }
        let evaluated = |operand: &Self| match operand {
            Self::Number(value) => Ok(Operand::Constant(*value)),
            _ => operand.values(source, picks).map(Operand::Varying),
        };
        let operands = operands.iter().map(evaluated).collect::<Result<Vec<_>, _>>()?;
        if picks.is_empty() {
            return Ok(Values::default());
        } else if let Some(words) = in_words::apply(source.kernel(), op, &operands, picks.len()) {
            return Ok(Values::Words(words));
        }
        let mut row: Vec<i128> = operands.iter().map(|operand| operand.get(0)).collect();
        let mut values = vec![0; picks.len()];
        for (at, (value, &pick)) in values.iter_mut().zip(picks).enumerate() {
            varying.iter().for_each(|&place| row[place] = operands[place].get(at));
            *value = one_row::apply(op, &row).map_err(|cause| Failure { pick, cause })?;
        }
        Ok(values.into())
    }
}

/// `all` less `some`, which is a part of it. Marks spare the wait for each comparison that a merge would have.
fn without(all: &[u32], some: &[u32]) -> Vec<u32> {
    let (Some(&first), Some(&last), [_, ..]) = (all.first(), all.last(), some) else { return all.to_vec() };
    let mut stays = vec![true; (last - first) as usize + 1];
    some.iter().for_each(|&pick| stays[(pick - first) as usize] = false);
    let mut rest = vec![0; all.len()];
    let mut kept = 0;
    for &pick in all {
        rest[kept] = pick;
        kept += usize::from(stays[(pick - first) as usize]);
    }
    rest.truncate(kept);
    rest
}
