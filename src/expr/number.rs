//! Exact integers from text such as `1e12`, `2.5e9`, `2^63-1e6` or `1,000,000`.

use crate::{
    error::{Error, Result},
    text::quoted,
};
use num_bigint::BigInt;

/// The size limit of a number, and of each value on the way to it.
const MOST_BITS: u64 = 1 << 16;
const DEEPEST: u32 = 50;

/// Reads sums, products and powers (`^` or `**`, from the right) of decimal numbers, with brackets.
pub(crate) fn parse_integer(text: &str) -> Result<BigInt> {
    let mut parser = Parser { rest: text, depth: 0 };
    let value = parser.sum().and_then(|value| match parser.rest.trim().chars().next() {
        None => Ok(value),
        Some(stray) => Err(format!("{stray:?} is out of place; write it like 1000000, 1e6, 10^6 or 2^20-1")),
    });
    value.map_err(|cause| Error::usage(format!("cannot read the number {}: {cause}", quoted(text))))
}

pub(crate) fn parse_u64(text: &str) -> Result<u64> {
    let value = parse_integer(text)?;
    u64::try_from(&value).map_err(|_| {
        let cause = if value < BigInt::ZERO { "negative" } else { "too large: it does not fit in 64 bits" };
        Error::usage(format!("{} is {cause}", quoted(text)))
    })
}

type Parsed = Result<BigInt, String>;

struct Parser<'a> {
    rest: &'a str,
    depth: u32,
}

fn too_large() -> String {
    format!("it is too large (past {MOST_BITS} bits)")
}

fn limited(value: BigInt) -> Parsed {
    if value.bits() > MOST_BITS { Err(too_large()) } else { Ok(value) }
}

impl Parser<'_> {
    fn eat(&mut self, token: &str) -> bool {
        self.rest.trim_start().strip_prefix(token).map(|rest| self.rest = rest).is_some()
    }

    fn sum(&mut self) -> Parsed {
        let mut total = if self.eat("-") || self.eat("−") {
            -self.product()?
        } else {
            self.eat("+");
            self.product()?
        };
        loop {
            if self.eat("+") {
                total += self.product()?;
            } else if self.eat("-") || self.eat("−") {
                total -= self.product()?;
            } else {
                return limited(total);
            }
        }
    }

    fn product(&mut self) -> Parsed {
        let mut product = self.power()?;
        while self.eat("*") {
            product = limited(product * self.power()?)?;
        }
        Ok(product)
    }

    fn power(&mut self) -> Parsed {
        self.depth += 1;
        if self.depth > DEEPEST {
            return Err(format!("it is nested more than {DEEPEST} deep"));
        }
        let mut value = if self.eat("(") {
            let inner = self.sum()?;
            self.eat(")").then_some(inner).ok_or("a bracket is not closed")?
        } else {
            self.decimal()?
        };
        if self.eat("^") || self.eat("**") {
            let exponent = if self.eat("-") { -self.power()? } else { self.power()? };
            if exponent < BigInt::ZERO {
                return Err("a negative power is not a whole number".into());
            }
            let fits = |&exponent: &u32| value.bits().saturating_sub(1) * u64::from(exponent) <= MOST_BITS;
            value = limited(value.pow(u32::try_from(exponent).ok().filter(fits).ok_or_else(too_large)?))?;
        }
        self.depth -= 1;
        Ok(value)
    }

    fn take_while(&mut self, wanted: impl Fn(char) -> bool) -> &str {
        let taken;
        (taken, self.rest) = self.rest.split_at(self.rest.find(|c| !wanted(c)).unwrap_or(self.rest.len()));
        taken
    }

    fn decimal(&mut self) -> Parsed {
        self.rest = self.rest.trim_start();
        let whole = self.take_while(|c| c.is_ascii_digit() || c == '_' || c == ',');
        if !whole.starts_with(|c: char| c.is_ascii_digit()) {
            return Err("a digit is missing; write it like 1000000, 1e6, 10^6 or 2^20-1".into());
        }
        // "2,5" may mean 2.5, and "3,5,7" a list.
        if whole
            .split_once(',')
            .is_some_and(|(head, tail)| head.len() > 3 || head == "0" || tail.split(',').any(|group| group.len() != 3))
        {
            return Err("commas must separate groups of three digits".into());
        }
        let mut digits = whole.replace(['_', ','], "");
        let mut scale = 0;
        if let Some(rest) = self.rest.strip_prefix('.') {
            self.rest = rest;
            let fraction = self.take_while(|c| c.is_ascii_digit());
            digits += fraction;
            scale -= fraction.len() as i64;
            // "100.000" is a hundred thousand in much of the world.
            if fraction == "000" && !self.rest.starts_with(['e', 'E']) {
                return Err("the point may be a thousands separator; use _ or , for that".into());
            }
        }
        if let Some(rest) = self.rest.strip_prefix(['e', 'E']) {
            let sign = if rest.starts_with('-') { -1 } else { 1 };
            self.rest = rest.strip_prefix(['+', '-']).unwrap_or(rest);
            match self.take_while(|c| c.is_ascii_digit()) {
                "" => return Err("the exponent is missing".into()),
                exponent => scale += sign * i64::from(exponent.parse::<u32>().unwrap_or(u32::MAX)),
            }
        }
        let zeros = digits.len() - digits.trim_end_matches('0').len();
        if (zeros as i64) < -scale {
            return Err("it is not a whole number".into());
        }
        if digits.len() as i64 + scale > MOST_BITS as i64 / 3 {
            return Err(too_large());
        }
        digits.truncate(digits.len() - (-scale).max(0) as usize);
        limited(
            format!("0{digits}").parse::<BigInt>().map_err(|cause| cause.to_string())?
                * BigInt::from(10).pow(scale.max(0) as u32),
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::config;
    use proptest::prelude::*;

    #[test]
    fn every_spelling_is_exact() {
        for (text, value) in [
            ("1e12", 1_000_000_000_000),
            ("2.5e9", 2_500_000_000),
            ("2^32", 1 << 32),
            ("2**32", 1 << 32),
            ("10^9+7", 1_000_000_007),
            ("2^63-1e6", (1 << 63) - 1_000_000),
            ("1_000_000", 1_000_000),
            ("1,000,000", 1_000_000),
            (" 3 * (2^4 + 1) ", 51),
            ("2^3^2", 512),
            ("1E+3", 1000),
            ("1500e-2", 15),
            ("9.007199254740993e15", 9_007_199_254_740_993),
            ("1.000e3", 1000),
            ("7.0", 7),
            ("-3+10", 7),
            ("0", 0),
        ] {
            assert_eq!(parse_u64(text).unwrap(), value, "{text}");
        }
    }

    #[test]
    fn each_refusal_names_its_cause() {
        for (text, cause) in [
            ("2.5", "whole"),
            ("1e-3", "whole"),
            ("2^-1", "whole"),
            ("9^9^9^9", "too large"),
            ("1e99999999999", "too large"),
            ("2^64", "too large"),
            ("-5", "negative"),
            ("2,5", "commas"),
            ("100.000", "thousands"),
            ("", "digit"),
            ("1e", "exponent"),
            ("(1", "bracket"),
            ("1 000", "out of place"),
            ("0x10", "out of place"),
            (&"(".repeat(99), "nested"),
        ] {
            let message = parse_u64(text).unwrap_err().to_string();
            assert!(message.contains(cause), "{text}: {message}");
        }
    }

    proptest! {
        #![proptest_config(config(3000))]

        #[test]
        fn brackets_change_nothing(text in "[0-9e.,_^*+() −-]{0,12}") {
            if let Ok(value) = parse_integer(&text) {
                prop_assert_eq!(parse_integer(&format!("({text})")).unwrap(), value);
            }
        }
    }
}
