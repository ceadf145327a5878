//! OSM PBF: each blob passes the gate, is decoded by osmpbf, and becomes a block.

use std::borrow::Cow;

use osmpbf::{BlobReader, PrimitiveBlock, RelMemberType};
use rayon::prelude::*;

use super::block::{Relation, Way, from_nanodegrees};
use super::{Block, BlockSink, FileFacts, Member, NodeId, RelationId, StringId, WayId};
use crate::error::{Error, Place, Result};
use crate::finding::Finding;
use crate::format::pbf::{self, BlockFacts, Frame, FrameKind, Stop, rules};
use crate::format::wire::refusal;
use crate::progress::Progress;
use crate::store::pool::Pool;
use crate::store::source::Source;

#[derive(Default)]
struct Buffers {
    inflated: Vec<u8>,
    screened: Vec<u8>,
    block: Block,
}

pub(super) fn read(
    source: &Source<'_>,
    progress: &dyn Progress,
    sink: &impl BlockSink,
) -> Result<FileFacts> {
    let explain = |stop| match stop {
        Stop::Failed(error) => error,
        Stop::Broken(finding) => {
            let remedy = if [rules::FEATURE.code, rules::COMPRESSION.code].contains(&finding.code) {
                "Rewrite the file with the program that made it, or with `osmium cat`"
            } else {
                "The file is damaged: download or export it again"
            };
            refusal(source.path(), finding, remedy)
        }
    };
    let frames: Vec<Frame> = pbf::frames(source)
        .collect::<Result<_, _>>()
        .map_err(explain)?;
    let facts = file_facts(source, &frames).map_err(explain)?;
    let buffers = Pool::default();
    let failure = frames
        .par_iter()
        .enumerate()
        .with_max_len(1)
        .find_map_first(|(number, frame)| {
            progress.advance(frame.end() - frame.offset);
            let read_block = |buffers: &mut Buffers| {
                decode(source, frame, buffers).map_err(explain)?;
                sink(number as u32, &mut buffers.block)
            };
            (frame.kind == FrameKind::Data)
                .then(|| buffers.with(Buffers::default, read_block).err())?
        });
    failure.map_or(Ok(facts), Err)
}

/// Files that were joined with `cat` have several headers.
fn file_facts(source: &Source<'_>, frames: &[Frame]) -> Result<FileFacts, Stop> {
    let foreign_blobs = frames
        .iter()
        .filter(|frame| frame.kind == FrameKind::Foreign)
        .count() as u64;
    let mut facts = FileFacts {
        foreign_blobs,
        ..FileFacts::default()
    };
    let mut inflated = Vec::new();
    for frame in frames
        .iter()
        .filter(|frame| frame.kind == FrameKind::Header)
    {
        pbf::inflate(source, frame, &mut inflated)?;
        let header = pbf::file_header(&inflated, frame)?;
        if header.is_history() {
            let cause = "this is a history file, with every old and deleted version of each object";
            let remedy = "Cut one moment out of it with `osmium time-filter`";
            return Err(Error::invalid(source.path(), Place::Whole, cause, remedy).into());
        }
        facts.bounds = facts
            .bounds
            .into_iter()
            .chain(header.bounds)
            .reduce(|a, b| a.union(b));
        facts.timestamp = facts.timestamp.max(header.timestamp);
    }
    Ok(facts)
}

fn decode(source: &Source<'_>, frame: &Frame, buffers: &mut Buffers) -> Result<(), Stop> {
    let Buffers {
        inflated,
        screened,
        block,
    } = buffers;
    pbf::inflate(source, frame, inflated)?;
    let facts = pbf::screen(inflated, frame, screened)?;
    block.clear();
    for blob in BlobReader::new(screened.as_slice()) {
        let decoded = blob.and_then(|blob| blob.to_primitiveblock());
        copy(
            &decoded
                .map_err(|error| Finding::new(rules::PROTOBUF, frame.offset, error.to_string()))?,
            facts,
            block,
        );
    }
    Ok(())
}

fn copy(decoded: &PrimitiveBlock, facts: BlockFacts, block: &mut Block) {
    block.locations.reserve(facts.nodes as usize);
    block.tags.reserve(facts.tags as usize);
    block.way_nodes.reserve(facts.node_references as usize);
    for bytes in decoded.raw_stringtable() {
        let text = std::str::from_utf8(bytes)
            .map_or_else(|_| String::from_utf8_lossy(bytes), Cow::Borrowed);
        block.mended_strings += u64::from(matches!(text, Cow::Owned(_)));
        block.strings.push(&text);
    }
    let tag = |(key, value)| [StringId(key), StringId(value)];
    for group in decoded.groups() {
        for node in group.dense_nodes() {
            let first_tag = block.tags.len();
            block.tags.extend(
                node.raw_tags()
                    .map(|(key, value)| tag((key as u32, value as u32))),
            );
            block.push_node(
                NodeId(node.id),
                from_nanodegrees(node.nano_lat(), node.nano_lon()),
                first_tag,
            );
        }
        for node in group.nodes() {
            let first_tag = block.tags.len();
            block.tags.extend(node.raw_tags().map(tag));
            block.push_node(
                NodeId(node.id()),
                from_nanodegrees(node.nano_lat(), node.nano_lon()),
                first_tag,
            );
        }
        for way in group.ways() {
            let (first_tag, first_node) = (block.tags.len(), block.way_nodes.len());
            block.tags.extend(way.raw_tags().map(tag));
            block.way_nodes.extend(way.refs().map(NodeId));
            for (id, location) in way.refs().zip(way.node_locations()) {
                block.locations.extend(
                    from_nanodegrees(location.nano_lat(), location.nano_lon()).map(|at| (id, at)),
                );
            }
            let (tags, nodes) = (
                first_tag..block.tags.len(),
                first_node..block.way_nodes.len(),
            );
            block.ways.push(Way {
                id: WayId(way.id()),
                tags,
                nodes,
            });
        }
        for relation in group.relations() {
            let (first_tag, first_member) = (block.tags.len(), block.members.len());
            block.tags.extend(relation.raw_tags().map(tag));
            for member in relation
                .members()
                .filter(|member| member.member_type == RelMemberType::Way)
            {
                let is_inner = block.strings.get(StringId(member.role_sid as u32)) == "inner";
                block.members.push(Member {
                    way: WayId(member.member_id),
                    is_inner,
                });
            }
            let (tags, members) = (
                first_tag..block.tags.len(),
                first_member..block.members.len(),
            );
            block.relations.push(Relation {
                id: RelationId(relation.id()),
                tags,
                members,
            });
        }
    }
}
