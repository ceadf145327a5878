//! Rings that cross ±180°.

use super::ring::rectangle;
use super::{BoundingBox, Point, Shape, overlay};

const FULL_TURN: i32 = 2 * Point::MAX_LON;

/// A step of over 270° is taken to go the short way round, as from 177° to -178°.
const LONGEST_STEP: i32 = FULL_TURN / 4 * 3;

/// The ring with longitudes that count on past ±180° instead of jumping to the other sign.
///
/// A ring that goes round a pole has no such form, and comes back as it is.
pub(crate) fn unwrapped(ring: &[Point]) -> Vec<Point> {
    let mut points = ring[..1].to_vec();
    let mut shift = 0_i32;
    for pair in ring.windows(2) {
        let step = pair[1].lon - pair[0].lon;
        // From one edge of the globe right to the other is how a ring takes in all longitudes.
        if step.abs() > LONGEST_STEP && step.abs() != FULL_TURN {
            shift -= step.signum() * FULL_TURN;
        }
        if shift.abs() > FULL_TURN {
            return ring.to_vec();
        }
        points.push(Point::new(pair[1].lat, pair[1].lon + shift));
    }
    if shift == 0 { points } else { ring.to_vec() }
}

/// Moves whatever valid polygons have beyond ±180° to the other side of the globe.
pub(crate) fn wrapped(area: Shape) -> Shape {
    let globe = BoundingBox {
        min: Point::new(-Point::MAX_LAT, -Point::MAX_LON),
        max: Point::new(Point::MAX_LAT, Point::MAX_LON),
    };
    if area.is_empty() || globe.covers(area.bounds()) {
        return area;
    }

    let mut copies = Shape::default();
    for shift in [-FULL_TURN, 0, FULL_TURN] {
        for (ring, role) in area.paths_with_roles() {
            for point in ring {
                // The overlay takes values up to 2³⁰, and what lies that far out is cut off anyway.
                let lon = (point.lon + shift).clamp(-2 * FULL_TURN, 2 * FULL_TURN);
                copies.push(Point::new(point.lat, lon));
            }
            copies.end_path(role);
        }
    }
    overlay::intersection(&copies, &Shape::from_path(&rectangle(globe)))
}
