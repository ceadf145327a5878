//! Reads the inputs, and turns each block of objects into one chunk for each store.

use super::changes::Schedule;
use super::coast::NodeSample;
use super::merge::{self, RetiredPois};
use super::nodes::NodePacker;
use super::records::{Head, PoiRecord, RelationRecord, WayRecord};
use super::tags::{KeyTable, TagPacker, Traits};
use super::{InputId, Origin, Resources, Tally, topics};
use crate::error::{Error, Result};
use crate::geometry::BoundingBox;
use crate::ingest::osm::{Block, BlockNumber, FileFacts, Version, WayId};
use crate::store::pool::Pool;
use crate::store::spool::Spool;
use crate::store::table::{Chunk, ChunkWriter};

/// A block whose objects share long strings is far larger as records, so it gets several chunks.
const CHUNK_BYTES: usize = 4 << 20;

/// What is known of one input once it is read.
#[derive(Debug, Clone, Copy)]
pub(crate) struct InputFacts {
    pub file: FileFacts,
    /// The box around its nodes. Empty if it has none.
    pub extent: BoundingBox,
    pub(super) highest_version: Version,
    pub(super) has_ways: bool,
    pub(super) has_relations: bool,
    /// Some nodes are off the globe.
    pub(super) has_misplaced_nodes: bool,
}

impl InputFacts {
    fn none() -> Self {
        InputFacts {
            file: FileFacts::default(),
            extent: BoundingBox::EMPTY,
            highest_version: Version::default(),
            has_ways: false,
            has_relations: false,
            has_misplaced_nodes: false,
        }
    }

    fn absorb(&mut self, other: &InputFacts) {
        self.extent = self.extent.union(other.extent);
        self.highest_version = self.highest_version.max(other.highest_version);
        self.has_ways |= other.has_ways;
        self.has_relations |= other.has_relations;
        self.has_misplaced_nodes |= other.has_misplaced_nodes;
    }
}

/// Objects as the inputs have them: in no order, and some more than once.
pub(super) struct Unmerged {
    pub nodes: Vec<Chunk>,
    pub pois: Vec<Chunk>,
    pub ways: Vec<Chunk>,
    pub relations: Vec<Chunk>,
    pub retired_pois: RetiredPois,
    pub coastlines: Vec<WayId>,
    /// Nodes of buildings, addresses, minor roads and peaks.
    pub land_nodes: NodeSample,
    /// Towns and villages, which are too few to be noticed among the others.
    pub settlements: NodeSample,
    pub has_own_sea: bool,
    pub tally: Tally,
}

impl Unmerged {
    fn new(resources: &Resources<'_>) -> Self {
        Unmerged {
            nodes: Vec::new(),
            pois: Vec::new(),
            ways: Vec::new(),
            relations: Vec::new(),
            retired_pois: RetiredPois::default(),
            coastlines: Vec::new(),
            land_nodes: NodeSample::default(),
            settlements: NodeSample::default(),
            has_own_sea: false,
            tally: Tally::new(resources.listing),
        }
    }

    fn absorb(&mut self, other: Unmerged) {
        self.nodes.extend(other.nodes);
        self.pois.extend(other.pois);
        self.ways.extend(other.ways);
        self.relations.extend(other.relations);
        self.retired_pois.extend(other.retired_pois);
        self.coastlines.extend(other.coastlines);
        self.land_nodes.absorb(other.land_nodes);
        self.settlements.absorb(other.settlements);
        self.has_own_sea |= other.has_own_sea;
        self.tally.absorb(&other.tally);
    }
}

pub(super) struct Read {
    pub objects: Unmerged,
    /// One for each input.
    pub facts: Vec<InputFacts>,
}

pub(super) fn read(
    schedule: &mut Schedule<'_, '_>,
    keys: &KeyTable<'_>,
    resources: &Resources<'_>,
) -> Result<Read> {
    let inputs = schedule.extracts.clone();
    let mut objects = Unmerged::new(resources);
    let mut all_facts = Vec::new();

    for (open, id) in inputs.iter().zip((0..=u16::MAX).map(InputId)) {
        let packers = Pool::default();
        let pack = |number: BlockNumber, block: &mut Block| {
            Error::unless_cancelled(resources.progress.is_cancelled())?;
            for transform in open.input.transforms() {
                transform.apply(block)?;
            }
            let new_packer =
                || BlockPacker::new(id, TagPacker::new(keys, inputs.len() > 1), resources);
            packers.with(new_packer, |packer| packer.pack(number, block))
        };
        let file = schedule.read(id.index(), resources, &pack)?;

        let mut facts = InputFacts {
            file,
            ..InputFacts::none()
        };
        for packer in packers.take_all() {
            facts.absorb(&packer.facts);
            objects.absorb(packer.objects);
        }
        let tally = &mut objects.tally;
        tally.add(topics::FOREIGN_BLOB, file.foreign_blobs, &[]);
        tally.add(topics::BAD_UTF8, file.mended_strings, &[]);
        all_facts.push(facts);
    }
    Ok(Read {
        objects,
        facts: all_facts,
    })
}

/// One thread's share of the work on one input.
struct BlockPacker<'a> {
    input: InputId,
    spool: &'a Spool,
    tags: TagPacker<'a>,
    nodes: NodePacker,
    writer: ChunkWriter,
    objects: Unmerged,
    facts: InputFacts,
}

impl<'a> BlockPacker<'a> {
    fn new(input: InputId, tags: TagPacker<'a>, resources: &Resources<'a>) -> Self {
        BlockPacker {
            input,
            spool: resources.spool,
            tags,
            nodes: NodePacker::default(),
            writer: ChunkWriter::default(),
            objects: Unmerged::new(resources),
            facts: InputFacts::none(),
        }
    }

    fn pack(&mut self, number: BlockNumber, block: &mut Block) -> Result<()> {
        let sequence = self.input.sequence(number);
        self.tags.start_block();
        self.pack_nodes(block, sequence)?;
        self.pack_pois(block, sequence)?;
        self.pack_ways(block, sequence)?;
        self.pack_relations(block, sequence)
    }

    fn pack_nodes(&mut self, block: &mut Block, sequence: u64) -> Result<()> {
        for &id in &block.misplaced {
            self.facts.has_misplaced_nodes = true;
            self.objects.tally.note(topics::OFF_GLOBE, Origin::Node(id));
        }
        merge::sort_nodes_of_block(&mut block.nodes, self.input, &mut self.objects.retired_pois);

        // Negative ids may belong to another id space than the rest, so they get their own chunk.
        let negative = block.nodes.partition_point(|node| node.id.0 < 0);
        for nodes in [&block.nodes[..negative], &block.nodes[negative..]] {
            if let Some(packed) = self.nodes.pack(nodes, sequence, self.spool)? {
                self.facts.extent = self.facts.extent.union(packed.extent);
                self.note_version(packed.highest_version);
                self.objects.nodes.push(packed.chunk);
            }
        }
        Ok(())
    }

    fn pack_pois(&mut self, block: &Block, sequence: u64) -> Result<()> {
        for poi in &block.tagged_nodes {
            let traits = self.tags.pack(block, &block.tags[poi.tags.clone()]);
            if traits.is_settlement {
                self.objects.settlements.offer(self.input, poi.node.id);
            } else if traits.is_on_land {
                self.objects.land_nodes.offer(self.input, poi.node.id);
            }
            // Kept even without a wanted tag, as it may have to displace an older version.
            let record = PoiRecord {
                head: head(self.input, &self.tags, poi.node.version, true),
                position: poi.node.position,
                tags: self.tags.packed(),
            };
            self.writer.push(poi.node.id.0, |out| record.write(out));
            let full = self.after_object(Origin::Node(poi.node.id), traits, sequence)?;
            self.objects.pois.extend(full);
        }
        let chunk = self.writer.finish(sequence, self.spool)?;
        self.objects.pois.extend(chunk);
        Ok(())
    }

    fn pack_ways(&mut self, block: &Block, sequence: u64) -> Result<()> {
        for way in &block.ways {
            let nodes = &block.way_nodes[way.nodes.clone()];
            let traits = self.tags.pack(block, &block.tags[way.tags.clone()]);
            if traits.is_coastline {
                self.objects.coastlines.push(way.id);
            }
            if traits.is_on_land
                && let Some(&node) = nodes.first()
            {
                self.objects.land_nodes.offer(self.input, node);
            }
            self.objects.has_own_sea |= traits.is_sea_layer;
            self.note_version(way.version);

            let head = head(self.input, &self.tags, way.version, !way.tags.is_empty());
            self.writer.push(way.id.0, |out| {
                WayRecord::write(out, head, traits.is_coastline, self.tags.packed(), nodes)
            });
            let full = self.after_object(Origin::Way(way.id), traits, sequence)?;
            self.objects.ways.extend(full);
        }
        self.facts.has_ways |= !block.ways.is_empty();
        let chunk = self.writer.finish(sequence, self.spool)?;
        self.objects.ways.extend(chunk);
        Ok(())
    }

    fn pack_relations(&mut self, block: &Block, sequence: u64) -> Result<()> {
        for relation in &block.relations {
            let members = &block.members[relation.members.clone()];
            let traits = self.tags.pack(block, &block.tags[relation.tags.clone()]);
            self.objects.has_own_sea |= traits.is_sea_layer;
            self.note_version(relation.version);

            let head = head(
                self.input,
                &self.tags,
                relation.version,
                !relation.tags.is_empty(),
            );
            self.writer.push(relation.id.0, |out| {
                RelationRecord::write(out, head, traits.has_identity, self.tags.packed(), members)
            });
            let full = self.after_object(Origin::Relation(relation.id), traits, sequence)?;
            self.objects.relations.extend(full);
        }
        self.facts.has_relations |= !block.relations.is_empty();
        let chunk = self.writer.finish(sequence, self.spool)?;
        self.objects.relations.extend(chunk);
        Ok(())
    }

    /// Returns the chunk so far, if it is full.
    #[inline]
    fn after_object(
        &mut self,
        origin: Origin,
        traits: Traits,
        sequence: u64,
    ) -> Result<Option<Chunk>> {
        if traits.has_lost_tags {
            self.objects.tally.note(topics::LOST_TAGS, origin);
        }
        if self.writer.bytes() < CHUNK_BYTES {
            return Ok(None);
        }
        self.writer.finish(sequence, self.spool)
    }

    fn note_version(&mut self, version: Version) {
        self.facts.highest_version = self.facts.highest_version.max(version);
    }
}

fn head<'t>(
    input: InputId,
    tags: &'t TagPacker<'_>,
    version: Version,
    is_tagged: bool,
) -> Head<'t> {
    Head {
        input,
        version,
        is_tagged,
        sketch: tags.sketch(),
    }
}
