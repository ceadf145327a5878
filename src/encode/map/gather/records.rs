//! The records that the stores hold, each with its writer and its reader.

use crate::encode::map::codec::{Fields, put_signed, put_unsigned};
use crate::encode::map::describe::{Description, Style};
use crate::geometry::Point;
use crate::ingest::osm::{Member, NodeId, WayId};

/// An index into the inputs of the build.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::encode::map) struct InputId(pub u16);

/// A record of any kind without its first field, which names its input.
pub(super) fn content(record: &[u8]) -> &[u8] {
    let mut fields = Fields(record);
    fields.unsigned();
    fields.0
}

pub(in crate::encode::map) struct PoiRecord<'r> {
    pub input: InputId,
    pub position: Point,
    description: Fields<'r>,
}

impl<'r> PoiRecord<'r> {
    pub(super) fn write(
        out: &mut Vec<u8>,
        input: InputId,
        position: Point,
        description: &Description<'_>,
    ) {
        put_unsigned(out, input.0.into());
        put_signed(out, position.lat.into());
        put_signed(out, position.lon.into());
        description.write(out);
    }

    pub fn read(record: &'r [u8]) -> Self {
        let mut fields = Fields(record);
        let input = InputId(fields.unsigned() as u16);
        PoiRecord {
            input,
            position: Point::new(fields.signed() as i32, fields.signed() as i32),
            description: fields,
        }
    }

    pub fn description(&self) -> Description<'r> {
        Description::read(&mut { self.description })
    }
}

#[derive(Clone, Copy)]
pub(in crate::encode::map) struct WayRecord<'r> {
    pub input: InputId,
    /// Its first node is its last.
    pub is_closed: bool,
    /// Its tags make it a line even if it is closed.
    pub is_line: bool,
    nodes: &'r [u8],
    /// Empty for a way without tags.
    description: &'r [u8],
}

impl<'r> WayRecord<'r> {
    pub(super) fn write(
        out: &mut Vec<u8>,
        input: InputId,
        is_line: bool,
        nodes: &[NodeId],
        description: Option<&Description<'_>>,
    ) {
        let is_closed = nodes.len() > 2 && nodes.first() == nodes.last();
        put_unsigned(
            out,
            u64::from(input.0) << 2 | u64::from(is_closed) << 1 | u64::from(is_line),
        );
        let start = out.len();
        out.extend([0; 4]);
        let mut previous = 0;
        for &NodeId(id) in nodes {
            put_signed(out, id.wrapping_sub(std::mem::replace(&mut previous, id)));
        }
        let len = (out.len() - start - 4) as u32;
        out[start..start + 4].copy_from_slice(&len.to_le_bytes());
        if let Some(description) = description {
            description.write(out);
        }
    }

    #[inline]
    pub fn read(record: &'r [u8]) -> Self {
        let mut fields = Fields(record);
        let head = fields.unsigned();
        let len = u32::from_le_bytes([fields.byte(), fields.byte(), fields.byte(), fields.byte()]);
        let nodes = fields.take(len as usize);
        let (is_closed, is_line) = (head & 2 != 0, head & 1 != 0);
        WayRecord {
            input: InputId((head >> 2) as u16),
            is_closed,
            is_line,
            nodes,
            description: fields.0,
        }
    }

    #[inline]
    pub fn nodes(&self) -> impl Iterator<Item = NodeId> + use<'r> {
        let (mut fields, mut id) = (Fields(self.nodes), 0i64);
        std::iter::from_fn(move || {
            (!fields.0.is_empty()).then(|| {
                id = id.wrapping_add(fields.signed());
                NodeId(id)
            })
        })
    }

    pub(super) fn has_tags(&self) -> bool {
        !self.description.is_empty()
    }

    #[inline]
    pub fn style(&self) -> Style {
        if self.has_tags() {
            Style::read(self.description)
        } else {
            Style::default()
        }
    }

    pub fn description(&self) -> Description<'r> {
        if self.has_tags() {
            Description::read(&mut Fields(self.description))
        } else {
            Description::default()
        }
    }
}

pub(in crate::encode::map) struct RelationRecord<'r> {
    pub input: InputId,
    pub members: Vec<Member>,
    /// Its own description, if it is to be assembled as an area. Without a zoom level, its outer ways give one.
    pub area: Option<Description<'r>>,
    /// What it passes to its members, under which of the profile's relation rules.
    pub passed: Vec<(usize, Description<'r>)>,
}

impl<'r> RelationRecord<'r> {
    pub(super) fn write(&self, out: &mut Vec<u8>) {
        put_unsigned(
            out,
            u64::from(self.input.0) << 1 | u64::from(self.area.is_some()),
        );
        self.area
            .iter()
            .for_each(|description| description.write(out));
        put_unsigned(out, self.passed.len() as u64);
        for (rule, description) in &self.passed {
            put_unsigned(out, *rule as u64);
            description.write(out);
        }
        for member in &self.members {
            put_signed(out, member.way.0);
            out.push(member.is_inner.into());
        }
    }

    pub fn read(record: &'r [u8]) -> Self {
        let mut fields = Fields(record);
        let head = fields.unsigned();
        let area = (head & 1 == 1).then(|| Description::read(&mut fields));
        let passed = (0..fields.unsigned())
            .map(|_| (fields.unsigned() as usize, Description::read(&mut fields)))
            .collect();
        let member = || {
            (!fields.0.is_empty()).then(|| Member {
                way: WayId(fields.signed()),
                is_inner: fields.byte() == 1,
            })
        };
        RelationRecord {
            input: InputId((head >> 1) as u16),
            area,
            passed,
            members: std::iter::from_fn(member).collect(),
        }
    }
}
