//! What to count and add up, in place of keeping rows.

use super::{
    Column, Named, Stage, Table,
    named::{parse, require_distinct},
};
use crate::{
    engine::Output,
    error::{Error, Result},
    expr::Expr,
};
use serde::{Deserialize, Serialize};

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
        require_distinct(&self.column_names())
    }

    /// The keys, the fixed columns and the sums.
    pub fn column_names(&self) -> Vec<String> {
        let keys = self.keys.iter().map(Named::name);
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
