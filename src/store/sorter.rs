//! An external sort of byte records by a 128-bit key, at 20 bytes a record on top of their own.
//!
//! Each thread fills its own buffer. A full buffer is sorted and goes to the spool as a run. A run
//! has a sparse index, so that threads can merge separate ranges of keys at the same time.

use std::ops::{Range, RangeInclusive};
use std::sync::Mutex;

use super::chunks::merged;
use super::spool::{Piece, Spool, Stay};
use crate::error::Result;

const KEY: usize = 16;
const HEAD: usize = KEY + 4;

/// A run has at most this many signposts. They cost 32 bytes each, in memory.
const SIGNPOSTS_PER_RUN: usize = 1024;

/// Bytes from one signpost to the next, at least.
const SIGNPOST_SPACING: usize = 2048;

pub(crate) type Keys = RangeInclusive<u128>;

pub(crate) struct Sorter<'s> {
    spool: &'s Spool,
    buffer_bytes: usize,
    runs: Mutex<Vec<Run>>,
}

/// Records with equal keys keep their order if they went through the same buffer.
#[derive(Default)]
pub(crate) struct SortBuffer {
    entries: Vec<Entry>,
    /// Key, length and bytes of each record, as in a run.
    data: Vec<u8>,
}

/// The key is in halves, because a `u128` would pad the entry from 24 bytes to 32.
struct Entry {
    high: u64,
    low: u64,
    start: u32,
    end: u32,
}

impl Entry {
    #[inline]
    fn key(&self) -> u128 {
        u128::from(self.high) << 64 | u128::from(self.low)
    }
}

struct Run {
    records: Piece,
    signposts: Vec<Signpost>,
}

/// Where a record of a run starts.
#[derive(Clone, Copy)]
struct Signpost {
    key: u128,
    offset: usize,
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

        entries.push(Entry {
            high: (key >> 64) as u64,
            low: key as u64,
            start: start as u32,
            end: data.len() as u32,
        });
        if data.len() + size_of_val(&entries[..]) >= self.buffer_bytes {
            self.flush(buffer)?;
        }
        Ok(())
    }

    pub fn flush(&self, SortBuffer { entries, data }: &mut SortBuffer) -> Result<()> {
        if entries.is_empty() {
            return Ok(());
        }
        entries.sort_by_key(Entry::key);

        let spacing = signpost_spacing(data.len());
        let mut signposts: Vec<Signpost> = Vec::new();
        let mut offset = 0;
        for entry in entries.iter() {
            let is_due = |last: &Signpost| offset >= last.offset + spacing;
            if signposts.last().is_none_or(is_due) {
                let key = entry.key();
                signposts.push(Signpost { key, offset });
            }
            offset += (entry.end - entry.start) as usize;
        }

        let in_order = entries
            .iter()
            .map(|entry| &data[entry.start as usize..entry.end as usize]);
        let records = self.spool.keep_parts(Stay::Long, data.len(), in_order)?;
        self.runs.lock().unwrap().push(Run { records, signposts });
        entries.clear();
        data.clear();
        Ok(())
    }

    /// What has been flushed so far.
    pub fn take_runs(&self) -> Runs {
        Runs(std::mem::take(&mut self.runs.lock().unwrap()))
    }
}

fn signpost_spacing(run_bytes: usize) -> usize {
    SIGNPOST_SPACING.max(run_bytes / SIGNPOSTS_PER_RUN)
}

impl Run {
    /// Where the records with these keys are, with a few others at both ends.
    fn stretch(&self, keys: &Keys) -> Range<usize> {
        let posts = &self.signposts;
        let after_start = posts.partition_point(|post| post.key < *keys.start());
        let after_end = posts.partition_point(|post| post.key <= *keys.end());
        let end = posts
            .get(after_end)
            .map_or(self.records.len(), |post| post.offset);
        posts[after_start.saturating_sub(1)].offset..end
    }

    fn records_in(&self, keys: Keys) -> impl Iterator<Item = (u128, &[u8])> + use<'_> {
        let stretch = self.stretch(&keys);
        let (first, last) = keys.into_inner();
        records(&self.records[stretch])
            .skip_while(move |&(key, _)| key < first)
            .take_while(move |&(key, _)| key <= last)
    }
}

pub(crate) struct Runs(Vec<Run>);

impl Runs {
    /// The bytes of all records, heads included.
    pub fn bytes(&self) -> u64 {
        self.0.iter().map(|run| run.records.len() as u64).sum()
    }

    /// What a record adds to [`bytes`](Self::bytes).
    pub fn weight(record: &[u8]) -> u64 {
        (HEAD + record.len()) as u64
    }

    /// The records with these keys, in order of key.
    pub fn merged(&self, keys: Keys) -> impl Iterator<Item = (u128, &[u8])> {
        merged(self.unmerged(keys))
    }

    /// The records with these keys, run by run, for work that needs no order.
    pub fn unmerged(
        &self,
        keys: Keys,
    ) -> impl Iterator<Item = impl Iterator<Item = (u128, &[u8])> + Send> {
        self.0.iter().map(move |run| run.records_in(keys.clone()))
    }

    /// Starts to fetch the records with these keys, if they are on disk.
    pub fn prefetch(&self, keys: &Keys) {
        for run in &self.0 {
            run.records.prefetch(run.stretch(keys));
        }
    }

    /// Cuts a range of keys into ranges of `least_bytes` or somewhat more. Keys that differ only in
    /// their lowest `low_bits` stay together.
    pub fn split(&self, keys: Keys, least_bytes: usize, low_bits: u32) -> Vec<Keys> {
        // Opening a range passes over records in every run, which must not outweigh its own.
        let passed_over = self.0.iter().map(|run| signpost_spacing(run.records.len()));
        let bytes = least_bytes.max(passed_over.sum());

        // Each signpost stands for the records up to the next.
        let mut stretches = Vec::new();
        for run in &self.0 {
            let posts = &run.signposts;
            let first = posts.partition_point(|post| post.key < *keys.start());
            let end = posts.partition_point(|post| post.key <= *keys.end());
            for index in first..end {
                let next = posts.get(index + 1);
                let stretch_end = next.map_or(run.records.len(), |next| next.offset);
                stretches.push((posts[index].key, stretch_end - posts[index].offset));
            }
        }
        stretches.sort_unstable();

        let mut ranges = Vec::new();
        let mut start = *keys.start();
        let mut size = 0;
        for (key, stretch_bytes) in stretches {
            let cut = key >> low_bits << low_bits;
            if size >= bytes && cut > start {
                ranges.push(start..=cut - 1);
                start = cut;
                size = 0;
            }
            size += stretch_bytes;
        }
        ranges.push(start..=*keys.end());
        ranges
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
    fn ranges_give_every_record_in_order_and_equal_keys_keep_theirs() {
        let spool = Spool::new(500, std::env::temp_dir());
        let sorter = Sorter::new(&spool, 50_000);
        let mut buffer = SortBuffer::default();
        let mut expected: Vec<_> = (0..5000_u32)
            .map(|n| {
                (
                    u128::from(n % 7) << 70,
                    n.to_le_bytes().repeat(n as usize % 5),
                )
            })
            .collect();
        for (key, record) in &expected {
            sorter
                .push(&mut buffer, *key, |out| out.extend(record))
                .unwrap();
        }
        sorter.flush(&mut buffer).unwrap();
        expected.sort_by_key(|record| record.0);

        let runs = sorter.take_runs();
        let ranges = runs.split(0..=u128::MAX, 400, 71);
        assert_eq!(ranges.len(), 4, "keys 0 to 6 stay together in pairs");
        let sorted: Vec<_> = ranges
            .into_iter()
            .flat_map(|keys| runs.merged(keys))
            .map(|(key, record)| (key, record.to_vec()))
            .collect();
        assert_eq!(sorted, expected);
        assert!(spool.spilled() > 0);
    }
}
