//! The conditions that rows must meet.
//!
//! `and` at the top cuts them into *conjuncts*. This is their stored form: the plan decides when each is tried.

use super::{Column, Table};
use crate::{
    error::{Error, Result},
    expr::{Expr, Op, Scope, parse_condition},
};
use serde::{Deserialize, Serialize};
use std::{fmt, ops::RangeBounds};

/// Conjuncts that must all hold. The harmless ones come first and are sorted. The others keep the order in which they
/// were given, as one may spare the work of the next.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "Vec<String>", into = "Vec<String>")]
pub(crate) struct Conditions {
    conjuncts: Vec<Expr>,
}

/// What conjuncts are sorted by. A dataset's identity rests on their order, so this is part of the file format.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum StoredPlace {
    /// Format 1 had only these.
    PlainComparison {
        column: usize,
        symbol: &'static str,
        value: i128,
    },
    Harmless {
        text: String,
    },
    AsGiven,
}

impl StoredPlace {
    fn of(conjunct: &Expr) -> Self {
        match conjunct.as_plain_comparison() {
            Some((variable, op, value)) => Self::PlainComparison { column: variable.id, symbol: op.symbol(), value },
            None if conjunct.is_harmless() => Self::Harmless { text: conjunct.to_string() },
            None => Self::AsGiven,
        }
    }
}

/// How much of a row is known.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Stage {
    Orders,
    Seeds,
    Sums,
}

impl Stage {
    /// The first at which `expr` can be evaluated.
    pub fn of(expr: &Expr) -> Self {
        match expr.last_variable().map(Column::with_id) {
            Some(Column::Cycle | Column::Seed) => Self::Seeds,
            Some(column) if !column.is_of_orders() => Self::Sums,
            _ => Self::Orders,
        }
    }
}

impl Conditions {
    pub fn and(mut self, condition: &str, scope: &Scope) -> Result<Self> {
        for conjunct in parse_condition(condition, scope)?.into_conjuncts() {
            if let Some(part) = conjunct.look_back() {
                return Err(Error::usage(format!(
                    "{part} cannot stand in a condition, as it rests on which rows are kept; make it a column or a key"
                )));
            } else if !self.conjuncts.contains(&conjunct) {
                self.conjuncts.push(conjunct);
            }
        }
        self.conjuncts.sort_by_cached_key(StoredPlace::of);
        Ok(self)
    }

    pub fn is_empty(&self) -> bool {
        self.conjuncts.is_empty()
    }

    pub fn conjuncts(&self) -> &[Expr] {
        &self.conjuncts
    }

    /// The conjuncts that are first known at one of these stages.
    pub fn at(&self, stages: impl RangeBounds<Stage>) -> Vec<Expr> {
        self.conjuncts.iter().filter(|conjunct| stages.contains(&Stage::of(conjunct))).cloned().collect()
    }
}

impl From<Conditions> for Vec<String> {
    fn from(conditions: Conditions) -> Self {
        conditions.conjuncts.iter().map(Expr::to_string).collect()
    }
}

impl TryFrom<Vec<String>> for Conditions {
    type Error = Error;

    fn try_from(texts: Vec<String>) -> Result<Self> {
        // That table knows every column.
        texts.iter().try_fold(Self::default(), |conditions, text| conditions.and(text, &Table::Cycles.scope()))
    }
}

impl fmt::Display for Conditions {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match &self.conjuncts[..] {
            [only] => only.fmt(f),
            all => Expr::Apply(Op::And, all.to_vec()).fmt(f),
        }
    }
}
