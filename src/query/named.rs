//! An expression with a name: a column, a key or a sum.

use super::{Column, Table};
use crate::{
    error::{Error, Result},
    expr::{Expr, parse_named_list},
    text::quoted,
};
use serde::{Deserialize, Serialize};
use std::fmt;

/// An expression, and the name that the user gave it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub(crate) struct Named {
    pub expr: Expr,
    pub(super) name: Option<String>,
}

pub(super) fn parse(text: &str, table: Table) -> Result<Vec<Named>> {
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

/// `parse`, where a list of nothing but names may have empty items.
pub(super) fn parse_columns(text: &str, table: Table) -> Result<Vec<Named>> {
    let names = || text.split(',').map(str::trim).filter(|name| !name.is_empty());
    let is_name =
        |name: &str| name.starts_with(char::is_alphabetic) && name.chars().all(|c| c.is_alphanumeric() || c == '_');
    match names().all(is_name) {
        true => names().map(|name| table.column(name).map(Named::from)).collect(),
        false => parse(text.trim_end_matches([',', ' ']), table),
    }
}

/// DuckDB does not tell names apart by their case.
pub(super) fn require_distinct(names: &[String]) -> Result<()> {
    match (0..names.len()).find(|&at| names[..at].iter().any(|other| other.eq_ignore_ascii_case(&names[at]))) {
        Some(at) => {
            Err(Error::usage(format!("two columns would be called {}; name one with `as`", quoted(&names[at]))))
        }
        None => Ok(()),
    }
}

impl Named {
    pub fn list(items: &[Self], separator: &str) -> String {
        items.iter().map(Self::to_string).collect::<Vec<_>>().join(separator)
    }

    pub fn name(&self) -> String {
        self.name.clone().unwrap_or_else(|| self.expr.to_string())
    }

    /// The column, if it is one under its own name.
    pub fn as_column(&self) -> Option<Column> {
        match (&self.expr, &self.name) {
            (Expr::Variable(variable), None) => Some(Column::with_id(variable.id)),
            _ => None,
        }
    }
}

impl From<Column> for Named {
    fn from(column: Column) -> Self {
        Self { expr: column.expr(), name: None }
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
