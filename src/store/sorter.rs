//! An external sort of byte records by a 128-bit key, at 20 bytes a record on top of their own.
//!
//! Each thread fills its own buffer. A full buffer is sorted and goes to the spool as a run.

use std::sync::Mutex;

use super::chunks::merged;
use super::spool::{Piece, Spool};
use crate::error::Result;

const KEY: usize = 16;
const HEAD: usize = KEY + 4;

pub(crate) struct Sorter<'s> {
    spool: &'s Spool,
    buffer_bytes: usize,
    runs: Mutex<Vec<Piece>>,
}

/// Records with equal keys keep their order if they went through the same buffer.
#[derive(Default)]
pub(crate) struct SortBuffer {
    /// The halves of the key, and where the record starts and ends.
    entries: Vec<(u64, u64, u32, u32)>,
    /// Key, length and bytes of each record, as in a run.
    data: Vec<u8>,
}

impl<'s> Sorter<'s> {
    pub fn new(spool: &'s Spool, buffer_bytes: usize) -> Self {
        Sorter {
            spool,
            buffer_bytes,
            runs: Mutex::default(),
        }
    }

    #[inline]
    pub fn push(
        &self,
        buffer: &mut SortBuffer,
        key: u128,
        write: impl FnOnce(&mut Vec<u8>),
    ) -> Result<()> {
        let SortBuffer { entries, data } = buffer;
        let start = data.len();
        data.extend_from_slice(&key.to_le_bytes());
        data.extend_from_slice(&[0; HEAD - KEY]);
        write(data);
        let len = (data.len() - start - HEAD) as u32;
        data[start + KEY..start + HEAD].copy_from_slice(&len.to_le_bytes());
        entries.push((
            (key >> 64) as u64,
            key as u64,
            start as u32,
            data.len() as u32,
        ));
        if data.len() + size_of_val(&entries[..]) >= self.buffer_bytes {
            self.flush(buffer)
        } else {
            Ok(())
        }
    }

    pub fn flush(&self, SortBuffer { entries, data }: &mut SortBuffer) -> Result<()> {
        if !entries.is_empty() {
            entries.sort_unstable();
            let records = entries
                .iter()
                .map(|&(.., start, end)| &data[start as usize..end as usize]);
            let run = self.spool.keep_parts(data.len(), records)?;
            self.runs.lock().unwrap().push(run);
            entries.clear();
            data.clear();
        }
        Ok(())
    }

    /// What has been flushed so far.
    pub fn take_runs(&self) -> Runs {
        Runs(std::mem::take(&mut self.runs.lock().unwrap()))
    }
}

pub(crate) struct Runs(Vec<Piece>);

impl Runs {
    /// The bytes of all records, heads included.
    pub fn bytes(&self) -> u64 {
        self.0.iter().map(|run| run.len() as u64).sum()
    }

    /// What a record adds to [`bytes`](Self::bytes).
    pub fn weight(record: &[u8]) -> u64 {
        (HEAD + record.len()) as u64
    }

    /// Every record, in order of key.
    pub fn merged(&self) -> impl Iterator<Item = (u128, &[u8])> {
        merged(self.0.iter().map(|run| records(run)))
    }
}

fn records(mut run: &[u8]) -> impl Iterator<Item = (u128, &[u8])> {
    std::iter::from_fn(move || {
        let (key, rest) = run.split_first_chunk()?;
        let (len, rest) = rest.split_first_chunk()?;
        let (record, rest) = rest.split_at(u32::from_le_bytes(*len) as usize);
        run = rest;
        Some((u128::from_le_bytes(*key), record))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn records_come_back_in_order_and_equal_keys_keep_theirs() {
        let spool = Spool::new(500, std::env::temp_dir());
        let (sorter, mut buffer) = (Sorter::new(&spool, 300), SortBuffer::default());
        let mut expected: Vec<_> = (0..200u8)
            .map(|n| (u128::from(n % 7) << 70, vec![n; usize::from(n % 5)]))
            .collect();
        for (key, record) in &expected {
            sorter
                .push(&mut buffer, *key, |out| out.extend(record))
                .unwrap();
        }
        sorter.flush(&mut buffer).unwrap();
        expected.sort_by_key(|record| record.0);
        let sorted: Vec<_> = sorter
            .take_runs()
            .merged()
            .map(|(key, record)| (key, record.to_vec()))
            .collect();
        assert_eq!(sorted, expected);
        assert!(spool.spilled() > 0);
    }
}
