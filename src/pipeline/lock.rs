//! Keeps two runs from doing the same work at once. The second waits, and then finds it done.

use std::fs::{self, File};
use std::io;
use std::path::Path;

use crate::error::{Error, Result};
use crate::progress::{Progress, WAITING_FOR_LOCK};
use crate::store::output::remove_leftovers;

/// Its file is empty, unless its holder is at work or was killed at it.
pub(super) struct Lock(File);

impl Lock {
    /// Waits for the lock of this name in the state folder. If the last holder was killed, it clears
    /// away what that one left beside the files that it `guards`.
    pub fn take<'p>(
        state: &Path,
        name: &str,
        guards: impl Iterator<Item = &'p Path>,
        progress: &dyn Progress,
    ) -> Result<Self> {
        let take = || -> io::Result<File> {
            fs::create_dir_all(state)?;
            let mut options = File::options();
            options.write(true).create(true).truncate(false);
            let file = options.open(state.join(name).with_extension("lock"))?;
            if file.try_lock().is_err() {
                progress.stage(WAITING_FOR_LOCK, 1);
                file.lock()?;
            }

            let metadata = file.metadata()?;
            if let Some(began) = metadata.modified().ok().filter(|_| metadata.len() > 0) {
                for path in guards {
                    remove_leftovers(path, began);
                }
            }
            file.set_len(1)?;
            Ok(file)
        };
        take()
            .map(Lock)
            .map_err(Error::io("keep the state (see `state`)", state))
    }
}

impl Drop for Lock {
    fn drop(&mut self) {
        let _ = self.0.set_len(0);
    }
}
