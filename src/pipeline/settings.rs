//! Which spec to run, and with what.

use std::fmt;
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::str::FromStr;

use crate::encode::map::ByteSize;
use crate::error::Error;

/// One of several shares of about equal size. Parses `2/5`, which is the second of five.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Part {
    pub(crate) number: NonZeroUsize,
    pub(crate) count: NonZeroUsize,
}

impl FromStr for Part {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let parse = |(number, count): (&str, &str)| {
            Some(Part {
                number: number.trim().parse().ok()?,
                count: count.trim().parse().ok()?,
            })
        };
        let part = text.split_once('/').and_then(parse);
        part.filter(|part| part.number <= part.count)
            .ok_or_else(|| Error::settings("a part is its number and their count, from 1/N to N/N"))
    }
}

impl fmt::Display for Part {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.number, self.count)
    }
}

/// The settings of a pipeline run.
#[derive(Debug, Clone)]
#[must_use]
pub struct Settings {
    pub(crate) spec: PathBuf,
    pub(crate) variables: Vec<(String, String)>,
    pub(crate) jobs: Vec<String>,
    pub(crate) part: Option<Part>,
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
            part: None,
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

    /// Builds only this share of the outputs of the chosen jobs.
    pub fn part(mut self, part: Part) -> Self {
        self.part = Some(part);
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
