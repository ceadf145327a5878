//! Land from `natural=coastline` ways, which have the land on their left, or from land polygons.
//!
//! Within a box, a coast is [sound] if no line ends there and all agree on which side the land is.
//! It is then used as it is. Otherwise it needs a [repair]: [gaps] are bridged, and loose ends are
//! led to the edge of the box for [closure]. A repair is a guess, so it is tested against
//! [land marks](land_marks), such as buildings. Those never overrule a sound coast.

mod closure;
mod gaps;
mod islands;
mod land_marks;
mod repair;
mod sound;

pub(super) use land_marks::{LandMarks, NodeSample};

use super::{Extract, topics};
use crate::geometry::index::ShapeIndex;
use crate::geometry::join::{Loops, head_to_tail};
use crate::geometry::polygonise::is_hopeless;
use crate::geometry::ring::{is_closed, rectangle};
use crate::geometry::{BoundingBox, Point, Shape, overlay};
use crate::notice::{Remark, Topic};

/// Places named in one warning.
const NAMED_PLACES: usize = 4;

/// The land inside a box.
#[derive(Default)]
pub(crate) struct Land {
    /// Valid polygons, or `None` if the box has no sea.
    pub polygons: Option<Shape>,
    pub remarks: Vec<Remark>,
}

/// The coastline ways of an extract, joined head to tail.
pub(crate) fn coastline(extract: &Extract<'_>) -> Shape {
    let mut lines = Shape::default();
    for &id in &extract.coastlines {
        // A newer version of the way, or another input's way with this id, may be something else.
        for way in extract
            .ways_with_id(id)
            .filter(|way| way.record.is_coastline)
        {
            extract.add_lines(&way, &mut lines);
        }
    }
    head_to_tail(&lines, Loops::Close)
}

/// A coastline, made ready to give the land of many boxes.
pub(crate) struct Coast<'a> {
    lines: ShapeIndex<'a>,
    loose_ends: Vec<Point>,
    marks: &'a LandMarks,
}

impl<'a> Coast<'a> {
    pub fn new(coastline: &'a Shape, extract: &'a Extract<'_>) -> Self {
        let open = coastline.paths().filter(|line| !is_closed(line));
        Coast {
            lines: ShapeIndex::new(coastline),
            loose_ends: open
                .flat_map(|line| [line[0], line[line.len() - 1]])
                .collect(),
            marks: &extract.land_marks,
        }
    }

    pub fn land(&self, bounds: BoundingBox) -> Land {
        if self.lines.shape.is_empty() {
            return Land::default();
        }
        let marks = self.marks.all_in(bounds);
        let has_loose_ends = self.loose_ends.iter().any(|&end| bounds.contains(end));
        let is_whole = self.loose_ends.is_empty();
        let sound = (!has_loose_ends).then(|| sound::land(&self.lines, bounds, is_whole, &marks));
        let mut land = sound
            .flatten()
            .unwrap_or_else(|| repair::land(self.lines.shape, bounds, &marks));

        // Houses on stilts are real, so only a majority at sea is worth a word.
        land.warn_of_flooding(self.marks, bounds, "the coastline leaves", |marks| {
            marks / 2
        });
        land
    }
}

/// Joins the pieces of land that a shapefile has inside a box.
pub(crate) fn land_from_polygons(
    pieces: &Shape,
    extract: &Extract<'_>,
    bounds: BoundingBox,
) -> Land {
    let mut land = Land::default();
    if is_hopeless(pieces) {
        let text =
            "sea: the land polygons cross one another too often to be joined, so there is no sea";
        land.remarks.push(Remark::new(topics::COAST_UNUSABLE, text));
        return land;
    }
    land.polygons = Some(overlay::intersection(pieces, &frame(bounds)));
    let marks = &extract.land_marks;
    land.warn_of_flooding(marks, bounds, "the land polygons leave", |marks| marks / 4);
    land
}

impl Land {
    /// `tolerated` says how many out of a number of marks may be at sea.
    fn warn_of_flooding(
        &mut self,
        marks: &LandMarks,
        bounds: BoundingBox,
        culprit: &str,
        tolerated: fn(usize) -> usize,
    ) {
        let Some(land) = self.polygons.as_ref().map(ShapeIndex::new) else {
            return;
        };
        // A place right on the shore, or on the edge of the map, may test either way.
        let is_at_sea =
            |at: &Point| !land.fills(*at) && !land.outline_meets(BoundingBox::at(*at).grown(2, 2));

        let all = marks.all_in(bounds);
        let drowned: Vec<_> = all.iter().copied().filter(is_at_sea).collect();
        if drowned.len() > tolerated(all.len()) {
            let share = 100 * drowned.len() / all.len();
            let what = format!("{culprit} {share}% of buildings and streets at sea, as at");
            self.remarks
                .extend(remark(topics::UNDER_WATER, &what, &drowned[..1]));
        }

        let mut settlements = marks.settlements_in(bounds);
        settlements.retain(is_at_sea);
        let what = "a town or village has no coast around it, and lies in the water, at";
        self.remarks
            .extend(remark(topics::UNDER_WATER, what, &settlements));
    }
}

fn frame(bounds: BoundingBox) -> Shape {
    Shape::from_path(&rectangle(bounds))
}

/// `None` if there is no place to name.
fn remark(topic: &'static Topic, what: &str, places: &[Point]) -> Option<Remark> {
    if places.is_empty() {
        return None;
    }
    let named: Vec<_> = places
        .iter()
        .take(NAMED_PLACES)
        .map(Point::to_string)
        .collect();
    let mut text = format!("sea: {what} {}", named.join(" and "));
    if places.len() > NAMED_PLACES {
        text += &format!(" and {} more places", places.len() - NAMED_PLACES);
    }
    Some(Remark::new(topic, text))
}
