//! Checks plain nodes, ways and relations, and copies them for osmpbf.
//!
//! The copy holds only fields that were checked. It has no strings, which osmpbf would copy one by
//! one, and no authors or dates, which would take a third of its time. osmpbf allocates three times
//! for each way, so it gets the tags and nodes of all ways as one long way.

use super::block::{Counts, DataBlock, Scale};
use super::proto::{self, Checked, Field, zigzag};
use super::schema::{blob, info, node, object, primitive_block, primitive_group, relation, way};
use super::{dense, rules};
use crate::finding::Finding;
use crate::format::wire::fail;
use crate::limits::osm::BLOB_BYTES;

/// A blob header: its size, the type, and a data size that osmpbf takes as an upper bound.
const FRAME_START: &[u8] = b"\0\0\0\x0e\x0a\x07OSMData\x18\xff\xff\xff\x7f";

/// osmpbf refuses a way without an id.
const ID_ZERO: [u8; 2] = [(object::ID << 3) as u8, 0];

/// Node, way and relation are 0, 1 and 2.
const LAST_MEMBER_TYPE: u64 = 2;

/// Objects that have passed the gate.
#[derive(Default)]
pub(crate) struct Screened {
    /// A whole, uncompressed PBF frame. It has the default scale, whatever the block's is.
    ///
    /// Its first group has the nodes, the relations, and the locations of those ways that bring
    /// their own. Its second has the long way.
    pub frame: Vec<u8>,
    pub counts: Counts,
    /// One for each object, in order; 0 where the file has none.
    pub node_versions: Vec<u32>,
    pub relation_versions: Vec<u32>,
    pub ways: Vec<WayShare>,
    long_way: LongWay,
}

/// One way, and how much of the long way is its own. Its node ids count from zero again.
#[cfg_attr(not(feature = "map"), expect(dead_code))]
pub(crate) struct WayShare {
    pub id: i64,
    pub version: u32,
    pub tags: usize,
    pub nodes: usize,
    pub has_locations: bool,
}

/// The packed arrays of all ways, end to end.
#[derive(Default)]
struct LongWay {
    keys: Vec<u8>,
    values: Vec<u8>,
    refs: Vec<u8>,
}

impl LongWay {
    /// Leaves it empty.
    fn write(&mut self, out: &mut Vec<u8>) -> Checked {
        out.extend(ID_ZERO);
        for (number, array) in [
            (object::KEYS, &mut self.keys),
            (object::VALUES, &mut self.values),
            (way::REFS, &mut self.refs),
        ] {
            proto::nested(out, number, |out| {
                out.append(array);
                Ok(())
            })?;
        }
        Ok(())
    }
}

impl Screened {
    /// Replaces the content with the objects of one part of a block.
    pub fn screen(&mut self, block: &DataBlock<'_>, objects: &[u8]) -> Result<(), Finding> {
        self.counts = Counts::default();
        self.node_versions.clear();
        self.relation_versions.clear();
        self.ways.clear();

        let mut frame = std::mem::take(&mut self.frame);
        frame.clear();
        frame.extend(FRAME_START);
        let mut screen = Screen { block, found: self };
        let outcome = proto::nested(&mut frame, blob::RAW, |out| screen.block(objects, out));
        self.frame = frame;
        outcome.map_err(|error| {
            self.long_way = LongWay::default();
            block.finding(error)
        })
    }
}

struct Screen<'a> {
    block: &'a DataBlock<'a>,
    found: &'a mut Screened,
}

/// What nodes, ways and relations all have.
struct Common {
    id: u64,
    version: u32,
    tags: u64,
}

impl Screen<'_> {
    fn block(&mut self, objects: &[u8], out: &mut Vec<u8>) -> Checked {
        proto::nested(out, primitive_block::STRING_TABLE, |_| Ok(()))?;
        proto::nested(out, primitive_block::GROUP, |out| self.group(objects, out))?;
        proto::nested(out, primitive_block::GROUP, |out| {
            let long_way = &mut self.found.long_way;
            proto::nested(out, primitive_group::WAY, |out| long_way.write(out))
        })?;

        if out.len() as u64 >= BLOB_BYTES {
            let cause = "one object reaches the format's limit of 32 MiB";
            return fail(objects, rules::BLOB_SIZE, cause);
        }
        Ok(())
    }

    fn group(&mut self, objects: &[u8], out: &mut Vec<u8>) -> Checked {
        proto::fields(objects, |field| {
            let number = field.number;
            match number {
                primitive_group::NODE => {
                    proto::nested(out, number, |out| self.node(field.bytes()?, out))
                }
                primitive_group::WAY => self.way(field.bytes()?, out),
                primitive_group::RELATION => {
                    proto::nested(out, number, |out| self.relation(field.bytes()?, out))
                }
                _ => Ok(()),
            }
        })
    }

    fn node(&mut self, message: &[u8], out: &mut Vec<u8>) -> Checked {
        let mut lat = None;
        let mut lon = None;
        let common = check_object(self.block, message, |field| {
            match field.number {
                object::ID | object::KEYS | object::VALUES => {}
                node::LAT => lat = Some(zigzag(field.varint()?)),
                node::LON => lon = Some(zigzag(field.varint()?)),
                _ => return Ok(()),
            }
            out.extend_from_slice(field.raw);
            Ok(())
        })?;

        let (Some(lat), Some(lon)) = (lat, lon) else {
            return fail(message, rules::PROTOBUF, "a node has no position");
        };
        self.check_position(message, lat.unsigned_abs(), lon.unsigned_abs())?;
        self.found.counts.nodes += 1;
        self.found.counts.tags += common.tags;
        self.found.node_versions.push(common.version);
        Ok(())
    }

    fn way(&mut self, message: &[u8], out: &mut Vec<u8>) -> Checked {
        let mut nodes = Deltas::default();
        let mut lats = Deltas::default();
        let mut lons = Deltas::default();
        let long_way = &mut self.found.long_way;
        let common = check_object(self.block, message, |field| {
            match field.number {
                object::KEYS => long_way.keys.extend_from_slice(field.packed()?),
                object::VALUES => long_way.values.extend_from_slice(field.packed()?),
                way::REFS => {
                    nodes.add_ids(field)?;
                    long_way.refs.extend_from_slice(field.packed()?);
                }
                way::LAT => lats.add(field)?,
                way::LON => lons.add(field)?,
                _ => {}
            }
            Ok(())
        })?;

        let has_locations = lats.len + lons.len > 0;
        if has_locations {
            same_length(message, ("nodes", nodes.len), ("latitudes", lats.len))?;
            same_length(message, ("nodes", nodes.len), ("longitudes", lons.len))?;
            self.check_position(message, lats.magnitude, lons.magnitude)?;
            proto::nested(out, primitive_group::WAY, |out| {
                copy_locations(message, out)
            })?;
        }
        self.found.counts.ways += 1;
        self.found.counts.tags += common.tags;
        self.found.ways.push(WayShare {
            id: common.id as i64,
            version: common.version,
            tags: common.tags as usize,
            nodes: nodes.len as usize,
            has_locations,
        });
        Ok(())
    }

    fn relation(&mut self, message: &[u8], out: &mut Vec<u8>) -> Checked {
        let block = self.block;
        let mut roles = 0;
        let mut members = Deltas::default();
        let mut types = 0;
        let mut highest_type = 0;
        let common = check_object(block, message, |field| {
            match field.number {
                object::ID | object::KEYS | object::VALUES => {}
                relation::ROLES => roles += count_strings(block, field)?,
                relation::MEMBER_IDS => members.add_ids(field)?,
                relation::MEMBER_TYPES => field.numbers(|kind| {
                    types += 1;
                    highest_type = highest_type.max(kind);
                })?,
                _ => return Ok(()),
            }
            out.extend_from_slice(field.raw);
            Ok(())
        })?;

        if highest_type > LAST_MEMBER_TYPE {
            let cause = format!("a member has the type {highest_type}");
            return fail(message, rules::MEMBER_TYPE, cause);
        }
        same_length(message, ("members", members.len), ("roles", roles))?;
        same_length(message, ("members", members.len), ("member types", types))?;
        self.found.counts.relations += 1;
        self.found.counts.tags += common.tags;
        self.found.relation_versions.push(common.version);
        Ok(())
    }

    /// osmpbf scales by the default granularity, and the caller by the block's own.
    fn check_position(&self, at: &[u8], lat_magnitude: u64, lon_magnitude: u64) -> Checked {
        Scale::USUAL.check(at, lat_magnitude.max(lon_magnitude))?;
        self.block.lat.check(at, lat_magnitude)?;
        self.block.lon.check(at, lon_magnitude)
    }
}

/// Checks the id and the tags of an object. Then `visit` sees each field, these too.
#[inline(always)]
fn check_object(
    block: &DataBlock<'_>,
    message: &[u8],
    mut visit: impl FnMut(&Field<'_>) -> Checked,
) -> Checked<Common> {
    let mut id = None;
    let mut keys = 0;
    let mut values = 0;
    let mut version = 0;
    proto::fields(message, |field| {
        match field.number {
            object::ID => id = Some(field.varint()?),
            object::KEYS => keys += count_strings(block, &field)?,
            object::VALUES => values += count_strings(block, &field)?,
            object::INFO => version = version_in(&field).unwrap_or(0),
            _ => {}
        }
        visit(&field)
    })?;

    let Some(id) = id else {
        return fail(message, rules::PROTOBUF, "an object has no id");
    };
    same_length(message, ("keys", keys), ("values", values))?;
    Ok(Common {
        id,
        version,
        tags: keys,
    })
}

fn copy_locations(way: &[u8], out: &mut Vec<u8>) -> Checked {
    out.extend(ID_ZERO);
    proto::fields(way, |field| {
        if matches!(field.number, way::LAT | way::LON) {
            out.extend_from_slice(field.raw);
        }
        Ok(())
    })
}

/// No map depends on metadata, so a fault in it leaves the version unknown and fails nothing.
#[inline]
fn version_in(info: &Field<'_>) -> Option<u32> {
    let mut message = info.bytes().ok()?;
    loop {
        let (rest, field) = proto::field(message).ok()?;
        if field.number == info::VERSION {
            return field.varint().ok().map(dense::version);
        }
        message = rest;
    }
}

/// Checks an array of string indexes, and returns its length.
#[inline]
fn count_strings(block: &DataBlock<'_>, field: &Field<'_>) -> Checked<u64> {
    let mut count = 0;
    let mut highest = 0;
    field.numbers(|index| {
        count += 1;
        highest = highest.max(index);
    })?;
    if count > 0 {
        block.check_string_index(field.raw, highest)?;
    }
    Ok(count)
}

/// What is known of an array of differences.
#[derive(Default)]
struct Deltas {
    len: u64,
    /// No running sum is further from zero.
    magnitude: u64,
}

impl Deltas {
    /// Five bytes hold 34 bits and a sign, so the numbers that fit in a blob cannot add up to 2⁶³.
    /// Such an array is only counted, and osmpbf is the one to decode it.
    #[inline]
    fn add_ids(&mut self, field: &Field<'_>) -> Checked {
        match field.count_short_numbers() {
            Some(count) if self.len == 0 => {
                self.len = count;
                self.magnitude = count << 34;
                Ok(())
            }
            _ => self.add(field),
        }
    }

    fn add(&mut self, field: &Field<'_>) -> Checked {
        let mut sum = 0_i128;
        let mut magnitude = 0;
        field.numbers(|delta| {
            sum += i128::from(zigzag(delta));
            magnitude = magnitude.max(sum.unsigned_abs());
            self.len += 1;
        })?;

        let Ok(total) = i64::try_from(magnitude + u128::from(self.magnitude)) else {
            let cause = "deltas add up to more than 64 bits";
            return fail(field.raw, rules::OVERFLOW, cause);
        };
        self.magnitude = total as u64;
        Ok(())
    }
}

#[inline]
fn same_length(at: &[u8], (these, a): (&str, u64), (those, b): (&str, u64)) -> Checked {
    if a != b {
        let cause = format!("there are {a} {these} but {b} {those}");
        return fail(at, rules::LENGTHS, cause);
    }
    Ok(())
}
