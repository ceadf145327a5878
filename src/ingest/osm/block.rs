//! A few thousand OSM objects that share a table of strings.

use std::ops::Range;

use crate::geometry::Point;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct NodeId(pub i64);

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct WayId(pub i64);

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct RelationId(pub i64);

/// An index into the strings of one block. Equal strings may have different ids.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct StringId(pub u32);

/// Keys and values.
pub(crate) type Tags<'b> = &'b [[StringId; 2]];

#[derive(Debug, Clone)]
pub(crate) struct TaggedNode {
    pub id: NodeId,
    pub position: Point,
    pub tags: Range<usize>,
}

#[derive(Debug, Clone)]
pub(crate) struct Way {
    pub id: WayId,
    pub tags: Range<usize>,
    pub nodes: Range<usize>,
}

#[derive(Debug, Clone)]
pub(crate) struct Relation {
    pub id: RelationId,
    pub tags: Range<usize>,
    pub members: Range<usize>,
}

/// A way in a relation. Nothing on a map comes from the other kinds of member.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Member {
    pub way: WayId,
    pub is_inner: bool,
}

/// The ranges of the objects index the shared vectors.
#[derive(Debug, Default)]
pub(crate) struct Block {
    /// Every node, tagged or not, and every location that came with a way. The id is a [`NodeId`]'s.
    pub locations: Vec<(i64, Point)>,
    pub tagged_nodes: Vec<TaggedNode>,
    pub ways: Vec<Way>,
    pub relations: Vec<Relation>,
    pub tags: Vec<[StringId; 2]>,
    pub way_nodes: Vec<NodeId>,
    pub members: Vec<Member>,
    pub strings: Strings,
    /// Nodes that were left out because they lie off the globe.
    pub misplaced: Vec<NodeId>,
    /// Strings in which bytes that are not UTF-8 were replaced.
    pub mended_strings: u64,
}

impl Block {
    pub fn clear(&mut self) {
        self.locations.clear();
        self.tagged_nodes.clear();
        self.ways.clear();
        self.relations.clear();
        self.tags.clear();
        self.way_nodes.clear();
        self.members.clear();
        self.strings.text.clear();
        self.strings.ends.clear();
        self.misplaced.clear();
        self.mended_strings = 0;
    }

    /// Adds a node whose tags are `tags[first_tag..]`.
    #[inline]
    pub(super) fn push_node(&mut self, id: NodeId, position: Option<Point>, first_tag: usize) {
        let Some(position) = position else {
            return self.misplaced.push(id);
        };
        self.locations.push((id.0, position));
        if first_tag < self.tags.len() {
            self.tagged_nodes.push(TaggedNode {
                id,
                position,
                tags: first_tag..self.tags.len(),
            });
        }
    }
}

/// `None` off the globe. Cuts towards zero, as the official writer does, so that both choose the same tiles.
#[inline]
pub(super) fn from_nanodegrees(lat: i64, lon: i64) -> Option<Point> {
    let micro = |nano: i64, limit: i32| {
        // The official reader adds coordinates up in floating point, and throws if rounding passes the limit.
        (nano.unsigned_abs() <= limit as u64 * 1000)
            .then(|| ((nano / 1000) as i32).clamp(1 - limit, limit - 1))
    };
    Some(Point::new(
        micro(lat, Point::MAX_LAT)?,
        micro(lon, Point::MAX_LON)?,
    ))
}

#[derive(Debug, Default)]
pub(crate) struct Strings {
    text: String,
    ends: Vec<usize>,
}

impl Strings {
    pub fn len(&self) -> usize {
        self.ends.len()
    }

    pub fn bytes(&self) -> usize {
        self.text.len()
    }

    pub fn push(&mut self, string: &str) -> StringId {
        self.text.push_str(string);
        self.ends.push(self.text.len());
        StringId(self.ends.len() as u32 - 1)
    }

    #[inline]
    pub fn get(&self, StringId(id): StringId) -> &str {
        let start = id
            .checked_sub(1)
            .map_or(0, |before| self.ends[before as usize]);
        &self.text[start..self.ends[id as usize]]
    }
}
