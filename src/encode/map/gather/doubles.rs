//! Of the records that share an id, keeps one copy of each object.
//!
//! An id does not name an object across inputs: contour and land tools number their ways from a start of their
//! own choosing. So records from different inputs are copies only if they also have something in common.

use foldhash::HashSet;

use super::locations::Locations;
use super::records::content;
use super::{InputId, PoiRecord, RelationRecord, WayRecord};
use crate::encode::map::tally::{Incident, Origin, Tally};
use crate::geometry::Point;
use crate::ingest::osm::WayId;
use crate::store::table::Table;

/// The records that share one id, in the order of the inputs.
pub(super) struct Copies<'a, 'r> {
    pub origin: Origin,
    pub records: &'a mut Vec<&'r [u8]>,
    pub tally: &'a mut Tally,
    pub kinship: &'a mut Kinship,
}

/// Which inputs hold copies of one another's objects.
pub(super) struct Kinship {
    /// For each input, the first of its kin.
    families: Vec<usize>,
}

impl Kinship {
    pub fn none(inputs: usize) -> Self {
        Kinship {
            families: (0..inputs).collect(),
        }
    }

    pub fn holds(&self, a: InputId, b: InputId) -> bool {
        self.families[usize::from(a.0)] == self.families[usize::from(b.0)]
    }

    fn join(&mut self, a: InputId, b: InputId) {
        let [a, b] = [a, b].map(|input| self.families[usize::from(input.0)]);
        if a != b {
            self.families
                .iter_mut()
                .filter(|family| **family == a.max(b))
                .for_each(|family| *family = a.min(b));
        }
    }
}

/// Whether a node could have moved this far between two extracts: about a kilometre.
pub(in crate::encode::map) fn is_near(a: Point, b: Point) -> bool {
    a.lat.abs_diff(b.lat).max(a.lon.abs_diff(b.lon)) < 10_000
}

pub(super) fn of_pois(copies: &mut Copies<'_, '_>) {
    let is_related = |a, b| is_near(PoiRecord::read(a).position, PoiRecord::read(b).position);
    copies.keep_one(
        |record| PoiRecord::read(record).input,
        is_related,
        |_, _| false,
    );
}

pub(super) fn of_ways(copies: &mut Copies<'_, '_>, locations: &[Locations]) {
    let nodes = |record| WayRecord::read(record).nodes();
    let share_nodes = |a, b| {
        let of_a: HashSet<_> = nodes(a).collect();
        let [in_a, in_b] =
            [a, b].map(|record| &locations[usize::from(WayRecord::read(record).input.0)]);
        let mut shared = nodes(b).filter(|node| of_a.contains(node)).peekable();
        shared.peek().is_some()
            && shared.all(|node| {
                in_a.get(node.0)
                    .zip(in_b.get(node.0))
                    .is_none_or(|(a, b)| is_near(a, b))
            })
    };
    // Overpass repeats ways without their tags, and some tools cut ways at the edge of an extract.
    let is_lesser = |later, earlier| {
        let is_stripped = WayRecord::read(earlier).has_tags() && !WayRecord::read(later).has_tags();
        let mut whole = nodes(earlier);
        let is_part = nodes(later).all(|node| whole.any(|other| other == node))
            && nodes(later).ne(nodes(earlier));
        is_stripped
            || (is_part
                && WayRecord::read(earlier).description() == WayRecord::read(later).description())
    };
    copies.keep_one(
        |record| WayRecord::read(record).input,
        share_nodes,
        is_lesser,
    );
}

pub(super) fn of_relations(copies: &mut Copies<'_, '_>, ways: &Table) {
    let members = |record| {
        RelationRecord::read(record)
            .members
            .into_iter()
            .map(|member| member.way)
    };
    let share_a_member = |a, b| {
        let of_a: HashSet<_> = members(a).collect();
        let inputs = [a, b].map(|record| RelationRecord::read(record).input);
        // A way that each input has kept for itself is two ways with one id.
        let is_two = |way: WayId| {
            inputs.iter().all(|&input| {
                ways.get(way.0)
                    .any(|own| WayRecord::read(own).input == input)
            })
        };
        members(b).any(|way| of_a.contains(&way) && !is_two(way))
    };
    copies.keep_one(
        |record| RelationRecord::read(record).input,
        share_a_member,
        |_, _| false,
    );
}

impl<'r> Copies<'_, 'r> {
    /// The later of two copies stays, unless it `is_lesser` than the earlier.
    fn keep_one(
        &mut self,
        input: impl Fn(&'r [u8]) -> InputId,
        is_related: impl Fn(&'r [u8], &'r [u8]) -> bool,
        is_lesser: impl Fn(&'r [u8], &'r [u8]) -> bool,
    ) {
        // Editors number their new objects from -1 in every file.
        let is_private = self.origin.rank_and_id().1 < 0;
        let mut kept: Vec<&[u8]> = Vec::new();
        for &record in self.records.iter() {
            let is_copy = |earlier: &&mut &'r [u8]| {
                input(earlier) == input(record)
                    || ((!is_private || content(earlier) == content(record))
                        && is_related(earlier, record))
            };
            let Some(earlier) = kept.iter_mut().find(is_copy) else {
                kept.push(record);
                continue;
            };
            self.kinship.join(input(earlier), input(record));
            let is_lesser = is_lesser(record, earlier);
            let differs = !is_lesser && content(earlier) != content(record);
            self.tally.note(
                if differs {
                    Incident::Conflict
                } else {
                    Incident::Duplicate
                },
                self.origin,
            );
            if !is_lesser {
                *earlier = record;
            }
        }
        *self.records = kept;
    }
}
