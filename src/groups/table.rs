//! Adding up groups: a hash table from keys to exact totals. Tables merge in any order.
//!
//! A table that outgrows its share of memory *spills*: it writes its groups to a temporary file as a run, and starts afresh.

use super::runs::{Run, merge_runs, read_run, write_run};
use crate::{
    control::Control,
    engine::Rows,
    error::{Error, Result},
    expr::Values,
    query::Grouping,
};
use arrow::datatypes::i256;
use hashbrown::HashTable;
use std::{
    fs::File,
    io::{self, BufReader, BufWriter, Seek, Write},
};

/// A sweep holds up to three tables for each thread. A group takes 24 bytes, 16 more for each key, and 32 for each sum.
const MOST_BYTES: usize = 64 << 20;

/// `GroupTable::recent` has 2 to this power entries.
const RECENT_BITS: u32 = 10;

/// One group. Its sums cannot overflow: they have under 2^126 terms of 128 bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Group<'a> {
    keys: &'a [i128],
    members: Members,
    sums: &'a [i256],
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Members {
    count: u64,
    least_b: u64,
    greatest_b: u64,
}

/// A group is known by its *slot*, the position at which it was added.
#[derive(Debug, Default)]
pub(crate) struct GroupTable {
    key_count: usize,
    sum_count: usize,
    slots: HashTable<u32>,
    keys: Vec<i128>,
    members: Vec<Members>,
    sums: Vec<i256>,
    /// The slots of some keys that were met lately, each with those keys packed into a word.
    recent: Vec<(u64, u32)>,
    /// Each with its size, which is less than half of the one before.
    spills: Vec<(File, u64)>,
    /// Merging those may take long.
    control: Control,
}

fn spill_failure(cause: io::Error) -> Error {
    Error::file("keep groups that outgrow the memory in", &std::env::temp_dir(), cause)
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
    pub fn new(grouping: &Grouping, control: &Control) -> Self {
        Self {
            key_count: grouping.keys.len(),
            sum_count: grouping.sums.len(),
            control: control.clone(),
            ..Self::default()
        }
    }

    pub fn is_empty(&self) -> bool {
        self.members.is_empty() && self.spills.is_empty()
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.keys[..]) + size_of_val(&self.members[..]) + size_of_val(&self.sums[..])
    }

    fn group(&self, slot: u32) -> Group<'_> {
        let slot = slot as usize;
        Group {
            keys: &self.keys[slot * self.key_count..][..self.key_count],
            members: self.members[slot],
            sums: &self.sums[slot * self.sum_count..][..self.sum_count],
        }
    }

    pub fn into_run(mut self) -> Run {
        let key_count = self.key_count;
        let mut runs: Vec<Run> = std::mem::take(&mut self.spills).into_iter().map(|spill| self.read(spill)).collect();
        let mut slots: Vec<u32> = (0..self.members.len() as u32).collect();
        slots.sort_unstable_by_key(|&slot| self.group(slot).keys);
        runs.push(Box::new(slots.into_iter().map(move |slot| {
            let Group { keys, members, sums } = self.group(slot);
            let members = [members.count, members.least_b, members.greatest_b].map(i128::from);
            Ok(keys.iter().copied().chain(members).map(i256::from_i128).chain(sums.iter().copied()).collect())
        })));
        merge_runs(runs, key_count)
    }

    fn read(&self, (file, _): (File, u64)) -> Run {
        let control = self.control.clone();
        let run = read_run(BufReader::new(file), self.key_count + 3 + self.sum_count, spill_failure);
        Box::new(run.map(move |group| control.check().and(group)))
    }

    fn spill_if_full(&mut self) -> Result<()> {
        if self.bytes() <= MOST_BYTES {
            return Ok(());
        }
        let (spills, control) = (std::mem::take(&mut self.spills), self.control.clone());
        let empty = Self { key_count: self.key_count, sum_count: self.sum_count, spills, control, ..Self::default() };
        let full = std::mem::replace(self, empty);
        self.keep(write_spill(full.into_run())?)
    }

    /// Spills of like size are merged, so that they stay few, and together at most twice the size of their groups.
    fn keep(&mut self, mut spill: (File, u64)) -> Result<()> {
        while let Some(before) = self.spills.pop_if(|(_, size)| *size <= 2 * spill.1) {
            spill = write_spill(merge_runs(vec![self.read(before), self.read(spill)], self.key_count))?;
        }
        self.spills.push(spill);
        Ok(())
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
        let slot = self.members.len() as u32;
        self.keys.extend(keys);
        self.members.push(Members::NONE);
        self.sums.resize(self.sums.len() + self.sum_count, i256::ZERO);
        let hash_of = |&slot: &u32| hash(self.keys[slot as usize * self.key_count..][..self.key_count].iter().copied());
        self.slots.insert_unique(hash_of(&slot), slot, hash_of);
        slot
    }

    pub fn merge(&mut self, other: Self) -> Result<()> {
        if self.is_empty() {
            *self = other;
            return Ok(());
        }
        for group in (0..other.members.len() as u32).map(|slot| other.group(slot)) {
            let slot = self.slot(group.keys.iter().copied()) as usize;
            self.members[slot].add(group.members);
            for (sum, more) in self.sums[slot * self.sum_count..].iter_mut().zip(group.sums) {
                *sum = sum.wrapping_add(*more);
            }
            self.spill_if_full()?;
        }
        other.spills.into_iter().try_for_each(|spill| self.keep(spill))
    }

    /// `rows` has the values of `Grouping::outputs`.
    pub fn add_rows(&mut self, rows: &Rows) -> Result<()> {
        let [Values::Words(numbers), items @ ..] = &rows.columns[..] else { return Ok(()) };
        let (keys, sums) = items.split_at(self.key_count);
        // The first batch is checked, and then one in 32.
        let is_checked = rows.len() > 0 && (self.members.is_empty() || fastrand::u8(..32) == 0);
        let expected = is_checked.then(|| self.expected_group(fastrand::usize(..rows.len()), numbers, keys, sums));
        let slots = self.slots_of(keys, rows.len());
        for (&slot, &b) in slots.iter().zip(numbers) {
            self.members[slot as usize].add(Members { count: 1, least_b: b as u64, greatest_b: b as u64 });
        }
        for (place, terms) in sums.iter().enumerate() {
            let mut add = |slot: usize, term: i128| {
                let sum = &mut self.sums[slot * self.sum_count + place];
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
        if let Some((keys, members, sums)) = expected
            && self.find(&keys) != Some(Group { keys: &keys, members, sums: &sums })
        {
            return Err(Error::mismatch(
                "the check of the groups",
                format_args!("the keys {keys:?}: their totals are wrong"),
            ));
        }
        self.spill_if_full()
    }

    /// The keys of one row, and what their group must hold once all rows are in, by a plain pass over them.
    fn expected_group(
        &self,
        row: usize,
        numbers: &[i64],
        keys: &[Values],
        sums: &[Values],
    ) -> (Vec<i128>, Members, Vec<i256>) {
        let wanted: Vec<i128> = keys.iter().map(|key| key.get(row)).collect();
        let before = self.find(&wanted);
        let mut members = before.map_or(Members::NONE, |group| group.members);
        let mut totals = before.map_or(vec![i256::ZERO; sums.len()], |group| group.sums.to_vec());
        for at in (0..numbers.len()).filter(|&at| keys.iter().zip(&wanted).all(|(key, &value)| key.get(at) == value)) {
            members.add(Members { count: 1, least_b: numbers[at] as u64, greatest_b: numbers[at] as u64 });
            totals
                .iter_mut()
                .zip(sums)
                .for_each(|(total, terms)| *total = total.wrapping_add(i256::from_i128(terms.get(at))));
        }
        (wanted, members, totals)
    }

    fn find(&self, keys: &[i128]) -> Option<Group<'_>> {
        self.slots.find(hash(keys.iter().copied()), |&slot| self.group(slot).keys == keys).map(|&slot| self.group(slot))
    }

    fn slots_of(&mut self, keys: &[Values], count: usize) -> Vec<u32> {
        let of_row = |row: usize| keys.iter().map(move |key| key.get(row));
        let Some(codes) = packed(keys, count) else { return (0..count).map(|row| self.slot(of_row(row))).collect() };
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
        #[cfg(test)]
        if crate::testing::has_fault(crate::testing::Fault::WrongGroup) && count > 2000 {
            slots[2000] = slots[0];
        }
        slots
    }
}

/// A file without a name, which goes with the process however that ends, and its size.
fn write_spill(run: Run) -> Result<(File, u64)> {
    let mut writer = BufWriter::new(tempfile::tempfile().map_err(spill_failure)?);
    write_run(run, |bytes| writer.write_all(bytes).map_err(spill_failure))?;
    let size = writer.stream_position().and_then(|size| writer.rewind().map(|()| size)).map_err(spill_failure)?;
    Ok((writer.into_parts().0, size))
}

/// The keys of each row side by side in 63 bits, if each fits its share.
fn packed(keys: &[Values], count: usize) -> Option<Vec<u64>> {
    let share = 63 / keys.len();
    let mut codes = vec![0; count];
    let mut union = 0;
    for key in keys {
        let Values::Words(words) = key else { return None };
        for (code, &word) in codes.iter_mut().zip(words) {
            let field = (word as u64).wrapping_add(1 << (share - 1));
            union |= field;
            *code = *code << share | field;
        }
    }
    (union >> share == 0).then_some(codes)
}
