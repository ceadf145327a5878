//! Copies of the member ways of areas, in the order of their relations.
//!
//! The members of a relation lie anywhere in the table of ways. Once that is on disk, each would cost
//! several reads. So the wanted ids are sorted, the table is swept once, and what it gives is sorted
//! by relation. A member that has no copy is still found in the table.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use rayon::prelude::*;

use super::locate::Positions;
use super::records::WayRecord;
use super::{Extract, Relation, Resources, Way};
use crate::error::{Error, Result};
use crate::ingest::osm::{RelationId, WayId};
use crate::store::codec::{Fields, put_sized};
use crate::store::pool::Pool;
use crate::store::sorter::{Keys, Runs, SortBuffer, Sorter};
use crate::store::table::{Chunk, ChunkWriter, Table};

const TASK_RELATIONS: usize = 1024;
const TASK_BYTES: usize = 256 << 10;

/// The copies for one relation are put together in memory. A country's border takes about 5 MB.
const RELATION_BYTES: usize = 16 << 20;

/// The id of a way, and where its copy starts.
const ENTRY_BYTES: usize = 12;

/// One record for each relation: its entries in order of id, and then the copies.
#[derive(Default)]
pub(super) struct MemberCopies(Table);

impl MemberCopies {
    pub fn gather(extract: &Extract<'_>, resources: &Resources<'_>) -> Result<Self> {
        let wanted = wanted_ways(extract, resources)?;
        let copies = copy_ways(extract, &wanted, resources)?;
        drop(wanted);

        let ranges = split(&copies).into_par_iter();
        let chunks = ranges.map(|keys| by_relation(&copies, keys, resources));
        let chunks = chunks.collect::<Result<Vec<_>>>()?;
        let chunks = chunks.into_iter().flatten().collect();
        Table::new(chunks, resources.spool, |_, _| {}).map(MemberCopies)
    }

    /// The ways of any input that have this id, as far as they were copied.
    pub fn find(&self, relation: RelationId, id: WayId) -> impl Iterator<Item = Way<'_>> {
        let span = self.0.find(relation.0).into_iter();
        span.flat_map(|span| self.0.records(&span))
            .flat_map(move |(_, record)| ways_in(record, id))
    }
}

fn ways_in(record: &[u8], id: WayId) -> impl Iterator<Item = Way<'_>> {
    let mut fields = Fields(record);
    let entries: &[[u8; ENTRY_BYTES]] = fields.sized().as_chunks().0;
    let id_of = |entry: &[u8; ENTRY_BYTES]| bytemuck::pod_read_unaligned::<i64>(&entry[..8]);
    let first = entries.partition_point(|entry| id_of(entry) < id.0);

    let with_id = entries[first..]
        .iter()
        .take_while(move |entry| id_of(entry) == id.0);
    with_id.map(move |entry| {
        let start: u32 = bytemuck::pod_read_unaligned(&entry[8..]);
        let mut copy = Fields(&fields.0[start as usize..]);
        let record = WayRecord::read(copy.sized());
        Way {
            id,
            input: record.head.input,
            record,
            positions: Positions::from_bytes(copy.sized()),
        }
    })
}

/// Orders by the first id, and then by the second.
fn key(ids: [i64; 2]) -> u128 {
    let [high, low] = ids.map(|id| u128::from((id ^ i64::MIN) as u64));
    high << 64 | low
}

fn ids(key: u128) -> [i64; 2] {
    [key >> 64, key].map(|half| half as i64 ^ i64::MIN)
}

/// Keys with the same first id stay together.
fn split(runs: &Runs) -> Vec<Keys> {
    runs.split(0..=u128::MAX, TASK_BYTES, i64::BITS)
}

/// Empty records, keyed by way and relation.
fn wanted_ways(extract: &Extract<'_>, resources: &Resources<'_>) -> Result<Runs> {
    let type_key = extract.key_id("type");
    let is_area = |relation: &Relation<'_>| {
        let mut tags = relation.tags().iter();
        tags.any(|(key, value)| {
            Some(key) == type_key && matches!(value, b"multipolygon" | b"boundary")
        })
    };
    let spans = extract.relation_spans(TASK_RELATIONS);
    sorted(spans.len(), resources, &|task, sorter, buffer| {
        for relation in extract.relations(&spans[task]).filter(is_area) {
            for way in relation.member_ways() {
                sorter.push(buffer, key([way.0, relation.id.0]), |_| {})?;
            }
        }
        Ok(())
    })
}

/// Copies, keyed by relation and way.
fn copy_ways(extract: &Extract<'_>, wanted: &Runs, resources: &Resources<'_>) -> Result<Runs> {
    // A million relations can name one long way. Real copies take a tenth of this.
    let most_bytes = resources.spool.spilled();
    let copied_bytes = AtomicU64::new(0);

    let ranges = split(wanted);
    sorted(ranges.len(), resources, &|task, sorter, buffer| {
        wanted.prefetch(&ranges[task]);
        for (wish, _) in wanted.merged(ranges[task].clone()) {
            let [way, relation] = ids(wish);
            for way in extract.ways_with_id(WayId(way)) {
                let parts = [way.record.bytes, way.positions.bytes()];
                let len = parts[0].len() + parts[1].len();
                if copied_bytes.fetch_add(len as u64, Relaxed) > most_bytes {
                    return Ok(());
                }
                sorter.push(buffer, key([relation, way.id.0]), |out| {
                    put_sized(out, parts[0]);
                    put_sized(out, parts[1]);
                })?;
            }
        }
        Ok(())
    })
}

type Task<'a> = dyn Fn(usize, &Sorter<'_>, &mut SortBuffer) -> Result<()> + Sync + 'a;

/// Runs numbered tasks on all threads, and returns what they have pushed.
fn sorted(tasks: usize, resources: &Resources<'_>, task: &Task<'_>) -> Result<Runs> {
    let threads = rayon::current_num_threads() as u64;
    // A vector can hold twice what it needs, and a full buffer is copied.
    let buffer_bytes = (resources.look_up_bytes / (4 * threads)).min(16 << 20);
    let sorter = Sorter::new(resources.spool, buffer_bytes as usize);

    let buffers = Pool::default();
    (0..tasks).into_par_iter().try_for_each(|number| {
        Error::unless_cancelled(resources.progress.is_cancelled())?;
        buffers.with(SortBuffer::default, |buffer| task(number, &sorter, buffer))
    })?;
    for mut buffer in buffers.take_all() {
        sorter.flush(&mut buffer)?;
    }
    Ok(sorter.take_runs())
}

fn by_relation(copies: &Runs, keys: Keys, resources: &Resources<'_>) -> Result<Vec<Chunk>> {
    let mut chunks = Vec::new();
    let mut writer = ChunkWriter::default();
    let mut entries = Vec::new();
    let mut ways = Vec::new();

    copies.prefetch(&keys);
    let mut copies = copies.merged(keys).peekable();
    while let Some((key, copy)) = copies.next() {
        let [relation, way] = ids(key);
        if ways.len() + copy.len() <= RELATION_BYTES {
            entries.extend(way.to_ne_bytes());
            entries.extend((ways.len() as u32).to_ne_bytes());
            ways.extend_from_slice(copy);
        }
        if copies
            .peek()
            .is_some_and(|&(next, _)| ids(next)[0] == relation)
        {
            continue;
        }
        writer.push(relation, |out| {
            put_sized(out, &entries);
            out.append(&mut ways);
        });
        entries.clear();
        if writer.bytes() >= TASK_BYTES || copies.peek().is_none() {
            chunks.extend(writer.finish(0, resources.spool)?);
        }
    }
    Ok(chunks)
}
