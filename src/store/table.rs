//! Records of any length by id, at 12 bytes a record on top of their own, all in the spool.

use std::ops::Range;

pub(crate) use super::chunks::Chunk;
use super::chunks::{Contents, Directory, merged};
use super::spool::{Spool, Stay};
use crate::error::Result;

const MERGED_CHUNK_BYTES: usize = 256 << 10;

/// Collects the records of one chunk, in any order.
#[derive(Default)]
pub(crate) struct ChunkWriter {
    entries: Vec<Entry>,
    data: Vec<u8>,
    contents: Vec<u8>,
}

struct Entry {
    id: i64,
    bytes: Range<usize>,
}

impl ChunkWriter {
    #[inline]
    pub fn push(&mut self, id: i64, write: impl FnOnce(&mut Vec<u8>)) {
        let start = self.data.len();
        write(&mut self.data);
        let bytes = start..self.data.len();
        self.entries.push(Entry { id, bytes });
    }

    pub fn bytes(&self) -> usize {
        self.data.len() + Contents::ENTRY_BYTES * self.entries.len()
    }

    /// Hands what was pushed to the spool, and is ready for the next chunk.
    pub fn finish(&mut self, sequence: u64, spool: &Spool) -> Result<Option<Chunk>> {
        let was_in_order = self.entries.is_sorted_by_key(|entry| entry.id);
        if !was_in_order {
            self.entries.sort_by_key(|entry| entry.id);
        }
        let (Some(first), Some(last)) = (self.entries.first(), self.entries.last()) else {
            return Ok(None);
        };

        let offsets = self.entries.iter().scan(0, |offset, entry| {
            let start = *offset;
            *offset += entry.bytes.len();
            Some((entry.id, start))
        });
        Contents::write(offsets, &mut self.contents);
        let contents = std::iter::once(&self.contents[..]);
        let bytes = if was_in_order {
            spool.keep_parts(Stay::Long, self.bytes(), contents.chain([&self.data[..]]))?
        } else {
            let records = self.entries.iter();
            let records = records.map(|entry| &self.data[entry.bytes.clone()]);
            spool.keep_parts(Stay::Long, self.bytes(), contents.chain(records))?
        };

        let chunk = Chunk {
            first: first.id,
            last: last.id,
            len: self.entries.len(),
            has_repeats: self.entries.windows(2).any(|pair| pair[0].id == pair[1].id),
            sequence,
            bytes,
        };
        self.entries.clear();
        self.data.clear();
        Ok(Some(chunk))
    }
}

/// Consecutive records of a table.
#[derive(Debug, Clone)]
pub(crate) struct Span {
    pub chunk: usize,
    pub records: Range<usize>,
}

#[derive(Default)]
pub(crate) struct Table(Directory);

impl Table {
    /// `choose` gets the records that share an id, in input order, and removes those that are not
    /// wanted.
    pub fn new(
        chunks: Vec<Chunk>,
        spool: &Spool,
        mut choose: impl FnMut(i64, &mut Vec<&[u8]>),
    ) -> Result<Self> {
        let merge = |group: &[Chunk], out: &mut Vec<Chunk>| {
            let mut writer = ChunkWriter::default();
            for_each_id(merged(group.iter().map(records_of)), |id, same_id| {
                if same_id.len() > 1 {
                    choose(id, same_id);
                }
                for record in same_id {
                    writer.push(id, |out| out.extend_from_slice(record));
                }
                if writer.bytes() >= MERGED_CHUNK_BYTES {
                    out.extend(writer.finish(0, spool)?);
                }
                Ok(())
            })?;
            out.extend(writer.finish(0, spool)?);
            Ok(())
        };
        Directory::new(chunks, merge).map(Table)
    }

    pub fn len(&self) -> u64 {
        self.0.chunks.iter().map(|chunk| chunk.len as u64).sum()
    }

    /// The records that have this id.
    pub fn find(&self, id: i64) -> Option<Span> {
        let chunk = self.0.index_of(id)?;
        let contents = self.0.chunks[chunk].contents();
        let start = contents.partition_point(|other| other < id);
        let same_id = (start..contents.len()).take_while(|&index| contents.id(index) == id);
        Some(Span {
            chunk,
            records: start..start + same_id.count(),
        })
    }

    #[inline]
    pub fn records(
        &self,
        span: &Span,
    ) -> impl ExactSizeIterator<Item = (i64, &[u8])> + Clone + use<'_> {
        records(&self.0.chunks[span.chunk], span.records.clone())
    }

    /// All records from an id on, in order.
    pub fn records_from(&self, id: i64) -> impl Iterator<Item = (i64, &[u8])> {
        let chunks = &self.0.chunks;
        let first_chunk = chunks.partition_point(|chunk| chunk.last < id);
        chunks[first_chunk..].iter().flat_map(move |chunk| {
            let start = chunk.contents().partition_point(|other| other < id);
            records(chunk, start..chunk.len)
        })
    }

    /// All records in order, in spans of about `size`. Records with one id are in one span.
    pub fn spans(&self, size: usize) -> Vec<Span> {
        let mut spans = Vec::new();
        for (index, chunk) in self.0.chunks.iter().enumerate() {
            let size = if chunk.has_repeats { chunk.len } else { size };
            spans.extend((0..chunk.len).step_by(size).map(|start| Span {
                chunk: index,
                records: start..chunk.len.min(start.saturating_add(size)),
            }));
        }
        spans
    }
}

/// Visits the values of each id of a sorted list together.
pub(crate) fn for_each_id<V>(
    sorted: impl Iterator<Item = (i64, V)>,
    mut visit: impl FnMut(i64, &mut Vec<V>) -> Result<()>,
) -> Result<()> {
    let mut sorted = sorted.peekable();
    let mut same_id = Vec::new();
    while let Some((id, value)) = sorted.next() {
        same_id.push(value);
        if sorted.peek().is_none_or(|next| next.0 != id) {
            visit(id, &mut same_id)?;
            same_id.clear();
        }
    }
    Ok(())
}

/// The records of a chunk that is not yet part of a table.
pub(crate) fn records_of(chunk: &Chunk) -> impl Iterator<Item = (i64, &[u8])> {
    records(chunk, 0..chunk.len)
}

#[inline]
fn records(
    chunk: &Chunk,
    range: Range<usize>,
) -> impl ExactSizeIterator<Item = (i64, &[u8])> + Clone {
    let contents = chunk.contents();
    range.map(move |index| {
        let data = contents.data_from(index);
        let len = data.len() - contents.data_from(index + 1).len();
        (contents.id(index), &data[..len])
    })
}
