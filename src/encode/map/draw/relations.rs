//! A relation as areas, or as notes for its member ways.

use std::borrow::Cow;

use super::Drawer;
use super::notes::Address;
use super::pass::Pass;
use super::place::{Audience, Object};
use crate::assemble::topics::{
    CLOSED_AT_EDGE, ENORMOUS, INCOMPLETE_RELATION, OPEN_RING, SELF_CROSSING, TANGLED,
};
use crate::assemble::{Origin, Outline, Relation, Unusable, Way};
use crate::encode::map::describe::{Description, Mends, RelationUse, Subject};
use crate::encode::map::target::TargetId;
use crate::encode::map::tiles::Feature;
use crate::encode::map::topics::TOO_MANY_TAGS;
use crate::error::Result;
use crate::geometry::polygonise::{Outcome, separate};
use crate::geometry::{BoundingBox, Shape};

/// A relation that is being drawn as an area.
struct Multipolygon<'m, 'e> {
    object: Object,
    description: &'m Description<'e>,
    outline: &'m Outline<'e>,
    audience: Audience<'m>,
}

impl<'e> Drawer<'_, 'e, '_> {
    pub(super) fn relation(&mut self, pass: &'e Pass<'e>, relation: &Relation<'e>) -> Result<()> {
        if relation.member_ways().next().is_none() {
            return Ok(());
        }
        let Some(RelationUse {
            area,
            passed,
            mends,
        }) = self.reader.relation(pass, relation)
        else {
            return Ok(());
        };

        if !passed.is_empty() {
            let members = relation.member_ways();
            for way in members.filter_map(|id| self.extract.member(relation, id)) {
                let address = Address::new(pass.style.id, &way);
                for (rule, description) in &passed {
                    let write = |out: &mut Vec<u8>| address.write_passed(out, *rule, description);
                    self.notes.push(self.spool, way.id.0, write)?;
                }
            }
        }
        match area {
            Some(description) => self.multipolygon(pass, relation, &description, mends),
            None => Ok(()),
        }
    }

    fn multipolygon(
        &mut self,
        pass: &'e Pass<'e>,
        relation: &Relation<'e>,
        description: &Description<'e>,
        mends: Mends,
    ) -> Result<()> {
        let origin = Origin::Relation(relation.id);
        let mut object = Object::new(origin, description, BoundingBox::EMPTY);
        let outline = match Outline::of_relation(self.extract, relation) {
            Ok(outline) => outline,
            Err(Unusable::Enormous) => {
                self.placer.note(pass, ENORMOUS, object, Audience::ALL);
                return Ok(());
            }
            Err(Unusable::Excluded) => {
                self.placer.note_outside(pass, origin);
                return Ok(());
            }
        };
        object.bounds = outline.bounds;
        self.placer.note_mends(pass, mends, object);

        let served = self.close_at_edges(pass, &outline, description, object)?;
        let audience = Audience::AllBut(&served);
        let polygons = outline.polygons();
        let is_refused = outline.is_incomplete && pass.style.skips_invalid_relations;
        if polygons.shape.is_empty() || is_refused {
            self.placer
                .note(pass, INCOMPLETE_RELATION, object, audience);
            return Ok(());
        }
        let topic = match polygons.outcome {
            _ if outline.is_incomplete => Some(OPEN_RING),
            Outcome::Hopeless => Some(TANGLED),
            Outcome::Redrawn => Some(SELF_CROSSING),
            Outcome::Sound => None,
        };
        if let Some(topic) = topic {
            self.placer.note(pass, topic, object, audience);
        }

        let area = Multipolygon {
            object,
            description,
            outline: &outline,
            audience,
        };
        if polygons.outcome == Outcome::Hopeless {
            return self.polygon_of(pass, &area, &Shape::from_rings(polygons.shape.paths()));
        }
        separate(&polygons.shape).try_for_each(|polygon| self.polygon_of(pass, &area, &polygon))
    }

    /// Draws an area whose outline leaves the input, on each map outside which it can be closed.
    /// Returns those maps.
    pub(super) fn close_at_edges(
        &mut self,
        pass: &Pass<'_>,
        outline: &Outline<'_>,
        description: &Description<'_>,
        object: Object,
    ) -> Result<Vec<TargetId>> {
        let mut served = Vec::new();
        if !outline.is_incomplete || !pass.style.closes_cut_areas || description.style.building_part
        {
            return Ok(served);
        }
        for target in self.placer.targets_near(pass, object) {
            let Some(polygons) = outline.closed_outside(target.edge()) else {
                continue;
            };
            let only = Audience::Only(target.id);
            self.placer.note(pass, CLOSED_AT_EDGE, object, only);
            for polygon in separate(&polygons.shape) {
                let feature = Feature::area(object.origin, description, &polygon);
                self.placer.feature(pass, &feature, only)?;
            }
            served.push(target.id);
        }
        Ok(served)
    }

    /// Draws one polygon, and tells those of its ways that need not be drawn by themselves.
    fn polygon_of(
        &mut self,
        pass: &'e Pass<'e>,
        area: &Multipolygon<'_, 'e>,
        polygon: &Shape,
    ) -> Result<()> {
        let outer = area.outline.way_of(polygon.path(0));
        let description = match &outer {
            Some(outer) => self.with_outer_way(pass, area, outer)?,
            None => Cow::Borrowed(area.description),
        };
        if description.style.zoom.is_none() {
            return Ok(());
        }

        let holes = polygon.paths().skip(1);
        for inner in holes.filter_map(|hole| area.outline.way_of(hole)) {
            self.reader.describe(pass, Subject::Way, inner.tags());
            let own = &self.reader.description;
            // An inner way that only repeats the tags of the area is a hole and nothing more.
            if own.style.zoom.is_some() && own.only_repeats(&description, pass.vocabulary()) {
                self.absorb(pass, &inner)?;
            }
        }

        let feature = Feature::area(area.object.origin, &description, polygon);
        let way = outer.map_or(area.outline.first_member, |outer| outer.id);
        self.polygon(pass, &feature, way, area.audience)
    }

    /// Old data tags the outer way instead of the relation, or both alike. Then they are one feature.
    fn with_outer_way<'m>(
        &mut self,
        pass: &'e Pass<'e>,
        area: &Multipolygon<'m, 'e>,
        outer: &Way<'e>,
    ) -> Result<Cow<'m, Description<'e>>> {
        self.reader.describe(pass, Subject::Way, outer.tags());
        let own = &self.reader.description;
        let stands_in = area.description.style.zoom.is_none() && !own.style.is_line;
        let is_one = stands_in || own.shares_kind_with(area.description, pass.vocabulary());
        if own.style.zoom.is_none() || !is_one {
            return Ok(Cow::Borrowed(area.description));
        }

        let mut merged = own.clone();
        merged.absorb(area.description);
        if merged.settle(pass.vocabulary()) {
            let object = Object::new(area.object.origin, &merged, area.object.bounds);
            self.placer.note(pass, TOO_MANY_TAGS, object, area.audience);
        }
        self.absorb(pass, outer)?;
        Ok(Cow::Owned(merged))
    }

    fn absorb(&mut self, pass: &Pass<'_>, way: &Way<'_>) -> Result<()> {
        let address = Address::new(pass.style.id, way);
        self.notes
            .push(self.spool, way.id.0, |out| address.write_absorbed(out))
    }
}
