//! A fair sample of the places that should be on land. It tells a repair that would flood them.

use crate::assemble::InputId;
use crate::assemble::id_spaces::IdSpaces;
use crate::assemble::nodes::NodeStore;
use crate::geometry::{BoundingBox, Point};
use crate::ingest::osm::NodeId;

/// Enough to leave a hundred for each of the regions of a continent.
const KEPT: usize = 32_768;

/// Enough to tell 1% from 2%. More would only slow a repair down.
const USED_FOR_ONE_BOX: usize = 4096;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Candidate {
    scrambled_id: u64,
    input: InputId,
    id: NodeId,
}

/// Keeps the nodes whose scrambled ids are lowest, which does not depend on the order of work.
#[derive(Default)]
pub(in crate::assemble) struct NodeSample {
    candidates: Vec<Candidate>,
    /// Known once there have been too many: no candidate above it can be kept.
    highest: Option<u64>,
}

impl NodeSample {
    #[inline]
    pub fn offer(&mut self, input: InputId, id: NodeId) {
        // Fibonacci hashing, which spreads consecutive ids evenly.
        let scrambled_id = (id.0 as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        if self.highest.is_none_or(|highest| scrambled_id <= highest) {
            self.candidates.push(Candidate {
                scrambled_id,
                input,
                id,
            });
            if self.candidates.len() >= 2 * KEPT {
                self.prune();
            }
        }
    }

    fn prune(&mut self) {
        if self.candidates.len() > KEPT {
            let (_, last, _) = self.candidates.select_nth_unstable(KEPT - 1);
            self.highest = Some(last.scrambled_id);
            self.candidates.truncate(KEPT);
        }
    }

    pub fn absorb(&mut self, other: NodeSample) {
        for candidate in other.candidates {
            self.offer(candidate.input, candidate.id);
        }
    }

    /// In the order of the scrambled ids, so that any front part is a fair sample too.
    fn positions(mut self, stores: &[NodeStore], spaces: &IdSpaces) -> Vec<Point> {
        self.prune();
        // In order of id, so that the store is swept once.
        self.candidates
            .sort_unstable_by_key(|candidate| candidate.id);
        let mut cursors: Vec<_> = stores.iter().map(NodeStore::cursor).collect();
        let mut located = Vec::new();
        for Candidate {
            scrambled_id,
            input,
            id,
        } in self.candidates
        {
            let cursor = &mut cursors[spaces.of(input, id.0).0 as usize];
            located.extend(cursor.get(id).map(|position| (scrambled_id, position)));
        }
        located.sort_unstable();
        located.dedup();
        located.into_iter().map(|(_, position)| position).collect()
    }
}

pub(in crate::assemble) struct LandMarks {
    /// Of buildings, addresses, minor roads and peaks.
    sample: Vec<Point>,
    settlements: Vec<Point>,
}

impl LandMarks {
    pub fn locate(
        sample: NodeSample,
        settlements: NodeSample,
        stores: &[NodeStore],
        spaces: &IdSpaces,
    ) -> Self {
        LandMarks {
            sample: sample.positions(stores, spaces),
            settlements: settlements.positions(stores, spaces),
        }
    }

    pub fn settlements_in(&self, bounds: BoundingBox) -> Vec<Point> {
        some_within(&self.settlements, bounds)
    }

    /// Settlements too.
    pub fn all_in(&self, bounds: BoundingBox) -> Vec<Point> {
        [
            some_within(&self.sample, bounds),
            self.settlements_in(bounds),
        ]
        .concat()
    }
}

fn some_within(marks: &[Point], bounds: BoundingBox) -> Vec<Point> {
    let inside = marks.iter().copied().filter(|&at| bounds.contains(at));
    inside.take(USED_FOR_ONE_BOX).collect()
}
