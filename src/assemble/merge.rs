//! Keeps one copy of each object: the highest version, and of equal versions that of the later input.
//!
//! Within one input a copy with tags beats one without, because Overpass repeats objects as bare
//! skeletons. After that the later copy wins.

use foldhash::HashMap;

use super::id_spaces::IdSpaces;
use super::nodes::{NodePacker, NodeStore, nodes_of};
use super::records::Head;
use super::{InputId, Origin, Tally, topics};
use crate::error::Result;
use crate::ingest::osm::{Node, NodeForm, NodeId, Version};
use crate::store::chunks::{Chunk, Directory, merged};
use crate::store::codec::Fields;
use crate::store::spool::Spool;
use crate::store::table::{Table, for_each_id};

const MERGED_CHUNK_NODES: usize = 8192;

/// Tagged nodes that have lost to a copy without tags, each with the version of that copy. The table
/// of tagged nodes never sees it.
pub(super) type RetiredPois = HashMap<PoiCopy, Version>;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct PoiCopy {
    pub input: InputId,
    pub id: NodeId,
    pub version: Version,
}

#[derive(Clone, Copy)]
pub(super) struct NodeCopy {
    pub input: InputId,
    pub node: Node,
}

/// The nodes of overlapping chunks, in order of id and then of input.
pub(super) fn node_copies<'c>(
    chunks: impl Iterator<Item = &'c Chunk>,
) -> impl Iterator<Item = (i64, NodeCopy)> {
    merged(chunks.map(|chunk| {
        let input = InputId::of_sequence(chunk.sequence);
        nodes_of(chunk).map(move |node| (node.id.0, NodeCopy { input, node }))
    }))
}

/// `copies` are in input order.
fn best_node(copies: impl Iterator<Item = NodeCopy> + Clone, retired: &mut RetiredPois) -> Node {
    // A position that came with a way says nothing about the node's version or tags.
    let rank = |NodeCopy { input, node }: &NodeCopy| {
        (
            node.form != NodeForm::OnWay,
            node.version,
            *input,
            node.form,
        )
    };
    let best = copies.clone().max_by_key(rank).expect("an id has a copy");
    if best.node.form != NodeForm::Tagged {
        let tagged = copies.filter(|copy| copy.node.form == NodeForm::Tagged);
        for NodeCopy { input, node } in tagged {
            let copy = PoiCopy {
                input,
                id: node.id,
                version: node.version,
            };
            retired.insert(copy, best.node.version);
        }
    }
    best.node
}

pub(super) fn count_retired(retired: &RetiredPois, tally: &mut Tally) {
    let mut losses: Vec<_> = retired
        .iter()
        .map(|(copy, &winner)| (copy.id, copy.version < winner))
        .collect();
    losses.sort_unstable();
    for (id, is_older) in losses {
        let topic = if is_older {
            topics::OLD_VERSION
        } else {
            topics::CONFLICT
        };
        tally.note(topic, Origin::Node(id));
    }
}

/// Puts the nodes of one block in order, with one copy of each.
pub(super) fn sort_nodes_of_block(
    nodes: &mut Vec<Node>,
    input: InputId,
    retired: &mut RetiredPois,
) {
    if nodes.is_sorted_by(|a, b| a.id < b.id) {
        return;
    }
    nodes.sort_by_key(|node| node.id);
    *nodes = nodes
        .chunk_by(|a, b| a.id == b.id)
        .map(|copies| best_node(copies.iter().map(|&node| NodeCopy { input, node }), retired))
        .collect();
}

/// Makes the store of one id space.
pub(super) fn nodes(
    chunks: Vec<Chunk>,
    spool: &Spool,
    retired: &mut RetiredPois,
) -> Result<NodeStore> {
    let mut packer = NodePacker::default();
    let merge = |group: &[Chunk], out: &mut Vec<Chunk>| {
        let mut flush = |nodes: &mut Vec<Node>| {
            out.extend(packer.pack(nodes, 0, spool)?.map(|packed| packed.chunk));
            nodes.clear();
            Ok(())
        };
        let mut nodes = Vec::new();
        for_each_id(node_copies(group.iter()), |_, copies| {
            nodes.push(best_node(copies.iter().copied(), retired));
            if nodes.len() < MERGED_CHUNK_NODES {
                return Ok(());
            }
            flush(&mut nodes)
        })?;
        flush(&mut nodes)
    };
    Directory::new(chunks, merge).map(NodeStore)
}

/// Makes the table of tagged nodes, of ways or of relations. An id stays once for each id space.
pub(super) fn table(
    chunks: Vec<Chunk>,
    origin_of: fn(i64) -> Origin,
    spaces: &IdSpaces,
    spool: &Spool,
    tally: &mut Tally,
) -> Result<Table> {
    Table::new(chunks, spool, |id, records| {
        let space_of = |record: &[u8]| spaces.of(RecordCopy::read(record).head.input, id);
        let mut kept: Vec<&[u8]> = Vec::new();
        for &record in records.iter() {
            let space = space_of(record);
            match kept.iter_mut().find(|earlier| space_of(earlier) == space) {
                Some(earlier) => *earlier = better_record(earlier, record, origin_of(id), tally),
                None => kept.push(record),
            }
        }
        *records = kept;
    })
}

struct RecordCopy<'r> {
    head: Head<'r>,
    content: &'r [u8],
}

impl<'r> RecordCopy<'r> {
    fn read(record: &'r [u8]) -> Self {
        let mut fields = Fields(record);
        RecordCopy {
            head: Head::read(&mut fields),
            content: fields.0,
        }
    }
}

fn better_record<'r>(
    earlier: &'r [u8],
    later: &'r [u8],
    origin: Origin,
    tally: &mut Tally,
) -> &'r [u8] {
    let old = RecordCopy::read(earlier);
    let new = RecordCopy::read(later);

    let is_skeleton = old.head.input == new.head.input && old.head.is_tagged != new.head.is_tagged;
    let topic = if old.content == new.content || is_skeleton {
        topics::DUPLICATE
    } else if old.head.version != new.head.version {
        topics::OLD_VERSION
    } else {
        topics::CONFLICT
    };
    tally.note(topic, origin);

    let rank = |head: Head<'_>| (head.version, head.input, head.is_tagged);
    if rank(old.head) > rank(new.head) {
        earlier
    } else {
        later
    }
}
