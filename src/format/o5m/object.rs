//! The datasets "Node", "Way" and "Relation".

use nom::Parser;
use nom::multi::length_data;

use super::number::{Delta, signed, unsigned};
use super::rules;
use super::table::{Arity, Part, Table};
use crate::format::osm::{Batch, Kind, Member, Metadata, Position};
use crate::format::wire::{Parsed, fail};

/// All that an object is stored relative to.
#[derive(Default)]
pub(super) struct Decoder {
    pub table: Table,
    last: Deltas,
}

#[derive(Default)]
struct Deltas {
    id: Delta,
    timestamp: Delta,
    changeset: Delta,
    lon: Delta,
    lat: Delta,
    way_node: Delta,
    /// One for each kind.
    members: [Delta; 3],
}

impl Decoder {
    pub fn reset(&mut self) {
        self.table.reset();
        self.last = Deltas::default();
    }

    /// Adds the object that fills `input` to the batch.
    pub fn object<'a>(&mut self, input: &'a [u8], kind: Kind, out: &mut Batch) -> Parsed<'a, ()> {
        let (input, id) = self.last.id.next(input)?;
        let (mut input, metadata) = self.metadata(input, out)?;

        let mut object = out.begin(kind, id);
        object.metadata = metadata;
        match kind {
            // "Delete requests" end here.
            _ if input.is_empty() => object.is_deleted = true,
            Kind::Node => (input, object.position) = self.position(input)?,
            Kind::Way => (input, ()) = self.way_nodes(input, out)?,
            Kind::Relation => (input, ()) = self.members(input, out)?,
        }
        while !input.is_empty() {
            let (rest, slot) = self.table.entry(input, Arity::Pair)?;
            let text = |part| self.table.text(slot, part, &mut out.strings);
            out.tags.push([Part::First, Part::Second].map(text));
            input = rest;
        }
        out.end(object);
        Ok((input, ()))
    }

    /// It ends early at a version or a timestamp of 0, or with the dataset.
    fn metadata<'a>(&mut self, input: &'a [u8], out: &mut Batch) -> Parsed<'a, Metadata> {
        let mut metadata = Metadata::default();
        if input.is_empty() {
            return Ok((input, metadata));
        }
        let (input, version) = unsigned(input)?;
        metadata.version = version.try_into().unwrap_or(0);
        if version == 0 || input.is_empty() {
            return Ok((input, metadata));
        }
        let (input, timestamp) = self.last.timestamp.next(input)?;
        if timestamp == 0 {
            return Ok((input, metadata));
        }
        metadata.timestamp = Some(timestamp);
        let (input, changeset) = self.last.changeset.next(input)?;
        metadata.changeset = changeset.try_into().unwrap_or(0);
        if input.is_empty() {
            return Ok((input, metadata));
        }

        let (input, author) = self.table.entry(input, Arity::Pair)?;
        // The first string holds a number, and is empty for an anonymous edit.
        let uid = unsigned(self.table.first_bytes(author)).map_or(0, |(_, uid)| uid);
        metadata.uid = uid.try_into().unwrap_or(0);
        metadata.user = Some(self.table.text(author, Part::Second, &mut out.strings));
        Ok((input, metadata))
    }

    fn position<'a>(&mut self, input: &'a [u8]) -> Parsed<'a, Option<Position>> {
        let (input, lon) = self.last.lon.next(input)?;
        let (input, lat) = self.last.lat.next(input)?;
        // Writers subtract in 32 bits, so a step across the antimeridian overflows.
        let nanodegrees = |stored: i64| i64::from(stored as i32) * Position::UNIT;
        let position = Position {
            lat: nanodegrees(lat),
            lon: nanodegrees(lon),
        };
        Ok((input, Some(position)))
    }

    fn way_nodes<'a>(&mut self, input: &'a [u8], out: &mut Batch) -> Parsed<'a, ()> {
        let (input, mut section) = references(input)?;
        while !section.is_empty() {
            let (rest, id) = self.last.way_node.next(section)?;
            out.way_nodes.push(id);
            section = rest;
        }
        Ok((input, ()))
    }

    fn members<'a>(&mut self, input: &'a [u8], out: &mut Batch) -> Parsed<'a, ()> {
        let (input, mut section) = references(input)?;
        while !section.is_empty() {
            let (rest, difference) = signed(section)?;
            let (rest, slot) = self.table.entry(rest, Arity::Single)?;
            let Some(digit @ b'0'..=b'2') = self.table.first_bytes(slot).first() else {
                let message = "a member is neither node, way nor relation";
                return fail(section, rules::MEMBER_TYPE, message);
            };
            let kind = Kind::ALL[usize::from(digit - b'0')];
            out.members.push(Member {
                kind,
                id: self.last.members[kind as usize].add(difference),
                role: self.table.text(slot, Part::Role, &mut out.strings),
            });
            section = rest;
        }
        Ok((input, ()))
    }
}

/// The "references section", after its length.
fn references(at: &[u8]) -> Parsed<'_, &[u8]> {
    let length = unsigned.map(|length| usize::try_from(length).unwrap_or(usize::MAX));
    length_data(length).parse(at)
}
