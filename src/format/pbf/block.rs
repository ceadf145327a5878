//! Checks a data block, and copies it for osmpbf.
//!
//! The copy holds only fields that were checked. That leaves out authors and dates, which no map needs and which
//! would take a third of the decoding time.

use super::proto::{self, Checked, Field, zigzag};
use super::{Frame, blob, rules};
use crate::finding::Finding;
use crate::format::wire::{Region, fail};
use crate::limits::osm::{BLOB_BYTES, BLOCK_MESSAGES, BLOCK_STRINGS};

/// What a block holds.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct BlockFacts {
    pub nodes: u64,
    pub ways: u64,
    pub relations: u64,
    pub tags: u64,
    pub node_references: u64,
}

/// Checks an inflated block, and replaces `out` with a PBF frame that holds its copy, uncompressed.
pub(crate) fn screen(
    block: &[u8],
    frame: &Frame,
    out: &mut Vec<u8>,
) -> Result<BlockFacts, Finding> {
    let mut screen = Screen {
        granularity: 100,
        ..Screen::default()
    };
    out.clear();
    // The blob header: its size, the type, and a data size that osmpbf takes as an upper bound.
    out.extend(b"\0\0\0\x0e\x0a\x07OSMData\x18\xff\xff\xff\x7f");
    proto::nested(out, 1, |out| screen.block(block, out)).map_err(|error| {
        blob::in_block(
            Region {
                bytes: block,
                offset: 0,
            }
            .finding(error, rules::PROTOBUF),
            frame,
        )
    })?;
    if out.len() as u64 >= BLOB_BYTES {
        return Err(Finding::new(
            rules::BLOB_SIZE,
            frame.offset,
            "a block reaches the format's limit of 32 MiB",
        ));
    }
    Ok(screen.facts)
}

#[derive(Default)]
struct Screen {
    strings: u64,
    messages: u64,
    granularity: i64,
    /// Latitude and longitude.
    offsets: [i64; 2],
    facts: BlockFacts,
}

/// A delta-coded array.
#[derive(Default, Clone, Copy)]
struct Deltas {
    len: u64,
    /// No running sum is further from zero.
    magnitude: u64,
}

impl Deltas {
    /// With `is_rough`, an array of short numbers is not decoded, and its magnitude is put at up to 2⁵².
    fn add(&mut self, field: &Field<'_>, is_rough: bool) -> Checked {
        let (mut len, mut sum, mut magnitude) = (0, 0i128, 0);
        match is_rough
            .then(|| field.count_short_numbers())
            .flatten()
            .filter(|&count| count <= 1 << 18 && self.len == 0)
        {
            Some(count) => (len, magnitude) = (count, u128::from(count) << 34),
            None => field.numbers(|delta| {
                sum += i128::from(zigzag(delta));
                (len, magnitude) = (len + 1, magnitude.max(sum.unsigned_abs()));
            })?,
        }
        match i64::try_from(magnitude + u128::from(self.magnitude)) {
            Ok(magnitude) => {
                *self = Deltas {
                    len: self.len + len,
                    magnitude: magnitude as u64,
                }
            }
            Err(_) => {
                return fail(
                    field.raw,
                    rules::OVERFLOW,
                    "deltas add up to more than 64 bits",
                );
            }
        }
        Ok(())
    }
}

impl Screen {
    fn block(&mut self, block: &[u8], out: &mut Vec<u8>) -> Checked {
        // The groups depend on fields that may follow them.
        let mut tables = 0;
        proto::fields(block, |field| {
            match field.number {
                1 => {
                    tables += 1;
                    return proto::nested(out, 1, |out| self.string_table(field.bytes()?, out));
                }
                17 => match i32::try_from(field.varint()?) {
                    Ok(granularity @ 1..) => self.granularity = granularity.into(),
                    _ => {
                        return fail(
                            field.raw,
                            rules::GRANULARITY,
                            "the granularity is not a positive 32-bit number",
                        );
                    }
                },
                19 | 20 => self.offsets[field.number as usize - 19] = field.varint()? as i64,
                _ => return Ok(()),
            }
            out.extend_from_slice(field.raw);
            Ok(())
        })?;
        if tables != 1 {
            return fail(
                block,
                rules::PROTOBUF,
                format!("a block has {tables} string tables"),
            );
        }
        proto::fields(block, |field| match field.number {
            2 => self.message(&field, out, Self::group),
            _ => Ok(()),
        })
    }

    fn string_table(&mut self, table: &[u8], out: &mut Vec<u8>) -> Checked {
        proto::fields(table, |field| {
            if field.number == 1 {
                field.bytes()?;
                self.strings += 1;
                out.extend_from_slice(field.raw);
            }
            Ok(())
        })?;
        if self.strings > BLOCK_STRINGS {
            return fail(
                table,
                rules::BLOCK_SIZE,
                format!("a block has {} strings", self.strings),
            );
        }
        Ok(())
    }

    fn message(
        &mut self,
        field: &Field<'_>,
        out: &mut Vec<u8>,
        content: impl FnOnce(&mut Self, &[u8], &mut Vec<u8>) -> Checked,
    ) -> Checked {
        self.messages += 1;
        if self.messages > BLOCK_MESSAGES {
            return fail(
                field.raw,
                rules::BLOCK_SIZE,
                "a block has more than 500,000 messages",
            );
        }
        proto::nested(out, field.number as u8, |out| {
            content(self, field.bytes()?, out)
        })
    }

    fn group(&mut self, group: &[u8], out: &mut Vec<u8>) -> Checked {
        let mut has_dense = false;
        proto::fields(group, |field| match field.number {
            1 => self.message(&field, out, Self::node),
            2 if std::mem::replace(&mut has_dense, true) => fail(
                field.raw,
                rules::PROTOBUF,
                "a group has two sets of dense nodes",
            ),
            2 => self.message(&field, out, Self::dense_nodes),
            3 => self.message(&field, out, Self::way),
            4 => self.message(&field, out, Self::relation),
            _ => Ok(()),
        })
    }

    fn dense_nodes(&mut self, message: &[u8], out: &mut Vec<u8>) -> Checked {
        let [mut ids, mut lats, mut lons] = [Deltas::default(); 3];
        let (mut lists, mut tags, mut highest, mut wants_value, mut list_open) =
            (0, 0, 0, false, false);
        proto::fields(message, |field| {
            match field.number {
                1 => ids.add(&field, true)?,
                8 => lats.add(&field, self.is_usual_scale())?,
                9 => lons.add(&field, self.is_usual_scale())?,
                10 => field.numbers(|index| {
                    highest = highest.max(index);
                    list_open = wants_value || index != 0;
                    lists += u64::from(!list_open);
                    tags += u64::from(wants_value);
                    wants_value = list_open && !wants_value;
                })?,
                _ => return Ok(()),
            }
            out.extend_from_slice(field.raw);
            Ok(())
        })?;
        same_length(message, ("node ids", ids.len), ("latitudes", lats.len))?;
        same_length(message, ("node ids", ids.len), ("longitudes", lons.len))?;
        if list_open {
            return fail(message, rules::LENGTHS, "the last list of tags is cut off");
        }
        if lists > 0 {
            same_length(message, ("node ids", ids.len), ("lists of tags", lists))?;
        }
        if tags > 0 {
            self.string_index(message, highest)?;
        }
        self.facts.nodes += ids.len;
        self.facts.tags += tags;
        self.coordinates(message, [lats.magnitude, lons.magnitude])
    }

    fn node(&mut self, message: &[u8], out: &mut Vec<u8>) -> Checked {
        let mut position = [None; 2];
        self.object(message, out, |_, field| {
            position[field.number as usize % 2] = Some(zigzag(field.varint()?).unsigned_abs());
            Ok(())
        })?;
        let [Some(lat), Some(lon)] = position else {
            return fail(message, rules::PROTOBUF, "a node has no position");
        };
        self.facts.nodes += 1;
        self.coordinates(message, [lat, lon])
    }

    fn way(&mut self, message: &[u8], out: &mut Vec<u8>) -> Checked {
        let mut arrays = [Deltas::default(); 3];
        self.object(message, out, |screen, field| {
            arrays[field.number as usize - 8].add(field, screen.is_usual_scale())
        })?;
        let [nodes, lats, lons] = arrays;
        if lats.len + lons.len > 0 {
            same_length(message, ("nodes", nodes.len), ("latitudes", lats.len))?;
            same_length(message, ("nodes", nodes.len), ("longitudes", lons.len))?;
            self.coordinates(message, [lats.magnitude, lons.magnitude])?;
        }
        self.facts.ways += 1;
        self.facts.node_references += nodes.len;
        Ok(())
    }

    fn relation(&mut self, message: &[u8], out: &mut Vec<u8>) -> Checked {
        let (mut roles, mut members, mut types, mut highest_type) = (0, Deltas::default(), 0, 0);
        self.object(message, out, |screen, field| match field.number {
            8 => screen.string_indexes(field, &mut roles),
            9 => members.add(field, true),
            _ => field.numbers(|kind| (types, highest_type) = (types + 1, highest_type.max(kind))),
        })?;
        if highest_type > 2 {
            return fail(
                message,
                rules::MEMBER_TYPE,
                format!("a member has the type {highest_type}"),
            );
        }
        self.facts.relations += 1;
        same_length(message, ("members", members.len), ("roles", roles))?;
        same_length(message, ("members", members.len), ("member types", types))
    }

    /// Checks the id and tags that all objects have, and hands fields 8 to 10 to `own`.
    fn object(
        &mut self,
        message: &[u8],
        out: &mut Vec<u8>,
        mut own: impl FnMut(&Self, &Field<'_>) -> Checked,
    ) -> Checked {
        let (mut id, mut keys, mut values) = (None, 0, 0);
        proto::fields(message, |field| {
            match field.number {
                1 => id = Some(field.varint()?),
                2 => self.string_indexes(&field, &mut keys)?,
                3 => self.string_indexes(&field, &mut values)?,
                8..=10 => own(self, &field)?,
                _ => return Ok(()),
            }
            out.extend_from_slice(field.raw);
            Ok(())
        })?;
        if id.is_none() {
            return fail(message, rules::PROTOBUF, "an object has no id");
        }
        self.facts.tags += keys;
        same_length(message, ("keys", keys), ("values", values))
    }

    fn string_indexes(&self, field: &Field<'_>, count: &mut u64) -> Checked {
        let mut highest = None;
        field.numbers(|index| (*count, highest) = (*count + 1, highest.max(Some(index))))?;
        highest.map_or(Ok(()), |index| self.string_index(field.raw, index))
    }

    fn string_index(&self, at: &[u8], index: u64) -> Checked {
        if index >= self.strings {
            return fail(
                at,
                rules::STRING_INDEX,
                format!("string {index} is used, but the table has {}", self.strings),
            );
        }
        Ok(())
    }

    /// Whether a rough magnitude still fits 64 bits as nanodegrees.
    fn is_usual_scale(&self) -> bool {
        self.granularity <= 1000
            && self
                .offsets
                .iter()
                .all(|offset| offset.unsigned_abs() < 1 << 60)
    }

    /// Makes sure that scaling to nanodegrees cannot overflow.
    fn coordinates(&self, at: &[u8], magnitudes: [u64; 2]) -> Checked {
        let fits = |axis: usize| {
            i128::from(magnitudes[axis]) * i128::from(self.granularity)
                + i128::from(self.offsets[axis]).abs()
                <= i64::MAX.into()
        };
        if fits(0) && fits(1) {
            Ok(())
        } else {
            fail(at, rules::OVERFLOW, "a coordinate does not fit 64 bits")
        }
    }
}

fn same_length(at: &[u8], (these, a): (&str, u64), (those, b): (&str, u64)) -> Checked {
    if a == b {
        Ok(())
    } else {
        fail(
            at,
            rules::LENGTHS,
            format!("there are {a} {these} but {b} {those}"),
        )
    }
}
