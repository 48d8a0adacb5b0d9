//! The conditions that rows must meet.

use super::{Column, Row, Table};
use crate::{
    error::{Error, Result},
    expr::parse_integer,
    sums::Selection,
    text::quoted,
};
use serde::{Deserialize, Serialize};
use std::{fmt, ops::RangeInclusive};

/// Conditions that must all hold, sorted so that their order on the command line does not matter.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "Vec<String>", into = "Vec<String>")]
pub(crate) struct Filter {
    conditions: Vec<Condition>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Condition {
    column: Column,
    symbol: &'static str,
    value: i128,
    /// Whether it holds below, at and above `value`.
    holds: [bool; 3],
}

/// Longer symbols come before their prefixes.
const COMPARISONS: [(&str, [bool; 3]); 6] = [
    ("<=", [true, true, false]),
    (">=", [false, true, true]),
    ("!=", [true, false, true]),
    ("<", [true, false, false]),
    (">", [false, false, true]),
    ("=", [false, true, false]),
];

impl Condition {
    fn parse(text: &str, table: Table) -> Result<Self> {
        let malformed =
            || Error::usage("write a column, one of = != < <= > >=, and a number, as in 'coach_count>=100'");
        let spelled = text.replace("==", "=").replace("<>", "!=");
        let (name, rest) = spelled.split_at(spelled.find(['<', '>', '!', '=']).ok_or_else(malformed)?);
        let (symbol, holds) =
            COMPARISONS.into_iter().find(|(symbol, _)| rest.starts_with(symbol)).ok_or_else(malformed)?;
        let (column, value) = (table.column(name, &table.known_columns())?, rest[symbol.len()..].trim());
        if value.contains(['<', '>', '=']) {
            return Err(Error::usage("give one comparison at a time"));
        }
        let value = match value.to_ascii_lowercase().as_str() {
            "true" if column == Column::IsPrime => 1,
            "false" if column == Column::IsPrime => 0,
            _ => i128::try_from(parse_integer(value)?)
                .map_err(|_| Error::usage("the number is too large (past 127 bits)"))?,
        };
        Ok(Self { column, symbol, value, holds })
    }

    #[inline(always)]
    fn accepts(&self, row: &impl Row) -> bool {
        self.holds[(row.get(self.column).cmp(&self.value) as i8 + 1) as usize]
    }
}

impl Filter {
    pub fn parse(texts: &[String], table: Table) -> Result<Self> {
        let parse = |text: &String| {
            Condition::parse(text, table).map_err(|error| error.at(format!("in the condition {}", quoted(text))))
        };
        let mut conditions = texts.iter().map(parse).collect::<Result<Vec<_>>>()?;
        conditions.sort();
        conditions.dedup();
        Ok(Self { conditions })
    }

    pub fn and(mut self, other: Self) -> Self {
        self.conditions.extend(other.conditions);
        self.conditions.sort();
        self.conditions.dedup();
        self
    }

    pub fn is_empty(&self) -> bool {
        self.conditions.is_empty()
    }

    pub fn columns(&self) -> impl Iterator<Item = Column> + '_ {
        self.conditions.iter().map(|condition| condition.column)
    }

    /// The conditions on the chosen columns.
    pub fn on(&self, chosen: impl Fn(Column) -> bool) -> Self {
        Self { conditions: self.conditions.iter().copied().filter(|condition| chosen(condition.column)).collect() }
    }

    #[inline(always)]
    pub fn accepts(&self, row: &impl Row) -> bool {
        self.conditions.iter().all(|condition| condition.accepts(row))
    }

    /// The cycles that the conditions on `cycle` and `seed` leave possible.
    pub fn selection(&self) -> Selection {
        Selection { numbers: self.bounds(Column::Cycle), seeds: self.bounds(Column::Seed) }
    }

    fn bounds(&self, column: Column) -> RangeInclusive<u64> {
        let (mut least, mut most) = (1, u64::MAX);
        let clamped = |value: i128| value.clamp(0, u64::MAX.into()) as u64;
        for Condition { value, holds: [below, at, above], .. } in self.on(|other| other == column).conditions {
            if !below {
                least = least.max(clamped(value.saturating_add(i128::from(!at))));
            }
            if !above {
                most = most.min(clamped(value.saturating_sub(i128::from(!at))));
            }
        }
        least..=most
    }
}

impl From<Filter> for Vec<String> {
    fn from(filter: Filter) -> Self {
        filter.conditions.iter().map(|c| format!("{}{}{}", c.column.name(), c.symbol, c.value)).collect()
    }
}

impl TryFrom<Vec<String>> for Filter {
    type Error = Error;

    fn try_from(texts: Vec<String>) -> Result<Self> {
        // That table knows every column.
        Self::parse(&texts, Table::Cycles)
    }
}

impl fmt::Display for Filter {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&Vec::from(self.clone()).join(" and "))
    }
}
