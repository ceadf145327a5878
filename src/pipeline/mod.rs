//! Runs a YAML spec of jobs that ingest, encode and verify. An output is put in place only once it has passed.
//!
//! ```
//! use mapwright::{Silent, pipeline};
//!
//! # let folder = tempfile::tempdir().unwrap();
//! # let out = folder.path().to_str().unwrap();
//! let settings = pipeline::Settings::new("pipelines/demo.yaml").set("out", out);
//! let report = pipeline::run(&settings, &Silent)?;
//! assert!(report.jobs.iter().all(|job| job.status == pipeline::Status::Built));
//! # Ok::<(), mapwright::Error>(())
//! ```

mod conflicts;
mod digest;
mod execute;
mod expect;
mod options;
mod periods;
mod plan;
mod report;
mod schedule;
mod settings;
mod spec;
mod stages;
mod stamp;
mod template;

pub(crate) use plan::Plan;
pub use report::{FileDigest, JobReport, Product, Report, Status};
pub use schedule::Observer;
pub use settings::Settings;
#[cfg(feature = "cli")]
pub(crate) use stamp::forecast;

use crate::error::Result;

/// Checks the whole spec, and then runs its jobs. A fault in the spec is an `Err`; a job that fails is reported.
pub fn run(settings: &Settings, observer: &dyn Observer) -> Result<Report> {
    Plan::load(settings)?.run(settings, observer)
}
