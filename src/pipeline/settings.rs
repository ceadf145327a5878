//! Which spec to run, and with what.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use crate::encode::map::ByteSize;

/// The settings of a pipeline run.
#[derive(Debug, Clone)]
#[must_use]
pub struct Settings {
    pub(crate) spec: PathBuf,
    pub(crate) variables: Vec<(String, String)>,
    pub(crate) jobs: Vec<String>,
    pub(crate) threads: Option<NonZeroUsize>,
    pub(crate) memory: ByteSize,
    pub(crate) fail_fast: bool,
    pub(crate) force: bool,
}

impl Settings {
    /// Settings to run every job of the spec at this path.
    pub fn new(spec: impl Into<PathBuf>) -> Self {
        let memory = ByteSize(2 << 30);
        Settings {
            spec: spec.into(),
            variables: Vec::new(),
            jobs: Vec::new(),
            threads: None,
            memory,
            fail_fast: false,
            force: false,
        }
    }

    /// Gives a variable this value, whatever the spec says.
    pub fn set(mut self, name: impl Into<String>, value: impl Into<String>) -> Self {
        self.variables.push((name.into(), value.into()));
        self
    }

    /// Runs only the jobs named this way: `maps` is a job with its whole matrix, and `maps/andorra` one part of it.
    pub fn job(mut self, name: impl Into<String>) -> Self {
        self.jobs.push(name.into());
        self
    }

    /// The threads that all jobs share. Default: one for each core.
    pub fn threads(self, threads: NonZeroUsize) -> Self {
        Settings {
            threads: Some(threads),
            ..self
        }
    }

    /// The memory budget that all map builds share. Default: 2 GiB.
    pub fn memory(self, memory: ByteSize) -> Self {
        Settings { memory, ..self }
    }

    /// Starts no more jobs once one has failed.
    pub fn fail_fast(self, fail_fast: bool) -> Self {
        Settings { fail_fast, ..self }
    }

    /// Runs jobs even if nothing has changed.
    pub fn force(self, force: bool) -> Self {
        Settings { force, ..self }
    }
}
