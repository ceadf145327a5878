//! Hands a finished feature to each target near it, cut to that target's polygon.

use super::active_style::ActiveStyle;
use crate::assemble::Origin;
use crate::encode::map::describe::{Description, Mends};
use crate::encode::map::target::{Target, TargetId};
use crate::encode::map::tiles::{Emitter, Feature};
use crate::encode::map::topics::{LONG_TEXT, OUTSIDE, TOO_MANY_TAGS};
use crate::error::Result;
use crate::geometry::index::ShapeIndex;
use crate::geometry::polygonise::{outlines, separate};
use crate::geometry::ring::is_closed;
use crate::geometry::{BoundingBox, Figure, Point, label};
use crate::notice::Topic;

/// Enough of an object to tell which maps a notice about it concerns.
#[derive(Clone, Copy)]
pub(super) struct Object {
    pub origin: Origin,
    pub zoom: Option<u8>,
    /// Empty if nothing is known of where it lies.
    pub bounds: BoundingBox,
}

impl Object {
    pub fn new(origin: Origin, description: &Description<'_>, bounds: BoundingBox) -> Self {
        Object {
            origin,
            zoom: description.style.zoom,
            bounds,
        }
    }
}

/// Which of the targets near a feature get it. An area that is cut can be closed for some only.
#[derive(Clone, Copy)]
pub(super) enum Audience<'a> {
    AllBut(&'a [TargetId]),
    Only(TargetId),
}

impl Audience<'_> {
    pub const ALL: Self = Audience::AllBut(&[]);
}

pub(super) struct Placer<'d, 't> {
    emitter: &'d mut Emitter<'t>,
    /// The result of the last call to `route`.
    near: Vec<TargetId>,
}

impl<'d, 't> Placer<'d, 't> {
    pub fn new(emitter: &'d mut Emitter<'t>) -> Self {
        Placer {
            emitter,
            near: Vec::new(),
        }
    }

    /// The targets that an object may be on.
    pub fn targets_near(
        &mut self,
        active: &ActiveStyle<'_>,
        object: Object,
    ) -> Vec<&'t Target<'t>> {
        self.near.clear();
        if let Some(zoom) = object.zoom.filter(|_| !object.bounds.is_empty()) {
            active.router.find(object.bounds, zoom, &mut self.near);
        }
        self.near
            .iter()
            .map(|&id| self.emitter.target(id))
            .collect()
    }

    /// Fills `near`. An object that is near no target is counted as outside.
    #[inline]
    fn route(&mut self, active: &ActiveStyle<'_>, object: Object, audience: Audience<'_>) {
        self.near.clear();
        let Some(zoom) = object.zoom else { return };
        match audience {
            Audience::Only(target) => self.near.push(target),
            Audience::AllBut(served) => {
                active.router.find(object.bounds, zoom, &mut self.near);
                if self.near.is_empty() && active.router.has_zoom(zoom) {
                    self.report_outside(active, object.origin);
                }
                self.near.retain(|target| !served.contains(target));
            }
        }
    }

    pub fn report_outside(&mut self, active: &ActiveStyle<'_>, origin: Origin) {
        self.emitter
            .ledger
            .style(active.style.id)
            .note(OUTSIDE, origin);
    }

    /// Counts an object under a topic, for the maps that it would be on.
    pub fn report(
        &mut self,
        active: &ActiveStyle<'_>,
        topic: &'static Topic,
        object: Object,
        audience: Audience<'_>,
    ) {
        if object.zoom.is_none() {
            return;
        }
        if object.bounds.is_empty() {
            return self
                .emitter
                .ledger
                .style(active.style.id)
                .note(topic, object.origin);
        }
        for target in self.targets_near(active, object) {
            let is_concerned = match audience {
                Audience::AllBut(served) => !served.contains(&target.id),
                Audience::Only(only) => target.id == only,
            };
            if is_concerned {
                self.emitter
                    .ledger
                    .target(target.id)
                    .tally
                    .note(topic, object.origin);
            }
        }
    }

    #[inline]
    pub fn report_mends(&mut self, active: &ActiveStyle<'_>, mends: Mends, object: Object) {
        if mends.long_text {
            self.report(active, LONG_TEXT, object, Audience::ALL);
        }
        if mends.too_many_tags {
            self.report(active, TOO_MANY_TAGS, object, Audience::ALL);
        }
    }

    pub fn poi(
        &mut self,
        active: &ActiveStyle<'_>,
        origin: Origin,
        position: Point,
        description: &Description<'_>,
    ) -> Result<()> {
        let object = Object::new(origin, description, BoundingBox::at(position));
        self.route(active, object, Audience::ALL);
        for &id in &self.near {
            let target = self.emitter.target(id);
            let is_inside = target.clip.is_none_or(|clip| clip.holds(position));
            let is_placed = is_inside && self.emitter.poi(target, origin, position, description)?;

            let account = self.emitter.ledger.target(id);
            if is_placed {
                account.pois += 1;
            } else {
                account.tally.note(OUTSIDE, origin);
            }
            if is_placed && target.awaits_first_feature() && target.bounds.contains(position) {
                target.note_data();
            }
        }
        Ok(())
    }

    /// Draws lines, or one valid polygon.
    pub fn feature(
        &mut self,
        active: &ActiveStyle<'_>,
        feature: &Feature<'_>,
        audience: Audience<'_>,
    ) -> Result<()> {
        let is_area = feature.figure == Figure::Area;
        if is_area && let Some(parts) = feature.description.split(active.vocabulary()) {
            for description in [&parts.area, &parts.outline] {
                self.feature(
                    active,
                    &Feature {
                        description,
                        ..*feature
                    },
                    audience,
                )?;
            }
            return Ok(());
        }

        let rings = (is_area && feature.description.style.outline).then(|| outlines(feature.shape));
        let drawn = match &rings {
            Some(rings) => Feature {
                figure: Figure::Line,
                shape: rings,
                ..*feature
            },
            None => *feature,
        };
        let object = Object::new(feature.origin, feature.description, feature.bounds);
        self.route(active, object, audience);
        for index in 0..self.near.len() {
            let target = self.emitter.target(self.near[index]);
            self.cut_and_emit(target, &drawn, feature)?;
        }
        Ok(())
    }

    /// `whole` differs from `drawn` where an area is drawn as its rings. It gives the label.
    #[inline]
    fn cut_and_emit(
        &mut self,
        target: &Target<'_>,
        drawn: &Feature<'_>,
        whole: &Feature<'_>,
    ) -> Result<()> {
        let cut = target
            .clip
            .and_then(|clip| clip.cut(drawn.shape, drawn.figure));
        match cut {
            None => {
                let label = label_position(target, whole);
                self.emit(target, &Feature { label, ..*drawn })
            }
            Some(inside) if inside.is_empty() => {
                self.emitter
                    .ledger
                    .target(target.id)
                    .tally
                    .note(OUTSIDE, drawn.origin);
                Ok(())
            }
            Some(inside) if drawn.figure == Figure::Line => self.emit(
                target,
                &Feature::line(drawn.origin, drawn.description, &inside),
            ),
            Some(inside) => separate(&inside).try_for_each(|polygon| {
                let mut part = Feature::area(drawn.origin, drawn.description, &polygon);
                part.label = label_position(target, &part);
                self.emit(target, &part)
            }),
        }
    }

    #[inline]
    fn emit(&mut self, target: &Target<'_>, feature: &Feature<'_>) -> Result<()> {
        let is_placed = self.emitter.way(target, feature)?;
        let account = self.emitter.ledger.target(target.id);
        if is_placed {
            account.ways += 1;
        } else {
            account.tally.note(OUTSIDE, feature.origin);
        }
        if is_placed && target.awaits_first_feature() && touches(feature, target.bounds) {
            target.note_data();
        }
        Ok(())
    }
}

#[inline]
fn label_position(target: &Target<'_>, feature: &Feature<'_>) -> Option<Point> {
    let settings = target.settings;
    let shape = feature.shape;
    if !settings.label_position && !feature.description.style.label {
        return None;
    }
    let is_ring = shape.paths().len() == 1 && is_closed(shape.points());
    if feature.figure == Figure::Line && !is_ring {
        return None;
    }
    Some(if settings.polylabel {
        label::pole_of_inaccessibility(shape)
    } else {
        label::interior_point(shape)
    })
}

/// A map also holds the features of the tiles around its box. Those do not make it worth writing.
fn touches(feature: &Feature<'_>, bounds: BoundingBox) -> bool {
    if !feature.bounds.intersects(bounds) {
        return false;
    }
    let index = ShapeIndex::new(feature.shape);
    index.outline_meets(bounds) || (feature.figure == Figure::Area && index.fills(bounds.centre()))
}
