//! Gives every way the positions of its nodes, by looking them up in sorted batches.
//!
//! Neighbours on the ground are far apart in the node store. Looked up way by way, each node would
//! wait for memory, or for the disk once the store has outgrown it. So a batch takes as many ways
//! as its memory allows, sorts their node ids, and sweeps the store once from front to back.

mod radix;

use std::hint::black_box;
use std::ops::Range;
use std::sync::atomic::{AtomicI64, AtomicU64, Ordering::Relaxed};

use rayon::prelude::*;

use super::Resources;
use super::id_spaces::{IdSpaces, Space};
use super::nodes::NodeStore;
use super::records::WayRecord;
use crate::error::{Error, Result};
use crate::geometry::Point;
use crate::ingest::osm::NodeId;
use crate::store::pool::Pool;
use crate::store::spool::{Piece, Spool, Stay};
use crate::store::table::{Span, Table};

/// Stands for a node that the input lacks.
const MISSING: Point = Point::new(i32::MIN, i32::MIN);

/// A slot, and a share of a run: real ways start a new run at every second or third node.
const BYTES_PER_NODE: u64 = 16;

/// Nodes in a batch while the store is in memory. A larger one would only leave the cache.
const NODES_IN_MEMORY_BATCH: u64 = 1 << 20;

/// Ids that are at most this far apart are mostly on one page of the store.
const RUN_REACH: u64 = 32;

/// Chunks of the store that one task sweeps: about 700 kB, which stays in a core's cache.
const SECTION_CHUNKS: usize = 16;

/// Each section costs a search in each request, so a huge store has larger ones.
const MOST_SECTIONS: usize = 2048;

const CACHE_LINE: usize = 64;

/// Reading this much in order takes about as long as one look-up waits for memory.
const BYTES_WORTH_A_LOOK_UP: usize = 1024;

/// The points of the ways in one chunk of their table, at 8 bytes a point and 4 a way.
pub(super) struct WayPoints {
    ways: usize,
    /// For each way the index of its first point, then one more index, and then the points.
    bytes: Piece,
}

impl WayPoints {
    #[inline]
    pub fn of_way(&self, index: usize) -> Positions<'_> {
        let (starts, points) = self.bytes.split_at(4 * (self.ways + 1));
        let start = |way: usize| u32::from_ne_bytes(starts.as_chunks().0[way]) as usize;
        Positions(&points.as_chunks().0[start(index)..start(index + 1)])
    }
}

/// The positions of the nodes of one way.
#[derive(Clone, Copy)]
pub(super) struct Positions<'e>(&'e [[u8; 8]]);

impl<'e> Positions<'e> {
    /// `None` for a node that the input lacks.
    #[inline]
    pub fn iter(self) -> impl ExactSizeIterator<Item = Option<Point>> + Clone + use<'e> {
        let points = self
            .0
            .iter()
            .map(|&bytes| bytemuck::cast::<_, Point>(bytes));
        points.map(|point| Some(point).filter(|point| point.lat != MISSING.lat))
    }
}

/// An id without its low bits. Ids that differ only in those lie close together in the store, so
/// sorting them would gain nothing.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct RoughId(i64);

impl RoughId {
    const END: Self = RoughId(i64::MAX);

    #[inline]
    fn of(id: i64) -> Self {
        RoughId(id >> 6)
    }
}

/// Consecutive nodes of a request whose ids are close. Sorting these is cheaper than sorting ids.
#[derive(Clone, Copy)]
struct Run {
    first_id: RoughId,
    space: Space,
    /// Its first slot.
    start: u32,
    len: u32,
}

/// The nodes that the ways of one chunk need.
#[derive(Default)]
struct Request {
    chunk: usize,
    /// One for each node of each way. It holds the id, and after the sweep the position. Any
    /// thread may have the section that a node is in, hence the atomics.
    slots: Vec<AtomicI64>,
    /// The first slot of each way, and the end.
    way_starts: Vec<u32>,
    /// In order of space and id.
    runs: Vec<Run>,
}

/// A range of ids in the store of one space.
struct Section {
    space: Space,
    ids: Range<RoughId>,
    /// Those of the store that hold them.
    chunks: Range<usize>,
}

/// Returns the points for each chunk of the table.
pub(super) fn locate(
    ways: &Table,
    stores: &[NodeStore],
    spaces: &IdSpaces,
    resources: &Resources<'_>,
) -> Result<Vec<WayPoints>> {
    let spool = resources.spool;
    let mut batch_nodes = resources.look_up_bytes / BYTES_PER_NODE;
    if spool.spilled() == 0 {
        batch_nodes = batch_nodes.min(NODES_IN_MEMORY_BATCH);
    }
    let sections = sections(stores);
    let chunks = ways.spans(usize::MAX);
    let mut remaining = chunks.iter();
    let spare_requests: Pool<Request> = Pool::default();
    let spare_runs = Pool::default();
    let mut located = Vec::with_capacity(chunks.len());

    while remaining.len() > 0 {
        Error::unless_cancelled(resources.progress.is_cancelled())?;
        let nodes = AtomicU64::new(0);
        let batch = std::iter::from_fn(|| {
            let has_room = nodes.load(Relaxed) < batch_nodes.max(1);
            if has_room { remaining.next() } else { None }
        });
        let request_for = |chunk: &Span| {
            let mut request = spare_requests.take().unwrap_or_default();
            spare_runs.with(Vec::new, |spare| request.fill(ways, chunk, spaces, spare));
            nodes.fetch_add(request.slots.len() as u64, Relaxed);
            request
        };
        let mut requests: Vec<Request> = batch.par_bridge().map(request_for).collect();
        requests.sort_unstable_by_key(|request| request.chunk);

        sections.par_iter().with_max_len(1).for_each(|section| {
            sweep(section, &stores[section.space.0 as usize], &requests);
        });

        let answers = requests.into_par_iter().with_max_len(1).map(|mut request| {
            let points = request.answer(spool)?;
            resources.progress.advance(points.ways as u64);
            spare_requests.put(request);
            Ok(points)
        });
        located.extend(answers.collect::<Result<Vec<_>>>()?);
    }
    Ok(located)
}

/// They cover every id of every space, so that missing nodes get their answer too.
fn sections(stores: &[NodeStore]) -> Vec<Section> {
    let mut sections = Vec::new();
    for (store, space) in stores.iter().zip((0..).map(Space)) {
        let chunks = &store.0.chunks;
        let size = SECTION_CHUNKS.max(chunks.len() / MOST_SECTIONS);
        for first in (0..chunks.len().max(1)).step_by(size) {
            let end = chunks.len().min(first + size);
            let first_id = if first == 0 {
                i64::MIN
            } else {
                chunks[first].first
            };
            let end_id = chunks
                .get(end)
                .map_or(RoughId::END, |next| RoughId::of(next.first));
            sections.push(Section {
                space,
                ids: RoughId::of(first_id)..end_id,
                chunks: first..end,
            });
        }
    }
    sections
}

fn sweep(section: &Section, store: &NodeStore, requests: &[Request]) {
    let runs: Vec<&[Run]> = requests
        .iter()
        .map(|request| request.runs_in(section))
        .collect();

    // Memory and disks both deliver far more when they are asked in order, or for many places at
    // once, than when each look-up waits for the one before. So all is touched before it is used.
    let chunks = &store.0.chunks[section.chunks.clone()];
    let bytes: usize = chunks.iter().map(|chunk| chunk.bytes.len()).sum();
    if runs.iter().map(|runs| runs.len()).sum::<usize>() * BYTES_WORTH_A_LOOK_UP > bytes {
        for chunk in chunks {
            black_box(
                chunk
                    .bytes
                    .iter()
                    .step_by(CACHE_LINE)
                    .fold(0, |all, byte| all | byte),
            );
        }
    }

    let mut cursor = store.cursor();
    for (request, runs) in requests.iter().zip(runs) {
        let first_ids = runs
            .iter()
            .map(|run| request.slots[run.start as usize].load(Relaxed));
        black_box(first_ids.fold(0, |all, id| all | id));

        for run in runs {
            for slot in &request.slots[run.start as usize..][..run.len as usize] {
                let position = cursor.get(NodeId(slot.load(Relaxed)));
                slot.store(bytemuck::cast(position.unwrap_or(MISSING)), Relaxed);
            }
        }
    }
}

impl Run {
    #[inline]
    fn key(&self) -> (Space, RoughId) {
        (self.space, self.first_id)
    }
}

impl Request {
    fn fill(&mut self, ways: &Table, chunk: &Span, spaces: &IdSpaces, spare_runs: &mut Vec<Run>) {
        self.chunk = chunk.chunk;
        self.slots.clear();
        self.way_starts.clear();
        self.runs.clear();

        for (_, record) in ways.records(chunk) {
            let way = WayRecord::read(record);
            let start = self.slots.len();
            self.way_starts.push(start as u32);
            self.slots
                .extend(way.nodes().map(|NodeId(id)| AtomicI64::new(id)));
            self.add_runs(start, |id| spaces.of(way.head.input, id));
        }
        self.way_starts.push(self.slots.len() as u32);

        // A sixth of the instructions of a sort that compares. The second sort mostly has no work.
        radix::sort_by_key(&mut self.runs, spare_runs, |run| run.first_id.0);
        radix::sort_by_key(&mut self.runs, spare_runs, |run| run.space.0.into());
    }

    /// For the slots from `start` on.
    #[inline]
    fn add_runs(&mut self, mut start: usize, space_of: impl Fn(i64) -> Space) {
        let are_close = |a: &AtomicI64, b: &AtomicI64| {
            let [a, b] = [a.load(Relaxed), b.load(Relaxed)];
            // Negative ids may be in another space.
            (a.abs_diff(b) <= RUN_REACH) & ((a < 0) == (b < 0))
        };
        for slots in self.slots[start..].chunk_by(are_close) {
            let first_id = slots[0].load(Relaxed);
            self.runs.push(Run {
                first_id: RoughId::of(first_id),
                space: space_of(first_id),
                start: start as u32,
                len: slots.len() as u32,
            });
            start += slots.len();
        }
    }

    fn runs_in(&self, section: &Section) -> &[Run] {
        let before = |id| {
            self.runs
                .partition_point(|run| run.key() < (section.space, id))
        };
        &self.runs[before(section.ids.start)..before(section.ids.end)]
    }

    fn answer(&mut self, spool: &Spool) -> Result<WayPoints> {
        // Reuses the allocation, and gives it back below.
        let slots = std::mem::take(&mut self.slots).into_iter();
        let points: Vec<i64> = slots.map(AtomicI64::into_inner).collect();
        let parts: [&[u8]; 2] = [
            bytemuck::cast_slice(&self.way_starts),
            bytemuck::cast_slice(&points),
        ];
        let bytes = spool.keep_parts(
            Stay::Long,
            parts[0].len() + parts[1].len(),
            parts.into_iter(),
        )?;
        self.slots = points.into_iter().map(AtomicI64::new).collect();
        Ok(WayPoints {
            ways: self.way_starts.len() - 1,
            bytes,
        })
    }
}
