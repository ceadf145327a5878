//! Runs the jobs of a plan a few at a time, on one pool of threads.

use std::collections::BTreeSet;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Condvar, Mutex};
use std::time::Instant;

use super::conflicts::followers;
use super::execute::Runner;
use super::{JobReport, Plan, Report, Settings, Status};
use crate::encode::map::ByteSize;
use crate::error::{Error, Result};
use crate::progress::{Progress, Silent};

/// Every job can use every thread, so more at once would only split the memory further.
const JOBS_AT_ONCE: usize = 4;
const LEAST_MEMORY_PER_JOB: u64 = 256 << 20;

/// Is told how a run is going, from any of its threads.
pub trait Observer: Sync {
    /// A job begins. What is returned receives its progress, and is dropped when it ends.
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

struct Board {
    /// Jobs whose needs have all ended.
    ready: BTreeSet<usize>,
    /// For each job, how many of its needs have not ended.
    waiting: Vec<usize>,
    reports: Vec<Option<JobReport>>,
    unstarted: usize,
    first_failure: Option<usize>,
}

pub(super) fn run(plan: &Plan, settings: &Settings, observer: &dyn Observer) -> Result<Report> {
    let (started, jobs) = (Instant::now(), &plan.jobs);
    let pool = crate::encode::thread_pool(settings.threads, settings.memory)?;
    if settings.memory < crate::encode::map::LEAST_MEMORY {
        return Err(Error::settings("--memory must be at least 32M"));
    }
    let by_memory = (settings.memory.0 / LEAST_MEMORY_PER_JOB).max(1) as usize;
    let at_once = JOBS_AT_ONCE
        .min(pool.current_num_threads())
        .min(jobs.len())
        .min(by_memory);
    let runner = Runner {
        plan,
        pool: &pool,
        memory: ByteSize(settings.memory.0 / at_once as u64),
        force: settings.force,
    };

    let waiting: Vec<_> = jobs.iter().map(|job| job.needs.len()).collect();
    let ready = (0..jobs.len())
        .filter(|&index| waiting[index] == 0)
        .collect();
    let board = Mutex::new(Board {
        ready,
        waiting,
        reports: vec![None; jobs.len()],
        unstarted: jobs.len(),
        first_failure: None,
    });
    let (changed, followers) = (Condvar::new(), followers(jobs));
    let work = || {
        loop {
            let mut state = changed
                .wait_while(board.lock().unwrap(), |state| {
                    state.ready.is_empty() && state.unstarted > 0
                })
                .unwrap();
            let Some(index) = state.ready.pop_first() else {
                return;
            };
            state.unstarted -= 1;
            let has_failed = |&need: &usize| {
                state.reports[need]
                    .as_ref()
                    .is_some_and(|report| !report.status.is_success())
            };
            let obstacle = jobs[index]
                .needs
                .iter()
                .copied()
                .find(has_failed)
                .or(state.first_failure.filter(|_| settings.fail_fast));
            drop(state);
            changed.notify_all();

            let job = &jobs[index];
            let report = match obstacle {
                Some(other) => JobReport::new(
                    job,
                    Status::Cancelled,
                    format!("{} did not succeed", jobs[other].name),
                ),
                // A fault of ours in one job must not leave the others waiting for it.
                None => catch_unwind(AssertUnwindSafe(|| {
                    runner.run(job, &*observer.job_started(&job.name))
                }))
                .unwrap_or_else(|_| {
                    let error = Some(
                        "mapwright itself has failed. Please report it, with this job's input"
                            .to_owned(),
                    );
                    JobReport {
                        error,
                        ..JobReport::new(job, Status::Error, String::new())
                    }
                }),
            };
            observer.job_ended(&report);

            let mut state = board.lock().unwrap();
            state.first_failure = state
                .first_failure
                .or((!report.status.is_success()).then_some(index));
            state.reports[index] = Some(report);
            for &follower in &followers[index] {
                state.waiting[follower] -= 1;
                if state.waiting[follower] == 0 {
                    state.ready.insert(follower);
                }
            }
            changed.notify_all();
        }
    };
    std::thread::scope(|scope| (0..at_once).for_each(|_| _ = scope.spawn(work)));

    let jobs: Vec<_> = board
        .into_inner()
        .unwrap()
        .reports
        .into_iter()
        .flatten()
        .collect();
    let ok = jobs.iter().all(|job| job.status.is_success());
    Ok(Report {
        version: 1,
        tool: env!("CARGO_PKG_VERSION"),
        ok,
        seconds: started.elapsed().as_secs_f64(),
        jobs,
    })
}
