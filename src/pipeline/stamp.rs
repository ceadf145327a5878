//! Remembers what a job was last run on, so that it can be skipped until something changes.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::conflicts::resolved;
use super::plan::{Job, Plan};
use super::{FileDigest, digest};
use crate::error::{Error, Result};
use crate::progress::{Progress, WAITING_FOR_LOCK};
use crate::store::output::{remove_leftovers, write_file};
use crate::store::source::Source;
use crate::verify::Format;

const VERSION: u32 = 1;

/// A stamp that cannot be read, or is of another version, only means that the job runs again.
#[derive(Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Stamp {
    version: u32,
    tool: String,
    /// A hash of the job's options and expectations.
    recipe: String,
    pub inputs: Vec<Seen>,
    pub products: Vec<Made>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(super) struct Seen {
    pub digest: FileDigest,
    /// While these stay the same, the file is not hashed again.
    marks: String,
}

#[derive(Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Made {
    pub path: String,
    pub format: Option<Format>,
    pub counts: BTreeMap<String, u64>,
    pub files: Vec<Seen>,
}

impl Seen {
    /// Hashes a file, unless it is still as it was in `known`.
    fn of<'k>(path: &Path, known: impl IntoIterator<Item = &'k Seen>) -> Result<Self> {
        let marks = digest::marks(&fs::metadata(path).map_err(Error::io("open", path))?);
        let name = resolved(path);
        if let Some(seen) = known
            .into_iter()
            .find(|seen| seen.digest.location() == name && seen.marks == marks)
        {
            return Ok(seen.clone());
        }
        let source = Source::open(path)?;
        Ok(Seen {
            digest: FileDigest::new(name, source.len(), digest::of_source(&source)?),
            marks,
        })
    }

    /// For a file that has just been put in place.
    pub fn published(digest: &FileDigest) -> Self {
        let marks = fs::metadata(digest.location())
            .map(|metadata| digest::marks(&metadata))
            .unwrap_or_default();
        Seen {
            digest: digest.clone(),
            marks,
        }
    }
}

/// What a job would run on now, and why it has to, if it has to.
pub(super) struct Survey {
    pub stamp: Stamp,
    pub reason: Option<String>,
}

/// The stamp's path. It follows from what the job writes, so that two specs that build one file share a lock.
fn path(plan: &Plan, job: &Job) -> PathBuf {
    let outputs: Vec<_> = job.outputs().map(resolved).collect();
    let identity = if outputs.is_empty() {
        format!("{:?} {}", resolved(&plan.spec), job.name)
    } else {
        format!("{outputs:?}")
    };
    plan.state
        .join(format!("{}.json", &digest::of_text(&identity)[..24]))
}

pub(super) fn survey(plan: &Plan, job: &Job, force: bool) -> Result<Survey> {
    let old = fs::read(path(plan, job))
        .ok()
        .and_then(|bytes| serde_json::from_slice::<Stamp>(&bytes).ok());
    let old = old.filter(|old| old.version == VERSION);
    let recipes: Vec<_> = job.tasks.iter().map(|task| &task.recipe).collect();
    let recipe = digest::of_text(&format!(
        "{recipes:?} {:?}",
        crate::encode::source_date_epoch()?
    ));
    let mut stamp = Stamp {
        version: VERSION,
        tool: env!("CARGO_PKG_VERSION").into(),
        recipe,
        inputs: Vec::new(),
        products: Vec::new(),
    };
    let known: BTreeMap<_, _> = old
        .iter()
        .flat_map(|old| &old.inputs)
        .map(|seen| (seen.digest.location(), seen))
        .collect();
    for task in &job.tasks {
        let matches = digest::matches(task.patterns())?;
        for source in task
            .sources()
            .into_iter()
            .chain(matches.iter().map(PathBuf::as_path))
        {
            for file in digest::files_of(source)? {
                stamp
                    .inputs
                    .push(Seen::of(&file, known.get(&*resolved(&file)).copied())?);
            }
        }
    }
    let reason = match &old {
        _ if force => Some("--force was given".into()),
        None => Some("it has no earlier run that succeeded".into()),
        Some(old) => difference(old, &mut stamp),
    };
    if reason.is_some() {
        stamp.products.clear();
    }
    Ok(Survey { stamp, reason })
}

/// Why `now` is out of date. If it is not, it gets the old stamp's products.
fn difference(old: &Stamp, now: &mut Stamp) -> Option<String> {
    if old.tool != now.tool {
        return Some(format!("it was last run by mapwright {}", old.tool));
    }
    if old.recipe != now.recipe {
        return Some("its settings have changed".into());
    }
    if let Some((_, seen)) = old
        .inputs
        .iter()
        .zip(&now.inputs)
        .find(|(old, now)| old.digest != now.digest)
    {
        return Some(format!("{} has changed", seen.digest.path));
    }
    if old.inputs.len() != now.inputs.len() {
        return Some("it has other inputs".into());
    }
    for made in &old.products {
        let mut files = Vec::new();
        for file in &made.files {
            match Seen::of(file.digest.location(), [file]) {
                Ok(seen) if seen.digest == file.digest => files.push(seen),
                _ => {
                    return Some(format!(
                        "{} is missing or has been changed",
                        file.digest.path
                    ));
                }
            }
        }
        now.products.push(Made {
            path: made.path.clone(),
            format: made.format,
            counts: made.counts.clone(),
            files,
        });
    }
    None
}

/// Why a job would run, or `None` if it would be skipped.
#[cfg(feature = "cli")]
pub(crate) fn forecast(plan: &Plan, job: &Job, force: bool) -> Option<String> {
    match survey(plan, job, force) {
        Ok(survey) => survey.reason,
        Err(_) if !job.needs.is_empty() => Some("its inputs are still to be made".into()),
        Err(error) => Some(error.to_string()),
    }
}

/// The right to run a job. Another run that wants it waits, and then finds the job done.
pub(super) struct Claim {
    path: PathBuf,
    /// Empty, unless its holder is at work or was killed at it.
    lock: File,
}

impl Drop for Claim {
    fn drop(&mut self) {
        let _ = self.lock.set_len(0);
    }
}

impl Claim {
    /// Also clears away what a killed holder has left.
    pub fn take(plan: &Plan, job: &Job, progress: &dyn Progress) -> Result<Self> {
        let path = path(plan, job);
        let lock = || {
            fs::create_dir_all(&plan.state)?;
            let lock = File::options()
                .write(true)
                .create(true)
                .truncate(false)
                .open(path.with_extension("lock"))?;
            if lock.try_lock().is_err() {
                progress.stage(WAITING_FOR_LOCK, 1);
                lock.lock()?;
            }
            let metadata = lock.metadata()?;
            if let Some(began) = metadata.modified().ok().filter(|_| metadata.len() > 0) {
                job.outputs()
                    .chain([path.as_path()])
                    .for_each(|output| remove_leftovers(output, began));
            }
            lock.set_len(1).map(|()| lock)
        };
        let lock = lock().map_err(Error::io("keep the state (see `state`)", &plan.state))?;
        Ok(Claim { path, lock })
    }

    /// Called before the work, so that a killed run is not taken for a finished one.
    pub fn erase(&self) {
        let _ = fs::remove_file(&self.path);
    }

    pub fn record(&self, stamp: &Stamp) -> Result<()> {
        let bytes = serde_json::to_vec(stamp).expect("a stamp has only text keys");
        if fs::read(&self.path).is_ok_and(|old| old == bytes) {
            Ok(())
        } else {
            write_file(&self.path, &bytes)
        }
    }
}
