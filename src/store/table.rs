//! Records of any length by id, at 12 bytes a record on top of their own, all in the spool.

pub(crate) use super::chunks::Chunk;
use super::chunks::{Contents, Directory, merged};
use super::spool::Spool;
use crate::error::Result;

const MERGED_CHUNK_BYTES: usize = 256 << 10;

/// Collects the records of one chunk, in any order.
#[derive(Default)]
pub(crate) struct ChunkWriter {
    /// Id, start and end of each record.
    entries: Vec<(i64, usize, usize)>,
    data: Vec<u8>,
}

impl ChunkWriter {
    pub fn push(&mut self, id: i64, write: impl FnOnce(&mut Vec<u8>)) {
        let start = self.data.len();
        write(&mut self.data);
        self.entries.push((id, start, self.data.len()));
    }

    pub fn bytes(&self) -> usize {
        self.data.len() + 12 * self.entries.len()
    }

    /// Hands what was pushed to the spool, and is ready for the next chunk.
    pub fn finish(&mut self, sequence: u64, spool: &Spool) -> Result<Option<Chunk>> {
        self.entries.sort_by_key(|entry| entry.0);
        let (Some(&(first, ..)), Some(&(last, ..))) = (self.entries.first(), self.entries.last())
        else {
            return Ok(None);
        };
        let offsets = self.entries.iter().scan(0, |offset, &(id, start, end)| {
            Some((id, std::mem::replace(offset, *offset + end - start)))
        });
        let contents = Contents::write(offsets);
        let records = self
            .entries
            .iter()
            .map(|&(_, start, end)| &self.data[start..end]);
        let bytes =
            spool.keep_parts(self.bytes(), std::iter::once(&contents[..]).chain(records))?;
        let has_repeats = self.entries.windows(2).any(|pair| pair[0].0 == pair[1].0);
        let len = self.entries.len();
        self.entries.clear();
        self.data.clear();
        Ok(Some(Chunk {
            first,
            last,
            len,
            has_repeats,
            sequence,
            bytes,
        }))
    }
}

#[derive(Default)]
pub(crate) struct Table(Directory);

impl Table {
    /// `choose` gets the records that share an id, in input order, and removes those that are not wanted.
    pub fn new(
        chunks: Vec<Chunk>,
        spool: &Spool,
        mut choose: impl FnMut(i64, &mut Vec<&[u8]>),
    ) -> Result<Self> {
        let merge = |group: &[Chunk], out: &mut Vec<Chunk>| {
            let (mut writer, mut same_id) = (ChunkWriter::default(), Vec::new());
            let mut all = merged(group.iter().map(|chunk| records(chunk, 0..chunk.len))).peekable();
            while let Some((id, record)) = all.next() {
                same_id.push(record);
                if all.peek().is_some_and(|next| next.0 == id) {
                    continue;
                }
                if same_id.len() > 1 {
                    choose(id, &mut same_id);
                }
                same_id
                    .drain(..)
                    .for_each(|record| writer.push(id, |out| out.extend_from_slice(record)));
                if writer.bytes() >= MERGED_CHUNK_BYTES || all.peek().is_none() {
                    out.extend(writer.finish(0, spool)?);
                }
            }
            Ok(())
        };
        Directory::new(chunks, merge).map(Table)
    }

    pub fn len(&self) -> u64 {
        self.0.chunks.iter().map(|chunk| chunk.len as u64).sum()
    }

    pub fn get(&self, id: i64) -> impl Iterator<Item = &[u8]> {
        self.0.find(id).into_iter().flat_map(move |chunk| {
            let start = Contents::read(&chunk.bytes, chunk.len).partition_point(|other| other < id);
            records(chunk, start..chunk.len)
                .take_while(move |record| record.0 == id)
                .map(|record| record.1)
        })
    }

    /// All records in order, in batches of about `size`. Records with one id are in one batch.
    pub fn batches(&self, size: usize) -> Vec<impl ExactSizeIterator<Item = (i64, &[u8])> + Send> {
        let mut batches = Vec::new();
        for chunk in &self.0.chunks {
            let size = if chunk.has_repeats { chunk.len } else { size };
            batches.extend(
                (0..chunk.len)
                    .step_by(size)
                    .map(|start| records(chunk, start..chunk.len.min(start + size))),
            );
        }
        batches
    }
}

fn records(
    chunk: &Chunk,
    range: std::ops::Range<usize>,
) -> impl ExactSizeIterator<Item = (i64, &[u8])> + Send {
    let contents = Contents::read(&chunk.bytes, chunk.len);
    range.map(move |index| {
        let data = contents.data_from(index);
        (
            contents.id(index),
            &data[..data.len() - contents.data_from(index + 1).len()],
        )
    })
}
