//! Faults in a spec, and the places that they point to.

use std::path::Path;

use crate::error::{Error, Place};
use crate::ingest::yaml::{self, Step};

/// The keys and indexes that lead to a value of the spec.
#[derive(Debug, Clone, Default)]
pub(super) struct SpecPath(Vec<Step>);

impl SpecPath {
    /// That of a key at the top of the spec.
    pub fn top(key: &str) -> SpecPath {
        SpecPath::default().key(key)
    }

    pub fn key(&self, key: &str) -> SpecPath {
        self.then(Step::Key(key.into()))
    }

    pub fn index(&self, index: usize) -> SpecPath {
        self.then(Step::Index(index))
    }

    fn then(&self, step: Step) -> SpecPath {
        let mut steps = self.0.clone();
        steps.push(step);
        SpecPath(steps)
    }

    pub fn error(&self, cause: impl ToString) -> SpecError {
        SpecError {
            at: self.clone(),
            cause: cause.to_string(),
        }
    }
}

pub(super) struct SpecError {
    at: SpecPath,
    cause: String,
}

impl SpecError {
    /// Finds the line and column. That takes another parse, so it is only done for a fault.
    pub fn placed(self, spec: &Path, bytes: &[u8]) -> Error {
        let place = yaml::locate(bytes, &self.at.0).unwrap_or(Place::Whole);
        Error::invalid(spec, place, self.cause, "Correct the spec there")
    }
}
