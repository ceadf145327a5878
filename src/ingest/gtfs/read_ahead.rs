//! Unpacks a table on a thread of its own, while the caller parses what has arrived.

use std::io::{self, Cursor, Read};
use std::sync::mpsc::{Receiver, SyncSender, sync_channel};
use std::thread;

const CHUNK_BYTES: usize = 256 << 10;

/// Chunks that may wait. With their size, this is all the memory that reading ahead costs.
const CHUNKS_AHEAD: usize = 16;

/// An empty one marks the end.
type Chunk = io::Result<Vec<u8>>;

pub(super) struct ReadAhead {
    /// `None` after the end.
    chunks: Option<Receiver<Chunk>>,
    current: Cursor<Vec<u8>>,
}

/// The other end of a [`ReadAhead`].
pub(super) struct Feeder(SyncSender<Chunk>);

impl ReadAhead {
    /// Runs `produce` on a new thread, which ends soon after the reader is dropped.
    pub fn spawn(produce: impl FnOnce(Feeder) + Send + 'static) -> io::Result<Self> {
        let (sender, chunks) = sync_channel(CHUNKS_AHEAD);
        thread::Builder::new().spawn(move || produce(Feeder(sender)))?;
        Ok(ReadAhead {
            chunks: Some(chunks),
            current: Cursor::default(),
        })
    }
}

impl Feeder {
    /// Passes on all the bytes, or the first error.
    pub fn feed(self, bytes: io::Result<impl Read>) {
        if let Err(error) = bytes.and_then(|bytes| self.send_all(bytes)) {
            // If the reader is gone, it has an error of its own to report.
            let _ = self.0.send(Err(error));
        }
    }

    fn send_all(&self, mut bytes: impl Read) -> io::Result<()> {
        loop {
            let mut chunk = Vec::with_capacity(CHUNK_BYTES);
            let len = bytes
                .by_ref()
                .take(CHUNK_BYTES as u64)
                .read_to_end(&mut chunk)?;
            if self.0.send(Ok(chunk)).is_err() || len == 0 {
                return Ok(());
            }
        }
    }
}

impl Read for ReadAhead {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let is_used_up = self.current.position() == self.current.get_ref().len() as u64;
        if let Some(chunks) = self.chunks.as_ref().filter(|_| is_used_up) {
            // A thread that died must not look like the end of the table.
            let chunk = chunks.recv().map_err(io::Error::other)??;
            if chunk.is_empty() {
                self.chunks = None;
            }
            self.current = Cursor::new(chunk);
        }
        self.current.read(buffer)
    }
}
