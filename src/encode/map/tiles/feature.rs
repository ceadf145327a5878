//! A line or an area, whole and described.

use crate::assemble::Origin;
use crate::encode::map::describe::Description;
use crate::geometry::{BoundingBox, Figure, Point, Shape};

#[derive(Clone, Copy)]
pub(in crate::encode::map) struct Feature<'f> {
    pub origin: Origin,
    pub description: &'f Description<'f>,
    pub figure: Figure,
    pub shape: &'f Shape,
    /// Around the shape.
    pub bounds: BoundingBox,
    pub label: Option<Point>,
    /// Its maker has simplified it as far as it may be, so it is only cut.
    pub is_simplified: bool,
}

impl<'f> Feature<'f> {
    /// Lines whose box is already known.
    #[inline]
    pub fn within(
        bounds: BoundingBox,
        origin: Origin,
        description: &'f Description<'f>,
        lines: &'f Shape,
    ) -> Self {
        Feature {
            origin,
            description,
            figure: Figure::Line,
            shape: lines,
            bounds,
            label: None,
            is_simplified: false,
        }
    }

    #[inline]
    pub fn line(origin: Origin, description: &'f Description<'f>, lines: &'f Shape) -> Self {
        Feature::within(lines.bounds(), origin, description, lines)
    }

    #[inline]
    pub fn area(origin: Origin, description: &'f Description<'f>, polygons: &'f Shape) -> Self {
        Feature {
            figure: Figure::Area,
            ..Feature::line(origin, description, polygons)
        }
    }
}
