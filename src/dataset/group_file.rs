//! The file that holds one chunk's groups.
//!
//! It is no Parquet file on purpose: a reader who opened it would take partial counts for totals.
//! After one line of text, each group has its keys, count, least b, greatest b and sums, as zigzag
//! varints. The groups are sorted by their keys.

use crate::table::{Group, GroupTable, Grouping, Members};
use arrow::datatypes::i256;

const HEADING: &[u8] = b"Partial counts for one chunk. `quasiorder groups` gives the totals.\n";

pub(super) fn encode(table: &GroupTable) -> Vec<u8> {
    let mut bytes = HEADING.to_vec();
    for value in table.sorted_slots().into_iter().flat_map(|slot| table.group(slot).values()) {
        // No value comes near 2^255, so this is never negative.
        let mut rest = (value << 1u8) ^ (value >> 255u8);
        while rest >> 7u8 != i256::ZERO {
            bytes.push(rest.as_i128() as u8 | 0x80);
            rest = rest >> 7u8;
        }
        bytes.push(rest.as_i128() as u8);
    }
    bytes
}

fn read_value(bytes: &mut &[u8]) -> Option<i256> {
    let length = bytes.iter().take(37).position(|byte| byte & 0x80 == 0)? + 1;
    let digits = bytes.split_off(..length)?.iter().rev().map(|byte| byte & 0x7f);
    let zigzag = match length {
        ..=18 => i256::from_i128(digits.fold(0, |value, digit| value << 7 | i128::from(digit))),
        _ => digits.fold(i256::ZERO, |value, digit| value << 7u8 | i256::from_i128(digit.into())),
    };
    Some((zigzag >> 1u8) ^ (zigzag & i256::ONE).wrapping_neg())
}

/// Visits the groups in order, for as long as `visit` returns `true`. `None` if the bytes are no such file.
pub(super) fn decode(bytes: &[u8], grouping: &Grouping, mut visit: impl FnMut(Group) -> bool) -> Option<()> {
    let mut bytes = bytes.strip_prefix(HEADING)?;
    let mut keys = vec![0; grouping.keys.len()];
    let mut sums = vec![i256::ZERO; grouping.sums.len()];
    while !bytes.is_empty() {
        for key in &mut keys {
            *key = read_value(&mut bytes)?.to_i128()?;
        }
        let mut word = || u64::try_from(read_value(&mut bytes)?.to_i128()?).ok();
        let members = Members { count: word()?, least_b: word()?, greatest_b: word()? };
        for sum in &mut sums {
            *sum = read_value(&mut bytes)?;
        }
        if !visit(Group { keys: &keys, members, sums: &sums }) {
            break;
        }
    }
    Some(())
}
