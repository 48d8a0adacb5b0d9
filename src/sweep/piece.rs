//! A thread's unit of work: a part of a chunk, computed, counted and encoded.

use super::sample::CYCLE_ROW;
use crate::{
    arith::OddRange,
    control::Control,
    dataset::{RowGroup, RowGroupEncoder},
    error::Result,
    order::OrdersBatch,
    stats::{Summary, Tally},
    sums::CycleRow,
    table::{Engine, GroupTable, Observer, Query, TableStream},
};
use arrow::datatypes::SchemaRef;
use std::sync::Arc;

/// What a piece or a chunk adds up to.
#[derive(Default)]
pub(super) struct Totals {
    pub summary: Summary,
    pub groups: GroupTable,
    /// Whether or not they are kept.
    pub rows_computed: u64,
}

pub(super) struct Piece<'a> {
    query: &'a Query,
    stream: TableStream,
    schema: SchemaRef,
    encoder: RowGroupEncoder,
    groups: GroupTable,
    watcher: Watcher<'a>,
}

struct Watcher<'a> {
    control: &'a Control,
    counts_cycles: bool,
    tally: Option<Tally>,
    rows_computed: u64,
    range: OddRange,
    /// The odd numbers whose work is reported, and the work for each.
    reported: u64,
    rate: f64,
}

impl<'a> Piece<'a> {
    /// `work` is what the forecast has for its `orders` rows.
    pub fn new(
        range: OddRange,
        work: f64,
        query: &'a Query,
        engine: &Arc<Engine>,
        control: &'a Control,
    ) -> Result<Self> {
        let watcher = Watcher {
            control,
            counts_cycles: query.settings.table != crate::Table::Orders,
            tally: (!query.settings.no_summary).then(|| Tally::new(query.kernel)),
            rows_computed: 0,
            range,
            reported: 0,
            rate: work / range.count() as f64,
        };
        let encoder = RowGroupEncoder::new(&query.settings, range.last, query.kernel)?;
        Ok(Self {
            query,
            stream: engine.stream(range),
            schema: query.settings.schema(),
            encoder,
            groups: GroupTable::new(&query.settings.grouping),
            watcher,
        })
    }

    /// Works until there is a row group to hand over. At the end of the piece, returns its totals too.
    pub fn advance(&mut self) -> Result<(Vec<RowGroup>, Option<Totals>)> {
        #[cfg(test)]
        assert!(!crate::testing::has_fault(crate::testing::Fault::Panic), "as the test wants");
        let columns = &self.query.settings.columns;
        let watcher = &mut self.watcher;
        let mut row_groups = Vec::new();
        let grouping = &self.query.settings.grouping;
        while let Some(rows) = self.stream.next_rows(watcher.control, watcher)? {
            watcher.report_up_to(self.stream.reached());
            if !columns.is_empty() && rows.len() > 0 {
                self.encoder.push(&rows.into_arrow(&self.schema)?, &mut row_groups)?;
            } else if !grouping.is_empty() {
                self.groups.add_rows(&rows)?;
            }
            if !row_groups.is_empty() {
                return Ok((row_groups, None));
            }
        }
        self.encoder.end_group(&mut row_groups)?;
        watcher.report_up_to(watcher.range.last);
        let summary = watcher.tally.take().map(Tally::finish).unwrap_or_default();
        Ok((
            row_groups,
            Some(Totals { summary, groups: std::mem::take(&mut self.groups), rows_computed: watcher.rows_computed }),
        ))
    }
}

impl Watcher<'_> {
    fn count_rows(&mut self, count: usize) {
        self.rows_computed += count as u64;
        self.control.add_rows(count);
    }

    fn report_up_to(&mut self, b: u64) {
        let count = OddRange { last: b, ..self.range }.count();
        self.control.add_work((count - std::mem::replace(&mut self.reported, count)) as f64 * self.rate);
    }
}

impl Observer for Watcher<'_> {
    fn orders(&mut self, rows: OrdersBatch) {
        self.tally.iter_mut().for_each(|tally| tally.orders(rows));
        if !self.counts_cycles {
            self.count_rows(rows.len());
        }
    }

    fn cycles(&mut self, rows: &[CycleRow]) {
        self.tally.iter_mut().for_each(|tally| tally.cycles(rows));
        self.control.add_work(rows.len() as f64 * CYCLE_ROW);
        self.count_rows(rows.len());
    }
}
