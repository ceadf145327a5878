//! Fits shapes to what readers take: not too many points or rings, and nothing on the edge of the globe.

use crate::geometry::clip::area_within;
use crate::geometry::{BoundingBox, Figure, Point, Role, Shape};
use crate::limits::mapsforge::{PATH_POINTS, POLYGON_RINGS};

#[inline]
pub(super) fn is_too_large(shape: &Shape) -> bool {
    shape.points().len() > PATH_POINTS
        && shape.polygons().any(|mut rings| {
            rings.len() > POLYGON_RINGS || rings.any(|ring| ring.len() > PATH_POINTS)
        })
}

/// The same drawing, in pieces that readers take.
pub(super) fn split(shape: &Shape, figure: Figure) -> Shape {
    let mut out = Shape::with_capacity(shape.points().len());
    if figure == Figure::Line {
        for line in shape.paths() {
            for start in (0..line.len() - 1).step_by(PATH_POINTS - 1) {
                out.push_path(
                    &line[start..line.len().min(start + PATH_POINTS)],
                    Role::Outer,
                );
            }
        }
        return out;
    }
    let mut pending: Vec<_> = shape.polygons().map(Shape::from_rings).collect();
    while let Some(polygon) = pending.pop() {
        if !is_too_large(&polygon) {
            out.push_polygon(polygon.paths());
        } else if let Some(halves) = halves(polygon.bounds()) {
            for half in halves {
                pending.extend(
                    area_within(&polygon, half)
                        .polygons()
                        .map(Shape::from_rings),
                );
            }
        }
    }
    out
}

/// The shape a microdegree inside the edge of the globe, on which the official reader throws, or `None` if it is
/// there already. Nodes are, but repairing or cutting an outline can round a new point onto the edge.
#[inline]
pub(super) fn off_the_edge(shape: &Shape, bounds: BoundingBox, figure: Figure) -> Option<Shape> {
    const LAT: i32 = Point::MAX_LAT - 1;
    const LON: i32 = Point::MAX_LON - 1;
    let inside = |at: &Point| Point::new(at.lat.clamp(-LAT, LAT), at.lon.clamp(-LON, LON));
    if inside(&bounds.min) == bounds.min && inside(&bounds.max) == bounds.max {
        return None;
    }

    let mut out = Shape::default();
    for polygon in shape.polygons() {
        for (index, path) in polygon.enumerate() {
            for at in path {
                out.line_to(inside(at));
            }
            if figure == Figure::Line {
                out.end_line();
            } else if !out.end_ring(if index == 0 { Role::Outer } else { Role::Hole }) && index == 0
            {
                break;
            }
        }
    }
    Some(out)
}

/// They share an edge. A box of one microdegree has none, and what it holds cannot be seen.
fn halves(bounds: BoundingBox) -> Option<[BoundingBox; 2]> {
    let (BoundingBox { min, max }, centre) = (bounds, bounds.centre());
    let (height, width) = (max.lat - min.lat, max.lon - min.lon);
    let (end, start) = if width > height {
        (
            Point::new(max.lat, centre.lon),
            Point::new(min.lat, centre.lon),
        )
    } else {
        (
            Point::new(centre.lat, max.lon),
            Point::new(centre.lat, min.lon),
        )
    };
    (width.max(height) > 1).then_some([
        BoundingBox { min, max: end },
        BoundingBox { min: start, max },
    ])
}
