//! A relation as areas, or as notes for its member ways.

use std::borrow::Cow;

use super::Drawer;
use super::active_style::ActiveStyle;
use super::notes::Address;
use super::place::{Audience, Object};
use crate::assemble::topics::{ENORMOUS, INCOMPLETE_RELATION, OPEN_RING, SELF_CROSSING, TANGLED};
use crate::assemble::{NestedWays, Origin, Outline, Relation, Unusable, Way};
use crate::encode::map::describe::{Description, Mends, Passed, RelationUse, Subject};
use crate::encode::map::tiles::Feature;
use crate::encode::map::topics::{NESTING_CUT, TOO_MANY_TAGS};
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
    pub(super) fn relation(
        &mut self,
        active: &'e ActiveStyle<'e>,
        relation: &Relation<'e>,
    ) -> Result<()> {
        let has_ways = relation.member_ways().next().is_some();
        let rules = &active.style.describer.relation_rules;
        if !has_ways && !rules.iter().any(|rule| rule.nested) {
            return Ok(());
        }
        let Some(RelationUse {
            area,
            passed,
            mends,
        }) = self.buffer.relation(active, relation)
        else {
            return Ok(());
        };

        for passed in &passed {
            let ways = if rules[passed.rule].nested {
                self.nested_ways(active, relation, passed)
            } else {
                let members = relation.member_ways();
                members
                    .filter_map(|id| self.extract.member(relation, id))
                    .collect()
            };
            for way in ways {
                let address = Address::new(active.style.id, &way);
                let write = |out: &mut Vec<u8>| address.write_passed(out, passed);
                self.notes.push(self.spool, way.id.0, write)?;
            }
        }
        match area {
            Some(description) if has_ways => {
                self.multipolygon(active, relation, &description, mends)
            }
            _ => Ok(()),
        }
    }

    fn nested_ways(
        &mut self,
        active: &ActiveStyle<'_>,
        relation: &Relation<'e>,
        passed: &Passed<'_>,
    ) -> Vec<Way<'e>> {
        let nested = NestedWays::of(self.extract, relation);
        if nested.is_cut {
            let object = Object {
                origin: Origin::Relation(relation.id),
                // What it passes may only come along with the tags of its ways.
                zoom: passed.description.style.zoom.or(Some(0)),
                bounds: BoundingBox::EMPTY,
            };
            self.placer
                .report(active, NESTING_CUT, object, Audience::ALL);
        }
        nested.ways
    }

    fn multipolygon(
        &mut self,
        active: &'e ActiveStyle<'e>,
        relation: &Relation<'e>,
        description: &Description<'e>,
        mends: Mends,
    ) -> Result<()> {
        let origin = Origin::Relation(relation.id);
        let mut object = Object::new(origin, description, BoundingBox::EMPTY);
        let outline = match Outline::of_relation(self.extract, relation) {
            Ok(outline) => outline,
            Err(Unusable::Enormous) => {
                self.placer.report(active, ENORMOUS, object, Audience::ALL);
                return Ok(());
            }
            Err(Unusable::Excluded) => {
                self.placer.report_outside(active, origin);
                return Ok(());
            }
        };
        object.bounds = outline.bounds;
        self.placer.report_mends(active, mends, object);

        let served = self.close_at_edges(
            active,
            &outline,
            description,
            object,
            |drawer, polygon, only| {
                let outer = outline.way_of(polygon.path(0));
                let mut merged =
                    outer.and_then(|outer| drawer.merged_with(active, description, &outer));
                if let Some(merged) = &mut merged {
                    merged.settle(active.vocabulary());
                }
                let feature =
                    Feature::area(origin, merged.as_ref().unwrap_or(description), polygon);
                drawer.placer.feature(active, &feature, only)
            },
        )?;
        let audience = Audience::AllBut(&served);
        let polygons = outline.polygons();
        let is_refused = outline.is_incomplete && active.style.skips_invalid_relations;
        if polygons.shape.is_empty() || is_refused {
            self.placer
                .report(active, INCOMPLETE_RELATION, object, audience);
            return Ok(());
        }
        let topic = match polygons.outcome {
            _ if outline.is_incomplete => Some(OPEN_RING),
            Outcome::Hopeless => Some(TANGLED),
            Outcome::Redrawn => Some(SELF_CROSSING),
            Outcome::Sound => None,
        };
        if let Some(topic) = topic {
            self.placer.report(active, topic, object, audience);
        }

        let area = Multipolygon {
            object,
            description,
            outline: &outline,
            audience,
        };
        if polygons.outcome == Outcome::Hopeless {
            return self.polygon_of(active, &area, &Shape::from_rings(polygons.shape.paths()));
        }
        separate(&polygons.shape).try_for_each(|polygon| self.polygon_of(active, &area, &polygon))
    }

    /// Draws one polygon, and tells those of its ways that need not be drawn by themselves.
    fn polygon_of(
        &mut self,
        active: &'e ActiveStyle<'e>,
        area: &Multipolygon<'_, 'e>,
        polygon: &Shape,
    ) -> Result<()> {
        let outer = area.outline.way_of(polygon.path(0));
        let description = match &outer {
            Some(outer) => self.with_outer_way(active, area, outer)?,
            None => Cow::Borrowed(area.description),
        };
        if description.style.zoom.is_none() {
            return Ok(());
        }

        let holes = polygon.paths().skip(1);
        for inner in holes.filter_map(|hole| area.outline.way_of(hole)) {
            self.buffer.describe(active, Subject::Way, inner.tags());
            let own = &self.buffer.description;
            // An inner way that only repeats the tags of the area is a hole and nothing more.
            if own.style.zoom.is_some() && own.only_repeats(&description, active.vocabulary()) {
                self.suppress_way(active, &inner)?;
            }
        }

        let feature = Feature::area(area.object.origin, &description, polygon);
        let way = outer.map_or(area.outline.first_member, |outer| outer.id);
        self.polygon(active, &feature, way, area.audience)
    }

    /// The description of a polygon. If it takes in that of its outer way, the way is not drawn again.
    fn with_outer_way<'m>(
        &mut self,
        active: &'e ActiveStyle<'e>,
        area: &Multipolygon<'m, 'e>,
        outer: &Way<'e>,
    ) -> Result<Cow<'m, Description<'e>>> {
        let Some(mut merged) = self.merged_with(active, area.description, outer) else {
            return Ok(Cow::Borrowed(area.description));
        };
        let were_tags_cut = merged.settle(active.vocabulary());
        if were_tags_cut {
            let object = Object::new(area.object.origin, &merged, area.object.bounds);
            self.placer
                .report(active, TOO_MANY_TAGS, object, area.audience);
        }
        self.suppress_way(active, outer)?;
        Ok(Cow::Owned(merged))
    }

    /// Old data tags the outer way instead of the relation, or both alike. Then they are one feature,
    /// and this is its description, still to be settled.
    fn merged_with(
        &mut self,
        active: &'e ActiveStyle<'e>,
        area: &Description<'e>,
        outer: &Way<'e>,
    ) -> Option<Description<'e>> {
        self.buffer.describe(active, Subject::Way, outer.tags());
        let own = &self.buffer.description;
        let stands_in = area.style.zoom.is_none() && !own.style.is_line;
        let is_one = stands_in || own.shares_kind_with(area, active.vocabulary());
        if own.style.zoom.is_none() || !is_one {
            return None;
        }
        let mut merged = own.clone();
        merged.absorb(area);
        Some(merged)
    }

    /// Keeps a way from being drawn by its own tags.
    fn suppress_way(&mut self, active: &ActiveStyle<'_>, way: &Way<'_>) -> Result<()> {
        let address = Address::new(active.style.id, way);
        self.notes
            .push(self.spool, way.id.0, |out| address.write_absorbed(out))
    }
}
