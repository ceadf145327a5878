//! Links building parts to their buildings, for renderers that draw in 3D: the building gains an
//! `id`, and the parts get the same number as their `ref`.
//!
//! Parts are few, so they are found first and kept in an R-tree, at 50 bytes each. Every building
//! then claims the parts inside it, and the parts are drawn last.

use std::sync::atomic::{AtomicU32, Ordering};

use rayon::prelude::*;
use rstar::RTree;
use rstar::primitives::GeomWithData;

use super::active_style::{ActiveStyle, DescriptionBuffer};
use super::place::{Audience, Object};
use super::{Drawer, TASK_OBJECTS};
use crate::assemble::{Extract, KeyId, Origin, Outline, TagList};
use crate::encode::map::codec::{Fields, put_shape, put_unsigned, read_shape};
use crate::encode::map::describe::{Description, Subject, number_value};
use crate::encode::map::tiles::Feature;
use crate::encode::map::topics::TOO_MANY_TAGS;
use crate::error::Result;
use crate::geometry::index::envelope;
use crate::geometry::label::interior_point;
use crate::geometry::polygonise::{polygonise, separate};
use crate::geometry::ring::{fills, is_closed};
use crate::geometry::{Point, Shape};
use crate::ingest::osm::WayId;
use crate::store::table::Span;

const UNCLAIMED: u32 = u32::MAX;

/// What a part is known by.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Anchor {
    inside: Point,
    first_corner: Point,
}

impl Anchor {
    fn of(polygon: &Shape) -> Self {
        Anchor {
            inside: interior_point(polygon),
            first_corner: polygon.points()[0],
        }
    }
}

#[derive(Default)]
pub(super) struct BuildingParts {
    /// Sorted.
    anchors: Vec<Anchor>,
    /// For each anchor, the lowest number of a building around it.
    claims: Vec<AtomicU32>,
    tree: RTree<GeomWithData<[i64; 2], usize>>,
}

impl BuildingParts {
    /// There are none unless the style stores tag values.
    pub fn find(active: &ActiveStyle<'_>, extract: &Extract<'_>) -> Self {
        let key = extract.key_id("building:part");
        let Some(key) = key.filter(|_| active.style.tag_values) else {
            return BuildingParts::default();
        };
        let finder = Finder {
            active,
            extract,
            key,
        };
        let of_ways = extract.way_spans(TASK_OBJECTS).into_par_iter();
        let of_relations = extract.relation_spans(TASK_OBJECTS).into_par_iter();
        let mut anchors: Vec<_> = of_ways
            .flat_map_iter(|span| finder.in_ways(&span))
            .chain(of_relations.flat_map_iter(|span| finder.in_relations(&span)))
            .collect();
        anchors.sort_unstable();
        anchors.dedup();

        let entries = anchors.iter().enumerate().map(|(index, anchor)| {
            GeomWithData::new([anchor.inside.lon.into(), anchor.inside.lat.into()], index)
        });
        BuildingParts {
            tree: RTree::bulk_load(entries.collect()),
            claims: anchors.iter().map(|_| AtomicU32::new(UNCLAIMED)).collect(),
            anchors,
        }
    }

    /// Returns whether the building has any parts.
    fn claim(&self, building: &Feature<'_>, number: u32) -> bool {
        let mut has_parts = false;
        for entry in self.tree.locate_in_envelope(envelope(building.bounds)) {
            let anchor = self.anchors[entry.data];
            if building.bounds.contains(anchor.first_corner)
                && fills(building.shape.paths(), anchor.inside)
            {
                self.claims[entry.data].fetch_min(number, Ordering::Relaxed);
                has_parts = true;
            }
        }
        has_parts
    }

    fn building_of(&self, part: &Shape) -> Option<u32> {
        let index = self.anchors.binary_search(&Anchor::of(part)).ok()?;
        Some(self.claims[index].load(Ordering::Relaxed)).filter(|&number| number != UNCLAIMED)
    }
}

struct Finder<'a> {
    active: &'a ActiveStyle<'a>,
    extract: &'a Extract<'a>,
    key: KeyId,
}

impl Finder<'_> {
    fn has_key(&self, tags: TagList<'_>) -> bool {
        tags.iter().any(|(key, _)| key == self.key)
    }

    fn in_ways(&self, span: &Span) -> Vec<Anchor> {
        let mut buffer = DescriptionBuffer::default();
        let mut anchors = Vec::new();
        for way in self
            .extract
            .ways(span)
            .filter(|way| self.has_key(way.tags()))
        {
            buffer.describe(self.active, Subject::Way, way.tags());
            let mut ring = Shape::default();
            self.extract.add_lines(&way, &mut ring);
            let is_ring = ring.paths().len() == 1 && is_closed(ring.points());
            if is_ring && buffer.description.style.building_part {
                polygonise(&mut ring);
                anchors.extend(separate(&ring).map(|polygon| Anchor::of(&polygon)));
            }
        }
        anchors
    }

    fn in_relations(&self, span: &Span) -> Vec<Anchor> {
        let mut buffer = DescriptionBuffer::default();
        let mut anchors = Vec::new();
        for relation in self
            .extract
            .relations(span)
            .filter(|relation| self.has_key(relation.tags()))
        {
            let area = buffer
                .relation(self.active, &relation)
                .and_then(|found| found.area);
            if area.is_some_and(|area| area.style.building_part)
                && let Ok(outline) = Outline::of_relation(self.extract, &relation)
            {
                let polygons = outline.polygons();
                anchors.extend(separate(&polygons.shape).map(|polygon| Anchor::of(&polygon)));
            }
        }
        anchors
    }
}

impl Drawer<'_, '_, '_> {
    /// Draws one polygon, or holds it back if it is a part. `way` gives a building its number.
    #[inline]
    pub(super) fn polygon(
        &mut self,
        active: &ActiveStyle<'_>,
        feature: &Feature<'_>,
        way: WayId,
        audience: Audience<'_>,
    ) -> Result<()> {
        if active.parts.anchors.is_empty() {
            return self.placer.feature(active, feature, audience);
        }
        let style = feature.description.style;
        if style.building_part {
            return self.parts.push(self.spool, feature.origin.id(), |out| {
                put_unsigned(out, active.style.id.0 as u64);
                out.push(feature.origin.rank());
                feature.description.write(out);
                put_shape(out, feature.shape);
            });
        }

        // The format holds 31 bits. Real ids fit; others only need to differ from their neighbours'.
        let number = way.0.rem_euclid(i32::MAX.into()) as u32;
        if !(style.building && active.parts.claim(feature, number)) {
            return self.placer.feature(active, feature, audience);
        }
        let mut numbered = feature.description.clone();
        let id_tag = active
            .vocabulary()
            .number("id", number_value(number.into()));
        numbered.tags.extend(id_tag);
        let were_tags_cut = numbered.settle(active.vocabulary());
        if were_tags_cut {
            let object = Object::new(feature.origin, &numbered, feature.bounds);
            self.placer.report(active, TOO_MANY_TAGS, object, audience);
        }
        let description = &numbered;
        self.placer.feature(
            active,
            &Feature {
                description,
                ..*feature
            },
            audience,
        )
    }

    pub(super) fn held_back_part(
        &mut self,
        active_styles: &[ActiveStyle<'_>],
        id: i64,
        record: &[u8],
    ) -> Result<()> {
        let mut fields = Fields(record);
        let active = &active_styles[fields.unsigned() as usize];
        let origin = Origin::from_rank_and_id(fields.byte(), id);
        let mut description = Description::read(&mut fields);
        let mut polygon = Shape::default();
        read_shape(fields, &mut polygon);

        if let Some(number) = active.parts.building_of(&polygon) {
            description.reference = Some(number.to_string().into());
        }
        let feature = Feature::area(origin, &description, &polygon);
        self.placer.feature(active, &feature, Audience::ALL)
    }
}
