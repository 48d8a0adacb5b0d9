//! What is made of an item of a list.

use crate::{expr::parse_integer, text::quoted};

#[derive(Debug, PartialEq, Eq)]
pub(in crate::cli) enum Entry {
    Number(String),
    /// Why there is no number here.
    Bad(String),
    Note(String),
}

impl Entry {
    pub(super) fn of(text: &str) -> Self {
        match looks_rounded(text) {
            true => {
                Self::Bad(format!("{} looks rounded by a float; save the column as integers or text", quoted(text)))
            }
            false => Self::Number(text.into()),
        }
    }
}

/// Whether a program has printed it from a float, with too few digits as in 1.23457e+11, or from 2^53 on.
fn looks_rounded(text: &str) -> bool {
    let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, ""));
    let decimals = mantissa.split_once('.').map_or(0, |(_, fraction)| fraction.len());
    let is_printed = exponent.starts_with('+') || decimals >= 14 || (exponent.is_empty() && decimals > 0);
    let is_large_float = |float: f64| {
        float >= 2f64.powi(53) && parse_integer(text).is_ok_and(|number| number.to_string() == format!("{float:.0}"))
    };
    is_printed
        && (exponent.parse().is_ok_and(|exponent: usize| decimals < exponent) || text.parse().is_ok_and(is_large_float))
}
