//! A relation as areas, or as notes for its member ways.

use super::Worker;
use super::areas::{Assembly, Unusable};
use super::building_parts::BuildingParts;
use super::notes::Note;
use crate::encode::map::describe::Description;
use crate::encode::map::gather::RelationRecord;
use crate::encode::map::tally::{Incident, Origin};
use crate::error::Result;
use crate::geometry::Shape;
use crate::geometry::polygonise::{Outcome, separate};
use crate::ingest::osm::RelationId;

impl Worker<'_> {
    pub(super) fn relation(&mut self, id: i64, record: &[u8], parts: &BuildingParts) -> Result<()> {
        let (relation, id, sources) = (
            RelationRecord::read(record),
            RelationId(id),
            self.context.sources,
        );
        let origin = Origin::Relation(id);
        for member in relation
            .members
            .iter()
            .filter(|_| !relation.passed.is_empty())
        {
            let Some(way) = sources.member(member.way, id, relation.input) else {
                continue;
            };
            for (rule, description) in &relation.passed {
                let write =
                    |out: &mut Vec<u8>| Note::write_passed(out, way.input, *rule, description);
                self.notes.push(self.context.spool, member.way.0, write)?;
            }
        }
        let Some(description) = &relation.area else {
            return Ok(());
        };
        let assembly = Assembly::of(id, &relation, sources, &mut self.resolver);
        let is_strict = self.context.tiler.settings.skip_invalid_relations;
        let (incident, assembly) = match assembly {
            Err(Unusable::Excluded) => (Some(Incident::Outside), None),
            Err(Unusable::Enormous) => (Some(Incident::Enormous), None),
            Ok(area) if area.shape.is_empty() || (area.is_incomplete && is_strict) => {
                (Some(Incident::NoClosedRing), None)
            }
            Ok(area) if area.is_incomplete => (Some(Incident::OpenRing), Some(area)),
            Ok(area) if area.outcome == Outcome::Hopeless => (Some(Incident::Tangled), Some(area)),
            Ok(area) if area.outcome == Outcome::Redrawn => {
                (Some(Incident::SelfCrossing), Some(area))
            }
            Ok(area) => (None, Some(area)),
        };
        if let Some(incident) = incident.filter(|_| description.style.zoom.is_some()) {
            self.note(incident, origin);
        }
        let Some(assembly) = assembly else {
            return Ok(());
        };
        if assembly.outcome == Outcome::Hopeless {
            return self.polygon(
                origin,
                description,
                &Shape::from_rings(assembly.shape.paths()),
                &assembly,
                parts,
            );
        }
        separate(&assembly.shape)
            .try_for_each(|polygon| self.polygon(origin, description, &polygon, &assembly, parts))
    }

    /// Draws one polygon of a multipolygon, and decides which of its ways need not be drawn by themselves.
    fn polygon(
        &mut self,
        origin: Origin,
        own: &Description<'_>,
        polygon: &Shape,
        assembly: &Assembly<'_>,
        parts: &BuildingParts,
    ) -> Result<()> {
        let vocabulary = self.context.vocabulary;
        let outer = assembly.way_of(polygon.path(0));
        let mut merged = None;
        if let Some((id, way)) = outer.filter(|(_, way)| way.style().zoom.is_some()) {
            // Old data tags the outer way instead of the relation, or both alike. Then they are one feature.
            let mut description = way.description();
            if description.shares_kind_with(own, vocabulary)
                || (own.style.zoom.is_none() && !way.is_line)
            {
                description.absorb(own);
                self.settle(&mut description, origin);
                self.notes.push(self.context.spool, id.0, |out| {
                    Note::write_absorbed(out, way.input)
                })?;
                merged = Some(description);
            }
        }
        let description = merged.as_ref().unwrap_or(own);
        if description.style.zoom.is_none() {
            return Ok(());
        }
        for (id, way) in polygon
            .paths()
            .skip(1)
            .filter_map(|hole| assembly.way_of(hole))
        {
            // An inner way that only repeats the tags of the area is a hole and nothing more.
            if way.style().zoom.is_some() && way.description().only_repeats(description, vocabulary)
            {
                self.notes.push(self.context.spool, id.0, |out| {
                    Note::write_absorbed(out, way.input)
                })?;
            }
        }
        parts.polygon(
            self,
            (origin, outer.map_or(assembly.first_member, |(id, _)| id)),
            description,
            polygon,
        )
    }
}
