//! Runs jobs that share a read. Each output is built aside, verified, and put in place on its own.

use std::collections::HashSet;
use std::path::PathBuf;
use std::time::Instant;

use rayon::ThreadPool;

use super::attempt::{self, Attempt};
use super::job::{Job, Work};
use super::lock::Lock;
use super::plan::Plan;
use super::report::{self, JobReport};
use super::stamp::{self, Hashes, Survey};
use super::{expect, package, product};
use crate::encode::map::{self, ByteSize, Delivery};
use crate::encode::transit;
use crate::error::{Error, Place, Result};
use crate::progress::{Progress, Silent};

/// What all batches of a run share.
pub(super) struct Runner<'a> {
    pub plan: &'a Plan,
    pub pool: &'a ThreadPool,
    /// For each batch that runs at a time.
    pub memory: ByteSize,
    pub force: bool,
    pub hashes: Hashes,
}

impl Runner<'_> {
    /// Returns a report for each job. An error is one that keeps them all from starting.
    pub fn run(&self, jobs: &[&Job], progress: &dyn Progress) -> Result<Vec<JobReport>> {
        let started = Instant::now();
        let names_of = |job: &&Job| -> Vec<_> {
            let tasks = job.tasks.iter();
            tasks
                .map(|task| stamp::name(self.plan, job, task))
                .collect()
        };
        let names: Vec<Vec<String>> = jobs.iter().map(names_of).collect();
        let _lock = self.lock(jobs, &names.concat(), progress)?;

        let mut attempts: Vec<_> = (jobs.iter().zip(names))
            .map(|(job, names)| self.survey(job, names))
            .collect();
        self.pool.install(|| {
            for attempts in &attempts {
                check_files(attempts, progress);
            }
            let due = attempts.iter().flatten().filter(|attempt| attempt.is_due());
            self.build(due.collect(), progress);

            for (job, attempts) in jobs.iter().zip(&mut attempts) {
                restore_md5_lists(attempts);
                attempts.extend(self.package(job, attempts, progress));
            }
        });

        let seconds = started.elapsed().as_secs_f64();
        let reports = jobs.iter().zip(attempts);
        Ok(reports
            .map(|(job, attempts)| attempt::report(job, attempts, seconds))
            .collect())
    }

    /// One lock for the whole batch, as it may have more outputs than a process can have open files.
    fn lock(&self, jobs: &[&Job], stamps: &[String], progress: &dyn Progress) -> Result<Lock> {
        let stamp_paths: Vec<PathBuf> = stamps
            .iter()
            .map(|name| stamp::path(self.plan, name))
            .collect();
        let outputs = jobs.iter().flat_map(|job| job.outputs());
        let guarded = outputs.chain(stamp_paths.iter().map(PathBuf::as_path));
        Lock::take(
            &self.plan.state,
            &stamp::short_hash(&stamps.concat()),
            guarded,
            progress,
        )
    }

    fn survey<'j>(&self, job: &'j Job, names: Vec<String>) -> Vec<Attempt<'j>> {
        let attempt = |(task, name): (_, String)| {
            let path = stamp::path(self.plan, &name);
            Attempt::new(
                task,
                name,
                Survey::of(task, &[], path, self.force, &self.hashes),
            )
        };
        let (tasks, _) = job.tasks_and_package();
        tasks.iter().zip(names).map(attempt).collect()
    }

    /// Runs a job's package stage, if it has one and all else has passed.
    fn package<'j>(
        &self,
        job: &'j Job,
        others: &[Attempt<'_>],
        progress: &dyn Progress,
    ) -> Option<Attempt<'j>> {
        let (_, task) = job.tasks_and_package();
        let task = task.filter(|_| !others.iter().any(Attempt::has_failed))?;
        let published: Vec<_> = others.iter().flat_map(Attempt::products).collect();
        let members = report::locations(&published);

        let name = stamp::name(self.plan, job, task);
        let path = stamp::path(self.plan, &name);
        let attempt = Attempt::new(
            task,
            name,
            Survey::of(task, &members, path, self.force, &self.hashes),
        );
        if let Work::Package { output, root } = &task.work
            && attempt.is_due()
        {
            let built = package::stage(output, root, &members, job, progress);
            attempt
                .fail_on(built.and_then(|(file, product)| attempt.add(product, || file.publish())));
            attempt.stamp();
        }
        Some(attempt)
    }

    fn build(&self, mut due: Vec<&Attempt<'_>>, progress: &dyn Progress) {
        while let Some(&first) = due.first() {
            if let Some(settings) = first.task.map() {
                let shares_read = |attempt: &mut &Attempt<'_>| {
                    attempt
                        .task
                        .map()
                        .is_some_and(|other| other.can_share_read_with(settings))
                };
                let maps: Vec<_> = due.extract_if(.., shares_read).collect();
                self.build_maps(&maps, progress);
                continue;
            }
            due.remove(0);
            if let Work::Transit { settings, .. } = &first.task.work {
                first.fail_on(build_dataset(first, settings, progress));
                first.stamp();
            }
        }
    }

    fn build_maps(&self, attempts: &[&Attempt<'_>], progress: &dyn Progress) {
        let mut requests: Vec<_> = attempts
            .iter()
            .filter_map(|attempt| attempt.task.map())
            .collect();
        let own_memory = attempts
            .iter()
            .filter_map(|attempt| match &attempt.task.work {
                Work::Map {
                    settings,
                    has_own_memory: true,
                    ..
                } => Some(settings.memory),
                _ => None,
            });
        // The first request sets the resources of all.
        let first = requests[0]
            .clone()
            .memory(own_memory.max().unwrap_or(self.memory));
        requests[0] = &first;

        let is_grid = |request: usize| requests[request].grid.is_some();
        let deliver = |delivery: Delivery| {
            let attempt = attempts[delivery.request];
            let is_whole_task = !is_grid(delivery.request);
            attempt.fail_on(self.publish_map(attempt, delivery, is_whole_task));
        };
        let built = map::stage_all(&requests, progress, &deliver);

        for (request, attempt) in attempts.iter().enumerate() {
            match &built {
                Ok(()) if is_grid(request) => {
                    attempt.fail_on(refuse_device_without_tiles(attempt));
                    attempt.stamp();
                }
                Ok(()) => {}
                Err(error) => attempt.fail(error),
            }
        }
    }

    /// A map is stamped at once, so that a run that is killed resumes after it.
    fn publish_map(
        &self,
        attempt: &Attempt<'_>,
        delivery: Delivery,
        is_whole_task: bool,
    ) -> Result<()> {
        let map = delivery.result?;
        let product = product::of_map(attempt.task, &map, &delivery.output)?;

        // Another batch may have this output too, and its file must not end up under our stamp.
        // It guards no file: clearing up beside the output would remove the map that is staged there.
        let _lock = Lock::take(&self.plan.state, &attempt.name, std::iter::empty(), &Silent)?;
        attempt.add(product, || map.publish().map(drop))?;
        if is_whole_task {
            attempt.stamp();
        }
        Ok(())
    }
}

/// It is the empty map of a device, and so fails as that does.
fn refuse_device_without_tiles(attempt: &Attempt<'_>) -> Result<()> {
    let task = attempt.task;
    match task.map().filter(|settings| settings.device.is_some()) {
        Some(settings)
            if attempt.products().is_empty() && !expect::allows_empty(&task.expectations) =>
        {
            let remedy = "If that is meant, say min-ways: 0";
            Err(Error::invalid(
                &settings.output,
                Place::Whole,
                "no tile has any data",
                remedy,
            ))
        }
        _ => Ok(()),
    }
}

/// A list is shared by all the maps in its folder, so it is in no task's stamp.
fn restore_md5_lists(attempts: &[Attempt<'_>]) {
    let mut folders = HashSet::new();
    for attempt in attempts.iter().filter(|attempt| !attempt.has_failed()) {
        let folder = attempt
            .task
            .map()
            .and_then(map::device::md5_list::folder_of);
        if let Some(folder) = folder.filter(|&folder| folder.is_dir() && folders.insert(folder)) {
            attempt.fail_on(map::device::md5_list::update(folder, None));
        }
    }
}

/// The files that a job checks are a condition for its outputs, so they go first.
fn check_files(attempts_of_job: &[Attempt<'_>], progress: &dyn Progress) {
    let checks = || {
        attempts_of_job
            .iter()
            .filter(|attempt| attempt.task.output().is_none())
    };
    for check in checks().filter(|check| check.is_due()) {
        let products = product::of_files(check.task, progress);
        let add = |product| check.add(product, || Ok(()));
        check.fail_on(products.and_then(|products| products.into_iter().try_for_each(add)));
        check.stamp();
    }
    if checks().any(Attempt::has_failed) {
        for attempt in attempts_of_job {
            attempt.hold_back();
        }
    }
}

fn build_dataset(
    attempt: &Attempt<'_>,
    settings: &transit::Settings,
    progress: &dyn Progress,
) -> Result<()> {
    let (dataset, summary) = transit::stage(settings, progress)?;
    progress.stage("Verifying", 1);
    let product = product::of_dataset(attempt.task, &dataset, &summary, &settings.output)?;
    attempt.add(product, || dataset.publish())
}
