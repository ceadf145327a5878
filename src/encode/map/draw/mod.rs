//! Walks the extract once, and draws each object on the targets that it touches.
//!
//! Each style is at work as an [`ActiveStyle`]. A [`Drawer`] takes an object, and for each style describes
//! it, gives it its geometry, and has it [placed](place) on the targets.
//!
//! [Relations](relations) go first, because they leave [notes] that decide what becomes of their
//! member [ways]. [Building parts](building_parts) go last, when their buildings are known.

mod active_style;
mod building_parts;
mod cut_areas;
mod deferred;
mod notes;
mod place;
mod relations;
mod ways;

use std::sync::OnceLock;

use rayon::prelude::*;

use self::active_style::{ActiveStyle, DescriptionBuffer};
use self::building_parts::BuildingParts;
use self::deferred::Deferred;
use self::place::Placer;
use super::describe::Subject;
use super::style::Style;
use super::tiles::Tiler;
use crate::assemble::{Extract, Origin, Poi};
use crate::error::{Error, Result};
use crate::geometry::{BoundingBox, Shape};
use crate::progress::Progress;
use crate::store::pool::Pool;
use crate::store::spool::Spool;
use crate::store::table::{Span, Table};

/// Objects in one task. Relations differ wildly in size, so they are dealt out in smaller lots.
const TASK_OBJECTS: usize = 1024;
const TASK_RELATIONS: usize = 16;

/// For each style, why it cannot be used, if it cannot. That fails its own maps and no others.
pub(super) type StyleFailures = Vec<OnceLock<String>>;

/// Draws every point, line and area.
pub(super) fn features(
    extract: &Extract<'_>,
    styles: &[Style],
    tiler: &Tiler<'_>,
    spool: &Spool,
    progress: &dyn Progress,
) -> Result<StyleFailures> {
    let mut active_styles: Vec<_> = styles
        .iter()
        .map(|style| ActiveStyle::new(style, extract, tiler.targets))
        .collect();
    for active in &mut active_styles {
        active.parts = BuildingParts::find(active, extract);
    }
    let scene = Scene {
        extract,
        active_styles: &active_styles,
        tiler,
        spool,
        progress,
        notes: Pool::default(),
        parts: Pool::default(),
    };
    scene.draw()?;
    Ok(active_styles
        .into_iter()
        .map(|active| active.failure)
        .collect())
}

/// What all threads share.
struct Scene<'a, 't> {
    extract: &'a Extract<'a>,
    active_styles: &'a [ActiveStyle<'a>],
    tiler: &'a Tiler<'t>,
    spool: &'a Spool,
    progress: &'a dyn Progress,
    /// What relations leave for their ways, and the building parts that are held back.
    notes: Pool<Deferred>,
    parts: Pool<Deferred>,
}

/// One thread's buffers, for the length of one task.
struct Drawer<'d, 'e, 't> {
    extract: &'e Extract<'e>,
    spool: &'e Spool,
    buffer: DescriptionBuffer<'e>,
    placer: Placer<'d, 't>,
    /// The lines of the way at hand.
    lines: Shape,
    notes: &'d mut Deferred,
    parts: &'d mut Deferred,
}

impl<'a, 't> Scene<'a, 't> {
    fn draw(&self) -> Result<()> {
        let extract = self.extract;
        self.in_parallel(extract.relation_spans(TASK_RELATIONS), |drawer, span| {
            for relation in extract.relations(span) {
                for active in self.active_styles {
                    drawer.relation(active, &relation)?;
                }
            }
            Ok(())
        })?;

        // Putting the notes in order takes one thread, so the others draw the nodes meanwhile.
        let unsorted_notes = self.notes.take_all();
        let (notes, nodes) = rayon::join(
            || Deferred::into_table(unsorted_notes, self.spool),
            || self.draw_nodes(),
        );
        nodes?;
        self.draw_ways(&notes?)?;

        let parts = Deferred::into_table(self.parts.take_all(), self.spool)?;
        self.in_parallel(parts.spans(TASK_OBJECTS), |drawer, span| {
            for (id, record) in parts.records(span) {
                drawer.held_back_part(self.active_styles, id, record)?;
            }
            Ok(())
        })
    }

    fn draw_nodes(&self) -> Result<()> {
        self.in_parallel(self.extract.poi_spans(TASK_OBJECTS), |drawer, span| {
            for poi in self.extract.pois(span) {
                for active in self.active_styles {
                    drawer.poi(active, &poi)?;
                }
            }
            Ok(())
        })
    }

    fn draw_ways(&self, notes: &Table) -> Result<()> {
        self.in_parallel(self.extract.way_spans(TASK_OBJECTS), |drawer, span| {
            let mut cursor = notes::Cursor::new(notes);
            for way in self.extract.ways(span) {
                let notes = cursor.notes_for(way.id);
                for active in self.active_styles {
                    drawer.way(active, &way, notes)?;
                }
            }
            Ok(())
        })
    }

    fn in_parallel(
        &self,
        spans: Vec<Span>,
        task: impl Fn(&mut Drawer<'_, 'a, 't>, &Span) -> Result<()> + Sync,
    ) -> Result<()> {
        let spans = spans.par_iter().enumerate().with_max_len(1);
        spans.try_for_each(|(number, span)| {
            Error::unless_cancelled(self.progress.is_cancelled())?;
            self.progress.advance(span.records.len() as u64);

            let mut notes = self.notes.take().unwrap_or_default();
            let mut parts = self.parts.take().unwrap_or_default();
            notes.start_task(number);
            parts.start_task(number);
            self.tiler.with_emitter(|emitter| {
                let mut drawer = Drawer {
                    extract: self.extract,
                    spool: self.spool,
                    buffer: DescriptionBuffer::default(),
                    placer: Placer::new(emitter),
                    lines: Shape::default(),
                    notes: &mut notes,
                    parts: &mut parts,
                };
                task(&mut drawer, span)
            })?;
            notes.flush(self.spool)?;
            parts.flush(self.spool)?;
            self.notes.put(notes);
            self.parts.put(parts);
            Ok(())
        })
    }
}

impl<'e> Drawer<'_, 'e, '_> {
    fn poi(&mut self, active: &'e ActiveStyle<'e>, poi: &Poi<'e>) -> Result<()> {
        if poi.tags.is_empty() {
            return Ok(());
        }
        let origin = Origin::Node(poi.id);
        let mends = self.buffer.describe(active, Subject::Poi, poi.tags);
        let description = &self.buffer.description;
        if description.style.zoom.is_none() {
            return Ok(());
        }
        if !self.extract.keeps(poi) {
            self.placer.report_outside(active, origin);
            return Ok(());
        }
        let object = place::Object::new(origin, description, BoundingBox::at(poi.position));
        self.placer.report_mends(active, mends, object);
        self.placer.poi(active, origin, poi.position, description)
    }
}
