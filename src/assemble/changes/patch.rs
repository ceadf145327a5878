//! Applies changes to the blocks of extracts, on any thread and in any order.

use std::sync::Mutex;
use std::sync::atomic::{AtomicU8, Ordering::Relaxed};

use rayon::prelude::*;

use super::set::{Change, ChangeSet};
use crate::error::Result;
use crate::format::osm::{Batch, Kind};
use crate::ingest::osm::{Block, Version};

/// The new copy of the object is in some block.
const PLACED: u8 = 1;
/// An extract has a higher version of the object.
const OUTDATED: u8 = 2;

/// A block takes no more changes than this for each object that it has. Else a file of tiny blocks
/// with wide ranges would have each look at all changes.
const CHANGES_PER_OBJECT: usize = 16;

pub(super) struct Patch {
    pub set: ChangeSet,
    /// One for each kind.
    ledgers: [Ledger; 3],
}

struct Ledger {
    /// What has become of each change.
    states: Vec<AtomicU8>,
    /// The first id of each block so far.
    block_starts: Mutex<Vec<i64>>,
}

/// The changes to one kind of object.
struct Section<'p> {
    changes: &'p [Change],
    ledger: &'p Ledger,
}

impl Patch {
    pub fn new(set: ChangeSet) -> Self {
        let ledgers = Kind::ALL.map(|kind| Ledger {
            states: set.of_kind(kind).iter().map(|_| 0.into()).collect(),
            block_starts: Mutex::default(),
        });
        Patch { set, ledgers }
    }

    fn section(&self, kind: Kind) -> Section<'_> {
        Section {
            changes: self.set.of_kind(kind),
            ledger: &self.ledgers[kind as usize],
        }
    }

    pub fn apply(&self, block: &mut Block) {
        let [nodes, ways, relations] = Kind::ALL.map(|kind| self.section(kind));
        nodes.drop_replaced(&mut block.misplaced, |id| (id.0, Version::default()));
        nodes.drop_replaced(&mut block.tagged_nodes, |poi| {
            (poi.node.id.0, poi.node.version)
        });
        let new_nodes = nodes.exchange(&mut block.nodes, |node| (node.id.0, node.version));
        let new_ways = ways.exchange(&mut block.ways, |way| (way.id.0, way.version));
        let new_relations = relations.exchange(&mut block.relations, |relation| {
            (relation.id.0, relation.version)
        });

        let new = new_nodes.iter().chain(&new_ways).chain(&new_relations);
        for batch in self.set.objects_of(new.copied()) {
            block.append(&batch);
        }
        if !new_nodes.is_empty() {
            block.nodes.sort_by_key(|node| node.id);
        }
    }

    /// Hands on the new objects that no block has taken, in blocks that fit between the others.
    pub fn place_the_rest(&self, sink: impl Fn(&mut Block) -> Result<()> + Sync) -> Result<()> {
        for kind in Kind::ALL {
            let section = self.section(kind);
            let rest = section.claim(0..section.changes.len());
            let mut starts = std::mem::take(&mut *section.ledger.block_starts.lock().unwrap());
            starts.sort_unstable();

            let gap = |change: &Change| starts.partition_point(|&start| start <= change.id);
            rest.par_chunk_by(|a, b| gap(a) == gap(b))
                .flat_map(|in_gap| in_gap.par_chunks(Batch::OBJECTS))
                .flat_map_iter(|changes| self.set.objects_of(changes.iter().copied()))
                .try_for_each(|batch| sink(&mut batch.into()))?;
        }
        Ok(())
    }

    /// The changes that were not applied, because an extract has a higher version.
    pub fn outdated(&self) -> u64 {
        let states = self.ledgers.iter().flat_map(|ledger| &ledger.states);
        let outdated = states.filter(|state| state.load(Relaxed) & OUTDATED != 0);
        outdated.count() as u64
    }
}

impl<'p> Section<'p> {
    /// Takes out the old copies, and returns the changes whose new copies belong among the objects.
    fn exchange<T>(
        &self,
        objects: &mut Vec<T>,
        key: impl Fn(&T) -> (i64, Version),
    ) -> Vec<&'p Change> {
        let id = |object: &T| key(object).0;
        let (Some(first), Some(last)) = (objects.first().map(id), objects.last().map(id)) else {
            return Vec::new();
        };
        self.ledger.block_starts.lock().unwrap().push(first);
        let start = self.changes.partition_point(|change| change.id < first);
        let end = self.changes.partition_point(|change| change.id <= last);
        let is_sorted = objects.is_sorted_by_key(id);
        if is_sorted && start == end {
            return Vec::new();
        }

        let has_room = is_sorted && end - start <= objects.len() * CHANGES_PER_OBJECT;
        self.drop_replaced(objects, key);
        if has_room {
            self.claim(start..end)
        } else {
            Vec::new()
        }
    }

    fn drop_replaced<T>(&self, objects: &mut Vec<T>, key: impl Fn(&T) -> (i64, Version)) {
        // The ids between two changes. In a sorted block most objects lie in the same gap as the last.
        let mut unchanged = 0..0;
        objects.retain(|object| {
            let (id, version) = key(object);
            if unchanged.contains(&id) {
                return true;
            }
            let index = self.changes.partition_point(|change| change.id < id);
            match self.changes.get(index) {
                Some(change) if change.id == id => {
                    let is_newer = !change.replaces(version.0);
                    if is_newer {
                        self.ledger.states[index].fetch_or(OUTDATED, Relaxed);
                    }
                    is_newer
                }
                next => {
                    unchanged = id..next.map_or(i64::MAX, |change| change.id);
                    true
                }
            }
        });
    }

    /// Those of some changes that bring an object, and that no other block has.
    fn claim(&self, indexes: std::ops::Range<usize>) -> Vec<&'p Change> {
        indexes
            .filter(|&index| self.ledger.states[index].fetch_or(PLACED, Relaxed) == 0)
            .map(|index| &self.changes[index])
            .filter(|change| !change.is_deletion)
            .collect()
    }
}
