//! An output file, written aside and renamed into place.

use std::fs::{self, File};
use std::io::Write;
use std::path::{Path, PathBuf};

use atomic_write_file::AtomicWriteFile;

use super::source::Source;
use crate::error::{Error, Result};

/// A file that replaces its destination only on [`publish`](Self::publish). On Linux it has no name until
/// then, so not even a killed process leaves anything behind.
#[derive(Debug)]
pub(crate) struct StagedFile {
    file: AtomicWriteFile,
    path: PathBuf,
}

impl StagedFile {
    /// Makes the destination's folder if need be.
    pub fn create(path: &Path) -> Result<Self> {
        // Renaming onto a link would replace the link, not the file that the user means.
        let target = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
        if fs::metadata(&target).is_ok_and(|existing| !existing.is_file()) {
            return Err(Error::settings(format!("{} is not a regular file. Choose another output", path.display())));
        }
        if let Some(folder) = target.parent() {
            fs::create_dir_all(folder).map_err(Error::io("create", folder))?;
        }
        let file = AtomicWriteFile::options().read(true).open(&target).map_err(Error::io("create", path))?;
        Ok(StagedFile { file, path: path.to_owned() })
    }

    pub fn file(&self) -> &File {
        self.file.as_file()
    }

    /// What has been written so far, for checking before it is published.
    pub fn source(&self) -> Result<Source<'static>> {
        Source::from_file(self.file().try_clone().map_err(Error::io("read", &self.path))?, &self.path)
    }

    pub fn publish(self) -> Result<()> {
        self.file.commit().map_err(Error::io("write", &self.path))
    }
}

/// Replaces the file at `path` with `bytes`, or leaves it as it was.
pub(crate) fn write_file(path: &Path, bytes: &[u8]) -> Result<()> {
    let staged = StagedFile::create(path)?;
    staged.file().write_all(bytes).map_err(Error::io("write", path))?;
    staged.publish()
}

/// Refuses an output that would replace one of the job's own inputs.
pub(crate) fn refuse_overwriting(output: &Path, input: &Path) -> Result<()> {
    match (fs::canonicalize(output), fs::canonicalize(input)) {
        (Ok(a), Ok(b)) if a == b => {
            Err(Error::settings(format!("{} is both an input and the output. Choose another output", output.display())))
        }
        _ => Ok(()),
    }
}
