//! The line that `order` prints for one b.

use super::json::Exact;
use crate::{Error, Integer, Monitor, OrderFinder, Table, error::Result, query::Column};
use serde::Serializer;

pub(super) struct Calculator {
    pub finder: OrderFinder,
    pub json: bool,
    /// Nothing cancels it: a signal ends the process.
    pub monitor: Monitor,
}

pub(super) struct Answer {
    pub line: String,
    /// Whether it rests on a prime past 64 bits.
    pub is_probable: bool,
}

impl Calculator {
    pub fn header(&self) -> String {
        if self.json { String::new() } else { Column::list(Table::Orders.columns(), "\t") + "\n" }
    }

    pub fn answer(&self, b: &Integer) -> Result<Answer> {
        let row = self.finder.row(b, &self.monitor)?;
        let text =
            |n: &Integer| n.to_u64().map_or_else(|| n.to_string(), |word| itoa::Buffer::new().format(word).into());
        let values = [
            text(b),
            row.is_prime.to_string(),
            text(&row.phi),
            text(&row.mult_order),
            text(&row.quasi_order),
            row.sign.to_string(),
            text(&row.coach_count),
        ];
        let line = if self.json {
            let names = Table::Orders.columns().iter().map(|column| column.name());
            let pairs =
                names.zip(values.iter().map(String::as_str)).chain(row.probable.then_some(("probable", "true")));
            let mut json = serde_json::Serializer::new(Vec::new());
            json.collect_map(pairs.map(|(name, value)| (name, Exact(value)))).map_err(Error::failed)?;
            String::from_utf8(json.into_inner()).map_err(Error::failed)?
        } else {
            values.join("\t")
        };
        Ok(Answer { line, is_probable: row.probable })
    }
}
