//! What making an extract may use.

use crate::notice::Listing;
use crate::progress::Progress;
use crate::store::spool::Spool;

pub(crate) struct Resources<'a> {
    pub spool: &'a Spool,
    /// How many PBF blobs of osmconvert's size fit in memory together.
    pub large_blobs_at_once: usize,
    /// The memory for one batch of node look-ups.
    pub look_up_bytes: u64,
    pub listing: Listing,
    pub progress: &'a dyn Progress,
}
