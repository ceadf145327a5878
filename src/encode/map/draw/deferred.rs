//! Records that one walk over the extract leaves for a later one.

use crate::error::Result;
use crate::store::spool::Spool;
use crate::store::table::{Chunk, ChunkWriter, Table};

const CHUNK_BYTES: usize = 1 << 20;

/// Records with one id come back in the order of their tasks, whichever thread had which.
#[derive(Default)]
pub(super) struct Deferred {
    writer: ChunkWriter,
    chunks: Vec<Chunk>,
    /// The task in the high half, and the chunk within it in the low half.
    sequence: u64,
}

impl Deferred {
    pub fn start_task(&mut self, number: usize) {
        self.sequence = (number as u64) << 32;
    }

    pub fn push(&mut self, spool: &Spool, id: i64, write: impl FnOnce(&mut Vec<u8>)) -> Result<()> {
        self.writer.push(id, write);
        if self.writer.bytes() >= CHUNK_BYTES {
            self.flush(spool)?;
        }
        Ok(())
    }

    pub fn flush(&mut self, spool: &Spool) -> Result<()> {
        let chunk = self.writer.finish(self.sequence, spool)?;
        self.chunks.extend(chunk);
        self.sequence += 1;
        Ok(())
    }

    pub fn into_table(all: Vec<Deferred>, spool: &Spool) -> Result<Table> {
        let chunks = all.into_iter().flat_map(|deferred| deferred.chunks);
        Table::new(chunks.collect(), spool, |_, _| {})
    }
}
