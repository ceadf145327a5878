//! Lists and hashes the files of a job.

use std::fs::{self, Metadata};
use std::path::{Path, PathBuf};

use sha2::{Digest, Sha256};

use crate::error::{Error, Place, Result};
use crate::store::source::Source;

/// Levels of folders that are looked into. Datasets and feeds have two.
const DEPTH: usize = 3;

pub(super) fn of_bytes(bytes: &[u8]) -> String {
    hex(Sha256::new_with_prefix(bytes))
}

pub(super) fn of_source(source: &Source<'_>) -> Result<String> {
    let mut hasher = Sha256::new();
    for piece in source.pieces() {
        hasher.update(piece?);
    }
    Ok(hex(hasher))
}

fn hex(hasher: Sha256) -> String {
    hasher
        .finalize()
        .iter()
        .map(|byte| format!("{byte:02x}"))
        .collect()
}

/// Text that changes whenever a file is written, even if its date is then set back.
pub(super) fn marks(metadata: &Metadata) -> String {
    #[cfg(unix)]
    let unix = {
        use std::os::unix::fs::MetadataExt;
        (metadata.ino(), metadata.ctime(), metadata.ctime_nsec())
    };
    #[cfg(not(unix))]
    let unix = ();
    let modified = metadata
        .modified()
        .ok()
        .and_then(|time| time.duration_since(std::time::UNIX_EPOCH).ok());
    format!("{} {modified:?} {unix:?}", metadata.len())
}

/// The file itself, or the files below a folder that are not hidden, sorted.
pub(super) fn files_of(path: &Path) -> Result<Vec<PathBuf>> {
    if !path.is_dir() {
        return Ok(vec![path.to_owned()]);
    }
    let mut files = Vec::new();
    let mut pending = vec![(path.to_owned(), 1)];
    while let Some((folder, depth)) = pending.pop() {
        for entry in fs::read_dir(&folder).map_err(Error::io("list", &folder))? {
            let entry = entry.map_err(Error::io("list", &folder))?;
            match entry.path() {
                _ if entry.file_name().as_encoded_bytes().starts_with(b".") => {}
                path if path.is_file() => files.push(path),
                path if path.is_dir() && depth < DEPTH => pending.push((path, depth + 1)),
                _ => {}
            }
        }
    }
    files.sort();
    Ok(files)
}

/// What the patterns match, sorted. A pattern that matches nothing is a fault: nothing would be checked.
pub(super) fn matches(patterns: &[String]) -> Result<Vec<PathBuf>> {
    let options = glob::MatchOptions {
        require_literal_leading_dot: true,
        ..glob::MatchOptions::new()
    };
    let mut paths = Vec::new();
    for pattern in patterns {
        let before = paths.len();
        for path in glob::glob_with(pattern, options).map_err(|error| Error::settings(error.msg))? {
            paths.push(path.map_err(|error| Error::Io {
                path: error.path().into(),
                action: "list",
                cause: error.into(),
            })?);
        }
        if paths.len() == before {
            return Err(Error::invalid(
                Path::new(pattern),
                Place::Whole,
                "no file matches the pattern",
                "",
            ));
        }
    }
    paths.sort();
    paths.dedup();
    Ok(paths)
}
