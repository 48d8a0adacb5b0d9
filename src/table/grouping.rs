//! What to count and add up, in place of keeping rows.

use super::{Column, Output, Stage, Table};
use crate::{
    error::{Error, Result},
    expr::{Expr, parse_named_list},
    text::quoted,
};
use serde::{Deserialize, Serialize};
use std::fmt;

const MOST_KEYS: usize = 8;
const MOST_SUMS: usize = 16;
/// The columns that every group has, between its keys and its sums.
const FIXED_COLUMNS: [&str; 3] = ["count", "least_b", "greatest_b"];

/// Without keys, nothing is grouped.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Grouping {
    #[serde(rename = "group_by", default, skip_serializing_if = "Vec::is_empty")]
    pub keys: Vec<Named>,
    #[serde(rename = "sum", default, skip_serializing_if = "Vec::is_empty")]
    pub sums: Vec<Named>,
}

/// An expression, and the name that the user gave it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub(crate) struct Named {
    pub expr: Expr,
    name: Option<String>,
}

fn parse(text: &str, table: Table) -> Result<Vec<Named>> {
    let items = parse_named_list(text, &table.variables())?;
    // "b % 2,500" is two items.
    if items.len() > 1 && items.iter().any(|(expr, name)| expr.last_variable().is_none() && name.is_none()) {
        let text = quoted(text);
        return Err(Error::usage(format!(
            "an item of {text} is a constant, as a comma separates items here; write 1000 or 1_000"
        )));
    }
    Ok(items.into_iter().map(|(expr, name)| Named { expr, name }).collect())
}

impl Grouping {
    pub fn is_empty(&self) -> bool {
        self.keys.is_empty()
    }

    pub fn add_keys(&mut self, text: &str, table: Table) -> Result<()> {
        self.keys.extend(parse(text, table)?);
        self.check()
    }

    pub fn add_sums(&mut self, text: &str, table: Table) -> Result<()> {
        self.sums.extend(parse(text, table)?);
        self.check()
    }

    fn check(&self) -> Result<()> {
        if self.keys.is_empty() {
            return Err(Error::usage("a sum needs groups; to add up all rows, group by the constant 1"));
        } else if self.keys.len() > MOST_KEYS || self.sums.len() > MOST_SUMS {
            return Err(Error::usage(format!("groups take at most {MOST_KEYS} keys and {MOST_SUMS} sums")));
        }
        let names = self.column_names();
        // DuckDB does not tell names apart by their case.
        match (0..names.len()).find(|&at| names[..at].iter().any(|other| other.eq_ignore_ascii_case(&names[at]))) {
            Some(at) => {
                Err(Error::usage(format!("two columns would be called {}; name one with `as`", quoted(&names[at]))))
            }
            None => Ok(()),
        }
    }

    /// The keys, the fixed columns and the sums.
    pub fn column_names(&self) -> Vec<String> {
        let keys = self.keys.iter().map(|key| key.name.clone().unwrap_or_else(|| key.expr.to_string()));
        let sums = self.sums.iter().map(|sum| match (&sum.name, &sum.expr) {
            (Some(name), _) => name.clone(),
            (None, Expr::Variable(variable)) => format!("sum_{}", variable.name),
            (None, expr) => format!("sum({expr})"),
        });
        keys.chain(FIXED_COLUMNS.map(String::from)).chain(sums).collect()
    }

    /// b, the keys and the sums, if there are any.
    pub fn outputs(&self) -> Vec<Output> {
        let items = self.keys.iter().chain(&self.sums).map(|item| item.expr.clone());
        let b = (!self.is_empty()).then(|| Column::B.expr());
        b.into_iter().chain(items).map(|expr| Output { expr, data_type: None }).collect()
    }

    pub fn last_stage(&self) -> Stage {
        self.keys.iter().chain(&self.sums).map(|item| Stage::of(&item.expr)).max().unwrap_or(Stage::Orders)
    }
}

impl Named {
    pub fn list(items: &[Self]) -> String {
        items.iter().map(Self::to_string).collect::<Vec<_>>().join(", ")
    }
}

impl fmt::Display for Named {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.expr.fmt(f)?;
        self.name.iter().try_for_each(|name| write!(f, " as {name}"))
    }
}

impl From<Named> for String {
    fn from(named: Named) -> Self {
        named.to_string()
    }
}

impl TryFrom<String> for Named {
    type Error = Error;

    fn try_from(text: String) -> Result<Self> {
        // That table knows every column.
        parse(&text, Table::Cycles).map(|mut items| items.remove(0))
    }
}
