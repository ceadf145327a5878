//! A way as a line or an area, with whatever its relations have passed to it.

use super::Drawer;
use super::active_style::ActiveStyle;
use super::notes::{Address, Note};
use super::place::{Audience, Object};
use crate::assemble::topics::{MISSING_NODES, NO_EXTENT, PARTLY_MISSING, SELF_CROSSING, TANGLED};
use crate::assemble::{Completeness, Origin, Outline, Way};
use crate::encode::map::describe::{Description, Mends, Passed, Subject, Vocabulary};
use crate::encode::map::profile::Usage;
use crate::encode::map::tiles::Feature;
use crate::error::Result;
use crate::geometry::polygonise::{Outcome, polygonise, separate};
use crate::geometry::ring::{has_extent, is_closed};
use crate::geometry::{Figure, Shape};

impl<'e> Drawer<'_, 'e, '_> {
    #[inline]
    pub(super) fn way(
        &mut self,
        active: &'e ActiveStyle<'e>,
        way: &Way<'e>,
        notes: &[&[u8]],
    ) -> Result<()> {
        if !notes.is_empty() {
            return self.member_way(active, way, notes);
        }
        if way.tags().is_empty() {
            return Ok(());
        }
        let mends = self.buffer.describe(active, Subject::Way, way.tags());
        // Lent out and given back, so that its room for tags serves the next way too.
        let description = std::mem::take(&mut self.buffer.description);
        let drawn = self.described_way(active, way, &description, mends);
        self.buffer.description = description;
        drawn
    }

    fn member_way(
        &mut self,
        active: &'e ActiveStyle<'e>,
        way: &Way<'e>,
        notes: &[&[u8]],
    ) -> Result<()> {
        let address = Address::new(active.style.id, way);
        let mut is_absorbed = false;
        let mut passed = Vec::new();
        for note in notes.iter().filter_map(|note| address.read(note)) {
            match note {
                Note::Absorbed => is_absorbed = true,
                Note::Passed(tags) => passed.push(tags),
            }
        }

        let mut own = Description::default();
        let mut mends = Mends::default();
        if !is_absorbed {
            mends = self.buffer.describe(active, Subject::Way, way.tags());
            own = self.buffer.description.clone();
        }
        let describer = &active.style.describer;
        passed.sort_by_cached_key(|passed| {
            (
                passed.rule,
                Rank::of(&passed.description, active.vocabulary()),
            )
        });
        let by_rule = || passed.chunk_by(|a, b| a.rule == b.rule);
        // The descriptions borrow these texts, so all are made first.
        let joined_values = |ranked: &[Passed<'_>]| {
            let is_joined = ranked.len() > 1 && !ranked[0].values.is_empty();
            is_joined.then(|| describer.joined_values(ranked, &mut mends))
        };
        let joined: Vec<_> = by_rule().map(joined_values).collect();

        for (ranked, joined) in by_rule().zip(&joined) {
            let description = winning_description(active, &ranked[0], joined.as_deref());
            let rule = &describer.relation_rules[ranked[0].rule];
            if rule.usage == Usage::Border {
                let is_passed = |key: &str| rule.passed.iter().any(|(_, passed)| passed == key);
                let border = border(&mut own, description, is_passed, active.vocabulary());
                self.border_line(active, way, &border)?;
            } else {
                own.absorb(&description);
            }
            mends.too_many_tags |= own.settle(active.vocabulary());
        }
        self.described_way(active, way, &own, mends)
    }

    fn border_line(
        &mut self,
        active: &ActiveStyle<'_>,
        way: &Way<'_>,
        border: &Description<'_>,
    ) -> Result<()> {
        if border.style.zoom.is_none() {
            return Ok(());
        }
        let mut lines = Shape::default();
        let completeness = self.extract.add_lines(way, &mut lines);
        let feature = Feature::line(Origin::Way(way.id), border, &lines);
        self.line(active, &feature, completeness)
    }

    fn described_way(
        &mut self,
        active: &ActiveStyle<'_>,
        way: &Way<'_>,
        description: &Description<'_>,
        mends: Mends,
    ) -> Result<()> {
        if description.style.zoom.is_none() {
            return Ok(());
        }
        let mut lines = std::mem::take(&mut self.lines);
        lines.clear();
        let completeness = self.extract.add_lines(way, &mut lines);
        let object = Object::new(Origin::Way(way.id), description, lines.bounds());
        self.placer.report_mends(active, mends, object);

        let style = description.style;
        let is_area = way.is_closed() && !style.is_line && !style.outline;
        match completeness {
            Completeness::Partial if is_area => {
                let outline = Outline::of_broken_ring(*way, &lines);
                let served = self.close_at_edges(
                    active,
                    &outline,
                    description,
                    object,
                    |drawer, polygon, only| {
                        let feature = Feature::area(object.origin, description, polygon);
                        drawer.placer.feature(active, &feature, only)
                    },
                )?;
                self.placer
                    .report(active, MISSING_NODES, object, Audience::AllBut(&served));
            }
            Completeness::Whole if is_area && (lines.is_empty() || is_closed(lines.points())) => {
                self.area(active, way, description, object, &mut lines)?;
            }
            _ => {
                let feature = Feature::within(object.bounds, object.origin, description, &lines);
                self.line(active, &feature, completeness)?;
            }
        }
        self.lines = lines;
        Ok(())
    }

    #[inline]
    fn line(
        &mut self,
        active: &ActiveStyle<'_>,
        line: &Feature<'_>,
        completeness: Completeness,
    ) -> Result<()> {
        let is_drawn = !line.shape.is_empty();
        let topic = match completeness {
            Completeness::Excluded => {
                self.placer.report_outside(active, line.origin);
                None
            }
            Completeness::Whole if is_drawn => None,
            Completeness::Whole => Some(NO_EXTENT),
            Completeness::Partial if is_drawn => Some(PARTLY_MISSING),
            Completeness::Partial => Some(MISSING_NODES),
        };
        if let Some(topic) = topic {
            let object = Object::new(line.origin, line.description, line.bounds);
            self.placer.report(active, topic, object, Audience::ALL);
        }
        if is_drawn {
            self.placer.feature(active, line, Audience::ALL)?;
        }
        Ok(())
    }

    fn area(
        &mut self,
        active: &ActiveStyle<'_>,
        way: &Way<'_>,
        description: &Description<'_>,
        object: Object,
        ring: &mut Shape,
    ) -> Result<()> {
        if !has_extent(ring.points()) {
            ring.clear();
        }
        let outcome = polygonise(ring);
        let all = Audience::ALL;
        let origin = object.origin;
        match outcome {
            _ if ring.is_empty() => self.placer.report(active, NO_EXTENT, object, all),
            Outcome::Sound => {
                let feature = Feature {
                    figure: Figure::Area,
                    ..Feature::within(object.bounds, origin, description, ring)
                };
                self.polygon(active, &feature, way.id, all)?;
            }
            Outcome::Redrawn => {
                self.placer.report(active, SELF_CROSSING, object, all);
                for polygon in separate(ring) {
                    self.polygon(
                        active,
                        &Feature::area(origin, description, &polygon),
                        way.id,
                        all,
                    )?;
                }
            }
            Outcome::Hopeless => {
                self.placer.report(active, TANGLED, object, all);
                self.placer
                    .feature(active, &Feature::area(origin, description, ring), all)?;
            }
        }
        Ok(())
    }
}

/// Under each rule the relation of the highest rank counts, apart from the values that are `joined`.
fn winning_description<'t>(
    active: &ActiveStyle<'_>,
    highest: &Passed<'t>,
    joined: Option<&'t [String]>,
) -> Description<'t> {
    let with_joined = joined.and_then(|texts| {
        let values: Vec<_> = texts.iter().map(String::as_str).collect();
        active.unless_failed(
            active
                .style
                .describer
                .describe_passed(highest.rule, &values),
        )?
    });
    with_joined.unwrap_or_else(|| highest.description.clone())
}

/// A border way often repeats the tags of its relations, which would draw the border twice. So they
/// are taken out of `own`, and compete with those that were passed.
fn border<'t>(
    own: &mut Description<'t>,
    passed: Description<'t>,
    is_passed_key: impl Fn(&str) -> bool,
    vocabulary: &Vocabulary,
) -> Description<'t> {
    let repeated = own.tags.extract_if(.., |tag| {
        is_passed_key(&vocabulary.meaning(tag.id).entry.key)
    });
    let mut repeated = Description {
        tags: repeated.collect(),
        ..Description::default()
    };
    repeated.settle(vocabulary);
    std::cmp::min_by_key(passed, repeated, |border| Rank::of(border, vocabulary))
}

/// The least is the highest: what appears first, and then what the profile lists first.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Rank {
    zoom: u8,
    entries: Vec<u16>,
}

impl Rank {
    fn of(description: &Description<'_>, vocabulary: &Vocabulary) -> Self {
        let tags = description.tags.iter();
        let renderable = tags.filter(|tag| vocabulary.meaning(tag.id).entry.renderable);
        // The end mark puts more tags before fewer.
        let entries = renderable
            .map(|tag| vocabulary.rank(tag.id))
            .chain([u16::MAX]);
        Rank {
            zoom: description.style.zoom.unwrap_or(u8::MAX),
            entries: entries.collect(),
        }
    }
}
