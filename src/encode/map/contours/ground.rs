//! The part of a map that gets contours: its land.

use crate::geometry::clip::indexed_area_within;
use crate::geometry::index::ShapeIndex;
use crate::geometry::{BoundingBox, Shape};

/// Keeps the cut edge of a piece of ground clear of the lines that end on a block's edge.
const CLEARANCE: i32 = 8;

pub(in crate::encode::map) struct Ground<'a> {
    pub(super) bounds: BoundingBox,
    area: ShapeIndex<'a>,
}

impl<'a> Ground<'a> {
    /// `area` must be valid polygons. `None` if there are none.
    pub fn new(area: &'a Shape) -> Option<Self> {
        (!area.is_empty()).then(|| Ground {
            bounds: area.bounds(),
            area: ShapeIndex::new(area),
        })
    }

    /// Whether it has more than an edge in common with a box.
    pub(super) fn meets(&self, bounds: BoundingBox) -> bool {
        self.has_outline_in(bounds) || self.area.fills(bounds.centre())
    }

    /// What there is of it in and around a box that it meets. `None` if it covers the box.
    pub(super) fn part_in(&self, bounds: BoundingBox) -> Option<Shape> {
        let frame = bounds.grown(CLEARANCE, CLEARANCE);
        self.has_outline_in(bounds)
            .then(|| indexed_area_within(&self.area, frame))
    }

    fn has_outline_in(&self, bounds: BoundingBox) -> bool {
        self.area.outline_meets(bounds.grown(-1, -1))
    }
}
