//! Gets a large output onto the disk early.

use std::fs::File;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;
use std::{io, thread};

const SYNC_PAUSE: Duration = Duration::from_millis(10);

/// Sends a file to the disk while `work` writes it, so that publishing has little left to wait for.
pub(crate) fn while_syncing<R>(file: &File, work: impl FnOnce() -> R) -> io::Result<R> {
    let (working, finished) = mpsc::channel::<()>();
    let sync = move || {
        while finished.recv_timeout(SYNC_PAUSE) == Err(RecvTimeoutError::Timeout) {
            file.sync_data()?;
        }
        Ok(())
    };
    thread::scope(|scope| {
        let syncer = thread::Builder::new().spawn_scoped(scope, sync)?;
        let result = work();
        drop(working);
        // The system tells of a failed write only once, so this error must not be lost.
        let synced: io::Result<()> = syncer.join().expect("syncing does not panic");
        synced.map(|()| result)
    })
}
