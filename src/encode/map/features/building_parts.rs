//! Links building parts to their outlines, for renderers that draw in 3D: the outline gains an `id`, and the
//! parts get the same number as their `ref`.
//!
//! Parts are few, so they are found first and kept in an R-tree, at 50 bytes each. Every building then looks
//! for parts inside it, and the parts are drawn last.

use std::sync::atomic::{AtomicU32, Ordering};

use rayon::prelude::*;
use rstar::RTree;
use rstar::primitives::GeomWithData;

use super::areas::Assembly;
use super::{BATCH, Context, RELATION_BATCH, Resolver, Worker};
use crate::encode::map::codec::{Fields, put_shape};
use crate::encode::map::describe::{Description, number_value};
use crate::encode::map::gather::{RelationRecord, WayRecord};
use crate::encode::map::tally::Origin;
use crate::error::Result;
use crate::geometry::index::envelope;
use crate::geometry::label::interior_point;
use crate::geometry::polygonise::{polygonise, separate};
use crate::geometry::ring::{fills, is_closed};
use crate::geometry::{BoundingBox, Figure, Point, Shape};
use crate::ingest::osm::{RelationId, WayId};

const UNLINKED: u32 = u32::MAX;

/// A point inside a part, and its first corner.
type Anchor = [Point; 2];

fn anchor(polygon: &Shape) -> Anchor {
    [interior_point(polygon), polygon.points()[0]]
}

#[derive(Default)]
pub(super) struct BuildingParts {
    /// Sorted.
    anchors: Vec<Anchor>,
    /// For each anchor, the lowest number of an outline around it.
    links: Vec<AtomicU32>,
    tree: RTree<GeomWithData<[i64; 2], usize>>,
}

impl BuildingParts {
    pub fn find<'a>(context: &'a Context<'a>) -> Self {
        let (sources, data) = (context.sources, context.sources.data);
        let anchors_of = |area: &Shape| {
            separate(area)
                .map(|polygon| anchor(&polygon))
                .collect::<Vec<_>>()
        };
        let of_ways = data
            .ways
            .batches(BATCH)
            .into_par_iter()
            .flat_map_iter(|batch| {
                let mut resolver = Resolver::new(sources);
                let parts = batch
                    .map(|(_, record)| WayRecord::read(record))
                    .filter(|way| way.style().building_part);
                parts.flat_map(move |way| {
                    let mut ring = Shape::default();
                    resolver.lines(&way, &mut ring);
                    if ring.paths().len() != 1 || !is_closed(ring.points()) {
                        return Vec::new();
                    }
                    polygonise(&mut ring);
                    anchors_of(&ring)
                })
            });
        let of_relations = data
            .relations
            .batches(RELATION_BATCH)
            .into_par_iter()
            .flat_map_iter(|batch| {
                let mut resolver = Resolver::new(sources);
                let relations =
                    batch.map(|(id, record)| (RelationId(id), RelationRecord::read(record)));
                let parts = relations.filter(|(_, relation)| {
                    relation
                        .area
                        .as_ref()
                        .is_some_and(|area| area.style.building_part)
                });
                parts
                    .filter_map(move |(id, part)| {
                        Assembly::of(id, &part, sources, &mut resolver).ok()
                    })
                    .flat_map(|area| anchors_of(&area.shape))
            });
        let mut anchors: Vec<_> = of_ways.chain(of_relations).collect();
        anchors.sort_unstable();
        anchors.dedup();
        let entry = |(index, [at, _]): (usize, &Anchor)| {
            GeomWithData::new([at.lon.into(), at.lat.into()], index)
        };
        BuildingParts {
            links: anchors.iter().map(|_| AtomicU32::new(UNLINKED)).collect(),
            tree: RTree::bulk_load(anchors.iter().enumerate().map(entry).collect()),
            anchors,
        }
    }

    /// Draws one polygon, or holds it back if it is a part. `way` gives an outline its number.
    pub fn polygon(
        &self,
        worker: &mut Worker<'_>,
        (origin, way): (Origin, WayId),
        description: &Description<'_>,
        polygon: &Shape,
    ) -> Result<()> {
        if self.anchors.is_empty() {
            return worker.feature(origin, description, Figure::Area, polygon);
        }
        if description.style.building_part {
            let (rank, id) = origin.rank_and_id();
            return worker.parts.push(worker.context.spool, id, |out| {
                out.push(rank);
                description.write(out);
                put_shape(out, polygon);
            });
        }
        // The format holds 31 bits. Real ids fit; others only need to differ from those of the buildings nearby.
        let number = way.0.rem_euclid(i32::MAX.into()) as u32;
        if !(description.style.building && self.claim_parts(polygon, number)) {
            return worker.feature(origin, description, Figure::Area, polygon);
        }
        let mut description = description.clone();
        description.tags.extend(
            worker
                .context
                .vocabulary
                .number("id", number_value(number.into())),
        );
        worker.settle(&mut description, origin);
        worker.feature(origin, &description, Figure::Area, polygon)
    }

    /// Returns whether the outline has any.
    fn claim_parts(&self, outline: &Shape, number: u32) -> bool {
        let bounds: BoundingBox = outline.bounds();
        let near = self
            .tree
            .locate_in_envelope(envelope(bounds))
            .map(|entry| entry.data);
        let inside = near.filter(|&part| {
            bounds.contains(self.anchors[part][1]) && fills(outline.paths(), self.anchors[part][0])
        });
        let mut has_parts = false;
        for part in inside {
            self.links[part].fetch_min(number, Ordering::Relaxed);
            has_parts = true;
        }
        has_parts
    }

    /// Draws a part that was held back.
    pub fn release(&self, worker: &mut Worker<'_>, id: i64, record: &[u8]) -> Result<()> {
        let (mut fields, mut polygon) = (Fields(record), Shape::default());
        let origin = Origin::from_rank_and_id(fields.byte(), id);
        let mut description = Description::read(&mut fields);
        fields.shape(&mut polygon);
        let link = self
            .anchors
            .binary_search(&anchor(&polygon))
            .map(|part| self.links[part].load(Ordering::Relaxed));
        if let Some(number) = link.ok().filter(|&number| number != UNLINKED) {
            description.reference = Some(number.to_string().into());
        }
        worker.feature(origin, &description, Figure::Area, &polygon)
    }
}
