//! Mending a dataset.

use super::{Outcome, Sweep};
use crate::{
    control::{Control, Monitor, Notice},
    dataset::{Dataset, Verdict},
    error::Result,
};

impl Dataset {
    /// Computes the chunks that `verdict` found damaged or missing, and restores a lost manifest.
    ///
    /// # Errors
    /// As for [`Sweep::run`], whose estimate `force` overrides.
    pub fn repair(&self, verdict: &Verdict, force: bool, monitor: &Monitor) -> Result<Outcome> {
        for damage in &verdict.survey.damaged {
            Control::new(monitor).notify(Notice::Warning(format!("repairing {damage}")));
            self.retire(damage.chunk)?;
        }
        Sweep::new(self.query()).folder(&self.root).force(force).run(monitor)
    }
}
