//! The groups of a dataset, added up by each key alone, for plots.

use crate::{error::Result, query::Grouping};
use arrow::datatypes::i256;
use std::collections::BTreeMap;

/// A plot has room for about this many points.
const MOST_VALUES: usize = 1000;
const LISTED_GROUPS: usize = 30;

pub(crate) struct GroupOverview {
    pub column_names: Vec<String>,
    pub group_count: u64,
    /// The values of the first few groups.
    pub first_groups: Vec<Vec<i256>>,
    pub keys: Vec<KeyProfile>,
}

/// The rows by the value of one key, for its least values.
#[derive(Default)]
pub(crate) struct KeyProfile {
    pub totals: BTreeMap<i128, KeyTotals>,
    /// Whether greater values are left out.
    pub is_cut: bool,
}

pub(crate) struct KeyTotals {
    pub count: f64,
    pub least_b: f64,
    pub sums: Vec<f64>,
}

fn approximately(value: i256) -> f64 {
    let (low, high) = value.to_parts();
    value.to_i128().map_or(high as f64 * 2f64.powi(128) + low as f64, |value| value as f64)
}

impl GroupOverview {
    pub fn new(grouping: &Grouping, groups: impl Iterator<Item = Result<Vec<i256>>>) -> Result<Self> {
        let keys = grouping.keys.iter().map(|_| KeyProfile::default()).collect();
        let mut overview =
            Self { column_names: grouping.column_names(), group_count: 0, first_groups: Vec::new(), keys };
        for group in groups {
            let group = group?;
            let (keys, values) = group.split_at(grouping.keys.len());
            let values: Vec<f64> = values.iter().copied().map(approximately).collect();
            overview.keys.iter_mut().zip(keys).for_each(|(profile, key)| profile.add(key.as_i128(), &values));
            overview.group_count += 1;
            if overview.first_groups.len() < LISTED_GROUPS {
                overview.first_groups.push(group);
            }
        }
        Ok(overview)
    }
}

impl KeyProfile {
    /// `values` are a group's count, least b, greatest b and sums.
    fn add(&mut self, key: i128, values: &[f64]) {
        let sums = &values[3..];
        let totals = self.totals.entry(key).or_insert_with(|| KeyTotals {
            count: 0.0,
            least_b: f64::MAX,
            sums: vec![0.0; sums.len()],
        });
        totals.count += values[0];
        totals.least_b = totals.least_b.min(values[1]);
        totals.sums.iter_mut().zip(sums).for_each(|(total, sum)| *total += sum);
        if self.totals.len() > MOST_VALUES {
            self.totals.pop_last();
            self.is_cut = true;
        }
    }
}
