//! A few thousand OSM objects that share a table of strings.

use std::ops::Range;
use std::sync::Arc;

use crate::geometry::Point;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct NodeId(pub i64);

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct WayId(pub i64);

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct RelationId(pub i64);

/// OpenStreetMap counts an object's edits from 1. A file without versions has 0 throughout.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Version(pub u32);

/// An index into the strings of one block. Equal strings may have different ids.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct StringId(pub u32);

/// Keys and values.
pub(crate) type Tags<'b> = &'b [[StringId; 2]];

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Node {
    pub id: NodeId,
    pub position: Point,
    pub version: Version,
    pub form: NodeForm,
}

/// How much a file says about a node, from least to most.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum NodeForm {
    /// Only its position, which came with a way.
    OnWay,
    Untagged,
    Tagged,
}

#[derive(Debug, Clone)]
pub(crate) struct TaggedNode {
    pub node: Node,
    pub tags: Range<usize>,
}

#[derive(Debug, Clone)]
pub(crate) struct Way {
    pub id: WayId,
    pub version: Version,
    pub tags: Range<usize>,
    pub nodes: Range<usize>,
}

#[derive(Debug, Clone)]
pub(crate) struct Relation {
    pub id: RelationId,
    pub version: Version,
    pub tags: Range<usize>,
    pub members: Range<usize>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Member {
    Node(NodeId),
    Way { id: WayId, is_inner: bool },
    Relation(RelationId),
}

/// The ranges of the objects index the shared vectors.
#[derive(Debug, Default)]
pub(crate) struct Block {
    /// Every node, tagged or not.
    pub nodes: Vec<Node>,
    pub tagged_nodes: Vec<TaggedNode>,
    pub ways: Vec<Way>,
    pub relations: Vec<Relation>,
    pub tags: Vec<[StringId; 2]>,
    pub way_nodes: Vec<NodeId>,
    pub members: Vec<Member>,
    pub strings: Strings,
    /// Nodes that were left out because they lie off the globe.
    pub misplaced: Vec<NodeId>,
}

impl Block {
    /// Keeps the allocations.
    pub(super) fn reset(&mut self, strings: Strings) {
        self.nodes.clear();
        self.tagged_nodes.clear();
        self.ways.clear();
        self.relations.clear();
        self.tags.clear();
        self.way_nodes.clear();
        self.members.clear();
        self.strings = strings;
        self.misplaced.clear();
    }

    /// `position` is `None` off the globe.
    #[inline]
    pub(super) fn push_node(
        &mut self,
        id: NodeId,
        position: Option<Point>,
        version: Version,
        tags: Range<usize>,
    ) {
        let Some(position) = position else {
            return self.misplaced.push(id);
        };
        let mut node = Node {
            id,
            position,
            version,
            form: NodeForm::Untagged,
        };
        if !tags.is_empty() {
            node.form = NodeForm::Tagged;
            self.tagged_nodes.push(TaggedNode { node, tags });
        }
        self.nodes.push(node);
    }

    /// Adds a position that came with a way, if it is on the globe.
    pub(super) fn push_way_position(&mut self, id: NodeId, position: Option<Point>) {
        self.nodes.extend(position.map(|position| Node {
            id,
            position,
            version: Version::default(),
            form: NodeForm::OnWay,
        }));
    }
}

/// `None` off the globe. Cuts towards zero, as the official writer does, so that both choose the
/// same tiles.
#[inline]
pub(super) fn from_nanodegrees(lat: i64, lon: i64) -> Option<Point> {
    // The official reader adds coordinates up in floating point, and throws if rounding passes the
    // limit. So a point on the limit moves in by a microdegree.
    let micro = |nano: i64, limit: i32| {
        (nano.unsigned_abs() <= limit as u64 * 1000)
            .then(|| ((nano / 1000) as i32).clamp(1 - limit, limit - 1))
    };
    Some(Point::new(
        micro(lat, Point::MAX_LAT)?,
        micro(lon, Point::MAX_LON)?,
    ))
}

/// Strings end to end, at 4 bytes each on top of their own.
#[derive(Debug, Default)]
pub(super) struct StringTable {
    text: String,
    ends: Vec<u32>,
}

impl StringTable {
    pub fn push(&mut self, string: &str) {
        self.text.push_str(string);
        self.ends.push(self.text.len() as u32);
    }

    #[inline]
    fn get(&self, index: usize) -> &str {
        let start = index.checked_sub(1).map_or(0, |before| self.ends[before]);
        &self.text[start as usize..self.ends[index] as usize]
    }
}

/// The strings of a block: those that it shares with the other parts of a PBF block, then its own.
#[derive(Debug, Default)]
pub(crate) struct Strings {
    shared: Arc<StringTable>,
    own: StringTable,
}

impl Strings {
    pub(super) fn sharing(shared: Arc<StringTable>) -> Self {
        Strings {
            shared,
            own: StringTable::default(),
        }
    }

    /// The bytes of the strings that were pushed.
    pub(super) fn own_bytes(&self) -> usize {
        self.own.text.len()
    }

    pub(super) fn push(&mut self, string: &str) -> StringId {
        let id = self.shared.ends.len() + self.own.ends.len();
        self.own.push(string);
        StringId(id as u32)
    }

    #[inline]
    pub fn get(&self, StringId(id): StringId) -> &str {
        let index = id as usize;
        match index.checked_sub(self.shared.ends.len()) {
            None => self.shared.get(index),
            Some(own_index) => self.own.get(own_index),
        }
    }
}
