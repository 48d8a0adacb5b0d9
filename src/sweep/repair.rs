//! Mending a dataset.

use super::{Outcome, Sweep, job::Job, run::QUICK_SAMPLE};
use crate::{
    control::{Control, Monitor},
    dataset::{Dataset, Verdict},
    error::{Remedy, Result},
};

impl Dataset {
    /// Computes the chunks that `verdict` found damaged or missing, and restores a lost manifest.
    ///
    /// A damaged chunk is replaced only once its successor is ready.
    ///
    /// # Errors
    /// As for [`Sweep::run`]. If the missing chunks are more than a sweep would start on without
    /// `force`, the damaged ones are still mended.
    pub fn repair(&self, verdict: &Verdict, force: bool, monitor: &Monitor) -> Result<Outcome> {
        let control = Control::new(monitor);
        let sweep = Sweep::new(self.query()).folder(&self.root).force(force);
        let mut job = Job::new(sweep, Some(self.manifest.clone()), self.manifest.clone(), QUICK_SAMPLE, control)?;
        job.distrust(&verdict.survey.damaged);
        match job.preflight() {
            Ok(()) => job.run(),
            Err(objection) if objection.remedies().contains(&Remedy::Force) => {
                job.keep_to_damaged();
                job.run()?;
                Err(objection.at("what was damaged is mended, but not what is missing").only_with(Remedy::Force))
            }
            Err(error) => Err(error),
        }
    }
}
