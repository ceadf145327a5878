//! The gate in front of osmpbf: frames, inflates and checks an OSM PBF file.
//!
//! osmpbf panics on some damaged blocks and silently misreads others, so it only sees what has passed here.

mod blob;
mod block;
mod frame;
mod header;
mod proto;
pub(crate) mod rules;
mod survey;

pub(crate) use blob::{Compression, inflate};
pub(crate) use block::{BlockFacts, screen};
pub(crate) use frame::{Frame, FrameKind, frames, looks_like_pbf};
pub(crate) use header::{FileHeader, file_header};
pub(crate) use survey::survey;

use crate::error::Error;
use crate::finding::Finding;

/// Why reading stopped.
#[derive(Debug)]
pub(crate) enum Stop {
    /// The file could not be read.
    Failed(Error),
    /// The file breaks a rule.
    Broken(Finding),
}

impl From<Error> for Stop {
    fn from(error: Error) -> Self {
        Stop::Failed(error)
    }
}

impl From<Finding> for Stop {
    fn from(finding: Finding) -> Self {
        Stop::Broken(finding)
    }
}
