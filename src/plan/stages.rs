//! Trying conditions on a batch of rows.
//!
//! A row on which a conjunct has no value is an error only if no other conjunct rules it out. So their order does not
//! matter to the outcome, and one may be tried early.

use super::{Batch, Row, RowError};
use crate::expr::Expr;

/// The conjuncts to try at one stage.
#[derive(Clone, Debug)]
pub(crate) struct Screen {
    /// Each with whether it has run ahead of a conjunct of a later stage that may guard it. Where such a one has no
    /// value, the row passes, and meets it again after that guard.
    pub(crate) conjuncts: Vec<(Expr, bool)>,
}

impl Screen {
    pub fn is_empty(&self) -> bool {
        self.conjuncts.is_empty()
    }

    /// Those of `picks` that pass.
    pub fn select(&self, batch: Batch, mut picks: Vec<u32>) -> Result<Vec<u32>, RowError> {
        let mut doubts = Vec::new();
        for (conjunct, is_early) in &self.conjuncts {
            let mut failures = Vec::new();
            picks = conjunct.select_leniently(&batch, picks, &mut failures);
            doubts.extend(failures.into_iter().filter(|_| !is_early).map(|failure| (conjunct, failure)));
        }
        doubts.retain(|(_, failure)| picks.binary_search(&failure.pick).is_ok());
        match doubts.into_iter().min_by_key(|(_, failure)| failure.pick) {
            Some((conjunct, failure)) => Err(batch.no_value(conjunct, failure)),
            None => Ok(picks),
        }
    }

    /// Whether plain evaluation finds a conjunct that is false.
    pub fn rules_out(&self, row: &impl Row) -> bool {
        self.conjuncts.iter().any(|(conjunct, _)| row.value_of(conjunct) == Some(0))
    }

    /// Modelled nanoseconds for `select` on the whole batch. `Expr::cost` explains `question_cost`.
    pub fn work(&self, batch: Batch, question_cost: f64) -> f64 {
        let mut picks = batch.all();
        let mut work = 0.0;
        for (conjunct, _) in &self.conjuncts {
            work += picks.len() as f64 * conjunct.cost(question_cost);
            picks = conjunct.select_leniently(&batch, picks, &mut Vec::new());
        }
        work
    }
}
