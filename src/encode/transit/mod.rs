//! Builds a RAPTOR dataset from a GTFS feed.
//!
//! Every trip keeps all its stops. Trips are grouped into one route for each line and stop pattern, and split further
//! until none overtakes another, which is what a router's search assumes.
//!
//! ```
//! use mapwright::transit::{self, Settings};
//!
//! # let folder = tempfile::tempdir().unwrap();
//! # let output = folder.path().join("monday");
//! let settings = Settings::new("corpus/samples/harbour-gtfs", output).date("2027-03-01".parse()?).gen_transfers(true);
//! let summary = transit::build(&settings, &mapwright::Silent)?;
//! assert!(summary.trips > 0);
//! for note in &summary.notes {
//!     println!("{note}");
//! }
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod distance;
mod json;
mod output;
mod periods;
mod plan;
mod profile;
mod routes;
mod settings;
mod summary;
mod timing;
mod traces;
mod transfers;

#[cfg(feature = "pipeline")]
pub(crate) use settings::parse_date;
pub use settings::{OutputFormat, Settings, StopsVersion};
pub use summary::{Days, Note, PeriodSummary, Summary};

use self::plan::Plan;
use crate::error::Result;
use crate::format::raptor::folder::StagedDataset;
use crate::progress::Progress;

/// Converts the feed and replaces the dataset in the output folder. After an error, the previous dataset is still
/// whole. Other files in that folder are kept.
pub fn build(settings: &Settings, progress: &dyn Progress) -> Result<Summary> {
    if settings.dry_run {
        return Ok(Plan::new(settings, progress)?.summary());
    }
    let (dataset, summary) = stage(settings, progress)?;
    dataset.publish()?;
    Ok(summary)
}

/// Converts the feed into a dataset that can be checked before it is published, or dropped.
pub(crate) fn stage(
    settings: &Settings,
    progress: &dyn Progress,
) -> Result<(StagedDataset, Summary)> {
    let plan = Plan::new(settings, progress)?;
    let mut dataset = StagedDataset::create(&settings.output)?;
    let bytes = output::write(&plan, settings, &mut dataset, progress)?;
    Ok((
        dataset,
        Summary {
            bytes,
            ..plan.summary()
        },
    ))
}
