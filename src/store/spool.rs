//! Keeps finished runs of bytes in memory while the budget lasts, and in temporary files after that.
//!
//! The files have no name, so the system removes them however the process ends. They are written with plain
//! writes, so a full disk is an error, and read through a mapping, so the system can reclaim their pages.

use std::fs::File;
use std::io::{self, Write};
use std::ops::{Deref, Range};
use std::path::PathBuf;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex};

use memmap2::{MmapOptions, MmapRaw};

use crate::error::{Error, Result};

/// The size of one temporary file. Its space is given back once none of its pieces is needed.
const SEGMENT_BYTES: usize = 64 << 20;

pub(crate) struct Spool {
    free_memory: Arc<AtomicU64>,
    folder: PathBuf,
    segment: Mutex<Option<Segment>>,
    spilled: AtomicU64,
}

struct Segment {
    file: File,
    map: Arc<MmapRaw>,
    written: usize,
}

/// Bytes that a spool keeps until they are dropped.
pub(crate) struct Piece(Home);

enum Home {
    Memory {
        bytes: Box<[u8]>,
        free_memory: Arc<AtomicU64>,
    },
    Disk {
        map: Arc<MmapRaw>,
        range: Range<usize>,
    },
}

impl Spool {
    pub fn new(memory: u64, folder: PathBuf) -> Self {
        Spool {
            free_memory: Arc::new(memory.into()),
            folder,
            segment: Mutex::new(None),
            spilled: 0.into(),
        }
    }

    /// Keeps parts of `len` bytes in all as one piece.
    pub fn keep_parts<'a>(
        &self,
        len: usize,
        parts: impl Iterator<Item = &'a [u8]>,
    ) -> Result<Piece> {
        let take = |free: u64| free.checked_sub(len as u64);
        if self
            .free_memory
            .fetch_update(Ordering::Relaxed, Ordering::Relaxed, take)
            .is_err()
        {
            return self
                .spill(len, parts)
                .map_err(Error::io("write a temporary file", &self.folder));
        }
        let mut bytes = Vec::with_capacity(len);
        parts.for_each(|part| bytes.extend_from_slice(part));
        Ok(Piece(Home::Memory {
            bytes: bytes.into(),
            free_memory: self.free_memory.clone(),
        }))
    }

    /// Bytes written to temporary files so far.
    pub fn spilled(&self) -> u64 {
        self.spilled.load(Ordering::Relaxed)
    }

    fn spill<'a>(
        &self,
        len: usize,
        mut parts: impl Iterator<Item = &'a [u8]>,
    ) -> io::Result<Piece> {
        let mut current = self.segment.lock().unwrap();
        // Taken out, so that a failed write leaves no segment with an unknown position.
        let mut segment = match current
            .take()
            .filter(|segment| segment.written + len <= segment.map.len())
        {
            Some(segment) => segment,
            None => {
                let file = tempfile::tempfile_in(&self.folder)?;
                file.set_len(len.max(SEGMENT_BYTES) as u64)?;
                Segment {
                    map: Arc::new(MmapOptions::new().map_raw_read_only(&file)?),
                    file,
                    written: 0,
                }
            }
        };
        let mut out = io::BufWriter::with_capacity(len.min(1 << 18), &segment.file);
        let mut end = segment.written;
        parts.try_for_each(|part| out.write_all(part).map(|()| end += part.len()))?;
        out.into_inner()?;
        assert!(
            end <= segment.map.len(),
            "the parts are longer than announced"
        );
        let piece = Piece(Home::Disk {
            map: segment.map.clone(),
            range: segment.written..end,
        });
        segment.written = end;
        *current = Some(segment);
        self.spilled.fetch_add(len as u64, Ordering::Relaxed);
        Ok(piece)
    }
}

impl Deref for Piece {
    type Target = [u8];

    #[inline]
    #[expect(unsafe_code, reason = "reading a mapped file")]
    fn deref(&self) -> &[u8] {
        match &self.0 {
            Home::Memory { bytes, .. } => bytes,
            // SAFETY: the range lies inside the mapping, which `self` keeps alive. Its bytes were written before
            // the piece was made and are never written again, and the file has no name by which to change it.
            Home::Disk { map, range } => unsafe {
                std::slice::from_raw_parts(map.as_ptr().add(range.start), range.len())
            },
        }
    }
}

impl Drop for Piece {
    fn drop(&mut self) {
        if let Home::Memory { bytes, free_memory } = &self.0 {
            free_memory.fetch_add(bytes.len() as u64, Ordering::Relaxed);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn pieces_spill_past_the_budget_and_leave_no_file() {
        let folder = tempfile::tempdir().unwrap();
        let spool = Spool::new(10, folder.path().to_owned());
        let keep = |bytes: &[u8]| spool.keep_parts(bytes.len(), bytes.chunks(2)).unwrap();
        let pieces = [&b"12345678"[..], b"abcde", b"fg", b"hij"].map(keep);
        assert_eq!(
            pieces.each_ref().map(|piece| &**piece).concat(),
            b"12345678abcdefghij"
        );
        assert_eq!(spool.spilled(), 8);
        assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 0);
        drop(pieces);
        keep(b"fits again");
        assert_eq!(spool.spilled(), 8);
    }
}
