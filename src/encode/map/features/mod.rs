//! Gives the gathered objects their geometry, and hands them to the tiler.

mod areas;
mod building_parts;
mod notes;
mod relations;
mod resolve;
mod ways;

use rayon::prelude::*;

use self::building_parts::BuildingParts;
pub(super) use self::resolve::{Resolver, Sources};
use super::describe::{Description, Vocabulary};
use super::gather::PoiRecord;
use super::profile::RelationRule;
use super::tally::{Incident, Origin};
use super::tiles::{Emitter, Feature, Output, Tiler};
use crate::error::Result;
use crate::geometry::polygonise::{outlines, separate};
use crate::geometry::region::Region;
use crate::geometry::ring::is_closed;
use crate::geometry::{Figure, Shape, label};
use crate::ingest::osm::NodeId;
use crate::progress::Progress;
use crate::store::pool::Pool;
use crate::store::spool::Spool;
use crate::store::table::{Chunk, ChunkWriter, Table};

/// Records in one task. Relations differ wildly in size, so they are dealt out in smaller lots.
const BATCH: usize = 1024;
const RELATION_BATCH: usize = 16;

/// What all threads share.
pub(super) struct Context<'a> {
    pub sources: &'a Sources<'a>,
    pub tiler: &'a Tiler<'a>,
    pub vocabulary: &'a Vocabulary,
    pub relation_rules: &'a [RelationRule],
    pub clip: Option<&'a Region<'a>>,
    pub links_building_parts: bool,
    pub spool: &'a Spool,
    pub progress: &'a dyn Progress,
}

/// One thread's share of the work.
struct Worker<'a> {
    context: &'a Context<'a>,
    resolver: Resolver<'a>,
    emitter: Emitter<'a>,
    shape: Shape,
    /// Records for a later pass.
    notes: Deferred,
    parts: Deferred,
}

#[derive(Default)]
struct Deferred {
    writer: ChunkWriter,
    chunks: Vec<Chunk>,
    /// The batch in the high half, and the chunk within it in the low half.
    sequence: u64,
}

impl Deferred {
    const CHUNK_BYTES: usize = 1 << 20;

    fn push(&mut self, spool: &Spool, id: i64, write: impl FnOnce(&mut Vec<u8>)) -> Result<()> {
        self.writer.push(id, write);
        if self.writer.bytes() >= Self::CHUNK_BYTES {
            self.flush(spool)
        } else {
            Ok(())
        }
    }

    fn flush(&mut self, spool: &Spool) -> Result<()> {
        self.chunks
            .extend(self.writer.finish(self.sequence, spool)?);
        self.sequence += 1;
        Ok(())
    }
}

/// How many steps of progress [`Context::draw`] makes.
pub(super) fn steps(sources: &Sources<'_>) -> u64 {
    sources.data.pois.len() + sources.data.relations.len() + sources.data.ways.len()
}

impl<'a> Context<'a> {
    /// Relations go first, because they decide what becomes of their member ways.
    pub fn draw(&'a self) -> Result<Vec<Output>> {
        let (workers, data) = (Pool::default(), self.sources.data);
        let parts = if self.links_building_parts {
            BuildingParts::find(self)
        } else {
            BuildingParts::default()
        };
        let deferred = |pick: for<'w> fn(&'w mut Worker<'a>) -> &'w mut Deferred| {
            let mut all = workers.take_all();
            let chunks = all
                .iter_mut()
                .flat_map(|worker| std::mem::take(&mut pick(worker).chunks))
                .collect();
            all.into_iter().for_each(|worker| workers.put(worker));
            Table::new(chunks, self.spool, |_, _| {})
        };
        self.each(
            &workers,
            &data.relations,
            RELATION_BATCH,
            |worker, id, record| worker.relation(id, record, &parts),
        )?;
        let notes = deferred(|worker| &mut worker.notes)?;
        self.each(&workers, &data.ways, BATCH, |worker, id, record| {
            worker.way(id, record, &notes, &parts)
        })?;
        self.each(&workers, &data.pois, BATCH, |worker, id, record| {
            worker.poi(NodeId(id), record)
        })?;
        let held_back = deferred(|worker| &mut worker.parts)?;
        self.each(&workers, &held_back, BATCH, |worker, id, record| {
            parts.release(worker, id, record)
        })?;
        workers
            .take_all()
            .into_par_iter()
            .map(|worker| worker.emitter.finish())
            .collect()
    }

    fn each<'t>(
        &'a self,
        workers: &Pool<Worker<'a>>,
        table: &'t Table,
        batch_size: usize,
        visit: impl Fn(&mut Worker<'a>, i64, &'t [u8]) -> Result<()> + Sync,
    ) -> Result<()> {
        let new_worker = || Worker {
            context: self,
            resolver: Resolver::new(self.sources),
            emitter: Emitter::new(self.tiler),
            shape: Shape::default(),
            notes: Deferred::default(),
            parts: Deferred::default(),
        };
        table
            .batches(batch_size)
            .into_par_iter()
            .enumerate()
            .with_max_len(1)
            .try_for_each(|(number, mut batch)| {
                self.progress.advance(batch.len() as u64);
                workers.with(new_worker, |worker| {
                    [worker.notes.sequence, worker.parts.sequence] = [(number as u64) << 32; 2];
                    batch.try_for_each(|(id, record)| visit(worker, id, record))?;
                    worker.notes.flush(self.spool)?;
                    worker.parts.flush(self.spool)
                })
            })
    }
}

impl Worker<'_> {
    fn note(&mut self, incident: Incident, origin: Origin) {
        self.emitter.output.tally.note(incident, origin);
    }

    fn settle(&mut self, description: &mut Description<'_>, origin: Origin) {
        if description.settle(self.context.vocabulary) {
            self.note(Incident::TooManyTags, origin);
        }
    }

    fn poi(&mut self, id: NodeId, record: &[u8]) -> Result<()> {
        let poi = PoiRecord::read(record);
        if !self.resolver.is_kept(poi.input, poi.position)
            || self
                .context
                .clip
                .is_some_and(|clip| !clip.holds(poi.position))
        {
            self.note(Incident::Outside, Origin::Node(id));
            return Ok(());
        }
        self.emitter
            .poi(Origin::Node(id), poi.position, poi.description())
    }

    /// Draws lines, or one valid polygon.
    fn feature(
        &mut self,
        origin: Origin,
        description: &Description<'_>,
        figure: Figure,
        shape: &Shape,
    ) -> Result<()> {
        if figure == Figure::Area
            && let Some(parts) = description.split(self.context.vocabulary)
        {
            self.feature(origin, &parts.area, figure, shape)?;
            return self.feature(origin, &parts.outline, figure, shape);
        }
        let settings = self.context.tiler.settings;
        let is_ring =
            figure == Figure::Area || (shape.paths().len() == 1 && is_closed(shape.points()));
        let place_label = if settings.polylabel {
            label::pole_of_inaccessibility
        } else {
            label::interior_point
        };
        let label_of = |shape: &Shape| {
            (is_ring && (settings.label_position || description.style.label))
                .then(|| place_label(shape))
        };
        let rings = (figure == Figure::Area && description.style.outline).then(|| outlines(shape));
        let (figure, drawn) = rings
            .as_ref()
            .map_or((figure, shape), |rings| (Figure::Line, rings));
        let feature = Feature {
            origin,
            description,
            figure,
            shape: drawn,
            label: None,
        };
        match self.context.clip.and_then(|clip| clip.cut(drawn, figure)) {
            None => self.emitter.way(Feature {
                label: label_of(shape),
                ..feature
            }),
            Some(inside) if inside.is_empty() => {
                self.note(Incident::Outside, origin);
                Ok(())
            }
            Some(inside) if figure == Figure::Line => self.emitter.way(Feature {
                shape: &inside,
                ..feature
            }),
            Some(inside) => separate(&inside).try_for_each(|part| {
                self.emitter.way(Feature {
                    shape: &part,
                    label: label_of(&part),
                    ..feature
                })
            }),
        }
    }
}
