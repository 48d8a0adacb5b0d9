//! Groups in memory: a hash table from keys to exact totals. Tables merge in any order.

use super::{Column, Grouping, Row, Rows, filter::no_value, grouping::Named};
use crate::{
    error::{Error, Remedy, Result},
    text::units::grouped,
};
use arrow::datatypes::i256;
use hashbrown::HashTable;

/// The most groups that a question may have. A group takes about 50 bytes, 16 more for each further
/// key, and 32 for each sum.
pub(crate) const MOST_GROUPS: usize = 2_000_000;

/// One group. Its sums cannot overflow: they have under 2^126 terms of 128 bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Group<'a> {
    pub keys: &'a [i128],
    pub members: Members,
    pub sums: &'a [i256],
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Members {
    pub count: u64,
    pub least_b: u64,
    pub greatest_b: u64,
}

/// A group is known by its *slot*, the position at which it was added.
#[derive(Clone, Debug, Default)]
pub(crate) struct GroupTable {
    key_count: usize,
    sum_count: usize,
    slots: HashTable<u32>,
    keys: Vec<i128>,
    members: Vec<Members>,
    sums: Vec<i256>,
}

pub(crate) fn too_many_groups(grouping: &Grouping) -> Error {
    let keys = Named::list(&grouping.keys);
    let limit = grouped(MOST_GROUPS);
    Error::usage(format!("grouping by {keys} gives more than the {limit} groups that are allowed"))
        .with(Remedy::CoarserKeys)
}

/// Folds each key in by a full product, whose two halves are mixed.
#[inline(always)]
fn hash(keys: impl Iterator<Item = i128>) -> u64 {
    keys.fold(0x243f_6a88_85a3_08d3, |hash, key| {
        let product = u128::from(hash ^ key as u64 ^ ((key >> 64) as u64).rotate_left(32)) * 0x9e37_79b9_7f4a_7c15;
        product as u64 ^ (product >> 64) as u64
    })
}

impl Members {
    const NONE: Self = Self { count: 0, least_b: u64::MAX, greatest_b: 0 };

    #[inline(always)]
    fn add(&mut self, other: Self) {
        self.count += other.count;
        self.least_b = self.least_b.min(other.least_b);
        self.greatest_b = self.greatest_b.max(other.greatest_b);
    }
}

impl GroupTable {
    pub fn new(grouping: &Grouping) -> Self {
        Self { key_count: grouping.keys.len(), sum_count: grouping.sums.len(), ..Self::default() }
    }

    pub fn len(&self) -> usize {
        self.members.len()
    }

    pub fn row_count(&self) -> u64 {
        self.members.iter().map(|members| members.count).sum()
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.keys[..]) + size_of_val(&self.members[..]) + size_of_val(&self.sums[..])
    }

    pub fn group(&self, slot: u32) -> Group<'_> {
        let slot = slot as usize;
        Group {
            keys: &self.keys[slot * self.key_count..][..self.key_count],
            members: self.members[slot],
            sums: &self.sums[slot * self.sum_count..][..self.sum_count],
        }
    }

    /// The slots in the order of their keys.
    pub fn sorted_slots(&self) -> Vec<u32> {
        let mut slots: Vec<u32> = (0..self.len() as u32).collect();
        slots.sort_unstable_by_key(|&slot| self.group(slot).keys);
        slots
    }

    #[inline(always)]
    fn slot(&mut self, keys: impl Iterator<Item = i128> + Clone) -> u32 {
        let is_ours =
            |&slot: &u32| self.keys[slot as usize * self.key_count..].iter().zip(keys.clone()).all(|(a, b)| *a == b);
        match self.slots.find(hash(keys.clone()), is_ours) {
            Some(&slot) => slot,
            None => self.new_slot(keys),
        }
    }

    #[cold]
    fn new_slot(&mut self, keys: impl Iterator<Item = i128>) -> u32 {
        let slot = self.len() as u32;
        self.keys.extend(keys);
        self.members.push(Members::NONE);
        self.sums.resize(self.sums.len() + self.sum_count, i256::ZERO);
        let hash_of = |&slot: &u32| hash(self.keys[slot as usize * self.key_count..][..self.key_count].iter().copied());
        self.slots.insert_unique(hash_of(&slot), slot, hash_of);
        slot
    }

    pub fn add_group(&mut self, group: Group) {
        let slot = self.slot(group.keys.iter().copied()) as usize;
        self.members[slot].add(group.members);
        for (sum, more) in self.sums[slot * self.sum_count..].iter_mut().zip(group.sums) {
            *sum = sum.wrapping_add(*more);
        }
    }

    pub fn merge(&mut self, other: Self, grouping: &Grouping) -> Result<()> {
        if self.len() == 0 {
            *self = other;
        } else {
            (0..other.len() as u32).for_each(|slot| self.add_group(other.group(slot)));
        }
        self.check_limit(grouping)
    }

    pub fn add_rows(&mut self, rows: Rows, grouping: &Grouping) -> Result<()> {
        match rows {
            Rows::Orders(rows) => self.count(rows, grouping)?,
            Rows::Cycles(rows) => self.count(rows, grouping)?,
        }
        self.check_limit(grouping)
    }

    fn check_limit(&self, grouping: &Grouping) -> Result<()> {
        if self.len() > MOST_GROUPS { Err(too_many_groups(grouping)) } else { Ok(()) }
    }

    fn count(&mut self, rows: &[impl Row], grouping: &Grouping) -> Result<()> {
        let picks: Vec<u32> = (0..rows.len() as u32).collect();
        let values =
            |item: &Named| item.expr.values(rows, &picks).map_err(|failure| no_value(&item.expr, rows, failure));
        let keys = grouping.keys.iter().map(values).collect::<Result<Vec<_>>>()?;
        // With the number of keys known, the loops over them unroll.
        let slots: Vec<u32> = match &keys[..] {
            [only] => only.iter().map(|&key| self.slot([key].into_iter())).collect(),
            [first, second] => first.iter().zip(second).map(|(&a, &b)| self.slot([a, b].into_iter())).collect(),
            _ => (0..rows.len()).map(|row| self.slot(keys.iter().map(|key| key[row]))).collect(),
        };
        for (&slot, row) in slots.iter().zip(rows) {
            let b = row.get(Column::B) as u64;
            self.members[slot as usize].add(Members { count: 1, least_b: b, greatest_b: b });
        }
        for (place, sum) in grouping.sums.iter().enumerate() {
            for (&slot, term) in slots.iter().zip(values(sum)?) {
                let sum = &mut self.sums[slot as usize * self.sum_count + place];
                *sum = sum.wrapping_add(i256::from_i128(term));
            }
        }
        Ok(())
    }
}
