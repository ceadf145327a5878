//! Runs the batches of a plan a few at a time, on one pool of threads.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Condvar, Mutex};
use std::time::Instant;

use super::batch::Runner;
use super::job::Job;
use super::plan::Plan;
use super::report::{JobReport, Report, Status};
use super::settings::Settings;
use super::stamp::Hashes;
use crate::encode::map::{ByteSize, LEAST_MEMORY};
use crate::error::{Error, Result};
use crate::progress::{Progress, Silent};

/// Every batch can use every thread, so more at once would only split the memory further.
const BATCHES_AT_ONCE: usize = 4;
const LEAST_MEMORY_PER_BATCH: u64 = 256 << 20;

/// Is told how a run is going, from any of its threads.
pub trait Observer: Sync {
    /// A job begins. What is returned receives its progress, and is dropped when it ends. Of jobs
    /// that share a read, the first receives the progress of all.
    fn job_started(&self, name: &str) -> Box<dyn Progress + '_> {
        let _ = name;
        Box::new(Silent)
    }

    /// A job has ended, or will not be started.
    fn job_ended(&self, report: &JobReport) {
        let _ = report;
    }
}

impl Observer for Silent {}

pub(crate) fn run(plan: &Plan, settings: &Settings, observer: &dyn Observer) -> Result<Report> {
    let started = Instant::now();
    if settings.memory < LEAST_MEMORY {
        return Err(Error::settings("--memory must be at least 32M"));
    }
    let pool = crate::encode::thread_pool(settings.threads, settings.memory)?;
    let batches = plan.batches();
    let affordable = (settings.memory.0 / LEAST_MEMORY_PER_BATCH) as usize;
    let limits = [
        BATCHES_AT_ONCE,
        pool.current_num_threads(),
        batches.len(),
        affordable,
    ];
    let at_once = limits.into_iter().min().unwrap_or(1).max(1);

    let scheduler = Scheduler {
        runner: Runner {
            plan,
            pool: &pool,
            memory: ByteSize(settings.memory.0 / at_once as u64),
            force: settings.force,
            hashes: Hashes::default(),
        },
        jobs: &plan.jobs,
        fail_fast: settings.fail_fast,
        observer,
        board: Mutex::new(Board {
            unstarted: batches,
            reports: vec![None; plan.jobs.len()],
            first_failure: None,
        }),
        changed: Condvar::new(),
    };
    std::thread::scope(|scope| {
        for _ in 0..at_once {
            scope.spawn(|| scheduler.work());
        }
    });

    let reports = scheduler.board.into_inner().unwrap().reports;
    let jobs: Vec<_> = reports.into_iter().flatten().collect();
    Ok(Report {
        version: 1,
        tool: env!("CARGO_PKG_VERSION"),
        ok: jobs.iter().all(|job| job.status.is_success()),
        seconds: started.elapsed().as_secs_f64(),
        jobs,
    })
}

struct Scheduler<'a> {
    runner: Runner<'a>,
    jobs: &'a [Job],
    fail_fast: bool,
    observer: &'a dyn Observer,
    board: Mutex<Board>,
    /// Signalled when jobs have ended.
    changed: Condvar,
}

/// Jobs go by their indexes here.
struct Board {
    unstarted: Vec<Vec<usize>>,
    /// For each job that has ended.
    reports: Vec<Option<JobReport>>,
    first_failure: Option<usize>,
}

impl Scheduler<'_> {
    fn work(&self) {
        while let Some(batch) = self.next_batch() {
            let mut runnable = Vec::new();
            for job in batch {
                match self.obstacle(job) {
                    Some(other) => {
                        let reason = format!("{} did not succeed", self.jobs[other].name);
                        self.end(
                            job,
                            JobReport::new(&self.jobs[job].name, Status::Cancelled, reason),
                        );
                    }
                    None => runnable.push(job),
                }
            }
            for (&job, report) in runnable.iter().zip(self.run(&runnable)) {
                self.end(job, report);
            }
        }
    }

    /// Waits for a batch whose needs have all ended. `None` once every batch has been started.
    fn next_batch(&self) -> Option<Vec<usize>> {
        let mut board = self.board.lock().unwrap();
        while !board.unstarted.is_empty() {
            let is_ready = |batch: &Vec<usize>| {
                let mut needs = batch.iter().flat_map(|&job| &self.jobs[job].needs);
                needs.all(|&need| board.reports[need].is_some())
            };
            if let Some(index) = board.unstarted.iter().position(is_ready) {
                return Some(board.unstarted.remove(index));
            }
            board = self.changed.wait(board).unwrap();
        }
        None
    }

    /// The job whose failure keeps this one from starting.
    fn obstacle(&self, job: usize) -> Option<usize> {
        let board = self.board.lock().unwrap();
        let has_failed = |&need: &usize| {
            let report = board.reports[need].as_ref();
            report.is_some_and(|report| !report.status.is_success())
        };
        let failed_need = self.jobs[job].needs.iter().copied().find(has_failed);
        failed_need.or(board.first_failure.filter(|_| self.fail_fast))
    }

    fn run(&self, batch: &[usize]) -> Vec<JobReport> {
        let jobs: Vec<_> = batch.iter().map(|&job| &self.jobs[job]).collect();
        let run = || {
            let progress: Vec<_> = jobs
                .iter()
                .map(|job| self.observer.job_started(&job.name))
                .collect();
            match progress.first() {
                Some(progress) => self.runner.run(&jobs, &**progress),
                None => Ok(Vec::new()),
            }
        };
        // A fault of ours in one batch must not leave the others waiting for it.
        let error = match catch_unwind(AssertUnwindSafe(run)) {
            Ok(Ok(reports)) => return reports,
            Ok(Err(error)) => error.to_string(),
            Err(_) => "mapwright itself has failed. Please report it, with this job's input".into(),
        };
        let failed = |job: &&Job| JobReport {
            error: Some(error.clone()),
            errors: vec![error.clone()],
            ..JobReport::new(&job.name, Status::Error, String::new())
        };
        jobs.iter().map(failed).collect()
    }

    fn end(&self, job: usize, report: JobReport) {
        self.observer.job_ended(&report);
        let mut board = self.board.lock().unwrap();
        if !report.status.is_success() {
            board.first_failure.get_or_insert(job);
        }
        board.reports[job] = Some(report);
        self.changed.notify_all();
    }
}
