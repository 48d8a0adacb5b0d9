//! A dataset's statistics, from the summaries in its receipts.

use super::Dataset;
use crate::{
    control::{Control, Monitor},
    error::{Error, Result},
    stats::Statistics,
};

impl Dataset {
    /// The statistics of the chunks that are done. Damaged ones are left out, with a notice.
    ///
    /// # Errors
    /// If the sweep kept none, a folder cannot be read, or the monitor is cancelled.
    pub fn statistics(&self, monitor: &Monitor) -> Result<Statistics> {
        if self.manifest.settings.no_summary {
            return Err(Error::usage(format!("{} has no statistics: its sweep kept no summary", self.root.display())));
        }
        let mut survey = self.survey_for_reading(true, &Control::new(monitor))?;
        let unknown = self.settle_least(&mut survey, monitor)?;
        let coverage = survey.coverage(self.manifest.grid.range());
        Ok(Statistics::new(&survey.summary, &unknown, &self.manifest.settings, &coverage))
    }
}
