//! A way as a line or an area, with whatever its relations have passed to it.

use super::Worker;
use super::building_parts::BuildingParts;
use super::notes::Note;
use super::resolve::Found;
use crate::encode::map::describe::{Description, Vocabulary};
use crate::encode::map::gather::WayRecord;
use crate::encode::map::profile::Usage;
use crate::encode::map::tally::{Incident, Origin};
use crate::error::Result;
use crate::geometry::polygonise::{Outcome, polygonise, separate};
use crate::geometry::ring::{has_extent, is_closed};
use crate::geometry::{Figure, Shape};
use crate::ingest::osm::WayId;
use crate::store::table::Table;

impl Worker<'_> {
    pub(super) fn way(
        &mut self,
        id: i64,
        record: &[u8],
        notes: &Table,
        parts: &BuildingParts,
    ) -> Result<()> {
        let (way, id) = (WayRecord::read(record), WayId(id));
        let (mut is_absorbed, mut passed) = (false, Vec::new());
        for note in notes
            .get(id.0)
            .filter_map(|note| Note::read(note, way.input))
        {
            match note {
                Note::Absorbed => is_absorbed = true,
                Note::Passed(rule, description) => passed.push((rule, description)),
            }
        }
        if passed.is_empty() && (is_absorbed || way.style().zoom.is_none()) {
            return Ok(());
        }
        let mut own = if is_absorbed {
            Description::default()
        } else {
            way.description()
        };
        let borders = self.inherit(id, &mut own, passed);

        let mut shape = std::mem::take(&mut self.shape);
        shape.clear();
        let found = self.resolver.lines(&way, &mut shape);
        for border in &borders {
            self.line(id, border, found, &shape)?;
        }
        if own.style.zoom.is_some() {
            let is_area = way.is_closed && !own.style.is_line && !own.style.outline;
            match found {
                Found::Part if is_area => self.note(Incident::MissingNodes, Origin::Way(id)),
                Found::All if is_area && (shape.is_empty() || is_closed(shape.points())) => {
                    self.area(id, &own, &mut shape, parts)?
                }
                _ => self.line(id, &own, found, &shape)?,
            }
        }
        self.shape = shape;
        Ok(())
    }

    /// Under each rule, the highest-ranking relation counts. Routes add to `own`; borders are returned.
    fn inherit<'t>(
        &mut self,
        id: WayId,
        own: &mut Description<'t>,
        mut passed: Vec<(usize, Description<'t>)>,
    ) -> Vec<Description<'t>> {
        let (vocabulary, mut borders) = (self.context.vocabulary, Vec::new());
        passed.sort_by_cached_key(|(rule, description)| (*rule, standing(description, vocabulary)));
        passed.dedup_by_key(|(rule, _)| *rule);
        for (rule, description) in passed {
            let rule = &self.context.relation_rules[rule];
            if rule.usage == Usage::Border {
                // A border way often repeats its relations' tags, which would draw the border twice.
                let is_passed = |key: &str| rule.passed.iter().any(|(_, passed)| passed == key);
                let tags = own
                    .tags
                    .extract_if(.., |tag| is_passed(&vocabulary.meaning(tag.id).entry.key))
                    .collect();
                let mut repeated = Description {
                    tags,
                    ..Description::default()
                };
                repeated.settle(vocabulary);
                let best = std::cmp::min_by_key(description, repeated, |border| {
                    standing(border, vocabulary)
                });
                borders.extend(best.style.zoom.is_some().then_some(best));
            } else {
                own.absorb(&description);
            }
            self.settle(own, Origin::Way(id));
        }
        borders
    }

    fn line(
        &mut self,
        id: WayId,
        description: &Description<'_>,
        found: Found,
        lines: &Shape,
    ) -> Result<()> {
        let incident = match (found, lines.is_empty()) {
            (Found::Excluded, _) => Some(Incident::Outside),
            (Found::All, true) => Some(Incident::NoExtent),
            (Found::Part, true) => Some(Incident::MissingNodes),
            (Found::Part, false) => Some(Incident::PartlyMissing),
            (Found::All, false) => None,
        };
        incident.inspect(|&incident| self.note(incident, Origin::Way(id)));
        if lines.is_empty() {
            Ok(())
        } else {
            self.feature(Origin::Way(id), description, Figure::Line, lines)
        }
    }

    fn area(
        &mut self,
        id: WayId,
        description: &Description<'_>,
        ring: &mut Shape,
        parts: &BuildingParts,
    ) -> Result<()> {
        if !has_extent(ring.points()) {
            ring.clear();
        }
        let origin = Origin::Way(id);
        match polygonise(ring) {
            _ if ring.is_empty() => self.note(Incident::NoExtent, origin),
            Outcome::Sound => parts.polygon(self, (origin, id), description, ring)?,
            Outcome::Hopeless => {
                self.note(Incident::Tangled, origin);
                self.feature(origin, description, Figure::Area, ring)?;
            }
            Outcome::Redrawn => {
                self.note(Incident::SelfCrossing, origin);
                separate(ring).try_for_each(|polygon| {
                    parts.polygon(self, (origin, id), description, &polygon)
                })?;
            }
        }
        Ok(())
    }
}

/// Lower is higher: what appears first, and then what has the earliest renderable tags in the profile.
fn standing(description: &Description<'_>, vocabulary: &Vocabulary) -> (u8, Vec<u16>) {
    let renderable = description
        .tags
        .iter()
        .filter(|tag| vocabulary.meaning(tag.id).entry.renderable);
    let ranks = renderable
        .map(|tag| vocabulary.rank(tag.id))
        .chain([u16::MAX])
        .collect();
    (description.style.zoom.unwrap_or(u8::MAX), ranks)
}
