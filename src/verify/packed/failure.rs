//! Why a map could not be unpacked.

use std::io;
use std::path::Path;

use super::rules::{CUT_OFF, DAMAGED};
use crate::error::Error;
use crate::finding::{Finding, Rule};
use crate::format::wire::refusal;
use crate::text::grouped;

pub(super) enum Failure {
    /// The machine's fault.
    Io(Error),
    /// The file's. The offset counts in the packed file.
    Fault(Box<Finding>),
}

impl Failure {
    pub fn fault(rule: &Rule, offset: u64, message: impl Into<String>) -> Self {
        Failure::Fault(Box::new(Finding::new(rule, offset, message)))
    }

    /// For the error of a decoder that had read up to `offset`, and had given `unpacked` bytes.
    pub fn of_decoder(error: io::Error, offset: u64, unpacked: u64) -> Self {
        let error = match error.downcast::<Error>() {
            Ok(of_disk) => return Failure::Io(of_disk),
            Err(error) => error,
        };
        let unpacked = grouped(unpacked);
        if error.kind() == io::ErrorKind::UnexpectedEof {
            let message = format!("the packed data is cut off, after {unpacked} bytes of content");
            return Failure::fault(CUT_OFF, offset, message);
        }
        let message = format!("unpacking failed after {unpacked} bytes of content: {error}");
        Failure::fault(DAMAGED, offset, message)
    }

    pub fn into_error(self, path: &Path) -> Error {
        match self {
            Failure::Io(error) => error,
            Failure::Fault(finding) => {
                let remedy = if [CUT_OFF.code, DAMAGED.code].contains(&finding.code) {
                    "Download or pack it again"
                } else {
                    "If you trust the file, unpack it yourself and name the map"
                };
                refusal(path, *finding, remedy)
            }
        }
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Failure::Io(error)
    }
}
