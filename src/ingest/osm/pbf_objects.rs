//! Turns one part of a PBF block, once it has passed the gate, into plain objects.

use std::ops::Range;

use osmpbf::{BlobReader, PrimitiveGroup, RelMemberType};

use super::block::{Relation, Way, from_nanodegrees};
use super::{Block, Member, NodeId, RelationId, StringId, Version, WayId};
use crate::format::pbf::{DataBlock, DenseNodes, Scale, Screened};
use crate::geometry::Point;

pub(super) fn add_dense(dense: &DenseNodes, data: &DataBlock<'_>, out: &mut Block) {
    out.tags
        .extend(dense.tags.iter().map(|tag| tag.map(StringId)));
    out.nodes.reserve(dense.ids.len());

    let mut tagged = dense.tagged.iter().peekable();
    let mut tags_start = 0;
    for (index, &id) in dense.ids.iter().enumerate() {
        let tags_end = tagged
            .next_if(|tagged| tagged.node == index)
            .map_or(tags_start, |tagged| tagged.tags_end);
        out.push_node(
            NodeId(id),
            position(data, dense.lats[index], dense.lons[index]),
            Version(dense.versions[index]),
            tags_start..tags_end,
        );
        tags_start = tags_end;
    }
}

/// Fails only if osmpbf refuses what the gate has let through.
pub(super) fn add_screened(
    screened: &Screened,
    data: &DataBlock<'_>,
    out: &mut Block,
) -> osmpbf::Result<()> {
    for blob in BlobReader::new(screened.frame.as_slice()) {
        for group in blob?.to_primitiveblock()?.groups() {
            add_nodes(&group, &screened.node_versions, data, out);
            add_ways(&group, &screened.way_versions, data, out);
            add_relations(&group, &screened.relation_versions, out);
        }
    }
    Ok(())
}

fn add_nodes(group: &PrimitiveGroup<'_>, versions: &[u32], data: &DataBlock<'_>, out: &mut Block) {
    for (node, &version) in group.nodes().zip(versions) {
        let tags = add_tags(node.raw_tags(), out);
        let position = decoded_position(data, node.nano_lat(), node.nano_lon());
        out.push_node(NodeId(node.id()), position, Version(version), tags);
    }
}

fn add_ways(group: &PrimitiveGroup<'_>, versions: &[u32], data: &DataBlock<'_>, out: &mut Block) {
    for (way, &version) in group.ways().zip(versions) {
        let tags = add_tags(way.raw_tags(), out);
        let first_node = out.way_nodes.len();
        out.way_nodes.extend(way.refs().map(NodeId));
        for (location, id) in way.node_locations().zip(way.refs()) {
            let position = decoded_position(data, location.nano_lat(), location.nano_lon());
            out.push_way_position(NodeId(id), position);
        }
        out.ways.push(Way {
            id: WayId(way.id()),
            version: Version(version),
            tags,
            nodes: first_node..out.way_nodes.len(),
        });
    }
}

fn add_relations(group: &PrimitiveGroup<'_>, versions: &[u32], out: &mut Block) {
    for (relation, &version) in group.relations().zip(versions) {
        let tags = add_tags(relation.raw_tags(), out);
        let first_member = out.members.len();
        for member in relation.members() {
            let id = member.member_id;
            out.members.push(match member.member_type {
                RelMemberType::Node => Member::Node(NodeId(id)),
                RelMemberType::Way => Member::Way {
                    id: WayId(id),
                    is_inner: out.strings.get(StringId(member.role_sid as u32)) == "inner",
                },
                RelMemberType::Relation => Member::Relation(RelationId(id)),
            });
        }
        out.relations.push(Relation {
            id: RelationId(relation.id()),
            version: Version(version),
            tags,
            members: first_member..out.members.len(),
        });
    }
}

fn add_tags(tags: impl Iterator<Item = (u32, u32)>, out: &mut Block) -> Range<usize> {
    let first = out.tags.len();
    out.tags
        .extend(tags.map(|(key, value)| [StringId(key), StringId(value)]));
    first..out.tags.len()
}

#[inline]
fn position(data: &DataBlock<'_>, stored_lat: i64, stored_lon: i64) -> Option<Point> {
    from_nanodegrees(
        data.lat.nanodegrees(stored_lat),
        data.lon.nanodegrees(stored_lon),
    )
}

/// osmpbf has not seen the block's own scale.
fn decoded_position(data: &DataBlock<'_>, lat: i64, lon: i64) -> Option<Point> {
    position(data, Scale::stored(lat), Scale::stored(lon))
}
