//! The flags that make a `Query`.

use super::choice::one_of;
use crate::{
    Error, KernelName, Method, Query, Table,
    arith::Base,
    error::Result,
    expr::{parse_i64, parse_u64},
};
use clap::{Arg, ArgAction};
use std::any::TypeId;

/// Makes an `Option<bool>` a flag that is on by its name alone, and that `=false` turns off again
/// after a config file.
pub(super) fn as_switch(arg: Arg) -> Arg {
    if !matches!(arg.get_action(), ArgAction::Set) || arg.get_value_parser().type_id() != TypeId::of::<bool>() {
        return arg;
    }
    arg.value_name("BOOL").num_args(0..=1).require_equals(true).default_missing_value("true").hide_possible_values(true)
}

pub(super) fn parse_threads(text: &str) -> Result<usize> {
    Ok(parse_u64(text)?.try_into().unwrap_or(usize::MAX))
}

pub(super) fn parse_base(text: &str) -> Result<Base> {
    Base::new(parse_i64(text)?)
}

/// None has a default here, so that a flag which is left out yields to a config file.
#[derive(clap::Args)]
pub(super) struct QueryArgs {
    /// FROM (default 3) and TO, both included; TO is at most 2^63-1
    #[arg(value_name = "RANGE", num_args = 0..=2, allow_negative_numbers = true)]
    pub range: Vec<String>,
    /// The table to compute [default: orders]
    #[arg(long, value_name = "NAME", value_parser = one_of::<Table>())]
    table: Option<Table>,
    /// Prime b only
    #[arg(long)]
    primes: Option<bool>,
    /// The order of A instead of 2, for the b coprime to A; orders only
    #[arg(long, value_name = "A", allow_hyphen_values = true, value_parser = parse_base)]
    base: Option<Base>,
    /// Only these columns or expressions, as in 'b, index, order(3, b) as order_3'
    #[arg(long, value_name = "EXPR [as NAME], ...", allow_hyphen_values = true)]
    pub columns: Option<Vec<String>>,
    /// Keep the rows that match, as in 'b % 8 = 1 and index > 2'; repeatable, for "and"
    #[arg(long = "where", value_name = "EXPR", allow_hyphen_values = true)]
    conditions: Option<Vec<String>>,
    /// Threads to compute with [default: as many as this process may use]
    #[arg(long, value_name = "N", allow_hyphen_values = true, value_parser = parse_threads)]
    threads: Option<usize>,
    /// The instruction set [default: auto]
    #[arg(long, value_name = "NAME", value_parser = one_of::<KernelName>())]
    kernel: Option<KernelName>,
    /// How cycle sums are found [default: auto]
    #[arg(long, value_name = "NAME", value_parser = one_of::<Method>())]
    method: Option<Method>,
}

impl QueryArgs {
    pub fn query(&self) -> Result<Query> {
        let (from, to) = match &self.range[..] {
            [] => return Err(Error::usage("the range is missing: give TO, such as 1e8, or FROM and TO")),
            [to] => ("3", to),
            [from, to] => (from.as_str(), to),
            _ => {
                return Err(Error::usage(
                    "a range is FROM and TO, but there are more numbers; write each without spaces",
                ));
            }
        };
        let to = parse_u64(to).map_err(|error| error.at("TO"))?;
        let from = parse_u64(from).map_err(|error| error.at("FROM"))?;
        let mut query = Query::new(self.table.unwrap_or_default(), from, to)?
            .base(self.base.unwrap_or_default().value())?
            .kernel(self.kernel.unwrap_or_default())?
            .method(self.method.unwrap_or_default())?;
        if self.primes == Some(true) {
            query = query.primes_only();
        }
        for condition in self.conditions.iter().flatten() {
            query = query.filter(condition)?;
        }
        if let Some(lists) = &self.columns {
            query = query.columns(lists)?;
        }
        if let Some(threads) = self.threads {
            query = query.threads(threads)?;
        }
        Ok(query)
    }
}
