//! Turns one block of OSM objects into one chunk for each store.

use super::locations;
use super::traits::Traits;
use super::witnesses::Witnesses;
use super::{InputId, Kinds, PoiRecord, RelationRecord, WayRecord};
use crate::encode::map::describe::{Describer, Description, Key, Mends, RelationUse, Subject};
use crate::encode::map::tally::{Incident, Origin, Tally};
use crate::error::Result;
use crate::geometry::BoundingBox;
use crate::ingest::osm::{Block, Tags, WayId};
use crate::store::spool::Spool;
use crate::store::table::{Chunk, ChunkWriter};

#[derive(Default)]
pub(super) struct Harvest {
    pub locations: Vec<Chunk>,
    pub pois: Vec<Chunk>,
    pub ways: Vec<Chunk>,
    pub relations: Vec<Chunk>,
    pub extent: Option<BoundingBox>,
    pub coastlines: Vec<WayId>,
    pub witnesses: Witnesses,
    pub settlements: Witnesses,
    pub kinds: Kinds,
    pub has_own_sea: bool,
    pub has_building_parts: bool,
    pub tally: Tally,
}

impl Harvest {
    pub fn absorb(&mut self, other: Harvest) {
        self.locations.extend(other.locations);
        self.pois.extend(other.pois);
        self.ways.extend(other.ways);
        self.relations.extend(other.relations);
        self.extent = self
            .extent
            .into_iter()
            .chain(other.extent)
            .reduce(BoundingBox::union);
        self.coastlines.extend(other.coastlines);
        self.witnesses.absorb(other.witnesses);
        self.settlements.absorb(other.settlements);
        self.kinds.ways |= other.kinds.ways;
        self.kinds.relations |= other.kinds.relations;
        self.has_own_sea |= other.has_own_sea;
        self.has_building_parts |= other.has_building_parts;
        self.tally.absorb(other.tally);
    }
}

/// One thread's share of the work on one input.
pub(super) struct Sieve<'a> {
    input: InputId,
    describer: &'a Describer,
    spool: &'a Spool,
    /// For each string of the block that has been met as a key, what it means.
    keys: Vec<Option<Option<Key>>>,
    writer: ChunkWriter,
    pub harvest: Harvest,
}

impl<'a> Sieve<'a> {
    pub fn new(input: InputId, describer: &'a Describer, spool: &'a Spool) -> Self {
        let (keys, writer, harvest) = Default::default();
        Sieve {
            input,
            describer,
            spool,
            keys,
            writer,
            harvest,
        }
    }

    pub fn sift(&mut self, number: u32, block: &mut Block) -> Result<()> {
        let sequence = u64::from(self.input.0) << 32 | u64::from(number);
        let extent = self.harvest.extent.get_or_insert(BoundingBox::EMPTY);
        *extent = block.locations.iter().fold(*extent, |all, &(_, at)| {
            all.union(BoundingBox { min: at, max: at })
        });
        self.harvest.locations.extend(locations::chunk(
            &mut block.locations,
            sequence,
            self.spool,
        )?);
        block.misplaced.iter().for_each(|&id| {
            self.harvest
                .tally
                .note(Incident::OffGlobe, Origin::Node(id))
        });
        self.harvest
            .tally
            .add(Incident::BadUtf8, block.mended_strings, &[]);

        self.harvest.kinds.ways |= !block.ways.is_empty();
        self.harvest.kinds.relations |= !block.relations.is_empty();
        self.keys.clear();
        self.keys.resize(block.strings.len(), None);
        for &[key, _] in &block.tags {
            self.keys[key.0 as usize]
                .get_or_insert_with(|| self.describer.key(block.strings.get(key)));
        }
        self.pois(block)?;
        self.harvest
            .pois
            .extend(self.writer.finish(sequence, self.spool)?);
        self.ways(block)?;
        self.harvest
            .ways
            .extend(self.writer.finish(sequence, self.spool)?);
        self.relations(block)?;
        self.harvest
            .relations
            .extend(self.writer.finish(sequence, self.spool)?);
        Ok(())
    }

    fn known<'b>(&self, block: &'b Block, tags: Tags<'_>) -> Vec<(&Key, &'b str)> {
        let known = tags.iter().filter_map(|&[key, value]| {
            let key = self.keys[key.0 as usize].as_ref()?.as_ref()?;
            Some((key, block.strings.get(value)))
        });
        known.collect()
    }

    fn note(&mut self, mends: Mends, origin: Origin) {
        if mends.long_text {
            self.harvest.tally.note(Incident::LongText, origin);
        }
        if mends.too_many_tags {
            self.harvest.tally.note(Incident::TooManyTags, origin);
        }
    }

    fn describe<'b>(
        &mut self,
        origin: Origin,
        block: &'b Block,
        tags: Tags<'_>,
        out: &mut Description<'b>,
    ) -> Result<Traits> {
        let subject = if matches!(origin, Origin::Node(_)) {
            Subject::Poi
        } else {
            Subject::Way
        };
        let mends = self
            .describer
            .describe(subject, &self.known(block, tags), out)?;
        self.note(mends, origin);
        let texts = tags.iter().map(|tag| tag.map(|id| block.strings.get(id)));
        let traits = Traits::of(texts, out.layer.get());
        if subject == Subject::Way {
            self.harvest.has_own_sea |= traits.is_sea_layer;
            self.harvest.has_building_parts |= out.style.building_part;
        }
        Ok(traits)
    }

    fn pois(&mut self, block: &Block) -> Result<()> {
        let mut description = Description::default();
        for node in &block.tagged_nodes {
            let traits = self.describe(
                Origin::Node(node.id),
                block,
                &block.tags[node.tags.clone()],
                &mut description,
            )?;
            if traits.is_settlement {
                self.harvest.settlements.offer(self.input, node.id);
            } else if traits.is_on_land {
                self.harvest.witnesses.offer(self.input, node.id);
            }
            if description.style.zoom.is_some() {
                self.writer.push(node.id.0, |out| {
                    PoiRecord::write(out, self.input, node.position, &description)
                });
            }
        }
        Ok(())
    }

    fn ways(&mut self, block: &Block) -> Result<()> {
        let mut description = Description::default();
        for way in &block.ways {
            let (tags, nodes) = (
                &block.tags[way.tags.clone()],
                &block.way_nodes[way.nodes.clone()],
            );
            let traits = self.describe(Origin::Way(way.id), block, tags, &mut description)?;
            if traits.is_coastline {
                self.harvest.coastlines.push(way.id);
            }
            if let Some(&node) = nodes.first().filter(|_| traits.is_on_land) {
                self.harvest.witnesses.offer(self.input, node);
            }
            let is_line = description.style.is_line;
            let description = (!tags.is_empty()).then_some(&description);
            self.writer.push(way.id.0, |out| {
                WayRecord::write(out, self.input, is_line, nodes, description)
            });
        }
        Ok(())
    }

    fn relations(&mut self, block: &Block) -> Result<()> {
        for relation in block
            .relations
            .iter()
            .filter(|relation| !relation.members.is_empty())
        {
            let tags = &block.tags[relation.tags.clone()];
            let texts = tags.iter().map(|tag| tag.map(|id| block.strings.get(id)));
            let traits = Traits::of(texts.clone(), 0);
            let RelationUse {
                area,
                passed,
                mends,
            } = self
                .describer
                .relation(&self.known(block, tags), traits.has_identity)?;
            self.note(mends, Origin::Relation(relation.id));
            if let Some(area) = &area {
                self.harvest.has_building_parts |= area.style.building_part;
                self.harvest.has_own_sea |= Traits::of(texts, area.layer.get()).is_sea_layer;
            }
            if area.is_some() || !passed.is_empty() {
                let members = block.members[relation.members.clone()].to_vec();
                let record = RelationRecord {
                    input: self.input,
                    members,
                    area,
                    passed,
                };
                self.writer.push(relation.id.0, |out| record.write(out));
            }
        }
        Ok(())
    }
}
