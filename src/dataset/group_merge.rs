//! Merging the groups of all chunks, in the order of their keys and in bounded memory.
//!
//! A *pass* reads every chunk's file into one hash table. If the table fills, its upper half is
//! dropped, and the rest of the pass ignores keys from there on. The next pass takes up those.
//! Nearly every dataset takes one pass.

use super::{
    Dataset, group_file,
    receipt::{FileRecord, Receipt},
};
use crate::{
    control::Control,
    error::{Error, Remedy, Result},
    table::GroupTable,
};
use arrow::datatypes::i256;

pub(super) const GROUPS_IN_A_PASS: usize = 1 << 20;

/// The values of each group.
pub(super) struct Merge {
    dataset: Dataset,
    receipts: Vec<Receipt>,
    control: Control,
    capacity: usize,
    table: GroupTable,
    slots: std::vec::IntoIter<u32>,
    /// The least keys of the next pass, if there is one. No keys at all come before any others.
    next_pass: Option<Vec<i128>>,
}

impl Merge {
    pub fn new(dataset: Dataset, receipts: Vec<Receipt>, capacity: usize, control: Control) -> Self {
        Self {
            dataset,
            receipts,
            control,
            capacity,
            table: GroupTable::default(),
            slots: Vec::new().into_iter(),
            next_pass: Some(Vec::new()),
        }
    }

    fn pass(&mut self, least: &[i128]) -> Result<()> {
        let grouping = &self.dataset.manifest.settings.grouping;
        self.table = GroupTable::new(grouping);
        for receipt in &self.receipts {
            self.control.check()?;
            let Some(record) = &receipt.file else { continue };
            let path = self.dataset.data_path(receipt.range);
            let bytes = std::fs::read(&path).map_err(|cause| Error::file("read", &path, cause))?;
            let damaged = || {
                Error::dataset(format!("{} is damaged", path.display())).with(Remedy::Repair(self.dataset.root.clone()))
            };
            if FileRecord::of(&bytes) != *record {
                return Err(damaged());
            }
            let decoded = group_file::decode(&bytes, grouping, |group| {
                if self.table.len() == self.capacity {
                    let slots = self.table.sorted_slots();
                    let mut lower = GroupTable::new(grouping);
                    slots[..self.capacity / 2].iter().for_each(|&slot| lower.add_group(self.table.group(slot)));
                    self.next_pass = Some(self.table.group(slots[self.capacity / 2]).keys.to_vec());
                    self.table = lower;
                }
                let is_in_pass = self.next_pass.as_ref().is_none_or(|next| group.keys < next);
                if is_in_pass && group.keys >= least {
                    self.table.add_group(group);
                }
                is_in_pass
            });
            decoded.ok_or_else(damaged)?;
        }
        self.slots = self.table.sorted_slots().into_iter();
        Ok(())
    }
}

impl Iterator for Merge {
    type Item = Result<Vec<i256>>;

    fn next(&mut self) -> Option<Self::Item> {
        loop {
            if let Some(slot) = self.slots.next() {
                return Some(Ok(self.table.group(slot).values()));
            }
            let least = self.next_pass.take()?;
            if let Err(error) = self.pass(&least) {
                self.next_pass = None;
                return Some(Err(error));
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Monitor, Query, Sweep, Table};

    #[test]
    fn many_small_passes_give_what_one_does() {
        let folder = tempfile::tempdir().unwrap();
        let sweep = |to| {
            let query = Query::new(Table::Orders, 3, to).unwrap().group_by("-index, b % 3").unwrap();
            Sweep::new(query.sum("-b^7").unwrap()).folder(folder.path()).run(&Monitor::new()).unwrap().dataset
        };
        let [.., dataset] = [5000, 20_000, 50_000].map(sweep);
        let receipts = dataset.survey(false, &Control::default()).unwrap().done.into_iter().map(|(_, receipt)| receipt);
        let merged = |capacity| {
            Merge::new(dataset.clone(), receipts.clone().collect(), capacity, Control::default())
                .collect::<Result<Vec<_>>>()
                .unwrap()
        };
        let whole = merged(GROUPS_IN_A_PASS);
        assert!(whole.len() > 200 && whole.is_sorted() && merged(2) == whole && merged(101) == whole);
    }
}
