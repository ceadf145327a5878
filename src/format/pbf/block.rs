//! A data block (PrimitiveBlock), handed out in parts of a few thousand objects.
//!
//! Most writers put 8,000 objects in a block, and then it is one part. osmconvert fills a block to
//! 31 MB, with up to a million ways. In parts, that costs no more to decode than any other block,
//! and several threads can share it.

use super::dense::{DenseNodes, DenseReader};
use super::proto::{self, Checked};
use super::schema::{primitive_block, primitive_group, string_table};
use super::{Frame, blob, rules};
use crate::finding::Finding;
use crate::format::wire::{ParseError, Region, fail};
use crate::limits::osm::{BLOCK_GROUPS, BLOCK_STRINGS};

/// Objects in one part. A little over 8,000, so that a usual block is not split.
pub(super) const PART_OBJECTS: usize = 8192;

/// Bytes after which a part of ways or relations ends.
const PART_BYTES: usize = 1 << 20;

/// How many objects and tags something holds.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Counts {
    pub nodes: u64,
    pub ways: u64,
    pub relations: u64,
    pub tags: u64,
}

impl std::ops::AddAssign for Counts {
    fn add_assign(&mut self, other: Counts) {
        self.nodes += other.nodes;
        self.ways += other.ways;
        self.relations += other.relations;
        self.tags += other.tags;
    }
}

/// How a stored latitude or longitude becomes nanodegrees.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Scale {
    granularity: i64,
    offset: i64,
}

impl Scale {
    pub(super) const USUAL: Self = Scale {
        granularity: 100,
        offset: 0,
    };

    /// The stored coordinate behind one that osmpbf has decoded from a screened copy.
    #[inline]
    pub fn stored(decoded: i64) -> i64 {
        decoded / Self::USUAL.granularity
    }

    /// For a coordinate that has passed [`check`](Self::check).
    #[inline]
    pub fn nanodegrees(self, stored: i64) -> i64 {
        self.offset + self.granularity * stored
    }

    /// Makes sure that no coordinate up to this far from zero overflows when it is scaled.
    pub(super) fn check(self, at: &[u8], magnitude: u64) -> Checked {
        if !self.fits(magnitude) {
            return fail(at, rules::OVERFLOW, "a coordinate does not fit 64 bits");
        }
        Ok(())
    }

    pub(super) fn fits(self, magnitude: u64) -> bool {
        let scaled = i128::from(magnitude) * i128::from(self.granularity);
        scaled + i128::from(self.offset).abs() <= i64::MAX.into()
    }
}

/// An inflated block whose own fields have been checked. Its objects are checked part by part.
pub(crate) struct DataBlock<'b> {
    bytes: &'b [u8],
    frame: Frame,
    string_table: &'b [u8],
    string_count: u64,
    pub lat: Scale,
    pub lon: Scale,
}

impl<'b> DataBlock<'b> {
    /// Calls `visit_string` for each string of the table, in order.
    pub fn parse(
        bytes: &'b [u8],
        frame: &Frame,
        visit_string: impl FnMut(&'b [u8]),
    ) -> Result<Self, Finding> {
        let mut block = DataBlock {
            bytes,
            frame: *frame,
            string_table: &[],
            string_count: 0,
            lat: Scale::USUAL,
            lon: Scale::USUAL,
        };
        block
            .read_own_fields()
            .and_then(|()| block.read_strings(visit_string))
            .map_err(|error| block.finding(error))?;
        Ok(block)
    }

    fn read_own_fields(&mut self) -> Checked {
        let mut tables = 0;
        let mut groups = 0;
        proto::fields(self.bytes, |field| {
            match field.number {
                primitive_block::STRING_TABLE => {
                    tables += 1;
                    self.string_table = field.bytes()?;
                }
                primitive_block::GROUP => groups += 1,
                primitive_block::GRANULARITY => {
                    let Ok(granularity @ 1..) = i32::try_from(field.varint()?) else {
                        let message = "the granularity is not a positive 32-bit number";
                        return fail(field.raw, rules::GRANULARITY, message);
                    };
                    self.lat.granularity = granularity.into();
                    self.lon.granularity = granularity.into();
                }
                primitive_block::LAT_OFFSET => self.lat.offset = field.varint()? as i64,
                primitive_block::LON_OFFSET => self.lon.offset = field.varint()? as i64,
                _ => {}
            }
            Ok(())
        })?;

        if tables != 1 {
            let message = format!("a block has {tables} string tables");
            return fail(self.bytes, rules::PROTOBUF, message);
        }
        if groups > BLOCK_GROUPS {
            let message = format!("a block has {groups} groups");
            return fail(self.bytes, rules::BLOCK_SIZE, message);
        }
        Ok(())
    }

    fn read_strings(&mut self, mut visit: impl FnMut(&'b [u8])) -> Checked {
        proto::fields(self.string_table, |field| {
            if field.number != string_table::STRING {
                return Ok(());
            }
            self.string_count += 1;
            if self.string_count > BLOCK_STRINGS {
                let message = format!("a block has more than {BLOCK_STRINGS} strings");
                return fail(field.raw, rules::BLOCK_SIZE, message);
            }
            field.bytes().map(&mut visit)
        })
    }

    pub fn parts(&self) -> Parts<'_> {
        Parts {
            block: self,
            later_groups: self.bytes,
            group: &[],
            group_has_dense_nodes: false,
            dense: None,
        }
    }

    pub(super) fn check_string_index(&self, at: &[u8], index: u64) -> Checked {
        if index >= self.string_count {
            let count = self.string_count;
            let message = format!("string {index} is used, but the table has {count}");
            return fail(at, rules::STRING_INDEX, message);
        }
        Ok(())
    }

    /// The finding for a failure anywhere in the block.
    pub(super) fn finding(&self, error: nom::Err<ParseError>) -> Finding {
        let region = Region {
            bytes: self.bytes,
            offset: 0,
        };
        blob::in_block(region.finding(error, rules::PROTOBUF), &self.frame)
    }
}

pub(crate) enum Part<'b> {
    /// Dense nodes, checked and decoded into the caller's buffer.
    DenseNodes,
    /// Fields of a group that are plain nodes, ways or relations. They are still to be screened.
    Objects(&'b [u8]),
}

/// The parts of a block, in order.
pub(crate) struct Parts<'b> {
    block: &'b DataBlock<'b>,
    later_groups: &'b [u8],
    /// What is left of the current group.
    group: &'b [u8],
    group_has_dense_nodes: bool,
    dense: Option<DenseReader<'b>>,
}

impl<'b> Parts<'b> {
    /// After a failure there are no more parts.
    pub fn next(&mut self, nodes: &mut DenseNodes) -> Result<Option<Part<'b>>, Finding> {
        self.advance(nodes).map_err(|error| {
            *self = Parts {
                later_groups: &[],
                ..self.block.parts()
            };
            self.block.finding(error)
        })
    }

    fn advance(&mut self, nodes: &mut DenseNodes) -> Checked<Option<Part<'b>>> {
        loop {
            if let Some(dense) = &mut self.dense {
                if dense.read(nodes)? {
                    return Ok(Some(Part::DenseNodes));
                }
                self.dense = None;
            } else if !self.group.is_empty() {
                let objects = self.take_objects()?;
                if !objects.is_empty() {
                    return Ok(Some(Part::Objects(objects)));
                }
            } else if !self.later_groups.is_empty() {
                let (rest, field) = proto::field(self.later_groups)?;
                self.later_groups = rest;
                if field.number == primitive_block::GROUP {
                    self.group = field.bytes()?;
                    self.group_has_dense_nodes = false;
                }
            } else {
                return Ok(None);
            }
        }
    }

    /// Takes a part's worth of fields off the group. Dense nodes end the part, and come next.
    fn take_objects(&mut self) -> Checked<&'b [u8]> {
        let start = self.group;
        let mut len = 0;
        for _ in 0..PART_OBJECTS {
            if self.group.is_empty() || len >= PART_BYTES {
                break;
            }
            let (rest, field) = proto::field(self.group)?;
            self.group = rest;
            if field.number == primitive_group::DENSE_NODES {
                if std::mem::replace(&mut self.group_has_dense_nodes, true) {
                    let message = "a group has two sets of dense nodes";
                    return fail(field.raw, rules::PROTOBUF, message);
                }
                self.dense = Some(DenseReader::new(self.block, field.bytes()?));
                break;
            }
            len += field.raw.len();
        }
        Ok(&start[..len])
    }
}
