//! A few thousand OSM objects that share a table of strings.

use std::ops::Range;

use crate::format::osm::{Batch, Kind, Object, Position};
pub(crate) use crate::format::osm::{StringId, StringTable, Strings};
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

impl Block {
    /// Copies in the objects of a batch, apart from the deleted ones.
    pub fn append(&mut self, batch: &Batch) {
        for object in &batch.objects {
            let first_tag = self.tags.len();
            for tag in batch.tags_of(object) {
                self.tags.push(tag.map(|text| self.strings.push(text)));
            }
            self.push_object(batch, object, first_tag..self.tags.len());
        }
    }

    fn push_object(&mut self, batch: &Batch, object: &Object, tags: Range<usize>) {
        let version = Version(object.metadata.version);
        match object.kind {
            _ if object.is_deleted => {}
            Kind::Node => {
                let position = object.position.and_then(on_globe);
                self.push_node(NodeId(object.id), position, version, tags);
            }
            Kind::Way => {
                let first = self.way_nodes.len();
                let nodes = batch.nodes_of(object).iter();
                self.way_nodes.extend(nodes.map(|&id| NodeId(id)));
                self.ways.push(Way {
                    id: WayId(object.id),
                    version,
                    tags,
                    nodes: first..self.way_nodes.len(),
                });
            }
            Kind::Relation => {
                let first = self.members.len();
                for member in batch.members_of(object) {
                    self.members.push(match member.kind {
                        Kind::Node => Member::Node(NodeId(member.id)),
                        Kind::Way => Member::Way {
                            id: WayId(member.id),
                            is_inner: batch.strings.get(member.role) == "inner",
                        },
                        Kind::Relation => Member::Relation(RelationId(member.id)),
                    });
                }
                self.relations.push(Relation {
                    id: RelationId(object.id),
                    version,
                    tags,
                    members: first..self.members.len(),
                });
            }
        }
    }
}

impl From<Batch> for Block {
    fn from(batch: Batch) -> Self {
        let mut block = Block::default();
        for object in &batch.objects {
            block.push_object(&batch, object, object.tags.clone());
        }
        for &(id, position) in &batch.way_positions {
            block.push_way_position(NodeId(id), on_globe(position));
        }
        block.tags = batch.tags;
        block.strings = batch.strings;
        block
    }
}

pub(crate) fn on_globe(position: Position) -> Option<Point> {
    from_nanodegrees(position.lat, position.lon)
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
