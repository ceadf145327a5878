//! How tagged nodes, ways and relations are packed into their tables.

use super::InputId;
use super::tags::{TagList, TagSketch};
use crate::geometry::Point;
use crate::ingest::osm::{Member, NodeId, RelationId, Version, WayId};
use crate::store::codec::{Fields, put_all_signed, put_signed, put_sized, put_unsigned};

/// What every record starts with. Its content follows.
#[derive(Debug, Clone, Copy)]
pub(super) struct Head<'r> {
    pub input: InputId,
    pub version: Version,
    /// It had tags in its input, whether or not any is stored.
    pub is_tagged: bool,
    pub sketch: TagSketch<'r>,
}

impl<'r> Head<'r> {
    #[inline]
    fn write(self, out: &mut Vec<u8>) {
        put_unsigned(
            out,
            u64::from(self.input.0) << 1 | u64::from(self.is_tagged),
        );
        put_unsigned(out, self.version.0.into());
        put_sized(out, self.sketch.0);
    }

    #[inline]
    pub fn read(fields: &mut Fields<'r>) -> Self {
        let first = fields.unsigned();
        Head {
            input: InputId((first >> 1) as u16),
            is_tagged: first & 1 == 1,
            version: Version(fields.unsigned() as u32),
            sketch: TagSketch(fields.sized()),
        }
    }
}

pub(super) struct PoiRecord<'r> {
    pub head: Head<'r>,
    pub position: Point,
    pub tags: TagList<'r>,
}

impl<'r> PoiRecord<'r> {
    pub fn write(&self, out: &mut Vec<u8>) {
        self.head.write(out);
        out.extend_from_slice(bytemuck::bytes_of(&self.position));
        out.extend_from_slice(self.tags.0);
    }

    pub fn read(record: &'r [u8]) -> Self {
        let mut fields = Fields(record);
        PoiRecord {
            head: Head::read(&mut fields),
            position: bytemuck::pod_read_unaligned(fields.take(size_of::<Point>())),
            tags: TagList(fields.0),
        }
    }
}

#[derive(Clone, Copy)]
pub(super) struct WayRecord<'r> {
    pub head: Head<'r>,
    /// Its first node is its last.
    pub is_closed: bool,
    pub is_coastline: bool,
    pub node_count: usize,
    pub tags: TagList<'r>,
    /// Each id as its difference from the one before.
    nodes: &'r [u8],
}

impl<'r> WayRecord<'r> {
    #[inline]
    pub fn write(
        out: &mut Vec<u8>,
        head: Head<'_>,
        is_coastline: bool,
        tags: TagList<'_>,
        nodes: &[NodeId],
    ) {
        let is_closed = nodes.len() > 2 && nodes.first() == nodes.last();
        let flags = u64::from(is_closed) << 1 | u64::from(is_coastline);
        head.write(out);
        put_unsigned(out, (nodes.len() as u64) << 2 | flags);
        put_sized(out, tags.0);

        let mut previous = 0;
        let step = |&NodeId(id): &NodeId| id.wrapping_sub(std::mem::replace(&mut previous, id));
        put_all_signed(out, nodes.iter().map(step));
    }

    #[inline]
    pub fn read(record: &'r [u8]) -> Self {
        let mut fields = Fields(record);
        let head = Head::read(&mut fields);
        let count_and_flags = fields.unsigned();
        WayRecord {
            head,
            is_closed: count_and_flags & 2 != 0,
            is_coastline: count_and_flags & 1 != 0,
            node_count: (count_and_flags >> 2) as usize,
            tags: TagList(fields.sized()),
            nodes: fields.0,
        }
    }

    #[inline]
    pub fn nodes(&self) -> impl Iterator<Item = NodeId> + use<'r> {
        let mut fields = Fields(self.nodes);
        let mut id = 0_i64;
        (0..self.node_count).map(move |_| {
            id = id.wrapping_add(fields.signed());
            NodeId(id)
        })
    }
}

#[derive(Clone, Copy)]
pub(super) struct RelationRecord<'r> {
    pub head: Head<'r>,
    pub has_identity: bool,
    pub tags: TagList<'r>,
    /// Each as one of the kinds below, and its id.
    members: &'r [u8],
}

const NODE: u8 = 0;
const OUTER_WAY: u8 = 1;
const INNER_WAY: u8 = 2;
const RELATION: u8 = 3;

impl<'r> RelationRecord<'r> {
    pub fn write(
        out: &mut Vec<u8>,
        head: Head<'_>,
        has_identity: bool,
        tags: TagList<'_>,
        members: &[Member],
    ) {
        head.write(out);
        out.push(has_identity.into());
        put_sized(out, tags.0);
        for member in members {
            let (kind, id) = match *member {
                Member::Node(id) => (NODE, id.0),
                Member::Way {
                    id,
                    is_inner: false,
                } => (OUTER_WAY, id.0),
                Member::Way { id, is_inner: true } => (INNER_WAY, id.0),
                Member::Relation(id) => (RELATION, id.0),
            };
            out.push(kind);
            put_signed(out, id);
        }
    }

    pub fn read(record: &'r [u8]) -> Self {
        let mut fields = Fields(record);
        RelationRecord {
            head: Head::read(&mut fields),
            has_identity: fields.byte() == 1,
            tags: TagList(fields.sized()),
            members: fields.0,
        }
    }

    pub fn members(&self) -> impl Iterator<Item = Member> + use<'r> {
        let mut fields = Fields(self.members);
        std::iter::from_fn(move || {
            if fields.is_empty() {
                return None;
            }
            let kind = fields.byte();
            let id = fields.signed();
            Some(match kind {
                NODE => Member::Node(NodeId(id)),
                RELATION => Member::Relation(RelationId(id)),
                _ => Member::Way {
                    id: WayId(id),
                    is_inner: kind == INNER_WAY,
                },
            })
        })
    }
}
