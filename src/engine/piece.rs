//! A thread's unit of work: a part of a chunk, computed, counted and encoded.

use crate::{
    arith::OddRange,
    control::Control,
    dataset::{RowGroup, RowGroupEncoder},
    engine::{Engine, Observer, TableStream},
    error::Result,
    estimate::CYCLE_ROW,
    groups::GroupTable,
    order::OrdersBatch,
    query::Query,
    stats::{Summary, Tally},
    sums::CycleRow,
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

impl Totals {
    pub fn add(&mut self, more: Self) -> Result<()> {
        self.rows_computed += more.rows_computed;
        self.summary.merge(&more.summary);
        self.groups.merge(more.groups)
    }
}

/// Some row groups, and at the end of a piece its totals too.
type Delivery = (Vec<RowGroup>, Option<Totals>);

pub(super) struct Piece {
    /// Until it has ended.
    stream: Option<TableStream>,
    schema: SchemaRef,
    encoder: RowGroupEncoder,
    groups: Option<GroupTable>,
    watcher: Watcher,
}

struct Watcher {
    control: Control,
    counts_cycles: bool,
    tally: Option<Tally>,
    rows_computed: u64,
    range: OddRange,
    /// The odd numbers whose work is reported, and the work for each.
    reported: u64,
    rate: f64,
}

impl Piece {
    /// `work` is what the forecast has for its `orders` rows.
    pub fn new(range: OddRange, work: f64, query: &Query, engine: &Arc<Engine>, control: &Control) -> Result<Self> {
        let watcher = Watcher {
            control: control.clone(),
            counts_cycles: query.settings.table != crate::Table::Orders,
            tally: (!query.settings.no_summary).then(|| Tally::new(query.kernel)),
            rows_computed: 0,
            range,
            reported: 0,
            rate: work / range.count() as f64,
        };
        let grouping = &query.settings.grouping;
        Ok(Self {
            stream: Some(engine.stream(range)),
            schema: query.settings.schema(),
            encoder: RowGroupEncoder::new(&query.settings, range.last, query.kernel)?,
            groups: (!grouping.is_empty()).then(|| GroupTable::new(grouping, control)),
            watcher,
        })
    }

    /// Works until there is a row group to hand over, or to its end.
    fn advance(&mut self, mut stream: TableStream) -> Result<Delivery> {
        #[cfg(test)]
        assert!(!crate::testing::has_fault(crate::testing::Fault::Panic), "as the test wants");
        let (control, watcher) = (self.watcher.control.clone(), &mut self.watcher);
        let mut row_groups = Vec::new();
        while let Some(rows) = stream.next_rows(&control, watcher)? {
            watcher.report_up_to(stream.reached());
            if let Some(groups) = &mut self.groups {
                groups.add_rows(&rows)?;
            } else if !rows.columns.is_empty() && rows.len() > 0 {
                self.encoder.push(&rows.into_arrow(&self.schema)?, &mut row_groups)?;
            }
            if !row_groups.is_empty() {
                self.stream = Some(stream);
                return Ok((row_groups, None));
            }
        }
        self.encoder.end_group(&mut row_groups)?;
        watcher.report_up_to(watcher.range.last);
        let summary = watcher.tally.take().map(Tally::finish).unwrap_or_default();
        let groups = self.groups.take().unwrap_or_default();
        Ok((row_groups, Some(Totals { summary, groups, rows_computed: watcher.rows_computed })))
    }
}

impl Iterator for Piece {
    type Item = Result<(usize, Delivery)>;

    fn next(&mut self) -> Option<Self::Item> {
        let stream = self.stream.take()?;
        Some(self.advance(stream).map(|delivery| (delivery.0.iter().map(RowGroup::bytes).sum(), delivery)))
    }
}

impl Watcher {
    fn count_rows(&mut self, count: usize) {
        self.rows_computed += count as u64;
        self.control.add_rows(count);
    }

    fn report_up_to(&mut self, b: u64) {
        let count = OddRange { last: b, ..self.range }.count();
        self.control.add_work((count - std::mem::replace(&mut self.reported, count)) as f64 * self.rate);
    }
}

impl Observer for Watcher {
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
