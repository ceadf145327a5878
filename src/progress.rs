//! How long jobs tell their caller where they are.

/// The stage of a job whose output another run is at work on.
pub(crate) const WAITING_FOR_LOCK: &str = "Waiting for another run's lock";

/// Receives the progress of a job, from any of its threads.
pub trait Progress: Sync {
    /// A stage of `steps` steps begins, and the one before it has ended.
    fn stage(&self, name: &str, steps: u64) {
        let _ = (name, steps);
    }

    /// `steps` more steps of the current stage are done.
    fn advance(&self, steps: u64) {
        let _ = steps;
    }
}

/// Ignores all progress.
#[derive(Debug, Clone, Copy, Default)]
pub struct Silent;

impl Progress for Silent {}
