//! Writes the frames of a PBF file, after fileformat.proto and osmformat.proto.

use std::io::{self, Write};

use flate2::write::ZlibEncoder;
use foldhash::HashMap;

use super::schema::{
    blob, blob_header, dense_nodes, header_block, info, node, object, primitive_block,
    primitive_group, relation, string_table, way,
};
use crate::format::osm::{Batch, Header, Kind, Metadata, Object, Position};
use crate::limits::osm::BLOB_BYTES;
use crate::store::codec::{put_signed, put_sized, put_unsigned};

#[derive(Debug, Clone, Copy)]
pub(crate) struct Style {
    /// Versions, dates, changesets and authors.
    pub has_metadata: bool,
    /// The level of zlib, or `None` for raw blobs.
    pub compression: Option<u32>,
}

/// Appends the first frame of a file.
pub(crate) fn header(header: Header, style: Style, out: &mut Vec<u8>) -> io::Result<()> {
    let mut block = Message::default();
    if let Some(bounds) = header.bounds {
        let mut edges = Message::default();
        let in_order = [
            bounds.min.lon,
            bounds.max.lon,
            bounds.max.lat,
            bounds.min.lat,
        ];
        for (microdegrees, number) in in_order.into_iter().zip(1..) {
            edges.signed(number, i64::from(microdegrees) * 1000);
        }
        block.bytes(header_block::BBOX, &edges.0);
    }
    block.bytes(header_block::REQUIRED_FEATURES, b"OsmSchema-V0.6");
    block.bytes(header_block::REQUIRED_FEATURES, b"DenseNodes");
    block.bytes(header_block::WRITING_PROGRAM, b"mapwright");
    if let Some(seconds) = header.timestamp {
        block.unsigned(header_block::REPLICATION_TIMESTAMP, seconds as u64);
    }
    frame("OSMHeader", &block.0, style, out)
}

/// Appends one frame with these objects of the batch, which must be of one kind.
/// Fails if they are more than a blob can hold.
pub(crate) fn block(
    batch: &Batch,
    objects: &[Object],
    style: Style,
    out: &mut Vec<u8>,
) -> io::Result<()> {
    let is_bare = |object: &Object| object.metadata == Metadata::default();
    let mut encoder = Encoder {
        batch,
        has_metadata: style.has_metadata && !objects.iter().all(is_bare),
        strings: StringTable::new(),
        arrays: Default::default(),
        info_arrays: Default::default(),
    };
    let mut group = Message::default();
    let mut message = Message::default();
    if objects.iter().all(|object| object.kind == Kind::Node) {
        encoder.dense_nodes(objects, &mut message);
        group.bytes(primitive_group::DENSE_NODES, &message.0);
    } else {
        for object in objects {
            message.0.clear();
            let number = encoder.way_or_relation(object, &mut message);
            group.bytes(number, &message.0);
        }
    }
    let mut arrays = encoder.arrays.iter().chain(&encoder.info_arrays);
    if arrays.any(|array| array.has_overflowed) {
        let cause = "two ids or dates are further apart than PBF allows. Write XML instead";
        return Err(io::Error::other(cause));
    }

    let mut block = Message::default();
    block.bytes(primitive_block::STRING_TABLE, &encoder.strings.message.0);
    block.bytes(primitive_block::GROUP, &group.0);
    frame("OSMData", &block.0, style, out)
}

fn frame(name: &str, block: &[u8], style: Style, out: &mut Vec<u8>) -> io::Result<()> {
    let mut body = Message::default();
    match style.compression {
        None => body.bytes(blob::RAW, block),
        Some(level) => {
            let mut packer = ZlibEncoder::new(Vec::new(), flate2::Compression::new(level));
            packer.write_all(block)?;
            body.unsigned(blob::RAW_SIZE, block.len() as u64);
            body.bytes(blob::ZLIB_DATA, &packer.finish()?);
        }
    }
    if block.len().max(body.0.len()) as u64 >= BLOB_BYTES {
        let cause = "one object is larger than the 32 MiB that PBF allows. Write XML instead";
        return Err(io::Error::other(cause));
    }

    let mut head = Message::default();
    head.bytes(blob_header::TYPE, name.as_bytes());
    head.unsigned(blob_header::DATASIZE, body.0.len() as u64);
    out.extend((head.0.len() as u32).to_be_bytes());
    out.extend(head.0);
    out.extend(body.0);
    Ok(())
}

#[derive(Default)]
struct Message(Vec<u8>);

impl Message {
    const LENGTH_DELIMITED: u64 = 2;

    fn unsigned(&mut self, number: u64, value: u64) {
        put_unsigned(&mut self.0, number << 3);
        put_unsigned(&mut self.0, value);
    }

    fn signed(&mut self, number: u64, value: i64) {
        put_unsigned(&mut self.0, number << 3);
        put_signed(&mut self.0, value);
    }

    fn bytes(&mut self, number: u64, bytes: &[u8]) {
        put_unsigned(&mut self.0, number << 3 | Self::LENGTH_DELIMITED);
        put_sized(&mut self.0, bytes);
    }

    /// Leaves the array empty, for the next object.
    fn packed(&mut self, number: u64, array: &mut Array) {
        if !array.bytes.is_empty() {
            self.bytes(number, &array.bytes);
        }
        array.bytes.clear();
        array.last = 0;
    }
}

/// A packed field in the making.
#[derive(Default)]
struct Array {
    bytes: Vec<u8>,
    last: i64,
    /// At any time, a difference did not fit 64 bits.
    has_overflowed: bool,
}

impl Array {
    #[inline]
    fn push(&mut self, value: u64) {
        put_unsigned(&mut self.bytes, value);
    }

    #[inline]
    fn push_difference(&mut self, value: i64) {
        let (difference, overflows) = value.overflowing_sub(self.last);
        put_signed(&mut self.bytes, difference);
        self.has_overflowed |= overflows;
        self.last = value;
    }
}

struct StringTable<'b> {
    indexes: HashMap<&'b str, u64>,
    message: Message,
}

impl<'b> StringTable<'b> {
    /// Index 0 ends the tags of a dense node, so it stands for no string, not even an empty key.
    fn new() -> Self {
        let mut message = Message::default();
        message.bytes(string_table::STRING, b"");
        StringTable {
            indexes: HashMap::default(),
            message,
        }
    }

    #[inline]
    fn index(&mut self, text: &'b str) -> u64 {
        let next = self.indexes.len() as u64 + 1;
        *self.indexes.entry(text).or_insert_with(|| {
            self.message.bytes(string_table::STRING, text.as_bytes());
            next
        })
    }

    #[inline]
    fn user_index(&mut self, name: &'b str) -> u64 {
        if name.is_empty() { 0 } else { self.index(name) }
    }
}

struct Encoder<'b> {
    batch: &'b Batch,
    has_metadata: bool,
    strings: StringTable<'b>,
    /// Kept between objects for their allocations.
    arrays: [Array; 3],
    info_arrays: [Array; 5],
}

impl Encoder<'_> {
    fn dense_nodes(&mut self, nodes: &[Object], out: &mut Message) {
        let [ids, lats, lons] = &mut self.arrays;
        let mut tags = Array::default();
        for node in nodes {
            let [lat, lon] = node.position.map_or([0; 2], Position::in_units);
            ids.push_difference(node.id);
            lats.push_difference(lat);
            lons.push_difference(lon);
            for text in self.batch.tags_of(node).flatten() {
                tags.push(self.strings.index(text));
            }
            tags.push(0);
        }
        out.packed(dense_nodes::ID, ids);
        if self.has_metadata {
            out.bytes(dense_nodes::DENSE_INFO, &self.dense_info(nodes).0);
        }
        let [_, lats, lons] = &mut self.arrays;
        out.packed(node::LAT, lats);
        out.packed(node::LON, lons);
        out.packed(dense_nodes::KEYS_AND_VALUES, &mut tags);
    }

    /// Osmosis fails unless all five arrays are there.
    fn dense_info(&mut self, nodes: &[Object]) -> Message {
        let [versions, timestamps, changesets, uids, users] = &mut self.info_arrays;
        for node in nodes {
            let metadata = &node.metadata;
            versions.push(metadata.version.into());
            timestamps.push_difference(metadata.timestamp.unwrap_or(0));
            changesets.push_difference(metadata.changeset as i64);
            uids.push_difference(metadata.uid.into());
            users.push_difference(self.strings.user_index(self.batch.user_of(node)) as i64);
        }
        let mut message = Message::default();
        for (array, number) in self.info_arrays.iter_mut().zip(info::VERSION..) {
            message.packed(number, array);
        }
        message
    }

    /// Returns the number of its field in the group.
    fn way_or_relation(&mut self, object: &Object, out: &mut Message) -> u64 {
        out.unsigned(object::ID, object.id as u64);
        let [keys, values, _] = &mut self.arrays;
        for [key, value] in self.batch.tags_of(object) {
            keys.push(self.strings.index(key));
            values.push(self.strings.index(value));
        }
        out.packed(object::KEYS, keys);
        out.packed(object::VALUES, values);
        if self.has_metadata {
            out.bytes(object::INFO, &self.info(object).0);
        }

        let [ids, roles, kinds] = &mut self.arrays;
        if object.kind == Kind::Way {
            for &id in self.batch.nodes_of(object) {
                ids.push_difference(id);
            }
            out.packed(way::REFS, ids);
            return primitive_group::WAY;
        }
        for member in self.batch.members_of(object) {
            roles.push(self.strings.index(self.batch.strings.get(member.role)));
            ids.push_difference(member.id);
            kinds.push(member.kind as u64);
        }
        out.packed(relation::ROLES, roles);
        out.packed(relation::MEMBER_IDS, ids);
        out.packed(relation::MEMBER_TYPES, kinds);
        primitive_group::RELATION
    }

    fn info(&mut self, object: &Object) -> Message {
        let metadata = &object.metadata;
        let user = self.strings.user_index(self.batch.user_of(object));
        let mut message = Message(Vec::with_capacity(32));
        message.unsigned(info::VERSION, metadata.version.into());
        message.unsigned(info::TIMESTAMP, metadata.timestamp.unwrap_or(0) as u64);
        message.unsigned(info::CHANGESET, metadata.changeset);
        message.unsigned(info::UID, metadata.uid.into());
        message.unsigned(info::USER, user);
        message
    }
}
