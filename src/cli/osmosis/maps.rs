//! Builds the maps of a command line. Those with the same inputs, as after a `--tee`, share one read.

use std::path::PathBuf;

use crate::cli::map::{self, Output};
use crate::cli::map_options::MapOptions;
use crate::cli::output::is_standard;
use crate::cli::{Console, Status};
use crate::encode::map::Settings;
use crate::error::{Error, Result};

pub(super) struct Job {
    /// Still without the options.
    pub settings: Settings,
    options: MapOptions,
}

impl Job {
    /// It has no inputs yet.
    pub fn new(output: PathBuf, options: MapOptions) -> Result<Self> {
        if is_standard(&output) {
            return Err(Error::settings(
                "a Mapsforge map cannot go to standard output. Give file= a path; one named - is ./-",
            ));
        }
        let settings = Settings {
            inputs: Vec::new(),
            default_profile: "classic",
            ..Settings::new("", output)
        };
        Ok(Job { settings, options })
    }
}

pub(super) fn build(mut jobs: Vec<Job>, console: &Console) -> Result<Status> {
    let mut status = Status::Done;
    while !jobs.is_empty() {
        let first = jobs.remove(0);
        let shares_read = |job: &mut Job| job.settings.can_share_read_with(&first.settings);
        let mut group: Vec<_> = jobs.extract_if(.., shares_read).collect();
        group.insert(0, first);

        let shows_progress = group.iter().all(|job| job.options.shows_progress);
        let settings = group.into_iter().map(|job| job.options.apply(job.settings));
        let settings = settings.collect::<Result<Vec<_>>>()?;
        status = status.max(map::build(
            &settings,
            shows_progress,
            Output::Text,
            console,
        )?);
    }
    Ok(status)
}
