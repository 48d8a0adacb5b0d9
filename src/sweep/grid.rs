//! The choice of chunk and piece sizes.
//!
//! Shards that share no folder must plan the same grid. So the planner sees the range and the
//! settings, and nothing of how they will be computed. The cost models take their logarithms from
//! the `libm` crate, since the system's may round differently from one CPU to the next.

use super::Sweep;
use crate::{
    arith::OddRange,
    control::Control,
    dataset::{Dataset, Grid, Manifest, Span},
    error::{Error, Remedy, Result},
    estimate::{Sample, decades},
    order::Demand,
    query::{Encoding, Query, Settings},
};

/// The most modelled work in a chunk, which leaves room for a slower machine within a minute.
const CHUNK_WORK: f64 = 20e9;
const CHUNK_BYTES: f64 = 256e6;
/// A range has at least this many chunks, so that shards are balanced, unless they would fall below
/// `LEAST_CHUNK_WORK`.
const CHUNKS: f64 = 32.0;
const LEAST_CHUNK_WORK: f64 = 0.15e9;

const PIECE_WORK: f64 = 1e9;
const PIECE_BYTES: f64 = 24e6;
const LEAST_PIECE_WORK: f64 = 2e6;
/// For each odd number.
const SUMS_THAT_HIDE_THE_SIEVE: f64 = 200.0;

/// The manifest to work by: the `stored` one, with its end moved if need be, or a new one.
pub(super) fn manifest_for(sweep: &Sweep, stored: Option<Manifest>, control: &Control) -> Result<Manifest> {
    let query = &sweep.query;
    let Some(mut manifest) = stored else {
        return Ok(Manifest::new(query.settings.clone(), Grid(spans(query, query.range, control)?)));
    };
    let ours = query.range;
    let theirs = manifest.grid.range();
    let difference = if ours.first != theirs.first {
        Some(format!("its range starts at {} and this one at {}", theirs.first, ours.first))
    } else if ours.last < theirs.last {
        let reached = Dataset::new(&sweep.path(), manifest.clone()).reached()?;
        (reached > ours.last).then(|| format!("its chunks reach {reached}, and this range ends at {}", ours.last))
    } else {
        None
    };
    let differences: Vec<String> =
        difference.into_iter().chain(query.settings.difference(&manifest.settings)).collect();
    if !differences.is_empty() {
        let folder = sweep.path().display().to_string();
        let differences = differences.join("; ");
        return Err(Error::usage(format!("{folder} holds another sweep: {differences}")).with(Remedy::OtherFolder));
    }
    if let Some(added) = OddRange::within(theirs.last + 2, ours.last) {
        manifest.grid.0.extend(spans(query, added, control)?);
    }
    manifest.grid.0.retain(|span| span.first <= ours.last);
    manifest.grid.0.iter_mut().for_each(|span| span.last = span.last.min(ours.last));
    Ok(manifest)
}

/// One span for each decade, where the lowest decades join the first that fills a chunk.
pub(super) fn spans(query: &Query, range: OddRange, control: &Control) -> Result<Vec<Span>> {
    let query = &Query::of(query.range, Settings { encoding: Encoding::Compact, ..query.settings.clone() });
    let demand = query.settings.demand(query.range, query.kernel);
    let mut spans: Vec<Span> = Vec::new();
    for decade in decades(range) {
        let mut span = span(query, &demand, decade, range.count() as f64, control)?;
        while let Some(lower) = spans.pop_if(|lower| lower.last < span.chunk_width) {
            span.first = lower.first;
        }
        spans.push(span);
    }
    Ok(spans)
}

fn span(query: &Query, demand: &Demand, decade: OddRange, total: f64, control: &Control) -> Result<Span> {
    let top = OddRange { first: decade.nth(decade.count() / 4 * 3), ..decade };
    let rates = Sample::draw(query, demand, top, 2e6, control)?.rates(query);
    let by_work = |work: f64| work / rates.work();
    let by_bytes = |bytes: f64| bytes / rates.bytes;
    // The dearer the sums of a row, the fewer rows it takes to pay for the sieve's set-up.
    let sieve_share = (SUMS_THAT_HIDE_THE_SIEVE / rates.sums_work).min(1.0);
    let efficient = demand.efficient_count(decade.last, query.range.count()) as f64 * sieve_share;

    let chunk = (total / CHUNKS)
        .max(by_work(LEAST_CHUNK_WORK))
        .max(efficient)
        .min(by_work(CHUNK_WORK))
        .min(by_bytes(CHUNK_BYTES));
    let piece = (total / 128.0).min(by_work(PIECE_WORK)).min(by_bytes(PIECE_BYTES)).max(efficient);
    // A short range is cut finer than is efficient, so that it too uses many cores.
    let piece = piece.min(total / 4.0).max(by_work(LEAST_PIECE_WORK));
    Ok(Span {
        first: decade.first,
        last: decade.last,
        chunk_width: round_down(2.0 * chunk),
        piece_count: piece.max(1.0) as u64,
    })
}

/// The largest of 2, 10, 20, 50, 100, 200, 500, … that is at most `limit`, or else 2.
fn round_down(limit: f64) -> u64 {
    let widths = (1..18).flat_map(|digits| [1, 2, 5].map(|head| head * 10u64.pow(digits)));
    widths.take_while(|&width| width as f64 <= limit).last().unwrap_or(2)
}
