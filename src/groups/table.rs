//! Adding up groups: a hash table from keys to exact totals. Tables merge in any order.
//!
//! A table that outgrows its share of memory *spills*: it hands its groups on as a run, and starts afresh.

use super::{Run, Spills, merge_runs, runs::add};
use crate::{
    control::Control,
    error::{Error, Result},
    expr::Values,
    query::Layout,
};
use arrow::datatypes::i256;
use hashbrown::HashTable;
use std::path::PathBuf;

/// A sweep holds up to three tables for each thread. A group takes 24 bytes, 16 more for each key and extreme, and 32 for each sum.
pub(crate) const MOST_GROUP_BYTES: usize = 64 << 20;

/// `GroupTable::recent` has 2 to this power entries.
const RECENT_BITS: u32 = 10;

#[derive(Clone, Copy)]
struct Members {
    count: u64,
    least_b: u64,
    greatest_b: u64,
}

/// A group is known by its *slot*, the position at which it was added.
#[derive(Default)]
pub(crate) struct GroupTable {
    layout: Layout,
    slots: HashTable<u32>,
    keys: Vec<i128>,
    members: Vec<Members>,
    /// They cannot overflow: they have under 2^126 terms of 128 bits.
    sums: Vec<i256>,
    /// The minima, and the complements of the maxima, which makes minima of those too.
    extremes: Vec<i128>,
    /// The slots of some keys that were met lately, each with their distances from `origins` packed into a word.
    recent: Vec<(u64, u32)>,
    origins: Vec<i64>,
    spills: Spills,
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
    pub fn new(layout: Layout, spill_folder: Option<PathBuf>, control: &Control) -> Self {
        Self { layout, spills: Spills::new(layout, spill_folder, control), ..Self::default() }
    }

    pub fn is_empty(&self) -> bool {
        self.members.is_empty() && self.spills.is_empty()
    }

    fn keys_at(&self, slot: u32) -> &[i128] {
        &self.keys[slot as usize * self.layout.keys..][..self.layout.keys]
    }

    fn sums_at(&self, slot: u32) -> &[i256] {
        &self.sums[slot as usize * self.layout.sums..][..self.layout.sums]
    }

    fn extremes_at(&self, slot: u32) -> &[i128] {
        &self.extremes[slot as usize * self.layout.extremes()..][..self.layout.extremes()]
    }

    /// As a run has it.
    fn group(&self, slot: u32) -> Vec<i256> {
        let Members { count, least_b, greatest_b } = self.members[slot as usize];
        let short = self.keys_at(slot).iter().copied().chain([count, least_b, greatest_b].map(i128::from));
        let (minima, maxima) = self.extremes_at(slot).split_at(self.layout.minima);
        let extremes = minima.iter().copied().chain(maxima.iter().map(|maximum| !maximum));
        short
            .map(i256::from_i128)
            .chain(self.sums_at(slot).iter().copied())
            .chain(extremes.map(i256::from_i128))
            .collect()
    }

    pub fn into_run(mut self) -> Run {
        let (layout, mut runs) = (self.layout, self.spills.take_runs());
        let mut slots: Vec<u32> = (0..self.members.len() as u32).collect();
        slots.sort_unstable_by_key(|&slot| self.keys_at(slot));
        runs.push(Box::new(slots.into_iter().map(move |slot| Ok(self.group(slot)))));
        merge_runs(runs, layout)
    }

    pub fn bytes(&self) -> usize {
        let words = size_of_val(&self.keys[..]) + size_of_val(&self.extremes[..]);
        words + size_of_val(&self.members[..]) + size_of_val(&self.sums[..])
    }

    /// Leaves the table empty.
    pub fn take(&mut self) -> Self {
        let empty = Self { layout: self.layout, spills: self.spills.emptied(), ..Self::default() };
        std::mem::replace(self, empty)
    }

    fn spill_if_full(&mut self) -> Result<()> {
        if self.bytes() <= MOST_GROUP_BYTES {
            return Ok(());
        }
        let mut full = self.take();
        std::mem::swap(&mut self.spills, &mut full.spills);
        self.spills.add(full.into_run())
    }

    #[inline(always)]
    fn slot(&mut self, keys: impl Iterator<Item = i128> + Clone) -> u32 {
        let is_ours =
            |&slot: &u32| self.keys[slot as usize * self.layout.keys..].iter().zip(keys.clone()).all(|(a, b)| *a == b);
        match self.slots.find(hash(keys.clone()), is_ours) {
            Some(&slot) => slot,
            None => self.new_slot(keys),
        }
    }

    #[cold]
    fn new_slot(&mut self, keys: impl Iterator<Item = i128>) -> u32 {
        let slot = self.members.len() as u32;
        self.keys.extend(keys);
        self.members.push(Members::NONE);
        self.extremes.resize(self.extremes.len() + self.layout.extremes(), i128::MAX);
        self.sums.resize(self.sums.len() + self.layout.sums, i256::ZERO);
        let hash_of =
            |&slot: &u32| hash(self.keys[slot as usize * self.layout.keys..][..self.layout.keys].iter().copied());
        self.slots.insert_unique(hash_of(&slot), slot, hash_of);
        slot
    }

    pub fn merge(&mut self, other: Self) -> Result<()> {
        if self.is_empty() {
            *self = other;
            return Ok(());
        }
        for (theirs, &members) in (0..).zip(&other.members) {
            let slot = self.slot(other.keys_at(theirs).iter().copied()) as usize;
            self.members[slot].add(members);
            for (sum, more) in self.sums[slot * self.layout.sums..].iter_mut().zip(other.sums_at(theirs)) {
                *sum = sum.wrapping_add(*more);
            }
            for (least, &more) in
                self.extremes[slot * self.layout.extremes()..].iter_mut().zip(other.extremes_at(theirs))
            {
                *least = more.min(*least);
            }
            self.spill_if_full()?;
        }
        self.spills.merge(other.spills)
    }

    /// `columns` has the values of `Grouping::outputs`.
    pub fn add_rows(&mut self, columns: &[Values]) -> Result<()> {
        let [Values::Words(numbers), items @ ..] = columns else { return Ok(()) };
        let (keys, aggregates) = items.split_at(self.layout.keys);
        let (sums, extremes) = aggregates.split_at(self.layout.sums);
        // The first batch is checked, and then one in 32.
        let drawn = fastrand::choice(0..numbers.len()).filter(|_| self.members.is_empty() || fastrand::u8(..32) == 0);
        let slots = self.slots_of(keys, numbers.len());
        let expected =
            drawn.map(|row| (slots[row], plainly_added(self.layout, self.group(slots[row]), numbers, items)));
        for (&slot, &b) in slots.iter().zip(numbers) {
            self.members[slot as usize].add(Members { count: 1, least_b: b as u64, greatest_b: b as u64 });
        }
        for (place, terms) in sums.iter().enumerate() {
            let mut add = |slot: usize, term: i128| {
                let sum = &mut self.sums[slot * self.layout.sums + place];
                *sum = sum.wrapping_add(i256::from_i128(term));
            };
            match terms {
                // With few groups, it pays to add up a batch in fewer bits first.
                Values::Words(terms) if self.members.len() < terms.len() / 4 => {
                    let mut totals = vec![0; self.members.len()];
                    slots.iter().zip(terms).for_each(|(&slot, &term)| totals[slot as usize] += i128::from(term));
                    totals.into_iter().enumerate().for_each(|(slot, total)| add(slot, total));
                }
                _ => slots.iter().zip(terms.iter()).for_each(|(&slot, term)| add(slot as usize, term)),
            }
        }
        for (place, values) in extremes.iter().enumerate() {
            let flip = if place < self.layout.minima { 0 } else { !0 };
            for (&slot, value) in slots.iter().zip(values.iter()) {
                let least = &mut self.extremes[slot as usize * extremes.len() + place];
                // A new extreme is rare, and a store would make the next row wait.
                if value ^ flip < *least {
                    *least = value ^ flip;
                }
            }
        }
        if let Some((_, group)) = expected.filter(|(slot, group)| self.group(*slot) != *group) {
            let cause = format!("the keys {:?}: their totals are wrong", &group[..keys.len()]);
            return Err(Error::mismatch("the check of the groups", cause));
        }
        self.spill_if_full()
    }

    fn slots_of(&mut self, keys: &[Values], count: usize) -> Vec<u32> {
        let of_row = |row: usize| keys.iter().map(move |key| key.get(row));
        let codes = packed(keys, &self.origins, count).or_else(|| {
            self.recent.clear();
            self.origins = keys.iter().flat_map(|key| key.iter().next()).map(|value| value as i64).collect();
            packed(keys, &self.origins, count)
        });
        let Some(codes) = codes else { return (0..count).map(|row| self.slot(of_row(row))).collect() };
        let mut recent = std::mem::take(&mut self.recent);
        recent.resize(1 << RECENT_BITS, (u64::MAX, 0));
        let mut slots = vec![0; count];
        for (row, (slot, code)) in slots.iter_mut().zip(codes).enumerate() {
            let entry = &mut recent[(code.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (64 - RECENT_BITS)) as usize];
            if entry.0 != code {
                *entry = (code, self.slot(of_row(row)));
            }
            *slot = entry.1;
        }
        self.recent = recent;
        fault!(WrongGroup if count > 2000 => slots[2000] = slots[0]);
        slots
    }
}

/// The `group` with those of these rows that have its keys, one after the other.
fn plainly_added(layout: Layout, mut group: Vec<i256>, numbers: &[i64], items: &[Values]) -> Vec<i256> {
    let ((keys, aggregates), (wanted, totals)) = (items.split_at(layout.keys), group.split_at_mut(layout.keys));
    for at in
        (0..numbers.len()).filter(|&at| keys.iter().zip(&*wanted).all(|(key, value)| key.get(at) == value.as_i128()))
    {
        let members = [1, numbers[at], numbers[at]].into_iter().map(i128::from);
        add(layout, totals, members.chain(aggregates.iter().map(|terms| terms.get(at))).map(i256::from_i128));
    }
    group
}

/// The keys of each row less their `origins`, side by side in 63 bits, if each fits its share.
fn packed(keys: &[Values], origins: &[i64], count: usize) -> Option<Vec<u64>> {
    let share = 63 / keys.len();
    let mut codes = vec![0; count];
    let mut union = 0;
    for (at, key) in keys.iter().enumerate() {
        let shift = (1u64 << (share - 1)).wrapping_sub(*origins.get(at)? as u64);
        let Values::Words(words) = key else { return None };
        for (code, &word) in codes.iter_mut().zip(words) {
            let field = (word as u64).wrapping_add(shift);
            union |= field;
            *code = *code << share | field;
        }
    }
    (union >> share == 0).then_some(codes)
}
