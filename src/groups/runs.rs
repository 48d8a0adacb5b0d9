//! *Runs* of groups in the order of their keys: as bytes, and merged into one.
//!
//! In bytes, each group has its keys, count, least b, greatest b and aggregates, as zigzag varints. Datasets store that form.

use crate::{
    error::{Error, Result},
    query::Layout,
};
use arrow::datatypes::i256;
use std::{
    cmp::Reverse,
    collections::{BinaryHeap, binary_heap::PeekMut},
    io::{self, BufRead, BufReader, Read},
};

/// Each group's value in each column. It is not read on after an error.
pub(crate) type Run = Box<dyn Iterator<Item = Result<Vec<i256>>> + Send>;

/// Hands the bytes to `write`, a group at a time.
pub(crate) fn write_run(run: Run, mut write: impl FnMut(&[u8]) -> Result<()>) -> Result<()> {
    let mut bytes = Vec::new();
    for group in run {
        for value in group? {
            // No value comes near 2^255, so this is never negative.
            let mut rest = (value << 1u8) ^ (value >> 255u8);
            while rest.to_parts().1 != 0 {
                bytes.push(rest.as_i128() as u8 | 0x80);
                rest = rest >> 7u8;
            }
            let mut rest = rest.to_parts().0;
            while rest > 0x7f {
                bytes.push(rest as u8 | 0x80);
                rest >>= 7;
            }
            bytes.push(rest as u8);
        }
        write(bytes.drain(..).as_slice())?;
    }
    Ok(())
}

fn read_value(input: &mut BufReader<impl Read>) -> io::Result<i256> {
    // Shifts of 256 bits are slow, so the first 18 digits go into 128.
    let (mut low, mut high) = (0u128, i256::ZERO);
    for shift in (0..37u8).map(|digit| 7 * digit) {
        let byte = *input.fill_buf()?.first().ok_or(io::ErrorKind::UnexpectedEof)?;
        input.consume(1);
        match shift {
            ..126 => low |= u128::from(byte & 0x7f) << shift,
            _ => high = high | i256::from_i128((byte & 0x7f).into()) << shift,
        }
        if byte < 0x80 {
            let zigzag = high | i256::from_parts(low, 0);
            return Ok((zigzag >> 1u8) ^ (zigzag & i256::ONE).wrapping_neg());
        }
    }
    Err(io::ErrorKind::InvalidData.into())
}

/// The groups in `input`, which have `width` values each.
pub(crate) fn read_run(
    mut input: BufReader<impl Read + Send + 'static>,
    width: usize,
    blame: impl Fn(io::Error) -> Error + Send + 'static,
) -> Run {
    let mut next = move || {
        let mut group = Vec::with_capacity(width);
        while group.len() < width && !(group.is_empty() && input.fill_buf()?.is_empty()) {
            group.push(read_value(&mut input)?);
        }
        Ok(Some(group).filter(|group| !group.is_empty()))
    };
    Box::new(std::iter::from_fn(move || next().map_err(&blame).transpose()))
}

/// One group for each set of keys that any of the runs has.
pub(crate) fn merge_runs(mut runs: Vec<Run>, layout: Layout) -> Run {
    // The next group of each run. Keys come first in a group, so the least group has the least keys.
    let mut heads = BinaryHeap::new();
    let mut unstarted = 0..runs.len();
    let mut next = move || {
        for at in unstarted.by_ref() {
            heads.extend(runs[at].next().transpose()?.map(|group| Reverse((group, at))));
        }
        let mut total: Option<Vec<i256>> = None;
        while let Some(mut head) = heads.peek_mut()
            && total.as_ref().is_none_or(|total| total[..layout.keys] == head.0.0[..layout.keys])
        {
            let group = match runs[head.0.1].next().transpose()? {
                Some(successor) => std::mem::replace(&mut head.0.0, successor),
                None => PeekMut::pop(head).0.0,
            };
            match &mut total {
                Some(total) => add(layout, &mut total[layout.keys..], group.into_iter().skip(layout.keys)),
                None => total = Some(group),
            }
        }
        Ok(total)
    };
    Box::new(std::iter::from_fn(move || next().transpose()))
}

/// Both have all that follows the keys.
pub(super) fn add(layout: Layout, totals: &mut [i256], more: impl Iterator<Item = i256>) {
    let first_minimum = layout.first_sum() + layout.sums;
    for (column, (total, more)) in (layout.keys..).zip(totals.iter_mut().zip(more)) {
        *total = match column - layout.keys {
            2 => more.max(*total),
            _ if column >= first_minimum + layout.minima => more.max(*total),
            1 => more.min(*total),
            _ if column >= first_minimum => more.min(*total),
            _ => more.wrapping_add(*total),
        };
    }
}
