//! The conditions that rows must meet.
//!
//! `and` at the top cuts them into *conjuncts*, and each is tried at the first `Stage` that knows
//! its columns. That is how a condition on b spares a walk.

use super::{Column, Table};
use crate::{
    engine::Screen,
    error::{Error, Result},
    expr::{Expr, Op, parse_condition},
    sums::Selection,
};
use serde::{Deserialize, Serialize};
use std::{fmt, ops::RangeInclusive};

/// Conjuncts that must all hold. The harmless ones come first and are sorted, so that the order in
/// which they were given does not matter. The others keep it, as one may guard the next.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "Vec<String>", into = "Vec<String>")]
pub(crate) struct Filter {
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

impl Filter {
    pub fn and(mut self, condition: &str, table: Table) -> Result<Self> {
        for conjunct in parse_condition(condition, &table.variables())?.into_conjuncts() {
            if !self.conjuncts.contains(&conjunct) {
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

    pub fn last_stage(&self) -> Stage {
        self.conjuncts.iter().map(Stage::of).max().unwrap_or(Stage::Orders)
    }

    /// The conjuncts that are known by `stage`.
    pub fn up_to(&self, stage: Stage) -> Self {
        Self { conjuncts: self.conjuncts.iter().filter(|conjunct| Stage::of(conjunct) <= stage).cloned().collect() }
    }

    pub fn screen(&self, stage: Stage) -> Screen {
        let mut conjuncts = Vec::new();
        let mut guards_known = Stage::Orders;
        for conjunct in &self.conjuncts {
            let known = Stage::of(conjunct);
            guards_known = guards_known.max(known);
            let is_final_at = if conjunct.is_harmless() { known } else { guards_known };
            if stage == known || stage == is_final_at {
                conjuncts.push((conjunct.clone(), stage < is_final_at));
            }
        }
        Screen { conjuncts }
    }

    /// All conjuncts at once, for finished rows.
    pub fn whole_screen(&self) -> Screen {
        Screen { conjuncts: self.conjuncts.iter().map(|conjunct| (conjunct.clone(), false)).collect() }
    }

    /// The cycles that the conditions on `cycle` and `seed` leave possible.
    pub fn selection(&self) -> Selection {
        Selection { numbers: self.bounds(Column::Cycle), last_seed: *self.bounds(Column::Seed).end() }
    }

    fn bounds(&self, column: Column) -> RangeInclusive<u64> {
        let bounds = Expr::Apply(Op::And, self.conjuncts.clone()).bounds(column as usize);
        let clamped = |value: &i128| (*value).clamp(0, u64::MAX.into()) as u64;
        clamped(bounds.start()).max(1)..=clamped(bounds.end())
    }
}

impl From<Filter> for Vec<String> {
    fn from(filter: Filter) -> Self {
        filter.conjuncts.iter().map(Expr::to_string).collect()
    }
}

impl TryFrom<Vec<String>> for Filter {
    type Error = Error;

    fn try_from(texts: Vec<String>) -> Result<Self> {
        // That table knows every column.
        texts.iter().try_fold(Self::default(), |filter, text| filter.and(text, Table::Cycles))
    }
}

impl fmt::Display for Filter {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match &self.conjuncts[..] {
            [only] => only.fmt(f),
            all => Expr::Apply(Op::And, all.to_vec()).fmt(f),
        }
    }
}
