//! Expressions in one variable whose value repeats.

use super::{Expr, Op};
use crate::arith::checked_lcm;

impl Expr {
    /// Some P for which its value, or its lack of one, depends only on its variable modulo P. That must be positive and odd.
    pub fn period(&self) -> Option<u64> {
        let Self::Apply(op, operands) = self else { return self.last_variable().is_none().then_some(1) };
        let modulo = |polynomial: &Self, modulus: i128| {
            // A value that overflows in some periods would not repeat.
            polynomial.period_modulo(modulus.try_into().ok()?).filter(|_| polynomial.bits() < 127)
        };
        match (op, &operands[..]) {
            (Op::Remainder | Op::Gcd, [polynomial, Self::Number(modulus @ 1..)])
            | (Op::Gcd, [Self::Number(modulus @ 1..), polynomial])
            | (Op::Powmod, [polynomial, Self::Number(_), Self::Number(modulus @ 1..)]) => modulo(polynomial, *modulus),
            (Op::Kronecker, [polynomial, Self::Number(modulus @ 1..)]) if modulus % 2 == 1 => {
                modulo(polynomial, *modulus)
            }
            (Op::Kronecker, [Self::Number(top), Self::Variable(_)]) if *top != 0 => {
                u64::try_from(top.unsigned_abs()).ok()?.checked_mul(4)
            }
            _ => common(operands.iter().map(Self::period)),
        }
    }

    /// The same for its residue.
    fn period_modulo(&self, modulus: u64) -> Option<u64> {
        match self {
            Self::Variable(_) => Some(modulus),
            Self::Apply(Op::Add | Op::Subtract | Op::Multiply | Op::Negate, operands) => {
                common(operands.iter().map(|operand| operand.period_modulo(modulus)))
            }
            _ => self.period(),
        }
    }

    /// The modulus and the residues of `x % 8 = 1` or `x % 8 in (1, 7)`.
    pub fn as_residue_list(&self) -> Option<(u64, Vec<u64>)> {
        let Self::Apply(Op::Equal | Op::In, operands) = self else { return None };
        let Self::Apply(Op::Remainder, parts) = &operands[0] else { return None };
        let [Self::Variable(_), Self::Number(modulus @ 1..)] = parts[..] else { return None };
        let number = |item: &Self| if let Self::Number(value) = *item { Some(value) } else { None };
        let numbers = operands[1..].iter().map(number).collect::<Option<Vec<_>>>()?;
        let residues = numbers.into_iter().filter(|value| (0..modulus).contains(value)).map(|value| value as u64);
        Some((modulus.try_into().ok()?, residues.collect()))
    }
}

fn common(mut periods: impl Iterator<Item = Option<u64>>) -> Option<u64> {
    periods.try_fold(1, |all, period| checked_lcm(all, period?))
}
