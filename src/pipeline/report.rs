//! What a run reports.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::fmt;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use crate::finding::Finding;
use crate::notice::Notice;
use crate::verify::Format;

/// The outcome of a pipeline run.
#[derive(Debug, Clone, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Report {
    /// The version of this layout: 1.
    pub version: u32,
    /// The version of mapwright.
    pub tool: &'static str,
    /// Whether every job was built, verified or skipped.
    pub ok: bool,
    /// The duration of the run.
    pub seconds: f64,
    /// In the order of the spec.
    pub jobs: Vec<JobReport>,
}

/// What became of one job.
#[derive(Debug, Clone, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct JobReport {
    /// The job's key, and then its matrix values, with `/` between them.
    pub name: String,
    /// How it ended.
    pub status: Status,
    /// Why it ran, or why it did not.
    pub reason: String,
    /// What went wrong first, if anything did.
    pub error: Option<String>,
    /// Each error that kept an output from being built or put in place. What an output fell short
    /// of is among its own `failures`.
    pub errors: Vec<String>,
    /// The duration of the job.
    pub seconds: f64,
    /// The files that it read.
    pub inputs: Vec<FileDigest>,
    /// What it built or checked. An output with failures was not put in place.
    pub outputs: Vec<Product>,
}

impl JobReport {
    pub(super) fn new(name: &str, status: Status, reason: String) -> Self {
        JobReport {
            name: name.to_owned(),
            status,
            reason,
            error: None,
            errors: Vec::new(),
            seconds: 0.0,
            inputs: Vec::new(),
            outputs: Vec::new(),
        }
    }
}

/// How a job ended.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Status {
    /// Its outputs passed and were put in place.
    Built,
    /// It only checks files, and they passed.
    Verified,
    /// Nothing has changed since it last succeeded.
    Skipped,
    /// Its data is invalid, or fell short of an expectation.
    Failed,
    /// It could not run: a file could not be read or written, or its settings do not suit its data.
    Error,
    /// It was not started, because another job failed, or its progress asked to stop.
    Cancelled,
}

impl Status {
    /// Whether the job's outputs are up to date and have passed.
    pub fn is_success(self) -> bool {
        matches!(self, Status::Built | Status::Verified | Status::Skipped)
    }
}

impl fmt::Display for Status {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!("{self:?}").to_lowercase())
    }
}

/// A map, a dataset, a zip file or a checked file.
#[derive(Debug, Clone, Default, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Product {
    /// Where it is, or would have been put.
    pub path: String,
    /// `None` if it was not recognised, and for the zip file of a package stage.
    pub format: Option<Format>,
    /// The size of all its files.
    pub bytes: u64,
    /// The file, or the files of the folder. Those of a checked file are among the job's inputs instead.
    pub files: Vec<FileDigest>,
    /// Such as `pois`, `ways`, `largest_tile`, `skipped`, `trips`, `dropped_trips`, `days_left` and `stops`.
    pub counts: BTreeMap<String, u64>,
    /// What the build skipped, mended or doubted. Empty for a skipped job.
    pub notes: Vec<String>,
    /// The same with codes, and with what is only worth knowing.
    pub notices: Vec<Notice>,
    /// What validation found. Empty for a skipped job.
    pub findings: Vec<Finding>,
    /// Each way in which it fell short.
    pub failures: Vec<String>,
}

/// Where the files of these products are, sorted.
pub(super) fn locations(products: &[Product]) -> Vec<PathBuf> {
    let files = products.iter().flat_map(|product| &product.files);
    let mut locations: Vec<_> = files.map(|file| file.location().to_owned()).collect();
    locations.sort();
    locations
}

/// A file and its checksum.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct FileDigest {
    /// Its absolute path.
    pub path: String,
    /// Its size.
    pub bytes: u64,
    /// Its SHA-256 sum in hexadecimal.
    pub sha256: String,
    /// The exact path, if it is not UTF-8.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[cfg_attr(test, schemars(with = "Option<serde_json::Value>"))]
    raw_path: Option<OsString>,
}

impl FileDigest {
    pub(super) fn new(path: PathBuf, bytes: u64, sha256: String) -> Self {
        let text = path.to_string_lossy().into_owned();
        FileDigest {
            path: text,
            bytes,
            sha256,
            raw_path: path.to_str().is_none().then(|| path.into()),
        }
    }

    pub(super) fn location(&self) -> &Path {
        self.raw_path
            .as_ref()
            .map_or(Path::new(&self.path), Path::new)
    }
}

#[test]
fn the_schema_is_current() {
    crate::testing::assert_schema::<Report>("pipeline-report");
}
