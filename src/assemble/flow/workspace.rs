//! What the tasks of one run share: memory, temporary files, and the report.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Mutex;

use crate::assemble::Tally;
use crate::notice::{Listing, Notice, Remark};
use crate::progress::Progress;
use crate::store::spool::Spool;

/// What a batch takes while it is decoded or encoded.
const BATCH_BYTES: u64 = 3 << 20;

/// A quarter of the memory goes to the spool, a quarter to the batches under way, and up to a quarter
/// to buffers. The rest is for blobs of osmconvert's size, and what the allocator has not given back.
pub(crate) struct Workspace<'a> {
    pub(super) spool: Spool,
    pub temp_dir: PathBuf,
    pub progress: &'a dyn Progress,
    memory: u64,
    /// By task. Every pass through a task finds the same, so the last replaces those before.
    reports: Mutex<BTreeMap<usize, Report>>,
}

pub(super) struct Report {
    pub tally: Tally,
    pub remarks: Vec<Remark>,
}

impl Default for Report {
    fn default() -> Self {
        Report {
            tally: Tally::new(Listing::Few),
            remarks: Vec::new(),
        }
    }
}

/// Takes the report of one task at the end of a pass.
#[derive(Clone, Copy)]
pub(super) struct Reporter<'w> {
    reports: &'w Mutex<BTreeMap<usize, Report>>,
    task: usize,
}

impl Reporter<'_> {
    pub fn submit(self, report: Report) {
        self.reports.lock().unwrap().insert(self.task, report);
    }
}

impl<'a> Workspace<'a> {
    pub fn new(memory: u64, temp_dir: PathBuf, progress: &'a dyn Progress) -> Self {
        Workspace {
            spool: Spool::new(memory / 4, temp_dir.clone()),
            temp_dir,
            progress,
            memory,
            reports: Mutex::default(),
        }
    }

    /// For a buffer that is sorted when it is full. Its vectors can hold twice as much.
    pub(super) fn buffer_bytes(&self) -> usize {
        (self.memory / 32).min(64 << 20) as usize
    }

    /// How many batches each of so many tasks, and the writer after them, may work on side by side.
    pub fn batches_at_once(&self, tasks: usize) -> usize {
        let affordable = self.memory / 4 / BATCH_BYTES / (tasks as u64 + 2);
        // Several for each thread, as a round lasts until its slowest batch is done.
        affordable.clamp(1, 4 * rayon::current_num_threads() as u64) as usize
    }

    pub(super) fn reporter(&self, task: usize) -> Reporter<'_> {
        Reporter {
            reports: &self.reports,
            task,
        }
    }

    /// What the tasks have skipped, mended or doubted, together with what `tally` has.
    pub fn into_notices(self, mut tally: Tally) -> Vec<Notice> {
        let mut remarks = Vec::new();
        for report in self.reports.into_inner().unwrap().into_values() {
            tally.absorb(&report.tally);
            remarks.extend(report.remarks);
        }
        let mut notices = tally.into_notices();
        notices.extend(Remark::notices(&remarks));
        notices
    }
}
