//! Runs one job: builds every output aside, checks it, and puts all in place only if all have passed.

use std::fs;
use std::path::Path;
use std::time::Instant;

use rayon::ThreadPool;

use super::conflicts::resolved;
use super::expect::{
    self, DAYS_LEFT, DROPPED_TRIPS, LARGEST_TILE, POIS, Replaced, SKIPPED, TRIPS, WAYS,
};
use super::plan::{Job, Plan};
use super::stages::{Task, Work};
use super::stamp::{self, Claim, Made, Seen, Survey};
use super::{FileDigest, JobReport, Product, Status, digest, periods};
use crate::encode::map::{self, ByteSize, NoticeKind};
use crate::encode::transit;
use crate::error::{Error, Result};
use crate::format::raptor::folder::StagedDataset;
use crate::progress::Progress;
use crate::store::output::StagedFile;
use crate::store::source::Source;
use crate::verify::Input;

/// What all jobs of a run share.
pub(super) struct Runner<'a> {
    pub plan: &'a Plan,
    pub pool: &'a ThreadPool,
    /// For each job that runs at a time.
    pub memory: ByteSize,
    pub force: bool,
}

enum Staged {
    File(StagedFile),
    Dataset(StagedDataset),
}

impl JobReport {
    pub(super) fn new(job: &Job, status: Status, reason: String) -> Self {
        JobReport {
            name: job.name.clone(),
            status,
            reason,
            error: None,
            seconds: 0.0,
            inputs: Vec::new(),
            outputs: Vec::new(),
        }
    }
}

impl Runner<'_> {
    pub fn run(&self, job: &Job, progress: &dyn Progress) -> JobReport {
        let (started, mut report) = (
            Instant::now(),
            JobReport::new(job, Status::Failed, String::new()),
        );
        report.status = self
            .attempt(job, progress, &mut report)
            .unwrap_or_else(|error| {
                report.error = Some(error.to_string());
                if matches!(error, Error::Invalid(_)) {
                    Status::Failed
                } else {
                    Status::Error
                }
            });
        JobReport {
            seconds: started.elapsed().as_secs_f64(),
            ..report
        }
    }

    fn attempt(
        &self,
        job: &Job,
        progress: &dyn Progress,
        report: &mut JobReport,
    ) -> Result<Status> {
        let claim = Claim::take(self.plan, job, progress)?;
        let Survey { mut stamp, reason } = stamp::survey(self.plan, job, self.force)?;
        report.inputs = stamp
            .inputs
            .iter()
            .map(|seen| seen.digest.clone())
            .collect();
        let Some(reason) = reason else {
            report.reason = "nothing has changed".into();
            report.outputs = stamp.products.iter().map(remembered).collect();
            return claim.record(&stamp).map(|()| Status::Skipped);
        };
        report.reason = reason;
        claim.erase();
        let mut staged = Vec::new();
        for task in &job.tasks {
            staged.extend(
                self.pool
                    .install(|| self.perform(task, progress, &mut report.outputs))?,
            );
            let mut failed = report
                .outputs
                .iter()
                .filter(|product| !product.failures.is_empty());
            if let Some(first) = failed.next() {
                let more = Some(failed.count())
                    .filter(|&more| more > 0)
                    .map(|more| format!(" (and {more} more files fail)"));
                report.error = Some(format!(
                    "{}: {}{}",
                    first.path,
                    first.failures.join("; "),
                    more.unwrap_or_default()
                ));
                return Ok(Status::Failed);
            }
        }
        let status = if staged.is_empty() {
            Status::Verified
        } else {
            Status::Built
        };
        for output in staged {
            match output {
                Staged::File(file) => file.publish()?,
                Staged::Dataset(dataset) => dataset.publish()?,
            }
        }
        let made = |product: &Product| {
            let files = product.files.iter().map(Seen::published).collect();
            Made {
                path: product.path.clone(),
                format: product.format,
                counts: product.counts.clone(),
                files,
            }
        };
        stamp.products = report.outputs.iter().map(made).collect();
        claim.record(&stamp).map(|()| status)
    }

    fn perform(
        &self,
        task: &Task,
        progress: &dyn Progress,
        products: &mut Vec<Product>,
    ) -> Result<Option<Staged>> {
        let (staged, input, mut product) = match &task.work {
            Work::Map {
                settings,
                has_own_memory,
                ..
            } => {
                let memory = if *has_own_memory {
                    settings.memory
                } else {
                    self.memory
                };
                stage_map(&(**settings).clone().memory(memory), progress)?
            }
            Work::Transit { settings, .. } => stage_dataset(settings, progress)?,
            Work::Files(patterns) => {
                return check_files(task, patterns, progress, products).map(|()| None);
            }
        };
        progress.stage("Verifying", 1);
        product.bytes = product.files.iter().map(|file| file.bytes).sum();
        // Only the files that are replaced count, as a dataset's folder may hold others.
        let sizes = product
            .files
            .iter()
            .filter_map(|file| Some(fs::metadata(file.location()).ok()?.len()));
        let replaced = Replaced {
            bytes: sizes.reduce(|a, b| a + b),
            periods: match (&staged, task.output()) {
                (Staged::Dataset(dataset), Some(output)) => {
                    periods::changes(output, dataset.path())
                }
                _ => Vec::new(),
            },
        };
        expect::check(&input, &task.expectations, &replaced, &mut product)?;
        products.push(product);
        Ok(Some(staged))
    }
}

fn product(path: &Path, counts: &[(&str, u64)]) -> Product {
    let counts = counts
        .iter()
        .map(|&(name, count)| (name.to_owned(), count))
        .collect();
    Product {
        path: path.to_string_lossy().into_owned(),
        counts,
        ..Product::default()
    }
}

fn remembered(made: &Made) -> Product {
    let files: Vec<_> = made.files.iter().map(|seen| seen.digest.clone()).collect();
    let bytes = files.iter().map(|file| file.bytes).sum();
    Product {
        path: made.path.clone(),
        format: made.format,
        bytes,
        files,
        counts: made.counts.clone(),
        ..Product::default()
    }
}

fn file_digest(source: &Source<'_>, destination: &Path) -> Result<FileDigest> {
    Ok(FileDigest::new(
        resolved(destination),
        source.len(),
        digest::of_source(source)?,
    ))
}

fn stage_map(
    settings: &map::Settings,
    progress: &dyn Progress,
) -> Result<(Staged, Input<'static>, Product)> {
    let map::StagedMap { file, summary } = map::stage(settings, progress)?;
    let counts = [
        (POIS, summary.pois),
        (WAYS, summary.ways),
        (LARGEST_TILE, summary.largest_tile),
        (SKIPPED, summary.skipped()),
    ];
    let notices = summary
        .notices
        .iter()
        .filter(|notice| notice.kind != NoticeKind::Ignored)
        .map(ToString::to_string);
    let notes = summary.warnings.iter().cloned().chain(notices).collect();
    let source = file.source()?;
    let product = Product {
        files: vec![file_digest(&source, &settings.output)?],
        notes,
        ..product(&settings.output, &counts)
    };
    Ok((Staged::File(file), Input::from_source(source), product))
}

fn stage_dataset(
    settings: &transit::Settings,
    progress: &dyn Progress,
) -> Result<(Staged, Input<'static>, Product)> {
    let (dataset, summary) = transit::stage(settings, progress)?;
    let mut product = product(
        &settings.output,
        &[
            (TRIPS, summary.trips),
            (DROPPED_TRIPS, summary.dropped_trips),
            (DAYS_LEFT, expect::days_left(summary.last_day)),
            ("stops", summary.stops),
            ("transfers", summary.transfers),
        ],
    );
    product.notes = summary
        .notes
        .iter()
        .filter(|note| note.is_warning)
        .map(ToString::to_string)
        .collect();
    for file in digest::files_of(dataset.path())? {
        let destination = settings
            .output
            .join(file.strip_prefix(dataset.path()).unwrap_or(&file));
        product
            .files
            .push(file_digest(&Source::open(&file)?, &destination)?);
    }
    let input = Input::open(dataset.path())?;
    Ok((Staged::Dataset(dataset), input, product))
}

/// Goes on past a file that fails, so that one run names them all.
fn check_files(
    task: &Task,
    patterns: &[String],
    progress: &dyn Progress,
    products: &mut Vec<Product>,
) -> Result<()> {
    let paths = digest::matches(patterns)?;
    progress.stage("Verifying", paths.len() as u64);
    let first = products.len();
    for path in paths {
        let mut product = product(&path, &[]);
        product.bytes = digest::files_of(&path)?
            .iter()
            .filter_map(|file| Some(fs::metadata(file).ok()?.len()))
            .sum();
        if let Err(error) = Input::open(&path).and_then(|input| {
            expect::check(
                &input,
                &task.expectations,
                &Replaced::default(),
                &mut product,
            )
        }) {
            product.failures.push(error.to_string());
        }
        products.push(product);
        progress.advance(1);
    }
    let checked = &products[first..];
    match task
        .expectations
        .iter()
        .find_map(|stage| stage.idle(checked))
    {
        Some(name) if checked.iter().all(|product| product.failures.is_empty()) => {
            Err(Error::settings(format!(
                "{name} says nothing about any of the files that were matched"
            )))
        }
        _ => Ok(()),
    }
}
