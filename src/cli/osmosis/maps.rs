//! Builds the maps of a command line. Those with the same inputs, as after a `--tee`, share one read.

use std::path::PathBuf;

use crate::cli::map::{self, Output};
use crate::cli::map_options::MapOptions;
use crate::cli::output::is_standard;
use crate::cli::{Console, Status};
use crate::encode::map::{Settings, build_all};
use crate::error::{Error, Result};
use crate::text::{byte_size, counted};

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
        status = status.max(if group.is_empty() {
            map::build(first.settings, &first.options, Output::Text, console)?
        } else {
            group.insert(0, first);
            build_together(group, console)?
        });
    }
    Ok(status)
}

fn build_together(jobs: Vec<Job>, console: &Console) -> Result<Status> {
    let settings = jobs.into_iter().map(|job| job.options.apply(job.settings));
    let settings = settings.collect::<Result<Vec<_>>>()?;
    let mut status = Status::Done;
    for outcome in build_all(&settings, console)? {
        let output = outcome.output.display();
        match &outcome.result {
            Ok(summary) => {
                for warning in summary.warning_lines() {
                    console.warning(format_args!("{output}: {warning}"));
                }
                console.note(format_args!(
                    "Wrote {output}: {} with {} and {}",
                    byte_size(summary.bytes),
                    counted(summary.pois, "POI"),
                    counted(summary.ways, "way")
                ));
            }
            Err(error) => status = status.max(Status::reporting(error, console)),
        }
    }
    Ok(status)
}
