//! Turns one part of a PBF block, once it has passed the gate, into plain objects.

use std::ops::Range;

use osmpbf::{BlobReader, PrimitiveGroup, RelMemberType};

use super::block::{Relation, TaggedNode, Way, from_nanodegrees};
use super::{Block, Member, Node, NodeForm, NodeId, RelationId, StringId, Version, WayId};
use crate::format::pbf::{DataBlock, DenseNodes, Scale, Screened};
use crate::geometry::Point;

const OFF_THE_GLOBE: Point = Point::new(i32::MIN, i32::MIN);

/// `out` must be empty.
pub(super) fn add_dense(dense: &DenseNodes, data: &DataBlock<'_>, out: &mut Block) {
    out.tags
        .extend(dense.tags.iter().map(|tag| tag.map(StringId)));

    // One plain loop over all nodes, and then the few with tags or off the globe.
    let mut is_any_misplaced = false;
    let stored = dense.lats.iter().zip(&dense.lons);
    let columns = dense.ids.iter().zip(&dense.versions).zip(stored);
    out.nodes
        .extend(columns.map(|((&id, &version), (&lat, &lon))| {
            let position = position(data, lat, lon);
            is_any_misplaced |= position.is_none();
            Node {
                id: NodeId(id),
                position: position.unwrap_or(OFF_THE_GLOBE),
                version: Version(version),
                form: NodeForm::Untagged,
            }
        }));

    let mut tags_start = 0;
    for tagged in &dense.tagged {
        let node = &mut out.nodes[tagged.node];
        node.form = NodeForm::Tagged;
        if node.position != OFF_THE_GLOBE {
            out.tagged_nodes.push(TaggedNode {
                node: *node,
                tags: tags_start..tagged.tags_end,
            });
        }
        tags_start = tagged.tags_end;
    }
    if is_any_misplaced {
        let misplaced = out
            .nodes
            .extract_if(.., |node| node.position == OFF_THE_GLOBE);
        out.misplaced.extend(misplaced.map(|node| node.id));
    }
}

/// Fails only if osmpbf refuses what the gate has let through.
pub(super) fn add_screened(
    screened: &Screened,
    data: &DataBlock<'_>,
    out: &mut Block,
) -> osmpbf::Result<()> {
    for blob in BlobReader::new(screened.frame.as_slice()) {
        let block = blob?.to_primitiveblock()?;
        let mut groups = block.groups();
        let objects = groups.next().expect("the gate writes two groups");
        let long_way = groups.next().and_then(|group| group.ways().next());
        let long_way = long_way.expect("the gate writes the long way");

        add_nodes(&objects, &screened.node_versions, data, out);
        add_ways(screened, &long_way, &objects, data, out);
        add_relations(&objects, &screened.relation_versions, out);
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

fn add_ways(
    screened: &Screened,
    long_way: &osmpbf::Way<'_>,
    group: &PrimitiveGroup<'_>,
    data: &DataBlock<'_>,
    out: &mut Block,
) {
    let mut first_tag = add_tags(long_way.raw_tags(), out).start;
    let mut later_steps = long_way.raw_refs();
    let mut ways_with_locations = group.ways();

    for share in &screened.ways {
        let steps;
        (steps, later_steps) = later_steps.split_at(share.nodes);
        let first_node = out.way_nodes.len();
        let mut id = 0;
        out.way_nodes.extend(steps.iter().map(|step| {
            id += step;
            NodeId(id)
        }));
        let nodes = first_node..out.way_nodes.len();

        if share.has_locations
            && let Some(way) = ways_with_locations.next()
        {
            for (location, node) in way.node_locations().zip(nodes.clone()) {
                let position = decoded_position(data, location.nano_lat(), location.nano_lon());
                out.push_way_position(out.way_nodes[node], position);
            }
        }
        out.ways.push(Way {
            id: WayId(share.id),
            version: Version(share.version),
            tags: first_tag..first_tag + share.tags,
            nodes,
        });
        first_tag += share.tags;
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
